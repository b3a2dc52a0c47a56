//! Sorting the items of a sequence or the members of an array.
//!
//! Each key is computed once, and the values of one key for all items form a column. A column turns
//! its values into words: 64-bit numbers that are ordered as the values are. A radix sort orders
//! the items by their first word, and then each group that ties by its next. Only keys that have no
//! words, or that tie in many, are compared in pairs.

use std::borrow::Cow;
use std::cmp::Ordering;

use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::sort::merge_runs;
use xpath4_xdm::{Atomic, AtomicType, Copies, Function, Item, Result, Value, bail};

use super::comparison::Comparer;
use super::key_table::KeyTable;
use super::radix_sort;
use super::sort_columns::{Column, SIGN, double_rank, integer_rank, parts_of};
use crate::Context;
use crate::catalog::{BuiltIn, is_reference_to};

/// A limit cannot stop the standard library's sort, so it gets at most this many entries at a time.
const LONGEST_RUN: usize = 1 << 17;
/// Entries that tie in this many words are compared in pairs, which bounds the depth of recursion.
const MOST_WORDS: usize = 6;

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
        && let Some((mut words, _charge)) = numbers_as_words(items)?
    {
        // Each number can be rebuilt from its word, so only the words are sorted.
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
    let items = Unsorted::new(input)?;
    items.in_order(&order_by(&items.values, keys)?)
}

/// Gives the word of each item, if the items can be rebuilt from those. They must be all of type
/// `xs:integer`, or all doubles other than NaN and negative zero.
fn numbers_as_words(items: &[Item]) -> Result<Option<(Vec<u64>, Charge)>> {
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

/// The items of a sequence, each as a value that is ready to be compared.
pub(super) struct Unsorted {
    input: Value,
    pub values: Vec<Value>,
    _charge: Charge,
}

impl Unsorted {
    pub fn new(input: Value) -> Result<Unsorted> {
        let input = input.force()?;
        let (len, mut charge) = (input.known_len().unwrap_or(0), Charge::default());
        if u32::try_from(len).is_err() {
            bail!(XPDY0130, "at most {} items can be sorted", u32::MAX);
        }
        charge.grow_to(len * size_of::<Value>())?;
        let (mut values, mut items) = (Vec::with_capacity(len), input.clone());
        values.resize_with(len, || Value::Empty);
        values
            .iter_mut()
            .try_for_each(|value| budget::tick().and(items.pop_into(value).map(drop)))?;
        Ok(Unsorted { input, values, _charge: charge })
    }

    pub fn in_order(&self, indexes: &[u32]) -> Result<Value> {
        budget::spend(indexes.len())?;
        let order = indexes.iter().map(|&index| index as usize);
        Ok(match self.input.node_ids() {
            Some((tree, ids)) => {
                Value::from_node_ids(tree, order.map(|index| ids[index]).collect())
            }
            None => {
                let mut sorted = Vec::with_capacity(indexes.len());
                Item::copy_all(order.filter_map(|index| self.values[index].as_item()), &mut sorted);
                sorted.into()
            }
        })
    }
}

/// A sort key definition.
pub struct SortKey {
    /// The function that computes the key. The default, `fn:data#1`, is not called, and is `None`.
    function: Option<Function>,
    pub(super) comparer: Comparer,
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

    /// Makes the definition for keys that the caller has computed already.
    pub(super) fn of_values(comparer: Comparer, is_descending: bool) -> SortKey {
        SortKey { function: None, comparer, is_descending }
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

    /// Puts the key of `value` in `key`.
    #[inline]
    pub(super) fn compute(&self, value: &Value, key: &mut Value) -> Result<()> {
        match &self.function {
            Some(function) => {
                let mut argument = [Value::Empty];
                argument[0].assign(value);
                function.call_into(&mut argument, key)?;
                if key.as_item().is_none() {
                    *key = key.take().force()?;
                }
            }
            None => *key = budget::tick().and_then(|()| value.clone().atomize()?.force())?,
        }
        Ok(())
    }

    /// Gives the key of each value. Nothing is copied if the keys exist already.
    fn of_each<'a>(&'a self, values: &'a [Value]) -> Result<Cow<'a, [Value]>> {
        if let Some(keys) = self.function.as_ref().and_then(KeyTable::keys_in) {
            return Ok(Cow::Borrowed(keys));
        } else if self.function.is_none() && values.iter().all(|value| value.as_atomic().is_some())
        {
            return Ok(Cow::Borrowed(values));
        }
        let mut keys = vec![Value::Empty; values.len()];
        values.iter().zip(&mut keys).try_for_each(|(value, key)| self.compute(value, key))?;
        Ok(Cow::Owned(keys))
    }

    /// Compares two keys item by item, in ascending order whatever the direction of this
    /// definition.
    pub(super) fn compare(&self, a: &Value, b: &Value) -> Result<Ordering> {
        if let (Some(a), Some(b)) = (a.as_atomic(), b.as_atomic()) {
            return self.comparer.compare(a, b);
        }
        // Most keys differ early, and their first items can be compared without making iterators.
        if let (Some(left), Some(right)) = (a.as_slice(), b.as_slice()) {
            for pair in left.iter().zip(right).take(8) {
                let (Item::Atomic(a), Item::Atomic(b)) = pair else { break };
                let order = self.comparer.compare(a, b)?;
                if order.is_ne() {
                    return Ok(order);
                }
            }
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

/// Gives the indexes of `values` in sorted order. There must be at least one key.
pub fn order_by(values: &[Value], keys: &[SortKey]) -> Result<Vec<u32>> {
    let mut charge = Charge::default();
    charge.grow_to(values.len().saturating_mul(keys.len() * size_of::<Value>()))?;
    let mut parts: Vec<(&SortKey, Cow<'_, [Value]>)> = Vec::new();
    for key in keys {
        let whole = key.of_each(values)?;
        match parts_of(&whole, &mut charge)? {
            Some(several) => parts.extend(several.into_iter().map(|part| (key, part.into()))),
            None => parts.push((key, whole)),
        }
    }
    order_of_columns(values.len(), &parts, &mut charge)
}

/// Gives the indexes below `count` in sorted order. Each key comes with its value for each index.
pub(super) fn order_of_columns(
    count: usize,
    parts: &[(&SortKey, Cow<'_, [Value]>)],
    charge: &mut Charge,
) -> Result<Vec<u32>> {
    charge.grow_by(count * (parts.len() + 1) * size_of::<Value>())?;
    let columns = parts.iter().map(|(key, values)| Column::new(key, values, charge));
    let columns: Vec<Column> = columns.collect::<Result<_>>()?;

    let compare = |a: &Entry, b: &Entry| {
        for ((key, _), column) in parts.iter().zip(&columns) {
            let order = column.compare(key, a.1 as usize, b.1 as usize)?;
            if order.is_ne() {
                return Ok(if key.is_descending { order.reverse() } else { order });
            }
        }
        Ok(a.1.cmp(&b.1))
    };
    // The standard library's sort can neither fail nor be stopped. It orders runs of entries that
    // are quick to compare, and our own merge sort does the rest.
    let sort_by_pairs = |tie: &mut [Entry]| {
        let is_slow = |entry: &Entry| columns.iter().any(|column| column.is_slow(entry.1));
        let must_be_stoppable = tie.iter().any(is_slow);
        for run in tie.chunks_mut(LONGEST_RUN).filter(|_| !must_be_stoppable) {
            budget::spend(run.len() * 4)?;
            run.sort_unstable_by(|a, b| compare(a, b).unwrap_or(Ordering::Equal));
        }
        let in_order = if must_be_stoppable { 1 } else { LONGEST_RUN };
        if tie.len() > in_order {
            let merged = merge_runs(tie.to_vec(), in_order, compare)?;
            tie.copy_from_slice(&merged);
        }
        Ok(())
    };
    let mut entries: Vec<Entry> = (0..count as u32).map(|index| (0, index)).collect();
    let directed: Vec<_> =
        columns.iter().zip(parts).map(|(column, (key, _))| (column, key.is_descending)).collect();
    sort_by_words(&mut entries, &directed, 0, MOST_WORDS, &sort_by_pairs)?;
    Ok(entries.into_iter().map(|(_, index)| index).collect())
}

/// A word of a key, and the index of the value that has the key.
type Entry = (u64, u32);

/// Sorts entries by word number `word` of the first of the `columns`, and then by all that follows.
/// Each column comes with whether it descends.
///
/// The entries tie in all earlier words and are in the order of their indexes, so the sort is
/// stable.
fn sort_by_words(
    entries: &mut [Entry],
    columns: &[(&Column<'_>, bool)],
    word: usize,
    words_left: usize,
    sort_by_pairs: &dyn Fn(&mut [Entry]) -> Result<()>,
) -> Result<()> {
    let [(column, is_descending), later @ ..] = columns else { return Ok(()) };
    if words_left == 0 || matches!(column, Column::Mixed(_)) {
        return sort_by_pairs(entries);
    }
    budget::spend(entries.len())?;
    let flip = if *is_descending { u64::MAX } else { 0 };
    entries.iter_mut().for_each(|entry| entry.0 = column.word(entry.1, word) ^ flip);
    radix_sort::by_word(entries, |entry| entry.0)?;
    for tie in entries.chunk_by_mut(|a, b| a.0 == b.0).filter(|tie| tie.len() > 1) {
        let has_more = column.has_word_after(tie[0].0 ^ flip);
        let (columns, word) = if has_more { (columns, word + 1) } else { (later, 0) };
        sort_by_words(tie, columns, word, words_left - 1, sort_by_pairs)?;
    }
    Ok(())
}
