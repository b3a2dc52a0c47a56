//! Making maps and arrays, and taking them apart.

use xpath4_xdm::types::{ItemType, Occurrence, SequenceType, Shared};
use xpath4_xdm::{
    Array, Atomic, AtomicType, Item, List, Map, Result, SequenceBuilder, Value, bail, budget,
};

use super::compare::{Comparison, Relation};
use crate::Context;
use crate::argument::FromArgument;
use crate::functions::stream;

/// `input ! each(.)`, lazy if the input is or once a result is.
pub fn flat_map(
    input: Value,
    mut each: impl FnMut(Item) -> Result<Value> + Send + 'static,
) -> Result<Value> {
    if let Value::Item(item) = input {
        return each(item);
    }
    let (lazily, mut items) = (input.is_lazy(), input.into_iter());
    stream::concatenation(lazily, move || items.try_next()?.map(&mut each).transpose())
}

/// The value in one map or array, if it is there. After `None`, the caller must use [`lookup`].
#[inline(always)]
pub fn peek<'a>(input: &'a Value, key: &Value) -> Option<&'a Value> {
    peek_in(input.as_item()?, key)
}

#[inline(always)]
fn peek_in<'a>(container: &'a Item, key: &Value) -> Option<&'a Value> {
    match container {
        Item::Map(map) => map.get(key.as_atomic()?),
        Item::Array(array) => array.get(usize::try_from(key.as_i64()?).ok()?.checked_sub(1)?),
        _ => None,
    }
}

/// Moves out what [`peek`] finds, if nothing else holds the container.
#[inline]
pub fn take(input: &mut Value, key: &Value) -> Option<Value> {
    match input {
        Value::Item(Item::Map(map)) => map.take_value(key.as_atomic()?),
        Value::Item(Item::Array(array)) => {
            array.take_member(usize::try_from(key.as_i64()?).ok()?.checked_sub(1)?)
        }
        _ => None,
    }
}

/// `input?(keys)`
pub fn lookup(input: &Value, keys: &Value) -> Result<Value> {
    if let (Value::Item(item), Some(key)) = (input, keys.as_atomic()) {
        return lookup_one(item, key);
    }
    if let (Value::Items(items), Value::Item(Item::Atomic(_))) = (input, keys) {
        let (mut found, mut rest) = (SequenceBuilder::new(), &items[..]);
        while let [first, others @ ..] = rest
            && let Some(value) = peek_in(first, keys).filter(|value| !value.is_lazy())
        {
            found.extend_from(value)?;
            rest = others;
        }
        if rest.is_empty() {
            return Ok(found.finish());
        }
    }
    lookup_each(input.clone(), keys.clone())
}

pub fn lookup_each(input: Value, keys: Value) -> Result<Value> {
    let keys = keys.atomize()?;
    if let Some(members) = input.lazy_array_members() {
        drop(input);
        return match keys {
            Value::Item(key) => lazy_member(members, &array_position(key)?),
            _ => flat_map(keys, move |key| lazy_member(members.clone(), &array_position(key)?)),
        };
    }
    flat_map(input, move |item| match (&item, keys.as_atomic()) {
        (_, Some(key)) => lookup_one(&item, key),
        (Item::JNode(node), _) => budget::descend(|| lookup(node.value(), &keys)),
        (Item::Map(_) | Item::Array(_), _) => {
            flat_map(keys.clone(), move |key| lookup(&item.clone().into(), &key.into()))
        }
        _ => Err(not_a_container(&item)),
    })
}

#[inline]
pub fn lookup_one(item: &Item, key: &Atomic) -> Result<Value> {
    match item {
        Item::Map(map) => map.lookup(key),
        Item::Array(array) if key.is_integer() => array.member(key).cloned(),
        Item::Array(array) => array.member(&array_position(key.clone().into())?).cloned(),
        Item::JNode(node) => budget::descend(|| lookup(node.value(), &key.clone().into())),
        _ => Err(not_a_container(item)),
    }
}

fn array_position(key: Item) -> Result<Atomic> {
    let position = ItemType::Atomic(AtomicType::Integer)
        .coerce(key)
        .map_err(|error| error.context("a position in an array"))?;
    Ok(position.as_atomic().cloned().unwrap_or(Atomic::from(0_i64)))
}

/// The member at `position`, from the wrapped `members` of a lazy array.
pub fn lazy_member(members: Value, position: &Atomic) -> Result<Value> {
    let index =
        position.as_i64().and_then(|position| usize::try_from(position).ok()?.checked_sub(1));
    match index.map(|index| members.skip(index)?.into_iter().try_next()).transpose()?.flatten() {
        Some(wrapped) => Ok(Array::unwrap_member(wrapped)),
        None => bail!(FOAY0001, "position {position} is outside the array"),
    }
}

#[cold]
fn not_a_container(item: &Item) -> xpath4_xdm::Error {
    xpath4_xdm::error!(XPTY0004, "a lookup needs a map or an array, but found {}", item.describe())
}

/// `input?*`
pub fn all(input: Value) -> Result<Value> {
    if let Value::Item(Item::Array(array)) = &input {
        return array.items();
    }
    if let Value::Items(items) = &input
        && items.iter().all(|item| {
            budget::may_go_on(1) && item.as_array().is_some_and(Array::has_single_items)
        })
    {
        let (mut all, mut members) =
            (SequenceBuilder::new(), items.iter().filter_map(Item::as_array).flat_map(Array::iter));
        return members.try_for_each(|member| all.extend_from(member)).map(|()| all.finish());
    }
    flat_map(input.lazy_array_members().unwrap_or(input), |item| match item {
        Item::Map(map) => map.items(),
        Item::Array(array) => array.items(),
        Item::JNode(node) => budget::descend(|| all(node.value().clone())),
        _ => Err(not_a_container(&item)),
    })
}

/// `array { parts }`, with `?*` after the part at `place`. A long array there grows in place.
pub fn splice(parts: &mut [Value], place: usize) -> Result<Array> {
    const FEWEST_KEPT: usize = xpath4_xdm::threshold(32, 2);
    static ITEM: SequenceType = SequenceType::new(ItemType::Any, Occurrence::One);
    // That each member is one item is checked as a type, so that the array's notes remember it from
    // one call to the next.
    static OF_ITEMS: SequenceType =
        SequenceType::new(ItemType::Array(Shared::Static(&ITEM)), Occurrence::One);

    let size = parts[place].as_item().and_then(Item::as_array).map_or(0, Array::len);
    let added = parts.iter().try_fold(0_usize, |sum, part| sum.checked_add(part.known_len()?));
    if size >= FEWEST_KEPT
        && added.is_some_and(|added| added <= size)
        && OF_ITEMS.needs_no_coercion(&parts[place])
    {
        let mut array = Array::from_argument(&mut parts[place].take())?;
        let (before, after) = parts.split_at_mut(place);
        for (index, item) in before.iter_mut().flat_map(Value::take).enumerate() {
            array.insert(index, item?.into())?;
        }
        after.iter_mut().flat_map(Value::take).try_for_each(|item| array.push(item?.into()))?;
        return Ok(array);
    }
    let mut members = List::new();
    for (index, part) in parts.iter_mut().enumerate() {
        let items = match part {
            Value::Item(_) if index != place => {
                members.push_from(part)?;
                continue;
            }
            Value::Item(Item::Array(array)) if array.has_single_items() => {
                members.copy_from(array.iter())?;
                continue;
            }
            _ if index == place => all(part.take())?,
            _ => part.take(),
        };
        items.into_iter().try_for_each(|item| members.push(item?.into()))?;
    }
    Ok(Array::new(members.into_vec()))
}

pub fn members(input: Value) -> Result<Value> {
    if let Some(members) = input.lazy_array_members() {
        return Ok(members);
    }
    flat_map(input, |item| match item {
        Item::Array(array) => {
            Value::collect(array.iter().map(|member| Ok(Array::wrap_member(member.clone()))))
        }
        Item::JNode(node) => budget::descend(|| members(node.value().clone())),
        _ => bail!(XPTY0004, "\"for member\" needs arrays, but found {}", item.describe()),
    })
}

pub fn entries(input: Value) -> Result<Value> {
    flat_map(input, |item| match item {
        Item::Map(map) => Value::collect(
            map.iter().map(|(key, value)| Ok(Array::new(vec![key.clone().into(), value.clone()]))),
        ),
        Item::JNode(node) => budget::descend(|| entries(node.value().clone())),
        _ => bail!(
            XPTY0004,
            "\"for key\" and \"for value\" need maps, but found {}",
            item.describe()
        ),
    })
}

/// `sought = map:keys(map)`, where `sought` atomizes to at most one item.
pub fn is_among_keys(context: &Context, sought: &Value, map: &mut Value) -> Result<bool> {
    let map = <&Map>::from_argument(map)?;
    let Some(sought) = sought.atomize_optional("an operand of =")? else { return Ok(false) };
    if context.statics().default_collation.is_none()
        && let Some(answer) = map.has_key_equal_to(&sought)
    {
        return Ok(answer);
    }
    let keys = crate::functions::map::keys(context, map)?;
    Comparison::general(Relation::Equal).holds_for_some(context, sought.into(), keys)
}

pub fn first_key(map: &mut Value) -> Result<Value> {
    Ok(<&Map>::from_argument(map)?.first_key().cloned().into())
}

/// `{ … }`. For each of `is_pair`, the operands have a key and a value if it is true, or else maps
/// to include.
pub fn construct_map(is_pair: &[bool], operands: &mut [Value]) -> Result<Map> {
    if let ([true], [Value::Item(Item::Atomic(key)), value]) = (is_pair, &mut *operands) {
        return Ok(Map::singleton(key.clone(), value.take()));
    }
    let mut map = Map::new();
    let mut operands = operands.iter_mut().map(Value::take);
    for &is_pair in is_pair {
        let first = operands.next().unwrap_or_default();
        if !is_pair {
            match first {
                // The first map to be included is the start of the result, and may grow in place.
                Value::Item(Item::Map(start))
                    if map.is_empty() && start.record_type().is_none() =>
                {
                    map = start;
                    map.unshare()?;
                }
                _ => include(&mut map, first)?,
            }
            continue;
        }
        insert_new(&mut map, key_of_entry(&first)?, operands.next().unwrap_or_default())?;
    }
    Ok(map)
}

#[inline]
pub fn key_of_entry(key: &Value) -> Result<Atomic> {
    match key.atomize_optional("the key of a map entry")? {
        Some(key) => Ok(key),
        None => bail!(XPTY0004, "the key of a map entry is the empty sequence"),
    }
}

fn include(map: &mut Map, others: Value) -> Result<()> {
    others.into_iter().try_for_each(|item| match item? {
        Item::Map(other) => {
            other.iter().try_for_each(|(key, value)| insert_new(map, key.clone(), value.clone()))
        }
        Item::JNode(node) => match node.key() {
            Some(key) => insert_new(map, key.clone(), node.value().clone()),
            None => include(map, node.value().clone()),
        },
        other => bail!(
            XPTY0004,
            "a map constructor can include only maps, but found {}",
            other.describe()
        ),
    })
}

pub(super) fn insert_new(map: &mut Map, key: Atomic, value: Value) -> Result<()> {
    if map.get(&key).is_some() {
        bail!(XQDY0137, "the key \"{key}\" occurs twice in a map");
    }
    map.insert(key, value);
    budget::tick()
}

pub fn record_put(record: Value, changes: Value) -> Result<Value> {
    let operand = |value: Value, wanted: ItemType| {
        SequenceType::new(wanted, Occurrence::One)
            .coerce(value)
            .map_err(|error| error.context("an operand of +:="))
    };
    let (record, changes) =
        (operand(record, ItemType::AnyRecord)?, operand(changes, ItemType::AnyMap)?);
    let (Value::Item(Item::Map(mut map)), Value::Item(Item::Map(changes))) = (record, changes)
    else {
        return Ok(Value::Empty);
    };
    let record_type = map.record_type().cloned();
    changes.iter().for_each(|(key, value)| map.insert(key.clone(), value.clone()));
    Ok(record_type.map(|record_type| record_type.coerce(map)).transpose()?.into())
}
