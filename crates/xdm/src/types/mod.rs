//! Sequence types, and the rules for matching and converting values.
//!
//! This file defines the types. They can be written as constants, so the catalog needs no start-up
//! work. `matching` is `instance of`, and `subtype` relates types. `coerce` has the coercion rules,
//! with `unchanged` for values that need none, `containers` for long values, `check` for lazy ones,
//! and `simple` for schema types. Nothing here knows the syntax tree, and a compiled schema is
//! known only through the trait in `definitions`.

mod check;
mod coerce;
mod containers;
mod definitions;
mod display;
mod link;
mod matching;
mod schema;
mod simple;
mod subtype;
mod unchanged;

use std::ops::Deref;
use std::sync::Arc;

pub use check::ItemCheck;
pub use definitions::{Children, Declared, Definition, Definitions, Outline, Prefixes, Variety};
pub use link::RecordLink;
pub use schema::{DefinedType, SchemaType};

use crate::{Atomic, AtomicType, NodeKind, QName};

/// A part of a type: a constant, or one that was built from an expression.
pub enum Shared<T: ?Sized + 'static> {
    Static(&'static T),
    Owned(Arc<T>),
}

impl<T> Shared<T> {
    pub fn new(value: T) -> Shared<T> {
        Shared::Owned(Arc::new(value))
    }
}

impl<T: ?Sized> Clone for Shared<T> {
    fn clone(&self) -> Shared<T> {
        match self {
            Shared::Static(value) => Shared::Static(value),
            Shared::Owned(value) => Shared::Owned(value.clone()),
        }
    }
}

impl<T: ?Sized> Deref for Shared<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        match self {
            Shared::Static(value) => value,
            Shared::Owned(value) => value,
        }
    }
}

impl<T> FromIterator<T> for Shared<[T]> {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Shared<[T]> {
        Shared::Owned(values.into_iter().collect())
    }
}

impl From<&str> for Shared<str> {
    fn from(text: &str) -> Shared<str> {
        if text.is_empty() { Shared::Static("") } else { Shared::Owned(text.into()) }
    }
}

#[derive(Clone)]
pub struct SequenceType {
    pub item: ItemType,
    pub occurrence: Occurrence,
}

impl SequenceType {
    pub const ANY: SequenceType = SequenceType::new(ItemType::Any, Occurrence::ZeroOrMore);
    pub const EMPTY: SequenceType = SequenceType::new(ItemType::Error, Occurrence::Zero);

    pub const fn new(item: ItemType, occurrence: Occurrence) -> SequenceType {
        SequenceType { item, occurrence }
    }

    /// Exactly one item of an atomic type.
    pub const fn atomic(kind: AtomicType) -> SequenceType {
        SequenceType::new(ItemType::Atomic(kind), Occurrence::One)
    }

    /// Whether this is `item()*`.
    #[inline]
    pub fn is_any(&self) -> bool {
        matches!(self, SequenceType { item: ItemType::Any, occurrence: Occurrence::ZeroOrMore })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Occurrence {
    Zero,
    One,
    ZeroOrOne,
    OneOrMore,
    ZeroOrMore,
}

impl Occurrence {
    #[inline]
    pub fn allows_none(self) -> bool {
        !matches!(self, Occurrence::One | Occurrence::OneOrMore)
    }

    #[inline]
    pub fn allows_many(self) -> bool {
        matches!(self, Occurrence::OneOrMore | Occurrence::ZeroOrMore)
    }

    #[inline]
    pub fn allows(self, count: usize) -> bool {
        match count {
            0 => self.allows_none(),
            1 => self != Occurrence::Zero,
            _ => self.allows_many(),
        }
    }

    pub fn is_within(self, other: Occurrence) -> bool {
        (0..3).all(|count| !self.allows(count) || other.allows(count))
    }
}

#[derive(Clone)]
pub enum ItemType {
    /// `item()`
    Any,
    /// `xs:error`, which nothing matches.
    Error,
    Atomic(AtomicType),
    /// `xs:numeric`
    Numeric,
    /// An atomic type or a pure union, built in or not. Unlike coercion to the other atomic types,
    /// coercion to it keeps the [labels](crate::Derived) of the items that match it.
    Simple(Shared<SchemaType>),
    Enum(Shared<[Shared<str>]>),
    Choice(Shared<[ItemType]>),
    /// `gnode()`
    GNode,
    /// `node()`
    AnyNode,
    /// A kind test without arguments.
    Kind(NodeKind),
    /// `element(…)`, `attribute(…)` or `processing-instruction(…)` with arguments.
    Named(Shared<NamedNodeType>),
    /// `document-node(element(…))`, holding the element's type.
    DocumentOf(Shared<ItemType>),
    JNode(Shared<JNodeType>),
    AnyFunction,
    Function(Shared<FunctionType>),
    AnyMap,
    Map(Shared<MapType>),
    AnyArray,
    Array(Shared<SequenceType>),
    /// `record(*)`
    AnyRecord,
    Record(Shared<RecordType>),
    Link(Shared<RecordLink>),
}

static ANY_ATOMIC: SchemaType = SchemaType::Atomic(AtomicType::AnyAtomic);

impl ItemType {
    /// `xs:anyAtomicType`, in the form whose coercion keeps labels.
    pub const ANY_WITH_LABEL: ItemType = ItemType::Simple(Shared::Static(&ANY_ATOMIC));

    /// Whether this is a generalized atomic type.
    pub fn is_atomic(&self) -> bool {
        match self {
            ItemType::Error
            | ItemType::Atomic(_)
            | ItemType::Numeric
            | ItemType::Simple(_)
            | ItemType::Enum(_) => true,
            ItemType::Choice(alternatives) => alternatives.iter().all(ItemType::is_atomic),
            _ => false,
        }
    }

    /// Whether coercion to this generalized atomic type may give an item with a label.
    pub fn keeps_labels(&self) -> bool {
        match self {
            ItemType::Choice(alternatives) => alternatives.iter().any(ItemType::keeps_labels),
            _ => matches!(self, ItemType::Simple(_)),
        }
    }

    /// Whether the name and the kind of a node are not enough to tell whether it matches.
    pub fn tests_annotations(&self) -> bool {
        match self {
            ItemType::Named(named) => named.annotation.is_some(),
            ItemType::Choice(alternatives) => alternatives.iter().any(ItemType::tests_annotations),
            _ => false,
        }
    }
}

#[derive(Clone)]
pub struct NamedNodeType {
    pub kind: NodeKind,
    pub names: Shared<[NameTest]>,
    pub annotation: Option<SchemaType>,
    /// The `?` after the annotation.
    pub nillable: bool,
}

/// A test for a name. An absent part is a wildcard.
#[derive(Clone)]
pub struct NameTest {
    pub uri: Option<Shared<str>>,
    pub local: Option<Shared<str>>,
}

impl NameTest {
    pub const ANY: NameTest = NameTest { uri: None, local: None };

    #[inline(always)]
    pub fn matches(&self, uri: &str, local: &str) -> bool {
        self.local.as_deref().is_none_or(|wanted| crate::name::same_name(wanted, local))
            && self.uri.as_deref().is_none_or(|wanted| crate::name::same_text(wanted, uri))
    }

    #[inline(always)]
    pub fn matches_name(&self, name: &QName) -> bool {
        self.matches(name.uri(), name.local())
    }
}

#[derive(Clone)]
pub struct JNodeType {
    pub key: JNodeKey,
    pub value: SequenceType,
}

#[derive(Clone)]
pub enum JNodeKey {
    Any,
    /// `()`: the node has no key.
    Root,
    Is(Atomic),
}

#[derive(Clone)]
pub struct FunctionType {
    pub parameters: Shared<[SequenceType]>,
    pub result: SequenceType,
}

#[derive(Clone)]
pub struct MapType {
    pub key: ItemType,
    pub value: SequenceType,
}

pub struct RecordType {
    /// The local name of a built-in record type. Only these refer to themselves without a link.
    pub name: Option<&'static str>,
    pub fields: Shared<[Field]>,
}

impl RecordType {
    pub fn field(&self, name: &str) -> Option<&Field> {
        self.fields.iter().find(|field| &*field.name == name)
    }
}

#[derive(Clone)]
pub struct Field {
    pub name: Shared<str>,
    pub value: SequenceType,
}

/// The signature of every map.
pub static MAP_SIGNATURE: FunctionType = FunctionType {
    parameters: Shared::Static(&[SequenceType::atomic(AtomicType::AnyAtomic)]),
    result: SequenceType::ANY,
};

/// The signature of every array.
pub static ARRAY_SIGNATURE: FunctionType = FunctionType {
    parameters: Shared::Static(&[SequenceType::atomic(AtomicType::Integer)]),
    result: SequenceType::ANY,
};
