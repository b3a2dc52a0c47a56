//! The namespaces in scope where a tree is being written, so that no element repeats them.

use std::sync::Arc;

use xpath4_xdm::name::same_text;
use xpath4_xdm::{List, QName, Result, TreeBuilder};

/// Declaring a namespace again is harmless, so a search gives up after this many declarations.
const MOST_SEARCHED: usize = 32;

/// The declarations on the open elements, outermost first. An empty URI undeclares.
#[derive(Default)]
pub(super) struct Scope(List<(Arc<str>, Arc<str>)>);

impl Scope {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    #[inline]
    pub fn truncate(&mut self, len: usize) {
        while self.0.len() > len {
            self.0.pop();
        }
    }

    /// Whether the prefix is sure to have this URI, or none if that is empty.
    #[inline]
    pub fn has(&self, prefix: &str, uri: &str) -> bool {
        match self.0.iter().rev().take(MOST_SEARCHED).find(|own| same_text(&own.0, prefix)) {
            Some((_, bound)) => same_text(bound, uri),
            None => prefix == "xml" || uri.is_empty() && self.0.len() <= MOST_SEARCHED,
        }
    }

    #[inline]
    pub fn has_prefix_of(&self, name: &QName) -> bool {
        self.has(name.prefix(), name.uri())
    }

    /// Declares a namespace on the element just started, unless it is in scope.
    pub fn declare(&mut self, tree: &mut TreeBuilder, prefix: &str, uri: &str) -> Result<()> {
        if self.has(prefix, uri) {
            return Ok(());
        }
        xpath4_xdm::budget::reserve(prefix.len() + uri.len())?;
        let (prefix, uri): (Arc<str>, Arc<str>) = (prefix.into(), uri.into());
        tree.declare(prefix.clone(), uri.clone());
        self.0.push((prefix, uri))
    }

    /// The prefixes that the declarations from `start` on have bound, other than those that pass
    /// `is_due`.
    #[inline]
    pub fn prefixes_since(&self, start: usize, is_due: impl Fn(&str) -> bool) -> Vec<Arc<str>> {
        if start == self.0.len() {
            return Vec::new();
        }
        let recent = self.0[start..].iter().rev().take(MOST_SEARCHED);
        let is_left = |(prefix, uri): &&(Arc<str>, Arc<str>)| {
            !prefix.is_empty() && !uri.is_empty() && !is_due(prefix) && self.has(prefix, uri)
        };
        recent.filter(is_left).map(|(prefix, _)| prefix.clone()).collect()
    }

    /// Each prefix with its latest URI.
    pub fn bindings(&self) -> Vec<(Arc<str>, Arc<str>)> {
        xpath4_xdm::budget::spend_unchecked(self.0.len());
        let mut seen = foldhash::HashSet::default();
        self.0.iter().rev().filter(|(prefix, _)| seen.insert(prefix)).cloned().collect()
    }
}
