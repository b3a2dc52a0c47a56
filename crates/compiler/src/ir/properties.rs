//! What is known statically about an expression and its value.

use xpath4_xdm::sequence::document_order;
use xpath4_xdm::types::{Occurrence, SequenceType};
use xpath4_xdm::{Axis, Item, Value};

use super::{Effects, Items, Var};

/// What is known about an expression. A `may_be_` field that is false is a promise, and so is an
/// `is_` field that is true.
#[derive(Clone, Copy, Debug)]
pub struct Properties {
    pub items: Items,
    pub may_be_empty: bool,
    pub may_be_many: bool,
    /// The items may be computed as they are read, and may never end. An *endless array*, whose
    /// members come from such a sequence, is a lazy sequence too, so it counts as many items.
    pub may_be_lazy: bool,
    /// A schema may have given types to the XML nodes.
    pub may_be_typed: bool,
    /// The nodes are distinct and in document order.
    pub is_ordered: bool,
    /// No node is an ancestor of another.
    pub is_flat: bool,
    /// All the nodes lie in the subtree of this variable's only node. That shows when a loop keeps
    /// document order.
    pub anchor: Option<Var>,
    /// What evaluating the expression and reading its items may do.
    pub effects: Effects,
    /// The effects of calling a function that is among the items, or anywhere within them.
    pub call_effects: Effects,
}

impl Properties {
    pub const UNKNOWN: Properties =
        Properties { call_effects: Effects::ALL, ..Properties::many(Items::ANY).lazy_if(true) };
    /// The properties of an expression that never gives a value, since it always fails.
    pub const NEVER: Properties = Properties::one(Items::NONE);
    pub const EMPTY: Properties = Properties::optional(Items::NONE);

    pub const fn many(items: Items) -> Properties {
        Properties {
            items,
            may_be_empty: true,
            may_be_many: true,
            may_be_lazy: false,
            may_be_typed: false,
            is_ordered: false,
            is_flat: false,
            anchor: None,
            effects: Effects::NONE,
            call_effects: Effects::NONE,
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

    /// The properties of the context value or of an external variable.
    pub fn from_host(declared: &SequenceType, may_be_lazy: bool) -> Properties {
        let known = Properties::of_type(declared);
        let may_be_lazy = may_be_lazy && known.may_be_many;
        let effects = Effects::FOREIGN.only_if(may_be_lazy);
        Properties { may_be_lazy, effects, call_effects: Effects::FOREIGN, ..known }
    }

    pub fn of_value(value: &Value) -> Properties {
        let several = |items| Properties { may_be_empty: false, ..Properties::many(items) };
        let known = match value {
            Value::Empty => Properties::EMPTY,
            Value::Item(item) => Properties::one(Items::of_item(item)),
            Value::Range { .. } => several(Items::INTEGER).lazy_if(value.is_lazy()),
            Value::Items(items) => {
                several(items.iter().fold(Items::NONE, |all, item| all | Items::of_item(item)))
            }
            Value::Rope(_) => {
                return value
                    .clone()
                    .force()
                    .map_or(Properties::UNKNOWN, |flat| Properties::of_value(&flat));
            }
            Value::Nodes(_) | Value::Lazy(_) => Properties::UNKNOWN,
        };
        // The only constant functions are the host's, and folding puts none into a map or array.
        let call_effects = Effects::FOREIGN.only_if(known.items.overlaps(Items::FUNCTION));
        Properties { call_effects, ..known }
    }

    pub fn may_fail(self) -> bool {
        self.effects.includes(Effects::FAILS)
    }

    pub fn is_one(self) -> bool {
        !self.may_be_empty && !self.may_be_many
    }

    /// Whether the value atomizes to exactly one item.
    pub fn is_one_atom(self) -> bool {
        self.is_one() && self.is_at_most_one_atom()
    }

    /// Whether the value atomizes to at most one item.
    pub fn is_at_most_one_atom(self) -> bool {
        !self.may_be_many && self.gives_an_atom_each()
    }

    /// Whether atomizing any one item gives one item, and cannot fail.
    pub fn gives_an_atom_each(self) -> bool {
        !self.may_be_typed && self.items.is_within(Items::ATOMIC | Items::DERIVED | Items::XNODE)
    }

    /// Whether the items are untyped text, or nodes whose typed value is just their text.
    pub fn is_untyped(self) -> bool {
        !self.may_be_typed && self.items.is_within(Items::UNTYPED | Items::XNODE)
    }

    /// Whether the value atomizes to items that compare with each other as strings.
    pub fn is_text(self) -> bool {
        Properties { items: self.items.without(Items::STRING), ..self }.is_untyped()
    }

    /// Whether taking the effective boolean value cannot fail.
    pub fn has_truth_value(self) -> bool {
        self.items.is_within(Items::GNODE)
            || !self.may_be_many
                && !self.items.overlaps(Items::OTHER_ATOMIC | Items::DERIVED | Items::CALLABLE)
    }

    /// Whether a step from the items cannot fail: they are nodes, and not both XML nodes and
    /// JNodes.
    pub fn are_origins(self) -> bool {
        self.items.is_within(Items::XNODE) || self.is_sorted()
    }

    /// Whether the items are known to be GNodes, distinct and in document order.
    pub fn is_sorted(self) -> bool {
        self.is_ordered && self.items.is_within(Items::GNODE)
    }

    /// Whether holding the value may keep the items of a lazy sequence alive.
    pub fn may_hold_lazy(self) -> bool {
        self.may_be_lazy || self.items.overlaps(Items::CONTAINER)
    }

    pub fn fits(self, occurrence: Occurrence) -> bool {
        (!self.may_be_empty || occurrence.allows_none())
            && (!self.may_be_many || occurrence.allows_many())
            && (occurrence != Occurrence::Zero || self.items == Items::NONE)
    }

    /// Whether the type's coercion would leave the value as it is.
    pub fn satisfies(self, wanted: &SequenceType) -> bool {
        self.items.is_within(Items::certain_in(&wanted.item)) && self.fits(wanted.occurrence)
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

    pub const fn lazy_if(self, may_be_lazy: bool) -> Properties {
        Properties { may_be_lazy, ..self }
    }

    /// The properties of some of the items, in their order.
    pub fn some(self) -> Properties {
        Properties { may_be_empty: true, ..self }
    }

    /// The properties of at most one of the items.
    pub fn at_most_one(self) -> Properties {
        let Properties { anchor, call_effects, .. } = self;
        Properties { anchor, call_effects, ..Properties::optional(self.items) }
    }

    /// The properties of any number of the items, in any order.
    pub fn any_number(self) -> Properties {
        Properties { may_be_many: true, is_ordered: false, is_flat: false, ..self.some() }
    }

    /// Whether these properties promise no more than is `known`.
    pub fn follows_from(self, known: Properties) -> bool {
        let implies = |premise: bool, conclusion: bool| !premise || conclusion;
        known.items.is_within(self.items)
            && implies(known.may_be_empty, self.may_be_empty)
            && implies(known.may_be_many, self.may_be_many)
            && implies(known.may_be_lazy, self.may_be_lazy)
            && implies(known.may_be_typed, self.may_be_typed)
            && implies(self.is_ordered, known.is_ordered)
            && implies(self.is_flat, known.is_flat)
            && self.effects.includes(known.effects)
            && self.call_effects.includes(known.call_effects)
    }

    /// The properties of a value that is either this one or the other.
    pub fn or(self, other: Properties) -> Properties {
        Properties {
            items: self.items | other.items,
            may_be_empty: self.may_be_empty || other.may_be_empty,
            may_be_many: self.may_be_many || other.may_be_many,
            may_be_lazy: self.may_be_lazy || other.may_be_lazy,
            may_be_typed: self.may_be_typed || other.may_be_typed,
            is_ordered: self.is_ordered && other.is_ordered,
            is_flat: self.is_flat && other.is_flat,
            anchor: match (self.items, other.items) {
                (Items::NONE, _) => other.anchor,
                (_, Items::NONE) => self.anchor,
                _ => self.anchor.filter(|_| self.anchor == other.anchor),
            },
            effects: self.effects | other.effects,
            call_effects: self.call_effects | other.call_effects,
        }
    }

    /// Whether `value` has the type, count and order that are claimed. No lazy item is computed.
    pub fn holds_for(self, value: &Value) -> bool {
        let Some(len) = value.known_len() else { return self.may_be_lazy };
        // A value may be checked on each round of a loop, so only its start is looked at.
        let start: Vec<Item> = (0..16).map_while(|index| value.get(index).ok()?).collect();
        (self.may_be_empty || len > 0)
            && (self.may_be_many || len < 2)
            && (self.may_be_lazy || !value.is_lazy())
            && start.iter().all(|item| Items::of_item(item).is_within(self.items))
            && (!self.is_sorted() || start.is_sorted_by(|a, b| document_order(a, b).is_lt()))
    }
}
