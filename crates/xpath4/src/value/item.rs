//! [`Item`], and its conversion to and from the engine's item.

use xpath4_xdm as xdm;

use super::{Array, Atomic, Function, JNode, Map, Node, Value};
use crate::{Error, Limits, Result};

/// One item of a sequence. Any item can be the context of another evaluation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Item {
    /// A string, a number, a date or the like.
    Atomic(Atomic),
    /// A node of an XML or HTML tree.
    Node(Node),
    /// A place in a tree of maps and arrays, as a path selects it.
    JNode(JNode),
    /// A map.
    Map(Map),
    /// An array.
    Array(Array),
    /// A function that is neither a map nor an array.
    Function(Function),
}

impl Item {
    /// The atomic item, if it is one.
    pub fn as_atomic(&self) -> Option<&Atomic> {
        if let Item::Atomic(atomic) = self { Some(atomic) } else { None }
    }

    /// The node, if it is one.
    pub fn as_node(&self) -> Option<&Node> {
        if let Item::Node(node) = self { Some(node) } else { None }
    }

    /// The map, if it is one.
    pub fn as_map(&self) -> Option<&Map> {
        if let Item::Map(map) = self { Some(map) } else { None }
    }

    /// The array, if it is one.
    pub fn as_array(&self) -> Option<&Array> {
        if let Item::Array(array) = self { Some(array) } else { None }
    }

    /// The function, if it is one.
    pub fn as_function(&self) -> Option<&Function> {
        if let Item::Function(function) = self { Some(function) } else { None }
    }

    /// What `fn:string` gives. Maps, arrays and functions have no string value.
    pub fn string_value(&self) -> Result<String> {
        match self {
            Item::Atomic(atomic) => Ok(atomic.0.to_str().map_err(Error::dynamic)?.to_string()),
            Item::Node(node) => Ok(node.text().to_owned()),
            _ => {
                let mut limits = Limits::new();
                let item = self.clone().unwrap_into(&mut limits);
                Ok(limits.join(|| item.string_value()).map_err(Error::dynamic)?.to_string())
            }
        }
    }

    pub(crate) fn wrap(item: xdm::Item, limits: &Limits) -> Item {
        match item {
            xdm::Item::Atomic(atomic) => Item::Atomic(Atomic(atomic)),
            xdm::Item::Derived(derived) => Item::Atomic(Atomic(derived.datum().clone())),
            xdm::Item::Node(node) => Item::Node(Node(node)),
            xdm::Item::JNode(node) => Item::JNode(JNode(node, limits.clone())),
            xdm::Item::Map(map) => Item::Map(Map(map, limits.clone())),
            xdm::Item::Array(array) => Item::Array(Array(array, limits.clone())),
            xdm::Item::Function(function) => Item::Function(Function(function, limits.clone())),
        }
    }

    /// Unwraps the item, to become part of a value. If the item has limits, they are stored in
    /// `limits` for that value.
    pub(super) fn unwrap_into(self, limits: &mut Limits) -> xdm::Item {
        let (item, own) = match self {
            Item::Atomic(Atomic(atomic)) => return atomic.into(),
            Item::Node(Node(node)) => return node.into(),
            Item::JNode(JNode(node, own)) => (node.into(), own),
            Item::Map(Map(map, own)) => (map.into(), own),
            Item::Array(Array(array, own)) => (array.into(), own),
            Item::Function(Function(function, own)) => (function.into(), own),
        };
        if own.are_set() {
            *limits = own;
        }
        item
    }
}

impl From<Item> for Value {
    fn from(item: Item) -> Value {
        let mut limits = Limits::new();
        Value { inner: item.unwrap_into(&mut limits).into(), limits }
    }
}
