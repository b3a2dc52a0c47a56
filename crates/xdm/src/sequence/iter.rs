//! Reading a sequence item by item.

use crate::{Item, Result, Value, budget};

/// Each step counts against the budget, so a loop over a value needs no tick of its own.
pub struct Iter {
    value: Value,
    index: usize,
}

impl Iter {
    /// The items not read yet.
    pub fn rest(self) -> Result<Value> {
        self.value.skip(self.index)
    }

    #[inline]
    pub fn try_next(&mut self) -> Result<Option<Item>> {
        match &mut self.value {
            Value::Lazy(lazy) => lazy.pull(),
            Value::Item(_) => {
                let Value::Item(item) = self.value.take() else { return Ok(None) };
                Ok(Some(item))
            }
            value => {
                budget::tick()?;
                self.index += 1;
                value.get(self.index - 1)
            }
        }
    }
}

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
