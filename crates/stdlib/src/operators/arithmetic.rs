//! Arithmetic, ranges and string concatenation on whole values.

use xpath4_xdm::atomic::{self, ArithmeticOp, Exact};
use xpath4_xdm::types::{ItemType, Occurrence, SequenceType};
use xpath4_xdm::{Atomic, AtomicType, Item, Result, Str, Value, Words, bail, budget};

use crate::Context;

const OPERAND: &str = "an operand of arithmetic";

pub fn binary(
    context: &Context,
    operator: ArithmeticOp,
    left: &Value,
    right: &Value,
) -> Result<Value> {
    let apply = |a: &Atomic, b: &Atomic| {
        atomic::arithmetic(operator, a, b, context.implicit_timezone()).map(Value::from)
    };
    if let (ArithmeticOp::Add, Some(a), Some(b)) = (operator, left.as_i64(), right.as_i64())
        && let Some(sum) = a.checked_add(b)
    {
        return Ok(Value::integer(sum));
    } else if let (Some(a), Some(b)) = (left.as_atomic(), right.as_atomic()) {
        return apply(a, b);
    }
    let Some(a) = left.atomize_optional(OPERAND)? else { return Ok(Value::Empty) };
    right.atomize_optional(OPERAND)?.map_or(Ok(Value::Empty), |b| apply(&a, &b))
}

pub fn unary(operand: &Value, apply: fn(&Atomic) -> Result<Atomic>) -> Result<Value> {
    Ok(operand.atomize_optional(OPERAND)?.as_ref().map(apply).transpose()?.into())
}

/// Adds the items of `addends` to a running `fn:sum`, which starts empty.
pub fn accumulate(total: &mut Value, addends: &Value) -> Result<()> {
    match addends {
        Value::Item(Item::Atomic(addend)) => accumulate_atom(total, addend),
        Value::Item(Item::Node(node))
            if node.is_untyped()
                && let Some(number) = atomic::parse_double(node.text()) =>
        {
            accumulate_atom(total, &number.into())
        }
        Value::Items(items) if add_all_alike(total, items)? => Ok(()),
        _ => addends.clone().visit_atoms(|addend| accumulate_atom(total, addend)),
    }
}

/// Adds the items in one pass if they and the total are all integers or all doubles, and says
/// whether it did.
pub(crate) fn add_all_alike(total: &mut Value, items: &[Item]) -> Result<bool> {
    budget::spend(items.len() / 8)?;
    let (start, rest) = match (total.as_item(), items) {
        (None, [first, rest @ ..]) if !rest.is_empty() => (first, rest),
        (Some(total), _) => (total, items),
        _ => return Ok(false),
    };
    let sum = match *start {
        Item::Atomic(Atomic::Integer(start, _)) => {
            let add = |sum: i64, item: &Item| sum.checked_add(item.as_atomic()?.as_i64()?);
            rest.iter().try_fold(start, add).map(Value::integer)
        }
        Item::Atomic(Atomic::Double(start)) => {
            let add = |sum: f64, item: &Item| {
                if let Item::Atomic(Atomic::Double(more)) = item { Some(sum + more) } else { None }
            };
            rest.iter().try_fold(start, add).map(Value::from)
        }
        _ => None,
    };
    Ok(sum.map(|sum| total.set(sum)).is_some())
}

#[inline]
pub(crate) fn accumulate_atom(total: &mut Value, addend: &Atomic) -> Result<()> {
    add_quickly(total, addend).map_or_else(|| add_any(total, addend), Ok)
}

fn add_any(total: &mut Value, addend: &Atomic) -> Result<()> {
    if addend.is_untyped() {
        return match addend.as_str().and_then(atomic::parse_double) {
            Some(number) => accumulate_atom(total, &number.into()),
            None => accumulate_atom(total, &addend.cast(AtomicType::Double)?),
        };
    }
    if !addend.is_numeric() && addend.kind().base() != AtomicType::Duration {
        bail!(FORG0006, "fn:sum cannot add an {}", addend.kind());
    }
    // Neither numbers nor durations have a time zone.
    let add = |sum| atomic::arithmetic(ArithmeticOp::Add, sum, addend, atomic::Timezone::UTC);
    let sum = total.as_atomic().map_or_else(|| Ok(addend.clone()), add);
    total.set(
        sum.map_err(|error| if error.is("XPTY0004") { error.recode("FORG0006") } else { error })?
            .into(),
    );
    Ok(())
}

#[inline(always)]
fn add_quickly(total: &mut Value, addend: &Atomic) -> Option<()> {
    match (total.as_atomic()?, addend) {
        (Atomic::Integer(sum, _), Atomic::Integer(more, _)) => {
            total.set_integer(sum.checked_add(*more)?)
        }
        (Atomic::Double(sum), Atomic::Double(more)) => total.set_double(sum + more),
        (sum, _) => total.set_decimal(atomic::exact_decimal(ArithmeticOp::Add, sum, addend)?),
    }
    Some(())
}

#[inline]
pub fn range(first: &Value, last: &Value) -> Result<Value> {
    const BOUND: SequenceType =
        SequenceType::new(ItemType::Atomic(AtomicType::Integer), Occurrence::ZeroOrOne);
    if let (Some(first), Some(last)) = (first.as_i64(), last.as_i64()) {
        return Value::range(first, last);
    }
    let bound = |value: &Value| {
        BOUND.coerce(value.clone()).map_err(|error| error.context("an operand of \"to\""))
    };
    let (first, last) = (bound(first)?, bound(last)?);
    match (first.as_atomic(), last.as_atomic()) {
        (Some(Atomic::Integer(first, _)), Some(Atomic::Integer(last, _))) => {
            Value::range(*first, *last)
        }
        (Some(first), Some(last)) => big_range(first, last),
        _ => Ok(Value::Empty),
    }
}

fn big_range(first: &Atomic, last: &Atomic) -> Result<Value> {
    let calculate = |operator, a: &Atomic, b: &Atomic| {
        atomic::arithmetic(operator, a, b, atomic::Timezone::UTC)
    };
    let span = calculate(ArithmeticOp::Subtract, last, first)?;
    match (span.as_i64(), first.clone()) {
        (Some(span), first) => {
            let item = move |offset: i64| {
                calculate(ArithmeticOp::Add, &first, &offset.into()).map(Item::Atomic)
            };
            Value::stream(span > 1000, (0..=span).map(item))
        }
        _ if Exact::of(&span).is_some_and(|span| span.is_negative()) => Ok(Value::Empty),
        _ => bail!(XPDY0130, "the range {first} to {last} has too many items"),
    }
}

/// `first = first || others[0] || …`. The text of `first`, or of a much longer operand, grows in
/// place if nothing else holds it.
#[inline]
pub fn concatenate(first: &mut Value, others: &mut [Value]) -> Result<()> {
    if !matches!(first, Value::Item(Item::Atomic(Atomic::String(_)))) {
        match first.as_i64().and_then(Words::of_number) {
            Some(digits) => first.set_words(digits),
            None => {
                let mut text = Str::EMPTY;
                append(&mut text, first)?;
                first.set(text.into());
            }
        }
    }
    if let Value::Item(Item::Atomic(Atomic::String(joined))) = first {
        others.iter_mut().try_for_each(|part| append(joined, part))?;
        // The type is written only if it differs, since a write of one byte would hold up the next
        // read of the whole word.
        if joined.kind() != AtomicType::String {
            joined.set_kind(AtomicType::String);
        }
    }
    Ok(())
}

#[inline(always)]
fn append(joined: &mut Str, part: &mut Value) -> Result<()> {
    match part {
        Value::Item(Item::Atomic(Atomic::String(text))) if text.len() > 1024 + joined.len() => {
            if !joined.is_empty() {
                text.prepend(joined)?;
            }
            *joined = std::mem::take(text);
            Ok(())
        }
        Value::Item(Item::Atomic(Atomic::String(text))) => joined.push(text),
        Value::Item(Item::Atomic(Atomic::Integer(number, _))) => joined.push(&Str::from(*number)),
        Value::Item(Item::Node(node)) if node.has_plain_value() => joined.push_str(node.text()),
        _ => part.visit_atoms(|atom| joined.push_str(&atom.to_str()?)),
    }
}
