//! The keys of a sort, a column at a time, in the forms that compare most quickly.

use std::borrow::Cow;
use std::cmp::Ordering;

use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::{Atomic, Result, Value};

use super::sort::SortKey;

/// The library's sort cannot be stopped, so it gets no longer key than this, in bytes.
const LONGEST_QUICK_KEY: usize = 256;
/// A key of more items than this is compared item by item.
const MOST_PARTS: usize = 16;

/// A key that has the same few atomic items for each value is as good as that many keys.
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
    /// All doubles, all integers and short decimals, or all dates, as words in the same order.
    Numbers(Vec<u64>),
    /// All strings, as collation keys.
    Strings(Vec<Cow<'a, [u8]>>),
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

    /// Whether comparing this entry may fail or take long, so that the library must not sort it.
    pub fn is_slow(&self, index: u32) -> bool {
        match self {
            Column::Numbers(_) => false,
            Column::Strings(keys) => keys[index as usize].len() > LONGEST_QUICK_KEY,
            Column::Mixed(_) => true,
        }
    }

    /// Word `number` of a key. Where two keys first differ in a word, those are ordered as the keys.
    /// That of a string has seven bytes, and then how many are left, up to eight.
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

    /// Whether a key with this word has another.
    pub fn goes_on_after(&self, word: u64) -> bool {
        matches!(self, Column::Strings(_)) && word & 0xFF == 8
    }

    #[inline]
    pub fn compare(&self, key: &SortKey, a: usize, b: usize) -> Result<Ordering> {
        match self {
            Column::Numbers(ranks) => Ok(ranks[a].cmp(&ranks[b])),
            Column::Strings(keys) => {
                budget::note_bytes(keys[a].len().min(keys[b].len()));
                Ok(keys[a].cmp(&keys[b]))
            }
            Column::Mixed(values) => key.compare(&values[a], &values[b]),
        }
    }
}

/// Any number of strings as one key: a zero ends each, since no character is smaller.
fn joined_key(strings: &Value) -> Option<Cow<'static, [u8]>> {
    let items = strings.as_slice().filter(|items| items.len() <= 256)?;
    let mut key = Vec::with_capacity(64);
    for item in items {
        // Long strings are compared where they lie.
        key.extend(item.as_atomic()?.as_str().filter(|text| text.len() <= 256)?.as_bytes());
        key.push(0);
    }
    Some(Cow::Owned(key))
}

pub(super) const SIGN: u64 = 1 << 63;

pub(super) fn integer_rank(number: &Atomic) -> Option<u64> {
    Some(number.as_i64()? as u64 ^ SIGN)
}

/// The rank of each key, if all have one. An empty key comes first.
fn ranks(keys: &[Value], rank: impl Fn(&Atomic) -> Option<u64>) -> Option<Vec<u64>> {
    let rank = |key: &Value| match key {
        Value::Empty => Some(0),
        _ => rank(key.as_atomic()?)?.checked_add(1),
    };
    keys.iter().map(rank).collect()
}

/// The ranks of the numbers as multiples of their smallest unit, if those fit.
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

/// The ranks of dates or times of one type, in seconds or, if need be, in nanoseconds.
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

/// NaN comes first, and the zeros are equal.
pub(super) fn double_rank(number: &Atomic) -> Option<u64> {
    let &Atomic::Double(number) = number else { return None };
    Some(match number {
        _ if number.is_nan() => 0,
        ..0.0 => !number.to_bits(),
        _ => number.to_bits() | SIGN,
    })
}
