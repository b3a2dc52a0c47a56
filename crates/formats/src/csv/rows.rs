//! Splitting text into rows and fields.

use std::ops::Range;

use xpath4_xdm::name::is_whitespace;
use xpath4_xdm::text::rewrite;
use xpath4_xdm::{AtomicType, Error, Result, Str, budget, error};

use super::quotes::StrayQuotes;
use super::text::position_after;
use crate::encoding::{Position, normalize_newlines};
use crate::short_strings::{self, Text};
use crate::simd::{self, Block};
use crate::warnings::{Kind, Warning, Warnings};

#[derive(Clone, Copy, Debug)]
pub struct Dialect {
    pub separator: char,
    pub quote: char,
    pub comment_marker: Option<char>,
    /// Whether unquoted fields lose the whitespace around them.
    pub trim_whitespace: bool,
    /// Allows quotes within an unquoted field, and spaces around a quoted one.
    pub liberal: bool,
    pub stray_quotes: StrayQuotes,
}

impl Default for Dialect {
    fn default() -> Dialect {
        Dialect {
            separator: ',',
            quote: '"',
            comment_marker: None,
            trim_whitespace: false,
            liberal: false,
            stray_quotes: StrayQuotes::Unwatched,
        }
    }
}

/// A cursor over the rows of a text. Fields are slices of the text wherever they can be.
pub struct Rows<'a> {
    source: &'a Str,
    text: &'a str,
    pub(super) dialect: Dialect,
    position: usize,
    row_start: usize,
    /// The first bytes of the separator and of the quote.
    separator: u8,
    quote: u8,
    /// How many fields the rows of the table have; zero if that is unknown.
    pub(super) width: usize,
    /// Whether the text reaches the end of the input.
    pub(super) is_whole: bool,
    /// Whether the latest error is a quote that more text might close.
    pub(super) needs_more: bool,
    /// Whether the latest row was read to its end.
    pub(super) has_read_row: bool,
    /// An offset at or before the position, with its line and column, from which errors are
    /// located.
    pub(super) landmark: (usize, Position),
    pub(super) warnings: Warnings,
}

impl<'a> Rows<'a> {
    pub fn new(source: &'a Str, dialect: Dialect) -> Rows<'a> {
        let first_byte = |c: char| c.encode_utf8(&mut [0; 4]).as_bytes()[0];
        let (separator, quote) = (first_byte(dialect.separator), first_byte(dialect.quote));
        Rows {
            source,
            text: source.as_str(),
            dialect,
            position: 0,
            row_start: 0,
            separator,
            quote,
            width: 0,
            is_whole: true,
            needs_more: false,
            has_read_row: false,
            landmark: (0, Position::START),
            warnings: Warnings::default(),
        }
    }

    /// Puts the next row in `fields`; a blank row has none. Returns false at the end of the text.
    pub fn read(&mut self, fields: &mut Vec<Str>) -> Result<bool> {
        self.read_as(fields, AtomicType::String)
    }

    /// [`Rows::read`], with fields of this type.
    #[inline]
    pub(super) fn read_as<T: Text>(
        &mut self,
        fields: &mut Vec<T>,
        kind: AtomicType,
    ) -> Result<bool> {
        fields.clear();
        self.skip_comments()?;
        (self.row_start, self.has_read_row) = (self.position, false);
        if self.is_at_row_end() {
            return budget::tick().map(|()| self.skip_newline());
        }
        loop {
            if self.read_plain(fields, kind)? {
                break;
            }
            let (field, is_quoted) = self.field(fields.len())?;
            let is_last = self.is_at_row_end();
            if is_last && fields.is_empty() && field.is_empty() && !is_quoted {
                return Ok(self.skip_newline());
            }
            if fields.len() == fields.capacity() {
                // The fields are copied once more, into an array or a map.
                budget::reserve(3 * size_of_val(&fields[..]))?;
            }
            fields.push(field.with_kind(kind).into());
            if is_last {
                break;
            }
            self.skip_separator()?;
        }
        self.skip_newline();
        self.has_read_row = true;
        Ok(true)
    }

    /// The fast way through most rows. It reads fields while `fields` has room and they are slices
    /// of the text as it stands, with or without quotes. Returns whether the row has ended.
    #[inline]
    fn read_plain<T: Text>(&mut self, fields: &mut Vec<T>, kind: AtomicType) -> Result<bool> {
        let Rows { source, text, separator, quote, mut position, .. } = *self;
        if self.dialect.trim_whitespace || !separator.is_ascii() || !quote.is_ascii() {
            return Ok(false);
        }
        let (bytes, mut has_ended) = (text.as_bytes(), false);
        while !has_ended && fields.len() < fields.capacity() {
            let (field, after) = if bytes.get(position) == Some(&quote) {
                let end = simd::find(bytes, position + 1, |b| {
                    b.is(quote).or(b.is(b'\r').or(b.is(b'\n')))
                });
                if bytes.get(end) != Some(&quote) {
                    break;
                }
                (position + 1..end, end + 1)
            } else {
                let end = simd::find(bytes, position, |block| stops(block, separator, quote));
                (position..end, end)
            };
            match bytes.get(after) {
                None | Some(b'\n' | b'\r') => (position, has_ended) = (after, true),
                Some(&next) if next == separator => position = after + 1,
                Some(_) => break,
            }
            if field.len() <= short_strings::SHORT {
                short_strings::push_short(fields, &text[field], kind)?;
            } else {
                fields.push(source.slice(field).with_kind(kind).into());
            }
        }
        budget::spend(fields.len().min(16) + (position - self.position) / 8)?;
        self.position = position;
        Ok(has_ended)
    }

    /// Reads any field, which has `index` others before it, and says whether it is quoted.
    #[inline(never)]
    fn field(&mut self, index: usize) -> Result<(Str, bool)> {
        let start = self.position;
        let mut is_quoted = self.opens_quote();
        if is_quoted
            && self.dialect.stray_quotes != StrayQuotes::Unwatched
            && self.is_stray_quote(start, index)?
        {
            (self.position, is_quoted) = (start, false);
        }
        let field = if is_quoted { self.quoted()? } else { self.unquoted()? };
        budget::spend(1 + (self.position - start) / 32)?;
        Ok((field, is_quoted))
    }

    fn skip_separator(&mut self) -> Result<()> {
        let separator = self.dialect.separator;
        if self.skip(separator) {
            return Ok(());
        }
        let found = self.rest().chars().next().unwrap_or_default();
        let message = format!("expected {separator:?} after the closing quote, found {found:?}");
        Err(self.error_at(self.position, &message))
    }

    /// The offset of the next row.
    pub(super) fn position(&self) -> usize {
        self.position
    }

    /// Another cursor over the same text, which stands at `position` and has no warnings yet.
    pub(super) fn starting_at(&self, position: usize) -> Rows<'a> {
        Rows { position, row_start: position, warnings: Warnings::default(), ..*self }
    }

    pub(super) fn with_dialect(self, dialect: Dialect) -> Rows<'a> {
        let Rows { separator, quote, .. } = Rows::new(self.source, dialect);
        Rows { dialect, separator, quote, ..self }
    }

    /// The rows of the present line alone.
    pub(super) fn up_to_line_end(&self) -> Rows<'a> {
        let text = &self.text[..self.position + self.line().len()];
        Rows { text, is_whole: true, ..self.starting_at(self.position) }
    }

    /// The offset of the row that was read last.
    pub(super) fn row_start(&self) -> usize {
        self.row_start
    }

    /// Adds a warning about the row that was read last.
    pub(super) fn warn(&mut self, kind: Kind, describe: impl FnOnce() -> String) -> &mut Warning {
        self.warnings.add(kind, self.row_start, describe)
    }

    /// An error about the row that was read last.
    pub(super) fn error(&self, message: &str) -> Error {
        self.error_at(self.row_start, message)
    }

    /// What is left of the present line.
    pub(super) fn line(&self) -> &'a str {
        let rest = self.rest();
        &rest[..memchr::memchr2(b'\n', b'\r', rest.as_bytes()).unwrap_or(rest.len())]
    }

    /// Goes on from the start of the next line.
    pub(super) fn skip_line(&mut self) {
        self.position += self.line().len();
        self.skip_newline();
    }

    #[cold]
    fn error_at(&self, offset: usize, message: &str) -> Error {
        let (known, place) = self.landmark;
        error!(FOCV0001, "{message}").located(position_after(place, &self.text[known..offset]))
    }

    pub(super) fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    #[inline]
    fn skip(&mut self, expected: char) -> bool {
        let is_there = self.is_at(expected);
        self.position += if is_there { expected.len_utf8() } else { 0 };
        is_there
    }

    #[inline]
    fn is_at(&self, expected: char) -> bool {
        match u8::try_from(expected) {
            Ok(byte @ ..0x80) => self.text.as_bytes().get(self.position) == Some(&byte),
            _ => self.rest().starts_with(expected),
        }
    }

    #[inline]
    fn skip_newline(&mut self) -> bool {
        self.skip('\r') | self.skip('\n')
    }

    fn skip_comments(&mut self) -> Result<()> {
        while self.dialect.comment_marker.is_some_and(|marker| self.is_at(marker)) {
            budget::tick()?;
            self.skip_line();
        }
        Ok(())
    }

    fn skip_padding(&mut self) {
        while self.dialect.liberal && self.dialect.separator != ' ' && self.skip(' ') {}
    }

    fn is_at_row_end(&self) -> bool {
        matches!(self.text.as_bytes().get(self.position), None | Some(b'\n' | b'\r'))
    }

    fn opens_quote(&mut self) -> bool {
        let start = self.position;
        self.skip_padding();
        let opens = !self.is_at_row_end() && self.skip(self.dialect.quote);
        if !opens {
            self.position = start;
        }
        opens
    }

    fn unquoted(&mut self) -> Result<Str> {
        let start = self.position;
        loop {
            let select = |block| stops(block, self.separator, self.quote);
            self.position = simd::find(self.text.as_bytes(), self.position, select);
            if self.is_at_row_end() || self.is_at(self.dialect.separator) {
                return Ok(self.source.slice(self.trimmed(start..self.position)));
            }
            if !self.dialect.liberal && self.is_at(self.dialect.quote) {
                let message = "found a quote in a field that does not start with one";
                return Err(self.error_at(self.position, message));
            }
            self.position += 1;
            budget::tick()?;
        }
    }

    fn trimmed(&self, field: Range<usize>) -> Range<usize> {
        if !self.dialect.trim_whitespace {
            return field;
        }
        let text = self.text[field.clone()].trim_start_matches(is_whitespace);
        let start = field.end - text.len();
        start..start + text.trim_end_matches(is_whitespace).len()
    }

    fn quoted(&mut self) -> Result<Str> {
        let (start, quote) = (self.position, self.dialect.quote);
        let mut has_quotes = false;
        loop {
            let Some(length) = self.rest().find(quote) else {
                self.needs_more = !self.is_whole;
                return Err(self.error_at(start - quote.len_utf8(), "this quote is never closed"));
            };
            self.position += length + quote.len_utf8();
            if !self.skip(quote) {
                break;
            }
            has_quotes = true;
            budget::tick()?;
        }
        let field = start..self.position - quote.len_utf8();
        self.skip_padding();
        let text = &self.text[field.clone()];
        if !has_quotes && !text.contains('\r') {
            return Ok(self.source.slice(field));
        }
        // Quotes come in pairs, so every other one is dropped.
        let mut is_second = false;
        let mut is_kept = |c: &char| {
            is_second ^= *c == quote;
            *c != quote || is_second
        };
        Ok(rewrite(&normalize_newlines(text)?, |piece| {
            piece.chars().filter(&mut is_kept).collect()
        })?
        .into())
    }
}

/// The bytes at which an unquoted field may end.
#[inline(always)]
fn stops(block: Block, separator: u8, quote: u8) -> Block {
    block.is(separator).or(block.is(quote)).or(block.is(b'\n').or(block.is(b'\r')))
}
