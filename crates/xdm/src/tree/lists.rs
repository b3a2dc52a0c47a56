//! Lists of the nodes that pass a test, each made on first use. With them, the nodes on an axis are
//! a slice that two binary searches find, so counts and positions need no walk.

use std::sync::{Arc, OnceLock};

use super::{Axis, Cursor, KIND_BITS, KIND_MASK, Matcher, NodeKind, Tree, Walk, scan};
use crate::budget::{self, Charge};

/// An axis that spans fewer nodes than this is walked, and not looked up in a list.
pub(super) const SMALLEST_LOOKED_UP: u32 = crate::threshold(512, 4) as u32;
/// Up to this many siblings are walked before a list is used.
pub(super) const MOST_WALKED: usize = crate::threshold(32, 1);
/// A position before this one is reached sooner by walking.
const NEAREST_LOOKED_UP: usize = crate::threshold(8, 1);

type List = (Arc<[u32]>, Charge);

/// The lists of the nodes that pass one test.
#[derive(Default)]
pub(super) struct Lists {
    in_order: OnceLock<List>,
    /// The same nodes ordered by parent, so that siblings lie side by side.
    by_parent: OnceLock<List>,
}

impl Tree {
    /// The lists for the test of `matcher`. There are lists for all nodes, for each kind, and for
    /// the elements and the attributes of each name. Other tests have none.
    fn lists_for(&self, matcher: &Matcher) -> Option<&Lists> {
        let kinds = KIND_MASK as usize + 1;
        let place = match matcher.as_mask()? {
            (0, _) => kinds - 1,
            (KIND_MASK, kind) => kind as usize,
            (_, tag) if tag & KIND_MASK == NodeKind::Element as u32 => {
                kinds + 2 * (tag >> KIND_BITS) as usize
            }
            (_, tag) if tag & KIND_MASK == NodeKind::Attribute as u32 => {
                kinds + 2 * (tag >> KIND_BITS) as usize + 1
            }
            _ => return None,
        };
        let count = kinds + 2 * self.names.len();
        let size = count * size_of::<Lists>();
        let make = || ((0..count).map(|_| Lists::default()).collect(), Charge::new(size));
        // A tree may have nearly as many names as nodes, so even the empty lists may cost too much.
        let make_if_affordable = || (size < budget::room()).then(|| self.lists.get_or_init(make));
        self.lists.get().or_else(make_if_affordable)?.0.get(place)
    }

    /// The nodes that pass, in document order. The list for a test of all kinds leaves attributes
    /// out.
    pub(super) fn listed(&self, matcher: &Matcher) -> Option<&Arc<[u32]>> {
        let make = || {
            let len = self.len() as u32;
            let ids: Arc<[u32]> = match matcher.as_mask() {
                Some((u32::MAX, wanted)) => {
                    let find = |from: u32| scan::find(&self.tags, from, len, wanted);
                    std::iter::successors(find(0), |&id| find(id + 1)).collect()
                }
                _ => {
                    (0..len).filter(|&id| matcher.accepts_content(self.tags[id as usize])).collect()
                }
            };
            budget::spend_bytes_unchecked(size_of_val(&self.tags[..]));
            let charge = Charge::new(size_of_val(&*ids));
            (ids, charge)
        };
        let list = &self.lists_for(matcher)?.in_order;
        // A list by kind may hold most of the tree.
        let is_affordable = || matcher.names_one() || self.len() * 16 < budget::room();
        list.get().or_else(|| is_affordable().then(|| list.get_or_init(make))).map(|list| &list.0)
    }

    /// The children of `parent` that pass, if it has so many nodes below it that a list is worth
    /// using.
    #[inline]
    pub(super) fn listed_children(&self, parent: u32, matcher: &Matcher) -> Option<&[u32]> {
        if self.end(parent) - parent < SMALLEST_LOOKED_UP || !matcher.is_for_content() {
            return None;
        }
        let list = &self.lists_for(matcher)?.by_parent;
        let parent_of = |id: &u32| self.parents[*id as usize];
        let (all, _) = match list.get() {
            Some(list) => list,
            None => {
                self.children(parent).nth(MOST_WALKED)?;
                let in_order =
                    self.listed(matcher).filter(|ids| ids.len() * 32 < budget::room())?;
                list.get_or_init(|| self.by_parent(in_order))
            }
        };
        let from = all.partition_point(|id| parent_of(id) < parent);
        Some(&all[from..][..all[from..].partition_point(|id| parent_of(id) == parent)])
    }

    #[cold]
    fn by_parent(&self, in_order: &Arc<[u32]>) -> List {
        budget::spend_unchecked(in_order.len());
        let parent_of = |id: &u32| self.parents[*id as usize];
        if in_order.is_sorted_by_key(parent_of) {
            return (in_order.clone(), Charge::default());
        }
        let mut ids = in_order.to_vec();
        ids.sort_by_key(parent_of);
        (ids.into(), Charge::new(size_of_val(&**in_order)))
    }

    /// The nodes on an axis in document order, if they are a slice of a list and that is quicker
    /// than walking. For `preceding`, the ancestors that pass are among them.
    #[inline]
    fn slice_on(&self, axis: Axis, origin: u32, matcher: &Matcher) -> Option<&[u32]> {
        let span = self.span(axis, origin)?;
        if span.len() < SMALLEST_LOOKED_UP as usize || !matcher.is_for_content() {
            return None;
        }
        let all = match axis {
            Axis::Child => return self.listed_children(origin, matcher),
            Axis::FollowingSibling | Axis::PrecedingSibling => {
                self.listed_children(self.parent(origin)?, matcher)?
            }
            _ => self.listed(matcher)?,
        };
        Some(within(all, span))
    }

    /// The range of ids in which all the nodes on the axis lie. `None` for the axes that go
    /// upwards, include the origin, or hold attributes or namespaces.
    #[inline]
    pub fn span(&self, axis: Axis, origin: u32) -> Option<std::ops::Range<u32>> {
        let parent = || self.parent(origin).filter(|_| self.kind(origin) != NodeKind::Attribute);
        Some(match axis {
            Axis::Child | Axis::Descendant => origin + 1..self.end(origin),
            Axis::Following => self.end(origin)..self.len() as u32,
            Axis::Preceding => 0..origin,
            Axis::FollowingSibling => {
                parent().map_or(0..0, |parent| self.end(origin)..self.end(parent))
            }
            Axis::PrecedingSibling => parent().map_or(0..0, |parent| parent + 1..origin),
            _ => return None,
        })
    }

    /// Adds those of the `sorted` nodes that lie on `axis`, which must have a span. None of them
    /// may be an attribute.
    pub fn select_on(&self, axis: Axis, origin: u32, sorted: &[u32], found: &mut Vec<u32>) {
        let near = within(sorted, self.span(axis, origin).unwrap_or(0..0));
        budget::spend_unchecked(near.len() / 16);
        let parent = if axis == Axis::Child { origin } else { self.parents[origin as usize] };
        match axis {
            Axis::Descendant | Axis::Following => found.extend_from_slice(near),
            Axis::Preceding => found.extend(near.iter().filter(|&&id| self.end(id) <= origin)),
            _ => found.extend(near.iter().filter(|&&id| self.parents[id as usize] == parent)),
        }
    }

    /// The number of nodes on an axis.
    #[inline]
    pub fn count_on(&self, axis: Axis, origin: u32, matcher: &Matcher) -> usize {
        match self.slice_on(axis, origin, matcher).filter(|_| matcher.attribute.is_none()) {
            Some(ids) if axis == Axis::Preceding => {
                ids.len() - self.count(self.start(Axis::Ancestor, origin, matcher), matcher)
            }
            Some(ids) => ids.len(),
            None if axis.without_self() != axis => {
                self.count_on(axis.without_self(), origin, matcher)
                    + usize::from(matcher.matches(self, origin))
            }
            None if axis == Axis::Ancestor => {
                let ancestors = std::iter::successors(self.parent(origin), |&id| self.parent(id));
                let (passed, all) = ancestors.fold((0, 0), |(passed, all), id| {
                    (passed + usize::from(matcher.matches(self, id)), all + 1)
                });
                budget::spend_unchecked(all / 4);
                passed
            }
            // Going from one sibling to the next is quicker forwards.
            None if axis == Axis::PrecedingSibling
                && let Some(span) = self.span(axis, origin) =>
            {
                self.count(
                    Cursor { walk: Walk::Siblings, at: span.start, bound: span.end },
                    matcher,
                )
            }
            None => self.count(self.start(axis, origin, matcher), matcher),
        }
    }

    /// The node at `index` in the direction of the axis, counted from zero.
    pub fn nth_on(&self, axis: Axis, origin: u32, matcher: &Matcher, index: usize) -> Option<u32> {
        let is_far = index >= NEAREST_LOOKED_UP && axis != Axis::Preceding;
        if is_far && axis.without_self() != axis {
            let index = index - usize::from(matcher.matches(self, origin));
            return self.nth_on(axis.without_self(), origin, matcher, index);
        }
        match is_far.then(|| self.slice_on(axis, origin, matcher)).flatten() {
            Some(ids) if axis.is_reverse() => ids.iter().rev().nth(index).copied(),
            Some(ids) => ids.get(index).copied(),
            None => {
                self.axis(axis, origin, matcher).inspect(|_| budget::spend_unchecked(1)).nth(index)
            }
        }
    }

    /// The last node in the direction of the axis.
    pub fn last_on(&self, axis: Axis, origin: u32, matcher: &Matcher) -> Option<u32> {
        match self.slice_on(axis, origin, matcher) {
            Some(ids) if axis.is_reverse() => {
                ids.iter().copied().find(|&id| self.end(id) <= origin)
            }
            Some(ids) => ids.last().copied(),
            None if axis.without_self() != axis => self
                .last_on(axis.without_self(), origin, matcher)
                .or(Some(origin).filter(|&id| matcher.matches(self, id))),
            // A small subtree is scanned from its end. Going back from one sibling to the next
            // would climb through the levels in between, and wait for memory at each.
            None if axis == Axis::Child
                && self.end(origin) - origin < SMALLEST_LOOKED_UP
                && let Some(wanted) = matcher.only_element() =>
            {
                let is_found = |&id: &u32| {
                    self.tags[id as usize] == wanted && self.parents[id as usize] == origin
                };
                (origin + 1..self.end(origin)).rev().find(is_found)
            }
            None if axis == Axis::Child => {
                let mut cursor =
                    Cursor { walk: Walk::EarlierSiblings, at: self.end(origin), bound: origin };
                self.advance(&mut cursor, matcher)
            }
            None => self.axis(axis, origin, matcher).inspect(|_| budget::spend_unchecked(1)).last(),
        }
    }
}

fn within(sorted: &[u32], span: std::ops::Range<u32>) -> &[u32] {
    let rest = &sorted[sorted.partition_point(|&id| id < span.start)..];
    &rest[..rest.partition_point(|&id| id < span.end)]
}
