//! The axes, walked one node at a time.

use std::fmt;

use super::{KIND_MASK, Matcher, NO_PARENT, NodeKind, Tree};

/// A subtree smaller than this is scanned even if there is an index.
const SMALLEST_SEARCHED: u32 = 48;

macro_rules! axes {
    ($($variant:ident $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Axis { $($variant,)* }

        impl Axis {
            pub const ALL: &[Axis] = &[$(Axis::$variant,)*];

            pub fn name(self) -> &'static str {
                match self { $(Axis::$variant => $name,)* }
            }
        }
    };
}

axes! {
    Ancestor "ancestor",
    AncestorOrSelf "ancestor-or-self",
    Attribute "attribute",
    Child "child",
    Descendant "descendant",
    DescendantOrSelf "descendant-or-self",
    Following "following",
    FollowingOrSelf "following-or-self",
    FollowingSibling "following-sibling",
    FollowingSiblingOrSelf "following-sibling-or-self",
    Namespace "namespace",
    Parent "parent",
    Preceding "preceding",
    PrecedingOrSelf "preceding-or-self",
    PrecedingSibling "preceding-sibling",
    PrecedingSiblingOrSelf "preceding-sibling-or-self",
    SelfAxis "self",
}

impl Axis {
    /// The same axis without its origin; `self` stays as it is.
    #[inline]
    pub fn without_self(self) -> Axis {
        match self {
            Axis::AncestorOrSelf => Axis::Ancestor,
            Axis::DescendantOrSelf => Axis::Descendant,
            Axis::FollowingOrSelf => Axis::Following,
            Axis::FollowingSiblingOrSelf => Axis::FollowingSibling,
            Axis::PrecedingOrSelf => Axis::Preceding,
            Axis::PrecedingSiblingOrSelf => Axis::PrecedingSibling,
            other => other,
        }
    }

    #[inline]
    pub fn includes_self(self) -> bool {
        self == Axis::SelfAxis || self.without_self() != self
    }

    pub fn is_reverse(self) -> bool {
        matches!(
            self.without_self(),
            Axis::Ancestor | Axis::Parent | Axis::Preceding | Axis::PrecedingSibling
        )
    }

    pub fn principal_kind(self) -> NodeKind {
        match self {
            Axis::Attribute => NodeKind::Attribute,
            Axis::Namespace => NodeKind::Namespace,
            _ => NodeKind::Element,
        }
    }
}

impl fmt::Display for Axis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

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
    /// The matcher's index from place `at`, up to node `bound`.
    Index,
    /// `at` and its ancestors, `bound` nodes at most.
    Upwards,
    /// The nodes before `at`, except attributes and the ancestors of `bound`.
    Backwards,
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
            Axis::Descendant => Tree::range(origin + 1, self.end(origin), matcher),
            Axis::Following => Tree::range(self.end(origin), self.len() as u32, matcher),
            Axis::SelfAxis => cursor(Walk::Upwards, origin, 1),
            Axis::Parent => cursor(Walk::Upwards, self.parents[origin as usize], 1),
            Axis::Ancestor => cursor(Walk::Upwards, self.parents[origin as usize], u32::MAX),
            Axis::AncestorOrSelf => cursor(Walk::Upwards, origin, u32::MAX),
            Axis::Preceding => cursor(Walk::Backwards, origin, origin),
            Axis::FollowingSibling => parent_of_content().map_or(nothing, |parent| {
                cursor(Walk::Siblings, self.end(origin), self.end(parent))
            }),
            Axis::PrecedingSibling => parent_of_content()
                .map_or(nothing, |parent| cursor(Walk::EarlierSiblings, origin, parent)),
            Axis::Namespace => nothing,
            _ => cursor(Walk::SelfThen(axis.without_self()), origin, 0),
        }
    }

    fn range(from: u32, bound: u32, matcher: &Matcher) -> Cursor {
        match &matcher.index {
            Some(index) if bound - from >= SMALLEST_SEARCHED => Cursor {
                walk: Walk::Index,
                at: index.partition_point(|&id| id < from) as u32,
                bound,
            },
            _ => Cursor { walk: Walk::Range, at: from, bound },
        }
    }

    /// The next matching node. `matcher` is the one that the cursor was started with.
    #[inline(always)]
    pub fn advance(&self, cursor: &mut Cursor, matcher: &Matcher) -> Option<u32> {
        let Cursor { walk, at, bound } = *cursor;
        let (id, next) = match walk {
            Walk::Siblings => self.find_sibling(at, bound, matcher).map(|id| (id, self.end(id)))?,
            Walk::Attributes => self.find_attribute(at, bound, matcher).map(|id| (id, id + 1))?,
            Walk::Range => {
                let tags = &self.tags[at as usize..bound as usize];
                let id = at + tags.iter().position(|&tag| matcher.accepts_content(tag))? as u32;
                (id, id + 1)
            }
            Walk::Index => {
                (*matcher.index.as_ref()?.get(at as usize).filter(|&&id| id < bound)?, at + 1)
            }
            _ => return self.advance_otherwise(cursor, matcher),
        };
        cursor.at = next;
        Some(id)
    }

    /// The first matching node on an axis.
    #[inline(always)]
    pub fn first(&self, axis: Axis, origin: u32, matcher: &Matcher) -> Option<u32> {
        match axis {
            Axis::Attribute => self.find_attribute(origin + 1, self.end(origin), matcher),
            Axis::Child => self.find_sibling(origin + 1, self.end(origin), matcher),
            _ => self.first_otherwise(axis, origin, matcher),
        }
    }

    #[inline(never)]
    fn first_otherwise(&self, axis: Axis, origin: u32, matcher: &Matcher) -> Option<u32> {
        self.advance(&mut self.start(axis, origin, matcher), matcher)
    }

    /// Adds all the matching nodes that remain.
    #[inline]
    pub fn drain(&self, mut cursor: Cursor, matcher: &Matcher, found: &mut Vec<u32>) {
        if let (Walk::Index, Some(index)) = (cursor.walk, &matcher.index) {
            let rest = &index[cursor.at as usize..];
            return found.extend_from_slice(&rest[..gallop(rest, cursor.bound)]);
        }
        while let Some(id) = self.advance(&mut cursor, matcher) {
            found.push(id);
        }
    }

    #[inline(always)]
    fn find_sibling(&self, mut at: u32, bound: u32, matcher: &Matcher) -> Option<u32> {
        let (tags, ends) = (&self.tags[..bound as usize], &self.ends[..bound as usize]);
        while !matcher.accepts_content(*tags.get(at as usize)?) {
            at = ends[at as usize];
        }
        Some(at)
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
        }
    }

    #[inline(never)]
    fn advance_otherwise(&self, cursor: &mut Cursor, matcher: &Matcher) -> Option<u32> {
        let Cursor { walk, at, bound } = *cursor;
        let accepts = |id: u32| matcher.accepts_content(self.tags[id as usize]);
        match walk {
            Walk::Backwards => (0..at)
                .rev()
                .find(|&id| accepts(id) && self.end(id) <= bound)
                .inspect(|&id| cursor.at = id),
            Walk::EarlierSiblings => loop {
                // The node before a sibling is the last descendant of the one before it.
                let mut id = Some(cursor.at - 1).filter(|&id| id != bound)?;
                while self.parents[id as usize] != bound {
                    id = self.parents[id as usize];
                }
                cursor.at = id;
                if accepts(id) {
                    return Some(id);
                }
            },
            Walk::SelfThen(axis) => {
                *cursor = self.start(axis, at, matcher);
                if matcher.matches(self, at) { Some(at) } else { self.advance(cursor, matcher) }
            }
            _ => {
                while cursor.at != NO_PARENT && cursor.bound > 0 {
                    let id = cursor.at;
                    (cursor.at, cursor.bound) = (self.parents[id as usize], cursor.bound - 1);
                    if matcher.matches(self, id) {
                        return Some(id);
                    }
                }
                None
            }
        }
    }
}

/// How many of the ordered ids are below `bound`; quick when they are few.
fn gallop(ids: &[u32], bound: u32) -> usize {
    let mut span = 4;
    while ids.get(span).is_some_and(|&id| id < bound) {
        span *= 4;
    }
    ids[..span.min(ids.len())].partition_point(|&id| id < bound)
}
