//! Aggregate functions. They atomize for themselves, so a caller may pass nodes as they are.

use std::cmp::Ordering;

use xpath4_xdm::atomic::{self, ArithmeticOp, parse_double};
use xpath4_xdm::sequence::NodeList;
use xpath4_xdm::{Atomic, AtomicType, NodeKind, Result, Value, budget};

use super::comparison::Comparer;
use crate::Context;
use crate::operators::arithmetic::accumulate;

pub fn count(_: &Context, input: Value) -> Result<usize> {
    input.count()
}

pub fn sum(context: &Context, values: Value, zero: Option<Atomic>) -> Result<Option<Atomic>> {
    Ok(total(context, values)?.map(|(sum, _)| sum).or(zero))
}

pub fn avg(context: &Context, values: Value) -> Result<Option<Atomic>> {
    let divide = |(sum, count): (Atomic, usize)| {
        atomic::arithmetic(ArithmeticOp::Divide, &sum, &count.into(), context.implicit_timezone())
    };
    total(context, values)?.map(divide).transpose()
}

/// The sum and the number of its addends.
fn total(context: &Context, values: Value) -> Result<Option<(Atomic, usize)>> {
    match &values {
        &Value::Range { first, len } => {
            let (first, count) = (i128::from(first), len as i128);
            return Ok(Some(((count * first + count * (count - 1) / 2).into(), len)));
        }
        Value::Nodes(nodes) => {
            if let Some(sum) = reduce_numbers(nodes, |sum, number| sum + number)? {
                return Ok(Some((sum.into(), nodes.ids().len())));
            }
        }
        _ => {}
    }
    let (mut sum, mut count) = (Value::Empty, 0);
    for value in values.atoms() {
        accumulate(context, &mut sum, &value?.into())?;
        count += 1;
    }
    Ok(sum.as_atomic().map(|sum| (sum.clone(), count)))
}

/// Combines the nodes' values as doubles; `None` unless all are untyped numbers other than NaN.
fn reduce_numbers(nodes: &NodeList, combine: impl Fn(f64, f64) -> f64) -> Result<Option<f64>> {
    let (tree, mut result) = (nodes.tree(), None);
    for &id in nodes.ids() {
        budget::tick()?;
        let is_untyped =
            matches!(tree.kind(id), NodeKind::Element | NodeKind::Attribute | NodeKind::Text);
        let number = parse_double(tree.text(id)).filter(|number| is_untyped && !number.is_nan());
        let Some(number) = number else { return Ok(None) };
        result = Some(result.map_or(number, |so_far| combine(so_far, number)));
    }
    Ok(result)
}

pub fn min(context: &Context, values: Value, collation: Option<&str>) -> Result<Option<Atomic>> {
    extreme(&Comparer::new(context, collation)?, values, Ordering::Less)
}

pub fn max(context: &Context, values: Value, collation: Option<&str>) -> Result<Option<Atomic>> {
    extreme(&Comparer::new(context, collation)?, values, Ordering::Greater)
}

fn extreme(comparer: &Comparer, values: Value, better: Ordering) -> Result<Option<Atomic>> {
    match &values {
        &Value::Range { first, len } => {
            return Ok(Some(if better.is_lt() { first } else { first + (len as i64 - 1) }.into()));
        }
        Value::Nodes(nodes) => {
            let pick = |best: f64, next| {
                if best.partial_cmp(&next) == Some(better.reverse()) { next } else { best }
            };
            if let Some(best) = reduce_numbers(nodes, pick)? {
                return Ok(Some(best.into()));
            }
        }
        _ => {}
    }
    let mut values = values.atoms().map(|value| untyped_as_double(value?));
    let Some(mut best) = values.next().transpose()? else { return Ok(None) };
    // No later item can change a NaN, so none is read.
    while !best.is_nan()
        && let Some(value) = values.next().transpose()?
    {
        let order = comparer.compare(&value, &best).map_err(|error| error.recode("FORG0006"))?;
        if order == better || value.is_nan() {
            best = value;
        }
    }
    Ok(Some(best))
}

#[inline]
pub(super) fn untyped_as_double(value: Atomic) -> Result<Atomic> {
    if value.is_untyped() { value.cast(AtomicType::Double) } else { Ok(value) }
}
