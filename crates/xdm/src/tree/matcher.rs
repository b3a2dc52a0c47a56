//! Node tests resolved to integers for one tree.

use std::sync::Arc;

use super::{KIND_BITS, KIND_MASK, NameId, NodeKind, Tree, tag};
use crate::QName;

/// Trees smaller than this are scanned; a list of elements by name would not repay its making.
const SMALLEST_INDEXED: usize = 2048;

/// A set of node kinds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct KindSet(u8);

impl KindSet {
    pub const NONE: KindSet = KindSet(0);
    pub const ALL: KindSet = KindSet(0x7F);

    pub const fn only(kind: NodeKind) -> KindSet {
        KindSet(1 << kind as u8)
    }

    pub const fn union(self, other: KindSet) -> KindSet {
        KindSet(self.0 | other.0)
    }

    pub const fn contains(self, kind: NodeKind) -> bool {
        self.0 >> kind as u8 & 1 == 1
    }
}

/// Decides by a node's tag alone whether it passes a test.
#[derive(Clone, Debug)]
pub struct Matcher {
    rule: Rule,
    /// All the matching nodes, if the test names one element and the tree is large.
    pub(super) index: Option<Arc<[u32]>>,
}

#[derive(Clone, Debug)]
enum Rule {
    Tag(u32),
    Kinds(KindSet),
    /// The kinds accepted for each name, then those for nodes without a name.
    ByName(Box<[KindSet]>),
}

impl Matcher {
    pub const ANY: Matcher = Matcher::of_kinds(KindSet::ALL);

    pub const fn of_kinds(kinds: KindSet) -> Matcher {
        Matcher { rule: Rule::Kinds(kinds), index: None }
    }

    /// Accepts the kinds `always` whatever their name, and for each name the kinds `named` gives.
    pub fn new(tree: &Tree, always: KindSet, named: impl Fn(&QName) -> KindSet) -> Matcher {
        let mut matches = (0..)
            .zip(&tree.names)
            .map(|(id, name)| (id, named(name)))
            .filter(|found| found.1 != KindSet::NONE);
        let rule = match (matches.next(), matches.next()) {
            (None, _) => Rule::Kinds(always),
            (Some((id, kinds)), None) if always == KindSet::NONE && kinds.0.is_power_of_two() => {
                Rule::Tag(tag(NodeKind::ALL[kinds.0.trailing_zeros() as usize], NameId(id)))
            }
            _ => Rule::ByName(
                tree.names.iter().map(|name| named(name).union(always)).chain([always]).collect(),
            ),
        };
        Matcher { rule, index: None }
    }

    /// Prepares for searches among descendants or following nodes.
    pub fn indexed(mut self, tree: &Tree) -> Matcher {
        if let Rule::Tag(tag) = self.rule
            && tag & KIND_MASK == NodeKind::Element as u32
            && tree.len() >= SMALLEST_INDEXED
        {
            self.index = Some(tree.elements_named(NameId(tag >> KIND_BITS)).clone());
        }
        self
    }

    #[inline]
    pub(super) fn matches_nothing(&self) -> bool {
        matches!(self.rule, Rule::Kinds(KindSet::NONE))
    }

    #[inline(always)]
    pub(super) fn accepts(&self, tag: u32) -> bool {
        let kinds = match &self.rule {
            Rule::Tag(wanted) => return tag == *wanted,
            Rule::Kinds(kinds) => *kinds,
            Rule::ByName(table) => table[((tag >> KIND_BITS) as usize).min(table.len() - 1)],
        };
        kinds.0 >> (tag & KIND_MASK) & 1 == 1
    }

    /// For the axes that pass over attributes.
    #[inline(always)]
    pub(super) fn accepts_content(&self, tag: u32) -> bool {
        self.accepts(tag) && tag & KIND_MASK != NodeKind::Attribute as u32
    }

    #[inline]
    pub fn matches(&self, tree: &Tree, id: u32) -> bool {
        self.accepts(tree.tags[id as usize])
    }
}
