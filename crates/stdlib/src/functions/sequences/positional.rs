//! Taking sequences apart by position.

use std::collections::VecDeque;
use std::ops::Range;

use xpath4_xdm::atomic::{ArithmeticOp, RoundingMode, Timezone, arithmetic, round};
use xpath4_xdm::budget::Charge;
use xpath4_xdm::{Atomic, Item, Result, Value};

use super::stream;
use crate::Context;
use crate::operators::select::as_position;

/// How many items lie before `position`.
fn count_before(position: impl Into<i128>) -> usize {
    usize::try_from(position.into().max(1) - 1).unwrap_or(usize::MAX)
}

/// The index of the item at an integer position, if there can be one.
fn index_at(position: &Atomic) -> Option<usize> {
    usize::try_from(position.as_i64()?).ok()?.checked_sub(1)
}

pub fn subsequence(
    _: &Context,
    input: Value,
    start: &Atomic,
    length: Option<&Atomic>,
) -> Result<Value> {
    let rounded = |number: &Atomic| round(number, 0, RoundingMode::HalfToCeiling);
    let (first, end) = match (start.as_i64(), length.map(Atomic::as_i64)) {
        (Some(start), None) => (start.into(), i128::MAX),
        (Some(start), Some(Some(length))) => (start.into(), i128::from(start) + i128::from(length)),
        _ => {
            let start = rounded(start)?;
            let add =
                |length| arithmetic(ArithmeticOp::Add, &start, &rounded(length)?, Timezone::UTC);
            let end = length.map_or(Ok(f64::INFINITY.into()), add)?;
            if start.is_nan() || end.is_nan() {
                return Ok(Value::Empty);
            }
            (as_position(&start), as_position(&end))
        }
    };
    input.slice(count_before(first)..count_before(end))
}

pub fn insert_before(_: &Context, input: Value, position: i64, insert: Value) -> Result<Value> {
    let mut before = count_before(position);
    if before == 0 {
        return insert.concat(input);
    } else if !input.is_lazy() {
        return input.splice(before..before, insert);
    }
    let (mut items, mut insert) = (input.into_iter(), Some(insert));
    stream::concatenation(true, move || {
        if before == 0 && insert.is_some() {
            return Ok(insert.take());
        }
        before = before.saturating_sub(1);
        Ok(items.try_next()?.map(Value::Item).or_else(|| insert.take()))
    })
}

pub fn remove(_: &Context, input: Value, positions: Value) -> Result<Value> {
    if let (Some(index), Some(_)) = (positions.as_atomic().and_then(index_at), input.known_len()) {
        return input.splice(index..index + 1, Value::Empty);
    }
    let mut indexes = Vec::new();
    for position in positions.to_vec()? {
        indexes.extend(position.as_atomic().and_then(index_at));
    }
    indexes.sort_unstable();
    indexes.dedup();
    // A few items are cut out one by one, from the last so that the other indexes stay valid.
    if input.known_len().is_some_and(|len| indexes.len() <= len / 64) {
        let remove = |rest: Value, &index: &usize| rest.splice(index..index + 1, Value::Empty);
        return indexes.iter().rev().try_fold(input, remove);
    }
    // Leading items are skipped. Unlike a filter, that does not wrap a lazy sequence, so a
    // recursion can do it any number of times.
    if indexes.last().is_none_or(|&last| last + 1 == indexes.len()) {
        return input.skip(indexes.len());
    }
    let lazily = input.is_lazy();
    let mut removed = indexes.into_iter().peekable();
    let kept = input.into_iter().enumerate().filter_map(move |(index, item)| {
        (removed.next_if_eq(&index).is_none() || item.is_err()).then_some(item)
    });
    Value::stream(lazily, kept)
}

pub fn items_at(_: &Context, input: Value, at: Value) -> Result<Value> {
    match at {
        Value::Item(Item::Atomic(position)) => {
            let Some(index) = index_at(&position) else { return Ok(Value::Empty) };
            input.into_item_at(index)
        }
        Value::Range { first, len } => {
            input.slice(count_before(first)..count_before(i128::from(first) + len as i128))
        }
        _ if input.known_len().is_none() => lazy_items_at(input, at),
        _ => {
            let lazily = at.is_lazy();
            let items = at.atoms().filter_map(move |position| {
                let item = |position| index_at(&position).map_or(Ok(None), |at| input.get(at));
                position.and_then(item).transpose()
            });
            Value::stream(lazily, items)
        }
    }
}

/// Reads `input` only as far as the positions need. The items read so far are kept for later
/// positions, unless the positions are known to ascend.
fn lazy_items_at(input: Value, at: Value) -> Result<Value> {
    let position = |item: &Item| item.as_atomic().and_then(Atomic::saturating_i64);
    let only_ascends = matches!(&at, Value::Items(at) if at.is_sorted_by_key(position));
    let (mut items, mut positions) = (input.into_iter(), at.atoms());
    let (mut kept, mut forgotten, mut charge) = (Vec::new(), 0, Charge::default());
    stream::concatenation(true, move || {
        let Some(position) = positions.next().transpose()? else { return Ok(None) };
        let Some(index) = index_at(&position) else { return Ok(Some(Value::Empty)) };
        while forgotten + kept.len() <= index {
            let Some(item) = items.try_next()? else { break };
            if only_ascends {
                forgotten += kept.len();
                kept.clear();
            }
            kept.push(item);
            charge.set(kept.capacity() * size_of::<Item>());
        }
        Ok(Some(kept.get(index - forgotten).cloned().into()))
    })
}

pub fn trunk(_: &Context, input: Value) -> Result<Value> {
    without_last(input, 1)
}

/// Drops the last `count` items. A lazy input is read that many items ahead.
fn without_last(input: Value, count: usize) -> Result<Value> {
    match input.known_len() {
        Some(len) => return input.slice(0..len.saturating_sub(count)),
        None if count == 0 => return Ok(input),
        None => {}
    }
    let (mut items, mut ahead, mut charge) =
        (input.into_iter(), VecDeque::new(), Charge::default());
    stream::items(true, move || {
        while ahead.len() <= count {
            let Some(item) = items.try_next()? else { return Ok(None) };
            ahead.push_back(item);
            charge.set(ahead.capacity() * size_of::<Item>());
        }
        Ok(ahead.pop_front())
    })
}

pub fn slice(
    _: &Context,
    mut input: Value,
    start: Option<i64>,
    end: Option<i64>,
    step: Option<i64>,
) -> Result<Value> {
    let bounds = Slice::new(start, end, step);
    // A lazy input may be endless, so it is read no further than the bounds need. One of known
    // length is sliced like a stored one, unless a step would make that store each item of the
    // result.
    if input.known_len().is_none() || input.is_lazy() && bounds.step > 1 {
        let Slice { start, end, step } = bounds;
        let (skipped, unwanted_at_end) = (count_before(start), count_before(-end));
        // The slice runs forwards, and both bounds count from the first item.
        if start >= 0 && step >= 0 && end > 0 && (end >= start || step > 0) {
            return every_nth(input.slice(skipped..count_before(end + 1))?, step);
        }
        // The slice runs forwards, to an end that counts from the last item.
        if start >= 0 && step > 0 && end <= 0 {
            return every_nth(without_last(input.skip(skipped)?, unwanted_at_end)?, step);
        }
        // The direction depends on the length of the input.
        if start >= 0 && step == 0 && end <= 0 {
            return Ok(stream::deferred(move || towards_end(input, bounds)));
        }
        // The slice runs backwards, so only the items between its bounds are stored.
        if start > end && end > 0 && step <= 0 {
            let (skipped, start) = (count_before(end), start - end + 1);
            let span = input.slice(skipped..skipped.saturating_add(count_before(start + 1)))?;
            return slice_stored(span.force()?, Slice { start, end: 1, step });
        }
        if start > 0 && end >= 0 {
            input = input.slice(0..count_before(start.max(end) + 1))?;
        }
        input = input.force()?;
    }
    slice_stored(input, bounds)
}

fn slice_stored(input: Value, bounds: Slice) -> Result<Value> {
    let indexes = bounds.indexes(input.known_len().unwrap_or(0));
    match indexes.as_range() {
        Some(range) => input.slice(range),
        None if let Some(items) = input.as_slice() => {
            Value::copy_of(indexes.iter().map(|index| &items[index]))
        }
        None => Value::collect(indexes.iter().filter_map(|index| input.get(index).transpose())),
    }
}

/// A slice without a step, from a start to an end that counts from the last item. If the start
/// lies beyond that end, the slice runs backwards, so the items just before the start are kept.
fn towards_end(input: Value, bounds: Slice) -> Result<Value> {
    let (skipped, unwanted_at_end) = (count_before(bounds.start), count_before(-bounds.end));
    let (mut items, mut charge) = (input.into_iter(), Charge::default());
    let (mut recent, mut count) = (VecDeque::new(), 0);
    while count <= skipped.saturating_add(unwanted_at_end) {
        let Some(item) = items.try_next()? else {
            let first_recent = count - recent.len();
            let item = |index: usize| recent.get(index.checked_sub(first_recent)?).cloned();
            return Value::collect(bounds.indexes(count).iter().filter_map(item).map(Ok));
        };
        if recent.len() > unwanted_at_end {
            recent.pop_front();
        }
        recent.push_back(item);
        charge.set(recent.capacity() * size_of::<Item>());
        count += 1;
    }
    without_last(Value::from_iter(recent).concat(items.rest()?)?, unwanted_at_end)
}

fn every_nth(input: Value, step: i128) -> Result<Value> {
    if step <= 1 {
        return Ok(input);
    }
    let (mut rest, mut gap) = (input, 0);
    stream::items(true, move || {
        let mut items = rest.take().skip(gap)?.into_iter();
        let item = items.try_next()?;
        (rest, gap) = (items.rest()?, count_before(step));
        Ok(item)
    })
}

/// The arguments of `fn:slice` and `array:slice`. Zero stands for an absent one. The fields are
/// wide, so that no arithmetic on them overflows.
#[derive(Clone, Copy)]
pub struct Slice {
    start: i128,
    end: i128,
    step: i128,
}

/// Evenly spaced indexes.
pub struct Indexes {
    first: i128,
    count: usize,
    step: i128,
}

impl Slice {
    pub fn new(start: Option<i64>, end: Option<i64>, step: Option<i64>) -> Slice {
        let [start, end, step] = [start, end, step].map(|given| given.unwrap_or(0).into());
        Slice { start, end, step }
    }

    /// Gives the indexes that the slice selects among `len` items.
    pub fn indexes(self, len: usize) -> Indexes {
        let last = len as i128;
        let resolve = |position: i128, default: i128| match position {
            0 => default,
            ..0 => last + position + 1,
            _ => position,
        };
        let (from, to) = if self.step < 0 { (last, 1) } else { (1, last) };
        let (start, end) = (resolve(self.start, from), resolve(self.end, to));
        let step = match self.step {
            0 if end >= start => 1,
            0 => -1,
            given => given,
        };
        // The rules define a backward slice as a forward one of the reversed input.
        if step < 0 {
            let mirrored = Slice { start: -start, end: -end, step: -step }.indexes(len);
            return Indexes { first: last - 1 - mirrored.first, step, ..mirrored };
        }
        // The steps count from the start even if that lies before the first item.
        let first = if start < 1 { (start - 1).rem_euclid(step) } else { start - 1 };
        let count = (end.min(last) - first + step - 1).max(0) / step;
        Indexes { first, count: count as usize, step }
    }
}

impl Indexes {
    /// Gives the indexes as a range, if they ascend without gaps.
    pub fn as_range(&self) -> Option<Range<usize>> {
        match (self.count, self.step) {
            (0, _) => Some(0..0),
            (count, 1) => Some(self.first as usize..self.first as usize + count),
            _ => None,
        }
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = usize> {
        (0..self.count).map(|nth| (self.first + nth as i128 * self.step) as usize)
    }
}
