//! Results that are computed step by step: at once, or as they are read.

use xpath4_xdm::sequence::{Iter, Lazy, Piece, Source};
use xpath4_xdm::{Item, Result, SequenceBuilder, Value};

/// Makes a sequence of the items that `next` gives until it gives none.
pub fn items(
    lazily: bool,
    mut next: impl FnMut() -> Result<Option<Item>> + Send + 'static,
) -> Result<Value> {
    Value::stream(lazily, std::iter::from_fn(move || next().transpose()))
}

/// Concatenates the values that `next` gives. From the first lazy value on the result is lazy too,
/// since that value may be endless.
pub fn concatenation(
    lazily: bool,
    mut next: impl FnMut() -> Result<Option<Value>> + Send + 'static,
) -> Result<Value> {
    let mut builder = SequenceBuilder::new();
    let mut first_lazy = Value::Empty;
    while !lazily && !first_lazy.is_lazy() {
        match next()? {
            None => return Ok(builder.finish()),
            Some(Value::Item(item)) => builder.push(item)?,
            Some(value) if value.is_lazy() => first_lazy = value,
            Some(value) => builder.extend(value)?,
        }
    }
    let rest = pieces(move || Ok(next()?.map_or(Piece::Last(Value::Empty), Piece::More)));
    builder.finish().concat(first_lazy.concat(rest)?)
}

/// Makes a lazy sequence that calls `compute` when its first item is read.
pub fn deferred(compute: impl FnOnce() -> Result<Value> + Send + 'static) -> Value {
    let mut compute = Some(compute);
    pieces(move || compute.take().map_or(Ok(Value::Empty), |compute| compute()).map(Piece::Last))
}

fn pieces(next: impl FnMut() -> Result<Piece> + Send + 'static) -> Value {
    struct Pieces<F>(F);

    impl<F: FnMut() -> Result<Piece> + Send> Source for Pieces<F> {
        fn next_piece(&mut self) -> Result<Piece> {
            self.0()
        }
    }
    Value::Lazy(Lazy::of_pieces(Pieces(next)))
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
