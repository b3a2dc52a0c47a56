//! Sorting the items of a sequence or the members of an array.

use std::borrow::Cow;
use std::cmp::Ordering;

use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::sort::merge_runs;
use xpath4_xdm::{Atomic, AtomicType, Function, Item, Result, SequenceBuilder, Value, bail};

use super::aggregates::untyped_as_double;
use super::comparison::Comparer;
use super::radix_sort;
use crate::Context;
use crate::catalog::{BuiltIn, is_reference_to};

/// The library's sort cannot be stopped, so it gets at most this many entries at a time.
const LONGEST_RUN: usize = 1 << 17;
/// The same goes for the length of a key, in bytes.
const LONGEST_QUICK_KEY: usize = 256;

pub fn sort(
    context: &Context,
    input: Value,
    collation: Option<&str>,
    key: Function,
) -> Result<Value> {
    sort_by_keys(input, &[SortKey::new(context, collation, Some(key))?])
}

fn sort_by_keys(input: Value, keys: &[SortKey]) -> Result<Value> {
    let input = input.force()?;
    if let (Value::Items(items), [SortKey { function: None, is_descending, .. }]) = (&input, keys)
        && let Some((mut words, _charge)) = packed(items)?
    {
        // Equal words are equal items, so only the words need to move.
        let is_integer = matches!(items[0], Item::Atomic(Atomic::Integer(..)));
        drop(input);
        radix_sort::by_word(&mut words, |&word| word)?;
        if *is_descending {
            words.reverse();
        }
        budget::afford(words.len() * size_of::<Item>())?;
        return Ok(match is_integer {
            true => words.iter().map(|word| (word ^ SIGN) as i64).collect(),
            false => words
                .iter()
                .map(|&word| f64::from_bits(if word >= SIGN { word ^ SIGN } else { !word }))
                .collect(),
        });
    }
    rearrange(input, |values| order_by(values, keys))
}

/// Words in the order of the items, if those are all plain integers, or all doubles that equal no
/// other double.
fn packed(items: &[Item]) -> Result<Option<(Vec<u64>, Charge)>> {
    let word = |item: &Item| match (item.as_atomic()?, items[0].as_atomic()?) {
        (number @ Atomic::Integer(_, AtomicType::Integer), Atomic::Integer(..)) => {
            integer_rank(number)
        }
        (number @ Atomic::Double(value), Atomic::Double(_))
            if !value.is_nan() && value.to_bits() != SIGN =>
        {
            double_rank(number)
        }
        _ => None,
    };
    budget::spend(items.len() / 4)?;
    if !items.iter().all(|item| word(item).is_some()) {
        return Ok(None);
    }
    let mut charge = Charge::default();
    charge.grow_to(2 * items.len() * size_of::<u64>())?;
    Ok(Some((items.iter().map(|item| word(item).unwrap_or(0)).collect(), charge)))
}

pub fn sort_by(context: &Context, input: Value, keys: Value) -> Result<Value> {
    sort_by_keys(input, &SortKey::from_records(context, keys)?)
}

pub fn sort_with(_: &Context, input: Value, comparators: Value) -> Result<Value> {
    rearrange(input, |values| order_with(values, comparators))
}

pub fn lowest(
    context: &Context,
    input: Value,
    collation: Option<&str>,
    key: Option<Function>,
) -> Result<Value> {
    extremes(input, &SortKey::new(context, collation, key)?, Ordering::Less)
}

pub fn highest(
    context: &Context,
    input: Value,
    collation: Option<&str>,
    key: Option<Function>,
) -> Result<Value> {
    extremes(input, &SortKey::new(context, collation, key)?, Ordering::Greater)
}

fn extremes(input: Value, key: &SortKey, better: Ordering) -> Result<Value> {
    let (mut best, mut best_key) = (SequenceBuilder::new(), None);
    for item in input {
        let item = Value::Item(item?);
        let value = match key.of(&item)? {
            Value::Item(Item::Atomic(only)) => untyped_as_double(only)?.into(),
            several => Value::collect(several.atoms().map(|atom| untyped_as_double(atom?)))?,
        };
        let order = best_key.as_ref().map_or(Ok(better), |best| key.compare(&value, best))?;
        if order == better {
            (best, best_key) = (SequenceBuilder::new(), Some(value));
        }
        if order != better.reverse() {
            best.extend(item)?;
        }
    }
    Ok(best.finish())
}

fn rearrange(input: Value, order: impl FnOnce(&[Value]) -> Result<Vec<u32>>) -> Result<Value> {
    let input = input.force()?;
    let (len, mut charge) = (input.known_len().unwrap_or(0), Charge::default());
    if u32::try_from(len).is_err() {
        bail!(XPDY0130, "at most {} items can be sorted", u32::MAX);
    }
    charge.grow_to(len * size_of::<Value>())?;
    let mut values = Vec::with_capacity(len);
    let (ids, mut items) = (input.node_ids(), input.iter());
    while let Some(item) = items.try_next()? {
        values.push(Value::Item(item));
    }
    let order = order(&values)?.into_iter().map(|index| index as usize);
    budget::spend(len)?;
    Ok(match ids {
        Some((tree, ids)) => Value::from_node_ids(tree, order.map(|index| ids[index]).collect()),
        None => {
            let mut sorted = Vec::with_capacity(len);
            sorted.extend(order.filter_map(|index| values[index].as_item()).map(Item::quick_clone));
            sorted.into()
        }
    })
}

/// A sort key definition.
pub struct SortKey {
    /// Absent for `fn:data#1`.
    function: Option<Function>,
    comparer: Comparer,
    is_descending: bool,
}

impl SortKey {
    pub fn new(
        context: &Context,
        collation: Option<&str>,
        function: Option<Function>,
    ) -> Result<SortKey> {
        Ok(SortKey {
            function: function.filter(|function| !is_reference_to(function, BuiltIn::Data, 1)),
            comparer: Comparer::new(context, collation)?,
            is_descending: false,
        })
    }

    pub fn from_records(context: &Context, records: Value) -> Result<Vec<SortKey>> {
        let mut keys = Vec::new();
        for record in records.to_vec()? {
            let field = |name| record.as_map()?.get_str(name);
            let text = |name| field(name)?.as_str();
            let function = field("key").and_then(Value::as_item).and_then(Item::to_function);
            let key = SortKey::new(context, text("collation"), function)?;
            keys.push(SortKey { is_descending: text("order") == Some("descending"), ..key });
        }
        if keys.is_empty() {
            keys.push(SortKey::new(context, None, None)?);
        }
        Ok(keys)
    }

    fn of(&self, value: &Value) -> Result<Value> {
        budget::tick()?;
        match &self.function {
            Some(function) => function.call([value.quick_clone()])?.force(),
            None => value.clone().atomize()?.force(),
        }
    }

    fn of_each<'a>(&self, values: &'a [Value]) -> Result<Cow<'a, [Value]>> {
        if self.function.is_none() && values.iter().all(|value| value.as_atomic().is_some()) {
            return Ok(Cow::Borrowed(values));
        }
        let mut keys = Vec::with_capacity(values.len());
        for value in values {
            keys.push(self.of(value)?);
        }
        Ok(Cow::Owned(keys))
    }

    /// Lexicographically, and ascending.
    fn compare(&self, a: &Value, b: &Value) -> Result<Ordering> {
        if let (Some(a), Some(b)) = (a.as_atomic(), b.as_atomic()) {
            return self.comparer.compare(a, b);
        }
        for (a, b) in a.clone().atoms().zip(b.clone().atoms()) {
            let order = self.comparer.compare(&a?, &b?)?;
            if order.is_ne() {
                return Ok(order);
            }
        }
        Ok(a.known_len().cmp(&b.known_len()))
    }
}

/// The indexes of `values` in the order that the comparator functions give.
pub fn order_with(values: &[Value], comparators: Value) -> Result<Vec<u32>> {
    let comparators: Vec<Function> =
        comparators.to_vec()?.iter().filter_map(Item::to_function).collect();
    let mut charge = Charge::default();
    charge.grow_to(2 * values.len() * size_of::<u32>())?;
    merge_runs((0..values.len() as u32).collect(), 1, |&a, &b| {
        for comparator in &comparators {
            let verdict =
                comparator.call([a, b].map(|index| values[index as usize].quick_clone()))?;
            let sign = verdict.as_atomic().and_then(Atomic::saturating_i64).unwrap_or(0);
            if sign != 0 {
                return Ok(sign.cmp(&0));
            }
        }
        Ok(Ordering::Equal)
    })
}

/// The indexes of `values` in the order of at least one key.
pub fn order_by(values: &[Value], keys: &[SortKey]) -> Result<Vec<u32>> {
    let mut charge = Charge::default();
    charge.grow_to(values.len().saturating_mul((2 * keys.len() + 1) * size_of::<Value>()))?;
    let key_values: Vec<_> = keys.iter().map(|key| key.of_each(values)).collect::<Result<_>>()?;
    let columns =
        keys.iter().zip(&key_values).map(|(key, values)| Column::new(key, values, &mut charge));
    let columns: Vec<Column> = columns.collect::<Result<_>>()?;

    let compare = |a: &(u64, u32), b: &(u64, u32)| {
        for (key, column) in keys.iter().zip(&columns) {
            let order = column.compare(key, a.1 as usize, b.1 as usize)?;
            if order.is_ne() {
                return Ok(if key.is_descending { order.reverse() } else { order });
            }
        }
        Ok(a.1.cmp(&b.1))
    };
    let flip = if keys[0].is_descending { u64::MAX } else { 0 };
    let mut entries: Vec<(u64, u32)> =
        (0..values.len()).map(|index| (columns[0].prefix(index) ^ flip, index as u32)).collect();
    radix_sort::by_word(&mut entries, |entry| entry.0)?;
    let ties = entries.chunk_by_mut(|a, b| a.0 == b.0).filter(|tie| tie.len() > 1);
    for tie in ties.filter(|_| !matches!(columns[..], [Column::Numbers(_)])) {
        let is_slow = |entry: &(u64, u32)| columns.iter().any(|column| column.is_slow(entry.1));
        let must_stop = tie.iter().any(is_slow);
        for run in tie.chunks_mut(LONGEST_RUN).filter(|_| !must_stop) {
            budget::spend(run.len() * 4)?;
            run.sort_unstable_by(|a, b| compare(a, b).unwrap_or(Ordering::Equal));
        }
        let in_order = if must_stop { 1 } else { LONGEST_RUN };
        if tie.len() > in_order {
            let merged = merge_runs(tie.to_vec(), in_order, compare)?;
            tie.copy_from_slice(&merged);
        }
    }
    Ok(entries.into_iter().map(|(_, index)| index).collect())
}

/// One key's value for everything that is sorted, in the form that compares most quickly.
enum Column<'a> {
    /// All doubles, or all integers and short decimals, as words in the same order.
    Numbers(Vec<u64>),
    /// All strings, as collation keys.
    Strings(Vec<Cow<'a, [u8]>>),
    Mixed(&'a [Value]),
}

impl<'a> Column<'a> {
    fn new(key: &SortKey, values: &'a [Value], charge: &mut Charge) -> Result<Column<'a>> {
        let numbers = |rank: fn(&Atomic) -> Option<u64>| -> Option<Vec<u64>> {
            values.iter().map(|value| rank(value.as_atomic()?)).collect()
        };
        if let Some(ranks) =
            numbers(integer_rank).or_else(|| numbers(double_rank)).or_else(|| decimal_ranks(values))
        {
            return Ok(Column::Numbers(ranks));
        }
        let collation = &key.comparer.collation;
        let are_single =
            values.iter().all(|value| matches!(value.as_atomic(), Some(Atomic::String(_))));
        let mut keys = Vec::with_capacity(values.len());
        for value in values {
            budget::tick()?;
            let bytes = match are_single {
                true => value.as_str().map(|text| collation.key(text)).transpose()?,
                false => collation.is_codepoint().then(|| joined_key(value)).flatten(),
            };
            let Some(bytes) = bytes else { return Ok(Column::Mixed(values)) };
            if let Cow::Owned(owned) = &bytes {
                charge.grow_by(owned.capacity())?;
            }
            keys.push(bytes);
        }
        Ok(Column::Strings(keys))
    }

    /// Whether comparing this entry may fail or take long, so that the library must not sort it.
    fn is_slow(&self, index: u32) -> bool {
        match self {
            Column::Numbers(_) => false,
            Column::Strings(keys) => keys[index as usize].len() > LONGEST_QUICK_KEY,
            Column::Mixed(_) => true,
        }
    }

    /// A word that decides most comparisons: where two differ, they are ordered as their keys.
    fn prefix(&self, index: usize) -> u64 {
        match self {
            Column::Numbers(ranks) => ranks[index],
            Column::Strings(keys) => u64::from_be_bytes(std::array::from_fn(|at| {
                keys[index].get(at).copied().unwrap_or(0)
            })),
            Column::Mixed(_) => 0,
        }
    }

    #[inline]
    fn compare(&self, key: &SortKey, a: usize, b: usize) -> Result<Ordering> {
        match self {
            Column::Numbers(ranks) => Ok(ranks[a].cmp(&ranks[b])),
            Column::Strings(keys) => {
                budget::note_bytes(keys[a].len().min(keys[b].len()));
                Ok(keys[a].cmp(&keys[b]))
            }
            Column::Mixed(values) => key.compare(&values[a], &values[b]),
        }
    }
}

/// Any number of strings as one key: a zero ends each, since no character is smaller.
fn joined_key(strings: &Value) -> Option<Cow<'static, [u8]>> {
    let items = match strings {
        Value::Empty => &[],
        Value::Item(item) => std::slice::from_ref(item),
        Value::Items(items) if items.len() <= 256 => &items[..],
        _ => return None,
    };
    let mut key = Vec::with_capacity(64);
    for item in items {
        // Long strings are compared where they lie.
        key.extend(item.as_atomic()?.as_str().filter(|text| text.len() <= 256)?.as_bytes());
        key.push(0);
    }
    Some(Cow::Owned(key))
}

const SIGN: u64 = 1 << 63;

fn integer_rank(number: &Atomic) -> Option<u64> {
    Some(number.as_i64()? as u64 ^ SIGN)
}

/// The ranks of the numbers as multiples of their smallest unit, if those fit.
fn decimal_ranks(values: &[Value]) -> Option<Vec<u64>> {
    let digits = |value: &Value| match value.as_atomic()? {
        Atomic::Decimal(number) => Some((i64::try_from(number.mantissa()).ok()?, number.scale())),
        other => Some((other.as_i64()?, 0)),
    };
    let finest = values.iter().try_fold(0, |finest, value| Some(digits(value)?.1.max(finest)))?;
    let rank = |value: &Value| {
        let (mantissa, scale) = digits(value)?;
        Some(mantissa.checked_mul(10_i64.checked_pow(finest - scale)?)? as u64 ^ SIGN)
    };
    values.iter().map(rank).collect()
}

/// NaN comes first, and the zeros are equal.
fn double_rank(number: &Atomic) -> Option<u64> {
    let &Atomic::Double(number) = number else { return None };
    Some(match number {
        _ if number.is_nan() => 0,
        ..0.0 => !number.to_bits(),
        _ => number.to_bits() | SIGN,
    })
}
