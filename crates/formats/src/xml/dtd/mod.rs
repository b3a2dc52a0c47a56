//! Document type definitions.
//!
//! A `DtdParser` reads `tokens` across parameter entities, and fills a [`Dtd`] from the
//! `declarations`, among which lists of `attributes` and each content `model` have their own files.
//! Nothing here sees the document's elements: the parser and the validator apply the DTD to them.

mod attributes;
mod declarations;
mod model;
mod tokens;

use std::rc::Rc;

pub use attributes::{AttributeType, ValueType};
use foldhash::{HashMap, HashSet};
pub use model::ContentModel;
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::{Result, sort};

use super::entities::{Entity, Expander};
use super::malformed;
use super::scanner::Scanner;
use tokens::DtdParser;

#[derive(Default)]
pub struct Dtd {
    pub root: String,
    pub entities: HashMap<String, Rc<Entity>>,
    pub elements: HashMap<String, ElementType>,
    pub notations: HashSet<String>,
    /// Whether there is an external subset or a reference to a parameter entity.
    pub has_outside_part: bool,
    /// The first external part that was passed over.
    pub unread: Option<String>,
    /// Pays for all the declarations that are kept.
    charge: Charge,
}

#[derive(Default)]
pub struct ElementType {
    /// This is `None` if the element has no declaration of its own, or the document is not being
    /// validated.
    pub content: Option<Rc<ContentModel>>,
    pub is_declared_outside: bool,
    pub attributes: Vec<AttributeType>,
    pub attribute_places: HashMap<String, usize>,
}

impl Dtd {
    /// The names of the unparsed entities, sorted.
    pub fn unparsed_entities(&self) -> Result<Vec<String>> {
        let unparsed = self.entities.iter().filter(|(_, entity)| entity.notation.is_some());
        let mut names: Vec<_> = unparsed.map(|(name, _)| name).collect();
        sort::sort_by(&mut names, Ord::cmp)?;
        Ok(names.into_iter().cloned().collect())
    }
}

/// Reads a DOCTYPE and, if there is a loader, the external parts that it names.
pub fn read(scanner: &mut Scanner, expander: &mut Expander) -> Result<Dtd> {
    let rest = scanner.rest();
    let Some(length) = budget::guarded(|| extent(rest))? else {
        malformed!("the DOCTYPE is not closed")
    };
    // The parser reads a copy.
    let mut charge = Charge::default();
    charge.grow_to(length)?;
    let mut parser = DtdParser::new(&rest[..length], expander);
    let outcome = parser.doctype().map_err(|error| parser.locate(error));
    scanner.position += parser.position_in_document();
    outcome.map(|()| parser.dtd)
}

/// The length of the DOCTYPE that `text` starts with, unless it is cut short.
pub fn extent(text: &str) -> Option<usize> {
    let mut scanner = Scanner::new(text, 0);
    let mut is_in_subset = false;
    while budget::may_go_on(1) {
        let skipped = [("\"", "\""), ("'", "'"), ("<!--", "-->"), ("<?", "?>")];
        if let Some((_, end)) = skipped.iter().find(|(start, _)| scanner.eat(start)) {
            scanner.take_through(end, "").ok()?;
            continue;
        }
        match scanner.peek()? {
            b'[' => is_in_subset = true,
            b']' => is_in_subset = false,
            b'>' if !is_in_subset => return Some(scanner.position + 1),
            _ => {}
        }
        scanner.position += 1;
    }
    None
}
