//! JSON: read into maps and arrays or into its XML representation, and written from the latter.
//!
//! `parser` checks the syntax of a sliding window of `input` and reports what it finds to a
//! handler, `values` or `to_xml`.

mod escapes;
mod from_xml;
mod input;
mod parser;
mod shapes;
#[cfg(test)]
mod tests;
mod to_xml;
mod tokens;
mod values;

use std::io::Read;

pub use from_xml::{Layout, from_xml};
use input::Input;
use parser::Parser;
use shapes::Shapes;
use to_xml::XmlBuilder;
use values::ValueBuilder;
use xpath4_xdm::{Function, Node, Result, SequenceBuilder, Value};

use crate::encoding::Encoding;

/// The defaults are those of `fn:parse-json`.
#[derive(Clone, Default)]
pub struct Options {
    /// Accepts comments, trailing commas, unquoted keys, leading zeros and raw control characters.
    pub liberal: bool,
    pub duplicates: Duplicates,
    /// Keeps control characters, backslashes and what is no character as escape sequences.
    pub escape: bool,
    /// Gives the text for an escape sequence that denotes no permitted character.
    pub fallback: Option<Function>,
    pub null: Value,
    pub number_format: NumberFormat,
    /// The encoding of bytes without a byte-order mark. Absent: UTF-8 or, by its look, UTF-16 or UTF-32.
    pub encoding: Option<Encoding>,
    pub max_bytes: Option<usize>,
    pub max_depth: Option<usize>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Duplicates {
    Reject,
    #[default]
    UseFirst,
    /// Only for maps.
    UseLast,
    /// Only for XML.
    Retain,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum NumberFormat {
    #[default]
    Double,
    Decimal,
    /// An integer or a decimal, unless the number has an exponent.
    Adaptive,
}

pub fn parse_str(text: &str, options: &Options) -> Result<Value> {
    value_of(Input::from_text(text, options)?, options)
}

/// Holds only a block of the input at a time, or its longest string.
pub fn parse_reader(reader: &mut dyn Read, options: &Options) -> Result<Value> {
    value_of(Input::from_reader(reader, options)?, options)
}

/// JSON Lines: the sequence of the values, each of which starts on a line of its own.
pub fn parse_lines(reader: &mut dyn Read, options: &Options) -> Result<Value> {
    let mut parser = Parser::new(Input::from_reader(reader, options)?, options);
    let (mut builder, mut values) =
        (ValueBuilder::new(options, Shapes::new()), SequenceBuilder::new());
    while !parser.is_at_end()? {
        parser.value(&mut builder)?;
        parser.end_of_line()?;
        values.extend(builder.take())?;
    }
    Ok(values.finish())
}

/// Reads texts of one kind, such as the lines of a log. Their objects share their lists of keys.
#[derive(Default)]
pub struct Series {
    shapes: Option<Shapes>,
}

impl Series {
    /// Gives what [`parse_str`] does.
    pub fn parse(&mut self, text: &str, options: &Options) -> Result<Value> {
        let shapes = self.shapes.take().unwrap_or_else(Shapes::new);
        let mut builder = ValueBuilder::new(options, shapes);
        Parser::new(Input::from_text(text, options)?, options).document(&mut builder)?;
        let value = builder.take();
        self.shapes = Some(builder.into_shapes()).filter(Shapes::are_few);
        Ok(value)
    }
}

/// The document that `fn:json-to-xml` returns.
pub fn to_xml(text: &str, base_uri: Option<&str>, options: &Options) -> Result<Node> {
    let mut builder = XmlBuilder::new(base_uri, options)?;
    Parser::new(Input::from_text(text, options)?, options).document(&mut builder)?;
    builder.finish()
}

fn value_of(input: Input, options: &Options) -> Result<Value> {
    let mut builder = ValueBuilder::new(options, Shapes::new());
    Parser::new(input, options).document(&mut builder)?;
    Ok(builder.take())
}
