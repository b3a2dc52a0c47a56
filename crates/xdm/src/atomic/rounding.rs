//! Rounding numbers to a power of ten.

use std::cmp::Ordering;

use super::decimal::{Scaled, Short};
use super::{Atomic, Decimal, Exact};
use crate::{Result, bail};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RoundingMode {
    Floor,
    Ceiling,
    TowardZero,
    AwayFromZero,
    HalfToFloor,
    HalfToCeiling,
    HalfTowardZero,
    HalfAwayFromZero,
    HalfToEven,
}

impl RoundingMode {
    /// Whether an inexact value goes away from zero, given the parity of its truncation and how
    /// the part cut off compares with one half.
    #[inline]
    pub(super) fn rounds_away(self, is_negative: bool, is_odd: bool, to_half: Ordering) -> bool {
        let nearest_or = |at_half: bool| to_half.is_gt() || to_half.is_eq() && at_half;
        match self {
            RoundingMode::Floor => is_negative,
            RoundingMode::Ceiling => !is_negative,
            RoundingMode::TowardZero => false,
            RoundingMode::AwayFromZero => true,
            RoundingMode::HalfToFloor => nearest_or(is_negative),
            RoundingMode::HalfToCeiling => nearest_or(!is_negative),
            RoundingMode::HalfTowardZero => nearest_or(false),
            RoundingMode::HalfAwayFromZero => nearest_or(true),
            RoundingMode::HalfToEven => nearest_or(is_odd),
        }
    }
}

/// Rounds to `precision` digits after the point. The result is an `xs:integer`, `xs:decimal`,
/// `xs:float` or `xs:double`, as the number is.
pub fn round(number: &Atomic, precision: i64, mode: RoundingMode) -> Result<Atomic> {
    let quickly = match number {
        Atomic::Double(value) => round_double(*value, precision, mode).map(Atomic::Double),
        _ => Scaled::of(number).and_then(|value| value.round(precision, mode)).and_then(|value| {
            if number.is_integer() {
                Some(value.mantissa.into())
            } else {
                value.to_decimal().map(Atomic::Decimal)
            }
        }),
    };
    quickly.map_or_else(|| round_exactly(number, precision, mode), Ok)
}

/// [`round`] for a decimal. It declines one that needs more than 64 bits, and a negative precision.
#[inline(always)]
pub fn round_decimal(value: Decimal, precision: i64, mode: RoundingMode) -> Option<Decimal> {
    if precision >= value.scale().into() {
        return Some(value);
    }
    Short::of_decimal(value)?.round(precision, mode)
}

/// [`round`] for a double. It declines a negative precision, and more digits than a double has.
#[inline]
pub fn round_double(value: f64, precision: i64, mode: RoundingMode) -> Option<f64> {
    let unit = 10_i64.pow(u32::try_from(precision).ok().filter(|digits| *digits <= 15)?) as f64;
    let scaled = value.abs() * unit;
    if scaled >= (1_i64 << 51) as f64 || scaled.is_nan() {
        return (precision == 0 && scaled >= (1_i64 << 52) as f64).then_some(value);
    }
    let mut whole = scaled as i64;
    let rest = scaled - whole as f64;
    // Rounding the product can move it onto a boundary (a whole or a half), but never across one.
    // The rounding error, which a fused multiply-add gives exactly, tells on which side the exact
    // product lies.
    let is_on_boundary = precision != 0 && (rest == 0.0 || rest == 0.5);
    let lost = if is_on_boundary { value.abs().mul_add(unit, -scaled) } else { 0.0 };
    let mut to_half = rest.total_cmp(&0.5).then(lost.partial_cmp(&0.0)?);
    if rest == 0.0 && lost < 0.0 {
        (whole, to_half) = (whole - 1, Ordering::Greater);
    }
    let away =
        (rest != 0.0 || lost != 0.0) && mode.rounds_away(value < 0.0, whole & 1 == 1, to_half);
    Some(((whole + i64::from(away)) as f64 / unit).copysign(value))
}

fn round_exactly(number: &Atomic, precision: i64, mode: RoundingMode) -> Result<Atomic> {
    if !number.is_numeric() {
        bail!(XPTY0004, "expected a number to round, found an {}", number.kind());
    }
    let Some(exact) = Exact::of(number) else { return Ok(number.clone()) };
    let rounded = exact.round(precision, mode)?;
    if number.is_integer() {
        return Ok(rounded.mantissa.into());
    }
    Ok(match (number, Atomic::try_from(rounded)?.cast(number.kind())?) {
        (Atomic::Double(sign), Atomic::Double(value)) => value.copysign(*sign).into(),
        (Atomic::Float(sign), Atomic::Float(value)) => value.copysign(*sign).into(),
        (_, decimal) => decimal,
    })
}

#[test]
fn doubles_next_to_a_boundary_round_as_their_exact_values_do() {
    use RoundingMode::*;
    let modes = [Floor, Ceiling, TowardZero, AwayFromZero, HalfToFloor, HalfToCeiling, HalfToEven];
    for thousandths in (-300..300).map(|count| count * 35) {
        let near = f64::from(thousandths) / 1000.0;
        for value in [near.next_down(), near, near.next_up()] {
            for (mode, precision) in modes.into_iter().flat_map(|mode| [(mode, 2), (mode, 3)]) {
                let exact = round_exactly(&value.into(), precision, mode).unwrap().to_f64();
                let quick = round_double(value, precision, mode);
                assert_eq!(quick.map(f64::to_bits), exact.map(f64::to_bits), "{value} {mode:?}");
            }
        }
    }
}
