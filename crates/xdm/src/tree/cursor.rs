//! Walking an axis one node at a time.
//!
//! Attributes lie among the other nodes in the arrays, so the axes through *content* (all nodes but
//! attributes) must pass over them.

use super::lists::MOST_WALKED;
use super::{Axis, KIND_MASK, Matcher, NO_PARENT, NodeKind, Tree, pages, scan};
use crate::{Result, budget};

/// A subtree smaller than this is scanned even if there is an index.
const SMALLEST_SEARCHED: u32 = 48;
/// A range of up to this many nodes is scanned for a sibling, which is quicker than going from one
/// sibling to the next.
const LONGEST_SCANNED: u32 = 96;

/// A place on an axis, small enough for a register.
#[derive(Clone, Copy, Debug)]
pub struct Cursor {
    pub walk: Walk,
    pub at: u32,
    pub bound: u32,
}

impl Cursor {
    pub const ENDED: Cursor = Cursor { walk: Walk::Siblings, at: 0, bound: 0 };
}

/// How a cursor moves, and what its `at` and `bound` mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Walk {
    /// From `at`, subtree by subtree, up to `bound`.
    Siblings,
    /// The attributes from `at`, before `bound`.
    Attributes,
    /// Every node from `at` up to `bound`, except attributes.
    Range,
    /// The nodes in the matcher's index from place `at`, up to node `bound`.
    Index,
    /// Like `Index`, in the index of the matcher's attribute. It gives the elements that own those
    /// attributes.
    IndexedOwners,
    /// The elements from `at` up to `bound` that have the matcher's attribute.
    Owners,
    /// `at` and its ancestors, `bound` nodes at most.
    Upwards,
    /// The nodes before `at`, except attributes and the ancestors of `bound`.
    Backwards,
    /// Like `Backwards`, in the matcher's index before place `at`.
    IndexBackwards,
    /// The siblings before `at`, whose parent is `bound`.
    EarlierSiblings,
    /// The origin `at`, and then this axis from it.
    SelfThen(Axis),
}

impl Tree {
    /// The matching nodes on any axis but `namespace`, in its direction.
    pub fn axis(&self, axis: Axis, origin: u32, matcher: &Matcher) -> impl Iterator<Item = u32> {
        let mut cursor = self.start(axis, origin, matcher);
        std::iter::from_fn(move || self.advance(&mut cursor, matcher))
    }

    #[inline(always)]
    pub fn start(&self, axis: Axis, origin: u32, matcher: &Matcher) -> Cursor {
        let cursor = |walk: Walk, at: u32, bound: u32| Cursor { walk, at, bound };
        let parent_of_content =
            || self.parent(origin).filter(|_| self.kind(origin) != NodeKind::Attribute);
        let nothing = Cursor::ENDED;
        match axis {
            _ if matcher.matches_nothing() => nothing,
            Axis::Child => cursor(Walk::Siblings, origin + 1, self.end(origin)),
            Axis::Attribute => cursor(Walk::Attributes, origin + 1, self.end(origin)),
            Axis::Descendant => self.range(origin + 1, self.end(origin), matcher),
            Axis::Following => self.range(self.end(origin), self.len() as u32, matcher),
            Axis::SelfAxis => cursor(Walk::Upwards, origin, 1),
            Axis::Parent => cursor(Walk::Upwards, self.parents[origin as usize], 1),
            Axis::Ancestor => cursor(Walk::Upwards, self.parents[origin as usize], u32::MAX),
            Axis::AncestorOrSelf => cursor(Walk::Upwards, origin, u32::MAX),
            Axis::Preceding => match &matcher.index {
                Some(index) => cursor(
                    Walk::IndexBackwards,
                    index.partition_point(|&id| id < origin) as u32,
                    origin,
                ),
                None => cursor(Walk::Backwards, origin, origin),
            },
            Axis::FollowingSibling => parent_of_content().map_or(nothing, |parent| {
                cursor(Walk::Siblings, self.end(origin), self.end(parent))
            }),
            Axis::PrecedingSibling => parent_of_content()
                .map_or(nothing, |parent| cursor(Walk::EarlierSiblings, origin, parent)),
            Axis::Namespace => nothing,
            _ => cursor(Walk::SelfThen(axis.without_self()), origin, 0),
        }
    }

    #[inline(always)]
    fn range(&self, from: u32, bound: u32, matcher: &Matcher) -> Cursor {
        let search = |walk: Walk, index: &[u32], from: u32| Cursor {
            walk,
            at: index.partition_point(|&id| id < from) as u32,
            bound,
        };
        match (&matcher.index, &matcher.attribute) {
            _ if bound - from < SMALLEST_SEARCHED => Cursor { walk: Walk::Range, at: from, bound },
            (Some(index), _) => search(Walk::Index, index, from),
            (_, Some(attribute)) => {
                // Attributes at the very start belong to an element before it.
                let at = self.after_attributes(from, bound);
                match &attribute.index {
                    _ if attribute.matches_nothing() => Cursor::ENDED,
                    Some(index) => search(Walk::IndexedOwners, index, at),
                    None => Cursor { walk: Walk::Owners, at, bound },
                }
            }
            _ => Cursor { walk: Walk::Range, at: from, bound },
        }
    }

    #[inline]
    pub(super) fn after_attributes(&self, from: u32, bound: u32) -> u32 {
        let end = (from..bound).find(|&id| self.kind(id) != NodeKind::Attribute).unwrap_or(bound);
        note_scan(end.saturating_sub(from) as usize);
        end
    }

    /// The next matching node. `matcher` is the one that the cursor was started with.
    #[inline(always)]
    pub fn advance(&self, cursor: &mut Cursor, matcher: &Matcher) -> Option<u32> {
        let Cursor { walk, at, bound } = *cursor;
        let (id, next) = match walk {
            Walk::Siblings => self.find_sibling(at, bound, matcher).map(|id| (id, self.end(id)))?,
            Walk::Attributes => self.find_attribute(at, bound, matcher).map(|id| (id, id + 1))?,
            Walk::Range => {
                let found = match matcher.content_mask() {
                    Some(wanted) => scan::find_masked(&self.tags, at, bound, wanted),
                    None => (at..bound).find(|&id| matcher.accepts_content(self.tags[id as usize])),
                };
                note_scan((found.unwrap_or(bound) - at) as usize);
                (found?, found? + 1)
            }
            Walk::Index => {
                let rest = matcher.index.as_ref()?.get(at as usize..)?;
                self.prefetch(rest);
                (*rest.first().filter(|&&id| id < bound)?, at + 1)
            }
            _ => return self.advance_otherwise(cursor, matcher),
        };
        cursor.at = next;
        Some(id)
    }

    /// The first matching node on an axis. If there is one, `cursor` can go on from it.
    #[inline(always)]
    pub fn begin(
        &self,
        axis: Axis,
        origin: u32,
        matcher: &Matcher,
        cursor: &mut Cursor,
    ) -> Option<u32> {
        if axis != Axis::Child {
            return self.begin_otherwise(axis, origin, matcher, cursor);
        }
        let bound = self.end(origin);
        let first = self.find_sibling(origin + 1, bound, matcher)?;
        *cursor = Cursor { walk: Walk::Siblings, at: self.end(first), bound };
        Some(first)
    }

    #[inline(never)]
    fn begin_otherwise(
        &self,
        axis: Axis,
        origin: u32,
        matcher: &Matcher,
        cursor: &mut Cursor,
    ) -> Option<u32> {
        *cursor = self.start(axis, origin, matcher);
        self.advance(cursor, matcher)
    }

    /// The first matching node on an axis.
    #[inline(always)]
    pub fn first(&self, axis: Axis, origin: u32, matcher: &Matcher) -> Option<u32> {
        match axis {
            Axis::Attribute => self.find_attribute(origin + 1, self.end(origin), matcher),
            Axis::Child => self.find_sibling(origin + 1, self.end(origin), matcher),
            Axis::SelfAxis => Some(origin).filter(|&id| matcher.matches(self, id)),
            Axis::Parent => self.parent(origin).filter(|&id| matcher.matches(self, id)),
            Axis::FollowingSibling if self.kind(origin) != NodeKind::Attribute => {
                self.first_following_sibling(origin, matcher)
            }
            _ => self.begin_otherwise(axis, origin, matcher, &mut { Cursor::ENDED }),
        }
    }

    /// The sibling that is sought is most often the next, or the one after some text, so those two
    /// are tried before any scan.
    #[inline(never)]
    fn first_following_sibling(&self, origin: u32, matcher: &Matcher) -> Option<u32> {
        let (bound, mut at) = (self.end(self.parent(origin)?), self.end(origin));
        for _ in 0..2 {
            if at == bound || matcher.accepts_content(self.tags[at as usize]) {
                return Some(at).filter(|_| at < bound);
            }
            at = self.end(at);
        }
        self.find_sibling(at, bound, matcher)
    }

    /// Adds all the matching nodes that remain.
    #[inline]
    pub fn drain(&self, mut cursor: Cursor, matcher: &Matcher, found: &mut Vec<u32>) -> Result<()> {
        if let (Walk::Index, Some(index)) = (cursor.walk, &matcher.index) {
            let rest = &index[cursor.at as usize..];
            let more = &rest[..gallop(rest, cursor.bound)];
            budget::reserve(size_of_val(&found[..]) + size_of_val(more))?;
            found.extend_from_slice(more);
            return Ok(());
        }
        while let Some(id) = self.advance(&mut cursor, matcher) {
            if found.len() == found.capacity() {
                budget::afford(2 * size_of_val(&found[..]))?;
            }
            found.push(id);
        }
        Ok(())
    }

    /// The number of matching nodes that remain.
    #[inline]
    pub fn count(&self, mut cursor: Cursor, matcher: &Matcher) -> usize {
        if let (Walk::Index, Some(index)) = (cursor.walk, &matcher.index) {
            return gallop(&index[cursor.at as usize..], cursor.bound);
        }
        let count = std::iter::from_fn(|| self.advance(&mut cursor, matcher)).count();
        note_scan(count);
        count
    }

    #[inline(always)]
    fn find_sibling(&self, mut at: u32, bound: u32, matcher: &Matcher) -> Option<u32> {
        if at == bound {
            return None;
        } else if bound - at <= LONGEST_SCANNED
            && let Some(wanted) = matcher.only_element()
        {
            let found = scan::find(&self.tags, at, bound, wanted)?;
            // The scan may have found a descendant of a sibling. The parent of such a node lies at
            // or after `at`, and that of a sibling before it.
            if self.parents[found as usize] < at {
                return Some(found);
            }
        }
        let (tags, ends) = (&self.tags[..bound as usize], &self.ends[..bound as usize]);
        for _ in 0..MOST_WALKED {
            if matcher.accepts_content(*tags.get(at as usize)?) {
                return Some(at);
            }
            at = ends[at as usize];
        }
        self.find_far_sibling(at, bound, matcher)
    }

    #[cold]
    #[inline(never)]
    fn find_far_sibling(&self, from: u32, bound: u32, matcher: &Matcher) -> Option<u32> {
        let within = |id: u32| Some(id).filter(|&id| id < bound);
        if matcher.names_one()
            && let Some(siblings) = self.listed_children(self.parent(within(from)?)?, matcher)
        {
            return within(*siblings.get(siblings.partition_point(|&id| id < from))?);
        }
        let mut siblings = std::iter::successors(within(from), |&id| within(self.end(id)));
        let found = siblings.find(|&id| matcher.accepts_content(self.tags[id as usize]));
        note_scan((found.unwrap_or(bound) - from) as usize);
        found
    }

    /// The nearest sibling before `cursor.at` that matches.
    fn find_earlier_sibling(&self, cursor: &mut Cursor, matcher: &Matcher) -> Option<u32> {
        let parent = cursor.bound;
        for walked in 0.. {
            budget::spend_unchecked(1);
            if walked == MOST_WALKED
                && matcher.names_one()
                && let Some(siblings) = self.listed_children(parent, matcher)
            {
                cursor.at = *siblings[..siblings.partition_point(|&id| id < cursor.at)].last()?;
                break;
            }
            // The node just before a sibling is the previous sibling, or the last node within it.
            let id = self.child_around(parent, Some(cursor.at - 1).filter(|&id| id != parent)?);
            cursor.at = id;
            if matcher.accepts_content(self.tags[id as usize]) {
                break;
            }
        }
        Some(cursor.at)
    }

    /// The child or attribute of `parent` that is `node` or holds it.
    #[inline]
    fn child_around(&self, parent: u32, node: u32) -> u32 {
        // Climbing from `node` is slow in a deep tree, and going along the children is slow in a
        // wide one. So both are done in step, and the first to arrive wins.
        let (mut upwards, mut along, mut steps) = (node, parent + 1, 0);
        while self.parents[upwards as usize] != parent {
            steps += 1;
            upwards = match self.end(along) {
                end if end > node => along,
                end => {
                    along = end;
                    self.parents[upwards as usize]
                }
            };
        }
        budget::spend_unchecked(steps);
        upwards
    }

    #[inline(always)]
    fn find_attribute(&self, mut at: u32, bound: u32, matcher: &Matcher) -> Option<u32> {
        loop {
            let tag = *self
                .tags
                .get(at as usize)
                .filter(|&&tag| tag & KIND_MASK == NodeKind::Attribute as u32 && at < bound)?;
            if matcher.accepts(tag) {
                return Some(at);
            }
            at += 1;
            // A long scan is noted by its position, since counting its length would slow the usual
            // short one.
            if at.is_multiple_of(1024) {
                note_scan(1024);
            }
        }
    }

    #[inline(never)]
    fn advance_otherwise(&self, cursor: &mut Cursor, matcher: &Matcher) -> Option<u32> {
        let Cursor { walk, at, bound } = *cursor;
        let accepts = |id: u32| matcher.accepts_content(self.tags[id as usize]);
        match walk {
            Walk::Backwards => {
                let found = (0..at).rev().find(|&id| accepts(id) && self.end(id) <= bound);
                note_scan((at - found.unwrap_or(0)) as usize);
                found.inspect(|&id| cursor.at = id)
            }
            Walk::IndexBackwards => {
                let before = &matcher.index.as_ref()?[..at as usize];
                let found = before.iter().rposition(|&id| self.end(id) <= bound);
                note_scan(before.len() - found.unwrap_or(0));
                cursor.at = found? as u32;
                Some(before[found?])
            }
            Walk::Owners | Walk::IndexedOwners => {
                let attribute = matcher.attribute.as_ref()?;
                std::iter::from_fn(|| self.next_owner(cursor, attribute)).find(|&id| accepts(id))
            }
            Walk::EarlierSiblings => self.find_earlier_sibling(cursor, matcher),
            Walk::SelfThen(axis) => {
                *cursor = self.start(axis, at, matcher);
                if matcher.matches(self, at) { Some(at) } else { self.advance(cursor, matcher) }
            }
            _ => {
                let (mut next, mut left, mut found) = (at, bound, None);
                while found.is_none() && next != NO_PARENT && left > 0 {
                    found = Some(next).filter(|&id| matcher.matches(self, id));
                    (next, left) = (self.parents[next as usize], left - 1);
                }
                budget::spend_unchecked((bound - left) as usize);
                (cursor.at, cursor.bound) = (next, left);
                found
            }
        }
    }

    #[inline]
    fn next_owner(&self, cursor: &mut Cursor, attribute: &Matcher) -> Option<u32> {
        let Cursor { at, bound, .. } = *cursor;
        let found = if let Some(index) = &attribute.index {
            cursor.at += 1;
            if let Some(&ahead) = index.get(at as usize + 8) {
                pages::prefetch(&self.parents, ahead);
            }
            self.prefetch(index.get(at as usize..)?);
            *index.get(at as usize).filter(|&&id| id < bound)?
        } else {
            let tags = &self.tags[at as usize..bound as usize];
            let skipped = tags.iter().position(|&tag| attribute.accepts(tag));
            note_scan(skipped.unwrap_or(tags.len()));
            let found = at + skipped? as u32;
            cursor.at = self.after_attributes(found, bound);
            found
        };
        Some(self.parents[found as usize])
    }
}

/// Counts a long pass over nodes against the deadline.
#[inline(always)]
fn note_scan(nodes: usize) {
    if nodes >= 1024 {
        budget::spend_unchecked(nodes / 16);
    }
}

/// How many of the ordered ids are below `bound`. The search widens from the start, so it is quick
/// when they are few.
fn gallop(ids: &[u32], bound: u32) -> usize {
    let mut span = 4;
    while ids.get(span).is_some_and(|&id| id < bound) {
        span *= 4;
    }
    ids[..span.min(ids.len())].partition_point(|&id| id < bound)
}
