//! A tree of linked nodes in one vector, in which any node can be moved in constant time.

use std::ops::{Index, IndexMut};

use xpath4_xdm::tree::pages::reserved;

use super::page::Span;

pub type Id = u32;
pub const DOCUMENT: Id = 0;
/// The end of a chain of links. No node is the sibling or the child of the document.
pub const NONE: Id = 0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Namespace {
    Html,
    Svg,
    MathMl,
}

pub struct Dom {
    nodes: Vec<Linked>,
    /// For each node, its line; empty unless lines are wanted.
    pub lines: Vec<u32>,
}

pub struct Linked {
    pub content: Content,
    pub parent: Id,
    pub first_child: Id,
    pub next: Id,
    /// The previous sibling. A first child has the last child here, so appending needs no search.
    previous: Id,
}

#[derive(Clone, Copy)]
pub enum Content {
    Document,
    Element {
        namespace: Namespace,
        is_open: bool,
        name: u32,
        attributes: Span,
    },
    /// Neighbouring texts stay apart until the tree is converted.
    Text(Span),
    Comment(Span),
}

impl Dom {
    pub fn with_capacity(nodes: usize) -> Dom {
        let mut dom = Dom { nodes: reserved(nodes), lines: Vec::new() };
        dom.create(Content::Document);
        dom
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// The memory in use.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.nodes[..]) + size_of_val(&self.lines[..])
    }

    #[inline]
    pub fn create(&mut self, content: Content) -> Id {
        let id = self.nodes.len() as Id;
        self.nodes.push(Linked {
            content,
            parent: NONE,
            first_child: NONE,
            next: NONE,
            previous: id,
        });
        id
    }

    /// The attributes of an element.
    pub fn attributes(&self, id: Id) -> Span {
        match self[id].content {
            Content::Element { attributes, .. } => attributes,
            _ => Span::default(),
        }
    }

    /// Whether an element is on the stack of open elements.
    #[inline]
    pub fn is_open(&self, id: Id) -> bool {
        matches!(self[id].content, Content::Element { is_open: true, .. })
    }

    #[inline]
    pub fn set_open(&mut self, id: Id, is_now_open: bool) {
        if let Content::Element { is_open, .. } = &mut self[id].content {
            *is_open = is_now_open;
        }
    }

    /// Makes `child`, which is in no tree, the last child of `parent`.
    #[inline]
    pub fn append(&mut self, parent: Id, child: Id) {
        let previous = match self[parent].first_child {
            NONE => {
                self[parent].first_child = child;
                child
            }
            first => {
                let last = std::mem::replace(&mut self[first].previous, child);
                self[last].next = child;
                last
            }
        };
        let node = &mut self[child];
        (node.parent, node.previous, node.next) = (parent, previous, NONE);
    }

    /// Puts `child`, which is in no tree, before `next`.
    pub fn insert_before(&mut self, next: Id, child: Id) {
        let Linked { parent, previous, .. } = self[next];
        if self[parent].first_child == next {
            self[parent].first_child = child;
        } else {
            self[previous].next = child;
        }
        self[next].previous = child;
        let node = &mut self[child];
        (node.parent, node.previous, node.next) = (parent, previous, next);
    }

    /// Takes `child` out of its parent, which it must have.
    pub fn detach(&mut self, child: Id) {
        let Linked { parent, previous, next, .. } = self[child];
        let first = self[parent].first_child;
        self[if next == NONE { first } else { next }].previous = previous;
        if first == child {
            self[parent].first_child = next;
        } else {
            self[previous].next = next;
        }
    }

    /// Moves all children of `from` into the empty element `to`, and counts them.
    pub fn move_children(&mut self, from: Id, to: Id) -> usize {
        let (mut child, mut count) = (std::mem::replace(&mut self[from].first_child, NONE), 0);
        self[to].first_child = child;
        while child != NONE {
            self[child].parent = to;
            (child, count) = (self[child].next, count + 1);
        }
        count
    }
}

impl Index<Id> for Dom {
    type Output = Linked;

    #[inline]
    fn index(&self, id: Id) -> &Linked {
        &self.nodes[id as usize]
    }
}

impl IndexMut<Id> for Dom {
    #[inline]
    fn index_mut(&mut self, id: Id) -> &mut Linked {
        &mut self.nodes[id as usize]
    }
}
