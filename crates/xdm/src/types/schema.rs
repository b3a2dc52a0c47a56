//! Schema types, as type annotations name them.

use std::fmt;
use std::mem::discriminant;
use std::sync::Arc;

use super::{Definition, Definitions, Outline, Prefixes, Variety};
use crate::name::namespace;
use crate::{Atomic, AtomicType, Derived, Item, QName, Result, Value, budget};

#[derive(Clone, Debug, PartialEq)]
pub enum SchemaType {
    AnyType,
    Untyped,
    AnySimpleType,
    Atomic(AtomicType),
    Numeric,
    Error,
    /// `xs:NMTOKENS`, `xs:IDREFS` or `xs:ENTITIES`, with the type of its items.
    List(AtomicType),
    Defined(DefinedType),
}

/// A type that a schema defines. It keeps that schema alive.
#[derive(Clone)]
pub struct DefinedType {
    schema: Arc<dyn Definitions>,
    number: u32,
}

static NOT_ATOMIC: [(SchemaType, &str); 8] = [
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
        let other = || NOT_ATOMIC.iter().find(|entry| entry.1 == local).map(|it| it.0.clone());
        AtomicType::from_name(local).map(SchemaType::Atomic).or_else(other)
    }

    /// A built-in type, or one of `schema`.
    pub fn find(name: &QName, schema: Option<&Arc<dyn Definitions>>) -> Option<SchemaType> {
        let built_in = (name.uri() == namespace::XS).then(|| SchemaType::from_name(name.local()));
        built_in.flatten().or_else(|| Some(SchemaType::at(schema?, schema?.find_type(name)?)))
    }

    pub fn at(schema: &Arc<dyn Definitions>, number: u32) -> SchemaType {
        let defined = || SchemaType::Defined(DefinedType { schema: schema.clone(), number });
        schema.built_in(number).unwrap_or_else(defined)
    }

    /// Absent for an anonymous type.
    pub fn name(&self) -> Option<QName> {
        let local = match self {
            SchemaType::Defined(defined) => return defined.definition().name.cloned(),
            SchemaType::Atomic(kind) => kind.name(),
            _ => NOT_ATOMIC.iter().find(|entry| entry.0 == *self)?.1,
        };
        Some(QName::new(namespace::XS, "xs", local))
    }

    /// Absent for `xs:anyType`.
    pub fn base(&self) -> Option<SchemaType> {
        Some(match self {
            SchemaType::AnyType => return None,
            SchemaType::Untyped | SchemaType::AnySimpleType => SchemaType::AnyType,
            SchemaType::Atomic(AtomicType::AnyAtomic)
            | SchemaType::Numeric
            | SchemaType::Error
            | SchemaType::List(_) => SchemaType::AnySimpleType,
            SchemaType::Atomic(kind) => SchemaType::Atomic(kind.base()),
            SchemaType::Defined(own) => SchemaType::at(&own.schema, own.definition().base),
        })
    }

    pub fn variety(&self) -> Variety<SchemaType> {
        let union = |members: &[AtomicType]| Variety::Union {
            members: members.iter().copied().map(SchemaType::Atomic).collect(),
            has_facets: false,
        };
        match self {
            SchemaType::AnyType | SchemaType::Untyped => Variety::Mixed,
            SchemaType::AnySimpleType => Variety::Absent,
            SchemaType::Atomic(kind) => Variety::Atomic(*kind),
            SchemaType::Numeric => {
                union(&[AtomicType::Double, AtomicType::Float, AtomicType::Decimal])
            }
            SchemaType::Error => union(&[]),
            SchemaType::List(item) => Variety::List(SchemaType::Atomic(*item)),
            SchemaType::Defined(own) => {
                own.definition().variety.map(|number| SchemaType::at(&own.schema, number))
            }
        }
    }

    pub fn is_simple(&self) -> bool {
        use Variety::{Absent, Atomic, List, Union};
        matches!(self.variety(), Absent | Atomic(_) | List(_) | Union { .. })
    }

    /// Whether the type is atomic or a pure union, and so can be an item type.
    pub fn is_generalized_atomic(&self) -> bool {
        !self.has_part(|variety| {
            !matches!(variety, Variety::Atomic(_) | Variety::Union { has_facets: false, .. })
        })
    }

    /// Whether a value of the type may be other than one item.
    pub fn has_lists(&self) -> bool {
        self.has_part(|variety| matches!(variety, Variety::List(_)))
    }

    /// Whether a value of the type may have items of the type `wanted`.
    pub fn may_hold(&self, wanted: AtomicType) -> bool {
        self.has_part(|variety| matches!(variety, Variety::Atomic(it) if it.derives_from(wanted)))
    }

    pub fn is_namespace_sensitive(&self) -> bool {
        self.may_hold(AtomicType::QName) || self.may_hold(AtomicType::Notation)
    }

    /// Whether `test` holds for the type, or at any depth for its members, items or simple content.
    fn has_part(&self, test: impl Fn(&Variety<SchemaType>) -> bool) -> bool {
        self.parts(|_| true).any(|(_, variety)| test(&variety))
    }

    /// The atomic types of a union, in the order in which a cast tries them.
    pub fn atomic_members(&self) -> impl Iterator<Item = SchemaType> {
        let parts = self.parts(|variety| matches!(variety, Variety::Union { .. }));
        parts.filter(|part| matches!(part.1, Variety::Atomic(_))).map(|part| part.0)
    }

    /// The type itself, and then the members, item type or simple content of each part that `opens`
    /// accepts. Unions may share their members, so each defined type is given only once.
    fn parts(
        &self,
        opens: impl Fn(&Variety<SchemaType>) -> bool,
    ) -> impl Iterator<Item = (SchemaType, Variety<SchemaType>)> {
        let mut pending = smallvec::SmallVec::from_buf([self.clone()]);
        let mut seen = foldhash::HashSet::default();
        std::iter::from_fn(move || {
            let part = pending.pop()?;
            let variety = part.variety();
            let inner = match &variety {
                _ if !opens(&variety) => &[][..],
                Variety::Union { members, .. } => members,
                Variety::List(only) | Variety::Simple(only) => std::slice::from_ref(only),
                _ => &[],
            };
            budget::spend_unchecked(inner.len());
            let is_new = |inner: &&SchemaType| match inner {
                SchemaType::Defined(defined) => seen.insert(defined.number),
                _ => true,
            };
            pending.extend(inner.iter().rev().filter(is_new).cloned());
            Some((part, variety))
        })
    }

    /// Whether the type is `ancestor`, derives from it, or derives from a member of that pure
    /// union.
    pub fn derives_from(&self, ancestor: &SchemaType) -> bool {
        match (self, ancestor) {
            (_, SchemaType::AnyType) | (SchemaType::Error, _) => true,
            (SchemaType::Atomic(own), SchemaType::Atomic(other)) => own.derives_from(*other),
            _ if self.has_ancestor(ancestor) => true,
            _ => {
                matches!(ancestor.variety(), Variety::Union { .. })
                    && ancestor.is_generalized_atomic()
                    && (ancestor.parts(|_| true)).any(|(member, _)| self.has_ancestor(&member))
            }
        }
    }

    fn has_ancestor(&self, ancestor: &SchemaType) -> bool {
        let mut chain = std::iter::successors(Some(self.clone()), SchemaType::base);
        self == ancestor || chain.any(|own| budget::may_go_on(1) && own == *ancestor)
    }

    pub fn outline(&self) -> Result<Outline> {
        match self {
            SchemaType::Defined(own) => own.schema.outline(own.number),
            _ => Ok(Outline::default()),
        }
    }

    /// Makes an item of this atomic type from `datum`.
    pub fn label(&self, datum: Atomic) -> Item {
        match self {
            SchemaType::Defined(_) => Item::Derived(Derived::new(datum, self.clone())),
            _ => datum.into(),
        }
    }
}

impl DefinedType {
    fn definition(&self) -> Definition<'_> {
        self.schema.definition(self.number)
    }

    /// The value of a text under this simple type, with all its facets.
    pub fn value(&self, text: &str, prefixes: Prefixes) -> Result<Value> {
        let atoms = self.schema.value(self.number, text, prefixes)?.into_iter();
        Value::collect(atoms.map(|(atom, of)| Ok(SchemaType::at(&self.schema, of).label(atom))))
    }
}

/// Types of different schemas are compared by name, since schemas that meet in a query must agree
/// on what a name means.
impl PartialEq for DefinedType {
    fn eq(&self, other: &DefinedType) -> bool {
        if Arc::ptr_eq(&self.schema, &other.schema) {
            return self.number == other.number;
        }
        let (ours, theirs) = (self.definition(), other.definition());
        ours.name == theirs.name
            && (ours.name.is_some() || ours.owner == theirs.owner)
            && discriminant(&ours.variety) == discriminant(&theirs.variety)
    }
}

impl fmt::Debug for DefinedType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.definition() {
            Definition { name: Some(name), .. } if name.uri().is_empty() => write!(f, "{name}"),
            Definition { name: Some(name), .. } => f.write_str(&name.expanded()),
            Definition { owner: Some(owner), .. } => write!(f, "(the type of {owner})"),
            _ => f.write_str("(an anonymous type)"),
        }
    }
}

impl fmt::Display for SchemaType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            SchemaType::Defined(defined) => write!(f, "{defined:?}"),
            _ => self.name().map_or(Ok(()), |name| write!(f, "{name}")),
        }
    }
}
