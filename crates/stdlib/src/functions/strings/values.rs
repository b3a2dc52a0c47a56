//! Joining, cutting, measuring and rewriting strings.

use std::borrow::Cow;
use std::ops::Range;

use xpath4_xdm::atomic::{ArithmeticOp, RoundingMode, Timezone, arithmetic, round};
use xpath4_xdm::budget;
use xpath4_xdm::text::TextBuilder;
use xpath4_xdm::{Atomic, AtomicType, Item, Result, Str, Value, bail};

use super::text::{self, spend_on};
use crate::reducer::Reducer;
use crate::{Context, Options};

pub fn concat(_: &Context, arguments: &mut [Value]) -> Result<Str> {
    let mut joined = Str::EMPTY;
    for argument in arguments {
        match argument.take() {
            Value::Item(Item::Atomic(atomic)) => append(&mut joined, atomic)?,
            several => several.atoms().try_for_each(|atomic| append(&mut joined, atomic?))?,
        }
    }
    Ok(joined)
}

/// Appends `piece`. The first piece is moved and not copied, so that a string that nothing else
/// holds grows in place.
#[inline]
fn append(joined: &mut Str, piece: Atomic) -> Result<()> {
    let piece = if let Atomic::String(text) = piece { text } else { piece.to_str()? };
    if joined.is_empty() {
        *joined = piece.with_kind(AtomicType::String);
    } else if !piece.is_empty() {
        spend_on(&piece)?;
        joined.push_str(&piece)?;
    }
    Ok(())
}

pub fn string_join(_: &Context, mut values: Value, separator: &Str) -> Result<Value> {
    if let Some(only) = values.as_atomic() {
        return Ok(only.to_str()?.into());
    }
    let mut joiner = Joiner::new(separator);
    joiner.add(&mut values)?;
    joiner.finish()
}

/// `fn:string-join` as a [`Reducer`], which takes its input a part at a time.
pub(crate) struct Joiner {
    /// The text so far, for as long as it fits within a `Str` without an allocation.
    short: Str,
    /// All the text, once it has outgrown `short`.
    long: TextBuilder,
    separator: Str,
    is_first: bool,
}

impl Joiner {
    pub fn new(separator: &Str) -> Joiner {
        let (short, long) = Default::default();
        Joiner { short, long, separator: separator.clone(), is_first: true }
    }

    #[inline(always)]
    fn push(&mut self, piece: &Str) -> Result<()> {
        let is_first = std::mem::take(&mut self.is_first);
        let mut append = |text: &Str| match text.as_bytes() {
            [] => Ok(()),
            _ if self.long.is_empty() && self.short.push_words(text.words()) => Ok(()),
            _ if self.long.is_empty() => {
                self.long.push(&self.short).and_then(|()| self.long.push(text))
            }
            &[byte] => self.long.push_char(byte.into()),
            _ => self.long.push(text),
        };
        if !is_first {
            append(&self.separator)?;
        }
        append(piece)
    }
}

impl Reducer for Joiner {
    fn add(&mut self, values: &mut Value) -> Result<()> {
        if let Some(Atomic::String(text)) = values.as_atomic() {
            return self.push(text);
        }
        values.visit_atoms(|atomic| match atomic {
            Atomic::String(text) => self.push(text),
            Atomic::Integer(number, _) => self.push(&Str::from(*number)),
            _ => self.push(&atomic.to_str()?),
        })
    }

    fn finish(&mut self) -> Result<Value> {
        Ok(match self.short.words().filter(|_| self.long.is_empty()) {
            Some(words) => Str::from(words).into(),
            None => std::mem::take(&mut self.long).finish().into(),
        })
    }
}

/// The text of an optional item. A string is borrowed, which saves updating its reference count.
#[inline]
fn string_of(value: Option<&Atomic>) -> Result<Cow<'_, Str>> {
    Ok(match value {
        Some(Atomic::String(text)) => Cow::Borrowed(text),
        other => Cow::Owned(other.map_or(Ok(Str::EMPTY), Atomic::to_str)?),
    })
}

pub fn pad_string(
    _: &Context,
    value: Option<&Atomic>,
    length: i64,
    options: Options,
) -> Result<Str> {
    let padding = options.string("padding").unwrap_or_default();
    if padding.is_empty() {
        bail!(FORG0001, "expected some padding, found a zero-length string");
    }
    let value = value.map_or(Ok(Str::EMPTY), Atomic::to_str)?;
    let missing = usize::try_from(length).unwrap_or(0).saturating_sub(value.char_count());
    if missing == 0 {
        return Ok(value);
    }
    let before = match options.string("side").as_deref() {
        Some("start") => missing,
        Some("both") => missing / 2,
        _ => 0,
    };
    let (repetitions, rest) = (missing / padding.char_count(), missing % padding.char_count());
    // The last repetition is cut short, and no character has more than four bytes.
    let rest_bytes = padding.len().min(4 * rest);
    let bytes = repetitions.saturating_mul(padding.len()).saturating_add(value.len() + rest_bytes);
    budget::reserve(bytes)?;
    let mut padded = String::with_capacity(bytes);
    text::push_padding(&mut padded, &padding, before)?;
    padded.push_str(&value);
    text::push_padding(&mut padded, &padding, missing - before)?;
    Ok(padded.into())
}

#[inline(always)]
pub fn substring(_: &Context, value: &Str, start: &Atomic, length: Option<&Atomic>) -> Result<Str> {
    let index = |position: i64| usize::try_from(position.max(1) - 1).unwrap_or(usize::MAX);
    let positions = match (start.as_i64(), length.map(Atomic::as_i64)) {
        (Some(start), None) => index(start)..usize::MAX,
        (Some(start), Some(Some(length))) => index(start)..index(start.saturating_add(length)),
        _ => rounded_positions(start, length)?,
    };
    Ok(value.substring(positions))
}

/// The zero-based positions that a start and a length of any numeric type select.
fn rounded_positions(start: &Atomic, length: Option<&Atomic>) -> Result<Range<usize>> {
    let rounded = |number| round(number, 0, RoundingMode::HalfToCeiling);
    let start = rounded(start)?;
    let end = match length {
        Some(length) => arithmetic(ArithmeticOp::Add, &start, &rounded(length)?, Timezone::UTC)?,
        None => Atomic::Double(f64::INFINITY),
    };
    if start.is_nan() {
        return Ok(0..0);
    }
    // The cast clamps a position to the range of `usize`, and turns NaN into 0.
    let index =
        |position: Atomic| position.to_f64().map_or(0, |position| (position - 1.0) as usize);
    Ok(index(start)..index(end))
}

#[inline(always)]
pub fn string_length(_: &Context, value: Option<&Atomic>) -> Result<usize> {
    match value {
        Some(Atomic::String(text)) => Ok(text.char_count()),
        _ => Ok(string_of(value)?.char_count()),
    }
}

pub fn normalize_space(_: &Context, value: Option<&Atomic>) -> Result<Str> {
    let value = string_of(value)?;
    spend_on(&value)?;
    text::normalize_space(&value)
}

pub fn translate(_: &Context, value: &Str, replace: &str, with: &str) -> Result<Str> {
    text::translate(value, replace, with)
}
