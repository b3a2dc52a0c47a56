//! Node tests resolved to integers for one tree.

use std::sync::Arc;

use super::{KIND_BITS, KIND_MASK, NameId, NodeKind, Tree, scan, tag};
use crate::QName;
use crate::budget::{self, Charge};
use crate::name::fingerprint;
use crate::types::NameTest;

/// Trees smaller than this are scanned, since making a list of elements by name would not pay off.
const SMALLEST_INDEXED: usize = crate::threshold(2048, 16);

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

    fn single(self) -> Option<NodeKind> {
        self.0.is_power_of_two().then(|| NodeKind::ALL[self.0.trailing_zeros() as usize])
    }
}

/// Decides by a node's tag alone whether it passes a test.
#[derive(Clone, Debug)]
pub struct Matcher {
    /// A tag passes if it has `value` in the bits of `mask`. A test for one name or one kind needs
    /// no more.
    mask: u32,
    value: u32,
    /// For other tests: the kinds accepted for each name, and last those for nodes without a name.
    table: Option<(Box<[KindSet]>, Charge)>,
    /// All the matching nodes, if the test names a few elements and the tree is large.
    pub(super) index: Option<Arc<[u32]>>,
    /// A test for an attribute. A search may skip the elements that have no attribute which passes
    /// it.
    pub(super) attribute: Option<Box<Matcher>>,
}

impl Matcher {
    pub const ANY: Matcher = Matcher::masked(0, 0);
    const NOTHING: Matcher = Matcher::masked(0, 1);

    const fn masked(mask: u32, value: u32) -> Matcher {
        Matcher { mask, value, table: None, index: None, attribute: None }
    }

    pub fn of_kinds(kinds: KindSet) -> Matcher {
        match (kinds, kinds.single()) {
            (KindSet::ALL, _) => Matcher::ANY,
            (KindSet::NONE, _) => Matcher::NOTHING,
            (_, Some(kind)) => Matcher::masked(KIND_MASK, kind as u32),
            _ => Matcher { table: Some(([kinds].into(), Charge::default())), ..Matcher::ANY },
        }
    }

    /// Accepts the kinds `always` whatever their name, and for each name the kinds `named` gives.
    pub fn new(tree: &Tree, always: KindSet, named: impl Fn(&QName) -> KindSet) -> Matcher {
        budget::spend_unchecked(tree.names.len() / 2);
        let all = (0..).zip(&tree.names).map(|(id, name)| (NameId(id), named(name)));
        let mut matches = all.filter(|found| found.1 != KindSet::NONE);
        match (matches.next(), matches.next()) {
            (None, _) => Matcher::of_kinds(always),
            (Some((name, kinds)), None)
                if always == KindSet::NONE
                    && let Some(kind) = kinds.single() =>
            {
                Matcher::masked(u32::MAX, tag(kind, name))
            }
            _ => {
                let table = tree.names.iter().map(|name| named(name).union(always)).chain([always]);
                Matcher {
                    table: Some((table.collect(), Charge::new(tree.names.len()))),
                    ..Matcher::ANY
                }
            }
        }
    }

    /// Accepts the nodes of one kind whose names pass `test`.
    #[inline]
    pub fn of_name(tree: &Tree, kind: NodeKind, test: &NameTest) -> Matcher {
        let kinds = |name: &QName| {
            if test.matches_name(name) { KindSet::only(kind) } else { KindSet::NONE }
        };
        let Some(wanted) = test.local.as_deref().map(fingerprint) else {
            return Matcher::new(tree, KindSet::NONE, kinds);
        };
        budget::spend_unchecked(tree.names.len() / 32);
        let mut found = Matcher::NOTHING;
        let mut from = 0;
        while let Some(id) = scan::find(&tree.fingerprints, from, tree.names.len() as u32, wanted) {
            from = id + 1;
            if !test.matches_name(&tree.names[id as usize]) {
                continue;
            } else if !found.matches_nothing() {
                return Matcher::new(tree, KindSet::NONE, kinds);
            }
            (found.mask, found.value) = (u32::MAX, tag(kind, NameId(id)));
        }
        found
    }

    /// Prepares for searches among descendants, or among following or preceding nodes. If only
    /// elements with a certain attribute are of use, `attribute` gives the test for it.
    #[inline]
    pub fn indexed(mut self, tree: &Tree, attribute: impl FnOnce() -> Option<Matcher>) -> Matcher {
        if tree.len() >= SMALLEST_INDEXED {
            self.add_index(tree, NodeKind::Element);
            self.attribute = self.index.is_none().then(attribute).flatten().map(Box::new);
            self.attribute.iter_mut().for_each(|test| test.add_index(tree, NodeKind::Attribute));
        }
        self
    }

    fn add_index(&mut self, tree: &Tree, kind: NodeKind) {
        /// Merging more lists than this costs about as much as a scan.
        const MOST_MERGED: usize = 8;
        if self.names_one() && self.value & KIND_MASK == kind as u32 {
            self.index = tree.listed(self).cloned();
        } else if let Some((table, charge)) = &mut self.table
            && table.last() == Some(&KindSet::NONE)
            // Lists of attributes are not merged, since an element with several of them would be
            // found once for each.
            && kind == NodeKind::Element
        {
            let names = || (0..).zip(&**table).filter(|entry| *entry.1 != KindSet::NONE);
            let list = |(name, _)| tree.listed(&Matcher::masked(u32::MAX, tag(kind, NameId(name))));
            if names().count() <= MOST_MERGED
                && names().all(|entry| *entry.1 == KindSet::only(kind))
                && let Some(lists) = names().map(list).collect::<Option<Vec<_>>>()
            {
                let mut ids: Vec<u32> =
                    lists.into_iter().flat_map(|ids| &ids[..]).copied().collect();
                budget::spend_unchecked(ids.len() / 4);
                charge.set(table.len() + size_of_val(&ids[..]));
                crate::sequence::sort_ids(&mut ids, tree.len());
                self.index = Some(ids.into());
            }
        }
    }

    /// The bits of a tag that decide, and their value, if that is all there is to the test.
    #[inline]
    pub(super) fn as_mask(&self) -> Option<(u32, u32)> {
        (self.table.is_none() && !self.matches_nothing()).then_some((self.mask, self.value))
    }

    /// Whether the test is for exactly one name and kind.
    #[inline]
    pub fn names_one(&self) -> bool {
        self.mask == u32::MAX
    }

    /// False for a test that only attributes pass, which the axes through content never reach.
    #[inline]
    pub(super) fn is_for_content(&self) -> bool {
        self.value & KIND_MASK != NodeKind::Attribute as u32
    }

    #[inline]
    pub(super) fn matches_nothing(&self) -> bool {
        self.value & !self.mask != 0
    }

    #[inline(always)]
    pub(super) fn accepts(&self, tag: u32) -> bool {
        tag & self.mask == self.value
            && self.table.as_ref().is_none_or(|(table, _)| {
                let kinds = table.get((tag >> KIND_BITS) as usize).or(table.last());
                kinds.is_some_and(|kinds| kinds.0 >> (tag & KIND_MASK) & 1 == 1)
            })
    }

    /// The one tag that passes, if the test names an element.
    #[inline(always)]
    pub(super) fn only_element(&self) -> Option<u32> {
        let names_element =
            self.mask == u32::MAX && self.value & KIND_MASK == NodeKind::Element as u32;
        names_element.then_some(self.value)
    }

    /// The mask and the value, if they decide the test alone and no attribute passes it.
    #[inline(always)]
    pub(super) fn content_mask(&self) -> Option<(u32, u32)> {
        (self.mask != 0 && self.is_for_content()).then_some((self.mask, self.value))
    }

    /// Like `accepts`, for the axes that pass over attributes.
    #[inline(always)]
    pub(super) fn accepts_content(&self, tag: u32) -> bool {
        self.accepts(tag) && tag & KIND_MASK != NodeKind::Attribute as u32
    }

    #[inline]
    pub fn matches(&self, tree: &Tree, id: u32) -> bool {
        self.accepts(tree.tags[id as usize])
    }
}
