//! The documents of a schema, kept so that a larger schema can be made without reading them again.

use std::cell::RefCell;

use foldhash::HashMap;
use xpath4_xdm::{Node, Result};

use crate::{Finder, Reference};

/// The namespace, the location and the base URI of a reference.
type Key = (String, Option<String>, Option<String>);

#[derive(Clone, Default)]
pub struct Sources {
    /// The documents that the host gave, as opposed to those that were found through references.
    pub roots: Vec<Node>,
    found: HashMap<Key, Node>,
}

/// Looks among the documents that are known before it asks `finder`.
pub struct Recall<'a> {
    found: RefCell<HashMap<Key, Node>>,
    finder: &'a dyn Finder,
}

impl<'a> Recall<'a> {
    pub fn new(known: &Sources, finder: &'a dyn Finder) -> Recall<'a> {
        Recall { found: known.found.clone().into(), finder }
    }

    pub fn into_sources(self, roots: Vec<Node>) -> Sources {
        Sources { roots, found: self.found.into_inner() }
    }
}

impl Finder for Recall<'_> {
    fn find(&self, reference: &Reference) -> Result<Option<Node>> {
        let [location, base_uri] =
            [reference.location, reference.base_uri].map(|text| text.map(str::to_owned));
        let key = (reference.namespace.to_owned(), location, base_uri);
        if let Some(known) = self.found.borrow().get(&key) {
            return Ok(Some(known.clone()));
        }
        let document = self.finder.find(reference)?;
        self.found.borrow_mut().extend(document.clone().map(|document| (key, document)));
        Ok(document)
    }
}
