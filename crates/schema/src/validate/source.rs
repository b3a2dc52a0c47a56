//! A tree as the validator reads it: each of its names is looked up in the schema only once.

use std::cell::Cell;
use std::ops::Range;

use xpath4_xdm::Tree;

use crate::Schema;
use crate::content::{Name, Symbol, Symbols};

pub struct Source<'t> {
    pub tree: &'t Tree,
    symbols: &'t Symbols,
    /// The symbol of each name of the tree, once it has been looked up.
    known: Vec<Cell<Option<Symbol>>>,
}

/// The start tag of an element.
pub struct Tag<'t> {
    pub source: &'t Source<'t>,
    pub id: u32,
    pub name: Name<'t>,
    pub attributes: Range<u32>,
}

impl<'t> Source<'t> {
    pub fn new(schema: &'t Schema, tree: &'t Tree) -> Source<'t> {
        let known = vec![Cell::new(None); tree.names().len()];
        Source { tree, symbols: &schema.0.models.symbols, known }
    }

    /// The name of an element or an attribute.
    #[inline]
    pub fn name(&self, id: u32) -> Name<'t> {
        let index = self.tree.name_index(id);
        let (full, known) = (&self.tree.names()[index], &self.known[index]);
        let symbol = known.get().unwrap_or_else(|| self.symbols.of(full));
        known.set(Some(symbol));
        Name { symbol, full }
    }

    #[inline]
    pub fn tag(&'t self, id: u32) -> Tag<'t> {
        Tag { source: self, id, name: self.name(id), attributes: self.tree.attributes(id) }
    }
}

impl<'t> Tag<'t> {
    #[inline]
    pub fn attribute(&self, symbol: Symbol) -> Option<(Name<'t>, &'t str)> {
        let id = self.attributes.clone().find(|&id| self.source.name(id).symbol == symbol)?;
        Some((self.source.name(id), self.source.tree.text(id)))
    }
}
