//! The structure of a JSON text, followed with a stack of open brackets instead of recursion.

use smallvec::SmallVec;
use xpath4_xdm::text::excerpt;
use xpath4_xdm::{Error, Limit, Result, budget};

use super::Options;
use super::input::Input;
use crate::warnings::{Kind, Tolerance};

/// Receives the parts of a value in the order of the text.
pub trait Handler {
    fn start_object(&mut self) -> Result<()>;
    fn key(&mut self, key: &str) -> Result<()>;
    /// The latest key, if its object already has it and its value will be dropped.
    fn repeated_key(&mut self) -> Option<String> {
        None
    }
    fn end_object(&mut self) -> Result<()>;
    fn start_array(&mut self) -> Result<()>;
    fn end_array(&mut self) -> Result<()>;
    fn string(&mut self, text: &str) -> Result<()>;
    fn number(&mut self, numeral: &str) -> Result<()>;
    fn boolean(&mut self, value: bool) -> Result<()>;
    fn null(&mut self) -> Result<()>;
}

pub struct Parser<'a, 'i> {
    pub(super) input: Input<'i>,
    pub(super) options: &'a Options,
    pub(super) tolerance: Tolerance,
    /// The current string, if it differs from its source.
    pub(super) unescaped: String,
}

impl<'a, 'i> Parser<'a, 'i> {
    pub fn new(input: Input<'i>, options: &'a Options) -> Self {
        Parser { input, options, tolerance: options.tolerance, unescaped: String::new() }
    }

    /// Reads the one value that the input consists of.
    pub fn document(&mut self, handler: &mut impl Handler) -> Result<()> {
        self.value(handler)?;
        if self.is_at_end()? {
            Ok(())
        } else {
            Err(self.input.unexpected(0, "the end of the input"))
        }
    }

    pub fn is_at_end(&mut self) -> Result<bool> {
        while let Some(next) = self.peek()? {
            if matches!(next, b'{' | b'[') || !self.skip_between_values(next)? {
                return Ok(false);
            }
            budget::tick()?;
        }
        Ok(true)
    }

    /// Reads a value after which others may follow. A number or a keyword must end clearly, or
    /// `2024-05-06` would be three values.
    pub fn value_of_stream(&mut self, handler: &mut impl Handler) -> Result<()> {
        let Some(first) = self.peek()? else {
            return Err(self.input.unexpected(0, "a JSON value"));
        };
        let is_word = !b"{[\"".contains(&first);
        self.value(handler)?;
        let is_apart = |next: &u8| next.is_ascii_whitespace() || b"{[\",/".contains(next);
        if is_word && !self.input.look_ahead(1)?.first().is_none_or(is_apart) {
            return Err(self.input.unexpected(0, "the end of the value"));
        }
        Ok(())
    }

    /// Consumes a `[` if one comes next, so that the array's members can be read one by one.
    /// Returns whether it did.
    pub fn enter_array(&mut self) -> Result<bool> {
        let is_next = self.peek()? == Some(b'[');
        self.input.position += usize::from(is_next);
        budget::tick().map(|()| is_next)
    }

    pub fn value(&mut self, handler: &mut impl Handler) -> Result<()> {
        let mut closers: SmallVec<[u8; 32]> = SmallVec::new();
        loop {
            budget::tick()?;
            if closers.last() == Some(&b'}') {
                self.key(handler)?;
            }
            let opened = self.scalar_or_opening(handler)?;
            if let Some(closer) = opened {
                closers.push(closer);
                self.check_depth(closers.len())?;
            }
            if !self.advance(&mut closers, opened.is_some(), handler)? {
                return Ok(());
            }
        }
    }

    /// Reads closing brackets up to the next member. Returns false if the whole value has ended.
    #[inline]
    fn advance(
        &mut self,
        closers: &mut SmallVec<[u8; 32]>,
        mut is_first: bool,
        handler: &mut impl Handler,
    ) -> Result<bool> {
        while let Some(&closer) = closers.last() {
            if self.has_member(closer, is_first)? {
                return Ok(true);
            }
            closers.pop();
            budget::tick()?;
            is_first = false;
            if closer == b'}' { handler.end_object() } else { handler.end_array() }?;
        }
        Ok(false)
    }

    /// Consumes the comma before the next member and returns true, or else consumes the `closer`
    /// and returns false.
    #[inline(always)]
    pub fn has_member(&mut self, closer: u8, is_first: bool) -> Result<bool> {
        match self.peek()? {
            Some(byte) if byte == closer => {}
            None if self.repairs_end() => return Ok(false),
            _ if is_first => return Ok(true),
            Some(b',') => {
                self.input.position += 1;
                let is_lax = self.options.liberal || self.recovers();
                return if is_lax { self.has_member_after_comma(closer) } else { Ok(true) };
            }
            Some(b'"' | b'{' | b'[') if self.repairs(Kind::MissingComma, "a comma is supplied") => {
                return Ok(true);
            }
            _ if closer == b'}' => return Err(self.input.unexpected(0, "',' or '}'")),
            _ => return Err(self.input.unexpected(0, "',' or ']'")),
        }
        self.input.position += 1;
        Ok(false)
    }

    #[inline(never)]
    fn has_member_after_comma(&mut self, closer: u8) -> Result<bool> {
        if self.peek()? == Some(closer) {
            self.repairs(Kind::TrailingComma, "a comma before a closing bracket is skipped");
        }
        self.has_member(closer, true)
    }

    /// Reads a scalar or an opening bracket. For a bracket, returns the one that closes it.
    #[inline]
    fn scalar_or_opening(&mut self, handler: &mut impl Handler) -> Result<Option<u8>> {
        match self.peek()? {
            Some(b'{') => {
                self.input.position += 1;
                return handler.start_object().map(|()| Some(b'}'));
            }
            Some(b'[') => {
                self.input.position += 1;
                return handler.start_array().map(|()| Some(b']'));
            }
            Some(b'"') => self.string(|text| handler.string(text))?,
            Some(b'-') if self.recovers() && self.foreign_scalar(handler)? => {}
            Some(b'-' | b'0'..=b'9') => self.number(|numeral| handler.number(numeral))?,
            _ if self.keyword("true")? => handler.boolean(true)?,
            _ if self.keyword("false")? => handler.boolean(false)?,
            _ if self.keyword("null")? => handler.null()?,
            _ if self.foreign_scalar(handler)? => {}
            _ => return Err(self.input.unexpected(0, "a JSON value")),
        }
        Ok(None)
    }

    #[inline]
    fn key(&mut self, handler: &mut impl Handler) -> Result<()> {
        match self.peek()? {
            Some(b'"') => self.string(|key| handler.key(key))?,
            Some(b'\'') if self.recovers() => self.single_quoted(|key| handler.key(key))?,
            Some(byte)
                if is_word_byte(byte)
                    && self.allows(
                        Kind::Unquoted,
                        "a key without quotes is read as if it had them",
                    ) =>
            {
                let len = self.input.scan(0, |rest| rest.iter().position(|b| !is_word_byte(*b)))?;
                self.emit(0..len, len, |key| handler.key(key))?;
            }
            _ => return Err(self.input.unexpected(0, "a key in double quotes")),
        }
        if let Some(key) = handler.repeated_key() {
            let describe =
                || format!("the key {:?} is repeated, and its first value is kept", excerpt(&key));
            self.input.warn(Kind::RepeatedKey, describe);
        }
        match self.peek()? {
            Some(b':') => self.input.position += 1,
            None if self.recovers() => {}
            _ => return Err(self.input.unexpected(0, "':' after the key")),
        }
        Ok(())
    }

    fn check_depth(&self, depth: usize) -> Result<()> {
        let Some(max) = self.options.max_depth.filter(|max| depth > *max) else { return Ok(()) };
        let message = format!("arrays and objects are nested deeper than the limit of {max}");
        Err(self.input.locate(Error::limit_reached(Limit::DocumentNesting, message)))
    }
}

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | 0x80..)
}
