//! Collations of the Unicode Collation Algorithm.

mod parameters;
mod reorder;
mod search;
mod tables;

use std::cmp::Ordering;

use icu_collator::Collator;
use icu_collator::options::{CaseLevel, Strength};
use icu_normalizer::DecomposingNormalizerBorrowed;
use xpath4_xdm::{Result, error};

use parameters::Parameters;
use reorder::Reordering;
use tables::Tables;

#[derive(Debug)]
pub(super) struct Uca {
    collator: Collator,
    /// The same collation, looking at base letters only.
    primary: Collator,
    reordering: Option<Reordering>,
    /// `alternate=blanked` has an identical level but no fourth one, which ICU cannot express.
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

    pub(super) fn compare(&self, left: &str, right: &str) -> Ordering {
        if self.reordering.is_some() || self.break_ties {
            return self.key(left).cmp(&self.key(right));
        }
        self.collator.as_borrowed().compare(left, right)
    }

    pub(super) fn key(&self, text: &str) -> Vec<u8> {
        let mut key = Vec::with_capacity(text.len() + 8);
        if let Some(reordering) = &self.reordering {
            reordering.write_key(&self.primary, text, &mut key);
        }
        write_key(&self.collator, text, &mut key);
        if self.break_ties {
            key.push(0);
            key.extend(DecomposingNormalizerBorrowed::new_nfd().normalize(text).bytes());
        }
        key
    }
}

fn write_key(collator: &Collator, text: &str, key: &mut Vec<u8>) {
    let Ok(()) = collator.as_borrowed().write_sort_key_to(text, key);
}

fn is_ignorable(collator: &Collator, text: &str) -> bool {
    collator.as_borrowed().compare(text, "").is_eq()
}
