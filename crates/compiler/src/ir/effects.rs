//! What evaluating an expression may do besides giving its value.

use std::ops::BitOr;

use xpath4_xdm::atomic::ArithmeticOp;
use xpath4_xdm::types::{ItemType, SequenceType};
use xpath4_xdm::{AtomicType, Value};

use super::{Graph, Id, Items, Op, Properties};

/// A set of the things that an expression may do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Effects(u8);

impl Effects {
    pub const NONE: Effects = Effects(0);
    /// The expression raises an error. Reaching a limit does not count, since anything can.
    pub const FAILS: Effects = Effects(1);
    /// The expression *acts*: it creates nodes or tells the host something, as `fn:trace` does. So
    /// it shows when and how often the expression is evaluated.
    pub const ACTS: Effects = Effects(1 << 1);
    /// The expression makes a function, map or array. Few queries can tell two equal ones apart.
    pub const MAKES_IDENTITY: Effects = Effects(1 << 2);
    /// The expression calls an inline function that the compiler cannot see, which may be the
    /// caller itself.
    pub const RECURSES: Effects = Effects(1 << 3);

    /// All that code from outside the expression may do.
    pub const FOREIGN: Effects = Effects(Effects::RECURSES.0 - 1);
    pub const ALL: Effects = Effects(Effects::FOREIGN.0 | Effects::RECURSES.0);

    pub fn includes(self, other: Effects) -> bool {
        self | other == self
    }

    pub fn only_if(self, applies: bool) -> Effects {
        if applies { self } else { Effects::NONE }
    }
}

impl BitOr for Effects {
    type Output = Effects;

    fn bitor(self, other: Effects) -> Effects {
        Effects(self.0 | other.0)
    }
}

impl Graph {
    /// Whether `id` may create nodes or tell the host something, so that the time of its evaluation
    /// shows.
    pub fn acts(&self, id: Id) -> bool {
        self.facts.acts && self[id].properties.effects.includes(Effects::ACTS)
    }

    /// The effects of the operation itself, apart from those of evaluating its children.
    pub fn own_effects(&self, id: Id) -> Effects {
        let of = |id: &Id| self[*id].properties;
        let is_safe = match &self[id].op {
            Op::Apply { operator, operands } => {
                return self.effects_of_operator(operator, operands);
            }
            Op::Call { function, arguments } => return self.effects_of_call(function, arguments),
            Op::Function { .. } | Op::Routine { .. } => return Effects::MAKES_IDENTITY,
            Op::Invoke { function, .. } => {
                let calls_code = of(function).items.overlaps(Items::FUNCTION | Items::JNODE);
                return Effects::FAILS | of(function).call_effects.only_if(calls_code);
            }
            Op::Enter { routine, .. } => return Effects::FAILS | self[*routine].call_effects,
            Op::Coerce { value, coercion } => {
                let may_copy = Items::possible_in(&coercion.wanted.item).overlaps(Items::CALLABLE);
                return (Effects::FAILS | Effects::MAKES_IDENTITY.only_if(may_copy))
                    .only_if(!coerces_safely(of(value), &coercion.wanted));
            }
            // The items of a lazy sequence are computed by whoever reads them.
            Op::Variable(variable) => !self[*variable].may_be_lazy,
            Op::Filter { condition, goes_on: None, .. }
            | Op::TakeWhile { condition, .. }
            | Op::While { condition, .. }
            | Op::If { condition, .. }
            | Op::Not { condition } => of(condition).has_truth_value(),
            Op::Tuples { arrangement: Some(_), .. } => false,
            Op::Tuples { condition, .. } => condition.iter().all(|own| of(own).has_truth_value()),
            Op::Windows { starts, ends, .. } => {
                ends.iter().chain([starts]).all(|condition| of(condition).has_truth_value())
            }
            Op::And { conditions } | Op::Or { conditions } => {
                conditions.iter().all(|condition| of(condition).has_truth_value())
            }
            Op::Select { bound: value, comparison: None, .. }
            | Op::PredicateTruth { value, .. } => {
                of(value).has_truth_value() || of(value).items.is_within(Items::NUMERIC)
            }
            Op::Select { bound, comparison: Some(comparison), .. } => {
                compares_safely(Properties::one(Items::INTEGER), comparison.is_general, of(bound))
            }
            Op::Compare { left, comparison, right } => {
                compares_safely(of(left), comparison.is_general, of(right))
            }
            Op::Search { text, search } => coerces_safely(of(text), &search.coercion.wanted),
            Op::Arithmetic { left, operator, right } => {
                let is_integer = |id| of(id).items.is_within(Items::INTEGER) && !of(id).may_be_many;
                let divisor = self.constant(*right).and_then(Value::as_i64).filter(|&by| by != 0);
                use ArithmeticOp::{Add, Multiply, Subtract};
                is_integer(left)
                    && is_integer(right)
                    && (matches!(operator, Add | Subtract | Multiply) || divisor.is_some())
            }
            Op::Concat { parts } => parts.iter().all(|part| of(part).gives_an_atom_each()),
            Op::Walk { origin: origins, .. } | Op::Step { origins, .. } => {
                of(origins).are_origins()
            }
            Op::Filter { .. } | Op::Sum { .. } | Op::SortWith { .. } | Op::Lookup { .. } => false,
            Op::Constant(_)
            | Op::Sequence { .. }
            | Op::Defer { .. }
            | Op::Attempt { .. }
            | Op::Try { .. }
            | Op::Let { .. }
            | Op::For { .. }
            | Op::Slice { .. }
            | Op::Last { .. }
            | Op::Count { .. }
            | Op::Fold { .. }
            | Op::Pairs { .. }
            | Op::Probe { .. }
            | Op::Remembered { .. }
            | Op::Generate { .. }
            | Op::Exists { .. }
            | Op::Slot { .. }
            | Op::Cached { .. }
            | Op::Cell { .. }
            | Op::Assign { .. }
            | Op::Kept { .. } => true,
        };
        Effects::FAILS.only_if(!is_safe)
    }
}

fn compares_safely(left: Properties, is_general: bool, right: Properties) -> bool {
    let kinds = left.items | right.items;
    let are_alike = left.is_text() && right.is_text()
        || kinds.is_within(Items::NUMERIC)
        || kinds.is_within(Items::BOOLEAN);
    are_alike && (is_general || !left.may_be_many && !right.may_be_many)
}

fn coerces_safely(value: Properties, wanted: &SequenceType) -> bool {
    let takes_text =
        matches!(wanted.item, ItemType::Atomic(AtomicType::String | AtomicType::AnyAtomic));
    value.satisfies(wanted) || takes_text && value.is_text() && value.fits(wanted.occurrence)
}
