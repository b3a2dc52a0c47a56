//! The order of atomic items.

use std::cmp::Ordering;

use super::decimal::Scaled;
use super::{Atomic, AtomicType, Exact, Timezone, cast, number_text};
use crate::{Result, Str, bail};

/// Compares as the value comparisons do, with strings by codepoint. `None` means that an operand is
/// NaN.
#[inline]
pub fn compare(a: &Atomic, b: &Atomic, implicit_timezone: Timezone) -> Result<Option<Ordering>> {
    match (a, b) {
        (Atomic::Integer(a, _), Atomic::Integer(b, _)) => Ok(Some(a.cmp(b))),
        (Atomic::Double(a), Atomic::Double(b)) => Ok(a.partial_cmp(b)),
        (Atomic::String(a), Atomic::String(b)) => Ok(Some(a.as_str().cmp(b))),
        _ => compare_any(a, b, implicit_timezone),
    }
}

/// Whether [`compare`] accepts the pair.
pub fn are_comparable(a: &Atomic, b: &Atomic) -> bool {
    match (a, b) {
        (Atomic::DateTime(a), Atomic::DateTime(b)) => a.kind().primitive() == b.kind().primitive(),
        _ if a.is_numeric() => b.is_numeric(),
        _ => std::mem::discriminant(a) == std::mem::discriminant(b),
    }
}

/// Converts an untyped operand of a general comparison to the type that `other` calls for.
#[inline]
pub fn convert_untyped(text: &Str, other: &Atomic) -> Result<Atomic> {
    match other {
        Atomic::String(other) if other.kind() != AtomicType::AnyUri => {
            Ok(text.clone().with_kind(AtomicType::String).into())
        }
        _ if other.is_decimal() => match number_text::parse_decimal(text)? {
            Some(decimal) => Ok(decimal),
            None => cast::from_text(text, AtomicType::Double),
        },
        _ => cast::from_text(text, other.kind().primitive()),
    }
}

fn compare_any(a: &Atomic, b: &Atomic, timezone: Timezone) -> Result<Option<Ordering>> {
    Ok(Some(match (a, b) {
        _ if a.is_numeric() && b.is_numeric() => return compare_numbers(a, b),
        (Atomic::Boolean(a), Atomic::Boolean(b)) => a.cmp(b),
        (Atomic::DateTime(left), Atomic::DateTime(right)) if are_comparable(a, b) => {
            left.instant(timezone).cmp(&right.instant(timezone))
        }
        (Atomic::Duration(a), Atomic::Duration(b)) => {
            (a.months(), a.nanoseconds()).cmp(&(b.months(), b.nanoseconds()))
        }
        (Atomic::QName(a), Atomic::QName(b)) | (Atomic::Notation(a), Atomic::Notation(b)) => {
            a.cmp_expanded(b)
        }
        (Atomic::Binary(a, _), Atomic::Binary(b, _)) => a[..].cmp(&b[..]),
        _ => bail!(XPTY0004, "an {} cannot be compared with an {}", a.kind(), b.kind()),
    }))
}

fn compare_numbers(a: &Atomic, b: &Atomic) -> Result<Option<Ordering>> {
    if let Some(order) = Scaled::of(a).zip(Scaled::of(b)).and_then(|(a, b)| a.compare(b)) {
        return Ok(Some(order));
    }
    if let (Atomic::BigInteger(a, _), Atomic::BigInteger(b, _)) = (a, b) {
        return Ok(Some(a.cmp(b)));
    }
    if !(a.is_decimal() && b.is_decimal()) {
        // Rounding keeps order, so only a tie between the nearest doubles needs a closer look.
        let order = a.to_f64().partial_cmp(&b.to_f64());
        if order != Some(Ordering::Equal) || is_a_double(a) && is_a_double(b) {
            return Ok(order);
        }
    }
    let infinity = if a.is_sign_negative() { Ordering::Less } else { Ordering::Greater };
    Ok(Some(match (Exact::of(a), Exact::of(b)) {
        (Some(a), Some(b)) => a.compare(b)?,
        (None, _) => infinity,
        (_, None) => infinity.reverse(),
    }))
}

/// Whether a double is sure to hold the number exactly.
fn is_a_double(number: &Atomic) -> bool {
    match number {
        Atomic::Integer(value, _) => value.unsigned_abs() <= 1 << 53,
        _ => !number.is_decimal(),
    }
}
