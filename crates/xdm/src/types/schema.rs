//! The built-in schema types, as type annotations name them.

use crate::AtomicType;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SchemaType {
    AnyType,
    Untyped,
    AnySimpleType,
    Atomic(AtomicType),
    Numeric,
    Error,
    /// `xs:NMTOKENS`, `xs:IDREFS` or `xs:ENTITIES`, with the type of its items.
    List(AtomicType),
}

const NOT_ATOMIC: [(SchemaType, &str); 8] = [
    (SchemaType::AnyType, "anyType"),
    (SchemaType::Untyped, "untyped"),
    (SchemaType::AnySimpleType, "anySimpleType"),
    (SchemaType::Numeric, "numeric"),
    (SchemaType::Error, "error"),
    (SchemaType::List(AtomicType::NmToken), "NMTOKENS"),
    (SchemaType::List(AtomicType::IdRef), "IDREFS"),
    (SchemaType::List(AtomicType::Entity), "ENTITIES"),
];

impl SchemaType {
    /// The type with this local name in the `xs` namespace.
    pub fn from_name(local: &str) -> Option<SchemaType> {
        let other = || NOT_ATOMIC.iter().find(|entry| entry.1 == local).map(|entry| entry.0);
        AtomicType::from_name(local).map(SchemaType::Atomic).or_else(other)
    }

    pub fn name(self) -> &'static str {
        match self {
            SchemaType::Atomic(kind) => kind.name(),
            _ => NOT_ATOMIC.iter().find(|entry| entry.0 == self).map_or("", |entry| entry.1),
        }
    }

    pub fn derives_from(self, ancestor: SchemaType) -> bool {
        match (self, ancestor) {
            (_, SchemaType::AnyType) | (SchemaType::Error, _) => true,
            (_, SchemaType::AnySimpleType) => {
                !matches!(self, SchemaType::AnyType | SchemaType::Untyped)
            }
            (SchemaType::Atomic(kind), SchemaType::Atomic(ancestor)) => kind.derives_from(ancestor),
            (SchemaType::Atomic(kind), SchemaType::Numeric) => kind.is_numeric(),
            _ => self == ancestor,
        }
    }
}
