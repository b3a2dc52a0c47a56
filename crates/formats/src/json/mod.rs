//! JSON: read into maps and arrays or into its XML representation, and written from the latter.
//!
//! `parser` checks the syntax of the `tokens` in a sliding window of `input`, and reports what it
//! finds to a handler. One handler builds `values`, in which like objects share their `shapes`; the
//! other is `to_xml`. `recovery` repairs what the parser refuses. `stream` and `lines` read inputs
//! that have many values. `from_xml` goes the other way.
//!
//! This module does not write maps and arrays, which is the job of `serialize`.

mod escapes;
mod from_xml;
mod input;
mod lines;
mod parser;
mod recovery;
mod shapes;
mod stream;
#[cfg(test)]
mod tests;
mod to_xml;
mod tokens;
mod values;

use std::io::Read;

pub use from_xml::{Layout, from_xml};
use input::Input;
pub use lines::{Lines, may_follow};
use parser::Parser;
use shapes::Shapes;
pub use stream::Stream;
use to_xml::XmlBuilder;
use values::ValueBuilder;
use xpath4_xdm::{Function, Node, Result, Value};

use crate::encoding::{Encoding, Source};
use crate::warnings::{Tolerance, Warnings};

/// The defaults are those of `fn:parse-json`.
#[derive(Clone, Default)]
pub struct Options {
    /// Accepts comments, trailing commas, unquoted keys, leading zeros and raw control characters.
    pub liberal: bool,
    pub duplicates: Duplicates,
    /// Keeps control characters, backslashes and invalid codepoints as escape sequences.
    pub escape: bool,
    /// Gives the text for an escape sequence that denotes no permitted character.
    pub fallback: Option<Function>,
    pub null: Value,
    pub number_format: NumberFormat,
    /// The encoding of bytes without a byte-order mark. The default is UTF-8, unless the first
    /// bytes look like UTF-16 or UTF-32.
    pub encoding: Option<Encoding>,
    pub tolerance: Tolerance,
    pub max_bytes: Option<usize>,
    pub max_depth: Option<usize>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Duplicates {
    Reject,
    #[default]
    UseFirst,
    /// This applies only when maps are built.
    UseLast,
    /// This applies only when XML is built.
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

/// Reads one value from a stream. Only one block of the input is held at a time, or one string if
/// that is longer.
pub fn parse_reader(reader: &mut dyn Read, options: &Options) -> Result<Value> {
    value_of(Input::from_reader(Box::new(reader), options)?, options)
}

/// Reads values that stand back to back as one sequence. An input without any value is an error,
/// unless `may_be_empty` is set.
pub fn read(
    source: Source,
    options: &Options,
    may_be_empty: bool,
    warnings: &mut Warnings,
) -> Result<Value> {
    let input = match source {
        Source::Text(text) => Input::from_text(text, options)?,
        Source::Bytes(bytes) => Input::from_reader(Box::new(bytes), options)?,
        Source::Stream(reader) => Input::from_reader(Box::new(reader), options)?,
    };
    let (mut parser, mut builder) =
        (Parser::new(input, options), ValueBuilder::new(options, Shapes::new()));
    let values = stream::read_all(&mut parser, &mut builder, may_be_empty)?;
    warnings.absorb(&mut parser.input.warnings);
    Ok(values)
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
