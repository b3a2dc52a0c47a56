//! The general functions on sequences, and the tests of cardinality.

use xpath4_xdm::sequence::LONGEST_SPELLED_OUT;
use xpath4_xdm::{Item, Result, Value, bail};

use super::stream;
use crate::Context;

pub fn empty(_: &Context, input: &Value) -> Result<bool> {
    input.is_empty()
}

pub fn exists(_: &Context, input: &Value) -> Result<bool> {
    Ok(!input.is_empty()?)
}

pub fn head(_: &Context, input: Value) -> Result<Option<Item>> {
    input.into_iter().try_next()
}

pub fn foot(_: &Context, input: Value) -> Result<Option<Item>> {
    match input.known_len() {
        Some(len) => input.get(len.saturating_sub(1)),
        None => input.into_iter().try_fold(None, |_, item| item.map(Some)),
    }
}

pub fn tail(_: &Context, input: Value) -> Result<Value> {
    input.skip(1)
}

pub fn identity(_: &Context, input: Value) -> Result<Value> {
    Ok(input)
}

pub fn unordered(_: &Context, input: Value) -> Result<Value> {
    Ok(input)
}

pub fn void(_: &Context, _: Value) -> Result<()> {
    Ok(())
}

pub fn insert_separator(_: &Context, input: Value, separator: Value) -> Result<Value> {
    let lazily = input.is_lazy();
    let mut items = input.into_iter();
    // A separator is due only once the next item is known to exist. That item waits for one turn.
    let (mut is_first, mut waiting) = (true, None);
    stream::concatenation(lazily, move || {
        if waiting.is_some() {
            return Ok(waiting.take());
        }
        let next = items.try_next()?.map(Value::Item);
        if std::mem::take(&mut is_first) || next.is_none() {
            return Ok(next);
        }
        waiting = next;
        Ok(Some(separator.clone()))
    })
}

pub fn replicate(_: &Context, input: Value, count: i64) -> Result<Value> {
    if count == 1 {
        return Ok(input);
    }
    if count == 0 || input.known_len() == Some(0) {
        return Ok(Value::Empty);
    }
    let count = usize::try_from(count).unwrap_or(usize::MAX);
    let lazily =
        input.known_len().is_none_or(|len| len.saturating_mul(count) > LONGEST_SPELLED_OUT);
    if let (Some(item), false) = (input.as_item().filter(|item| item.as_node().is_none()), lazily) {
        return Value::copy_of(std::iter::repeat_n(item, count));
    }
    let mut copies = std::iter::repeat_n(input, count);
    // A lazy input that turns out to be empty need not be looked at again.
    stream::concatenation(lazily, move || match copies.next() {
        Some(copy) if !copy.is_empty()? => Ok(Some(copy)),
        _ => Ok(None),
    })
}

pub fn reverse(_: &Context, input: Value) -> Result<Value> {
    // A long range in reverse is lazy. Reversing it again gives the range, and reads no item.
    if matches!(input, Value::Lazy(_))
        && let range @ Value::Range { .. } = input.clone().in_any_order()
    {
        return Ok(range);
    }
    match input.force()? {
        Value::Range { first, len } => Value::countdown(first, len),
        Value::Nodes(nodes) => {
            xpath4_xdm::budget::spend(nodes.ids().len() / 16)?;
            Ok(Value::from_node_ids(nodes.tree(), nodes.ids().iter().rev().copied().collect()))
        }
        Value::Items(items) => items.reversed(),
        short => Ok(short),
    }
}

pub fn zero_or_one(_: &Context, input: Value) -> Result<Option<Item>> {
    let mut items = input.into_iter();
    let first = items.try_next()?;
    if items.try_next()?.is_some() {
        bail!(FORG0003, "expected at most one item, found several");
    }
    Ok(first)
}

pub fn one_or_more(_: &Context, input: Value) -> Result<Value> {
    if input.is_empty()? {
        bail!(FORG0004, "expected at least one item, found none");
    }
    Ok(input)
}

pub fn exactly_one(_: &Context, input: Value) -> Result<Item> {
    let mut items = input.into_iter();
    match (items.try_next()?, items.try_next()?) {
        (Some(only), None) => Ok(only),
        (None, _) => bail!(FORG0005, "expected exactly one item, found none"),
        _ => bail!(FORG0005, "expected exactly one item, found several"),
    }
}
