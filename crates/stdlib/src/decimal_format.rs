//! Decimal formats: the characters that `fn:format-number` reads in a picture and writes.

use std::borrow::Cow;

use xpath4_xdm::{Result, bail, error};

use crate::functions::formatting::digit_family;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct DecimalFormat {
    pub(crate) decimal_separator: Symbol,
    pub(crate) grouping_separator: Symbol,
    pub(crate) exponent_separator: Symbol,
    pub(crate) percent: Symbol,
    pub(crate) per_mille: Symbol,
    pub(crate) infinity: Cow<'static, str>,
    pub(crate) nan: Cow<'static, str>,
    pub(crate) minus_sign: Cow<'static, str>,
    pub(crate) zero_digit: char,
    pub(crate) digit: char,
    pub(crate) pattern_separator: char,
}

/// A character in the picture, and what stands for it in the result.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Symbol {
    pub marker: char,
    pub rendition: Cow<'static, str>,
}

impl Default for DecimalFormat {
    fn default() -> DecimalFormat {
        let symbol = |marker, rendition| Symbol { marker, rendition: Cow::Borrowed(rendition) };
        DecimalFormat {
            decimal_separator: symbol('.', "."),
            grouping_separator: symbol(',', ","),
            exponent_separator: symbol('e', "e"),
            percent: symbol('%', "%"),
            per_mille: symbol('‰', "‰"),
            infinity: "Infinity".into(),
            nan: "NaN".into(),
            minus_sign: "-".into(),
            zero_digit: '0',
            digit: '#',
            pattern_separator: ';',
        }
    }
}

impl DecimalFormat {
    pub const PROPERTIES: [&str; 11] = [
        "decimal-separator",
        "grouping-separator",
        "exponent-separator",
        "percent",
        "per-mille",
        "infinity",
        "NaN",
        "minus-sign",
        "zero-digit",
        "digit",
        "pattern-separator",
    ];

    /// Sets one of the [`Self::PROPERTIES`]. Call [`Self::validate`] after the last.
    pub fn set(&mut self, property: &str, value: &str) -> Result<()> {
        let invalid = |expected| error!(FODF1290, "{property} must be {expected}, found {value:?}");
        let character = || value.parse::<char>().map_err(|_| invalid("one character"));
        let symbol = || {
            let expected = "one character, or one followed by a colon and its rendition";
            Symbol::parse(value).ok_or_else(|| invalid(expected))
        };
        match property {
            "decimal-separator" => self.decimal_separator = symbol()?,
            "grouping-separator" => self.grouping_separator = symbol()?,
            "exponent-separator" => self.exponent_separator = symbol()?,
            "percent" => self.percent = symbol()?,
            "per-mille" => self.per_mille = symbol()?,
            "infinity" => self.infinity = value.to_owned().into(),
            "NaN" => self.nan = value.to_owned().into(),
            "minus-sign" => self.minus_sign = value.to_owned().into(),
            "digit" => self.digit = character()?,
            "pattern-separator" => self.pattern_separator = character()?,
            "zero-digit" => match character()? {
                zero if digit_family(zero) == Some(zero) => self.zero_digit = zero,
                _ => return Err(invalid("a digit whose value is zero")),
            },
            _ => bail!(FODF1290, "a decimal format has no property {property:?}"),
        }
        Ok(())
    }

    /// Checks that no character has two meanings in a picture.
    pub fn validate(&self) -> Result<()> {
        let markers = [
            self.decimal_separator.marker,
            self.grouping_separator.marker,
            self.exponent_separator.marker,
            self.percent.marker,
            self.per_mille.marker,
            self.digit,
            self.pattern_separator,
        ];
        for (index, marker) in markers.iter().enumerate() {
            if markers[..index].contains(marker) || self.is_mandatory_digit(*marker) {
                bail!(FODF1290, "the decimal format gives {marker:?} two meanings");
            }
        }
        Ok(())
    }

    /// The length of the properties that may be long.
    pub(crate) fn text_bytes(&self) -> usize {
        let symbols = [
            &self.decimal_separator,
            &self.grouping_separator,
            &self.exponent_separator,
            &self.percent,
            &self.per_mille,
        ];
        let renditions = symbols.map(|symbol| &symbol.rendition).into_iter();
        renditions.chain([&self.infinity, &self.nan, &self.minus_sign]).map(|text| text.len()).sum()
    }

    pub(crate) fn is_mandatory_digit(&self, character: char) -> bool {
        u32::from(character).wrapping_sub(self.zero_digit.into()) < 10
    }
}

impl Symbol {
    fn parse(value: &str) -> Option<Symbol> {
        let mut characters = value.chars();
        let marker = characters.next()?;
        let rest = characters.as_str();
        let rendition = if rest.is_empty() { value } else { rest.strip_prefix(':')? };
        Some(Symbol { marker, rendition: rendition.to_owned().into() })
    }
}
