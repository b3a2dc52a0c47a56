//! Substring matching. ICU shows no collation elements, so their boundaries are found by probing.

use std::ops::Range;

use icu_normalizer::properties::CanonicalCombiningClassMapBorrowed;
use xpath4_xdm::{List, Result, budget};

use super::{Key, Uca, is_ignorable, key};
use crate::collation::Place;

/// This character is ignorable, but keeps its neighbours from forming a contraction or a number.
const GRAPHEME_JOINER: char = '\u{34F}';

impl Uca {
    /// Finds the first and shortest run of units that compares equal to `part`. A run grows only
    /// while its primary weights are a prefix of those of `part`.
    pub(in crate::collation) fn search(
        &self,
        text: &str,
        part: &str,
        place: Place,
    ) -> Result<Option<Range<usize>>> {
        key::check(&self.primary, text).and_then(|()| key::check(&self.primary, part))?;
        if is_ignorable(&self.collator, part) {
            return Ok(Some(0..0));
        }
        let units = self.significant_units(text)?;
        let (mut wanted, mut weights) = (Key::default(), Key::default());
        wanted.push_text(&self.primary, part)?;
        let starts = if place == Place::Start { 1 } else { units.len() };
        for (first, start) in units.iter().enumerate().take(starts) {
            for (last, end) in units.iter().enumerate().skip(first) {
                let candidate = &text[start.start..end.end];
                budget::spend(candidate.len())?;
                weights.bytes.clear();
                weights.push_text(&self.primary, candidate)?;
                if !wanted.bytes.starts_with(&weights.bytes) {
                    break;
                }
                let may_end = place != Place::End || last + 1 == units.len();
                if may_end
                    && weights.bytes == wanted.bytes
                    && self.compare(candidate, part)?.is_eq()
                {
                    return Ok(Some(start.start..end.end));
                }
            }
        }
        Ok(None)
    }

    /// The pieces of `text` that no match may split, without the ignorable ones.
    fn significant_units(&self, text: &str) -> Result<List<Range<usize>>> {
        let mut units = List::new();
        let mut start = 0;
        let mut characters = text.char_indices().peekable();
        while let Some((offset, c)) = characters.next() {
            budget::spend(4)?;
            if characters.peek().is_some_and(|&(_, next)| self.belong_together(c, next)) {
                continue;
            }
            let end = offset + c.len_utf8();
            if !is_ignorable(&self.collator, &text[start..end]) {
                units.push(start..end)?;
            }
            start = end;
        }
        Ok(units)
    }

    /// Whether `second` is a combining mark, or the two weigh differently when they are kept apart.
    fn belong_together(&self, first: char, second: char) -> bool {
        if CanonicalCombiningClassMapBorrowed::new().get_u8(second) != 0 {
            return true;
        }
        let joined = String::from_iter([first, second]);
        let apart = String::from_iter([first, GRAPHEME_JOINER, second]);
        self.primary.as_borrowed().compare(&joined, &apart).is_ne()
    }
}
