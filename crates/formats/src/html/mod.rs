//! HTML as a browser reads it, with scripting off. "The standard" here is the WHATWG's HTML
//! standard.
//!
//! The `tokenizer` feeds tree `construction`. That moves nodes about, so it fills a linked `dom`,
//! which `convert` then writes out in document order, with the names that `xml_names` gives. Until
//! then, all text stays in the `page`, each of the `names` is an index, and the rules tell elements
//! apart by their `kind`. `charset` chooses the encoding.
//!
//! Errors are `FODC0011` or a limit. This module fetches nothing that a page refers to, and does
//! not know how HTML is serialized.

mod charset;
mod construction;
mod convert;
mod dom;
mod kind;
mod lines;
mod names;
mod page;
#[cfg(test)]
mod tests;
mod tokenizer;
mod xml_names;

use std::borrow::Cow;

use xpath4_xdm::name::namespace;
use xpath4_xdm::{Node, Result, bail, budget, text};

use crate::encoding::{Encoding, Position, decode_exactly, decode_lossily, normalize_newlines};
use crate::warnings::{Tolerance, Warnings};
use crate::xml;
use construction::Construction;
use lines::Lines;

#[derive(Clone, Debug)]
pub struct Options {
    pub base_uri: Option<String>,
    pub document_uri: Option<String>,
    /// Takes the place of the declared encoding. A byte-order mark still decides.
    pub encoding: Option<Encoding>,
    /// Refuses what a browser would repair.
    pub fail_on_error: bool,
    /// Records the line on which each start tag ends. The column is given as 1.
    pub line_numbers: bool,
    /// Unless this is strict, the reader gives warnings, and follows the author's intent where a
    /// browser would lose data.
    pub tolerance: Tolerance,
    pub max_size: usize,
    /// The depth is limited because each tag may take time in proportion to it.
    pub max_depth: usize,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            base_uri: None,
            document_uri: None,
            encoding: None,
            fail_on_error: false,
            line_numbers: false,
            tolerance: Tolerance::Strict,
            max_size: usize::MAX,
            max_depth: 20_000,
        }
    }
}

pub fn parse_bytes(bytes: &[u8], options: &Options) -> Result<Node> {
    read_bytes(bytes, options, &mut Warnings::default())
}

pub fn parse_str(text: &str, options: &Options) -> Result<Node> {
    read_str(text, options, &mut Warnings::default())
}

/// The encoding comes from the first of: a byte-order mark, the options, a `meta` element, an
/// XML declaration. Without any it is UTF-8 if the bytes allow that, or else windows-1252.
pub fn read_bytes(bytes: &[u8], options: &Options, warnings: &mut Warnings) -> Result<Node> {
    options.limits().check_size(bytes.len())?;
    let (marked, mark_length) = Encoding::from_bom(bytes).unzip();
    let bytes = &bytes[mark_length.unwrap_or(0)..];
    let certain = marked.or(options.encoding.map(charset::as_on_the_web));
    let certain = certain.or(Encoding::from_zeros(bytes));
    let mut encoding = certain.unwrap_or_else(|| charset::guess(bytes));
    let mut is_tentative = certain.is_none();
    loop {
        let text = if options.encoding.is_some() || options.fail_on_error {
            decode_exactly(bytes, encoding).map_err(|error| error.recode("FODC0011"))?
        } else {
            decode_lossily(bytes, encoding)?
        };
        match parse(&text, is_tentative.then_some(encoding), options, warnings)? {
            Outcome::Document(document) => {
                if options.tolerance != Tolerance::Strict
                    && options.encoding.is_none()
                    && matches!(text, Cow::Owned(_))
                {
                    charset::check(bytes, &text, encoding, warnings)?;
                }
                return Ok(document);
            }
            Outcome::Declares(declared) => (encoding, is_tentative) = (declared, false),
        }
    }
}

/// Reads text that is already decoded, whatever encoding it declares.
pub fn read_str(text: &str, options: &Options, warnings: &mut Warnings) -> Result<Node> {
    options.limits().check_size(text.len())?;
    match parse(text.strip_prefix('\u{FEFF}').unwrap_or(text), None, options, warnings)? {
        Outcome::Document(document) => Ok(document),
        Outcome::Declares(_) => unreachable!("only a tentative encoding is revised"),
    }
}

enum Outcome {
    Document(Node),
    /// The page names another encoding than the tentative one, and must be decoded again.
    Declares(Encoding),
}

fn parse(
    text: &str,
    tentative: Option<Encoding>,
    options: &Options,
    warnings: &mut Warnings,
) -> Result<Outcome> {
    if let Some(document) = parse_xhtml(text, options)? {
        return Ok(Outcome::Document(document));
    }
    check_size(text.len())?;
    let text = normalize_newlines(text)?;
    let mut construction = Construction::new(&text);
    if let Some(declared) = construction.run(tentative, options)? {
        return Ok(Outcome::Declares(declared));
    }
    if options.fail_on_error {
        check_characters(&text)?;
    }
    construction.warnings.locate(|offset| Position::START.after(&text[..offset]));
    warnings.absorb(&mut construction.warnings);
    let base = construction.base.take();
    convert::to_tree(&construction.dom, construction.page(), base, options).map(Outcome::Document)
}

fn check_characters(page: &str) -> Result<()> {
    let mut offset = 0;
    for piece in text::pieces(page) {
        budget::spend(piece.len() / 16)?;
        if let Some((at, c)) = piece.char_indices().find(|(_, c)| tokenizer::is_discouraged(*c)) {
            let line = Lines::new(page).at(offset + at);
            bail!(FODC0011, "line {line}: found the character U+{:04X}", u32::from(c));
        }
        offset += piece.len();
    }
    Ok(())
}

/// Refuses a size that is too large for offsets into a page and indexes of nodes, which have 31
/// bits.
#[inline]
fn check_size(size: usize) -> Result<()> {
    const MAX_SIZE: usize = 1 << 30;
    if size <= MAX_SIZE {
        return Ok(());
    }
    xml::Limits { max_size: MAX_SIZE, ..xml::Limits::default() }.check_size(size)
}

/// Well-formed XHTML with an XML declaration is read as XML: as HTML, a `<title/>` or
/// `<script/>` would swallow the rest of the page.
fn parse_xhtml(text: &str, options: &Options) -> Result<Option<Node>> {
    if !text.starts_with("<?xml ") {
        return Ok(None);
    }
    let options = xml::Options {
        base_uri: options.base_uri.clone(),
        document_uri: options.document_uri.clone(),
        line_numbers: options.line_numbers,
        limits: options.limits(),
        is_html: true,
        // The ordinary tolerance lets a page use the entities of HTML. Its warnings about them are
        // dropped.
        tolerance: options.tolerance.min(Tolerance::Ordinary),
        ..xml::Options::default()
    };
    let is_html = |node: Node| node.name().is_some_and(|name| name.is(namespace::XHTML, "html"));
    match xml::parse_str(text, &options) {
        Err(error) if error.limit().is_some() => Err(error),
        outcome => Ok(outcome.ok().filter(|document| document.children().any(is_html))),
    }
}

impl Options {
    fn limits(&self) -> xml::Limits {
        xml::Limits { max_size: self.max_size, max_depth: self.max_depth, ..Default::default() }
    }
}
