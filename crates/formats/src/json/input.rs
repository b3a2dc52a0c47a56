//! A window of decoded text that slides over the input, and the line and column within it.

use std::borrow::Cow;
use std::io::Read;

use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::{Error, Limit, Result, error};

use super::Options;
use crate::encoding::{Decoder, Position};
use crate::warnings::{Kind, Tolerance, Warnings};

pub struct Input<'a> {
    window: Cow<'a, str>,
    /// The first byte of the window that is still needed.
    pub position: usize,
    pub warnings: Warnings,
    window_start: Position,
    source: Option<Box<Source<'a>>>,
    charge: Charge,
}

struct Source<'a> {
    decoder: Decoder<Box<dyn Read + 'a>>,
    bytes_decoded: usize,
    max_bytes: Option<usize>,
}

impl<'a> Input<'a> {
    pub fn from_text(text: &'a str, options: &Options) -> Result<Input<'a>> {
        check_size(text.len(), options.max_bytes)?;
        budget::spend(text.len() / 128)?;
        Ok(Input::new(text.strip_prefix('\u{FEFF}').unwrap_or(text), None))
    }

    pub fn from_reader(reader: Box<dyn Read + 'a>, options: &Options) -> Result<Input<'a>> {
        let decoder = Decoder::guessing(reader, options.encoding)?.prompt();
        let decoder = decoder.replacing(options.tolerance == Tolerance::Recover);
        Ok(Input::new("", Some(Source { decoder, bytes_decoded: 0, max_bytes: options.max_bytes })))
    }

    fn new(text: &'a str, source: Option<Source<'a>>) -> Input<'a> {
        let (window_start, source) = (Position::START, source.map(Box::new));
        let (warnings, charge) = Default::default();
        Input { window: text.into(), position: 0, warnings, window_start, source, charge }
    }

    /// Counts lines and columns from `start` on.
    pub fn starting_at(self, start: Position) -> Input<'a> {
        Input { window_start: start, ..self }
    }

    /// How much of a stream has been decoded.
    pub fn bytes_read(&self) -> usize {
        self.source.as_ref().map_or(0, |source| source.bytes_decoded)
    }

    /// A part of the window, counted from the position.
    #[inline]
    pub fn text(&self, range: std::ops::Range<usize>) -> &str {
        &self.window[self.position + range.start..self.position + range.end]
    }

    /// What the window holds from the position on.
    #[inline]
    pub fn rest(&self) -> &[u8] {
        &self.window.as_bytes()[self.position..]
    }

    /// The distance to the first byte from `start` on that `find` picks, or else to the end of
    /// the input. Everything up to it is then in the window.
    #[inline]
    pub fn scan(
        &mut self,
        mut start: usize,
        find: impl Fn(&[u8]) -> Option<usize>,
    ) -> Result<usize> {
        loop {
            if let Some(found) = find(&self.rest()[start..]) {
                return Ok(start + found);
            }
            start = self.rest().len();
            if !self.refill()? {
                return Ok(start);
            }
        }
    }

    /// Brings `len` bytes into the window, if the input has them.
    pub fn look_ahead(&mut self, len: usize) -> Result<&[u8]> {
        while self.rest().len() < len && self.refill()? {}
        Ok(self.rest())
    }

    /// Drops what lies before the position and reads on. Returns false at the end of the input.
    #[cold]
    pub fn refill(&mut self) -> Result<bool> {
        let Some(source) = &mut self.source else { return Ok(false) };
        let window = self.window.to_mut();
        self.window_start = self.window_start.after(&window[..self.position]);
        window.drain(..std::mem::take(&mut self.position));
        source.decoder.note_bad_bytes(&mut self.warnings, window.len());
        self.warnings.locate(|offset| self.window_start.after(&window[..offset]));
        let chunk = source.decoder.next_chunk();
        let Some(chunk) = chunk.map_err(|error| error.located(self.window_start.after(window)))?
        else {
            return Ok(false);
        };
        source.bytes_decoded += chunk.len();
        check_size(source.bytes_decoded, source.max_bytes)?;
        self.charge.grow_to(window.len() + chunk.len())?;
        window.push_str(chunk);
        Ok(true)
    }

    /// Adds a warning at the position.
    #[cold]
    pub fn warn(&mut self, kind: Kind, describe: impl FnOnce() -> String) {
        self.warnings.add(kind, self.position, describe);
        self.locate_warnings();
    }

    pub fn locate_warnings(&mut self) {
        self.warnings.locate(|offset| self.window_start.after(&self.window[..offset]));
    }

    /// Says that `error` arose at the position.
    #[cold]
    pub fn locate(&self, error: Error) -> Error {
        error.located(self.window_start.after(&self.window[..self.position]))
    }

    /// The syntax error for what stands `offset` bytes ahead.
    #[cold]
    pub fn unexpected(&mut self, offset: usize, expected: &str) -> Error {
        self.position += offset;
        let found = match self.window[self.position..].chars().next() {
            Some(c) => format!("{c:?}"),
            None => "the end of the input".to_owned(),
        };
        self.locate(error!(FOJS0001, "expected {expected}, found {found}"))
    }
}

pub fn check_size(bytes: usize, max_bytes: Option<usize>) -> Result<()> {
    match max_bytes.filter(|max| bytes > *max) {
        Some(max) => {
            let message = format!("the JSON text is longer than the limit of {max} bytes");
            Err(Error::limit_reached(Limit::DocumentSize, message))
        }
        None => Ok(()),
    }
}
