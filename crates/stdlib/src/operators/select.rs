//! Predicates that do not look at the items: they select by position, or all, or nothing.

use std::collections::HashSet;
use std::ops::Range;

use xpath4_xdm::{Atomic, Item, Result, Value};

use super::compare::{Comparison, Relation, are_positions};
use crate::Context;

pub fn select(context: &Context, input: Value, predicate: Value) -> Result<Value> {
    if let Some(position) = predicate.as_i64() {
        return item_at(input, position);
    }
    if input.is_empty()? {
        return Ok(Value::Empty);
    }
    let predicate = if predicate.is_lazy() && are_positions(&predicate)? {
        predicate.force()?
    } else {
        predicate
    };
    if are_positions(&predicate)? {
        return select_where(context, input, Comparison::general(Relation::Equal), predicate);
    }
    Ok(if predicate.effective_boolean_value()? { input } else { Value::Empty })
}

fn item_at(input: Value, position: i64) -> Result<Value> {
    match usize::try_from(position) {
        Ok(position @ 1..) if input.is_lazy() => {
            Ok(input.skip(position - 1)?.into_iter().try_next()?.into())
        }
        Ok(position @ 1..) => Ok(input.get(position - 1)?.into()),
        _ => Ok(Value::Empty),
    }
}

pub fn select_where(
    context: &Context,
    input: Value,
    comparison: Comparison,
    bound: Value,
) -> Result<Value> {
    let candidates = candidates(comparison, &bound)?;
    let input = input.slice(candidates.clone())?;
    let is_exact =
        matches!(bound, Value::Range { .. }) && comparison.is_general || bound.as_i64().is_some();
    if is_exact && comparison.relation != Relation::NotEqual {
        return Ok(input);
    }
    if comparison == Comparison::general(Relation::Equal)
        && let Value::Items(positions) = &bound
        && let Some(wanted) = positions
            .iter()
            .map(|item| item.as_atomic()?.as_i64())
            .collect::<Option<HashSet<i64>>>()
    {
        let lazily = input.is_lazy();
        let is_wanted = move |(item, index): &(Result<Item>, usize)| {
            item.is_err() || wanted.contains(&(*index as i64 + 1))
        };
        return Value::stream(
            lazily,
            input.into_iter().zip(candidates).filter(is_wanted).map(|(item, _)| item),
        );
    }
    let context = context.clone();
    let lazily = input.is_lazy();
    let selected = input.into_iter().zip(candidates).filter_map(move |(item, index)| {
        match comparison.evaluate(&context, &(index + 1).into(), &bound) {
            Ok(Some(true)) => Some(item),
            Ok(_) => item.err().map(Err),
            Err(error) => Some(Err(error)),
        }
    });
    Value::stream(lazily, selected)
}

/// The indexes outside which no position can stand in the relation to `bound`.
fn candidates(comparison: Comparison, bound: &Value) -> Result<Range<usize>> {
    const ALL: Range<usize> = 0..usize::MAX;
    let (least, greatest) = match bound {
        Value::Lazy(_) => return Ok(ALL),
        _ if !comparison.is_general && bound.known_len() > Some(1) => return Ok(ALL),
        Value::Range { first, len } => (*first as f64, *first as f64 + (*len - 1) as f64),
        _ => {
            let mut extremes = (f64::INFINITY, f64::NEG_INFINITY);
            for atom in bound.clone().atoms() {
                let number = match atom? {
                    Atomic::String(text) if comparison.is_general && text.is_untyped() => {
                        xpath4_xdm::atomic::parse_double(&text)
                    }
                    atom => atom.to_f64(),
                };
                let Some(number) = number else { return Ok(ALL) };
                extremes = (extremes.0.min(number), extremes.1.max(number));
            }
            extremes
        }
    };
    // A decimal may round to a whole double, so only for integers is the bound itself left out.
    let strictness =
        if bound.as_i64().is_some() || matches!(bound, Value::Range { .. }) { 1.0 } else { 0.0 };
    let (first, last) = match comparison.relation {
        Relation::Equal => (least, greatest),
        Relation::Less => (1.0, greatest - strictness),
        Relation::LessOrEqual => (1.0, greatest),
        Relation::Greater => (least + strictness, f64::INFINITY),
        Relation::GreaterOrEqual => (least, f64::INFINITY),
        Relation::NotEqual => return Ok(ALL),
    };
    Ok((first.ceil() as usize).saturating_sub(1)..last as usize)
}

pub fn count_up_to(input: Value, bound: &Value) -> Result<Value> {
    let limit = match bound {
        Value::Item(Item::Atomic(number)) => {
            number.to_f64().map(|number| (number as usize).saturating_add(1))
        }
        _ => None,
    };
    Ok(input.slice(0..limit.unwrap_or(usize::MAX))?.count()?.into())
}
