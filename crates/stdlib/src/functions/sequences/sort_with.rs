//! Sorting by comparing pairs.

use std::cmp::Ordering;

use xpath4_xdm::budget::Charge;
use xpath4_xdm::sort::{Merger, merge_runs};
use xpath4_xdm::tree::pages::prefetch;
use xpath4_xdm::{Atomic, Function, Item, Result, Value};

use super::sort::Unsorted;
use crate::Context;

pub fn sort_with(_: &Context, input: Value, comparators: Value) -> Result<Value> {
    let items = Unsorted::new(input)?;
    items.in_order(&order_with(&items.values, comparators)?)
}

/// The indexes of `values` in the order that the comparator functions give.
pub fn order_with(values: &[Value], comparators: Value) -> Result<Vec<u32>> {
    let comparators: Vec<Function> =
        comparators.to_vec()?.iter().filter_map(Item::to_function).collect();
    let mut charge = Charge::default();
    charge.grow_to(2 * values.len() * size_of::<u32>())?;
    let (mut pair, mut verdict) = ([Value::Empty, Value::Empty], Value::Empty);
    merge_runs((0..values.len() as u32).collect(), 1, |&a, &b| {
        for comparator in &comparators {
            pair[0].assign(&values[a as usize]);
            pair[1].assign(&values[b as usize]);
            comparator.call_into(&mut pair, &mut verdict)?;
            let sign = verdict.as_atomic().and_then(Atomic::saturating_i64).unwrap_or(0);
            if sign != 0 {
                return Ok(sign.cmp(&0));
            }
        }
        Ok(Ordering::Equal)
    })
}

/// Does the work of `fn:sort-with` for a caller that compares the pairs itself, so that a compiled
/// comparator needs no call for each pair.
pub struct Sorter {
    items: Unsorted,
    merger: Merger<u32>,
    has_asked: bool,
    _charge: Charge,
}

impl Sorter {
    pub fn new(input: Value) -> Result<Sorter> {
        let (items, mut charge) = (Unsorted::new(input)?, Charge::default());
        charge.grow_to(2 * items.values.len() * size_of::<u32>())?;
        let merger = Merger::new((0..items.values.len() as u32).collect(), 1);
        Ok(Sorter { items, merger, has_asked: false, _charge: charge })
    }

    /// Takes the answer for the previous pair, and gives the next pair, or none once all is sorted.
    /// The first call ignores its argument.
    #[inline]
    pub fn next_pair(&mut self, was_in_order: bool) -> Option<[&Value; 2]> {
        if std::mem::replace(&mut self.has_asked, true) {
            self.merger.answer(was_in_order);
        }
        self.merger.upcoming().for_each(|&index| prefetch(&self.items.values, index));
        Some(self.merger.question()?.map(|&index| &self.items.values[index as usize]))
    }

    pub fn finish(&self) -> Result<Value> {
        self.items.in_order(self.merger.entries())
    }
}
