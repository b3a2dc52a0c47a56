//! The query part of a UCA collation URI.

use icu_collator::CollatorPreferences;
use icu_collator::options::{AlternateHandling, CaseLevel, CollatorOptions, MaxVariable, Strength};
use icu_collator::preferences::{CollationCaseFirst, CollationNumericOrdering};
use icu_locale_core::Locale;
use xpath4_xdm::{Result, bail};

use super::reorder::Reordering;

/// The version of the algorithm that ICU's tables follow.
const VERSION: &str = "18";

#[derive(Default)]
pub(super) struct Parameters {
    pub preferences: CollatorPreferences,
    pub options: CollatorOptions,
    pub backwards: Option<bool>,
    pub blanked: bool,
    pub reordering: Option<Reordering>,
}

impl Parameters {
    pub(super) fn parse(query: &str) -> Result<Parameters> {
        // The last value of a keyword wins.
        let pairs: std::collections::BTreeMap<&str, &str> = query
            .split(';')
            .filter(|pair| !pair.is_empty())
            .map(|pair| pair.split_once('=').unwrap_or((pair, "")))
            .collect();
        let may_fall_back = pairs.get("fallback") != Some(&"no");
        let mut parameters = Parameters::default();
        for (keyword, value) in pairs {
            if parameters.set(keyword, value).is_none() && !may_fall_back {
                bail!(FOCH0002, "the collation parameter {keyword}={value} is not supported");
            }
        }
        Ok(parameters)
    }

    /// Sets one parameter. It gives `None` if the keyword or the value is unknown.
    fn set(&mut self, keyword: &str, value: &str) -> Option<()> {
        let switch = match value {
            "yes" => Some(true),
            "no" => Some(false),
            _ => None,
        };
        match keyword {
            // ICU always compares as if the text were normalized.
            "fallback" | "normalization" => _ = switch?,
            "version" => matches!(value.strip_prefix(VERSION)?, "" | ".0" | ".0.0").then_some(())?,
            "lang" => {
                let mut of_language = CollatorPreferences::from(Locale::try_from_str(value).ok()?);
                of_language.extend(self.preferences);
                self.preferences = of_language;
            }
            "strength" => self.options.strength = Some(strength(value)?),
            "maxVariable" => self.options.max_variable = Some(max_variable(value)?),
            "alternate" => {
                self.options.alternate_handling = Some(match value {
                    "non-ignorable" => AlternateHandling::NonIgnorable,
                    "shifted" | "blanked" => AlternateHandling::Shifted,
                    _ => return None,
                });
                self.blanked = value == "blanked";
            }
            "backwards" => self.backwards = Some(switch?),
            "caseLevel" => {
                self.options.case_level =
                    Some(if switch? { CaseLevel::On } else { CaseLevel::Off });
            }
            "caseFirst" => {
                self.preferences.case_first = Some(match value {
                    "upper" => CollationCaseFirst::Upper,
                    "lower" => CollationCaseFirst::Lower,
                    _ => return None,
                });
            }
            "numeric" => {
                self.preferences.numeric_ordering = Some(match switch? {
                    true => CollationNumericOrdering::True,
                    false => CollationNumericOrdering::False,
                });
            }
            "reorder" if value.is_empty() => {}
            "reorder" => self.reordering = Some(Reordering::parse(value)?),
            _ => return None,
        }
        Some(())
    }
}

fn strength(value: &str) -> Option<Strength> {
    Some(match value {
        "primary" | "1" => Strength::Primary,
        "secondary" | "2" => Strength::Secondary,
        "tertiary" | "3" => Strength::Tertiary,
        "quaternary" | "4" => Strength::Quaternary,
        "identical" | "5" => Strength::Identical,
        _ => return None,
    })
}

fn max_variable(value: &str) -> Option<MaxVariable> {
    Some(match value {
        "space" => MaxVariable::Space,
        "punct" => MaxVariable::Punctuation,
        "symbol" => MaxVariable::Symbol,
        "currency" => MaxVariable::Currency,
        _ => return None,
    })
}
