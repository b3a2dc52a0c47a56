//! Invisible XML, which parses any text with a grammar that the user gives.
//!
//! A grammar's text is parsed with the built-in `notation` into its XML form, which `lower` turns
//! into plain `rules` over sets of `characters`. `analysis` makes the parser's tables of those. For
//! an input, `earley` fills a chart, from which `derivation` reads one parse and `output` makes a
//! document. Nothing recurses on the size of the input.
//!
//! This module does not use the XML reader: a grammar in XML form arrives as a tree.

mod analysis;
mod characters;
mod derivation;
mod earley;
mod lower;
mod notation;
mod output;
mod rules;
#[cfg(test)]
mod tests;

use xpath4_xdm::{Error, Node, NodeKind, Result, bail};

use crate::encoding::normalize_newlines;
use analysis::Tables;
use rules::Rules;

pub const NAMESPACE: &str = "http://invisiblexml.org/NS";

/// A grammar that is not valid is the error `FOIX0001`.
pub struct Grammar {
    tables: Tables,
    /// Whether the grammar asks for a version of the notation that is not known.
    has_other_version: bool,
}

impl Grammar {
    /// The grammar of grammars.
    pub fn of_notation() -> Result<Grammar> {
        Grammar::new(notation::rules(), false)
    }

    pub fn from_text(text: &str) -> Result<Grammar> {
        let document = Grammar::of_notation()?.parse(text);
        Grammar::from_xml(&document.map_err(|error| error.recode("FOIX0001").context("grammar"))?)
    }

    /// Reads a grammar in its XML form, given as an `ixml` element or its document.
    pub fn from_xml(node: &Node) -> Result<Grammar> {
        let root = match node.kind() {
            NodeKind::Document => node.children().find(|child| child.kind() == NodeKind::Element),
            _ => Some(node.clone()),
        };
        let Some(root) = root.filter(|root| root.name().is_some_and(|name| name.is("", "ixml")))
        else {
            bail!(FOIX0001, "expected a grammar whose outermost element is <ixml>");
        };
        let (rules, version) = lower::lower(&root)?;
        Grammar::new(rules, !matches!(version.as_deref(), None | Some("1.0" | "1.1")))
    }

    fn new(rules: Rules, has_other_version: bool) -> Result<Grammar> {
        Ok(Grammar { tables: Tables::new(rules)?, has_other_version })
    }

    pub fn table_bytes(&self) -> usize {
        self.tables.charge.bytes()
    }

    /// The error is `FOIX0002` if the input does not match, or its parse is not well-formed XML.
    pub fn parse(&self, input: &str) -> Result<Node> {
        let input = normalize_newlines(input.strip_prefix('\u{FEFF}').unwrap_or(input))?;
        let (chart, root) = earley::parse(&self.tables, &input)?;
        output::document(self, &derivation::read(chart, root)?)
    }

    /// Like [`Grammar::parse`], but describes a failure in a document. Limits are still errors.
    pub fn parse_or_describe(&self, input: &str) -> Result<Node> {
        self.parse(input).or_else(|error: Error| match error.limit() {
            Some(_) => Err(error),
            None => output::failure(self, &error),
        })
    }
}
