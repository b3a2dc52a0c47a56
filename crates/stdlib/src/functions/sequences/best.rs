//! The items with the lowest or the highest key.

use std::cmp::Ordering;

use xpath4_xdm::{Atomic, Function, Item, Result, SequenceBuilder, Value};

use super::aggregates::untyped_as_double;
use super::sort::SortKey;
use crate::Context;
use crate::reducer::Reducer;

pub fn lowest(
    context: &Context,
    input: Value,
    collation: Option<&str>,
    key: Option<Function>,
) -> Result<Value> {
    Best::new(SortKey::new(context, collation, key)?, Ordering::Less).of(input)
}

pub fn highest(
    context: &Context,
    input: Value,
    collation: Option<&str>,
    key: Option<Function>,
) -> Result<Value> {
    Best::new(SortKey::new(context, collation, key)?, Ordering::Greater).of(input)
}

/// Compares two keys of `fn:highest` or `fn:lowest` in the default collation, and gives -1, 0 or 1.
pub(crate) fn compare_keys(context: &Context, a: &mut Value, b: &mut Value) -> Result<Value> {
    let order = match a.as_i64().zip(b.as_i64()) {
        Some((a, b)) => a.cmp(&b),
        None => {
            cast_untyped(a).and_then(|()| cast_untyped(b))?;
            SortKey::new(context, None, None)?.compare(a, b)?
        }
    };
    Ok(Value::integer(order as i64))
}

/// Atomizes a key and makes its untyped items doubles, where a sort would compare them as strings.
fn cast_untyped(key: &mut Value) -> Result<()> {
    if !key.as_atomic().is_some_and(Atomic::is_numeric) {
        *key = match key.take() {
            Value::Item(Item::Atomic(only)) => untyped_as_double(only)?.into(),
            several => Value::collect(several.atoms().map(|atom| untyped_as_double(atom?)))?,
        };
    }
    Ok(())
}

/// The items that share the best key so far.
pub(crate) struct Best {
    key: SortKey,
    /// How a key compares with `best_key` if it is to replace it.
    better: Ordering,
    items: SequenceBuilder,
    /// The key of `items`. There is none before the first item.
    best_key: Option<Value>,
}

impl Best {
    pub fn new(key: SortKey, better: Ordering) -> Best {
        Best { key, better, items: SequenceBuilder::new(), best_key: None }
    }

    fn of(mut self, mut input: Value) -> Result<Value> {
        self.add(&mut input).and_then(|()| self.finish())
    }

    fn consider(&mut self, item: &Value) -> Result<()> {
        let mut key = Value::Empty;
        self.key.compute(item, &mut key)?;
        cast_untyped(&mut key)?;
        let order =
            self.best_key.as_ref().map_or(Ok(self.better), |best| self.key.compare(&key, best))?;
        if order == self.better {
            (self.items, self.best_key) = (SequenceBuilder::new(), Some(key));
        }
        if order == self.better.reverse() { Ok(()) } else { self.items.extend_from(item) }
    }
}

impl Reducer for Best {
    fn add(&mut self, values: &mut Value) -> Result<()> {
        if values.as_item().is_some() {
            return self.consider(values);
        }
        let (mut rest, mut item) = (values.take(), Value::Empty);
        while rest.pop_into(&mut item)? {
            self.consider(&item)?;
        }
        Ok(())
    }

    fn finish(&mut self) -> Result<Value> {
        Ok(std::mem::take(&mut self.items).finish())
    }
}
