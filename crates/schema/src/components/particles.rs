//! Particles, model groups and wildcards.

use xpath4_xdm::QName;

use super::{ElementId, GroupId, WildcardId};
use crate::Place;

/// A particle with `maxOccurs="0"` is left out of its group.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Particle {
    /// A bound that is too large to hold is `u64::MAX`.
    pub min: u64,
    /// This is `None` for `unbounded`.
    pub max: Option<u64>,
    pub term: Term,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Term {
    Element(ElementId),
    Wildcard(WildcardId),
    /// All references to a named group have the same id. No group contains itself.
    Group(GroupId),
}

pub struct ModelGroup {
    pub compositor: Compositor,
    /// An `all` group has only elements and wildcards, since the particles of any group that it
    /// refers to are spliced into it.
    pub particles: Vec<Particle>,
    pub place: Place,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Compositor {
    All,
    Choice,
    Sequence,
}

#[derive(Clone)]
pub struct Wildcard {
    pub namespaces: Namespaces,
    pub disallowed_names: Vec<QName>,
    /// `##defined`
    pub disallows_defined: bool,
    /// `##definedSibling`
    pub disallows_siblings: bool,
    pub process: ProcessContents,
}

/// `##any` is `Not` with an empty list.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Namespaces {
    Only(Vec<String>),
    Not(Vec<String>),
}

/// The values of `processContents`, from the weakest to the strongest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ProcessContents {
    Skip,
    Lax,
    Strict,
}

impl Wildcard {
    pub fn allows_namespace(&self, uri: &str) -> bool {
        match &self.namespaces {
            Namespaces::Only(listed) => listed.iter().any(|own| own == uri),
            Namespaces::Not(listed) => listed.iter().all(|own| own != uri),
        }
    }

    /// Whether the wildcard allows the name. `##defined` and `##definedSibling` are left to the
    /// caller, who knows the declarations.
    pub fn allows_name(&self, name: &QName) -> bool {
        self.allows_namespace(name.uri()) && !self.disallowed_names.contains(name)
    }
}
