//! Comparing items and sequences.

use std::cmp::Ordering;
use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use xpath4_xdm::atomic::{self, Timezone, are_comparable};
use xpath4_xdm::{Atomic, Function, Item, Result, Value, budget};

use super::deep_equal::DeepEqual;
use crate::catalog::{BuiltIn, is_reference_to};
use crate::collation::Collation;
use crate::{Context, Options};

/// Compares atomic items as `fn:compare` does. The specification calls two items that it finds
/// equal "contextually equal", since that depends on the collation and the implicit timezone.
pub(crate) struct Comparer {
    pub collation: Collation,
    pub timezone: Timezone,
}

impl Comparer {
    #[inline]
    pub fn new(context: &Context, collation: Option<&str>) -> Result<Comparer> {
        Ok(Comparer {
            collation: context.collation(collation)?,
            timezone: context.implicit_timezone(),
        })
    }

    #[inline]
    pub fn compare(&self, a: &Atomic, b: &Atomic) -> Result<Ordering> {
        if let (Atomic::String(a), Atomic::String(b)) = (a, b) {
            return self.collation.compare(a, b);
        }
        // Only NaN has no order. Here it equals itself, and is less than any other number.
        Ok(atomic::compare(a, b, self.timezone)?.unwrap_or_else(|| b.is_nan().cmp(&a.is_nan())))
    }

    #[inline(always)]
    pub fn equal(&self, a: &Atomic, b: &Atomic) -> Result<bool> {
        Ok(match (a, b) {
            (Atomic::String(a), Atomic::String(b)) if self.collation.is_codepoint() => a == b,
            (Atomic::String(a), Atomic::String(b)) => self.collation.equals(a, b)?,
            (Atomic::DateTime(left), Atomic::DateTime(right)) => {
                are_comparable(a, b) && left.instant(self.timezone) == right.instant(self.timezone)
            }
            _ => a.same_key(b),
        })
    }

    /// Gives a hash that is the same for items that are [`Comparer::equal`].
    #[inline(always)]
    pub fn hash(&self, value: &Atomic, hasher: &RandomState) -> Result<u64> {
        Ok(match value {
            Atomic::String(text) if self.collation.is_codepoint() => hasher.hash_one(text),
            Atomic::String(text) => hasher.hash_one(&*self.collation.key(text)?),
            Atomic::DateTime(moment) => hasher.hash_one(moment.instant(self.timezone)),
            _ => value.key_hash(),
        })
    }
}

pub fn atomic_equal(_: &Context, a: &Atomic, b: &Atomic) -> Result<bool> {
    Ok(a.same_key(b))
}

pub fn compare(
    context: &Context,
    a: Option<&Atomic>,
    b: Option<&Atomic>,
    collation: Option<&str>,
) -> Result<Option<i64>> {
    let comparer = Comparer::new(context, collation)?;
    a.zip(b).map(|(a, b)| Ok(comparer.compare(a, b)? as i64)).transpose()
}

pub fn deep_equal(context: &Context, a: Value, b: Value, options: Options) -> Result<bool> {
    DeepEqual::with_options(context, &options)?.evaluate(a, b)
}

pub fn starts_with_subsequence(
    context: &Context,
    input: Value,
    part: Value,
    compare: Option<Function>,
) -> Result<bool> {
    Ok(Matching::new(context, compare)?.starts_with(input, part)? == Some(true))
}

pub fn contains_subsequence(
    context: &Context,
    mut input: Value,
    part: Value,
    compare: Option<Function>,
) -> Result<bool> {
    let matching = Matching::new(context, compare)?;
    // Stored sequences are compared where they lie, without a new value for each start.
    if let (Matching::Deep(rules), Some(items), Some(part @ [_, ..])) =
        (&matching, input.as_slice(), part.as_slice())
    {
        for window in items.windows(part.len()) {
            let mut verdicts = window
                .iter()
                .zip(part)
                .map(|(a, b)| budget::tick().and_then(|()| rules.items(a, b)));
            if verdicts.find(|verdict| !matches!(verdict, Ok(true))).unwrap_or(Ok(true))? {
                return Ok(true);
            }
        }
        return Ok(false);
    }
    loop {
        match matching.starts_with(input.clone(), part.clone())? {
            Some(false) => input = input.skip(1)?,
            outcome => return Ok(outcome.is_some()),
        }
    }
}

pub fn ends_with_subsequence(
    context: &Context,
    input: Value,
    part: Value,
    compare: Option<Function>,
) -> Result<bool> {
    if part.is_empty()? {
        return Ok(true);
    }
    let end = match (input.known_len(), part.known_len()) {
        (Some(len), Some(part_len)) => input.skip(len.saturating_sub(part_len))?,
        _ => end_as_long_as(input, &part)?,
    };
    Ok(Matching::new(context, compare)?.starts_with(end, part)? == Some(true))
}

/// Gives as many of the last items of `input` as `part` has, or none if `input` is shorter. One
/// reader runs that far ahead of the other, so only the items between them stay in memory.
fn end_as_long_as(input: Value, part: &Value) -> Result<Value> {
    let mut scout = input.iter();
    for item in part.iter() {
        item?;
        if scout.try_next()?.is_none() {
            return Ok(Value::Empty);
        }
    }
    scout.try_fold(input, |end, item| item.and_then(|_| end.skip(1)))
}

/// How the subsequence functions compare items.
enum Matching {
    Deep(DeepEqual),
    By(Function),
}

impl Matching {
    fn new(context: &Context, compare: Option<Function>) -> Result<Matching> {
        Ok(match compare {
            Some(compare) if !is_reference_to(&compare, BuiltIn::DeepEqual, 2) => {
                Matching::By(compare)
            }
            _ => Matching::Deep(DeepEqual::new(context, None)?),
        })
    }

    fn matches(&self, a: Item, b: Item) -> Result<bool> {
        match self {
            Matching::Deep(rules) => rules.items(&a, &b),
            Matching::By(function) => function.test([a.into(), b.into()]),
        }
    }

    /// Whether `input` starts with `part`. The answer is `None` if `input` ends too soon, which
    /// tells a search that no later start can match either.
    fn starts_with(&self, input: Value, part: Value) -> Result<Option<bool>> {
        // The lengths decide only if there is no callback, because an error of a callback must not
        // depend on whether they are known.
        let lengths = input.known_len().zip(part.known_len());
        if matches!(self, Matching::Deep(_)) && lengths.is_some_and(|(len, needed)| len < needed) {
            return Ok(None);
        }
        let mut items = input.into_iter();
        for wanted in part {
            // The part may end in an error, which is raised even if the input has no item left.
            let wanted = wanted?;
            let Some(item) = items.try_next()? else { return Ok(None) };
            if !self.matches(item, wanted)? {
                return Ok(Some(false));
            }
        }
        Ok(Some(true))
    }
}
