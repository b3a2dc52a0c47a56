//! The open elements of a tree that a host builds, and the prefixes that are bound on them.
//!
//! The host *announces* declarations for the next element. A name that carries its namespace may
//! *imply* another, which this module chooses so that no name changes its meaning.

use std::sync::Arc;

use foldhash::HashMap;
use xpath4_xdm::name::{is_ncname, is_reserved, namespace};
use xpath4_xdm::tree::TreeBuilder;
use xpath4_xdm::{Result, bail};

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Element,
    Attribute,
}

#[derive(Clone, Default)]
pub struct Binding {
    pub prefix: Arc<str>,
    pub uri: Arc<str>,
}

#[derive(Default)]
pub struct Scopes {
    open: Vec<Open>,
    /// For each prefix, its namespaces from the outermost to the innermost. Those that are announced
    /// are already here.
    uris: HashMap<Arc<str>, Vec<Arc<str>>>,
    /// For each namespace, the last prefix other than the empty one. It may be out of scope.
    prefixes: HashMap<Arc<str>, Arc<str>>,
    /// The bindings in scope, in the order in which they were made, and then the announced ones.
    bindings: Vec<Binding>,
    /// The prefixes that are announced.
    announced: foldhash::HashSet<Arc<str>>,
    /// The binding that the latest name needs, until it is declared.
    implied: Option<Binding>,
    /// The number in the next invented prefix to try, as in `ns0`.
    invented: usize,
}

struct Open {
    id: u32,
    /// The number of bindings that were made before its own.
    outer_bindings: usize,
    /// What an unprefixed element name means within it. An implied binding does not change that.
    default_namespace: Arc<str>,
}

impl Scopes {
    pub fn depth(&self) -> usize {
        self.open.len()
    }

    pub fn has_announced(&self) -> bool {
        !self.announced.is_empty()
    }

    pub fn announce(&mut self, prefix: &str, uri: &str) -> Result<()> {
        if is_reserved(prefix, uri) || !prefix.is_empty() && (uri.is_empty() || !is_ncname(prefix))
        {
            bail!(XQDY0101, "the prefix \"{prefix}\" cannot be bound to \"{uri}\"");
        } else if self.announced.contains(prefix) && self.uri_of(prefix) != Some(&uri.into()) {
            bail!(XQDY0102, "the prefix \"{prefix}\" is declared twice on one element");
        } else if prefix != "xml" && self.announced.insert(prefix.into()) {
            self.bind(Binding { prefix: prefix.into(), uri: uri.into() });
        }
        Ok(())
    }

    /// Finds the prefix and the namespace of a name that was written with `prefix`, and perhaps
    /// with `Q{uri}`. Returns `None` if no binding can serve.
    pub fn namespace(&mut self, uri: Option<&str>, prefix: &str, role: Role) -> Option<Binding> {
        let uri: Arc<str> = match (uri, prefix, role) {
            (Some(""), "", _) | (None, "", Role::Attribute) => Arc::default(),
            (Some("" | namespace::XMLNS), ..) => return None,
            (Some(namespace::XML), ..) | (None, "xml", _) => {
                return Some(Binding { prefix: "xml".into(), uri: namespace::XML.into() });
            }
            (Some(uri), ..) => uri.into(),
            (None, "", Role::Element) => self.default_namespace(),
            (None, ..) => self.uri_of(prefix)?.clone(),
        };
        let wanted = Binding { prefix: shared(prefix), uri };
        let is_bound = match (prefix, role) {
            ("", Role::Attribute) => wanted.uri.is_empty(),
            _ => self.uri_of(prefix).map_or(wanted.uri.is_empty(), |bound| *bound == wanted.uri),
        };
        if is_bound { Some(wanted) } else { self.imply(wanted, role) }
    }

    /// Enters the element that `tree` has just started.
    pub fn open(&mut self, id: u32, tree: &mut TreeBuilder) {
        let outer_bindings = self.bindings.len() - self.announced.len();
        self.open.push(Open { id, outer_bindings, default_namespace: self.default_namespace() });
        for Binding { prefix, uri } in &self.bindings[outer_bindings..] {
            tree.declare(prefix.clone(), uri.clone());
        }
        if self.has_announced() {
            self.announced = Default::default();
        }
        self.declare_implied(tree);
    }

    /// Declares on the innermost element what the latest name needs.
    pub fn declare_implied(&mut self, tree: &mut TreeBuilder) {
        if let Some(binding) = self.implied.take() {
            tree.declare(binding.prefix.clone(), binding.uri.clone());
            self.bind(binding);
        }
    }

    pub fn forget_implied(&mut self) {
        self.implied = None;
    }

    /// Leaves the innermost element, and gives its id.
    pub fn close(&mut self) -> Result<u32> {
        if self.has_announced() {
            bail!(FODC0006, "expected an element after a namespace, found an end");
        }
        let Some(closed) = self.open.pop() else { bail!(FODC0006, "there is no element to end") };
        for binding in self.bindings.drain(closed.outer_bindings..) {
            self.uris.get_mut(&binding.prefix).and_then(Vec::pop);
        }
        Ok(closed.id)
    }

    fn uri_of(&self, prefix: &str) -> Option<&Arc<str>> {
        self.uris.get(prefix)?.last()
    }

    fn default_namespace(&self) -> Arc<str> {
        let inherited = self.open.last().map(|parent| &parent.default_namespace);
        let announced = self.uri_of("").filter(|_| self.announced.contains(""));
        announced.or(inherited).cloned().unwrap_or_default()
    }

    /// A binding for a name whose prefix, as it stands, does not give its namespace.
    fn imply(&mut self, wanted: Binding, role: Role) -> Option<Binding> {
        let Binding { prefix, uri } = &wanted;
        // An element's name is the first in its scope, so it may hide an outer binding. An
        // attribute may not, because an earlier name of the same element may rely on that binding.
        let is_free = !is_reserved(prefix, uri)
            && match role {
                Role::Element => !self.announced.contains(prefix),
                Role::Attribute => !prefix.is_empty() && self.uri_of(prefix).is_none(),
            };
        let known = self.prefixes.get(uri).filter(|known| self.uri_of(known) == Some(uri));
        let binding = match known {
            Some(known) if prefix.is_empty() || !is_free => {
                return Some(Binding { prefix: known.clone(), ..wanted });
            }
            _ if is_free => wanted,
            _ if uri.is_empty() => return None,
            _ => Binding { prefix: self.invent_prefix(), ..wanted },
        };
        Some(self.implied.insert(binding).clone())
    }

    fn invent_prefix(&mut self) -> Arc<str> {
        loop {
            let prefix = format!("ns{}", self.invented);
            if self.uri_of(&prefix).is_none() {
                return prefix.into();
            }
            self.invented += 1;
        }
    }

    fn bind(&mut self, binding: Binding) {
        self.uris.entry(binding.prefix.clone()).or_default().push(binding.uri.clone());
        if !binding.prefix.is_empty() {
            self.prefixes.insert(binding.uri.clone(), binding.prefix.clone());
        }
        self.bindings.push(binding);
    }
}

/// Converts text to an `Arc`, without an allocation if it is empty.
fn shared(text: &str) -> Arc<str> {
    if text.is_empty() { Arc::default() } else { text.into() }
}
