//! The XML reader: XML 1.0 (fifth edition) and 1.1, with namespaces.
//!
//! A `window` holds a stretch of decoded text whose characters are already checked. The `reader`
//! feeds it, and the text of entities, to the `parser`, which recognizes markup; the `writer`
//! resolves names and fills the tree. Nothing recurses on the nesting of the input.
//!
//! Errors are `FODC0006` (not well-formed), `FODC0007` (not valid), `FODC0016` (an external
//! entity is needed and there is no loader), the loader's own, or a limit.

mod declaration;
mod dtd;
mod entities;
mod names;
mod options;
mod parser;
mod reader;
mod records;
mod scanner;
mod tags;
#[cfg(test)]
mod tests;
mod validator;
mod window;
mod writer;
mod xinclude;

use std::io::Read;

pub use declaration::detect_encoding;
pub use options::{Limits, Loaded, Loader, Options};
pub use records::Records;
use xpath4_xdm::{Node, Result};

use declaration::Role;
use reader::Reader;
use window::Window;

/// Reads a document without ever holding all of its bytes.
pub fn parse_reader(input: impl Read, options: &Options) -> Result<Node> {
    let window = Window::from_reader(input, options.encoding, Role::Document, options)?;
    parse(window, options.size_hint.unwrap_or(0), options)
}

pub fn parse_bytes(bytes: &[u8], options: &Options) -> Result<Node> {
    let window = Window::from_bytes(bytes, options.encoding, Role::Document, options)?;
    parse(window, bytes.len(), options)
}

/// Reads text that is already decoded, whatever encoding it declares.
pub fn parse_str(text: &str, options: &Options) -> Result<Node> {
    parse(Window::from_str(text, Role::Document, options)?, text.len(), options)
}

/// Reads an external parsed entity: any number of elements, with text between them.
pub fn parse_fragment(text: &str, options: &Options) -> Result<Node> {
    parse(Window::from_str(text, Role::Fragment, options)?, text.len(), options)
}

fn parse(window: Window, size: usize, options: &Options) -> Result<Node> {
    let document = Reader::new(window, size, options)?.into_document()?;
    if options.xinclude { xinclude::expand(document, options) } else { Ok(document) }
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
