//! A stream whose next bytes can be looked at before they are read.

use std::io::{self, BufRead, Read};

use xpath4_xdm::{Result, budget};

use crate::encoding::{read_failure, read_some};

pub struct Peek<'a> {
    reader: Box<dyn Read + 'a>,
    bytes: Vec<u8>,
    used: usize,
    has_ended: bool,
}

impl<'a> Peek<'a> {
    pub fn new(reader: impl Read + 'a) -> Peek<'a> {
        Peek { reader: Box::new(reader), bytes: Vec::new(), used: 0, has_ended: false }
    }

    /// The bytes that have been looked at and not yet read.
    pub fn held(&self) -> &[u8] {
        &self.bytes[self.used..]
    }

    /// Holds what one more read gives, up to `count` bytes. Returns false at the end of the input.
    pub fn hold_more(&mut self, count: usize) -> Result<bool> {
        self.bytes.drain(..std::mem::take(&mut self.used));
        self.has_ended = self.has_ended || !read_some(&mut self.reader, &mut self.bytes, count)?;
        Ok(!self.has_ended)
    }

    /// The next `count` bytes, or as many as there are.
    pub fn look_ahead(&mut self, count: usize) -> Result<&[u8]> {
        while self.held().len() < count && self.hold_more(4096)? {}
        Ok(&self.held()[..count.min(self.held().len())])
    }

    /// Whether `magic` comes next, in which `?` stands for any byte. Reading stops at the first
    /// byte that differs, so that a slow stream is not waited for.
    pub(super) fn starts_with(&mut self, magic: &[u8]) -> Result<bool> {
        for (index, &wanted) in magic.iter().enumerate() {
            match self.look_ahead(index + 1)?.get(index) {
                Some(&found) if found == wanted || wanted == b'?' => {}
                _ => return Ok(false),
            }
        }
        Ok(true)
    }

    /// Passes over zeros, and says whether anything else follows.
    pub fn skip_zeros(&mut self) -> Result<bool> {
        loop {
            let zeros =
                self.fill_buf().map_err(read_failure)?.iter().take_while(|&&it| it == 0).count();
            self.consume(zeros);
            if zeros == 0 {
                return Ok(!self.held().is_empty());
            }
        }
    }
}

impl Read for Peek<'_> {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        if self.held().is_empty() && !self.has_ended && target.len() >= 1024 {
            return self.reader.read(target);
        }
        let count = self.fill_buf()?.read(target)?;
        self.consume(count);
        Ok(count)
    }
}

/// An `io::Error` from this reader may wrap one of the engine's errors.
impl BufRead for Peek<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.held().is_empty() {
            // The budget is checked here, since a decompressor may take any amount of input before
            // it gives a byte.
            let count = (2 * self.bytes.len()).clamp(4 << 10, 32 << 10);
            budget::check().and_then(|()| self.hold_more(count)).map_err(io::Error::other)?;
        }
        Ok(self.held())
    }

    fn consume(&mut self, count: usize) {
        self.used += count;
    }
}
