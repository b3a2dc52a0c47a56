//! Collations of the Unicode Collation Algorithm.
//!
//! ICU does the comparing. This folder adds what ICU lacks: substring matching, `reorder`,
//! `alternate=blanked` and a budget. No other folder knows of ICU's collator.

mod key;
mod parameters;
mod reorder;
mod search;
mod tables;

use std::cmp::Ordering;

use icu_collator::Collator;
use icu_collator::options::{CaseLevel, Strength};
use xpath4_formats::normalization::NormalizationForm;
use xpath4_xdm::{Result, budget, error};

use key::Key;
use parameters::Parameters;
use reorder::Reordering;
use tables::Tables;

/// ICU's comparison cannot be stopped, so longer texts are compared by their keys.
const LONGEST_COMPARED: usize = 4096;

#[derive(Debug)]
pub(super) struct Uca {
    collator: Collator,
    /// The same collation, looking at base letters only.
    primary: Collator,
    reordering: Option<Reordering>,
    /// Whether texts that ICU finds equal are ordered by their code points. That gives
    /// `alternate=blanked` an identical level without a fourth one, which ICU cannot express.
    break_ties: bool,
}

impl Uca {
    /// `query` is what follows the question mark of the URI.
    pub(super) fn new(query: &str) -> Result<Uca> {
        let Parameters { preferences, mut options, backwards, blanked, reordering } =
            Parameters::parse(query)?;
        let break_ties = blanked && options.strength == Some(Strength::Identical);
        if blanked {
            options.strength = options.strength.min(Some(Strength::Tertiary));
        }
        let load = |options| {
            Collator::try_new_unstable(&Tables { backwards }, preferences, options)
                .map_err(|cause| error!(FOCH0002, "no UCA collation for \"{query}\": {cause}"))
        };
        let collator = load(options)?;
        options.strength = Some(Strength::Primary);
        options.case_level = Some(CaseLevel::Off);
        Ok(Uca { collator, primary: load(options)?, reordering, break_ties })
    }

    pub(super) fn compare(&self, left: &str, right: &str) -> Result<Ordering> {
        if self.reordering.is_some()
            || self.break_ties
            || left.len().max(right.len()) > LONGEST_COMPARED
        {
            return Ok(self.key(left)?.bytes.cmp(&self.key(right)?.bytes));
        }
        budget::spend((left.len() + right.len()) / 2)?;
        Ok(self.collator.as_borrowed().compare(left, right))
    }

    pub(super) fn key(&self, text: &str) -> Result<Key> {
        key::check(&self.primary, text)?;
        let mut key = Key::default();
        if let Some(reordering) = &self.reordering {
            reordering.write_key(&self.primary, text, &mut key)?;
        }
        key.push_text(&self.collator, text)?;
        if self.break_ties {
            key.push(&[0])?;
            key.push(NormalizationForm::Nfd.apply(text)?.as_bytes())?;
        }
        Ok(key)
    }
}

fn is_ignorable(collator: &Collator, text: &str) -> bool {
    collator.as_borrowed().compare(text, "").is_eq()
}
