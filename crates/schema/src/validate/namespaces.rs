//! The namespaces in scope on the current element, and those that a copy needs beyond them.

use std::sync::Arc;

use xpath4_xdm::name::namespace;
use xpath4_xdm::{List, NodeKind, QName, Result, Tree, TreeBuilder, budget};

#[derive(Default)]
pub struct Namespaces {
    /// The bindings, from the outside in.
    pub bindings: List<Binding>,
}

#[derive(Clone)]
pub struct Binding {
    pub prefix: Arc<str>,
    /// The URI is empty if the prefix is undeclared.
    pub uri: Arc<str>,
    /// Whether the binding was added for a default value, and so exists only in copies.
    is_added: bool,
}

impl Namespaces {
    /// Adds the declarations of an element. The outermost element also brings those that it
    /// inherits.
    #[inline]
    pub fn enter(&mut self, tree: &Tree, id: u32, is_outermost: bool) -> Result<()> {
        let mut push = |prefix, uri| self.bindings.push(Binding { prefix, uri, is_added: false });
        if tree.all_declarations().is_empty() {
            Ok(())
        } else if is_outermost
            && tree.parent(id).is_some_and(|it| tree.kind(it) == NodeKind::Element)
        {
            tree.in_scope_namespaces(id)[1..]
                .iter()
                .try_for_each(|it| push(it.0.into(), it.1.into()))
        } else {
            tree.declarations(id).iter().try_for_each(|it| push(it.prefix.clone(), it.uri.clone()))
        }
    }

    /// Drops all but the first `kept` bindings.
    #[inline]
    pub fn leave(&mut self, kept: usize) {
        while self.bindings.len() > kept {
            self.bindings.pop();
        }
    }

    /// The URI of a prefix in the document.
    pub fn uri(&self, prefix: &str) -> Option<String> {
        budget::spend_unchecked(self.bindings.len() / 8);
        let found = self.bindings.iter().rfind(|it| !it.is_added && *it.prefix == *prefix);
        let uri = if prefix == "xml" { namespace::XML } else { &found?.uri };
        (!uri.is_empty()).then(|| uri.to_owned())
    }

    /// The name with a prefix that is bound to its namespace in a copy. That may add a binding.
    pub fn fix_up(&mut self, name: &QName, is_attribute: bool) -> Result<QName> {
        let with_prefix = |prefix: &str| QName::new(name.uri(), prefix, name.local());
        match name.uri() {
            "" => return Ok(with_prefix("")),
            namespace::XML => return Ok(with_prefix("xml")),
            _ => budget::spend(self.bindings.len() / 4)?,
        }
        let innermost = |prefix: &str| {
            budget::spend_unchecked(self.bindings.len() / 8);
            self.bindings.iter().rfind(|it| *it.prefix == *prefix)
        };
        let is_usable = |prefix: &&str| {
            !(is_attribute && prefix.is_empty())
                && innermost(prefix).is_some_and(|it| *it.uri == *name.uri())
        };
        let bound = self.bindings.iter().rev().filter(|it| *it.uri == *name.uri());
        if let Some(prefix) =
            std::iter::once(name.prefix()).chain(bound.map(|it| &*it.prefix)).find(is_usable)
        {
            return Ok(with_prefix(prefix));
        }
        let mut prefix = name.prefix().to_owned();
        for number in 1.. {
            if !prefix.is_empty() && innermost(&prefix).is_none() {
                break;
            }
            budget::tick()?;
            prefix = format!("ns{number}");
        }
        let added = Binding { prefix: (*prefix).into(), uri: name.uri().into(), is_added: true };
        self.bindings.push(added).map(|()| with_prefix(&prefix))
    }

    /// Declares all that is in scope on the root that a tree has just started.
    pub fn declare_all(&self, tree: &mut TreeBuilder) -> Result<()> {
        let mut seen = foldhash::HashSet::default();
        for Binding { prefix, uri, .. } in self.bindings.iter().rev() {
            budget::tick()?;
            if seen.insert(prefix) && !uri.is_empty() {
                tree.declare(prefix.clone(), uri.clone());
            }
        }
        Ok(())
    }
}
