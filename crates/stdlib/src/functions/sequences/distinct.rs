//! Finding equal atomic items.

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::{Atomic, Item, Result, SequenceBuilder, Value, bail, push_made};

use super::comparison::Comparer;
use super::stream;
use crate::Context;
use crate::operators::index::membership;
use crate::reducer::Reducer;

/// This many items are hashed before any of them is looked up.
const BATCH: usize = 32;
/// Up to this many distinct items are searched one by one. Small inputs are common, and this spares
/// them the allocation of a hash table.
const FEW: usize = 8;

pub fn distinct_values(
    context: &Context,
    mut values: Value,
    collation: Option<&str>,
) -> Result<Value> {
    let mut distinct = Distinct::new(context, collation)?;
    match values {
        Value::Range { .. } => Ok(values),
        Value::Lazy(_) => distinct.0.lazy_occurrences(values, Occurrence::First),
        _ => distinct.add(&mut values).and_then(|()| distinct.finish()),
    }
}

pub(crate) struct Distinct(Tally);

impl Distinct {
    pub fn new(context: &Context, collation: Option<&str>) -> Result<Distinct> {
        Tally::new(context, collation).map(Distinct)
    }
}

impl Reducer for Distinct {
    fn add(&mut self, values: &mut Value) -> Result<()> {
        match values {
            Value::Items(items) if items.iter().all(|item| item.as_atomic().is_some()) => {
                items.chunks(BATCH).try_for_each(|batch| self.0.add_batch(batch))
            }
            Value::Item(Item::Atomic(only)) => self.0.add(only).map(drop),
            _ => values.visit_atoms(|value| self.0.add(value).map(drop)),
        }
    }

    fn finish(&mut self) -> Result<Value> {
        Ok(std::mem::take(&mut self.0.distinct).into())
    }
}

pub fn duplicate_values(
    context: &Context,
    mut values: Value,
    collation: Option<&str>,
) -> Result<Value> {
    let mut duplicates = Duplicates::new(context, collation)?;
    match values.is_lazy() {
        true => duplicates.tally.lazy_occurrences(values, Occurrence::Second),
        false => duplicates.add(&mut values).and_then(|()| duplicates.finish()),
    }
}

pub(crate) struct Duplicates {
    tally: Tally,
    found: SequenceBuilder,
}

impl Duplicates {
    pub fn new(context: &Context, collation: Option<&str>) -> Result<Duplicates> {
        Ok(Duplicates { tally: Tally::new(context, collation)?, found: SequenceBuilder::new() })
    }
}

impl Reducer for Duplicates {
    fn add(&mut self, values: &mut Value) -> Result<()> {
        values.visit_atoms(|value| match self.tally.add(value)? {
            Occurrence::Second => self.found.push(value.quick_clone().into()),
            _ => Ok(()),
        })
    }

    fn finish(&mut self) -> Result<Value> {
        Ok(std::mem::take(&mut self.found).finish())
    }
}

pub fn all_different(context: &Context, values: Value, collation: Option<&str>) -> Result<bool> {
    let comparer = Comparer::new(context, collation)?;
    if matches!(values, Value::Range { .. }) {
        return Ok(true);
    } else if let Some(items) = values.as_slice().filter(|items| items.len() <= FEW)
        && items.iter().all(|item| item.as_atomic().is_some())
    {
        // Comparing each pair of so few costs less than hashing them.
        let atoms = |end: usize| items[..end].iter().filter_map(Item::as_atomic);
        for (place, value) in atoms(items.len()).enumerate() {
            for earlier in atoms(place) {
                if budget::tick().and_then(|()| comparer.equal(earlier, value))? {
                    return Ok(false);
                }
            }
        }
        return Ok(true);
    }
    let mut tally = Tally::new(context, collation)?;
    if let Some(items) = values.as_slice().filter(|items| items.len() <= BATCH)
        && items.iter().all(|item| item.as_atomic().is_some())
    {
        return tally.add_batch(items).map(|()| tally.distinct.len() == items.len());
    }
    for value in values.atoms() {
        if tally.add(&value?)? != Occurrence::First {
            return Ok(false);
        }
    }
    Ok(true)
}

pub fn all_equal(context: &Context, values: Value, collation: Option<&str>) -> Result<bool> {
    let comparer = Comparer::new(context, collation)?;
    let mut values = values.atoms();
    let Some(first) = values.next().transpose()? else { return Ok(true) };
    for value in values {
        if !comparer.equal(&first, &value?)? {
            return Ok(false);
        }
    }
    Ok(true)
}

pub fn index_of(
    context: &Context,
    mut input: Value,
    target: Atomic,
    collation: Option<&str>,
) -> Result<Value> {
    let comparer = Comparer::new(context, collation)?;
    if comparer.collation.is_codepoint()
        && let Some(positions) = membership::positions_of(&input, &target)?
    {
        return Ok(positions);
    } else if !input.is_lazy() {
        let (mut found, mut position) = (SequenceBuilder::new(), 0_i64);
        input.visit_atoms(|value| {
            position += 1;
            if comparer.equal(value, &target)? { found.push(position.into()) } else { Ok(()) }
        })?;
        return Ok(found.finish());
    }
    let mut values = input.atoms().zip(1_i64..);
    stream::items(true, move || {
        for (value, position) in &mut values {
            if comparer.equal(&value?, &target)? {
                return Ok(Some(position.into()));
            }
        }
        Ok(None)
    })
}

/// How often an item has been met, this time included.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Occurrence {
    First,
    Second,
    Later,
}

/// The distinct items met so far.
struct Tally {
    comparer: Comparer,
    hasher: RandomState,
    distinct: Vec<Atomic>,
    /// The slots of the first items, which are searched until there are more than [`FEW`].
    few: [Slot; FEW],
    /// The slots of all items, once there are more than [`FEW`].
    index: HashTable<Slot>,
    charge: Charge,
}

/// What a search knows of a distinct item.
#[derive(Clone, Copy, Default)]
struct Slot {
    /// The index of the item in [`Tally::distinct`].
    place: u32,
    /// The upper 31 bits are from the item's hash, so that the table can grow without reading any
    /// item. The lowest bit is [`REPEATED`].
    mark: u32,
}

/// This bit of a mark is set once its item has occurred a second time.
const REPEATED: u32 = 1;

impl Tally {
    fn new(context: &Context, collation: Option<&str>) -> Result<Tally> {
        Ok(Tally {
            comparer: Comparer::new(context, collation)?,
            hasher: RandomState::default(),
            distinct: Vec::new(),
            few: Default::default(),
            index: HashTable::new(),
            charge: Charge::default(),
        })
    }

    #[inline]
    fn add(&mut self, value: &Atomic) -> Result<Occurrence> {
        self.add_marked(value, self.mark(value)?)
    }

    /// Hashes all the items before it looks up any. Hashing branches on the length of a text, and
    /// without those branches between them the processor can wait for the memory of several lookups
    /// at once.
    fn add_batch(&mut self, batch: &[Item]) -> Result<()> {
        let (values, mut marks) = (|| batch.iter().filter_map(Item::as_atomic), [0; BATCH]);
        for (mark, value) in marks.iter_mut().zip(values()) {
            *mark = budget::tick().and_then(|()| self.mark(value))?;
        }
        values().zip(marks).try_for_each(|(value, mark)| self.add_marked(value, mark).map(drop))
    }

    #[inline(always)]
    fn mark(&self, value: &Atomic) -> Result<u32> {
        Ok(self.comparer.hash(value, &self.hasher)? as u32 & !REPEATED)
    }

    #[inline(always)]
    fn add_marked(&mut self, value: &Atomic, mark: u32) -> Result<Occurrence> {
        // A search cannot fail, so an error is kept here and ends the search as a match would.
        let mut failure = None;
        let mut is_equal = |seen: &Slot| {
            let verdict = || self.comparer.equal(&self.distinct[seen.place as usize], value);
            seen.mark & !REPEATED == mark
                && verdict().map_err(|error| failure = Some(error)).unwrap_or(true)
        };
        let seen = match self.distinct.len() {
            ..=FEW => self.few[..self.distinct.len()].iter_mut().find(|seen| is_equal(seen)),
            _ => self.index.find_mut(spread(mark), is_equal),
        };
        let Some(seen) = seen else {
            return self.insert(value, mark).map(|()| Occurrence::First);
        };
        failure.map_or(Ok(()), Err)?;
        let was_repeated = std::mem::replace(&mut seen.mark, mark | REPEATED) != mark;
        Ok(if was_repeated { Occurrence::Later } else { Occurrence::Second })
    }

    fn insert(&mut self, value: &Atomic, mark: u32) -> Result<()> {
        let Ok(place) = u32::try_from(self.distinct.len()) else {
            bail!(XPDY0130, "there are more than {} distinct values", u32::MAX);
        };
        if self.distinct.len() == self.distinct.capacity() {
            let more = self.distinct.len().max(FEW);
            self.charge.grow_by(more * (size_of::<Atomic>() + 2 * size_of::<Slot>()))?;
            self.distinct.reserve_exact(more);
        }
        let (seen, hash) = (Slot { place, mark }, |seen: &Slot| spread(seen.mark));
        if let Some(free) = self.few.get_mut(place as usize) {
            *free = seen;
        } else {
            self.index.reserve(self.distinct.capacity() - self.index.len(), hash);
            // The first item that does not fit in `few` takes all of those into the table with it.
            let earlier = if self.index.is_empty() { &self.few[..] } else { &[] };
            for seen in earlier.iter().chain([&seen]) {
                self.index.insert_unique(hash(seen), *seen, hash);
            }
        }
        push_made(&mut self.distinct, || value.quick_clone());
        Ok(())
    }

    /// Gives a lazy sequence of the items that are the `wanted` occurrence of their value.
    fn lazy_occurrences(mut self, values: Value, wanted: Occurrence) -> Result<Value> {
        let mut values = values.atoms();
        stream::items(true, move || {
            for value in &mut values {
                let value = value?;
                if self.add(&value)? == wanted {
                    return Ok(Some(Item::Atomic(value)));
                }
            }
            Ok(None)
        })
    }
}

/// Makes a hash of a mark. The table takes a bucket from the lowest bits of a hash and a tag from
/// the highest, so the bits of the mark go to both ends.
#[inline(always)]
fn spread(mark: u32) -> u64 {
    u64::from(mark >> 1) << 33 | u64::from(mark >> 1)
}
