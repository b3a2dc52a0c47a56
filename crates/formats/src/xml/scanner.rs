//! The tokens that documents and DTDs share.

use xpath4_xdm::name::{is_ncname_char, is_ncname_start};
use xpath4_xdm::{Error, Result, error};

use super::declaration::Version;
use super::malformed;
use crate::simd::{self, Block};

/// A cursor in a text. After an error, `position` is the place to report.
pub struct Scanner<'t> {
    pub text: &'t str,
    pub position: usize,
}

pub enum Reference<'t> {
    Character(char),
    Entity(&'t str),
}

impl<'t> Scanner<'t> {
    pub fn new(text: &'t str, position: usize) -> Scanner<'t> {
        Scanner { text, position }
    }

    #[inline(always)]
    pub fn peek(&self) -> Option<u8> {
        self.peek_at(0)
    }

    #[inline(always)]
    pub fn peek_at(&self, distance: usize) -> Option<u8> {
        self.text.as_bytes().get(self.position + distance).copied()
    }

    #[inline(always)]
    pub fn rest(&self) -> &'t str {
        &self.text[self.position..]
    }

    #[inline(always)]
    pub fn eat(&mut self, token: &str) -> bool {
        let end = self.position + token.len();
        let found = self.text.as_bytes().get(self.position..end) == Some(token.as_bytes());
        if found {
            self.position = end;
        }
        found
    }

    #[inline(always)]
    pub fn expect(&mut self, token: &str) -> Result<()> {
        if self.eat(token) { Ok(()) } else { Err(self.expected_token(token)) }
    }

    #[cold]
    fn expected_token(&self, token: &str) -> Error {
        self.expected(&format!("\"{token}\""))
    }

    #[cold]
    pub fn expected(&self, what: &str) -> Error {
        match self.rest().chars().next() {
            Some(found) => error!(FODC0006, "expected {what}, found {found:?}"),
            None => error!(FODC0006, "expected {what}, but the markup breaks off"),
        }
    }

    /// Skips whitespace, and says whether there was any.
    #[inline(always)]
    pub fn skip_space(&mut self) -> bool {
        let start = self.position;
        while matches!(self.peek(), Some(b' ' | b'\n' | b'\t' | b'\r')) {
            self.position += 1;
        }
        self.position > start
    }

    /// Takes the text before the first byte that `select` picks. It must pick only ASCII bytes.
    #[inline(always)]
    pub fn take_until(&mut self, select: impl Fn(Block) -> Block) -> &'t str {
        let start = self.position;
        self.position = simd::find(self.text.as_bytes(), start, select);
        &self.text[start..self.position]
    }

    /// Takes the text before `end`, and consumes `end` too. `what` names the construct in the
    /// error.
    pub fn take_through(&mut self, end: &str, what: &str) -> Result<&'t str> {
        let rest = self.rest();
        let Some(length) = find(rest, end) else { malformed!("{what} is not closed") };
        self.position += length + end.len();
        Ok(&rest[..length])
    }

    pub fn name_token(&mut self) -> Result<&'t str> {
        let rest = self.rest();
        match rest.find(|c| !is_name_char(c)).unwrap_or(rest.len()) {
            0 => Err(self.expected("a name")),
            length => {
                self.position += length;
                Ok(&rest[..length])
            }
        }
    }

    pub fn name(&mut self) -> Result<&'t str> {
        if !self.rest().starts_with(is_name_start) {
            return Err(self.expected("a name"));
        }
        self.name_token()
    }

    pub fn name_without_colon(&mut self) -> Result<&'t str> {
        let name = self.name()?;
        if name.contains(':') {
            malformed!("only the names of elements and attributes may have a colon, not {name}");
        }
        Ok(name)
    }

    pub fn quoted(&mut self) -> Result<&'t str> {
        match ["\"", "'"].into_iter().find(|quote| self.eat(quote)) {
            Some(quote) => self.take_through(quote, "a quoted value"),
            None => Err(self.expected("a quoted value")),
        }
    }

    /// Reads a reference, after its `&`.
    pub fn reference(&mut self, version: Version) -> Result<Reference<'t>> {
        if self.peek() != Some(b'#') {
            return match self.name() {
                Ok(name) if self.eat(";") => Ok(Reference::Entity(name)),
                _ => malformed!("\"&\" must start a reference that ends in \";\"; write &amp;"),
            };
        }
        let code = self.character_code()?;
        let what = match char::from_u32(code) {
            Some(character) if version.allows(character) => {
                return Ok(Reference::Character(character));
            }
            Some(..' ') => "a control character",
            Some(_) => "which is no character",
            None if code <= 0xDFFF => "half of a pair in UTF-16",
            None => malformed!("a character reference lies beyond Unicode"),
        };
        malformed!("XML does not allow a reference to U+{code:04X}, {what}")
    }

    /// Reads a character reference from its `#` on, and returns its number.
    pub fn character_code(&mut self) -> Result<u32> {
        self.expect("#")?;
        let radix = if self.eat("x") { 16 } else { 10 };
        let rest = self.rest();
        let digits = &rest[..rest.find(|c: char| !c.is_digit(radix)).unwrap_or(rest.len())];
        if digits.is_empty() {
            return Err(self.expected("the digits of a character reference"));
        }
        self.position += digits.len();
        self.expect(";")?;
        Ok(u32::from_str_radix(digits, radix).unwrap_or(u32::MAX))
    }

    /// Reads the text of a comment, after its `<!--`.
    pub fn comment(&mut self) -> Result<&'t str> {
        let text = self.take_through("--", "a comment")?;
        if !self.eat(">") {
            malformed!("a comment may not contain \"--\"");
        }
        Ok(text)
    }

    /// Reads the target and the data of a processing instruction, after its `<?`.
    pub fn processing_instruction(&mut self) -> Result<(&'t str, &'t str)> {
        let target = self.name_without_colon()?;
        if target.eq_ignore_ascii_case("xml") {
            malformed!("the XML declaration must be in lower case and at the very start");
        }
        if !self.skip_space() {
            return self.expect("?>").map(|()| (target, ""));
        }
        Ok((target, self.take_through("?>", "a processing instruction")?))
    }
}

/// Finds a short delimiter, without the set-up of a general search.
pub fn find(text: &str, delimiter: &str) -> Option<usize> {
    let (text, delimiter) = (text.as_bytes(), delimiter.as_bytes());
    // The first candidate is nearly always the one, and needs no searcher to be set up.
    let first = memchr::memchr(delimiter[0], text)?;
    match &text[first..] {
        rest if rest.starts_with(delimiter) => Some(first),
        rest => memchr::memmem::find(rest, delimiter).map(|offset| first + offset),
    }
}

pub fn is_name_start(c: char) -> bool {
    c == ':' || is_ncname_start(c)
}

pub fn is_name_char(c: char) -> bool {
    c == ':' || is_ncname_char(c)
}
