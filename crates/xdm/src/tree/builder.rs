//! Writing a tree in document order.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use smallvec::SmallVec;

use super::annotations::{Annotation, Annotations};
use super::name_table::{NameTable, Parts, parts_of};
use super::pages::reserved;
use super::{Declaration, KIND_BITS, NO_PARENT, NameId, Node, NodeKind, Tree, TreeInfo, scan, tag};
use crate::budget::{self, Charge};
use crate::handle::Handle;
use crate::name::fingerprint;
use crate::{Error, Limit, QName, Result, TextBuffer, bail};

const NODES_PER_CHECK: i64 = 1024;
const BYTES_PER_NODE: usize = 4 * size_of::<u32>();
/// A name or a namespace of this length is so costly that the next node checks the budget.
const LONG_NAME: usize = 512;

/// Writes a tree node by node. The first node is the root. Declarations and attributes come
/// straight after their element. The caller must ensure that attribute names are distinct, and that
/// prefixes are declared.
#[derive(Default)]
pub struct TreeBuilder {
    tags: Vec<u32>,
    parents: Vec<u32>,
    ends: Vec<u32>,
    offsets: Vec<u32>,
    text: String,
    values: String,
    value_starts: Vec<u32>,
    other_values: Vec<(u32, u32)>,
    table: NameTable,
    declarations: Vec<Declaration>,
    annotations: Option<Box<Annotations>>,
    /// The innermost node that is not ended.
    open: Option<u32>,
    /// Whether the last node is text that more text would extend.
    in_text: bool,
    /// The bytes of the declarations' text that no other tree pays for.
    declared_bytes: usize,
    /// The number of nodes at the last check of the budget. Costly work lowers it, so that the next
    /// check comes sooner.
    checked_at: i64,
    has_long_name: bool,
    charge: Charge,
    pub info: TreeInfo,
}

impl TreeBuilder {
    pub fn new() -> TreeBuilder {
        TreeBuilder::default()
    }

    /// Reserves address space; pages are touched only when they are written.
    pub fn with_capacity(nodes: usize, text_bytes: usize) -> TreeBuilder {
        let column = || reserved(nodes + 1);
        let (tags, parents, ends, offsets) = (column(), column(), column(), column());
        TreeBuilder {
            tags,
            parents,
            ends,
            offsets,
            text: String::from_utf8(reserved(text_bytes)).unwrap_or_default(),
            ..TreeBuilder::default()
        }
    }

    /// Reserves what `bytes` of typical markup need, so that few buffers have to grow.
    pub fn for_markup(bytes: usize) -> TreeBuilder {
        // The buffers come to nearly three times the markup.
        let bytes = bytes.min(u32::MAX as usize).min(budget::room() / 4);
        let names = (bytes / 32).min(56);
        TreeBuilder {
            values: String::from_utf8(reserved(bytes / 4)).unwrap_or_default(),
            value_starts: reserved(bytes / 32 + 1),
            table: NameTable::with_capacity(names),
            ..TreeBuilder::with_capacity(bytes / 10, bytes)
        }
    }

    /// An empty builder for a tree like this one, with about the same room and the same ids for
    /// names. It takes over the name table's index, so the only use left for `self` is to finish
    /// it.
    pub fn successor(&mut self) -> TreeBuilder {
        let room = |len: usize| len + len / 2;
        let names = self.table.names.clone();
        TreeBuilder {
            values: String::with_capacity(room(self.values.len())),
            value_starts: Vec::with_capacity(room(self.value_starts.len() + 1)),
            table: std::mem::replace(&mut self.table, NameTable::of_finished(names)),
            ..TreeBuilder::with_capacity(room(self.tags.len()), room(self.text.len()))
        }
    }

    /// Drops all the nodes. The names keep their ids.
    pub fn clear(&mut self) {
        self.columns().into_iter().for_each(Vec::clear);
        self.text.clear();
        self.values.clear();
        self.value_starts.clear();
        self.other_values.clear();
        self.declarations.clear();
        self.annotations = None;
        (self.open, self.in_text, self.declared_bytes, self.checked_at) = Default::default();
        self.info = TreeInfo::default();
    }

    /// Whether the builder is small enough to be used again. The next tree would be charged for all
    /// of its names and room.
    pub fn is_small(&self) -> bool {
        const MOST_NAMES: usize = 64;
        const MOST_BYTES: usize = 1 << 14;
        let bytes = self.tags.len() * BYTES_PER_NODE + self.text.len() + self.values.len();
        self.table.names.len() <= MOST_NAMES && !self.has_long_name && bytes <= MOST_BYTES
    }

    /// The id that the next node will get.
    #[inline]
    pub fn next_id(&self) -> u32 {
        self.tags.len() as u32
    }

    pub fn intern(&mut self, uri: &str, prefix: &str, local: &str) -> NameId {
        self.intern_with((uri, prefix, local), || QName::recurring(uri, prefix, local))
    }

    #[inline]
    pub fn intern_name(&mut self, name: &QName) -> NameId {
        self.table.recall(name).unwrap_or_else(|| {
            let id = self.intern_with(parts_of(name), || name.clone());
            self.table.remember(name, id);
            id
        })
    }

    fn intern_with(&mut self, parts: Parts, make: impl FnOnce() -> QName) -> NameId {
        self.note_name(parts.0.len() + parts.1.len() + parts.2.len());
        self.table.intern(parts, make)
    }

    fn note_name(&mut self, bytes: usize) {
        if bytes >= LONG_NAME {
            budget::spend_bytes_unchecked(bytes);
            self.checked_at -= NODES_PER_CHECK;
            self.has_long_name = true;
        }
    }

    pub fn name(&self, id: NameId) -> &QName {
        &self.table.names[id.0 as usize]
    }

    pub fn start_document(&mut self) -> Result<()> {
        self.open = Some(self.push(NodeKind::Document, NameId::NONE, self.text.len())?);
        Ok(())
    }

    #[inline(always)]
    pub fn start_element(&mut self, name: NameId) -> Result<()> {
        self.open = Some(self.push(NodeKind::Element, name, self.text.len())?);
        Ok(())
    }

    /// Ends the innermost element or document.
    #[inline]
    pub fn end(&mut self) {
        if let Some(open) = self.open {
            self.ends[open as usize] = self.next_id();
            self.open = Some(self.parents[open as usize]).filter(|&parent| parent != NO_PARENT);
        }
        self.in_text = false;
    }

    /// Declares a namespace on the element just started. An empty URI undeclares the prefix.
    pub fn declare(&mut self, prefix: impl Into<Arc<str>>, uri: impl Into<Arc<str>>) {
        let (element, prefix, uri) = (self.open.unwrap_or(0), prefix.into(), uri.into());
        // A text is charged to the tree that first declares it. It then has at most two holders:
        // this call, and the reader that keeps it in scope. More holders mean that it is being
        // copied from a tree.
        let own_len = |text: &Arc<str>| if Arc::strong_count(text) <= 2 { text.len() } else { 0 };
        self.declared_bytes += own_len(&prefix) + own_len(&uri);
        self.note_name(prefix.len() + uri.len());
        self.declarations.push(Declaration { element, prefix, uri });
        // One element may have any number of declarations, so each counts like a node.
        self.checked_at -= 1;
        budget::spend_unchecked(1);
    }

    /// Keeps the element just started from inheriting an ancestor's default namespace.
    pub fn undeclare_default(&mut self) {
        if !self.declarations.is_empty() {
            self.declare("", "");
        }
    }

    #[inline]
    pub fn attribute(&mut self, name: NameId, value: &str) -> Result<()> {
        self.push(NodeKind::Attribute, name, self.value_starts.len())?;
        self.push_value(value)
    }

    /// Adds text, joining it to text just before. Empty text makes a node only as the root.
    #[inline(always)]
    pub fn text(&mut self, text: &str) -> Result<()> {
        if !self.in_text {
            if text.is_empty() && !self.tags.is_empty() {
                return Ok(());
            }
            self.push(NodeKind::Text, NameId::NONE, self.text.len())?;
            self.in_text = true;
        }
        if self.text.capacity() - self.text.len() < text.len() {
            self.check(text.len())?;
            self.text.reserve_exact(growth(self.text.len(), text.len()));
        }
        self.text.push_str(text);
        Ok(())
    }

    /// Whether more text would extend the last node.
    pub fn is_in_text(&self) -> bool {
        self.in_text
    }

    /// Takes back the text node just written, if it is all whitespace.
    pub fn drop_blank_text(&mut self) {
        let Some(&start) = self.offsets.last().filter(|_| self.in_text) else { return };
        if self.text[start as usize..].chars().all(crate::name::is_whitespace) {
            self.text.truncate(start as usize);
            for column in self.columns() {
                column.pop();
            }
            let id = self.next_id();
            self.info.locations.pop_if(|location| location.0 == id);
            self.in_text = false;
        }
    }

    pub fn comment(&mut self, text: &str) -> Result<()> {
        self.push_with_value(NodeKind::Comment, NameId::NONE, text)
    }

    pub fn processing_instruction(&mut self, target: &str, data: &str) -> Result<()> {
        budget::reserve(target.len())?;
        let name = self.intern("", "", target);
        self.push_with_value(NodeKind::ProcessingInstruction, name, data)
    }

    /// A namespace node as the root; those of elements come from [`TreeBuilder::declare`].
    pub fn namespace_node(&mut self, prefix: &str, uri: &str) -> Result<()> {
        budget::reserve(prefix.len())?;
        let name = if prefix.is_empty() { NameId::NONE } else { self.intern("", "", prefix) };
        self.push_with_value(NodeKind::Namespace, name, uri)
    }

    /// Gives an element or an attribute its type.
    pub fn annotate(&mut self, id: u32, annotation: &Arc<Annotation>, is_nilled: bool) {
        self.annotations.get_or_insert_default().set(id, annotation, is_nilled);
    }

    /// Gives the copy of `original` that starts at `start` the same types.
    pub fn copy_annotations(&mut self, start: u32, original: &Node) -> Result<()> {
        let tree = original.tree();
        let has_type = |&id: &u32| original.is_stored() && tree.name(id).is_some();
        // Text may have been merged, so only the nodes with names are sure to correspond.
        let mut copy = start;
        for id in (original.id()..tree.end(original.id())).filter(has_type) {
            budget::tick()?;
            while self.tags.get(copy as usize).is_some_and(|it| it >> KIND_BITS == NameId::NONE.0) {
                copy += 1;
            }
            if let Some((annotation, is_nilled)) = tree.annotation(id) {
                self.annotate(copy, annotation, is_nilled);
            }
            copy += 1;
        }
        Ok(())
    }

    /// Adds a deep copy without types. A document within other content gives its children; an
    /// element keeps all the namespaces in scope on it.
    pub fn copy(&mut self, node: &Node) -> Result<()> {
        if node.kind() == NodeKind::Namespace {
            return self.namespace_node(node.local_name(), node.text());
        }
        let (tree, top) = (&**node.tree(), node.id());
        let skips_top = node.kind() == NodeKind::Document && !self.tags.is_empty();
        let mut open_ends = SmallVec::<[u32; 16]>::new();
        for id in top + u32::from(skips_top)..tree.end(top) {
            while open_ends.last() == Some(&id) {
                open_ends.pop();
                self.end();
            }
            let name = tree.name(id).map_or(NameId::NONE, |name| self.intern_name(name));
            match tree.kind(id) {
                NodeKind::Document => self.start_document()?,
                NodeKind::Element => {
                    self.start_element(name)?;
                    self.copy_declarations(tree, id, open_ends.is_empty())?;
                }
                NodeKind::Attribute => self.attribute(name, tree.text(id))?,
                NodeKind::Text => self.text(tree.text(id))?,
                kind => self.push_with_value(kind, name, tree.text(id))?,
            }
            if matches!(tree.kind(id), NodeKind::Document | NodeKind::Element) {
                open_ends.push(tree.end(id));
            }
        }
        open_ends.iter().for_each(|_| self.end());
        Ok(())
    }

    /// Declares on the element just started what element `id` of `tree` declares. With
    /// `is_outermost`, it declares all the namespaces in scope on that element.
    pub fn copy_declarations(&mut self, tree: &Tree, id: u32, is_outermost: bool) -> Result<()> {
        if tree.declarations.is_empty() && self.declarations.is_empty() {
            return Ok(());
        }
        if !is_outermost {
            for declaration in tree.declarations(id) {
                self.declare(declaration.prefix.clone(), declaration.uri.clone());
            }
            return Ok(());
        }
        let bindings = tree.in_scope_namespaces(id);
        // The new parent's default namespace must not capture names that have none.
        if bindings.iter().all(|(prefix, _)| !prefix.is_empty()) {
            self.undeclare_default();
        }
        for &(prefix, uri) in &bindings[1..] {
            budget::reserve(prefix.len() + uri.len()).and_then(|()| budget::tick())?;
            self.declare(prefix, uri);
        }
        Ok(())
    }

    /// Ends what is still open and returns the root.
    pub fn finish(mut self) -> Result<Node> {
        static NEXT_SERIAL: AtomicU64 = AtomicU64::new(0);
        if self.tags.is_empty() {
            bail!(FOER0000, "a tree needs a root node");
        }
        while self.open.is_some() {
            self.end();
        }
        self.check(0)?;
        self.offsets.push(self.text.len() as u32);
        if !self.value_starts.is_empty() {
            self.value_starts.push(self.values.len() as u32);
        }
        if self.text.capacity() > 1 << 16 {
            self.text.shrink_to_fit();
            self.values.shrink_to_fit();
        }
        if self.tags.capacity() > 1 << 13 {
            self.columns().into_iter().for_each(Vec::shrink_to_fit);
        }
        let spare_nodes = self.tags.capacity() - self.tags.len();
        self.charge.set(self.column_bytes() + spare_nodes * BYTES_PER_NODE);
        let fingerprints = self.table.names.iter().map(|name| fingerprint(name.local()));
        // Most constructed trees use only one of the buffers, and any buffer will do for no text.
        let [text, values] = match (self.text.is_empty(), self.values.is_empty()) {
            (false, false) => [self.text, self.values].map(TextBuffer::new),
            (has_no_text, _) => {
                let only = TextBuffer::new(if has_no_text { self.values } else { self.text });
                [only.clone(), only]
            }
        };
        let tree = Tree {
            serial: NEXT_SERIAL.fetch_add(1, Ordering::Relaxed),
            tags: self.tags,
            parents: self.parents,
            ends: self.ends,
            offsets: self.offsets,
            text,
            values,
            value_starts: self.value_starts,
            other_values: self.other_values,
            fingerprints: fingerprints.chain([0; scan::WIDTH]).collect(),
            names: self.table.names,
            declarations: self.declarations,
            has_typed_values: self.annotations.as_ref().is_some_and(|it| it.has_typed_values),
            annotations: self.annotations,
            info: self.info,
            identifiers: Default::default(),
            ranks: Default::default(),
            notes: Default::default(),
            lists: OnceLock::new(),
            _charge: self.charge,
        };
        Ok(Node::new(Handle::new(tree), 0))
    }

    fn push_with_value(&mut self, kind: NodeKind, name: NameId, value: &str) -> Result<()> {
        let id = self.push(kind, name, self.text.len())?;
        self.other_values.push((id, self.value_starts.len() as u32));
        self.push_value(value)
    }

    #[inline(always)]
    fn push(&mut self, kind: NodeKind, name: NameId, offset: usize) -> Result<u32> {
        let id = self.next_id();
        if i64::from(id) - self.checked_at >= NODES_PER_CHECK {
            self.check(0)?;
        }
        self.tags.push(tag(kind, name));
        self.parents.push(self.open.unwrap_or(NO_PARENT));
        self.ends.push(id + 1);
        self.offsets.push(offset as u32);
        self.in_text = false;
        Ok(id)
    }

    #[inline]
    fn push_value(&mut self, value: &str) -> Result<()> {
        if self.values.capacity() - self.values.len() < value.len() {
            self.check(value.len())?;
            self.values.reserve_exact(growth(self.values.len(), value.len()));
        }
        self.value_starts.push(self.values.len() as u32);
        self.values.push_str(value);
        Ok(())
    }

    fn column_bytes(&self) -> usize {
        // A name pays for its own text; these are its places in the tables and in the index.
        const BYTES_PER_NAME: usize = 40;
        const BYTES_PER_DECLARATION: usize = 128;
        size_of::<Tree>()
            + self.tags.len() * BYTES_PER_NODE
            + self.table.names.len() * BYTES_PER_NAME
            + self.declarations.len() * BYTES_PER_DECLARATION
            + self.declared_bytes
            + size_of_val(&self.value_starts[..])
            + size_of_val(&self.other_values[..])
            + size_of_val(&self.info.locations[..])
    }

    /// Checks the budget, and that everything still fits its 32 bits after `more` bytes.
    #[cold]
    fn check(&mut self, more: usize) -> Result<()> {
        let longest = self.text.len().max(self.values.len()) + more;
        let too_many =
            self.tags.len() >= 1 << 31 || self.table.names.len() >= 1 << (31 - KIND_BITS);
        if too_many || longest > u32::MAX as usize {
            let message = "a tree is limited to 4 GiB of text and two billion nodes";
            return Err(Error::limit_reached(Limit::DocumentSize, message));
        }
        self.charge.grow_to(self.column_bytes() + self.text.len() + self.values.len() + more)?;
        let (nodes, until_check) = (self.tags.len(), NODES_PER_CHECK as usize);
        if nodes >= until_check && self.tags.capacity() - nodes < until_check {
            self.columns()
                .into_iter()
                .for_each(|column| column.reserve_exact(growth(nodes, until_check)));
        }
        self.checked_at = self.next_id().into();
        budget::spend(nodes.min(until_check) + more / 128)
    }

    fn columns(&mut self) -> [&mut Vec<u32>; 4] {
        [&mut self.tags, &mut self.parents, &mut self.ends, &mut self.offsets]
    }
}

/// The room to add to a full buffer. Only the filled part is charged, so a large buffer grows by
/// half instead of doubling.
fn growth(len: usize, needed: usize) -> usize {
    needed.max(if len < 1 << 16 { len.max(32) } else { len / 2 })
}
