//! Predicates that do not look at the items: they select by position, or all, or nothing.

use std::cmp::Ordering;
use std::ops::Range;

use xpath4_xdm::atomic::{RoundingMode, convert_untyped, round};
use xpath4_xdm::map::Keys;
use xpath4_xdm::{Atomic, AtomicType, Item, Result, Value, budget};

use super::compare::{Comparison, Relation, are_positions};
use crate::Context;

/// `input[predicate]`
pub fn select(context: &Context, input: Value, predicate: Value) -> Result<Value> {
    if let Some(position) = predicate.as_i64() {
        return match usize::try_from(position) {
            Ok(position @ 1..) => input.into_item_at(position - 1),
            _ => Ok(Value::Empty),
        };
    }
    match selection(predicate) {
        Ok(Selection::Positions(positions)) => {
            select_where(context, input, Comparison::general(Relation::Equal), positions)
        }
        Ok(Selection::All) => Ok(input),
        // A predicate that is never applied raises no error.
        Err(error) if !input.is_empty()? => Err(error),
        _ => Ok(Value::Empty),
    }
}

enum Selection {
    Positions(Value),
    All,
    Nothing,
}

fn selection(predicate: Value) -> Result<Selection> {
    if !are_positions(&predicate)? {
        let holds = predicate.effective_boolean_value()?;
        return Ok(if holds { Selection::All } else { Selection::Nothing });
    }
    // Only the stored items show whether all of them are numbers.
    let positions = predicate.in_any_order().force()?;
    are_positions(&positions).map(|_| Selection::Positions(positions))
}

/// `input[position() op bound]`. A lazy input gives a lazy result, unless only one position can
/// be selected: the compiler relies on a single item being stored as one.
pub fn select_where(
    context: &Context,
    input: Value,
    comparison: Comparison,
    bound: Value,
) -> Result<Value> {
    let extremes = Extremes::of(&bound, comparison);
    let candidates = extremes.map_or(0..usize::MAX, |found| found.indexes(comparison.relation));
    let has_gaps = match comparison.relation {
        Relation::Equal => !matches!(bound, Value::Item(Item::Atomic(_)) | Value::Range { .. }),
        relation => relation == Relation::NotEqual,
    };
    if extremes.is_some() && !has_gaps {
        return match candidates.len() {
            1 => input.into_item_at(candidates.start),
            _ => input.slice(candidates),
        };
    }
    if let (Relation::NotEqual, Some(position), false) =
        (comparison.relation, bound.as_i64(), input.is_lazy())
    {
        let end = usize::try_from(position).unwrap_or(0);
        return input.splice(end.saturating_sub(1)..end, Value::Empty);
    }
    let input = input.slice(candidates.clone())?;
    let lazily = input.is_lazy();
    let (integers, context) = (integer_set(comparison, &bound)?, context.clone());
    let is_selected = move |position: usize| match &integers {
        Some(wanted) => Ok(wanted.position(&position.into()).is_some()),
        None => Ok(comparison.evaluate(&context, &position.into(), &bound)? == Some(true)),
    };
    let selected = input.into_iter().zip(candidates).filter_map(move |(item, index)| {
        item.and_then(|item| Ok(is_selected(index + 1)?.then_some(item))).transpose()
    });
    Value::stream(lazily, selected)
}

fn integer_set(comparison: Comparison, bound: &Value) -> Result<Option<Keys>> {
    let (Value::Items(positions), true) =
        (bound, comparison == Comparison::general(Relation::Equal))
    else {
        return Ok(None);
    };
    let mut set = Keys::default();
    for position in positions.iter() {
        budget::tick()?;
        match position.as_atomic().filter(|position| position.as_i64().is_some()) {
            None => return Ok(None),
            Some(position) if set.position(position).is_none() => set.push(position.clone()),
            Some(_) => {}
        }
    }
    Ok(Some(set))
}

/// A limit for counting: `count op bound` has the same outcome for this count and all greater ones.
pub fn count_limit(comparison: Comparison, bound: &Value) -> Value {
    let limit = Extremes::of(bound, comparison).map(|Extremes { greatest, .. }| {
        match comparison.relation {
            Relation::Less | Relation::GreaterOrEqual => greatest.ceiling,
            _ => greatest.floor + 1,
        }
    });
    Value::integer(limit.map_or(i64::MAX, |limit| limit.clamp(1, i64::MAX.into()) as i64))
}

/// How many items of `input` come before the first at which `position() op bound` can hold. It is
/// zero for a lazy input, since a filter may stop before it gets that far.
pub fn count_before(input: &Value, comparison: Comparison, bound: &Value) -> Value {
    let first =
        Extremes::of(bound, comparison).map_or(0, |found| found.indexes(comparison.relation).start);
    first.min(input.known_len().unwrap_or(0)).into()
}

pub fn count_up_to(input: Value, limit: &Value) -> Result<Value> {
    let limit = limit.as_i64().map_or(usize::MAX, |limit| limit as usize);
    Ok(input.in_any_order().slice(0..limit)?.count()?.into())
}

/// The sign of `count(left) - count(right)`. It reads no further than the shorter one goes.
pub fn compare_counts(left: Value, right: Value) -> Result<Value> {
    let (left, right) = (left.in_any_order(), right.in_any_order());
    if let Some((left, right)) = left.known_len().zip(right.known_len()) {
        return Ok(Value::integer(left.cmp(&right) as i64));
    }
    let (mut left, mut right) = (left.into_iter(), right.into_iter());
    loop {
        let goes_on = (left.try_next()?.is_some(), right.try_next()?.is_some());
        match goes_on.0.cmp(&goes_on.1) {
            Ordering::Equal if goes_on.0 => {}
            order => return Ok(Value::integer(order as i64)),
        }
    }
}

/// The least and the greatest of the numbers that a position is compared with.
#[derive(Clone, Copy)]
struct Extremes {
    least: Enclosure,
    greatest: Enclosure,
}

/// The integers just around a number. They are exact wherever a position can lie.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Enclosure {
    floor: i128,
    ceiling: i128,
}

impl Extremes {
    /// The extremes of `bound`, or `None` if the comparison may raise an error, and so must be made
    /// item by item.
    fn of(bound: &Value, comparison: Comparison) -> Option<Extremes> {
        if let Some(only) = bound.as_i64().map(Enclosure::of_integer) {
            return Some(Extremes { least: only, greatest: only });
        } else if !comparison.is_general && bound.known_len() > Some(1) {
            return None;
        }
        if let &Value::Range { first, len } = bound {
            let [least, greatest] = [first, first + (len - 1) as i64].map(Enclosure::of_integer);
            return Some(Extremes { least, greatest });
        }
        let [least, greatest] =
            [1 << 71, -1 << 71].map(|end| Enclosure { floor: end, ceiling: end });
        let mut extremes = Extremes { least, greatest };
        let atoms = bound.clone().atomize().ok().filter(|atoms| !atoms.is_lazy())?;
        if !comparison.is_general && atoms.known_len() > Some(1) {
            return None;
        }
        for atom in atoms.atoms() {
            let number = match atom.ok()? {
                Atomic::String(text) if comparison.is_general && text.is_untyped() => {
                    convert_untyped(&text, &1_i64.into()).ok()?
                }
                atom => atom,
            };
            if !number.is_nan() {
                let found = Enclosure::of(&number)?;
                extremes.least = extremes.least.min(found);
                extremes.greatest = extremes.greatest.max(found);
            }
        }
        Some(extremes)
    }

    /// A range of indexes that covers every position that stands in the relation to one of the
    /// numbers.
    fn indexes(self, relation: Relation) -> Range<usize> {
        const NO_END: i128 = usize::MAX as i128;
        let Extremes { least, greatest } = self;
        let (first, last) = match relation {
            Relation::NotEqual => (1, NO_END),
            _ if least > greatest => (1, 0),
            Relation::Equal => (least.ceiling, greatest.floor),
            Relation::Less => (1, greatest.ceiling - 1),
            Relation::LessOrEqual => (1, greatest.floor),
            Relation::Greater => (least.floor + 1, NO_END),
            Relation::GreaterOrEqual => (least.ceiling, NO_END),
        };
        (first - 1).clamp(0, NO_END) as usize..last.clamp(0, NO_END) as usize
    }
}

/// Converts a whole number of any numeric type. One beyond 64 bits becomes some number beyond every
/// position.
pub(crate) fn as_position(whole: &Atomic) -> i128 {
    match whole.cast(AtomicType::Integer).ok().and_then(|integer| integer.as_i64()) {
        Some(integer) => integer.into(),
        None if whole.is_sign_negative() => -1 << 70,
        None => 1 << 70,
    }
}

impl Enclosure {
    fn of_integer(number: i64) -> Enclosure {
        Enclosure { floor: number.into(), ceiling: number.into() }
    }

    fn of(number: &Atomic) -> Option<Enclosure> {
        let rounded = |mode| round(number, 0, mode).ok().map(|whole| as_position(&whole));
        match number.as_i64() {
            Some(integer) => Some(Enclosure::of_integer(integer)),
            None if number.is_numeric() => Some(Enclosure {
                floor: rounded(RoundingMode::Floor)?,
                ceiling: rounded(RoundingMode::Ceiling)?,
            }),
            None => None,
        }
    }
}
