//! The automaton of a content model. Its states are the leaves of the shape, with counters.

use foldhash::HashMap;
use smallvec::SmallVec;
use xpath4_xdm::Result;
use xpath4_xdm::budget::{self, Charge};

use super::counters::{Counters, Span};
use super::shape::{Kind, ROOT, Shape, members};
use super::{Name, Symbol, Symbols};
use crate::components::{Components, ElementId, OpenContent, Particle, WildcardId};

pub struct Model {
    pub(super) shape: Shape,
    pub(super) open: Option<OpenContent>,
    /// For each name, the element leaves that take it, in order. Each has the declaration that
    /// applies, which may be a member of a substitution group.
    elements: HashMap<Symbol, SmallVec<[(u32, ElementId); 1]>>,
    pub(super) wildcards: Vec<(u32, WildcardId)>,
    /// For each position, a bit for each leaf that may follow. Only a small model without counters
    /// has this table.
    follows: Vec<u64>,
    _charge: Charge,
}

/// How far the children of one element have got through the model.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Cursor {
    /// The last leaf that took a child. An `all` group has a counter for each leaf instead, and
    /// stays at its first leaf once it has taken any child.
    pub(super) position: u32,
    /// Whether open content at the end has begun.
    is_in_suffix: bool,
    /// The index at which the element's spans start in the [`Counters`].
    base: usize,
}

/// What a child is attributed to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Match {
    Element(ElementId),
    Wildcard(WildcardId),
}

impl Model {
    pub(super) fn new(
        components: &Components,
        symbols: &Symbols,
        particle: Particle,
        open: Option<OpenContent>,
    ) -> Result<Model> {
        const BYTES_PER_ENTRY: usize = 64;
        let shape = Shape::new(components, particle, |_| ())?;
        let (mut elements, mut wildcards) = (HashMap::<_, SmallVec<_>>::default(), Vec::new());
        let mut charge = Charge::new(size_of::<Model>());
        for leaf in shape.leaves() {
            match shape[leaf].kind {
                Kind::Element(id) => {
                    for member in members(components, id) {
                        charge.grow_by(BYTES_PER_ENTRY).and_then(|()| budget::tick())?;
                        elements
                            .entry(symbols.of_element(member))
                            .or_default()
                            .push((leaf, member));
                    }
                }
                Kind::Wildcard(id) => wildcards.push((leaf, id)),
                Kind::Group(_) => {}
            }
        }
        let mut follows = Vec::new();
        let size = shape.nodes.len() as u32;
        if size <= u64::BITS && !shape.is_all() && !shape.nodes.iter().any(|it| it.is_counted()) {
            follows.resize(size as usize, 0);
            for from in shape.leaves().chain([ROOT]) {
                let next = shape.leaves().filter(|&to| shape.ways(from, to).next().is_some());
                follows[from as usize] = next.map(|to| 1 << to).sum();
                budget::spend(size as usize)?;
            }
        }
        Ok(Model { shape, open, elements, wildcards, follows, _charge: charge })
    }

    /// The declaration of this name, wherever it stands in the model.
    pub fn declaration(&self, symbol: Symbol) -> Option<ElementId> {
        self.leaves_named(symbol).first().map(|entry| entry.1)
    }

    #[inline]
    pub(super) fn leaves_named(&self, symbol: Symbol) -> &[(u32, ElementId)] {
        self.elements.get(&symbol).map_or(&[], |leaves| leaves)
    }

    pub(super) fn admits(&self, components: &Components, id: WildcardId, name: Name) -> bool {
        let wildcard = &components[id];
        wildcard.allows_name(name.full)
            && !(wildcard.disallows_defined && components.global_elements.contains_key(name.full))
            && !(wildcard.disallows_siblings && self.elements.contains_key(&name.symbol))
    }

    /// Begins the children of an element. [`Cursor::release`] ends them.
    #[inline]
    pub fn start(&self, counters: &mut Counters) -> Result<Cursor> {
        let base = counters.spans.len();
        if self.shape.is_all() {
            budget::spend(self.shape.nodes.len() / 8)?;
            counters.extend(self.shape.nodes[1..].iter().map(Span::of))?;
        }
        Ok(Cursor { position: ROOT, is_in_suffix: false, base })
    }

    /// Takes a child, and returns what it matches. If it is not allowed here, this returns `None`
    /// and nothing changes.
    #[inline]
    pub fn step(
        &self,
        components: &Components,
        cursor: &mut Cursor,
        counters: &mut Counters,
        name: Name,
    ) -> Result<Option<Match>> {
        if !cursor.is_in_suffix {
            for &(leaf, id) in self.leaves_named(name.symbol) {
                if self.advance(cursor, counters, leaf)? {
                    return Ok(Some(Match::Element(id)));
                }
            }
            for &(leaf, id) in &self.wildcards {
                budget::tick()?;
                if self.admits(components, id, name) && self.advance(cursor, counters, leaf)? {
                    return Ok(Some(Match::Wildcard(id)));
                }
            }
        }
        let open = self.open_at(cursor, counters);
        Ok(open.filter(|open| self.admits(components, open.wildcard, name)).map(|open| {
            cursor.is_in_suffix = open.is_suffix;
            Match::Wildcard(open.wildcard)
        }))
    }

    /// Whether the children may end here.
    #[inline]
    pub fn may_end(&self, cursor: &Cursor, counters: &Counters) -> bool {
        let node = &self.shape[cursor.position];
        if cursor.position == ROOT {
            node.is_emptiable()
        } else if self.shape.is_all() {
            counters.spans[cursor.base..].iter().all(|span| span.needed == 0)
        } else {
            node.finishes == 0 && counters.are_satisfied(cursor.base, node)
        }
    }

    /// What may come next, for a message. With `at_end` the end tag has come too early, and an
    /// `all` group then lists only what it still needs.
    pub fn expected(
        &self,
        cursor: &Cursor,
        counters: &Counters,
        at_end: bool,
    ) -> Result<Vec<Match>> {
        let mut own = Counters::default();
        own.extend(counters.spans[cursor.base..].iter().copied())?;
        let (mut expected, mut trial) = (Vec::new(), own.clone());
        for leaf in self.shape.leaves().filter(|_| !cursor.is_in_suffix) {
            if at_end && self.shape.is_all() && own.spans[leaf as usize - 1].needed == 0
                || !self.advance(&mut Cursor { base: 0, ..*cursor }, &mut trial, leaf)?
            {
                continue;
            }
            budget::spend(own.spans.len() / 8)?;
            trial.spans.clone_from(&own.spans);
            expected.extend(self.term(leaf));
        }
        let open = self.open_at(cursor, counters).filter(|_| !at_end);
        expected.extend(open.map(|open| Match::Wildcard(open.wildcard)));
        Ok(expected)
    }

    /// Recovers from a child that is not allowed, by going on from the nearest leaf of its name, if
    /// there is one. The repetitions around that leaf are then no longer counted.
    pub fn resume(&self, cursor: &mut Cursor, counters: &mut Counters, name: Symbol) -> Result<()> {
        let leaves = self.leaves_named(name);
        let nearest = leaves.iter().find(|entry| entry.0 >= cursor.position).or(leaves.last());
        let Some(&(leaf, _)) = nearest.filter(|_| !self.shape.is_all()) else { return Ok(()) };
        (cursor.position, cursor.is_in_suffix) = (leaf, false);
        cursor.release(counters);
        counters.extend(std::iter::repeat_n(Span::FREE, self.shape[leaf].counters as usize))
    }

    pub(super) fn term(&self, node: u32) -> Option<Match> {
        match self.shape[node].kind {
            Kind::Element(id) => Some(Match::Element(id)),
            Kind::Wildcard(id) => Some(Match::Wildcard(id)),
            Kind::Group(_) => None,
        }
    }

    fn open_at(&self, cursor: &Cursor, counters: &Counters) -> Option<OpenContent> {
        self.open.filter(|open| !open.is_suffix || self.may_end(cursor, counters))
    }

    #[inline]
    fn advance(&self, cursor: &mut Cursor, counters: &mut Counters, leaf: u32) -> Result<bool> {
        let has_moved = if let Some(next) = self.follows.get(cursor.position as usize) {
            next >> leaf & 1 == 1
        } else if self.shape.is_all() {
            let span = &mut counters.spans[cursor.base + leaf as usize - 1];
            let has_room = span.allowed > 0;
            if has_room {
                (*span, cursor.position) = (span.less_one(), ROOT + 1);
            }
            return Ok(has_room);
        } else {
            counters.advance(cursor.base, &self.shape, cursor.position, leaf)?
        };
        if has_moved {
            cursor.position = leaf;
        }
        Ok(has_moved)
    }
}

impl Cursor {
    /// Frees the cursor's counters, which must be the last in the list.
    #[inline]
    pub fn release(&self, counters: &mut Counters) {
        counters.spans.truncate(self.base);
    }
}
