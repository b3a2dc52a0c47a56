//! The two collations that compare code points after lower-casing.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::ops::Range;

use super::{Place, search_codepoints};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Caseless {
    Ascii,
    Unicode,
}

impl Caseless {
    fn ascii_rules_suffice(self, text: &str) -> bool {
        self == Caseless::Ascii || text.is_ascii()
    }

    pub(super) fn compare(self, left: &str, right: &str) -> Ordering {
        if self.ascii_rules_suffice(left) && self.ascii_rules_suffice(right) {
            let lower = |byte: u8| byte.to_ascii_lowercase();
            return left.bytes().map(lower).cmp(right.bytes().map(lower));
        }
        left.to_lowercase().cmp(&right.to_lowercase())
    }

    pub(super) fn key(self, text: &str) -> Cow<'_, [u8]> {
        if !self.ascii_rules_suffice(text) {
            Cow::Owned(text.to_lowercase().into_bytes())
        } else if text.bytes().any(|byte| byte.is_ascii_uppercase()) {
            Cow::Owned(text.as_bytes().to_ascii_lowercase())
        } else {
            Cow::Borrowed(text.as_bytes())
        }
    }

    pub(super) fn search(self, text: &str, part: &str, place: Place) -> Option<Range<usize>> {
        if self.ascii_rules_suffice(text) && self.ascii_rules_suffice(part) {
            let (text, part) = (text.to_ascii_lowercase(), part.to_ascii_lowercase());
            return search_codepoints(&text, &part, place);
        }
        let lower = |text: &str| text.chars().flat_map(lower_anywhere).collect::<String>();
        let found = search_codepoints(&lower(text), &lower(part), place)?;
        Some(offset_before_lowering(text, found.start)..offset_before_lowering(text, found.end))
    }
}

/// Lower case that does not depend on where a word ends, since a substring may end anywhere.
fn lower_anywhere(c: char) -> impl Iterator<Item = char> {
    if c == 'ς' { 'σ' } else { c }.to_lowercase()
}

fn offset_before_lowering(text: &str, lowered_offset: usize) -> usize {
    let mut lowered = 0;
    for (offset, c) in text.char_indices() {
        if lowered >= lowered_offset {
            return offset;
        }
        lowered += lower_anywhere(c).map(char::len_utf8).sum::<usize>();
    }
    text.len()
}
