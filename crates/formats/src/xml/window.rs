//! The stretch of the input that is in memory.
//!
//! Its characters are checked and its line ends normalized. It stops just before a `<`, which no
//! tag, reference or run of text contains, so only comments and their like can be cut in two.

use std::borrow::Cow;
use std::io::{Cursor, Read};

use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::{Error, Result};

use super::declaration::{self, Declaration, Role, Version, detect_encoding};
use super::scanner::Scanner;
use super::{Limits, Options, malformed};
use crate::encoding::{self, Decoder, Encoding, Position};
use crate::simd;

const HEAD_SIZE: usize = 1024;

pub struct Window<'a> {
    pub role: Role,
    pub declaration: Declaration,
    /// Where parsing goes on.
    pub position: usize,
    /// Bytes of text so far, in and before the window.
    pub size: usize,
    text: Cow<'a, str>,
    /// What lies beyond is held back for the next window.
    end: usize,
    /// Absent once all is read.
    source: Option<Box<Decoder<Box<dyn Read + 'a>>>>,
    ends_in_return: bool,
    /// An offset whose line and column are known.
    landmark: (usize, Position),
    limits: Limits,
    charge: Charge,
}

impl<'a> Window<'a> {
    pub fn from_str(text: &'a str, role: Role, options: &Options) -> Result<Window<'a>> {
        let text = text.strip_prefix('\u{FEFF}').unwrap_or(text);
        let mut window = Window::new(role, options);
        let body = window.read_declaration(text)?;
        budget::spend(body.len() / 128)?;
        if first_suspect(body, 0, window.declaration.version) == body.len() {
            (window.text, window.end, window.size) = (body.into(), body.len(), text.len());
            return options.limits.check_size(text.len()).map(|()| window);
        }
        Window::from_reader(text.as_bytes(), Some(Encoding::Utf8), role, options)
    }

    pub fn from_bytes(
        bytes: &'a [u8],
        encoding: Option<Encoding>,
        role: Role,
        options: &Options,
    ) -> Result<Window<'a>> {
        let encoding = encoding.map_or_else(|| detect_encoding(bytes), Ok)?;
        match encoding::as_utf8(bytes, encoding).filter(|text| !text.starts_with('\u{FEFF}')) {
            Some(text) => Window::from_str(text, role, options),
            None => Window::from_reader(bytes, Some(encoding), role, options),
        }
    }

    pub fn from_reader(
        mut input: impl Read + 'a,
        encoding: Option<Encoding>,
        role: Role,
        options: &Options,
    ) -> Result<Window<'a>> {
        let mut window = Window::new(role, options);
        let mut head = Vec::new();
        let mut count = HEAD_SIZE;
        while encoding::read_more(&mut input, &mut head, count)? && declaration::is_cut_short(&head)
        {
            count = head.len();
            window.account(count, count)?;
        }
        let encoding = encoding.map_or_else(|| detect_encoding(&head), Ok)?;
        let input: Box<dyn Read> = Box::new(Cursor::new(head).chain(input));
        let mut source = Box::new(Decoder::new(input, encoding));
        let mut start = String::new();
        while let Some(chunk) = source.next_chunk().map_err(|error| window.undecodable(error))? {
            start.push_str(chunk);
            window.account(start.len(), start.len())?;
            if chunk.contains('>')
                || !declaration::is_cut_short(&start.as_bytes()[..start.len().min(6)])
            {
                break;
            }
        }
        let body = window.read_declaration(&start)?;
        window.size = start.len() - body.len();
        window.append(body)?;
        window.source = Some(source);
        Ok(window)
    }

    fn new(role: Role, options: &Options) -> Window<'a> {
        Window {
            role,
            declaration: Declaration::default(),
            position: 0,
            size: 0,
            text: Cow::Borrowed(""),
            end: 0,
            source: None,
            ends_in_return: false,
            landmark: (0, Position::START),
            limits: options.limits,
            charge: Charge::default(),
        }
    }

    pub fn text(&self) -> &str {
        &self.text[..self.end]
    }

    pub fn is_last(&self) -> bool {
        self.source.is_none()
    }

    /// The line and column of an offset. Quick if the offsets asked for never decrease.
    pub fn locate(&mut self, offset: usize) -> Position {
        let (known, position) = self.landmark;
        if offset > known {
            self.landmark = (offset, position.after(&self.text[known..offset]));
        }
        self.landmark.1
    }

    /// Drops what is parsed and reads on. What was left unparsed at least doubles, so that
    /// trying it again and again takes linear time.
    pub fn advance(&mut self) -> Result<()> {
        let Some(mut source) = self.source.take() else { return Ok(()) };
        self.landmark = (0, self.locate(self.position));
        self.text.to_mut().drain(..self.position);
        let mut searched = (self.end - self.position) * 2 + 1;
        self.position = 0;
        while let Some(chunk) = source.next_chunk().map_err(|error| self.undecodable(error))? {
            self.append(chunk)?;
            let fresh = self.text.as_bytes().get(searched..).unwrap_or_default();
            if let Some(last) = memchr::memrchr(b'<', fresh) {
                (self.end, self.source) = (searched + last, Some(source));
                return Ok(());
            }
            searched += fresh.len();
        }
        self.end = self.text.len();
        Ok(())
    }

    /// All that follows the declaration.
    pub fn read_to_end(&mut self) -> Result<&str> {
        while !self.is_last() {
            self.advance()?;
        }
        Ok(self.text())
    }

    /// Returns what follows the declaration.
    fn read_declaration<'t>(&mut self, text: &'t str) -> Result<&'t str> {
        let mut scanner = Scanner::new(text, 0);
        let declaration = declaration::read(&mut scanner, self.role);
        self.landmark.1 = Position::START.after(&text[..scanner.position]);
        self.declaration = declaration.map_err(|error| error.context(self.landmark.1))?;
        Ok(scanner.rest())
    }

    fn append(&mut self, chunk: &str) -> Result<()> {
        self.size += chunk.len();
        self.account(self.size, self.text.len() + chunk.len())?;
        let text = self.text.to_mut();
        text.reserve(chunk.len());
        normalize(chunk, self.declaration.version, &mut self.ends_in_return, text)
            .map_err(|error| error.context(self.locate(self.text.len())))
    }

    fn account(&mut self, size: usize, held: usize) -> Result<()> {
        self.limits.check_size(size)?;
        self.charge.grow_to(held)
    }

    fn undecodable(&mut self, error: Error) -> Error {
        let error = if error.is("FOUT1190") { error.recode("FODC0006") } else { error };
        error.context(self.locate(self.text.len()))
    }
}

/// Appends `chunk` with its line ends normalized, up to the first character that is not allowed.
fn normalize(
    chunk: &str,
    version: Version,
    after_return: &mut bool,
    text: &mut String,
) -> Result<()> {
    let is_xml11 = version == Version::Xml11;
    let mut start = 0;
    while let Some(first) = chunk[start..].chars().next() {
        if std::mem::take(after_return) && (first == '\n' || is_xml11 && first == '\u{85}') {
            start += first.len_utf8();
        }
        let end = first_suspect(chunk, start, version);
        text.push_str(&chunk[start..end]);
        let Some(suspect) = chunk[end..].chars().next() else { break };
        start = end + suspect.len_utf8();
        *after_return = suspect == '\r';
        text.push(match suspect {
            '\r' | '\u{85}' | '\u{2028}' => '\n',
            '\0'..='\u{9F}' | '\u{FFFE}' | '\u{FFFF}' => {
                malformed!("the character U+{:04X} is not allowed in XML", u32::from(suspect))
            }
            allowed => allowed,
        });
    }
    Ok(())
}

/// Finds the first character that may be a line end to normalize, or not allowed.
fn first_suspect(text: &str, start: usize, version: Version) -> usize {
    let in_any_version = |block: simd::Block| {
        block.at_most(0x1F).unless(block.is(b'\n').or(block.is(b'\t'))).or(block.is(0xEF))
    };
    match version {
        Version::Xml10 => simd::find_rare(text.as_bytes(), start, in_any_version),
        Version::Xml11 => simd::find_rare(text.as_bytes(), start, |block| {
            in_any_version(block).or(block.is(0x7F)).or(block.is(0xC2)).or(block.is(0xE2))
        }),
    }
}
