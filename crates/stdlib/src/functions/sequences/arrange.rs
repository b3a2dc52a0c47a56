//! `order by` and `group by`, which must see all the tuples of a FLWOR expression.
//!
//! A tuple comes as its keys, each atomized to at most one item, and then the values of the variables
//! that later clauses read. The tuples leave as one array, in which one follows the other.

use std::borrow::Cow;

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::{Array, List, Result, SequenceBuilder, Value, bail};

use super::comparison::Comparer;
use super::sort::{SortKey, order_of_columns};
use crate::Context;
use crate::collation::Collation;

/// An `order by` or `group by` clause, as a compiled program describes it.
pub struct Arrangement {
    /// Whether the clause is `group by`. The output holds the keys of a group, but not those of a
    /// sorted tuple.
    pub is_grouping: bool,
    pub keys: Vec<Key>,
}

pub struct Key {
    pub collation: Collation,
    pub is_descending: bool,
    pub is_empty_greatest: bool,
}

impl Arrangement {
    pub fn begin(&self, context: &Context) -> Box<dyn Arranger> {
        let timezone = context.implicit_timezone();
        let comparer = |key: &Key| Comparer { collation: key.collation.clone(), timezone };
        if self.is_grouping {
            let comparers = self.keys.iter().map(comparer).collect();
            return Box::new(Groups { comparers, ..Groups::default() });
        }
        let column = |key: &Key| Column {
            key: SortKey::of_values(comparer(key), key.is_descending),
            is_empty_greatest: key.is_empty_greatest,
            values: List::new(),
        };
        Box::new(Order { columns: self.keys.iter().map(column).collect(), carried: List::new() })
    }
}

impl std::fmt::Debug for Arrangement {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (clause, count) = (if self.is_grouping { "group" } else { "order" }, self.keys.len());
        write!(f, "{clause} by {count} key{}", if count == 1 { "" } else { "s" })
    }
}

/// Collects the tuples of one evaluation of a clause, and then gives them sorted or grouped.
pub trait Arranger: Send {
    /// Adds a tuple. This may move the values out of it.
    fn add(&mut self, tuple: &mut [Value]) -> Result<()>;

    fn finish(&mut self) -> Result<Array>;
}

struct Order {
    columns: Vec<Column>,
    /// The values of the tuples' variables, one tuple after the other.
    carried: List<Value>,
}

struct Column {
    key: SortKey,
    is_empty_greatest: bool,
    values: List<Value>,
}

impl Arranger for Order {
    fn add(&mut self, tuple: &mut [Value]) -> Result<()> {
        let (keys, carried) = tuple.split_at_mut(self.columns.len());
        self.columns.iter_mut().zip(keys).try_for_each(|(own, key)| own.values.push_from(key))?;
        carried.iter_mut().try_for_each(|value| self.carried.push_from(value))
    }

    fn finish(&mut self) -> Result<Array> {
        let count = self.columns[0].values.len();
        if u32::try_from(count).is_err() {
            bail!(XPDY0130, "at most {} tuples can be sorted", u32::MAX);
        }
        let rank = |key: &Value| key.as_atomic().map_or(2, |key| i64::from(key.is_nan()));
        let mut parts = Vec::new();
        for Column { key, is_empty_greatest, values } in &self.columns {
            // A sort puts empty keys first, and then NaN. For `empty greatest`, an extra key in
            // front of this one moves both to the end.
            if *is_empty_greatest && values.iter().any(|key| rank(key) > 0) {
                let ranks = values.iter().map(|key| Value::integer(rank(key)));
                parts.push((key, Cow::Owned(List::collect(ranks)?.into_vec())));
            }
            parts.push((key, Cow::Borrowed(&values[..])));
        }
        let (width, mut sorted) = (self.carried.len() / count.max(1), List::new());
        for index in order_of_columns(count, &parts, &mut Charge::default())? {
            let tuple = &mut self.carried[index as usize * width..][..width];
            tuple.iter_mut().try_for_each(|value| sorted.push_from(value))?;
        }
        Ok(Array::new(sorted.into_vec()))
    }
}

#[derive(Default)]
struct Groups {
    comparers: Vec<Comparer>,
    hasher: RandomState,
    /// The hash of each group's keys, and its number.
    index: HashTable<(u64, usize)>,
    /// The keys of all groups, one group after the other in the order of their first tuples.
    keys: List<Value>,
    /// The values that each variable has had in each group, in the same order as `keys`.
    gathered: List<SequenceBuilder>,
    charge: Charge,
}

impl Groups {
    /// Gives the number of the group that has these keys. A new group gets room for `others`
    /// variables.
    fn find_or_add(&mut self, keys: &mut [Value], others: usize) -> Result<usize> {
        let mut hash = 0_u64;
        for (comparer, key) in self.comparers.iter().zip(&*keys) {
            let own = key.as_atomic().map_or(Ok(0), |key| comparer.hash(key, &self.hasher))?;
            hash = hash.wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(23) ^ own;
        }
        for &(_, number) in self.index.iter_hash(hash).filter(|entry| entry.0 == hash) {
            if self.are_equal(&self.keys[number * keys.len()..], keys)? {
                return Ok(number);
            }
        }
        let number = self.index.len();
        self.charge.grow_by(3 * size_of::<(u64, usize)>())?;
        self.index.insert_unique(hash, (hash, number), |entry| entry.0);
        keys.iter_mut().try_for_each(|key| self.keys.push_from(key))?;
        self.gathered.extend((0..others).map(|_| SequenceBuilder::new()))?;
        Ok(number)
    }

    fn are_equal(&self, known: &[Value], keys: &[Value]) -> Result<bool> {
        for (comparer, (known, key)) in self.comparers.iter().zip(known.iter().zip(keys)) {
            let is_equal = match (known.as_atomic(), key.as_atomic()) {
                (Some(known), Some(key)) => comparer.equal(known, key)?,
                (known, key) => known.is_none() && key.is_none(),
            };
            if !is_equal {
                return budget::tick().map(|()| false);
            }
        }
        Ok(true)
    }
}

impl Arranger for Groups {
    fn add(&mut self, tuple: &mut [Value]) -> Result<()> {
        let (keys, others) = tuple.split_at_mut(self.comparers.len());
        let first = self.find_or_add(keys, others.len())? * others.len();
        for (list, value) in self.gathered[first..].iter_mut().zip(others) {
            match value {
                _ if list.push_if_simple(value) => {}
                Value::Item(item) => list.push_copy(item)?,
                _ => list.extend(value.take())?,
            }
        }
        Ok(())
    }

    fn finish(&mut self) -> Result<Array> {
        let width = self.gathered.len() / self.index.len().max(1);
        let (mut lists, mut all) = (self.gathered.iter_mut(), List::new());
        for keys in self.keys.chunks_mut(self.comparers.len()) {
            keys.iter_mut().try_for_each(|key| all.push_from(key))?;
            lists
                .by_ref()
                .take(width)
                .try_for_each(|list| all.push(std::mem::take(list).finish()))?;
        }
        Ok(Array::new(all.into_vec()))
    }
}
