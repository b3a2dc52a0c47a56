//! The functions that round, divide and read numbers, and draw random ones.
//!
//! They know nothing of pictures or languages, which belong to `formatting`. The arithmetic itself
//! is in `xpath4_xdm::atomic`.

mod random;

pub use random::random_number_generator;
use xpath4_xdm::atomic::{
    self, Exact, RoundingMode, integer_literal, negate, parse_double, round_decimal, round_double,
};
use xpath4_xdm::name::is_whitespace;
use xpath4_xdm::{Atomic, AtomicType, Item, Map, Result, Value, bail, error, text};

use crate::Context;
use crate::catalog::{record, records};

#[inline(always)]
pub fn abs(_: &Context, value: Option<&Atomic>) -> Result<Value> {
    Ok(match value {
        Some(&Atomic::Integer(value, AtomicType::Integer)) if value != i64::MIN => {
            value.abs().into()
        }
        Some(&Atomic::Double(value)) => value.abs().into(),
        Some(value) if value.is_sign_negative() => negate(value)?.into(),
        value => value.cloned().into(),
    })
}

pub fn ceiling(_: &Context, value: Option<&Atomic>) -> Result<Value> {
    rounded(value, None, RoundingMode::Ceiling)
}

pub fn floor(_: &Context, value: Option<&Atomic>) -> Result<Value> {
    rounded(value, None, RoundingMode::Floor)
}

#[inline(always)]
pub fn round(
    _: &Context,
    value: Option<&Atomic>,
    precision: Option<i64>,
    mode: Option<&str>,
) -> Result<Value> {
    let mode = match mode {
        None | Some("half-to-ceiling") => RoundingMode::HalfToCeiling,
        Some("floor") => RoundingMode::Floor,
        Some("ceiling") => RoundingMode::Ceiling,
        Some("toward-zero") => RoundingMode::TowardZero,
        Some("away-from-zero") => RoundingMode::AwayFromZero,
        Some("half-to-floor") => RoundingMode::HalfToFloor,
        Some("half-toward-zero") => RoundingMode::HalfTowardZero,
        Some("half-away-from-zero") => RoundingMode::HalfAwayFromZero,
        Some("half-to-even") => RoundingMode::HalfToEven,
        Some(other) => bail!(XPTY0004, "there is no rounding mode {other:?}"),
    };
    rounded(value, precision, mode)
}

pub fn round_half_to_even(
    _: &Context,
    value: Option<&Atomic>,
    precision: Option<i64>,
) -> Result<Value> {
    rounded(value, precision, RoundingMode::HalfToEven)
}

pub fn divide_decimals(
    _: &Context,
    value: &Atomic,
    divisor: &Atomic,
    precision: Option<i64>,
) -> Result<Map> {
    /// A higher precision is lowered to this.
    const MAX_PRECISION: i64 = 1_000_000;
    let exact = |number| Exact::of(number).ok_or_else(|| error!(XPTY0004, "expected a decimal"));
    let (value, divisor) = (exact(value)?, exact(divisor)?);
    let precision = precision.unwrap_or(0).min(MAX_PRECISION);
    let quotient = value.clone().divide(divisor.clone(), precision, RoundingMode::TowardZero)?;
    let remainder = value.plus(quotient.clone().times(divisor)?.negated())?;
    let (quotient, remainder) = (Atomic::try_from(quotient)?, Atomic::try_from(remainder)?);
    let fields = [("quotient", quotient.into()), ("remainder", remainder.into())];
    Ok(record(&records::DIVISION_RECORD, fields))
}

pub fn is_nan(_: &Context, value: &Atomic) -> Result<bool> {
    Ok(value.is_nan())
}

pub fn number(_: &Context, value: Option<&Atomic>) -> Result<f64> {
    let number = value.and_then(|value| match value {
        Atomic::String(text) if text.kind() != AtomicType::AnyUri => parse_double(text),
        Atomic::Boolean(value) => Some(u8::from(*value).into()),
        _ => value.to_f64(),
    });
    Ok(number.unwrap_or(f64::NAN))
}

pub fn parse_integer(
    _: &Context,
    value: Option<&str>,
    radix: Option<i64>,
) -> Result<Option<Atomic>> {
    let Some(value) = value else { return Ok(None) };
    let radix = match radix.unwrap_or(10) {
        radix @ 2..=36 => radix as u32,
        other => bail!(FORG0011, "expected a radix from 2 to 36, found {other}"),
    };
    let text =
        text::rewrite(value, |piece| piece.replace(|c| c == '_' || is_whitespace(c), "").into())?;
    let digits = text.strip_prefix(['+', '-']).unwrap_or(&text);
    if digits.is_empty() || !text::all(digits, |c| c.is_digit(radix))? {
        bail!(FORG0012, "expected an integer in radix {radix}, found {:?}", text::excerpt(value));
    }
    let magnitude = integer_literal(digits, radix).map_err(|error| error.recode("FOCA0003"))?;
    Ok(Some(if text.starts_with('-') { negate(&magnitude)? } else { magnitude }))
}

/// Rounds a number of any type. The common types have arms of their own that build the value
/// directly, since each copy on the general way costs as much as the rounding.
#[inline(always)]
fn rounded(value: Option<&Atomic>, precision: Option<i64>, mode: RoundingMode) -> Result<Value> {
    let (Some(value), precision) = (value, precision.unwrap_or(0)) else { return Ok(Value::Empty) };
    match *value {
        Atomic::Integer(whole, _) if precision >= 0 => Ok(whole.into()),
        Atomic::Double(double) if let Some(rounded) = round_double(double, precision, mode) => {
            Ok(rounded.into())
        }
        Atomic::Decimal(decimal) if let Some(rounded) = round_decimal(decimal, precision, mode) => {
            Ok(Value::Item(Item::Atomic(Atomic::Decimal(rounded))))
        }
        _ => atomic::round(value, precision, mode).map(Value::from),
    }
}
