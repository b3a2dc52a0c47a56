//! What one pass over a schema document learns, so that later steps need not compare names.

use std::sync::Arc;

use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::name::{is_whitespace, namespace, split_lexical};
use xpath4_xdm::{Handle, Node, QName, Result, Tree};

use super::Tag;
use crate::Place;

pub struct Outline {
    pub tree: Handle<Tree>,
    /// The `xs:schema` element.
    pub root: u32,
    uri: Option<Arc<str>>,
    /// An entry for each node from the root on.
    entries: Vec<Entry>,
    _charge: Charge,
}

#[derive(Clone, Copy, Default)]
struct Entry {
    /// This is `None` for a node that means nothing to the components, such as an annotation.
    tag: Option<Tag>,
    /// The nearest element around this one that declares a namespace.
    outer_scope: Option<u32>,
}

impl Outline {
    /// Makes an outline in which no element has a tag yet.
    pub fn new(root: &Node) -> Result<Outline> {
        let (tree, uri, root) = (root.tree().clone(), Place::of(root).uri, root.id());
        let count = (tree.end(root) - root) as usize;
        budget::afford(count * size_of::<Entry>())?;
        let _charge = Charge::new(count * size_of::<Entry>());
        Ok(Outline { tree, root, uri, entries: vec![Entry::default(); count], _charge })
    }

    /// Makes the prefixes of an element known. Its parent must have been entered before.
    pub fn enter(&mut self, id: u32) {
        let parent = self.tree.parent(id);
        self.entries[(id - self.root) as usize].outer_scope = match parent {
            Some(parent) if self.tree.declarations(parent).is_empty() => self.outer_scope(parent),
            _ => parent,
        };
    }

    pub fn set_tag(&mut self, id: u32, tag: Tag) {
        self.entries[(id - self.root) as usize].tag = Some(tag);
    }

    pub fn tag(&self, id: u32) -> Option<Tag> {
        self.entries[(id - self.root) as usize].tag
    }

    /// The value of an attribute in no namespace.
    pub fn attribute(&self, id: u32, local: &str) -> Option<&str> {
        let is_it = |&attribute: &u32| self.tree.name(attribute).is_some_and(|it| it.is("", local));
        self.tree.attributes(id).find(is_it).map(|attribute| self.tree.text(attribute))
    }

    /// The URI that `prefix` is bound to on an element. The empty prefix asks for the default
    /// namespace.
    pub fn namespace(&self, id: u32, prefix: &str) -> Option<&str> {
        if prefix == "xml" {
            return Some(namespace::XML);
        }
        let scopes = std::iter::successors(Some(id), |&id| self.outer_scope(id));
        let declarations = scopes.flat_map(|id| self.tree.declarations(id));
        let found =
            declarations.inspect(|_| budget::spend_unchecked(1)).find(|it| *it.prefix == *prefix);
        found.map(|it| &*it.uri).filter(|uri| !uri.is_empty())
    }

    /// Expands a lexical QName, or returns `None` if the text is not one or its prefix is not
    /// declared. A name that would be in no namespace is put in `instead_of_none`.
    pub fn name(&self, id: u32, text: &str, instead_of_none: &str) -> Option<QName> {
        let (prefix, local) = split_lexical(text.trim_matches(is_whitespace))?;
        let uri = self.namespace(id, prefix).or(prefix.is_empty().then_some(instead_of_none))?;
        Some(QName::new(uri, prefix, local))
    }

    pub fn place(&self, id: u32) -> Place {
        let (line, column) = self.tree.info().location(id).unwrap_or_default();
        Place { uri: self.uri.clone(), line, column }
    }

    fn outer_scope(&self, id: u32) -> Option<u32> {
        match id.checked_sub(self.root) {
            Some(index) => self.entries[index as usize].outer_scope,
            None => self.tree.parent(id),
        }
    }
}
