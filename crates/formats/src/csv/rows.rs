//! Splitting text into rows and fields.

use std::ops::Range;

use xpath4_xdm::name::is_whitespace;
use xpath4_xdm::text::rewrite;
use xpath4_xdm::{Error, Result, Str, budget, error};

use crate::encoding::{Position, normalize_newlines};

#[derive(Clone, Copy, Debug)]
pub struct Dialect {
    pub separator: char,
    pub quote: char,
    pub comment_marker: Option<char>,
    /// Applies to unquoted fields.
    pub trim_whitespace: bool,
    /// Allows quotes within an unquoted field, and spaces around a quoted one.
    pub liberal: bool,
}

impl Default for Dialect {
    fn default() -> Dialect {
        Dialect {
            separator: ',',
            quote: '"',
            comment_marker: None,
            trim_whitespace: false,
            liberal: false,
        }
    }
}

/// Fields are slices of the text wherever they can be.
#[derive(Clone)]
pub struct Rows<'a> {
    source: &'a Str,
    text: &'a str,
    pub(super) dialect: Dialect,
    position: usize,
    row_start: usize,
    /// The bytes at which an unquoted field may end.
    stops: [bool; 256],
}

impl<'a> Rows<'a> {
    pub fn new(source: &'a Str, dialect: Dialect) -> Rows<'a> {
        let mut stops = [false; 256];
        for stop in ['\n', '\r', dialect.separator, dialect.quote] {
            stops[usize::from(stop.encode_utf8(&mut [0; 4]).as_bytes()[0])] = true;
        }
        Rows { source, text: source.as_str(), dialect, position: 0, row_start: 0, stops }
    }

    /// Puts the next row in `fields`; a blank row has none. False at the end of the text.
    pub fn read(&mut self, fields: &mut Vec<Str>) -> Result<bool> {
        fields.clear();
        self.skip_comments()?;
        self.row_start = self.position;
        loop {
            let start = self.position;
            let is_quoted = self.opens_quote();
            let field = if is_quoted { self.quoted()? } else { self.unquoted()? };
            budget::spend(1 + (self.position - start) / 32)?;
            let is_last = self.is_at_row_end();
            if is_last && fields.is_empty() && field.is_empty() && !is_quoted {
                return Ok(self.skip_newline());
            }
            if fields.len() == fields.capacity() {
                // The fields are copied once more, into an array or a map.
                budget::reserve(3 * size_of_val(&fields[..]))?;
            }
            fields.push(field);
            if is_last {
                self.skip_newline();
                return Ok(true);
            }
            if !self.skip(self.dialect.separator) {
                let found = self.rest().chars().next().unwrap_or_default();
                let separator = self.dialect.separator;
                let message =
                    format!("expected {separator:?} after the closing quote, found {found:?}");
                return Err(self.error_at(self.position, &message));
            }
        }
    }

    /// An error about the row that was read last.
    pub(super) fn error(&self, message: &str) -> Error {
        self.error_at(self.row_start, message)
    }

    /// Goes on from the start of the next line.
    pub(super) fn skip_line(&mut self) {
        let rest = self.rest().as_bytes();
        self.position += memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
        self.skip_newline();
    }

    #[cold]
    fn error_at(&self, offset: usize, message: &str) -> Error {
        match normalize_newlines(&self.text[..offset]) {
            Ok(before) => error!(FOCV0001, "{}: {message}", Position::START.after(&before)),
            Err(limit) => limit,
        }
    }

    fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    fn skip(&mut self, expected: char) -> bool {
        let is_there = self.rest().starts_with(expected);
        self.position += if is_there { expected.len_utf8() } else { 0 };
        is_there
    }

    fn skip_newline(&mut self) -> bool {
        self.skip('\r') | self.skip('\n')
    }

    fn skip_comments(&mut self) -> Result<()> {
        while self.dialect.comment_marker.is_some_and(|marker| self.rest().starts_with(marker)) {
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
            let rest = &self.text.as_bytes()[self.position..];
            let stop = rest.iter().position(|&byte| self.stops[usize::from(byte)]);
            self.position += stop.unwrap_or(rest.len());
            if self.is_at_row_end() || self.rest().starts_with(self.dialect.separator) {
                return Ok(self.source.slice(self.trimmed(start..self.position)));
            }
            if !self.dialect.liberal && self.rest().starts_with(self.dialect.quote) {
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
