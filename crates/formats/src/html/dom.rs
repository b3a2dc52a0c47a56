//! A tree of linked nodes in one vector, in which any node can be moved in constant time.

use std::ops::{Index, IndexMut};

use html5ever::tendril::StrTendril;
use html5ever::{Attribute, QualName};

pub type Id = u32;
pub const DOCUMENT: Id = 0;

pub struct Dom {
    nodes: Vec<Linked>,
    /// An estimate of the memory in use.
    pub bytes: usize,
    /// The greatest depth at which a node was inserted.
    pub depth: u32,
}

#[derive(Default)]
pub struct Linked {
    pub content: Content,
    pub parent: Option<Id>,
    pub first_child: Option<Id>,
    pub next: Option<Id>,
    last_child: Option<Id>,
    previous: Option<Id>,
    depth: u32,
}

#[derive(Default)]
pub enum Content {
    #[default]
    Document,
    Element(Element),
    Text(StrTendril),
    Comment(StrTendril),
}

pub struct Element {
    pub name: QualName,
    pub attributes: Vec<Attribute>,
    pub line: u32,
    /// Whether this is a MathML annotation that holds HTML.
    pub is_integration_point: bool,
}

impl Dom {
    pub fn new() -> Dom {
        Dom { nodes: vec![Linked::default()], bytes: 0, depth: 0 }
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn create(&mut self, content: Content) -> Id {
        self.bytes += size_of::<Linked>();
        if let Content::Element(element) = &content {
            self.bytes += element.attributes.capacity() * size_of::<Attribute>();
        }
        self.nodes.push(Linked { content, ..Linked::default() });
        (self.nodes.len() - 1) as Id
    }

    pub fn element(&self, id: Id) -> Option<&Element> {
        if let Content::Element(element) = &self[id].content { Some(element) } else { None }
    }

    /// Moves `child` into `parent`: before the child `next`, or else to the end.
    pub fn insert(&mut self, parent: Id, next: Option<Id>, child: Id) {
        self.detach(child);
        let previous = self.link_back(parent, next).replace(child);
        *self.link_forward(parent, previous) = Some(child);
        let depth = self[parent].depth + 1;
        self.depth = self.depth.max(depth);
        let node = &mut self[child];
        (node.parent, node.previous, node.next, node.depth) = (Some(parent), previous, next, depth);
    }

    /// Like [`Dom::insert`], but extends the text that is already there, if any.
    pub fn insert_text(&mut self, parent: Id, next: Option<Id>, text: StrTendril) {
        if let Some(previous) = *self.link_back(parent, next)
            && let Content::Text(existing) = &mut self[previous].content
        {
            return existing.push_tendril(&text);
        }
        let child = self.create(Content::Text(text));
        self.insert(parent, next, child);
    }

    pub fn detach(&mut self, child: Id) {
        let Some(parent) = self[child].parent.take() else { return };
        let Linked { previous, next, .. } = self[child];
        *self.link_forward(parent, previous) = next;
        *self.link_back(parent, next) = previous;
    }

    fn link_forward(&mut self, parent: Id, from: Option<Id>) -> &mut Option<Id> {
        match from {
            Some(sibling) => &mut self[sibling].next,
            None => &mut self[parent].first_child,
        }
    }

    fn link_back(&mut self, parent: Id, from: Option<Id>) -> &mut Option<Id> {
        match from {
            Some(sibling) => &mut self[sibling].previous,
            None => &mut self[parent].last_child,
        }
    }
}

impl Index<Id> for Dom {
    type Output = Linked;

    fn index(&self, id: Id) -> &Linked {
        &self.nodes[id as usize]
    }
}

impl IndexMut<Id> for Dom {
    fn index_mut(&mut self, id: Id) -> &mut Linked {
        &mut self.nodes[id as usize]
    }
}
