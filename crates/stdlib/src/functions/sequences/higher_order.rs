//! Mapping, filtering and searching sequences with functions.

use std::collections::BTreeSet;

use foldhash::HashSet;
use xpath4_xdm::budget::Charge;
use xpath4_xdm::{Array, Function, Item, Result, SequenceBuilder, Value};

use super::stream::{self, Positioned};
use crate::Context;
use crate::catalog::{BuiltIn, is_reference_to};

pub fn generate(_: &Context, init: Item, step: Function) -> Result<Value> {
    let (mut state, mut position) = (Value::Item(init), 0);
    stream::items(true, move || {
        if position > 0 {
            state = step.call([state.take(), Value::integer(position)])?;
        }
        position += 1;
        state.first()
    })
}

pub fn for_each(_: &Context, input: Value, action: Function) -> Result<Value> {
    // The result for a single item is passed on as it is. If it is lazy, a recursion through this
    // function then does not wrap it once for each level.
    if let Value::Item(_) = input {
        return action.call([input, Value::integer(1)]);
    }
    let (lazily, mut items) = (input.is_lazy(), Positioned::new(input));
    stream::concatenation(lazily, move || {
        items.try_next()?.map(|(item, position)| action.call([item.into(), position])).transpose()
    })
}

pub fn for_each_pair(_: &Context, left: Value, right: Value, action: Function) -> Result<Value> {
    let lazily = left.is_lazy() || right.is_lazy();
    // Cutting `left` to the length of `right` keeps it from computing an item that has no partner.
    let left = left.slice(0..right.known_len().unwrap_or(usize::MAX))?;
    let (mut left, mut right) = (Positioned::new(left), right.into_iter());
    stream::concatenation(lazily, move || {
        let Some((a, position)) = left.try_next()? else { return Ok(None) };
        right.try_next()?.map(|b| action.call([a.into(), b.into(), position])).transpose()
    })
}

pub fn filter(_: &Context, input: Value, predicate: Function) -> Result<Value> {
    let (lazily, mut items) = (input.is_lazy(), Positioned::new(input));
    stream::items(lazily, move || Ok(next_match(&mut items, &predicate)?.map(|(item, _)| item)))
}

pub fn index_where(_: &Context, input: Value, predicate: Function) -> Result<Value> {
    let (lazily, mut items) = (input.is_lazy(), Positioned::new(input));
    stream::concatenation(lazily, move || {
        Ok(next_match(&mut items, &predicate)?.map(|(_, position)| position))
    })
}

fn next_match(items: &mut Positioned, predicate: &Function) -> Result<Option<(Item, Value)>> {
    while let Some((item, position)) = items.try_next()? {
        if predicate.test([item.clone().into(), position.clone()])? {
            return Ok(Some((item, position)));
        }
    }
    Ok(None)
}

pub fn take_while(_: &Context, input: Value, predicate: Function) -> Result<Value> {
    let (lazily, mut items) = (input.is_lazy(), Positioned::new(input));
    stream::items(lazily, move || {
        let Some((item, position)) = items.try_next()? else { return Ok(None) };
        Ok(predicate.test([item.clone().into(), position])?.then_some(item))
    })
}

pub fn subsequence_where(
    _: &Context,
    input: Value,
    mut from: Option<Function>,
    to: Option<Function>,
) -> Result<Value> {
    let (lazily, mut items) = (input.is_lazy(), Positioned::new(input));
    let mut has_ended = false;
    stream::items(lazily, move || {
        // `from` is needed only to find the first item, so the first turn takes it away.
        let next = match from.take() {
            _ if has_ended => None,
            Some(from) => next_match(&mut items, &from)?,
            None => items.try_next()?,
        };
        let Some((item, position)) = next else { return Ok(None) };
        if let Some(to) = &to {
            has_ended = to.test([item.clone().into(), position])?;
        }
        Ok(Some(item))
    })
}

pub fn some(_: &Context, input: Value, predicate: Option<Function>) -> Result<bool> {
    has_item_with_verdict(true, input, predicate)
}

pub fn every(_: &Context, input: Value, predicate: Option<Function>) -> Result<bool> {
    Ok(!has_item_with_verdict(false, input, predicate)?)
}

/// Whether the predicate gives `wanted` for some item. No item after that one is read.
fn has_item_with_verdict(wanted: bool, input: Value, predicate: Option<Function>) -> Result<bool> {
    let predicate = predicate.filter(|predicate| !is_reference_to(predicate, BuiltIn::Boolean, 1));
    let mut items = Positioned::new(input);
    while let Some((item, position)) = items.try_next()? {
        let verdict = match &predicate {
            Some(predicate) => predicate.test([item.into(), position])?,
            None => Value::Item(item).effective_boolean_value()?,
        };
        if verdict == wanted {
            return Ok(true);
        }
    }
    Ok(false)
}

pub fn partition(_: &Context, input: Value, split_when: Function) -> Result<Value> {
    let (lazily, mut items) = (input.is_lazy(), Positioned::new(input));
    let mut current = Value::Empty;
    stream::items(lazily, move || {
        let mut complete = current.take();
        while let Some((item, position)) = items.try_next()? {
            if !complete.is_empty()?
                && split_when.test([complete.clone(), item.clone().into(), position])?
            {
                current = item.into();
                break;
            }
            complete = complete.concat(item.into())?;
        }
        let array = Array::of_items(complete)?;
        Ok((!array.is_empty()).then(|| array.into()))
    })
}

pub fn transitive_closure(_: &Context, start: Option<Item>, step: Function) -> Result<Value> {
    let (mut seen_nodes, mut seen_jnodes) = (HashSet::default(), BTreeSet::new());
    let (mut waiting, mut reached) = (Vec::from_iter(start), SequenceBuilder::new());
    let mut charge = Charge::default();
    while let Some(origin) = waiting.pop() {
        for item in step.call([origin.into()])? {
            let item = item?;
            let is_new = match &item {
                Item::Node(node) => seen_nodes.insert(node.clone()),
                Item::JNode(node) => seen_jnodes.insert(node.clone()),
                _ => false,
            };
            if is_new {
                // An item has a place in a set, and may have one in the list of those waiting.
                charge.grow_by(2 * size_of::<Item>())?;
                reached.push(item.clone())?;
                waiting.push(item);
            }
        }
    }
    reached.finish().in_document_order()
}
