//! Type definitions.

use std::sync::Arc;

use xpath4_xdm::{AtomicType, QName};

use super::{AttributeUse, Particle, TypeId, WildcardId};
use crate::simple::Facets;
use crate::{Place, Test};

impl TypeId {
    pub const ANY_TYPE: TypeId = TypeId(0);
    pub const ANY_SIMPLE_TYPE: TypeId = TypeId(1);
    pub const ERROR: TypeId = TypeId(2);
    pub const NMTOKENS: TypeId = TypeId(3);
    pub const IDREFS: TypeId = TypeId(4);
    pub const ENTITIES: TypeId = TypeId(5);
    /// The first type after the built-in ones. `xs:untypedAtomic` is among those, although no
    /// schema can name it.
    pub const FIRST_DEFINED: TypeId = TypeId(6 + AtomicType::ALL.len() as u32);

    pub const fn of_atomic(kind: AtomicType) -> TypeId {
        TypeId(6 + kind as u32)
    }
}

pub struct TypeDefinition {
    pub name: Option<QName>,
    /// For an anonymous type, the name of the nearest declaration or definition around it.
    pub owner: Option<QName>,
    /// `xs:anyType` is its own base.
    pub base: TypeId,
    /// Extension or restriction. A list and a union restrict `xs:anySimpleType`.
    pub method: Methods,
    pub final_for: Methods,
    pub kind: TypeKind,
    pub place: Place,
}

pub enum TypeKind {
    Simple(SimpleType),
    Complex(ComplexType),
}

#[derive(Clone)]
pub struct SimpleType {
    pub variety: Variety,
    /// The type's own facets and the inherited ones.
    pub facets: Facets,
    pub yields: Yields,
}

/// Which special kinds of value a simple type can give, by itself or through its items or members.
/// Checking a text against the facets is not enough for these.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Yields {
    pub ids: bool,
    pub idrefs: bool,
    pub entities: bool,
    /// Values of `xs:QName` or `xs:NOTATION`, which depend on the namespaces in scope.
    pub names: bool,
    pub lists: bool,
}

impl Yields {
    pub fn of(kind: AtomicType) -> Yields {
        Yields {
            ids: kind == AtomicType::Id,
            idrefs: kind == AtomicType::IdRef,
            entities: kind == AtomicType::Entity,
            names: matches!(kind, AtomicType::QName | AtomicType::Notation),
            lists: false,
        }
    }

    pub fn with(self, other: Yields) -> Yields {
        Yields {
            ids: self.ids || other.ids,
            idrefs: self.idrefs || other.idrefs,
            entities: self.entities || other.entities,
            names: self.names || other.names,
            lists: self.lists || other.lists,
        }
    }
}

#[derive(Clone)]
pub enum Variety {
    /// `xs:anySimpleType`
    Absent,
    /// This has the nearest built-in type among the type and its ancestors.
    Atomic(AtomicType),
    List(TypeId),
    Union(Vec<TypeId>),
}

pub struct ComplexType {
    pub is_abstract: bool,
    pub prohibited_substitutions: Methods,
    /// The type's own uses and the inherited ones. A prohibited use is not among them.
    pub attribute_uses: Vec<AttributeUse>,
    pub attribute_wildcard: Option<WildcardId>,
    pub content: Content,
    /// The type's own assertions and the inherited ones.
    pub assertions: Vec<Assertion>,
}

#[derive(Clone)]
pub enum Content {
    Empty,
    Simple(TypeId),
    Elements { is_mixed: bool, particle: Particle, open: Option<OpenContent> },
}

#[derive(Clone, Copy)]
pub struct OpenContent {
    /// Whether the mode is `suffix`, and not `interleave`.
    pub is_suffix: bool,
    pub wildcard: WildcardId,
}

/// The test of an assertion or of a type alternative.
#[derive(Clone)]
pub struct Assertion {
    pub source: Arc<str>,
    pub test: Arc<dyn Test>,
}

/// A set of the keywords of `block` and `final`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Methods(u8);

impl Methods {
    pub const NONE: Methods = Methods(0);
    pub const EXTENSION: Methods = Methods(1);
    pub const RESTRICTION: Methods = Methods(2);
    pub const SUBSTITUTION: Methods = Methods(4);
    pub const LIST: Methods = Methods(8);
    pub const UNION: Methods = Methods(16);
    /// All the methods that can make one type from another.
    pub const DERIVATIONS: Methods = Methods(1 | 2 | 8 | 16);

    pub const fn with(self, other: Methods) -> Methods {
        Methods(self.0 | other.0)
    }

    pub const fn common(self, other: Methods) -> Methods {
        Methods(self.0 & other.0)
    }

    pub const fn includes(self, other: Methods) -> bool {
        self.0 & other.0 == other.0
    }

    pub const fn overlaps(self, other: Methods) -> bool {
        self.0 & other.0 != 0
    }
}
