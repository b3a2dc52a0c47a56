//! The XML reader: XML 1.0 (fifth edition) and 1.1, with namespaces.
//!
//! Text flows through four stages, and nothing recurses on the nesting of the input:
//! - A `window` holds a stretch of decoded text. It reads the XML `declaration`, and checks the
//!   `characters`.
//! - The `reader` feeds that text, and the text of `entities`, to the parser.
//! - The `parser` recognizes markup with a `scanner`. Its parts are `tags`, `attribute_values`,
//!   `top_level` and the `dtd`.
//! - The `writer` resolves `names` and fills the tree, or a tree for each of the `records`.
//!
//! On request, `recovery` repairs what the parser refuses, the `validator` checks against the DTD,
//! and `xinclude` expands the finished tree. The reader knows nothing of XML Schema, and fetches
//! external resources only through the [`Loader`] that it is given.
//!
//! Errors are `FODC0006` (not well-formed), `FODC0007` (not valid), `FODC0016` (an external entity
//! is needed and there is no loader), the loader's own, or a limit.

mod attribute_values;
mod characters;
mod declaration;
mod dtd;
mod entities;
mod names;
mod options;
mod parser;
mod reader;
mod records;
mod recovery;
mod scanner;
mod tags;
#[cfg(test)]
mod tests;
mod top_level;
mod validator;
mod window;
mod writer;
mod xinclude;

use std::borrow::Cow;
use std::io::Read;

pub use declaration::detect_encoding;
pub use options::{Limits, Loaded, Loader, Options};
pub use records::{Gap, Piece, Records};
pub use recovery::UNDECLARED_NAMESPACE;
use xpath4_xdm::{Node, Result};

use declaration::Role;
use reader::Reader;
use window::Window;

use crate::encoding::Source;
use crate::warnings::Warnings;

/// Reads a document. There are `warnings` only if the options are tolerant.
pub fn read(source: Source, options: &Options, warnings: &mut Warnings) -> Result<Node> {
    let (encoding, role) = (options.encoding, Role::Document);
    let (window, size) = match source {
        Source::Text(text) => (Window::from_str(text, role, options)?, text.len()),
        Source::Bytes(bytes) => (Window::from_bytes(bytes, encoding, role, options)?, bytes.len()),
        Source::Stream(input) => {
            (Window::from_reader(input, encoding, role, options)?, options.size_hint.unwrap_or(0))
        }
    };
    parse(window, size, options, warnings)
}

pub fn parse_reader(mut input: impl Read, options: &Options) -> Result<Node> {
    read(Source::Stream(&mut input), options, &mut Warnings::default())
}

pub fn parse_bytes(bytes: &[u8], options: &Options) -> Result<Node> {
    read(Source::Bytes(bytes), options, &mut Warnings::default())
}

pub fn parse_str(text: &str, options: &Options) -> Result<Node> {
    read(Source::Text(text), options, &mut Warnings::default())
}

/// Reads an external parsed entity: any number of elements, with text between them.
pub fn parse_fragment(text: &str, options: &Options) -> Result<Node> {
    let window = Window::from_str(text, Role::Fragment, options)?;
    parse(window, text.len(), options, &mut Warnings::default())
}

fn parse(window: Window, size: usize, options: &Options, warnings: &mut Warnings) -> Result<Node> {
    let document = Reader::new(window, size, options)?.into_document(warnings)?;
    if options.xinclude { xinclude::expand(document, options) } else { Ok(document) }
}

/// Adds spaces to make `text` fit for a comment of the data model, which has no two hyphens in a
/// row and none at its end.
pub fn comment_text(text: &str) -> Cow<'_, str> {
    if !text.contains("--") && !text.ends_with('-') {
        return text.into();
    }
    let spaced = text.replace("--", "- -").replace("--", "- -");
    if spaced.ends_with('-') { spaced + " " } else { spaced }.into()
}

/// Returns the error for input that is not well-formed.
macro_rules! malformed {
    ($($message:tt)+) => { xpath4_xdm::bail!(FODC0006, $($message)+) };
}

/// Returns the error for a document that breaks the rules of its DTD, unless `$holds`.
macro_rules! valid_if {
    ($holds:expr, $($message:tt)+) => {
        match $holds {
            true => {}
            false => xpath4_xdm::bail!(FODC0007, $($message)+),
        }
    };
}

use {malformed, valid_if};
