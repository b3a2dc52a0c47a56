//! Telling a quote that opens a field from one that is only text.
//!
//! Tab-separated files are often written without any quoting. A quote at the start of a value
//! would then join all the rows up to the next quote into one field.

use xpath4_xdm::{Remedy, Result, budget};

use super::Rows;
use crate::warnings::Kind;

/// What [`Rows`] does about a stray quote, which is one that may be text although it starts a
/// field.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum StrayQuotes {
    /// Stray quotes are not looked for.
    #[default]
    Unwatched,
    /// The quote opens a field, with a warning if that field seems to swallow rows.
    Reported,
    /// The quote is read as text, with a warning.
    Kept,
}

pub fn no_quotes() -> Remedy {
    Remedy::new("if quotes are text like any other", "quotes", false)
}

fn one_field() -> Remedy {
    Remedy::new("if it is one field", "quotes", true)
}

impl Rows<'_> {
    /// Whether the quote that was just consumed is text. It starts field `index` of its row, at
    /// offset `start`.
    pub(super) fn is_stray_quote(&mut self, start: usize, index: usize) -> Result<bool> {
        let (rest, separator) = (self.rest(), self.dialect.separator);
        let length = closing_quote(rest)?;
        let field = &rest[..length.unwrap_or(rest.len())];
        budget::spend(field.len() / 32)?;
        let keeps = self.dialect.stray_quotes == StrayQuotes::Kept;
        let joins_rows = self.joins_rows(rest, field.len(), index, if keeps { 2 } else { 3 });
        let after = length.map(|length| rest[length + 1..].trim_start_matches(' '));
        let is_malformed = match after {
            Some(after) => !after.is_empty() && !after.starts_with([separator, '\n', '\r']),
            None => self.is_whole,
        };
        if keeps && (joins_rows || is_malformed) {
            let describe = || match is_malformed {
                true => "a quote that encloses no field is read as text".into(),
                false => "a quote is read as text, since it would join rows into one field".into(),
            };
            let warning = self.warnings.add(Kind::StrayQuote, start, describe);
            warning.with_remedy(no_quotes());
            if !is_malformed {
                warning.with_remedy(one_field());
            }
            return Ok(true);
        }
        if joins_rows || separator == '\t' && field.contains('\t') && field.contains(['\n', '\r']) {
            let describe = || "a quoted field spans lines that look like rows".into();
            let warning = self.warnings.add(Kind::DoubtfulQuote, start, describe);
            warning.with_remedy(no_quotes()).with_remedy(one_field());
        }
        Ok(false)
    }

    /// Whether the field of `length` bytes that starts `rest` seems to swallow rows. It does if it
    /// spans at least `count` lines, and each of the first `count` would be a whole row without the
    /// quotes. The field has `index` others before it on the first line.
    fn joins_rows(&self, rest: &str, length: usize, index: usize, count: usize) -> bool {
        let breaks = rest[..length].split(['\n', '\r']).skip(1).filter(|line| !line.is_empty());
        if self.width < 2 || breaks.take(count).count() + 1 < count {
            return false;
        }
        let lines = rest.split(['\n', '\r']).enumerate();
        let lines = lines.filter(|(number, line)| *number == 0 || !line.is_empty());
        lines.take(count).all(|(number, line)| {
            let before = if number == 0 { index } else { 0 };
            before + line.split(self.dialect.separator).count() == self.width
        })
    }
}

/// The offset of the first quote that is not doubled.
fn closing_quote(text: &str) -> Result<Option<usize>> {
    let mut start = 0;
    while let Some(found) = memchr::memchr(b'"', &text.as_bytes()[start..]) {
        if text.as_bytes().get(start + found + 1) != Some(&b'"') {
            return Ok(Some(start + found));
        }
        start += found + 2;
        budget::tick()?;
    }
    Ok(None)
}
