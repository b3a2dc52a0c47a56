//! What the data model needs to know of a compiled schema. It does not know how one is made.

use std::any::Any;
use std::panic::RefUnwindSafe;

use super::SchemaType;
use crate::{Atomic, NodeKind, QName, Result};

/// The types and the global declarations of a schema. Each type has a number.
pub trait Definitions: Any + Send + Sync + RefUnwindSafe {
    /// The built-in type with this number, unless the schema defines it.
    fn built_in(&self, number: u32) -> Option<SchemaType>;

    /// A type that the schema defines.
    fn definition(&self, number: u32) -> Definition<'_>;

    /// What the instances of a type may hold, as far as `fn:element-to-map` needs to know.
    fn outline(&self, number: u32) -> Result<Outline>;

    fn find_type(&self, name: &QName) -> Option<u32>;

    /// What `schema-element(name)` or `schema-attribute(name)` allows, if that is declared.
    fn find_declarations(&self, kind: NodeKind, name: &QName) -> Option<Vec<Declared>>;

    /// The value of a text under a simple type, and for each item its atomic type. If the text is
    /// not valid, the error is `FORG0001`.
    fn value(&self, number: u32, text: &str, prefixes: Prefixes) -> Result<Vec<(Atomic, u32)>>;
}

/// Gives the URI of a prefix, which is empty for the default namespace.
pub type Prefixes<'a> = &'a dyn Fn(&str) -> Option<String>;

pub struct Definition<'a> {
    pub name: Option<&'a QName>,
    /// For an anonymous type, the name of the nearest declaration or definition around it.
    pub owner: Option<&'a QName>,
    pub base: u32,
    pub variety: Variety<u32>,
}

/// What the instances of a type hold. It refers to other types as `T`.
#[derive(Clone, Debug)]
pub enum Variety<T> {
    /// `xs:anySimpleType`
    Absent,
    /// An atomic type, with the nearest built-in type among itself and its ancestors.
    Atomic(crate::AtomicType),
    List(T),
    Union {
        members: Vec<T>,
        has_facets: bool,
    },
    Empty,
    /// A complex type with simple content.
    Simple(T),
    ElementOnly,
    Mixed,
}

impl<T> Variety<T> {
    pub fn map<U>(self, convert: impl Fn(T) -> U) -> Variety<U> {
        match self {
            Variety::Absent => Variety::Absent,
            Variety::Atomic(kind) => Variety::Atomic(kind),
            Variety::List(item) => Variety::List(convert(item)),
            Variety::Union { members, has_facets } => {
                Variety::Union { members: members.into_iter().map(convert).collect(), has_facets }
            }
            Variety::Empty => Variety::Empty,
            Variety::Simple(content) => Variety::Simple(convert(content)),
            Variety::ElementOnly => Variety::ElementOnly,
            Variety::Mixed => Variety::Mixed,
        }
    }
}

/// A summary of a type's content, from which `fn:element-to-map` chooses a layout.
#[derive(Clone, Default)]
pub struct Outline {
    pub has_attributes: bool,
    /// Whether the type's facets, or those of its simple content, allow no text.
    pub is_zero_length: bool,
    pub children: Children,
}

#[derive(Clone, Default)]
pub enum Children {
    /// All have this name, and there may be several.
    Alike(QName),
    /// No name occurs twice.
    Distinct,
    #[default]
    Any,
}

/// A global declaration that is not abstract.
pub struct Declared {
    pub name: QName,
    pub type_number: u32,
    pub is_nillable: bool,
}
