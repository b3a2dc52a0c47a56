//! The rows of a table of any size, one at a time.
//!
//! The text is held in blocks of whole lines. A row that runs over the end of a block, within
//! quotes, is read again from the next block.

use std::io::Read;

use xpath4_xdm::{Result, Str, Value};

use super::columns::Columns;
use super::sample::SAMPLE_ROWS;
use super::text::{self, position_after};
use super::{Dialect, Rows, TableOptions, layout};
use crate::encoding::{Decoder, Position};
use crate::warnings::Warnings;

/// Gives the same members as [`read_table`](super::read_table), one at a time. Reading can go on
/// after the error for a row with too many fields, but any other error ends the stream.
pub struct Stream<'a> {
    blocks: Blocks<'a>,
    dialect: Dialect,
    width: usize,
    columns: Columns,
    has_failed: bool,
}

/// The decoded input, of which one block is held at a time.
struct Blocks<'a> {
    decoder: Decoder<Box<dyn Read + 'a>>,
    options: TableOptions,
    block: Str,
    /// Where the next row starts in the block.
    position: usize,
    /// An offset in the block, at or before the position, and its line and column.
    landmark: (usize, Position),
    /// The start of the line that follows the block.
    held_back: String,
    is_last: bool,
    size: usize,
    warnings: Warnings,
}

impl<'a> Stream<'a> {
    pub fn new(reader: impl Read + 'a, options: &TableOptions) -> Result<Stream<'a>> {
        let reader: Box<dyn Read> = Box::new(reader);
        let mut blocks = Blocks {
            decoder: Decoder::guessing(reader, options.encoding)?
                .prompt()
                .replacing(options.recovers),
            options: *options,
            block: Str::EMPTY,
            position: 0,
            landmark: (0, Position::START),
            held_back: String::new(),
            is_last: false,
            size: 0,
            warnings: Warnings::default(),
        };
        while !blocks.is_last && !has_sample(&blocks.block, options) {
            blocks.advance()?;
        }
        let mut rows = layout::find(&blocks.block, options, blocks.is_last)?;
        let columns = Columns::read(&mut rows, options)?;
        let (dialect, width, position) = (rows.dialect, rows.width, rows.position());
        let mut warnings = rows.warnings;
        blocks.pass(position, &mut warnings);
        Ok(Stream { blocks, dialect, width, columns, has_failed: false })
    }

    /// The warnings that the caller has not yet taken.
    pub fn warnings(&mut self) -> &mut Warnings {
        &mut self.blocks.warnings
    }

    /// The line on which the latest row starts.
    pub fn line(&self) -> usize {
        self.blocks.landmark.1.line
    }

    pub fn next_row(&mut self) -> Result<Option<Value>> {
        while !self.has_failed {
            let blocks = &mut self.blocks;
            let mut rows = Rows::new(&blocks.block, self.dialect).starting_at(blocks.position);
            (rows.width, rows.is_whole, rows.landmark) =
                (self.width, blocks.is_last, blocks.landmark);
            let member = self.columns.next_member(&mut rows, blocks.block.len());
            let (start, end, mut warnings) =
                (rows.row_start(), rows.position(), std::mem::take(&mut rows.warnings));
            match member {
                Err(_) if rows.needs_more => {}
                Ok(None) if !blocks.is_last => blocks.pass(end, &mut warnings),
                member => {
                    self.has_failed = member
                        .as_ref()
                        .is_err_and(|error| error.limit().is_some() || !rows.has_read_row);
                    blocks.pass(end, &mut warnings);
                    blocks.mark(start);
                    return member;
                }
            }
            self.blocks.advance().inspect_err(|_| self.has_failed = true)?;
        }
        Ok(None)
    }
}

impl Blocks<'_> {
    /// Moves on to `position`, with the warnings about what lies before it.
    fn pass(&mut self, position: usize, warnings: &mut Warnings) {
        let (known, place) = self.landmark;
        self.warnings.absorb(warnings);
        self.warnings.locate(|offset| position_after(place, &self.block[known..offset]));
        self.position = position;
    }

    /// Moves the landmark forward to `offset`.
    fn mark(&mut self, offset: usize) {
        let (known, place) = self.landmark;
        if offset > known {
            self.landmark = (offset, position_after(place, &self.block[known..offset]));
        }
    }

    /// Starts the next block with the unread rest of this one. The new block is at least twice as
    /// long as that rest, so that trying a long row again and again takes linear time.
    fn advance(&mut self) -> Result<()> {
        self.mark(self.position);
        let (origin, unread) = (self.landmark.1, &self.block[self.position..]);
        let (mut text, mut searched) = ([unread, &self.held_back].concat(), 2 * unread.len());
        let end = loop {
            let known = text.len();
            self.is_last =
                !text::append_chunk(&mut self.decoder, &mut text, origin, &mut self.warnings)?;
            self.warnings.locate(|offset| position_after(origin, &text[..offset]));
            self.size += text.len() - known;
            self.options.check_size(self.size)?;
            if self.is_last {
                break text.len();
            }
            match end_of_rows(text.as_bytes(), searched) {
                Some(end) => break end,
                // The last bytes may yet turn out to end a row.
                None => searched = searched.max(text.len().saturating_sub(2)),
            }
        };
        self.held_back = text.split_off(end);
        (self.block, self.position, self.landmark) =
            (text::view(text, 0, self.is_last), 0, (0, origin));
        Ok(())
    }
}

/// The end of the last line that is not empty and ends from `start` on. Empty lines wait for the
/// next block, which shows whether rows follow them.
fn end_of_rows(text: &[u8], start: usize) -> Option<usize> {
    let is_break = |byte: &u8| matches!(byte, b'\n' | b'\r');
    // A carriage return at the very end may be half of a line break.
    let fresh = text.strip_suffix(b"\r").unwrap_or(text).get(start..)?;
    let lines = &fresh[..memchr::memrchr2(b'\n', b'\r', fresh)?];
    let end = start + lines.iter().rposition(|byte| !is_break(byte))? + 1;
    Some(end + if text[end..].starts_with(b"\r\n") { 2 } else { 1 })
}

/// Whether `text` has enough lines to tell the layout as the whole table would.
fn has_sample(text: &str, options: &TableOptions) -> bool {
    let lines = text.split(['\n', '\r']).filter(|line| !line.is_empty());
    let mut rows =
        lines.skip(options.skip_lines.unwrap_or(0)).skip_while(|line| line.starts_with('#'));
    rows.nth(2 * SAMPLE_ROWS).is_some() || text.len() > 16 << 20 && options.skip_lines.is_none()
}
