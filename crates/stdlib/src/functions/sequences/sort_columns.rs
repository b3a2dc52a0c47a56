//! The keys of a sort, a column at a time, in the forms that compare most quickly.

use std::borrow::Cow;
use std::cmp::Ordering;

use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::{Atomic, Result, Value};

use super::sort::SortKey;

/// A limit cannot stop the standard library's sort, so it gets no key of more bytes than this.
const LONGEST_QUICK_KEY: usize = 256;
/// A key of more items than this is compared item by item.
const MOST_PARTS: usize = 16;

/// Splits keys that all have the same few atomic items into one column for each place. Those sort
/// in the same order as the whole keys, and each can have words.
pub(super) fn parts_of(keys: &[Value], charge: &mut Charge) -> Result<Option<Vec<Vec<Value>>>> {
    let count = keys.first().and_then(Value::known_len).unwrap_or(0);
    let is_alike = |key: &Value| {
        key.as_slice().is_some_and(|items| {
            items.len() == count && items.iter().all(|item| item.as_atomic().is_some())
        })
    };
    budget::spend(keys.len() / 4)?;
    if !(2..=MOST_PARTS).contains(&count) || !keys.iter().all(is_alike) {
        return Ok(None);
    }
    charge.grow_by(2 * count * size_of_val(keys))?;
    let part = |place: usize| {
        let items = keys.iter().filter_map(|key| key.as_slice()?.get(place));
        budget::spend(keys.len()).map(|()| items.map(|item| item.quick_clone().into()).collect())
    };
    (0..count).map(part).collect::<Result<_>>().map(Some)
}

/// One key's value for everything that is sorted, in the form that compares most quickly.
pub(super) enum Column<'a> {
    /// The keys are all doubles, all integers and short decimals, or all dates. Each is held as its
    /// rank: a single word that is ordered as the key is.
    Numbers(Vec<u64>),
    /// The keys are all strings. Each is held as its collation key.
    Strings(Vec<Cow<'a, [u8]>>),
    /// The keys have no words, and must be compared in pairs.
    Mixed(&'a [Value]),
}

impl<'a> Column<'a> {
    pub fn new(key: &SortKey, values: &'a [Value], charge: &mut Charge) -> Result<Column<'a>> {
        if let Some(ranks) = ranks(values, integer_rank)
            .or_else(|| ranks(values, double_rank))
            .or_else(|| decimal_ranks(values))
            .or_else(|| date_ranks(key, values))
        {
            return Ok(Column::Numbers(ranks));
        }
        let collation = &key.comparer.collation;
        let are_single =
            values.iter().all(|value| matches!(value.as_atomic(), Some(Atomic::String(_))));
        let mut keys = Vec::with_capacity(values.len());
        for value in values {
            budget::tick()?;
            let bytes = match are_single {
                true => value.as_str().map(|text| collation.key(text)).transpose()?,
                false => collation.is_codepoint().then(|| joined_key(value)).flatten(),
            };
            let Some(bytes) = bytes else { return Ok(Column::Mixed(values)) };
            if let Cow::Owned(owned) = &bytes {
                charge.grow_by(owned.capacity())?;
            }
            keys.push(bytes);
        }
        Ok(Column::Strings(keys))
    }

    /// Whether comparing this key may fail or take long, which rules out the standard library's
    /// sort.
    pub fn is_slow(&self, index: u32) -> bool {
        match self {
            Column::Numbers(_) => false,
            Column::Strings(keys) => keys[index as usize].len() > LONGEST_QUICK_KEY,
            Column::Mixed(_) => true,
        }
    }

    /// Gives word `number` of a key. Two keys are ordered as the first words in which they differ.
    ///
    /// A word of a string holds the next seven bytes, and then the count of bytes left, at most
    /// eight. The count puts a string before a longer one that starts with it.
    #[inline]
    pub fn word(&self, index: u32, number: usize) -> u64 {
        match self {
            Column::Numbers(ranks) => ranks[index as usize],
            Column::Strings(keys) => match keys[index as usize].get(7 * number..).unwrap_or(&[]) {
                rest if let Some(&bytes) = rest.first_chunk() => {
                    u64::from_be_bytes(bytes) & !0xFF | 8
                }
                rest => (1..8).rev().zip(rest).fold(rest.len() as u64, |word, (place, &byte)| {
                    word | u64::from(byte) << (8 * place)
                }),
            },
            Column::Mixed(_) => 0,
        }
    }

    /// Whether a key that has this word has another after it.
    pub fn has_word_after(&self, word: u64) -> bool {
        matches!(self, Column::Strings(_)) && word & 0xFF == 8
    }

    #[inline]
    pub fn compare(&self, key: &SortKey, a: usize, b: usize) -> Result<Ordering> {
        match self {
            Column::Numbers(ranks) => Ok(ranks[a].cmp(&ranks[b])),
            Column::Strings(keys) => {
                budget::spend_bytes_unchecked(keys[a].len().min(keys[b].len()));
                Ok(keys[a].cmp(&keys[b]))
            }
            Column::Mixed(values) => key.compare(&values[a], &values[b]),
        }
    }
}

/// Joins a sequence of strings into one key. A zero byte ends each, since that is less than any
/// character.
fn joined_key(strings: &Value) -> Option<Cow<'static, [u8]>> {
    let items = strings.as_slice().filter(|items| items.len() <= 256)?;
    let mut key = Vec::with_capacity(64);
    for item in items {
        // A long string is not worth copying, and leaves the column without words.
        key.extend(item.as_atomic()?.as_str().filter(|text| text.len() <= 256)?.as_bytes());
        key.push(0);
    }
    Some(Cow::Owned(key))
}

/// Flipping this bit makes signed integers sort as unsigned ones.
pub(super) const SIGN: u64 = 1 << 63;

pub(super) fn integer_rank(number: &Atomic) -> Option<u64> {
    Some(number.as_i64()? as u64 ^ SIGN)
}

/// Gives the rank of each key, if all have one. Zero is kept for an empty key, which comes first.
fn ranks(keys: &[Value], rank: impl Fn(&Atomic) -> Option<u64>) -> Option<Vec<u64>> {
    let rank = |key: &Value| match key {
        Value::Empty => Some(0),
        _ => rank(key.as_atomic()?)?.checked_add(1),
    };
    keys.iter().map(rank).collect()
}

/// Ranks integers and decimals as multiples of the finest unit among them, if those fit in a word.
fn decimal_ranks(keys: &[Value]) -> Option<Vec<u64>> {
    let digits = |number: &Atomic| match number {
        Atomic::Decimal(number) => Some((i64::try_from(number.mantissa()).ok()?, number.scale())),
        other => Some((other.as_i64()?, 0)),
    };
    let mut numbers = keys.iter().filter_map(Value::as_atomic);
    let finest = numbers.try_fold(0, |finest, number| Some(digits(number)?.1.max(finest)))?;
    ranks(keys, |number| {
        let (mantissa, scale) = digits(number)?;
        Some(mantissa.checked_mul(10_i64.checked_pow(finest - scale)?)? as u64 ^ SIGN)
    })
}

/// Ranks dates or times of one type. They count in seconds unless one has a fraction, since a word
/// of nanoseconds spans only a few centuries.
fn date_ranks(key: &SortKey, keys: &[Value]) -> Option<Vec<u64>> {
    let first = keys.iter().find_map(Value::as_atomic)?;
    key.comparer.compare(first, first).ok()?;
    let instant = |date: &Atomic| match date {
        Atomic::DateTime(moment) if date.kind() == first.kind() => {
            Some(moment.instant(key.comparer.timezone))
        }
        _ => None,
    };
    let mut instants = keys.iter().filter_map(Value::as_atomic).map_while(instant);
    let per_second =
        if instants.any(|(_, nanoseconds)| nanoseconds > 0) { 1_000_000_000 } else { 1 };
    ranks(keys, |date| {
        let (seconds, nanoseconds) = instant(date)?;
        Some(seconds.checked_mul(per_second)?.checked_add(nanoseconds.into())? as u64 ^ SIGN)
    })
}

/// Ranks a double so that NaN comes first and the two zeros are equal. The bits of a negative
/// double grow with its magnitude, so they are inverted.
pub(super) fn double_rank(number: &Atomic) -> Option<u64> {
    let &Atomic::Double(number) = number else { return None };
    Some(match number {
        _ if number.is_nan() => 0,
        ..0.0 => !number.to_bits(),
        _ => number.to_bits() | SIGN,
    })
}
