//! A handle on one node of a tree.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

use super::{Axis, Matcher, NodeKind, Tree};
use crate::handle::Handle;
use crate::{AtomicType, QName, Str};

/// A node of a tree. Equality is node identity, and the order is document order.
#[derive(Clone)]
pub struct Node {
    tree: Handle<Tree>,
    id: u32,
    /// Zero for a node that the arrays hold. For a namespace node, it is the number of a binding on
    /// element `id`.
    binding: u32,
}

impl Node {
    #[inline]
    pub fn new(tree: Handle<Tree>, id: u32) -> Node {
        Node { tree, id, binding: 0 }
    }

    #[inline]
    pub fn tree(&self) -> &Handle<Tree> {
        &self.tree
    }

    /// The index in the tree; for a node on the namespace axis, that of its element.
    #[inline]
    pub fn id(&self) -> u32 {
        self.id
    }

    /// Another node of the same tree.
    #[inline]
    pub fn at(&self, id: u32) -> Node {
        Node::new(self.tree.clone(), id)
    }

    /// False for the nodes on the namespace axis, which the arrays do not hold.
    #[inline]
    pub fn is_stored(&self) -> bool {
        self.binding == 0
    }

    #[inline]
    pub(crate) fn is_stored_in(&self, tree: &Handle<Tree>) -> bool {
        self.is_stored() && Handle::ptr_eq(&self.tree, tree)
    }

    #[inline]
    pub(crate) fn as_stored_id(&self) -> Option<&[u32]> {
        self.is_stored().then_some(std::slice::from_ref(&self.id))
    }

    /// Becomes node `id` of `tree`, without touching a reference count if the tree is the same.
    #[inline]
    pub fn move_to(&mut self, tree: &Handle<Tree>, id: u32) {
        if !Handle::ptr_eq(&self.tree, tree) {
            self.tree = tree.clone();
        }
        (self.id, self.binding) = (id, 0);
    }

    /// Becomes another node of the same tree.
    #[inline]
    pub fn go_to(&mut self, id: u32) {
        (self.id, self.binding) = (id, 0);
    }

    #[inline]
    pub fn assign(&mut self, other: &Node) {
        self.move_to(&other.tree, other.id);
        self.binding = other.binding;
    }

    #[inline]
    pub fn kind(&self) -> NodeKind {
        if self.is_stored() { self.tree.kind(self.id) } else { NodeKind::Namespace }
    }

    #[cold]
    fn namespace_binding(&self) -> (&str, &str) {
        self.tree.binding(self.binding)
    }

    /// The result of `fn:node-name`. [`Tree::name`] borrows instead.
    pub fn name(&self) -> Option<QName> {
        if self.is_stored() {
            return self.tree.name(self.id).cloned();
        }
        Some(self.namespace_binding().0).filter(|prefix| !prefix.is_empty()).map(QName::unqualified)
    }

    /// Empty if the node has no name.
    #[inline]
    pub fn local_name(&self) -> &str {
        if self.is_stored() {
            self.tree.name(self.id).map_or("", QName::local)
        } else {
            self.namespace_binding().0
        }
    }

    /// The name with its prefix; empty if the node has no name.
    #[inline]
    pub fn lexical_name(&self) -> &str {
        if self.is_stored() {
            self.tree.name(self.id).map_or("", QName::lexical)
        } else {
            self.namespace_binding().0
        }
    }

    #[inline]
    pub fn namespace_uri(&self) -> &str {
        if self.is_stored() { self.tree.name(self.id).map_or("", QName::uri) } else { "" }
    }

    /// The string value, borrowed.
    #[inline]
    pub fn text(&self) -> &str {
        if self.is_stored() { self.tree.text(self.id) } else { self.namespace_binding().1 }
    }

    #[inline]
    pub fn string_value(&self) -> Str {
        let mut text = Str::EMPTY;
        self.write_text(&mut text, AtomicType::String);
        text
    }

    /// Puts the string value in `target`. No reference count changes if `target` already views the
    /// same buffer.
    #[inline]
    pub fn write_text(&self, target: &mut Str, kind: AtomicType) {
        if self.is_stored() {
            let (buffer, range) = self.tree.text_place(self.id);
            target.assign_view(buffer, range, kind);
        } else {
            *target = Str::from(self.text()).with_kind(kind);
        }
    }

    pub fn parent(&self) -> Option<Node> {
        if self.is_stored() {
            self.tree.parent(self.id).map(|id| self.at(id))
        } else {
            Some(self.at(self.id))
        }
    }

    pub fn root(&self) -> Node {
        self.at(0)
    }

    pub fn children(&self) -> impl Iterator<Item = Node> {
        self.tree.children(self.id).filter(|_| self.is_stored()).map(|id| self.at(id))
    }

    pub fn attributes(&self) -> impl Iterator<Item = Node> {
        self.tree.attributes(self.id).filter(|_| self.is_stored()).map(|id| self.at(id))
    }

    /// The value of the attribute with this name.
    pub fn attribute(&self, uri: &str, local: &str) -> Option<&str> {
        let is_wanted = |&id: &u32| {
            self.is_stored() && self.tree.name(id).is_some_and(|name| name.is(uri, local))
        };
        self.tree.attributes(self.id).find(is_wanted).map(|id| self.tree.text(id))
    }

    /// Prefix and URI of each binding in scope; none unless this is an element.
    pub fn in_scope_namespaces(&self) -> Vec<(&str, &str)> {
        if self.kind() == NodeKind::Element {
            self.tree.in_scope_namespaces(self.id)
        } else {
            Vec::new()
        }
    }

    /// All the nodes on an axis, in its direction.
    pub fn axis(&self, axis: Axis) -> Vec<Node> {
        if axis == Axis::Namespace {
            if self.kind() != NodeKind::Element {
                return Vec::new();
            }
            let bindings = self.tree.binding_numbers(self.id).into_iter();
            return bindings.map(|binding| Node { binding, ..self.clone() }).collect();
        }
        let on = |axis: Axis| {
            self.tree.axis(axis, self.id, &Matcher::ANY).map(|id| self.at(id)).collect()
        };
        if self.is_stored() {
            return on(axis);
        }
        let others: Vec<Node> = match axis {
            Axis::Parent => on(Axis::SelfAxis),
            Axis::Ancestor | Axis::AncestorOrSelf => on(Axis::AncestorOrSelf),
            Axis::Preceding | Axis::PrecedingOrSelf => on(Axis::Preceding),
            Axis::Following | Axis::FollowingOrSelf => {
                [on(Axis::Descendant), on(Axis::Following)].concat()
            }
            _ => Vec::new(),
        };
        axis.includes_self().then(|| self.clone()).into_iter().chain(others).collect()
    }

    /// An identifier of letters and digits that no other node has.
    pub fn generate_id(&self) -> String {
        let (tree, id, binding) = self.key();
        if binding == 0 { format!("d{tree}n{id}") } else { format!("d{tree}n{id}b{binding}") }
    }

    #[inline]
    fn key(&self) -> (u64, u32, u32) {
        (self.tree.serial, self.id, self.binding)
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Node) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Node {}

impl Hash for Node {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

impl Ord for Node {
    fn cmp(&self, other: &Node) -> Ordering {
        self.key().cmp(&other.key())
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Node) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Debug for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}({})", self.kind().keyword(), self.lexical_name())
    }
}
