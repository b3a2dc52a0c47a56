//! What computes the items of a lazy sequence that nobody has read yet.
//!
//! A producer is a stack of parts, and the topmost gives the next item. When a part hands over a
//! lazy sequence that has no other holder, that sequence's parts move onto this stack. So an item
//! passes through one producer, however deeply recursion or concatenation has nested the
//! sequences, and a part that has ended leaves nothing behind.

use std::sync::Arc;

use smallvec::SmallVec;

use crate::budget::{self, Charge};
use crate::types::ItemCheck;
use crate::{Item, Result, Value};

/// Gives a sequence in pieces, each of which may be lazy itself.
pub trait Source: Send {
    fn next_piece(&mut self) -> Result<Piece>;
}

pub enum Piece {
    More(Value),
    /// The source is dropped before this piece is read, which keeps endless recursion in constant
    /// memory.
    Last(Value),
}

#[derive(Default)]
pub(super) struct Producer {
    parts: SmallVec<[Part; 1]>,
    charge: Charge,
}

struct Part {
    origin: Origin,
    checks: Checks,
}

enum Origin {
    Items(Box<Charged<dyn Iterator<Item = Result<Item>> + Send>>),
    Pieces(Box<Charged<dyn Source>>),
    Value(Value),
}

/// The state of a source, with a charge for its size.
struct Charged<T: ?Sized> {
    _charge: Charge,
    state: T,
}

impl<T> Charged<T> {
    fn new(state: T) -> Box<Charged<T>> {
        Box::new(Charged { _charge: Charge::new(size_of::<Charged<T>>()), state })
    }
}

/// The type checks that the items of a part go through, in order, before they leave the producer.
#[derive(Clone, Default)]
struct Checks(Option<Arc<[ItemCheck]>>);

impl Producer {
    pub fn of_items(items: impl Iterator<Item = Result<Item>> + Send + 'static) -> Producer {
        Producer::of(Origin::Items(Charged::new(items)), Checks::default())
    }

    pub fn of_pieces(source: impl Source + 'static) -> Producer {
        Producer::of(Origin::Pieces(Charged::new(source)), Checks::default())
    }

    pub fn of_value(value: Value, check: Option<ItemCheck>) -> Producer {
        Producer::of(Origin::Value(value), Checks(check.map(|check| [check].into())))
    }

    fn of(origin: Origin, checks: Checks) -> Producer {
        Producer { parts: [Part { origin, checks }].into(), charge: Charge::default() }
    }

    /// Puts the items of `value` before all the others.
    pub fn prepend(&mut self, value: Value) {
        self.push(Origin::Value(value), Checks::default());
    }

    fn push(&mut self, origin: Origin, checks: Checks) {
        if !matches!(origin, Origin::Value(Value::Empty)) {
            self.parts.push(Part { origin, checks });
            self.charge.set(self.parts.capacity() * size_of::<Part>());
        }
    }

    /// The next item, or the empty sequence at the end. With `keeps_arrays`, a lazy array stays
    /// lazy, and its members stay unread.
    #[inline]
    pub fn next(&mut self, keeps_arrays: bool) -> Result<Value> {
        // Most often the topmost part gives an item, and that is all.
        let piece = match self.parts.last_mut() {
            Some(Part { origin: Origin::Items(items), checks: Checks(None) }) => {
                match items.state.next() {
                    Some(item) => return item.map(Value::Item),
                    None => Some(Piece::Last(Value::Empty)),
                }
            }
            Some(Part { origin: Origin::Pieces(source), checks: Checks(None) }) => {
                match source.state.next_piece()? {
                    Piece::More(item @ Value::Item(_)) => return Ok(item),
                    piece => Some(piece),
                }
            }
            _ => None,
        };
        self.next_after(piece, keeps_arrays)
    }

    /// The general case of [`Producer::next`]. `fetched` is a piece that the topmost part has
    /// already given.
    #[inline(never)]
    fn next_after(&mut self, mut fetched: Option<Piece>, keeps_arrays: bool) -> Result<Value> {
        while let Some(Part { origin, checks }) = self.parts.last_mut() {
            let piece = match origin {
                _ if let Some(piece) = fetched.take() => piece,
                Origin::Items(items) => Piece::of(items.state.next().transpose()?),
                Origin::Pieces(source) => source.state.next_piece()?,
                Origin::Value(Value::Lazy(lazy)) => match lazy.take_producer() {
                    Some(inner) => {
                        self.absorb(inner);
                        continue;
                    }
                    None if keeps_arrays && checks.0.is_none() => match lazy.pull_whole()? {
                        Value::Empty => Piece::Last(Value::Empty),
                        whole => return Ok(whole),
                    },
                    None => Piece::of(lazy.pull()?),
                },
                Origin::Value(stored) => {
                    let mut item = Value::Empty;
                    if stored.pop_into(&mut item)? { Piece::More(item) } else { Piece::Last(item) }
                }
            };
            let (value, checks) = match piece {
                Piece::More(item @ Value::Item(_)) if checks.0.is_none() => return Ok(item),
                Piece::More(value) => (value, checks.clone()),
                Piece::Last(value) => (value, self.pop()),
            };
            match checks.apply(value)? {
                (item @ Value::Item(_), _) => return Ok(item),
                (items, remaining) => self.push(Origin::Value(items), remaining),
            }
            budget::tick()?;
        }
        Ok(Value::Empty)
    }

    fn pop(&mut self) -> Checks {
        self.parts.pop().map(|part| part.checks).unwrap_or_default()
    }

    /// Replaces the topmost part with the parts of the producer that it was reading from.
    fn absorb(&mut self, inner: Producer) {
        let outer = self.pop();
        for Part { origin, checks } in inner.parts {
            self.push(origin, checks.then(&outer));
        }
    }
}

impl Piece {
    #[inline]
    fn of(next: Option<Item>) -> Piece {
        next.map_or(Piece::Last(Value::Empty), |item| Piece::More(item.into()))
    }
}

impl Checks {
    fn as_slice(&self) -> &[ItemCheck] {
        self.0.as_deref().unwrap_or_default()
    }

    /// Applies the checks for as long as `value` is one item. Returns the result, and the checks
    /// that its items must still go through.
    fn apply(self, mut value: Value) -> Result<(Value, Checks)> {
        for (index, check) in self.as_slice().iter().enumerate() {
            value = match value {
                Value::Item(item) => check.apply(item)?,
                items if index == 0 => return Ok((items, self)),
                items => return Ok((items, Checks(Some(self.as_slice()[index..].into())))),
            };
        }
        Ok((value, Checks::default()))
    }

    /// These checks and then the `outer` ones. A recursion repeats its declared types at each
    /// level, and a run of checks that follows an equal run changes nothing.
    fn then(self, outer: &Checks) -> Checks {
        if self.0.is_none() {
            return outer.clone();
        }
        let all = [self.as_slice(), outer.as_slice()].concat();
        let repeated = (1..=all.len() / 2).find(|&len| all[..len] == all[len..2 * len]);
        Checks(Some(all[repeated.unwrap_or(0)..].into()))
    }
}
