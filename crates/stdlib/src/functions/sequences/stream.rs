//! Results that are computed step by step: at once, or as they are read.

use xpath4_xdm::sequence::Iter;
use xpath4_xdm::{Item, Result, SequenceBuilder, Value};

/// The items that `next` gives until it gives none.
pub fn items(
    lazily: bool,
    mut next: impl FnMut() -> Result<Option<Item>> + Send + 'static,
) -> Result<Value> {
    Value::stream(lazily, std::iter::from_fn(move || next().transpose()))
}

/// The concatenation of the values that `next` gives. It turns lazy once one of them is.
pub fn concatenation(
    lazily: bool,
    mut next: impl FnMut() -> Result<Option<Value>> + Send + 'static,
) -> Result<Value> {
    let mut builder = SequenceBuilder::new();
    let mut first_lazy = Value::Empty;
    while !lazily && !first_lazy.is_lazy() {
        match next()? {
            None => return Ok(builder.finish()),
            Some(lazy @ Value::Lazy(_)) => first_lazy = lazy,
            Some(Value::Item(item)) => builder.push(item)?,
            Some(value) => builder.extend(value)?,
        }
    }
    let mut current = builder.finish().concat(first_lazy)?.into_iter();
    items(true, move || {
        loop {
            if let Some(item) = current.try_next()? {
                return Ok(Some(item));
            }
            let Some(value) = next()? else { return Ok(None) };
            current = value.into_iter();
        }
    })
}

/// The items of a sequence, each with its position.
pub struct Positioned {
    items: Iter,
    position: i64,
}

impl Positioned {
    pub fn new(input: Value) -> Positioned {
        Positioned { items: input.into_iter(), position: 0 }
    }

    #[inline]
    pub fn try_next(&mut self) -> Result<Option<(Item, Value)>> {
        self.position += 1;
        Ok(self.items.try_next()?.map(|item| (item, Value::integer(self.position))))
    }
}
