//! A CSV file as a document: an array with a member for each row.

use std::borrow::Cow;

use xpath4_xdm::{Array, List, Result, Value};

use super::columns::Columns;
use super::text::{self, position_after};
use super::{Rows, layout, parallel};
use crate::encoding::{Encoding, Position};
use crate::warnings::Warnings;
use crate::xml::Limits;

#[derive(Clone, Copy, Debug)]
pub struct TableOptions {
    /// By default, the delimiter is that of a `sep=` line, or else it is detected among comma,
    /// semicolon, tab and bar.
    pub delimiter: Option<char>,
    /// Without a header each row is an array, of any length.
    pub has_header: bool,
    /// How many lines stand above the table. By default, comments and titles are recognized.
    pub skip_lines: Option<usize>,
    /// Whether quotes enclose fields. By default they do, except for stray ones between tabs.
    pub quotes: Option<bool>,
    /// Keeps long rows, stray quotes and bad bytes, which are otherwise errors.
    pub recovers: bool,
    /// The encoding of bytes without a byte-order mark. The default is UTF-8, unless the first
    /// bytes look like UTF-16 or UTF-32.
    pub encoding: Option<Encoding>,
    pub max_size: usize,
    /// How many threads may read a large table, for the length of the call.
    pub threads: usize,
}

impl Default for TableOptions {
    fn default() -> TableOptions {
        TableOptions {
            delimiter: None,
            has_header: true,
            skip_lines: None,
            quotes: None,
            recovers: false,
            encoding: None,
            max_size: usize::MAX,
            threads: 1,
        }
    }
}

impl TableOptions {
    /// Whether the header has yet to be found.
    pub(super) fn guesses_header(&self) -> bool {
        self.has_header && self.skip_lines.is_none()
    }

    pub(super) fn check_size(&self, size: usize) -> Result<()> {
        Limits { max_size: self.max_size, ..Limits::default() }.check_size(size)
    }
}

/// Reads rows as maps from the names in the header to untyped values.
///
/// Names are trimmed, and values too if the header has a space after each separator. Each row
/// becomes a member, is counted in a warning, or is the cause of the error.
pub fn read_table(
    bytes: Cow<[u8]>,
    options: &TableOptions,
    warnings: &mut Warnings,
) -> Result<Array> {
    options.check_size(bytes.len())?;
    let mut own = Warnings::default();
    let text = text::decode(bytes, options, &mut own)?;
    let mut rows = layout::find(&text, options, true)?;
    let columns = Columns::read(&mut rows, options)?;
    let read = |rows: &mut Rows, end: usize, members: &mut List<Value>| {
        let mut columns = columns.fork();
        while let Some(member) = columns.next_member(rows, end)? {
            members.push(member)?;
        }
        Ok(())
    };
    let mut members = List::new();
    parallel::read_ahead(&mut rows, &mut members, options.threads, read)?;
    read(&mut rows, text.len(), &mut members)?;
    own.absorb(&mut rows.warnings);
    own.locate(|offset| position_after(Position::START, &text[..offset]));
    warnings.absorb(&mut own);
    let mut members = members.into_vec();
    members.shrink_to_fit();
    Ok(Array::new(members))
}
