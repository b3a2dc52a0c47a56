//! The two collations that compare code points after lower-casing.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::ops::Range;

use xpath4_xdm::Result;
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::text::{PIECE, rewrite};

use super::{Place, search_codepoints};
use crate::case;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Caseless {
    Ascii,
    Unicode,
}

impl Caseless {
    fn ascii_rules_suffice(self, text: &str) -> bool {
        self == Caseless::Ascii || text.is_ascii()
    }

    pub(super) fn compare(self, left: &str, right: &str) -> Result<Ordering> {
        budget::spend_bytes_unchecked(left.len() + right.len());
        if !(self.ascii_rules_suffice(left) && self.ascii_rules_suffice(right)) {
            return with_both(case::lower, left, right, str::cmp);
        }
        for (left, right) in left.as_bytes().chunks(PIECE).zip(right.as_bytes().chunks(PIECE)) {
            budget::spend(left.len().min(right.len()) / 16)?;
            let order = left
                .iter()
                .map(u8::to_ascii_lowercase)
                .cmp(right.iter().map(u8::to_ascii_lowercase));
            if order.is_ne() {
                return Ok(order);
            }
        }
        Ok(left.len().cmp(&right.len()))
    }

    pub(super) fn key(self, text: &str) -> Result<Cow<'_, [u8]>> {
        let lowered =
            if self.ascii_rules_suffice(text) { lower_ascii(text)? } else { case::lower(text)? };
        Ok(match lowered {
            Cow::Borrowed(text) => text.as_bytes().into(),
            Cow::Owned(text) => text.into_bytes().into(),
        })
    }

    pub(super) fn search(
        self,
        text: &str,
        part: &str,
        place: Place,
    ) -> Result<Option<Range<usize>>> {
        let search = |text: &str, part: &str| search_codepoints(text, part, place);
        if self.ascii_rules_suffice(text) && self.ascii_rules_suffice(part) {
            return with_both(lower_ascii, text, part, search)?;
        }
        fn lower(text: &str) -> Result<Cow<'_, str>> {
            rewrite(text, |piece| piece.chars().flat_map(lower_anywhere).collect())
        }
        let Some(found) = with_both(lower, text, part, search)?? else { return Ok(None) };
        Ok(Some(
            offset_before_lowering(text, found.start)?..offset_before_lowering(text, found.end)?,
        ))
    }
}

/// Calls `work` with both texts lowered. The first copy is charged while the second is made.
fn with_both<T>(
    lower: fn(&str) -> Result<Cow<'_, str>>,
    left: &str,
    right: &str,
    work: impl FnOnce(&str, &str) -> T,
) -> Result<T> {
    let left = lower(left)?;
    let _charge = Charge::new(if let Cow::Owned(copy) = &left { copy.capacity() } else { 0 });
    Ok(work(&left, &lower(right)?))
}

fn lower_ascii(text: &str) -> Result<Cow<'_, str>> {
    rewrite(text, |piece| match piece.bytes().any(|byte| byte.is_ascii_uppercase()) {
        true => piece.to_ascii_lowercase().into(),
        false => piece.into(),
    })
}

/// Lower case that does not depend on where a word ends, since a substring may end anywhere.
fn lower_anywhere(c: char) -> impl Iterator<Item = char> {
    if c == 'ς' { 'σ' } else { c }.to_lowercase()
}

/// Maps an offset in the lowered text back to `text`, since lowering can change a character's
/// length.
fn offset_before_lowering(text: &str, lowered_offset: usize) -> Result<usize> {
    let mut lowered = 0;
    for (offset, c) in text.char_indices() {
        budget::tick()?;
        if lowered >= lowered_offset {
            return Ok(offset);
        }
        lowered += lower_anywhere(c).map(char::len_utf8).sum::<usize>();
    }
    Ok(text.len())
}
