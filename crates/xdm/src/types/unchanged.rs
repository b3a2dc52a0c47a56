//! Whether coercion would leave a value as it is. A long container remembers the answer, so a
//! declared type costs a pass over it once, and not on each call.
//!
//! When a limit is reached the answer is false, and the coercion that follows reports the limit.

use std::mem::discriminant;

use super::{ItemType, RecordType, SequenceType};
use crate::{Atomic, Item, Value, budget};

impl SequenceType {
    /// If this holds, coercion returns `value` as it is.
    #[inline(always)]
    pub fn needs_no_coercion(&self, value: &Value) -> bool {
        match value {
            Value::Item(item) => self.occurrence.allows(1) && self.item.needs_no_coercion(item),
            Value::Empty => self.occurrence.allows_none(),
            _ => self.occurrence.allows_many() && self.item.leaves_all_alone(value),
        }
    }

    fn is_same(&self, other: &SequenceType) -> bool {
        self.occurrence == other.occurrence && self.item.is_same(&other.item)
    }
}

impl ItemType {
    #[inline(always)]
    pub(super) fn needs_no_coercion(&self, item: &Item) -> bool {
        match (self, item) {
            (ItemType::Atomic(kind), Item::Atomic(atomic)) => atomic.kind().derives_from(*kind),
            (ItemType::Numeric, Item::Atomic(atomic)) => atomic.is_numeric(),
            (ItemType::Kind(kind), Item::Node(node)) => node.kind() == *kind,
            (ItemType::Any, _)
            | (ItemType::GNode, Item::Node(_) | Item::JNode(_))
            | (ItemType::AnyNode, Item::Node(_))
            | (ItemType::AnyFunction, Item::Function(_) | Item::Map(_) | Item::Array(_))
            | (ItemType::AnyMap, Item::Map(_))
            | (ItemType::AnyArray, Item::Array(_)) => true,
            (ItemType::Atomic(_), _) => false,
            _ => self.leaves_alone_in_depth(item),
        }
    }

    #[inline(never)]
    fn leaves_alone_in_depth(&self, item: &Item) -> bool {
        match (self, item) {
            (ItemType::Record(wanted), Item::Map(map)) => {
                map.record_type().is_some_and(|own| own.is_same(wanted))
            }
            (ItemType::Link(link), Item::Map(_)) => link.target().needs_no_coercion(item),
            (ItemType::Named(wanted), Item::Node(node)) => wanted.matches(node),
            (ItemType::Simple(wanted), _) => wanted.matches(item),
            (ItemType::Enum(_) | ItemType::Choice(_), Item::Atomic(_) | Item::Node(_)) => {
                self.matches(item).unwrap_or(false)
            }
            (ItemType::Map(_), Item::Map(map)) => map.check(self, || {
                let passes =
                    |(key, value)| budget::may_go_on(1) && self.leaves_entry_alone(key, value);
                budget::with_stack(|| map.iter().all(passes))
            }),
            (ItemType::Array(member), Item::Array(array)) => {
                budget::with_stack(|| array.check(self, |value| member.needs_no_coercion(value)))
            }
            _ => false,
        }
    }

    #[inline(never)]
    fn leaves_all_alone(&self, several: &Value) -> bool {
        match (self, several) {
            (ItemType::Any, _) | (ItemType::GNode | ItemType::AnyNode, Value::Nodes(_)) => true,
            (ItemType::Kind(_) | ItemType::Named(_), Value::Nodes(nodes)) => {
                nodes.check(self, |node| self.needs_no_coercion(node))
            }
            (_, Value::Range { first, .. }) => self.needs_no_coercion(&(*first).into()),
            (_, Value::Item(item)) => self.needs_no_coercion(item),
            (_, Value::Items(items)) => items.check(self, |item| self.needs_no_coercion(item)),
            (_, Value::Rope(rope)) => several.notes().is_some_and(|(notes, view)| {
                notes.check(self, view, |places| {
                    let passes = |part: Value| budget::may_go_on(1) && self.leaves_all_alone(&part);
                    places.is_empty() || rope.parts(places).all(|part| part.is_ok_and(passes))
                })
            }),
            _ => false,
        }
    }

    /// Whether a map of this type would still be of it with this entry.
    pub(crate) fn leaves_entry_alone(&self, key: &Atomic, value: &Value) -> bool {
        let ItemType::Map(wanted) = self else { return false };
        wanted.key.needs_no_coercion(&key.clone().into()) && wanted.value.needs_no_coercion(value)
    }

    /// Whether an array of this type would still be of it with this member.
    pub(crate) fn leaves_member_alone(&self, member: &Value) -> bool {
        matches!(self, ItemType::Array(wanted) if wanted.needs_no_coercion(member))
    }

    /// Whether the two types are written alike. For the rarer kinds of type, it may say false
    /// although they are.
    pub(crate) fn is_same(&self, other: &ItemType) -> bool {
        use ItemType::*;
        match (self, other) {
            (Atomic(a), Atomic(b)) => a == b,
            (Simple(a), Simple(b)) => **a == **b,
            (Kind(a), Kind(b)) => a == b,
            (Named(a), Named(b)) => std::ptr::eq(&**a, &**b),
            (Record(a), Record(b)) => a.is_same(b),
            (Link(a), Link(b)) => std::ptr::eq(&**a, &**b),
            (Enum(a), Enum(b)) => {
                budget::may_go_on(a.len()) && a.iter().map(|it| &**it).eq(b.iter().map(|it| &**it))
            }
            (Choice(a), Choice(b)) => {
                let is_same = |(a, b): (&ItemType, _)| budget::may_go_on(1) && a.is_same(b);
                a.len() == b.len() && budget::with_stack(|| a.iter().zip(&**b).all(is_same))
            }
            (Array(a), Array(b)) => budget::with_stack(|| a.is_same(b)),
            (Map(a), Map(b)) => {
                a.key.is_same(&b.key) && budget::with_stack(|| a.value.is_same(&b.value))
            }
            (Any | Numeric | GNode | AnyNode | AnyFunction | AnyMap | AnyArray | AnyRecord, _) => {
                discriminant(self) == discriminant(other)
            }
            _ => false,
        }
    }
}

impl RecordType {
    #[inline]
    pub fn is_same(&self, other: &RecordType) -> bool {
        // Types with names are the same only by address, since they may refer to themselves.
        let are_alike = || {
            self.name.or(other.name).is_none()
                && self.fields.len() == other.fields.len()
                && self.fields.iter().zip(&*other.fields).all(|(own, other)| {
                    let is_plain = matches!(own.value.item, ItemType::Atomic(_));
                    let has_type = || own.value.is_same(&other.value);
                    budget::may_go_on(1)
                        && crate::name::same_text(&own.name, &other.name)
                        && if is_plain { has_type() } else { budget::with_stack(has_type) }
                })
        };
        std::ptr::eq(self, other) || are_alike()
    }
}
