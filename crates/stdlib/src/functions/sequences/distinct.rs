//! Finding equal atomic items.

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use xpath4_xdm::budget::Charge;
use xpath4_xdm::{Atomic, Item, Result, SequenceBuilder, Value, bail};

use super::comparison::Comparer;
use super::stream;
use crate::Context;
use crate::reducer::Reducer;

pub fn distinct_values(
    context: &Context,
    mut values: Value,
    collation: Option<&str>,
) -> Result<Value> {
    let mut distinct = Distinct::new(context, collation)?;
    match values {
        Value::Range { .. } => Ok(values),
        Value::Lazy(_) => distinct.0.occurrences(values, Occurrence::First),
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
        values.visit_atoms(|value| self.0.add(value).map(drop))
    }

    fn finish(&mut self) -> Result<Value> {
        Ok(std::mem::take(&mut self.0.distinct).into())
    }
}

pub fn duplicate_values(
    context: &Context,
    values: Value,
    collation: Option<&str>,
) -> Result<Value> {
    Tally::new(context, collation)?.occurrences(values, Occurrence::Second)
}

pub fn all_different(context: &Context, values: Value, collation: Option<&str>) -> Result<bool> {
    let mut tally = Tally::new(context, collation)?;
    if matches!(values, Value::Range { .. }) {
        return Ok(true);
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
    if !input.is_lazy() {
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
    is_repeated: Vec<bool>,
    /// Places in `distinct`, each with half of its item's hash, so that growing reads no item.
    index: HashTable<(u32, u32)>,
    charge: Charge,
}

impl Tally {
    fn new(context: &Context, collation: Option<&str>) -> Result<Tally> {
        Ok(Tally {
            comparer: Comparer::new(context, collation)?,
            hasher: RandomState::default(),
            distinct: Vec::new(),
            is_repeated: Vec::new(),
            index: HashTable::new(),
            charge: Charge::default(),
        })
    }

    #[inline]
    fn add(&mut self, value: &Atomic) -> Result<Occurrence> {
        let spread = |half: u32| u64::from(half) << 32 | u64::from(half);
        let half = self.comparer.hash(value, &self.hasher)? as u32;
        let mut failure = None;
        let is_equal = |&(place, stored): &(u32, u32)| {
            let verdict = || self.comparer.equal(&self.distinct[place as usize], value);
            stored == half && verdict().map_err(|error| failure = Some(error)).unwrap_or(true)
        };
        match self.index.entry(spread(half), is_equal, |entry| spread(entry.1)) {
            Entry::Occupied(entry) => {
                failure.map_or(Ok(()), Err)?;
                let was_repeated =
                    std::mem::replace(&mut self.is_repeated[entry.get().0 as usize], true);
                Ok(if was_repeated { Occurrence::Later } else { Occurrence::Second })
            }
            Entry::Vacant(entry) => {
                let Ok(place) = u32::try_from(self.distinct.len()) else {
                    bail!(XPDY0130, "there are more than {} distinct values", u32::MAX);
                };
                entry.insert((place, half));
                self.distinct.push(value.clone());
                self.is_repeated.push(false);
                self.charge.grow_to(self.distinct.capacity() * (size_of::<Atomic>() + 16))?;
                Ok(Occurrence::First)
            }
        }
    }

    fn occurrences(mut self, values: Value, wanted: Occurrence) -> Result<Value> {
        let lazily = values.is_lazy();
        let mut values = values.atoms();
        stream::items(lazily, move || {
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
