//! What is known statically about the value of an expression.

use std::ops::{BitAnd, BitOr};

use xpath4_xdm::types::{ItemType, Occurrence, SequenceType};
use xpath4_xdm::{AtomicType, Axis, Item, Value};

use super::Var;

/// A range this long is treated like an endless sequence: loops over it are never stored.
const LONGEST_STORED_RANGE: usize = 1 << 26;

/// A set of kinds of item.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Items(u16);

impl Items {
    pub const NONE: Items = Items(0);
    pub const INTEGER: Items = Items(1);
    /// Any other number.
    pub const FRACTIONAL: Items = Items(1 << 1);
    pub const STRING: Items = Items(1 << 2);
    pub const BOOLEAN: Items = Items(1 << 3);
    pub const OTHER_ATOMIC: Items = Items(1 << 4);
    pub const XNODE: Items = Items(1 << 5);
    pub const JNODE: Items = Items(1 << 6);
    pub const MAP: Items = Items(1 << 7);
    pub const ARRAY: Items = Items(1 << 8);
    pub const FUNCTION: Items = Items(1 << 9);

    pub const NUMERIC: Items = Items(Items::INTEGER.0 | Items::FRACTIONAL.0);
    pub const ATOMIC: Items = Items(Items::XNODE.0 - 1);
    pub const GNODE: Items = Items(Items::XNODE.0 | Items::JNODE.0);
    pub const CALLABLE: Items = Items(Items::MAP.0 | Items::ARRAY.0 | Items::FUNCTION.0);
    pub const ANY: Items = Items((Items::FUNCTION.0 << 1) - 1);

    pub fn is_within(self, other: Items) -> bool {
        self & other == self
    }

    pub fn overlaps(self, other: Items) -> bool {
        self & other != Items::NONE
    }

    fn of_atomic_type(kind: AtomicType) -> Items {
        match kind {
            AtomicType::AnyAtomic => Items::ATOMIC,
            AtomicType::Decimal => Items::NUMERIC,
            AtomicType::Boolean => Items::BOOLEAN,
            _ if kind.derives_from(AtomicType::Integer) => Items::INTEGER,
            _ if kind.is_numeric() => Items::FRACTIONAL,
            _ if kind.derives_from(AtomicType::String) => Items::STRING,
            _ => Items::OTHER_ATOMIC,
        }
    }

    fn of_item(item: &Item) -> Items {
        match item {
            Item::Atomic(atomic) if atomic.kind() == AtomicType::Decimal => Items::FRACTIONAL,
            Item::Atomic(atomic) => Items::of_atomic_type(atomic.kind()),
            Item::Node(_) => Items::XNODE,
            Item::JNode(_) => Items::JNODE,
            Item::Map(_) => Items::MAP,
            Item::Array(_) => Items::ARRAY,
            Item::Function(_) => Items::FUNCTION,
        }
    }

    /// The kinds that an instance of the type may be.
    pub fn possible_in(item_type: &ItemType) -> Items {
        match item_type {
            ItemType::Error => Items::NONE,
            ItemType::Atomic(kind) => Items::of_atomic_type(*kind),
            ItemType::Enum(_) => Items::STRING,
            ItemType::Choice(_) if item_type.is_atomic() => Items::ATOMIC,
            ItemType::Choice(_) => Items::ANY,
            ItemType::Kind(_) | ItemType::Named(_) | ItemType::DocumentOf(_) => Items::XNODE,
            ItemType::JNode(_) => Items::JNODE,
            ItemType::Function(_) => Items::CALLABLE,
            ItemType::Map(_) | ItemType::AnyRecord | ItemType::Record(_) => Items::MAP,
            ItemType::Array(_) => Items::ARRAY,
            _ => Items::certain_in(item_type),
        }
    }

    /// The kinds whose every item is an instance of the type, and needs no coercion to it.
    pub fn certain_in(item_type: &ItemType) -> Items {
        match item_type {
            ItemType::Any => Items::ANY,
            ItemType::Atomic(AtomicType::AnyAtomic) => Items::ATOMIC,
            ItemType::Atomic(AtomicType::Integer | AtomicType::Decimal) => Items::INTEGER,
            ItemType::Atomic(AtomicType::String) => Items::STRING,
            ItemType::Atomic(AtomicType::Boolean) => Items::BOOLEAN,
            ItemType::Numeric => Items::NUMERIC,
            ItemType::GNode => Items::GNODE,
            ItemType::AnyNode => Items::XNODE,
            ItemType::AnyFunction => Items::CALLABLE,
            ItemType::AnyMap => Items::MAP,
            ItemType::AnyArray => Items::ARRAY,
            _ => Items::NONE,
        }
    }
}

impl BitOr for Items {
    type Output = Items;

    fn bitor(self, other: Items) -> Items {
        Items(self.0 | other.0)
    }
}

impl BitAnd for Items {
    type Output = Items;

    fn bitand(self, other: Items) -> Items {
        Items(self.0 & other.0)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Properties {
    pub items: Items,
    pub may_be_empty: bool,
    pub may_be_many: bool,
    /// It may be endless, so it must be read lazily.
    pub may_be_endless: bool,
    /// Evaluating it twice may be told from evaluating it once: it creates nodes, or traces.
    pub has_effects: bool,
    /// Its nodes are distinct and in document order.
    pub is_ordered: bool,
    /// None of its nodes is an ancestor of another.
    pub is_flat: bool,
    /// All its nodes lie in the subtree of this variable's only node.
    pub anchor: Option<Var>,
}

impl Properties {
    pub const UNKNOWN: Properties = Properties::many(Items::ANY);
    pub const EMPTY: Properties = Properties::optional(Items::NONE);

    pub const fn many(items: Items) -> Properties {
        Properties {
            items,
            may_be_empty: true,
            may_be_many: true,
            may_be_endless: false,
            has_effects: false,
            is_ordered: false,
            is_flat: false,
            anchor: None,
        }
    }

    pub const fn optional(items: Items) -> Properties {
        Properties {
            may_be_many: false,
            is_ordered: true,
            is_flat: true,
            ..Properties::many(items)
        }
    }

    pub const fn one(items: Items) -> Properties {
        Properties { may_be_empty: false, ..Properties::optional(items) }
    }

    pub fn of_type(declared: &SequenceType) -> Properties {
        let items = Items::possible_in(&declared.item);
        match declared.occurrence {
            Occurrence::Zero => Properties::EMPTY,
            Occurrence::One => Properties::one(items),
            Occurrence::ZeroOrOne => Properties::optional(items),
            Occurrence::OneOrMore => Properties { may_be_empty: false, ..Properties::many(items) },
            Occurrence::ZeroOrMore => Properties::many(items),
        }
    }

    pub fn of_value(value: &Value) -> Properties {
        let several = |items| Properties { may_be_empty: false, ..Properties::many(items) };
        match value {
            Value::Empty => Properties::EMPTY,
            Value::Item(item) => Properties::one(Items::of_item(item)),
            Value::Range { len, .. } => Properties {
                may_be_endless: *len > LONGEST_STORED_RANGE,
                ..several(Items::INTEGER)
            },
            Value::Items(items) => {
                several(items.iter().fold(Items::NONE, |all, item| all | Items::of_item(item)))
            }
            Value::Nodes(_) | Value::Lazy(_) => Properties::UNKNOWN,
        }
    }

    pub fn is_one(self) -> bool {
        !self.may_be_empty && !self.may_be_many
    }

    /// Whether it is known to be GNodes, distinct and in document order.
    pub fn is_sorted(self) -> bool {
        self.is_ordered && self.items.is_within(Items::GNODE)
    }

    /// Whether the type's coercion would leave the value as it is.
    pub fn satisfies(self, wanted: &SequenceType) -> bool {
        self.items.is_within(Items::certain_in(&wanted.item))
            && (!self.may_be_empty || wanted.occurrence.allows_none())
            && (!self.may_be_many || wanted.occurrence.allows_many())
    }

    /// Whether walking `axis` from each of these origins in turn gives document order.
    pub fn walks_in_order(self, axis: Axis) -> bool {
        match axis {
            _ if !self.may_be_many => !axis.is_reverse() || axis == Axis::Parent,
            Axis::Attribute | Axis::SelfAxis => self.is_sorted(),
            Axis::Child | Axis::Descendant | Axis::DescendantOrSelf => {
                self.is_sorted() && self.is_flat
            }
            _ => false,
        }
    }

    /// Some of its items, in their order.
    pub fn some(self) -> Properties {
        Properties { may_be_empty: true, ..self }
    }

    /// At most one of its items.
    pub fn at_most_one(self) -> Properties {
        Properties { anchor: self.anchor, ..Properties::optional(self.items) }
    }

    /// This value or the other.
    pub fn or(self, other: Properties) -> Properties {
        Properties {
            items: self.items | other.items,
            may_be_empty: self.may_be_empty || other.may_be_empty,
            may_be_many: self.may_be_many || other.may_be_many,
            may_be_endless: self.may_be_endless || other.may_be_endless,
            has_effects: self.has_effects || other.has_effects,
            is_ordered: self.is_ordered && other.is_ordered,
            is_flat: self.is_flat && other.is_flat,
            anchor: match (self.items, other.items) {
                (Items::NONE, _) => other.anchor,
                (_, Items::NONE) => self.anchor,
                _ => self.anchor.filter(|_| self.anchor == other.anchor),
            },
        }
    }
}
