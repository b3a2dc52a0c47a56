//! XML trees as parallel arrays in document order.
//!
//! A node is an index, its *id*. An element's attributes follow it directly, and then its
//! descendants. The content of all text nodes lies in one buffer, so an element's string value is a
//! slice. A tree never changes, and knows nothing of the format that it was read from.
//!
//! `builder` writes a tree, with `name_table`. `node` is the handle on one node. A node test
//! becomes a `matcher`, with which `cursor` walks an axis from one node and `step` from many;
//! `scan` and `lists` make that fast. `namespaces`, `annotations`, `identifiers` and `ranks` answer
//! further questions about nodes.

mod annotations;
mod axis;
mod builder;
mod cursor;
mod identifiers;
mod lists;
mod matcher;
mod name_table;
mod namespaces;
mod node;
pub mod pages;
mod ranks;
mod scan;
mod step;

use std::any::Any;
use std::fmt;
use std::ops::Range;
use std::panic::AssertUnwindSafe;
use std::sync::{Arc, OnceLock};

pub use annotations::Annotation;
pub use axis::Axis;
pub use builder::TreeBuilder;
pub use cursor::{Cursor, Walk};
pub use identifiers::Identifiers;
pub use matcher::{KindSet, Matcher};
pub use node::Node;

use crate::budget::Charge;
use crate::handle::Handle;
use crate::{Notes, QName, TextBuffer};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum NodeKind {
    Document,
    Element,
    Attribute,
    Text,
    Comment,
    ProcessingInstruction,
    Namespace,
}

impl NodeKind {
    pub const ALL: [NodeKind; 7] = [
        NodeKind::Document,
        NodeKind::Element,
        NodeKind::Attribute,
        NodeKind::Text,
        NodeKind::Comment,
        NodeKind::ProcessingInstruction,
        NodeKind::Namespace,
    ];

    /// The keyword of the kind's node test.
    pub fn keyword(self) -> &'static str {
        match self {
            NodeKind::Document => "document-node",
            NodeKind::Element => "element",
            NodeKind::Attribute => "attribute",
            NodeKind::Text => "text",
            NodeKind::Comment => "comment",
            NodeKind::ProcessingInstruction => "processing-instruction",
            NodeKind::Namespace => "namespace-node",
        }
    }
}

impl fmt::Display for NodeKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.keyword().trim_end_matches("-node"))
    }
}

/// The index of a name in one tree's table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NameId(u32);

impl NameId {
    pub const NONE: NameId = NameId(u32::MAX >> KIND_BITS);
}

/// A node's *tag* holds its kind in this many low bits, and the id of its name above them.
const KIND_BITS: u32 = 3;
const KIND_MASK: u32 = (1 << KIND_BITS) - 1;
const NO_PARENT: u32 = u32::MAX;

#[inline]
const fn tag(kind: NodeKind, name: NameId) -> u32 {
    name.0 << KIND_BITS | kind as u32
}

/// A namespace declaration on an element. An empty URI undeclares the prefix.
#[derive(Clone, Debug)]
pub struct Declaration {
    pub element: u32,
    pub prefix: Arc<str>,
    pub uri: Arc<str>,
}

/// What a reader knows about a tree beyond its nodes.
#[derive(Default)]
pub struct TreeInfo {
    pub base_uri: Option<String>,
    pub document_uri: Option<String>,
    /// Whether it was read as a web page, so that its names may be encoded as `fn:parse-html` says.
    pub is_html: bool,
    /// The `href` of a page's `base` element, which is relative to the base URI.
    pub base_reference: Option<String>,
    /// Attributes that a DTD gives the type ID, in order. `xml:id` needs no entry.
    pub id_attributes: Vec<u32>,
    /// Attributes of type IDREF or IDREFS, in order.
    pub idref_attributes: Vec<u32>,
    /// The names of the unparsed entities, sorted; absent if there is no DTD.
    pub unparsed_entities: Option<Arc<[String]>>,
    /// Nodes at the top of an external entity, in order, with the entity's URI.
    pub entity_bases: Vec<(u32, Arc<str>)>,
    /// Node, line and column, in order; empty unless the reader was asked for them.
    pub locations: Vec<(u32, u32, u32)>,
    /// What a host that has built the tree wants to find again from its nodes.
    pub origins: Option<AssertUnwindSafe<Box<dyn Any + Send + Sync>>>,
}

impl TreeInfo {
    /// The line and column of the node `id`, if the reader has noted them.
    pub fn location(&self, id: u32) -> Option<(u32, u32)> {
        let place = self.locations.binary_search_by_key(&id, |entry| entry.0).ok()?;
        let (_, line, column) = self.locations[place];
        Some((line, column))
    }

    /// The URI of the external entity that has the node `id` at its top.
    pub fn entity_base(&self, id: u32) -> Option<&Arc<str>> {
        let place = self.entity_bases.binary_search_by_key(&id, |entry| entry.0).ok()?;
        Some(&self.entity_bases[place].1)
    }
}

pub struct Tree {
    /// Orders the nodes of different trees.
    serial: u64,
    tags: Vec<u32>,
    parents: Vec<u32>,
    /// The first node after each node's subtree.
    ends: Vec<u32>,
    /// Where each node starts in `text`, and at the end the length of `text`. For an attribute, it
    /// is the index in `value_starts`.
    offsets: Vec<u32>,
    text: Handle<TextBuffer>,
    /// The content of attributes, comments, processing instructions and namespace nodes.
    values: Handle<TextBuffer>,
    value_starts: Vec<u32>,
    /// The id and the index in `value_starts` of each comment, processing instruction and namespace
    /// node. Their `offsets` must point into `text`, since they may end the string value of the
    /// node before them.
    other_values: Vec<(u32, u32)>,
    names: Vec<QName>,
    /// The fingerprint of each name's local part, which a name test scans. A block of zeros
    /// follows, so that the scan can always read whole blocks.
    fingerprints: Vec<u32>,
    declarations: Vec<Declaration>,
    annotations: Option<Box<annotations::Annotations>>,
    /// A copy of the annotations' flag, since each look at a typed value reads it first.
    has_typed_values: bool,
    info: TreeInfo,
    lists: OnceLock<(Box<[lists::Lists]>, Charge)>,
    identifiers: OnceLock<Box<Identifiers>>,
    /// For each node, [`Tree::rank`]; made on first use.
    ranks: OnceLock<(Box<[u32]>, Charge)>,
    notes: Notes,
    _charge: Charge,
}

#[expect(clippy::len_without_is_empty, reason = "a tree always has a root")]
impl Tree {
    /// The number of nodes.
    #[inline]
    pub fn len(&self) -> usize {
        self.tags.len()
    }

    #[inline]
    pub fn serial(&self) -> u64 {
        self.serial
    }

    pub fn notes(&self) -> &Notes {
        &self.notes
    }

    pub fn info(&self) -> &TreeInfo {
        &self.info
    }

    #[inline]
    pub fn kind(&self, id: u32) -> NodeKind {
        match self.tags[id as usize] & KIND_MASK {
            0 => NodeKind::Document,
            1 => NodeKind::Element,
            2 => NodeKind::Attribute,
            3 => NodeKind::Text,
            4 => NodeKind::Comment,
            5 => NodeKind::ProcessingInstruction,
            _ => NodeKind::Namespace,
        }
    }

    #[inline]
    pub fn name(&self, id: u32) -> Option<&QName> {
        self.names.get(self.name_index(id))
    }

    /// The place of a node's name among [`Tree::names`]; beyond them if it has no name.
    #[inline]
    pub fn name_index(&self, id: u32) -> usize {
        (self.tags[id as usize] >> KIND_BITS) as usize
    }

    /// All the names that occur. One may be there several times, with different prefixes.
    pub fn names(&self) -> &[QName] {
        &self.names
    }

    #[inline]
    pub fn parent(&self, id: u32) -> Option<u32> {
        Some(self.parents[id as usize]).filter(|&parent| parent != NO_PARENT)
    }

    /// The first node after the subtree of `id`.
    #[inline]
    pub fn end(&self, id: u32) -> u32 {
        self.ends[id as usize]
    }

    /// The attributes of `id`; the range ends at its first child, or at its end.
    #[inline]
    pub fn attributes(&self, id: u32) -> Range<u32> {
        let end = self.end(id);
        id + 1..self.after_attributes(id + 1, end)
    }

    pub fn children(&self, id: u32) -> impl Iterator<Item = u32> {
        let within = move |child: u32| Some(child).filter(|&child| child < self.end(id));
        std::iter::successors(within(self.attributes(id).end), move |&child| {
            within(self.end(child))
        })
    }

    /// The string value.
    #[inline]
    pub fn text(&self, id: u32) -> &str {
        let (buffer, range) = self.text_place(id);
        buffer.part(range.start as usize..range.end as usize)
    }

    /// Where the string value lies.
    #[inline]
    pub fn text_place(&self, id: u32) -> (&Handle<TextBuffer>, Range<u32>) {
        let offset = self.offsets[id as usize];
        let value = match self.kind(id) {
            NodeKind::Document | NodeKind::Element | NodeKind::Text => {
                return (&self.text, offset..self.offsets[self.end(id) as usize]);
            }
            NodeKind::Attribute => offset,
            _ => self.other_values[self.other_values.partition_point(|entry| entry.0 < id)].1,
        } as usize;
        (&self.values, self.value_starts[value]..self.value_starts[value + 1])
    }

    /// Starts to load what a loop over `ids` will read a few turns from now. Scattered nodes
    /// otherwise cost several cache misses each, one after another.
    #[inline(always)]
    pub fn prefetch(&self, ids: &[u32]) {
        let Some(&[.., near, _, _, _, far]) = ids.first_chunk::<9>() else { return };
        pages::prefetch(&self.tags, far);
        pages::prefetch(&self.ends, far);
        pages::prefetch(&self.offsets, far);
        if let Some(&offset) = self.offsets.get(near as usize) {
            pages::prefetch(self.text.as_str().as_bytes(), offset);
        }
    }
}
