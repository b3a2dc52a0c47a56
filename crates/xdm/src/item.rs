//! Items: what sequences are made of.

use crate::text::excerpt;
use crate::types::SchemaType;
use crate::{Array, Atomic, Derived, Function, JNode, Map, Node, QName, Result, Str, Value, bail};

#[derive(Clone, Debug)]
pub enum Item {
    Atomic(Atomic),
    Node(Node),
    JNode(JNode),
    Map(Map),
    Array(Array),
    /// A function that is neither a map nor an array.
    Function(Function),
    /// An atomic item whose type a schema defines.
    Derived(Derived),
}

impl Item {
    #[inline]
    pub fn as_atomic(&self) -> Option<&Atomic> {
        if let Item::Atomic(atomic) = self { Some(atomic) } else { None }
    }

    /// The value of any atomic item, also of a [`Derived`] one.
    #[inline]
    pub fn datum(&self) -> Option<&Atomic> {
        if let Item::Derived(derived) = self { Some(derived.datum()) } else { self.as_atomic() }
    }

    /// The same item, but a [`Derived`] one becomes its datum.
    #[inline]
    pub fn without_label(self) -> Item {
        if let Item::Derived(derived) = &self { derived.datum().clone().into() } else { self }
    }

    /// The type annotation of an atomic item.
    pub fn atomic_type(&self) -> Option<SchemaType> {
        match self {
            Item::Derived(derived) => Some(derived.label().clone()),
            _ => Some(SchemaType::Atomic(self.as_atomic()?.kind())),
        }
    }

    #[inline]
    pub fn as_node(&self) -> Option<&Node> {
        if let Item::Node(node) = self { Some(node) } else { None }
    }

    pub fn as_map(&self) -> Option<&Map> {
        if let Item::Map(map) = self { Some(map) } else { None }
    }

    pub fn as_array(&self) -> Option<&Array> {
        if let Item::Array(array) = self { Some(array) } else { None }
    }

    /// `clone`, with the most common cases inline.
    #[inline(always)]
    pub fn quick_clone(&self) -> Item {
        match self {
            Item::Atomic(Atomic::Integer(value, kind)) => {
                Item::Atomic(Atomic::Integer(*value, *kind))
            }
            Item::Atomic(Atomic::String(text)) => Item::Atomic(Atomic::String(text.clone())),
            Item::Atomic(Atomic::Double(value)) => Item::Atomic(Atomic::Double(*value)),
            Item::Map(map) => Item::Map(map.clone()),
            Item::Array(array) => Item::Array(array.clone()),
            _ => self.clone(),
        }
    }

    /// Whether this is an XML node or a JNode.
    #[inline]
    pub fn is_gnode(&self) -> bool {
        matches!(self, Item::Node(_) | Item::JNode(_))
    }

    /// A function, map or array as something to call.
    pub fn to_function(&self) -> Option<Function> {
        match self {
            Item::Function(function) => Some(function.clone()),
            Item::Map(map) => Some(Function::new(map.clone())),
            Item::Array(array) => Some(Function::new(array.clone())),
            _ => None,
        }
    }

    /// The result of `fn:string`.
    pub fn string_value(&self) -> Result<Str> {
        match self {
            Item::Atomic(atomic) => atomic.to_str(),
            Item::Derived(derived) => derived.datum().to_str(),
            Item::Node(node) => Ok(node.string_value()),
            Item::JNode(node) => match node.value().at_most_one("the value of a JNode")? {
                Some(item) => crate::budget::descend(|| item.string_value()),
                None => Ok(Str::EMPTY),
            },
            _ => bail!(FOTY0014, "{} has no string value", self.describe()),
        }
    }

    /// Names the item in a message.
    #[cold]
    #[inline(never)]
    pub fn describe(&self) -> String {
        match self {
            Item::Atomic(atomic) => format!("the {} \"{atomic}\"", atomic.kind()),
            Item::Derived(derived) => format!("the {} \"{}\"", derived.label(), derived.datum()),
            Item::Node(node) => match node.name() {
                Some(name) => format!("the {} node {}", node.kind(), excerpt(name.lexical())),
                None => format!("a {} node", node.kind()),
            },
            Item::JNode(_) => "a JNode".to_owned(),
            Item::Map(_) => "a map".to_owned(),
            Item::Array(_) => "an array".to_owned(),
            Item::Function(function) => format!("the function {function:?}"),
        }
    }
}

macro_rules! conversions {
    ($($source:ty => $variant:ident,)*) => {$(
        impl From<$source> for Item {
            #[inline]
            fn from(source: $source) -> Item {
                Item::$variant(source.into())
            }
        }

        impl From<$source> for Value {
            #[inline]
            fn from(source: $source) -> Value {
                Value::Item(source.into())
            }
        }
    )*};
}

conversions! {
    Atomic => Atomic,
    bool => Atomic,
    i64 => Atomic,
    usize => Atomic,
    f64 => Atomic,
    Str => Atomic,
    &str => Atomic,
    String => Atomic,
    QName => Atomic,
    crate::atomic::DateTime => Atomic,
    crate::atomic::Duration => Atomic,
    Node => Node,
    JNode => JNode,
    Map => Map,
    Array => Array,
    Function => Function,
}
