//! Reading a sequence item by item.

use crate::{Item, Result, Value, budget};

/// An iterator over the items of a value. Each step counts against the budget, so a loop over a
/// value needs no tick of its own.
pub struct Iter {
    value: Value,
    index: usize,
}

impl Iter {
    /// The items not read yet.
    #[inline]
    pub fn rest(self) -> Result<Value> {
        if self.index == 0 { Ok(self.value) } else { self.value.skip(self.index) }
    }

    pub fn is_lazy(&self) -> bool {
        self.value.is_lazy()
    }

    #[inline]
    pub fn try_next(&mut self) -> Result<Option<Item>> {
        let index = self.index;
        let item = match &mut self.value {
            Value::Items(items) => items.get(index).map(Item::quick_clone),
            Value::Nodes(nodes) => nodes.get(index).map(Item::Node),
            Value::Range { first, len } => (index < *len).then(|| (*first + index as i64).into()),
            Value::Rope(rope) => rope.get(index),
            Value::Lazy(lazy) => return lazy.pull(),
            value => {
                return Ok(if let Value::Item(item) = value.take() { Some(item) } else { None });
            }
        };
        self.index += 1;
        if index.is_multiple_of(STEPS_PER_REPORT) {
            budget::spend(if index == 0 { 1 } else { STEPS_PER_REPORT })?;
        }
        Ok(item)
    }
}

const STEPS_PER_REPORT: usize = 16;

impl Iterator for Iter {
    type Item = Result<Item>;

    #[inline]
    fn next(&mut self) -> Option<Result<Item>> {
        self.try_next().transpose()
    }
}

impl IntoIterator for Value {
    type Item = Result<Item>;
    type IntoIter = Iter;

    #[inline]
    fn into_iter(self) -> Iter {
        Iter { value: self, index: 0 }
    }
}
