//! JSON Lines, in which a fault costs only its own line.
//!
//! A line may hold several values, and a value may go on over several lines.

use std::collections::VecDeque;
use std::io::Read;
use std::ops::Range;

use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::{Item, List, Result, Value};

use super::Options;
use super::input::{Input, check_size};
use super::parser::Parser;
use super::shapes::Shapes;
use super::values::ValueBuilder;
use crate::encoding::{Decoder, Position};
use crate::warnings::{Tolerance, Warnings};

pub struct Lines<'a> {
    decoder: Decoder<Box<dyn Read + 'a>>,
    is_exhausted: bool,
    options: Options,
    splits_arrays: bool,
    text: String,
    /// The offsets in `text` at which bytes could not be decoded.
    bad_bytes: VecDeque<usize>,
    /// Where the next line starts in `text`, and its number.
    position: usize,
    next_line: usize,
    /// The line on which the latest value starts.
    line: usize,
    /// The lines before this one have already been tried as parts of one value. Trying again from
    /// each of them would take quadratic time.
    tried_until: usize,
    /// The further values of the latest line, last first.
    waiting: List<Value>,
    shapes: Option<Shapes>,
    warnings: Warnings,
    charge: Charge,
}

impl<'a> Lines<'a> {
    /// With `splits_arrays`, an outermost array gives its members instead of itself.
    pub fn new(reader: impl Read + 'a, options: Options, splits_arrays: bool) -> Result<Lines<'a>> {
        let reader: Box<dyn Read> = Box::new(reader);
        Ok(Lines {
            decoder: Decoder::guessing(reader, options.encoding)?.prompt().replacing(true),
            is_exhausted: false,
            options,
            splits_arrays,
            text: String::new(),
            bad_bytes: VecDeque::new(),
            position: 0,
            next_line: 1,
            line: 0,
            tried_until: 0,
            waiting: List::new(),
            shapes: None,
            warnings: Warnings::default(),
            charge: Charge::default(),
        })
    }

    /// The line on which the latest value starts.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The warnings that the caller has not yet taken.
    pub fn warnings(&mut self) -> &mut Warnings {
        &mut self.warnings
    }

    /// Reads the next value. After an error in the JSON, reading can go on with the next line, but
    /// any other error ends the input.
    pub fn next_value(&mut self) -> Result<Option<Value>> {
        loop {
            if let Some(value) = self.waiting.pop() {
                return Ok(Some(value));
            }
            budget::tick()?;
            self.line = self.next_line;
            let length = self.line_length(0)?;
            if length == 0 {
                return Ok(None);
            }
            if let Err(error) = self.read_line(length) {
                self.waiting.clear();
                return Err(error);
            }
        }
    }

    /// Reads the values of the next line, which has `length` bytes, and moves past them.
    ///
    /// The line is first parsed alone and without repairs. If that fails, it may start a value of
    /// several lines, so it is parsed again with those, and with the tolerance of the options.
    fn read_line(&mut self, length: usize) -> Result<()> {
        let outcome = self.parse(length, self.options.tolerance.min(Tolerance::Ordinary));
        let is_faulty = outcome.as_ref().is_err_and(|error| error.limit().is_none());
        if !is_faulty {
            self.pass(length, 1);
            return outcome;
        }
        let (mut length, mut lines) = (length, 1);
        if self.line >= self.tried_until {
            let (extent, is_closed) = self.extent_of_value(length)?;
            self.tried_until = self.line + extent.1;
            // An indented value that the end of the input cuts short is taken as far as it goes.
            if is_closed || self.line_length(extent.0)? == 0 && self.is_indented(length) {
                (length, lines) = extent;
            }
        }
        let outcome = self.parse(length, self.options.tolerance);
        self.pass(length, lines);
        outcome
    }

    fn is_indented(&self, offset: usize) -> bool {
        self.text[self.position + offset..].starts_with([' ', '\t'])
    }

    /// Finds the lines that may belong to the value that starts on the next line. Returns their
    /// length in bytes and their number, and whether the value's brackets close within them.
    fn extent_of_value(&mut self, first_length: usize) -> Result<((usize, usize), bool)> {
        let (mut line, mut lines, mut depth, mut last) = (0..first_length, 1, 0, b' ');
        loop {
            budget::spend(1 + line.len() / 16)?;
            let text = self.part(line.clone()).trim_ascii_end();
            let Some(deeper) = depth_after(text, depth) else {
                return Ok(((line.end, lines), false));
            };
            (depth, last) = (deeper, text.bytes().last().unwrap_or(last));
            if depth == 0 {
                return Ok(((line.end, lines), true));
            }
            let next = line.end..line.end + self.line_length(line.end)?;
            if next.is_empty() || !may_follow(last, self.part(next.clone())) {
                return Ok(((line.end, lines), false));
            }
            (line, lines) = (next, lines + 1);
        }
    }

    /// Puts the values of the next `length` bytes into `waiting`.
    fn parse(&mut self, length: usize, tolerance: Tolerance) -> Result<()> {
        self.waiting.clear();
        let text = self.text[self.position..][..length].trim_ascii_end();
        let start = Position { line: self.line, column: 1 };
        let mut input = Input::from_text(text, &self.options)?.starting_at(start);
        let bad_bytes = self.bad_bytes.iter().map(|offset| offset - self.position);
        for offset in bad_bytes.take_while(|&offset| offset < length) {
            if tolerance != Tolerance::Recover {
                return Err(self.decoder.bad_bytes().located(start.after(&text[..offset])));
            }
            self.decoder.note_replacement(&mut input.warnings, offset);
            input.warnings.locate(|offset| start.after(&text[..offset]));
        }
        let mut parser = Parser::new(input, &self.options);
        parser.tolerance = tolerance;
        let mut builder =
            ValueBuilder::new(&self.options, self.shapes.take().unwrap_or_else(Shapes::new));
        while !parser.is_at_end()? {
            parser.value_of_stream(&mut builder)?;
            let value = builder.take();
            match value.as_item().and_then(Item::as_array).filter(|_| self.splits_arrays) {
                Some(array) => {
                    array.iter().try_for_each(|member| self.waiting.push(member.clone()))?
                }
                None => self.waiting.push(value)?,
            }
        }
        self.waiting.reverse();
        self.shapes = Some(builder.into_shapes()).filter(Shapes::are_few);
        self.warnings.absorb(&mut parser.input.warnings);
        Ok(())
    }

    fn part(&self, range: Range<usize>) -> &str {
        &self.text[self.position..][range]
    }

    fn pass(&mut self, length: usize, lines: usize) {
        (self.position, self.next_line) = (self.position + length, self.next_line + lines);
        while self.bad_bytes.pop_front_if(|offset| *offset < self.position).is_some() {}
    }

    /// The length of the line that starts `offset` bytes ahead, which is read into `text` if need
    /// be. It is zero at the end of the input.
    fn line_length(&mut self, offset: usize) -> Result<usize> {
        let mut searched = offset;
        loop {
            let rest = &self.text.as_bytes()[self.position..];
            match memchr::memchr(b'\n', &rest[searched..]) {
                Some(found) => return Ok(searched + found + 1 - offset),
                None if self.is_exhausted => return Ok(rest.len() - offset),
                None => searched = rest.len(),
            }
            if let Err(error) = self.refill() {
                let start = Position { line: self.line, column: 1 };
                let place = start.after(&self.text[self.position..]);
                (self.position, self.is_exhausted) = (self.text.len(), true);
                return Err(error.located(place));
            }
        }
    }

    fn refill(&mut self) -> Result<()> {
        if self.position > 0 {
            self.bad_bytes.iter_mut().for_each(|offset| *offset -= self.position);
            self.text.drain(..std::mem::take(&mut self.position));
        }
        check_size(self.text.len(), self.options.max_bytes)?;
        self.charge.grow_to(self.text.len() + self.bad_bytes.len() * size_of::<usize>())?;
        budget::check()?;
        if self.decoder.is_at_bad_bytes() {
            self.bad_bytes.push_back(self.text.len());
        }
        match self.decoder.next_chunk()? {
            Some(chunk) => self.text.push_str(chunk),
            None => self.is_exhausted = true,
        }
        Ok(())
    }
}

/// How many brackets are open after a line, or `None` if the line ends within a string or closes
/// too many.
fn depth_after(line: &str, mut depth: usize) -> Option<usize> {
    let mut bytes = line.bytes();
    while let Some(byte) = bytes.next() {
        match byte {
            b'[' | b'{' => depth += 1,
            b']' | b'}' => depth = depth.checked_sub(1)?,
            b'"' => {
                while bytes.find(|byte| b"\"\\".contains(byte))? == b'\\' {
                    bytes.next();
                }
            }
            _ => {}
        }
    }
    Some(depth)
}

/// Whether the grammar lets `line` go on with a value whose text so far ends in `last`.
pub fn may_follow(last: u8, line: &str) -> bool {
    let first = line.trim_ascii_start().bytes().next();
    b",:[".contains(&last)
        || first.is_none_or(|first| b",:]}".contains(&first) || last == b'{' && first == b'"')
}
