//! Processing arrays.

use xpath4_xdm::types::{Field, RecordType, SequenceType, Shared};
use xpath4_xdm::{Array, Atomic, Function, Item, List, Map, Result, Value, bail, budget, error};

use super::sequences::deep_equal::DeepEqual;
use super::sequences::positional::Slice;
use super::sequences::sort::{SortKey, order_by};
use super::sequences::sort_with::order_with;
use super::sequences::stream;
use crate::Context;
use crate::argument::FromArgument;
use crate::catalog::{BuiltIn, is_reference_to};
use crate::operators::lookup::lazy_member;

pub fn size(_: &Context, array: &Array) -> Result<usize> {
    Ok(array.len())
}

pub fn empty(_: &Context, array: &Array) -> Result<bool> {
    Ok(array.is_empty())
}

pub fn get(_: &Context, array: Value, position: &Atomic, default: Option<Value>) -> Result<Value> {
    match (member(array, position), default) {
        // An error that has a span comes from computing a lazy member, and must not be hidden.
        (Err(error), Some(default)) if error.is("FOAY0001") && error.span().is_none() => {
            Ok(default)
        }
        (member, _) => member,
    }
}

pub fn head(_: &Context, array: Value) -> Result<Value> {
    member(array, &1_i64.into())
}

/// Gives the member at `position`, and reads no further in an array that may be endless.
fn member(mut array: Value, position: &Atomic) -> Result<Value> {
    match array.lazy_array_members() {
        Some(members) => {
            drop(array);
            lazy_member(members, position)
        }
        None => <&Array>::from_argument(&mut array)?.member(position).cloned(),
    }
}

pub fn foot(_: &Context, array: &Array) -> Result<Value> {
    array.member(&array.len().into()).cloned()
}

pub fn tail(context: &Context, array: Array) -> Result<Array> {
    remove(context, array, Value::integer(1))
}

pub fn trunk(context: &Context, array: Array) -> Result<Array> {
    let last = array.len().into();
    remove(context, array, last)
}

pub fn append(_: &Context, mut array: Array, member: &mut Value) -> Result<Array> {
    array.push_from(member)?;
    Ok(array)
}

pub fn put(_: &Context, mut array: Array, position: &Atomic, member: &mut Value) -> Result<Array> {
    array.set(array.index_of_position(position)?, member)?;
    Ok(array)
}

pub fn insert_before(_: &Context, mut array: Array, position: i64, member: Value) -> Result<Array> {
    array.insert(boundary(&array, position)?, member)?;
    Ok(array)
}

/// Gives the index for a position that may also lie just past the last member.
fn boundary(array: &Array, position: i64) -> Result<usize> {
    match usize::try_from(position) {
        Ok(position @ 1..) if position - 1 <= array.len() => Ok(position - 1),
        _ => bail!(FOAY0001, "position {position} is outside an array of {} members", array.len()),
    }
}

pub fn remove(_: &Context, mut array: Array, positions: Value) -> Result<Array> {
    if let Some(position) = positions.as_atomic() {
        array.remove(array.index_of_position(position)?)?;
        return Ok(array);
    }
    let mut is_removed = List::collect(std::iter::repeat_n(false, array.len()))?;
    for position in positions.atoms() {
        is_removed[array.index_of_position(&position?)?] = true;
    }
    let kept = array.iter().zip(is_removed.iter()).filter(|(_, is_removed)| !**is_removed);
    copy_of(kept.map(|(member, _)| member))
}

pub fn subarray(_: &Context, mut array: Value, start: i64, length: Option<i64>) -> Result<Value> {
    // A lazy array may be endless, so its bounds are checked by reading members and not by its
    // size.
    let Some(members) = array.lazy_array_members().filter(|_| start > 0) else {
        return subarray_of(Array::from_argument(&mut array)?, start, length);
    };
    drop(array);
    let too_short =
        || error!(FOAY0001, "the subarray from position {start} lies outside the array");
    // The member just before the start shows that the start lies within the array.
    let mut members = members.skip((start as usize).saturating_sub(2))?.into_iter();
    if start > 1 && members.try_next()?.is_none() {
        return Err(too_short());
    }
    let members = members.map(|member| member.map(Array::unwrap_member));
    match length {
        None => Array::stream(true, members),
        Some(length @ ..0) => bail!(FOAY0002, "the length {length} is negative"),
        Some(length) => match Array::collect(members.take(length as usize))? {
            whole if whole.len() == length as usize => Ok(whole.into()),
            _ => Err(too_short()),
        },
    }
}

fn subarray_of(array: Array, start: i64, length: Option<i64>) -> Result<Value> {
    let first = boundary(&array, start)?;
    let end = match length {
        None => array.len(),
        Some(length @ ..0) => bail!(FOAY0002, "the length {length} is negative"),
        Some(length) => boundary(&array, start.saturating_add(length))?,
    };
    Ok(array.into_slice(first..end)?.into())
}

pub fn slice(
    _: &Context,
    array: &Array,
    start: Option<i64>,
    end: Option<i64>,
    step: Option<i64>,
) -> Result<Array> {
    let indexes = Slice::new(start, end, step).indexes(array.len());
    match indexes.as_range() {
        Some(range) => array.slice(range),
        None => copy_of(indexes.iter().filter_map(|index| array.get(index))),
    }
}

pub fn reverse(_: &Context, array: &Array) -> Result<Array> {
    copy_of(array.iter().rev())
}

fn copy_of<'a>(members: impl Iterator<Item = &'a Value>) -> Result<Array> {
    Array::collect(members.cloned().map(Ok))
}

pub fn join(_: &Context, arrays: Value) -> Result<Array> {
    let mut joined = Array::default();
    for array in arrays {
        let Item::Array(array) = array? else { continue };
        if joined.is_empty() {
            joined = array;
            continue;
        }
        for member in array.iter() {
            budget::tick()?;
            joined.push(member.clone())?;
        }
    }
    Ok(joined)
}

pub fn items(_: &Context, array: &Array) -> Result<Value> {
    array.items()
}

pub fn flatten(_: &Context, input: Value) -> Result<Value> {
    flattened(input)
}

/// Flattens with a stack of its own, since arrays can nest more deeply than calls can.
fn flattened(input: Value) -> Result<Value> {
    let input = input.lazy_array_members().unwrap_or(input);
    let (lazily, mut levels) = (input.is_lazy(), List::collect([input.into_iter()])?);
    stream::concatenation(lazily, move || {
        while let Some(level) = levels.last_mut() {
            match level.try_next()? {
                None => drop(levels.pop()),
                Some(Item::Array(array)) => match array.items()? {
                    lazy @ Value::Lazy(_) => return flattened(lazy).map(Some),
                    items => levels.push(items.into_iter())?,
                },
                Some(item) => return Ok(Some(item.into())),
            }
        }
        Ok(None)
    })
}

pub fn split(_: &Context, array: &Array) -> Result<Value> {
    Value::collect(array.iter().map(|member| Ok(Array::new(vec![member.clone()]))))
}

pub fn members(_: &Context, array: &Array) -> Result<Value> {
    static VALUE_RECORD: RecordType = RecordType {
        name: None,
        fields: Shared::Static(&[Field {
            name: Shared::Static("value"),
            value: SequenceType::ANY,
        }]),
    };
    // All the records share the keys and the type of this one.
    let model = Map::record(Shared::Static(&VALUE_RECORD), vec![Value::Empty]);
    let record = |member: &Value| model.with_values(vec![member.quick_clone()]);
    Value::collect(array.iter().map(record).map(Ok))
}

pub fn of_members(_: &Context, records: Value) -> Result<Value> {
    let value = |record: Item| record.as_map()?.get_str("value").cloned();
    Array::stream(
        records.is_lazy(),
        records.into_iter().map(move |record| Ok(value(record?).unwrap_or_default())),
    )
}

pub fn build(_: &Context, input: Value, action: Option<Function>) -> Result<Value> {
    let action = action.filter(|action| !is_reference_to(action, BuiltIn::Identity, 1));
    Array::stream(
        input.is_lazy(),
        input.into_iter().zip(1..).map(move |(item, position)| match &action {
            Some(action) => action.call([item?.into(), Value::integer(position)]),
            None => item.map(Value::Item),
        }),
    )
}

/// Gives each member with its position, which are the arguments of most callbacks.
fn positioned(array: &Array) -> impl Iterator<Item = [Value; 2]> {
    array.iter().zip(1..).map(|(member, position)| [member.clone(), Value::integer(position)])
}

pub fn for_each(_: &Context, array: &Array, action: Function) -> Result<Array> {
    Array::collect(positioned(array).map(|arguments| action.call(arguments)))
}

pub fn for_each_pair(_: &Context, left: &Array, right: &Array, action: Function) -> Result<Array> {
    let pairs = positioned(left).zip(right.iter());
    Array::collect(pairs.map(|([a, position], b)| action.call([a, b.clone(), position])))
}

pub fn filter(_: &Context, array: &Array, predicate: Function) -> Result<Array> {
    Array::collect(positioned(array).zip(array.iter()).filter_map(|(arguments, member)| {
        predicate.test(arguments).map(|is_kept| is_kept.then(|| member.clone())).transpose()
    }))
}

pub fn index_where(_: &Context, array: &Array, predicate: Function) -> Result<Value> {
    positions_of_true(positioned(array).map(|arguments| predicate.test(arguments)))
}

pub fn index_of(
    context: &Context,
    array: &Array,
    target: &Value,
    collation: Option<&str>,
) -> Result<Value> {
    let rules = DeepEqual::new(context, collation)?;
    positions_of_true(array.iter().map(|member| rules.values(member, target)))
}

fn positions_of_true(verdicts: impl Iterator<Item = Result<bool>>) -> Result<Value> {
    Value::collect(verdicts.zip(1_i64..).filter_map(|(verdict, position)| {
        verdict.map(|holds| holds.then_some(position)).transpose()
    }))
}

pub fn fold_left(_: &Context, array: &Array, init: Value, action: Function) -> Result<Value> {
    array.iter().try_fold(init, |so_far, member| action.call([so_far, member.clone()]))
}

pub fn fold_right(_: &Context, array: &Array, init: Value, action: Function) -> Result<Value> {
    array.iter().try_rfold(init, |so_far, member| action.call([member.clone(), so_far]))
}

pub fn sort(
    context: &Context,
    array: &Array,
    collation: Option<&str>,
    key: Function,
) -> Result<Array> {
    let keys = [SortKey::new(context, collation, Some(key))?];
    rearrange(array, |members| order_by(members, &keys))
}

pub fn sort_by(context: &Context, array: &Array, keys: Value) -> Result<Array> {
    let keys = SortKey::from_records(context, keys)?;
    rearrange(array, |members| order_by(members, &keys))
}

pub fn sort_with(_: &Context, array: &Array, comparators: Value) -> Result<Array> {
    rearrange(array, |members| order_with(members, comparators))
}

/// Puts the members in the order of the indexes that `order` gives for them.
fn rearrange(array: &Array, order: impl FnOnce(&[Value]) -> Result<Vec<u32>>) -> Result<Array> {
    let mut members = List::collect(array.iter().cloned())?;
    Array::collect(order(&members)?.into_iter().map(|index| Ok(members[index as usize].take())))
}
