//! The stretch of the input that is in memory.
//!
//! Its characters are checked and its line ends normalized. It stops just before a `<`, which no
//! well-formed tag or reference contains, or else at a safe place in a long text. So the end of a
//! window can cut only text, comments and their like in two.

use std::borrow::Cow;
use std::io::{Cursor, Read};

use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::{Error, Remedy, Result};

use super::characters::{Normalizer, first_suspect};
use super::declaration::{self, Declaration, Detected, Role};
use super::scanner::{Scanner, is_name_char};
use super::{Limits, Options};
use crate::encoding::{self, Decoder, Encoding, Position};
use crate::warnings::{Kind, Tolerance, Warnings};

const HEAD_SIZE: usize = 1024;
/// A window ends within text only if there is this much of it.
const LONG_TEXT: usize = 64 << 10;

pub struct Window<'a> {
    pub role: Role,
    pub declaration: Declaration,
    /// Where parsing goes on.
    pub position: usize,
    /// Bytes of text so far, in and before the window.
    pub size: usize,
    pub warnings: Warnings,
    text: Cow<'a, str>,
    /// The end of the window within `text`. What lies beyond is held back for the next window.
    end: usize,
    /// This is `None` once all the input is read.
    source: Option<Box<Decoder<Box<dyn Read + 'a>>>>,
    normalizer: Normalizer,
    /// The declared encoding, until bytes beyond ASCII have shown whether they fit it.
    doubted: Option<Encoding>,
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
        let detected = detect(bytes, encoding, options)?;
        let is_certain = detected.doubted.is_none();
        match encoding::as_utf8(bytes, detected.encoding).filter(|_| is_certain) {
            Some(text) if !text.starts_with('\u{FEFF}') => Window::from_str(text, role, options),
            _ => Window::from_reader(bytes, encoding, role, options),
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
        let Detected { encoding, doubted } = detect(&head, encoding, options)?;
        let input: Box<dyn Read> = Box::new(Cursor::new(head).chain(input));
        let mut source = Box::new(Decoder::new(input, encoding).replacing(options.recovers()));
        let mut start = String::new();
        while let Some(chunk) = source.next_chunk().map_err(|error| window.undecodable(error))? {
            start.push_str(chunk);
            window.account(start.len(), start.len())?;
            if chunk.contains('>')
                || !declaration::is_cut_short(&start.as_bytes()[..start.len().min(6)])
                || source.is_at_bad_bytes()
            {
                break;
            }
        }
        let body = window.read_declaration(&start)?;
        window.size = start.len() - body.len();
        window.append(body)?;
        window.doubted = doubted;
        window.settle_doubt(&source);
        window.source = Some(source);
        Ok(window)
    }

    fn new(role: Role, options: &Options) -> Window<'a> {
        Window {
            role,
            declaration: Declaration::default(),
            position: 0,
            size: 0,
            warnings: Warnings::default(),
            text: Cow::Borrowed(""),
            end: 0,
            source: None,
            normalizer: Normalizer::new(options.recovers()),
            doubted: None,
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

    /// The line and column of an offset. It is counted from the offset that was located last, so
    /// the offsets must never decrease.
    pub fn locate(&mut self, offset: usize) -> Position {
        self.landmark = (offset.max(self.landmark.0), self.position_of(offset));
        self.landmark.1
    }

    /// Like [`Window::locate`], but leaves the landmark where it is, so that smaller offsets can
    /// still be located.
    pub fn position_of(&self, offset: usize) -> Position {
        let (known, position) = self.landmark;
        position.after(self.text.get(known..offset).unwrap_or(""))
    }

    fn locate_warnings(&mut self) {
        let mut warnings = std::mem::take(&mut self.warnings);
        warnings.locate(|offset| self.position_of(offset));
        self.warnings = warnings;
    }

    /// Warns if the first bytes beyond ASCII, which `source` may just have read, are UTF-8.
    fn settle_doubt(&mut self, source: &Decoder<impl Read>) {
        let Some(declared) = self.doubted else { return };
        let Some(is_utf8) = source.has_read_utf8() else { return };
        self.doubted = None;
        let offset = self.text.bytes().position(|byte| !byte.is_ascii()).unwrap_or(0);
        if is_utf8 && source.encoding() == declared {
            encoding::note_doubt(&mut self.warnings, offset, declared);
        } else if is_utf8 {
            let describe =
                || format!("the text is read as UTF-8, not as the declared {}", declared.name());
            let remedy = Remedy::new("if that is right", "encoding", "utf-8");
            self.warnings.add(Kind::DoubtfulEncoding, offset, describe).with_remedy(remedy);
        }
        self.locate_warnings();
    }

    /// Drops what is parsed and reads on. The new window is at least twice as long as the unparsed
    /// rest, so that trying that rest again and again takes linear time.
    pub fn advance(&mut self) -> Result<()> {
        let Some(mut source) = self.source.take() else { return Ok(()) };
        self.landmark = (0, self.locate(self.position));
        self.text.to_mut().drain(..self.position);
        let mut searched = (self.end - self.position) * 2 + 1;
        self.position = 0;
        let mut long = searched + LONG_TEXT;
        loop {
            source.note_bad_bytes(&mut self.warnings, self.text.len());
            let chunk = source.next_chunk().map_err(|error| self.undecodable(error))?;
            let Some(chunk) = chunk else { break };
            self.append(chunk)?;
            self.settle_doubt(&source);
            let fresh = self.text.as_bytes().get(searched..).unwrap_or_default();
            if let Some(last) = memchr::memrchr(b'<', fresh) {
                (self.end, self.source) = (searched + last, Some(source));
                return Ok(());
            }
            searched += fresh.len();
            if self.text.len() >= long {
                if let Some(end) = cut_in_text(&self.text).filter(|end| 2 * end > long) {
                    (self.end, self.source) = (end, Some(source));
                    return Ok(());
                }
                long = 2 * self.text.len();
            }
        }
        self.end = self.text.len();
        Ok(())
    }

    /// Reads the whole input, and returns all that follows the declaration.
    pub fn read_to_end(&mut self) -> Result<&str> {
        while !self.is_last() {
            self.advance()?;
        }
        Ok(self.text())
    }

    /// Reads the XML declaration, and returns the text after it.
    fn read_declaration<'t>(&mut self, text: &'t str) -> Result<&'t str> {
        let mut scanner = Scanner::new(text, 0);
        let declaration = declaration::read(&mut scanner, self.role);
        if declaration.is_err() && self.normalizer.recovers {
            // The broken declaration stays in the text, where the parser meets it and repairs it.
            return Ok(text);
        }
        self.landmark.1 = Position::START.after(&text[..scanner.position]);
        self.declaration = declaration.map_err(|error| error.located(self.landmark.1))?;
        Ok(scanner.rest())
    }

    fn append(&mut self, chunk: &str) -> Result<()> {
        self.size += chunk.len();
        self.account(self.size, self.text.len() + chunk.len())?;
        let text = self.text.to_mut();
        text.reserve(chunk.len());
        let outcome =
            self.normalizer.append(chunk, text, self.declaration.version, &mut self.warnings);
        outcome.map_err(|error| error.located(self.locate(self.text.len())))?;
        self.locate_warnings();
        Ok(())
    }

    fn account(&mut self, size: usize, held: usize) -> Result<()> {
        self.limits.check_size(size)?;
        self.charge.grow_to(held)
    }

    fn undecodable(&mut self, error: Error) -> Error {
        let error = if error.is("FOUT1190") { error.recode("FODC0006") } else { error };
        error.located(self.locate(self.text.len()))
    }
}

/// The encoding that is `given`, or else that of a text that starts with `head`.
fn detect(head: &[u8], given: Option<Encoding>, options: &Options) -> Result<Detected> {
    let encoding = match (given, options.tolerance) {
        (Some(given), _) => given,
        (None, Tolerance::Strict) => declaration::detect_encoding(head)?,
        (None, _) => return declaration::detect_tolerantly(head, options.recovers()),
    };
    Ok(Detected { encoding, doubted: None })
}

/// A place near the end of `text` that is within no tag, reference or `]]>`, if there is one.
fn cut_in_text(text: &str) -> Option<usize> {
    let mut scanner = Scanner::new(text, memchr::memrchr(b'<', text.as_bytes()).unwrap_or(0));
    // The parser itself notices when a comment or its like is cut short.
    if scanner.eat("<") && !matches!(scanner.peek(), Some(b'!' | b'?')) {
        while !scanner.eat(">") {
            scanner.take_until(|block| block.is(b'>').or(block.is(b'"')).or(block.is(b'\'')));
            if scanner.peek()? != b'>' {
                scanner.quoted().ok()?;
            }
        }
    }
    let rest = scanner.rest();
    let is_in_reference = |c| c == '#' || is_name_char(c);
    let rest = rest.trim_end_matches(is_in_reference).strip_suffix('&').unwrap_or(rest);
    Some(scanner.position + rest.trim_end_matches(']').len())
}
