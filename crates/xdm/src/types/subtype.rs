//! The subtype relation.
//!
//! Comparing large types takes long, so the answer is false once the budget is spent. A caller for
//! which false is not a safe answer must ask within [`budget::guarded`].

use super::matching::takes_only;
use super::{
    FunctionType, ItemType, JNodeKey, JNodeType, NameTest, NamedNodeType, Occurrence, RecordType,
    SchemaType, SequenceType, Shared, Variety,
};
use crate::{AtomicType, NodeKind, budget};

static ANY_JNODE: JNodeType = JNodeType { key: JNodeKey::Any, value: SequenceType::ANY };

impl SequenceType {
    pub fn is_subtype_of(&self, other: &SequenceType) -> bool {
        if self.occurrence == Occurrence::Zero || matches!(self.item, ItemType::Error) {
            return !self.occurrence.allows_none() || other.occurrence.allows_none();
        }
        self.occurrence.is_within(other.occurrence) && self.item.is_subtype_of(&other.item)
    }
}

impl FunctionType {
    pub fn is_subtype_of(&self, other: &FunctionType) -> bool {
        self.parameters.len() == other.parameters.len()
            && self.result.is_subtype_of(&other.result)
            && other
                .parameters
                .iter()
                .zip(&*self.parameters)
                .all(|(theirs, ours)| theirs.is_subtype_of(ours))
    }
}

impl RecordType {
    pub fn is_subtype_of(&self, other: &RecordType) -> bool {
        if std::ptr::eq(self, other) {
            return true;
        } else if let (Some(name), Some(other_name)) = (self.name, other.name) {
            return name == other_name;
        }
        let may_search = |record: &RecordType| budget::may_go_on(record.fields.len());
        self.fields.iter().all(|field| may_search(other) && other.field(&field.name).is_some())
            && other.fields.iter().all(|theirs| match self.field(&theirs.name) {
                _ if !may_search(self) => false,
                Some(ours) => ours.value.is_subtype_of(&theirs.value),
                None => theirs.value.occurrence.allows_none(),
            })
    }
}

impl ItemType {
    pub fn is_subtype_of(&self, other: &ItemType) -> bool {
        match (self, other) {
            _ if !budget::may_go_on(1) => false,
            (ItemType::Error, _) | (_, ItemType::Any) => true,
            (ItemType::Atomic(ours), ItemType::Atomic(theirs)) => ours.derives_from(*theirs),
            (ItemType::Simple(ours), _) if let Some(plain) = ours.as_plain_item_type() => {
                plain.is_subtype_of(other)
            }
            (_, ItemType::Simple(theirs)) if let Some(plain) = theirs.as_plain_item_type() => {
                self.is_subtype_of(&plain)
            }
            (ItemType::Link(_), _) | (_, ItemType::Link(_)) => {
                budget::with_stack(|| super::link::is_subtype(self, other))
            }
            // Each of our alternatives is tried by itself. Also trying the whole choice against
            // each of their alternatives would take exponential time.
            (ItemType::Choice(ours), _) => {
                budget::with_stack(|| ours.iter().all(|part| part.is_subtype_of(other)))
            }
            _ => budget::with_stack(|| {
                let within_one = match other {
                    ItemType::Choice(alternatives) => {
                        alternatives.iter().any(|theirs| self.is_subtype_of(theirs))
                    }
                    _ => self.is_directly_within(other),
                };
                within_one
                    || self
                        .parts()
                        .is_some_and(|parts| parts.iter().all(|part| part.is_subtype_of(other)))
            }),
        }
    }

    /// The narrower types of which this one is the union.
    fn parts(&self) -> Option<Vec<ItemType>> {
        Some(match self {
            ItemType::Choice(alternatives) => alternatives.to_vec(),
            ItemType::Any => vec![
                ItemType::GNode,
                ItemType::Atomic(AtomicType::AnyAtomic),
                ItemType::AnyFunction,
            ],
            ItemType::GNode => vec![ItemType::AnyNode, ItemType::JNode(Shared::Static(&ANY_JNODE))],
            ItemType::AnyNode => NodeKind::ALL.map(ItemType::Kind).to_vec(),
            ItemType::Numeric => [AtomicType::Double, AtomicType::Float, AtomicType::Decimal]
                .map(ItemType::Atomic)
                .to_vec(),
            ItemType::Atomic(AtomicType::AnyAtomic) => {
                let primitives =
                    AtomicType::ALL[1..].iter().filter(|kind| kind.base() == AtomicType::AnyAtomic);
                primitives.copied().map(ItemType::Atomic).collect()
            }
            ItemType::Simple(union) if matches!(union.variety(), Variety::Union { .. }) => {
                union.atomic_members().map(|member| ItemType::Simple(Shared::new(member))).collect()
            }
            ItemType::Enum(values) if values.len() > 1 => values
                .iter()
                .map(|value| ItemType::Enum([value.clone()].into_iter().collect()))
                .collect(),
            ItemType::Named(named) if named.names.len() > 1 => {
                let with = |name: &NameTest| NamedNodeType {
                    names: [name.clone()].into_iter().collect(),
                    ..(**named).clone()
                };
                named.names.iter().map(|name| ItemType::Named(Shared::new(with(name)))).collect()
            }
            ItemType::DocumentOf(element) => element
                .parts()?
                .into_iter()
                .map(|part| ItemType::DocumentOf(Shared::new(part)))
                .collect(),
            _ => return None,
        })
    }

    fn is_directly_within(&self, other: &ItemType) -> bool {
        use ItemType::*;
        match (self, other) {
            (Atomic(ours), Numeric) => ours.is_numeric(),
            (Simple(ours), Simple(theirs)) => ours.derives_from(theirs),
            (Simple(ours), Atomic(theirs)) => ours.derives_from(&SchemaType::Atomic(*theirs)),
            (Simple(ours), Numeric) => ours.derives_from(&SchemaType::Numeric),
            (Atomic(ours), Simple(theirs)) => SchemaType::Atomic(*ours).derives_from(theirs),
            (Enum(_), Simple(theirs)) => {
                SchemaType::Atomic(AtomicType::String).derives_from(theirs)
            }
            (Enum(_), Atomic(theirs)) => AtomicType::String.derives_from(*theirs),
            (Enum(ours), Enum(theirs)) => ours.iter().all(|value| {
                budget::may_go_on(theirs.len()) && theirs.iter().any(|other| **other == **value)
            }),
            (Kind(_) | Named(_) | DocumentOf(_) | AnyNode, AnyNode | GNode)
            | (JNode(_) | GNode, GNode) => true,
            (Kind(ours), Kind(theirs)) => ours == theirs,
            (Named(ours), Kind(theirs)) => ours.kind == *theirs,
            (Kind(kind), Named(theirs)) => {
                static ANY_NAME: [NameTest; 1] = [NameTest::ANY];
                let names = Shared::Static(&ANY_NAME[..]);
                NamedNodeType { kind: *kind, names, annotation: None, nillable: true }
                    .is_subtype_of(theirs)
            }
            (Named(ours), Named(theirs)) => ours.is_subtype_of(theirs),
            (DocumentOf(_), Kind(theirs)) => *theirs == NodeKind::Document,
            (DocumentOf(ours), DocumentOf(theirs)) => ours.is_subtype_of(theirs),
            (JNode(ours), JNode(theirs)) => {
                let key_fits = match (&ours.key, &theirs.key) {
                    (_, JNodeKey::Any) | (JNodeKey::Root, JNodeKey::Root) => true,
                    (JNodeKey::Is(ours), JNodeKey::Is(theirs)) => ours.same_key(theirs),
                    _ => false,
                };
                key_fits && ours.value.is_subtype_of(&theirs.value)
            }
            (AnyFunction | Function(_), AnyFunction)
            | (AnyMap | Map(_) | AnyRecord | Record(_), AnyMap | AnyFunction)
            | (AnyArray | Array(_), AnyArray | AnyFunction)
            | (AnyRecord | Record(_), AnyRecord) => true,
            (Function(ours), Function(theirs)) => ours.is_subtype_of(theirs),
            (Record(ours), Record(theirs)) => ours.is_subtype_of(theirs),
            (AnyMap | Map(_) | AnyRecord | Record(_), Map(theirs)) => {
                let key = match self {
                    AnyMap => Atomic(AtomicType::AnyAtomic),
                    Map(ours) => ours.key.clone(),
                    _ => Atomic(AtomicType::String),
                };
                key.is_subtype_of(&theirs.key) && self.holds_only(&theirs.value)
            }
            (AnyMap | Map(_) | AnyRecord | Record(_), Function(theirs)) => {
                takes_only(theirs, AtomicType::AnyAtomic)
                    && theirs.result.occurrence.allows_none()
                    && self.holds_only(&theirs.result)
            }
            (AnyArray | Array(_), Array(theirs)) => self.holds_only(theirs),
            (AnyArray | Array(_), Function(theirs)) => {
                takes_only(theirs, AtomicType::Integer) && self.holds_only(&theirs.result)
            }
            _ => false,
        }
    }

    /// Whether the values or members of this map, record or array type are all of type `wanted`.
    fn holds_only(&self, wanted: &SequenceType) -> bool {
        match self {
            ItemType::Map(map) => map.value.is_subtype_of(wanted),
            ItemType::Array(member) => member.is_subtype_of(wanted),
            ItemType::Record(record) => {
                record.fields.iter().all(|field| field.value.is_subtype_of(wanted))
            }
            _ => SequenceType::ANY.is_subtype_of(wanted),
        }
    }
}

impl NamedNodeType {
    fn is_subtype_of(&self, other: &NamedNodeType) -> bool {
        let covers = |wide: &Option<Shared<str>>, narrow: &Option<Shared<str>>| {
            wide.is_none() || wide.as_deref() == narrow.as_deref()
        };
        let is_covered = |ours: &NameTest| {
            budget::may_go_on(other.names.len())
                && other.names.iter().any(|theirs| {
                    covers(&theirs.uri, &ours.uri) && covers(&theirs.local, &ours.local)
                })
        };
        let is_element = self.kind == NodeKind::Element;
        let widest = if is_element { SchemaType::AnyType } else { SchemaType::AnySimpleType };
        let may_be_nil = is_element && (self.nillable || self.annotation.is_none());
        self.kind == other.kind
            && self.names.iter().all(is_covered)
            && other.annotation.as_ref().is_none_or(|theirs| {
                let ours = self.annotation.as_ref().unwrap_or(&widest);
                let is_union_within = || {
                    ours.is_generalized_atomic()
                        && ours.atomic_members().all(|member| member.derives_from(theirs))
                };
                (ours.derives_from(theirs) || is_union_within()) && (other.nillable || !may_be_nil)
            })
    }
}
