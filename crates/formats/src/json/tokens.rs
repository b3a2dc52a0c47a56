//! The tokens of JSON: whitespace, keywords, numbers and strings.

use std::ops::Range;

use xpath4_xdm::name::is_permitted_char;
use xpath4_xdm::{Result, Str, budget};

use super::escapes::{self, push_escape};
use super::input::Input;
use super::parser::Parser;
use crate::simd;
use crate::warnings::{self, Kind};

/// The longest escape is a pair of surrogates, as in `\uD834\uDD1E`.
const LONGEST_ESCAPE: usize = 12;
const KEPT_CONTROL: &str = "a control character in a string is kept";

impl Parser<'_, '_> {
    /// Skips whitespace, and returns the next byte without taking it.
    #[inline(always)]
    pub(super) fn peek(&mut self) -> Result<Option<u8>> {
        let starts_token = |byte: u8| byte > b' ' && byte != b'/';
        match *self.input.rest() {
            [next, ..] if starts_token(next) => Ok(Some(next)),
            [b' ', next, ..] if starts_token(next) => {
                self.input.position += 1;
                Ok(Some(next))
            }
            _ => self.peek_after_gap(),
        }
    }

    fn peek_after_gap(&mut self) -> Result<Option<u8>> {
        loop {
            let rest = self.input.rest();
            let blanks = simd::find(rest, 0, |block| {
                let blanks =
                    block.is(b' ').or(block.is(b'\n')).or(block.is(b'\r').or(block.is(b'\t')));
                block.at_most(u8::MAX).unless(blanks)
            });
            let next = rest.get(blanks).copied();
            self.input.position += blanks;
            match next {
                Some(b'/') if self.allows(Kind::Comment, "a comment is skipped") => {
                    self.comment()?
                }
                None if self.input.refill()? => {}
                _ => return Ok(next),
            }
        }
    }

    #[cold]
    fn comment(&mut self) -> Result<()> {
        budget::tick()?;
        if self.keyword("//")? {
            let len = self.input.scan(0, |rest| memchr::memchr(b'\n', rest))?;
            self.input.position += len;
            return Ok(());
        }
        if !self.keyword("/*")? {
            return Err(self.input.unexpected(1, "'/' or '*' to start a comment"));
        }
        loop {
            let len = self.input.scan(0, |rest| memchr::memchr(b'*', rest))?;
            self.input.position += len;
            if self.keyword("*/")? {
                return Ok(());
            } else if !self.keyword("*")? {
                let unclosed = |input: &mut Input| input.unexpected(0, "'*/' to end the comment");
                return if self.repairs_end() { Ok(()) } else { Err(unclosed(&mut self.input)) };
            }
        }
    }

    /// Takes `word` if it comes next.
    #[inline]
    pub(super) fn keyword(&mut self, word: &str) -> Result<bool> {
        let is_next = self.input.look_ahead(word.len())?.starts_with(word.as_bytes());
        self.input.position += if is_next { word.len() } else { 0 };
        Ok(is_next)
    }

    /// Hands `part` of the next `len` bytes to `receive`, and moves past all of those bytes.
    #[inline]
    pub(super) fn emit(
        &mut self,
        part: Range<usize>,
        len: usize,
        receive: impl FnOnce(&str) -> Result<()>,
    ) -> Result<()> {
        receive(self.input.text(part)).map_err(|error| self.input.locate(error))?;
        self.input.position += len;
        Ok(())
    }

    #[inline]
    pub(super) fn number(&mut self, receive: impl FnOnce(&str) -> Result<()>) -> Result<()> {
        let rest = self.input.rest();
        let (len, taken) = match numeral_len(rest, self.options.liberal) {
            Ok(len) if len < rest.len() => (len, len),
            _ => self.whole_numeral_len()?,
        };
        self.emit(0..len, taken, receive)
    }

    /// Measures a number that may be malformed, or may go on beyond the window. Returns the length
    /// of the numeral and the number of bytes to consume, which is greater if a cut-off end is
    /// dropped.
    #[cold]
    fn whole_numeral_len(&mut self) -> Result<(usize, usize)> {
        let ends = |byte: &u8| !matches!(byte, b'0'..=b'9' | b'-' | b'+' | b'.' | b'e' | b'E');
        let end = self.input.scan(0, |rest| rest.iter().position(ends))?;
        let (text, is_last) = (self.input.text(0..end), end == self.input.rest().len());
        let (offset, expected) = match numeral_len(text.as_bytes(), self.options.liberal) {
            Ok(len) => return Ok((len, len)),
            Err(fault) => fault,
        };
        let digits = text.trim_end_matches(|c: char| !c.is_ascii_digit());
        let digits_len = digits.len();
        match numeral_len(digits.as_bytes(), true) {
            Ok(len)
                if len == end && self.repairs(Kind::LeadingZero, "a leading zero is skipped") =>
            {
                Ok((len, len))
            }
            Ok(len) if len == digits_len && is_last && self.repairs_end() => Ok((len, end)),
            _ => Err(self.input.unexpected(offset, expected)),
        }
    }

    #[inline]
    pub(super) fn string(&mut self, receive: impl FnOnce(&str) -> Result<()>) -> Result<()> {
        let end = self.input.scan(1, |rest| find_special(rest, b'"'))?;
        if self.input.rest().get(end) == Some(&b'"') && !self.options.escape {
            return self.emit(1..end, end + 1, receive);
        }
        self.unescape(b'"')?;
        receive(&self.unescaped).map_err(|error| self.input.locate(error))
    }

    /// Reads a string that is no plain slice of the input into `unescaped`.
    pub(super) fn unescape(&mut self, quote: u8) -> Result<()> {
        self.unescaped.clear();
        self.input.position += 1;
        loop {
            let len = self.input.scan(0, |rest| find_special(rest, quote))?;
            budget::reserve(self.unescaped.len() + len)?;
            let run = self.input.text(0..len);
            if self.options.escape {
                for c in run.chars() {
                    budget::tick().and_then(|()| budget::reserve(self.unescaped.len()))?;
                    push_kept(c, &mut self.unescaped);
                }
            } else {
                self.unescaped.push_str(run);
            }
            self.input.position += len;
            if self.input.rest().first() == Some(&quote) {
                break;
            }
            let (code, len) = match *self.input.look_ahead(LONGEST_ESCAPE)? {
                [b'\\', next, ..] if next == quote => (quote.into(), 2),
                [b'\\', ..] => match escapes::read(self.input.rest()) {
                    Some(escape) => escape,
                    None if self.repairs(Kind::Escape, "a lone backslash is kept") => {
                        ('\\'.into(), 1)
                    }
                    None => return Err(self.input.unexpected(1, escapes::EXPECTED)),
                },
                [control @ ..0x20, ..] => match self.allows(Kind::ControlCharacter, KEPT_CONTROL) {
                    true => (control.into(), 1),
                    false => return Err(self.input.unexpected(0, "'\"' or an escape sequence")),
                },
                [] => match self.repairs_end() {
                    true => return Ok(()),
                    false => return Err(self.input.unexpected(0, "'\"' to end the string")),
                },
                _ => self.input.text(0..3).chars().next().map_or((0, 3), |c| (c.into(), 3)),
            };
            self.push_code(code, len)?;
            self.input.position += len;
            budget::tick()?;
        }
        self.input.position += 1;
        Ok(())
    }

    /// Adds the codepoint that the next `len` bytes denote.
    fn push_code(&mut self, code: u32, len: usize) -> Result<()> {
        let fallback = &self.options.fallback;
        // A caller who gives a fallback wants it called for what XML 1.0 cannot hold, such as `\b`.
        let is_wanted = |c: char| fallback.is_none() || c >= ' ' || matches!(c, '\t' | '\n' | '\r');
        match (char::from_u32(code).filter(|&c| is_permitted_char(c) && is_wanted(c)), fallback) {
            (Some(c), _) if self.options.escape => push_kept(c, &mut self.unescaped),
            (Some(c), _) => self.unescaped.push(c),
            (None, _) if self.options.escape => push_escape(code, &mut self.unescaped),
            (None, None) => {
                warnings::note_replaced(&mut self.input.warnings, self.input.position, code);
                self.input.locate_warnings();
                self.unescaped.push(char::REPLACEMENT_CHARACTER);
            }
            (None, Some(fallback)) => {
                let mut escape = self.input.text(0..len).to_owned();
                if !escape.starts_with('\\') {
                    escape.clear();
                    push_escape(code, &mut escape);
                }
                for item in fallback.call([Str::from(escape).into()])? {
                    let text = item?.string_value()?;
                    budget::reserve(self.unescaped.len() + text.len())?;
                    self.unescaped.push_str(&text);
                }
            }
        }
        Ok(())
    }
}

/// Adds a character as the `escape` option wants it.
fn push_kept(c: char, text: &mut String) {
    if c.is_control() || c == '\\' { push_escape(c.into(), text) } else { text.push(c) }
}

/// Finds the first quote, backslash, control character or byte 0xEF. That byte starts the
/// characters from U+F000 to U+FFFF, of which the last two are not permitted.
#[inline(always)]
fn find_special(bytes: &[u8], quote: u8) -> Option<usize> {
    let found = simd::find(bytes, 0, |block| {
        block.is(quote).or(block.is(b'\\')).or(block.is(0xEF).or(block.at_most(0x1F)))
    });
    (found < bytes.len()).then_some(found)
}

/// The length of the number that starts `bytes`, or where it breaks off and what should be there.
#[inline]
fn numeral_len(bytes: &[u8], is_liberal: bool) -> Result<usize, (usize, &'static str)> {
    let digits_from =
        |start: usize| match bytes[start..].iter().take_while(|byte| byte.is_ascii_digit()).count()
        {
            0 => Err((start, "a digit")),
            count => Ok(start + count),
        };
    let start = usize::from(bytes.first() == Some(&b'-'));
    let mut end = digits_from(start)?;
    if bytes[start] == b'0' && end > start + 1 && !is_liberal {
        return Err((start + 1, "no further digit after a leading zero"));
    }
    if bytes.get(end) == Some(&b'.') {
        end = digits_from(end + 1)?;
    }
    if matches!(bytes.get(end), Some(b'e' | b'E')) {
        end = digits_from(end + 1 + usize::from(matches!(bytes.get(end + 1), Some(b'+' | b'-'))))?;
    }
    Ok(end)
}
