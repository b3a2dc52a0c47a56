//! A particle with all its groups written out, and which of its leaves may follow which.

use std::ops::Index;

use xpath4_xdm::{List, Result};

use super::too_complex;
use crate::components::{
    Components, Compositor, ElementId, GroupId, Namespaces, Particle, Term, WildcardId,
};

/// Groups that refer to each other twice over grow exponentially when they are written out.
const MOST_NODES: usize = 1 << 20;

pub const UNBOUNDED: u64 = u64::MAX;

/// The root is always a group, so its index also serves as the position before the first child.
pub const ROOT: u32 = 0;

/// The nodes, each before its descendants. A *leaf* is an element or a wildcard.
pub struct Shape {
    pub nodes: List<Node>,
}

/// A particle. Its *body* is one repetition of it.
pub struct Node {
    pub kind: Kind,
    /// This is also zero if the body may be empty, since empty repetitions then make up any
    /// minimum.
    pub min: u64,
    pub max: u64,
    pub parent: u32,
    /// The first node after its descendants.
    pub end: u32,
    pub depth: u32,
    /// How many among this node and its ancestors [are counted](Node::is_counted).
    pub counters: u32,
    pub has_emptiable_body: bool,
    /// Whether no children can match this node's body or an ancestor's, as with a choice of
    /// nothing.
    pub is_dead: bool,
    /// The depth of the outermost ancestor whose body this node can begin, or else its own depth.
    pub begins: u32,
    /// The depth of the outermost ancestor whose body this node can finish, or else its own depth.
    pub finishes: u32,
    /// How many of its children cannot be left out.
    required_children: u32,
    /// How many of its earlier siblings cannot be left out.
    required_before: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Element(ElementId),
    Wildcard(WildcardId),
    Group(Compositor),
}

/// One way from a leaf to the next, as the counters see it.
#[derive(Clone, Copy)]
pub struct Way {
    /// How many of the outer counters go on. The others end, and those of the next leaf begin.
    pub kept: usize,
    /// Whether the innermost counter that goes on counts a repetition.
    pub repeats: bool,
}

impl Node {
    pub fn is_leaf(&self) -> bool {
        !matches!(self.kind, Kind::Group(_))
    }

    pub fn is_sequence(&self) -> bool {
        self.kind == Kind::Group(Compositor::Sequence)
    }

    pub fn is_choice(&self) -> bool {
        self.kind == Kind::Group(Compositor::Choice)
    }

    pub fn is_emptiable(&self) -> bool {
        self.min == 0
    }

    /// Whether the node needs a counter, because its bounds are not those of once, `?`, `*` or `+`.
    pub fn is_counted(&self) -> bool {
        self.min > 1 || self.max > 1 && self.max != UNBOUNDED
    }

    /// Whether this node alone can make up the body of its parent.
    pub fn spans_parent(&self) -> bool {
        self.begins < self.depth && self.finishes < self.depth
    }
}

impl Shape {
    /// Writes a particle out, and calls `meet` with each group in it.
    pub fn new(
        components: &Components,
        particle: Particle,
        mut meet: impl FnMut(GroupId),
    ) -> Result<Shape> {
        let mut shape = Shape { nodes: List::new() };
        if !matches!(particle.term, Term::Group(_)) {
            shape.push(Kind::Group(Compositor::Sequence), 1, 1, ROOT)?;
        }
        let mut pending = List::new();
        pending.push((particle, ROOT))?;
        while let Some((Particle { min, max, term }, parent)) = pending.pop() {
            let kind = match term {
                Term::Element(id) => Kind::Element(id),
                Term::Wildcard(id) => Kind::Wildcard(id),
                Term::Group(id) => {
                    meet(id);
                    let own = shape.nodes.len() as u32;
                    pending.extend(components[id].particles.iter().rev().map(|&it| (it, own)))?;
                    Kind::Group(components[id].compositor)
                }
            };
            shape.push(kind, min, max.unwrap_or(UNBOUNDED), parent)?;
        }
        shape.derive_upwards(components);
        shape.derive_downwards();
        Ok(shape)
    }

    pub fn is_all(&self) -> bool {
        self[ROOT].kind == Kind::Group(Compositor::All)
    }

    pub fn leaves(&self) -> impl Iterator<Item = u32> {
        (0..self.nodes.len() as u32).filter(|&id| self[id].is_leaf())
    }

    pub fn children(&self, id: u32) -> impl Iterator<Item = u32> {
        self.siblings_from(id + 1, self[id].end)
    }

    pub fn later_siblings(&self, id: u32) -> impl Iterator<Item = u32> {
        self.siblings_from(self[id].end, self[self[id].parent].end)
    }

    /// The node, and then its ancestors.
    pub fn lineage(&self, id: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(Some(id), |&id| (id != ROOT).then(|| self[id].parent))
    }

    /// The ways in which the leaf `to` can follow the position `from`. One is to go on to a later
    /// part of the sequence that has both. The others start a new repetition of a particle that
    /// `from` can finish and `to` can begin.
    pub fn ways(&self, from: u32, to: u32) -> impl Iterator<Item = Way> {
        let (begins, finishes) = (self[to].begins, self[from].finishes);
        let (mut common, mut left) = (from, from);
        while !(common..self[common].end).contains(&to) {
            (left, common) = (common, self[common].parent);
        }
        let goes_on = if from == ROOT {
            begins == 0
        } else {
            let inner = self[common].depth + 1;
            from < to && self[common].is_sequence() && begins.max(finishes) <= inner && {
                let right = self.lineage(to).find(|&id| self[id].depth == inner).unwrap_or(to);
                let passed = self[left].required_before + u32::from(!self[left].is_emptiable());
                self[right].required_before == passed
            }
        };
        let kept = if from == ROOT { 0 } else { self[common].counters as usize };
        let repetitions = (self.lineage(common).map(|id| &self[id]))
            .take_while(move |node| from != ROOT && node.depth >= begins.max(finishes))
            .filter(|node| node.max > 1)
            .map(|node| Way { kept: node.counters as usize, repeats: node.is_counted() });
        goes_on.then_some(Way { kept, repeats: false }).into_iter().chain(repetitions)
    }

    fn siblings_from(&self, first: u32, end: u32) -> impl Iterator<Item = u32> {
        let within = move |id: u32| Some(id).filter(|&id| id < end);
        std::iter::successors(within(first), move |&id| within(self[id].end))
    }

    fn push(&mut self, kind: Kind, min: u64, max: u64, parent: u32) -> Result<()> {
        if self.nodes.len() >= MOST_NODES {
            return Err(too_complex("its groups come to more than a million particles"));
        }
        self.nodes.push(Node {
            kind,
            min,
            max,
            parent,
            end: self.nodes.len() as u32 + 1,
            depth: 0,
            counters: 0,
            has_emptiable_body: matches!(kind, Kind::Group(it) if it != Compositor::Choice),
            is_dead: kind == Kind::Group(Compositor::Choice),
            begins: 0,
            finishes: 0,
            required_children: 0,
            required_before: 0,
        })
    }

    /// Fills in what a node's descendants decide. Each node starts out as if it had none.
    fn derive_upwards(&mut self, components: &Components) {
        for id in (0..self.nodes.len()).rev() {
            let node = &mut self.nodes[id];
            if let Kind::Wildcard(wildcard) = node.kind {
                node.is_dead = components[wildcard].namespaces == Namespaces::Only(Vec::new());
            }
            if node.has_emptiable_body {
                node.min = 0;
            }
            let (end, is_emptiable, parent) = (node.end, node.is_emptiable(), node.parent);
            let is_void = node.is_dead && !is_emptiable;
            if id == ROOT as usize {
                break;
            }
            let parent = &mut self.nodes[parent as usize];
            parent.end = parent.end.max(end);
            parent.required_children += u32::from(!is_emptiable);
            if parent.is_choice() {
                parent.has_emptiable_body |= is_emptiable;
                parent.is_dead &= is_void;
            } else {
                parent.has_emptiable_body &= is_emptiable;
                parent.is_dead |= is_void;
            }
            // The siblings are visited backwards, so for now this counts the node and its later
            // siblings. `derive_downwards` turns that round.
            self.nodes[id].required_before = parent.required_children;
        }
    }

    /// Fills in what a node's ancestors decide.
    fn derive_downwards(&mut self) {
        self.nodes[0].counters = self.nodes[0].is_counted().into();
        for id in 1..self.nodes.len() {
            let (earlier, later) = self.nodes.split_at_mut(id);
            let node = &mut later[0];
            let parent = &earlier[node.parent as usize];
            let required_after = node.required_before - u32::from(!node.is_emptiable());
            node.required_before = parent.required_children - node.required_before;
            node.depth = parent.depth + 1;
            node.counters = parent.counters + u32::from(node.is_counted());
            node.is_dead |= parent.is_dead;
            let is_free = |required| required == 0 || !parent.is_sequence();
            node.begins = if is_free(node.required_before) { parent.begins } else { node.depth };
            node.finishes = if is_free(required_after) { parent.finishes } else { node.depth };
        }
    }
}

impl Index<u32> for Shape {
    type Output = Node;

    #[inline]
    fn index(&self, id: u32) -> &Node {
        &self.nodes[id as usize]
    }
}

/// The declaration of an element particle, and those that may stand for it.
pub fn members(components: &Components, id: ElementId) -> impl Iterator<Item = ElementId> {
    std::iter::once(id).chain(components[id].substitutes.iter().copied())
}
