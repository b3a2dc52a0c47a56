//! Sets of kinds of item: the part of a static type that the compiler keeps track of.

use std::ops::{BitAnd, BitOr};

use xpath4_xdm::types::ItemType;
use xpath4_xdm::{AtomicType, Item};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Items(u16);

impl Items {
    pub const NONE: Items = Items(0);
    pub const INTEGER: Items = Items(1);
    pub const DOUBLE: Items = Items(1 << 1);
    /// A number that is neither an integer nor a double.
    pub const FRACTIONAL: Items = Items(1 << 2);
    pub const STRING: Items = Items(1 << 3);
    pub const BOOLEAN: Items = Items(1 << 4);
    pub const UNTYPED: Items = Items(1 << 5);
    pub const OTHER_ATOMIC: Items = Items(1 << 6);
    pub const XNODE: Items = Items(1 << 7);
    pub const JNODE: Items = Items(1 << 8);
    pub const MAP: Items = Items(1 << 9);
    pub const ARRAY: Items = Items(1 << 10);
    pub const FUNCTION: Items = Items(1 << 11);
    /// An atomic item of a user-defined type, which must be atomized before an operator can use it.
    pub const DERIVED: Items = Items(1 << 12);

    pub const NUMERIC: Items = Items(Items::STRING.0 - 1);
    pub const ATOMIC: Items = Items(Items::XNODE.0 - 1);
    pub const GNODE: Items = Items(Items::XNODE.0 | Items::JNODE.0);
    pub const CALLABLE: Items = Items(Items::MAP.0 | Items::ARRAY.0 | Items::FUNCTION.0);
    /// The items that can hold other values.
    pub const CONTAINER: Items = Items(Items::CALLABLE.0 | Items::JNODE.0);
    pub const ANY: Items = Items((Items::DERIVED.0 << 1) - 1);

    pub fn is_within(self, other: Items) -> bool {
        self & other == self
    }

    pub fn overlaps(self, other: Items) -> bool {
        self & other != Items::NONE
    }

    pub fn without(self, other: Items) -> Items {
        Items(self.0 & !other.0)
    }

    fn of_atomic_type(kind: AtomicType) -> Items {
        match kind {
            AtomicType::AnyAtomic => Items::ATOMIC,
            AtomicType::Decimal => Items::INTEGER | Items::FRACTIONAL,
            AtomicType::Double => Items::DOUBLE,
            AtomicType::Boolean => Items::BOOLEAN,
            AtomicType::UntypedAtomic => Items::UNTYPED,
            _ if kind.derives_from(AtomicType::Integer) => Items::INTEGER,
            _ if kind.is_numeric() => Items::FRACTIONAL,
            _ if kind.derives_from(AtomicType::String) => Items::STRING,
            _ => Items::OTHER_ATOMIC,
        }
    }

    pub fn of_item(item: &Item) -> Items {
        match item {
            Item::Atomic(atomic) if atomic.kind() == AtomicType::Decimal => Items::FRACTIONAL,
            Item::Atomic(atomic) => Items::of_atomic_type(atomic.kind()),
            Item::Derived(_) => Items::DERIVED,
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
            ItemType::Simple(simple) => match simple.as_plain_item_type() {
                Some(plain) => Items::possible_in(&plain) | Items::DERIVED,
                None => Items::ATOMIC | Items::DERIVED,
            },
            ItemType::Choice(_) if item_type.is_atomic() => {
                Items::ATOMIC | if item_type.keeps_labels() { Items::DERIVED } else { Items::NONE }
            }
            ItemType::Choice(_) => Items::ANY,
            ItemType::Kind(_) | ItemType::Named(_) | ItemType::DocumentOf(_) => Items::XNODE,
            ItemType::JNode(_) => Items::JNODE,
            ItemType::Function(_) => Items::CALLABLE,
            ItemType::Map(_) | ItemType::AnyRecord | ItemType::Record(_) | ItemType::Link(_) => {
                Items::MAP
            }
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
            ItemType::Atomic(AtomicType::Double) => Items::DOUBLE,
            ItemType::Atomic(AtomicType::String) => Items::STRING,
            ItemType::Atomic(AtomicType::Boolean) => Items::BOOLEAN,
            ItemType::Numeric => Items::NUMERIC,
            ItemType::Simple(simple) => {
                simple.as_plain_item_type().map_or(Items::NONE, |plain| Items::certain_in(&plain))
            }
            ItemType::GNode => Items::GNODE,
            ItemType::AnyNode => Items::XNODE,
            ItemType::AnyFunction => Items::CALLABLE,
            ItemType::AnyMap => Items::MAP,
            ItemType::AnyArray => Items::ARRAY,
            // The first alternative that an item matches is the one that it is coerced to.
            ItemType::Choice(alternatives) => {
                alternatives.iter().rfold(Items::NONE, |later, alternative| match alternative {
                    ItemType::Choice(_) => Items::NONE,
                    _ => {
                        Items::certain_in(alternative)
                            | later.without(Items::possible_in(alternative))
                    }
                })
            }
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
