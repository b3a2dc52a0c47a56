//! JSON values back to back, or the members of arrays, read one at a time.

use std::io::Read;

use xpath4_xdm::{Result, SequenceBuilder, Value};

use super::Options;
use super::input::Input;
use super::parser::Parser;
use super::shapes::Shapes;
use super::values::ValueBuilder;
use crate::warnings::Warnings;

/// Reads all the values of a text as one sequence. A text without any value is an error, unless
/// `may_be_empty` is set.
pub(super) fn read_all(
    parser: &mut Parser,
    builder: &mut ValueBuilder,
    may_be_empty: bool,
) -> Result<Value> {
    if may_be_empty && parser.is_at_end()? {
        return Ok(Value::Empty);
    }
    parser.value_of_stream(builder)?;
    if parser.is_at_end()? {
        return Ok(builder.take());
    }
    let mut values = SequenceBuilder::new();
    loop {
        values.extend(builder.take())?;
        if parser.is_at_end()? {
            return Ok(values.finish());
        }
        parser.value_of_stream(builder)?;
    }
}

/// Reads the values of an input of any size, one at a time. Any error ends the stream.
pub struct Stream<'a> {
    /// This is `None` once the input has ended or failed.
    input: Option<Input<'a>>,
    options: Options,
    shapes: Option<Shapes>,
    splits_arrays: bool,
    place: Place,
    warnings: Warnings,
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Start,
    AfterValue,
    AfterBracket,
    AfterMember,
}

impl<'a> Stream<'a> {
    /// With `splits_arrays`, an outermost array gives its members instead of itself.
    pub fn new(
        reader: impl Read + 'a,
        options: Options,
        splits_arrays: bool,
    ) -> Result<Stream<'a>> {
        let input = Some(Input::from_reader(Box::new(reader), &options)?);
        let (shapes, warnings) = Default::default();
        Ok(Stream { input, options, shapes, splits_arrays, place: Place::Start, warnings })
    }

    /// The warnings that the caller has not yet taken.
    pub fn warnings(&mut self) -> &mut Warnings {
        &mut self.warnings
    }

    /// Whether it is known that no value follows.
    pub fn has_ended(&self) -> bool {
        self.input.is_none()
    }

    pub fn next_value(&mut self) -> Result<Option<Value>> {
        /// After a value of this size, the stream looks ahead to see whether it was the last. A
        /// smaller value is given out at once, since the next bytes may be long in coming.
        const LARGE_VALUE: usize = 1 << 20;
        let Some(input) = self.input.take() else { return Ok(None) };
        let before = input.bytes_read();
        let mut parser = Parser::new(input, &self.options);
        let mut builder =
            ValueBuilder::new(&self.options, self.shapes.take().unwrap_or_else(Shapes::new));
        let found = read_next(&mut parser, &mut builder, &mut self.place, self.splits_arrays);
        let is_large =
            self.place == Place::AfterValue && parser.input.bytes_read() - before > LARGE_VALUE;
        let is_last = if is_large && found.is_ok() { parser.is_at_end() } else { Ok(false) };
        self.warnings.absorb(&mut parser.input.warnings);
        let is_last = is_last?;
        if !found? {
            return Ok(None);
        }
        let value = builder.take();
        self.shapes = Some(builder.into_shapes()).filter(Shapes::are_few);
        self.input = Some(parser.input).filter(|_| !is_last);
        Ok(Some(value))
    }
}

/// Reads the next value into `builder`, and says whether there was one.
fn read_next(
    parser: &mut Parser,
    builder: &mut ValueBuilder,
    place: &mut Place,
    splits_arrays: bool,
) -> Result<bool> {
    loop {
        match *place {
            Place::AfterValue if parser.is_at_end()? => return Ok(false),
            Place::Start | Place::AfterValue if splits_arrays && parser.enter_array()? => {
                *place = Place::AfterBracket;
            }
            Place::Start | Place::AfterValue => {
                *place = Place::AfterValue;
                return parser.value_of_stream(builder).map(|()| true);
            }
            within if parser.has_member(b']', within == Place::AfterBracket)? => {
                *place = Place::AfterMember;
                return parser.value(builder).map(|()| true);
            }
            _ => *place = Place::AfterValue,
        }
    }
}
