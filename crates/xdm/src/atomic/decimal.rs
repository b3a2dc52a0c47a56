//! Decimal arithmetic in 128 bits.
//!
//! Each operation is exact, or *declines* by returning `None`, and [`Exact`](super::Exact) then
//! takes over. The arithmetic of `rust_decimal` is not used, since it rounds in silence.

use std::cmp::Ordering;

use rust_decimal::Decimal;

use super::big::DIVISION_DIGITS;
use super::{ArithmeticOp, Atomic, RoundingMode, number_text};

const POWERS_OF_TEN: [i128; 39] = {
    let mut powers = [1; 39];
    let mut index = 1;
    while index < powers.len() {
        powers[index] = powers[index - 1] * 10;
        index += 1;
    }
    powers
};

/// The number `mantissa / 10^scale`.
#[derive(Clone, Copy)]
pub(super) struct Scaled {
    pub mantissa: i128,
    pub scale: u32,
}

impl Scaled {
    #[inline(always)]
    pub fn of(number: &Atomic) -> Option<Scaled> {
        match number {
            Atomic::Integer(value, _) => Some(Scaled { mantissa: (*value).into(), scale: 0 }),
            Atomic::Decimal(value) => {
                Some(Scaled { mantissa: value.mantissa(), scale: value.scale() })
            }
            _ => None,
        }
    }

    #[inline]
    pub fn to_decimal(self) -> Option<Decimal> {
        Decimal::try_from_i128_with_scale(self.mantissa, self.scale).ok()
    }

    /// The result as `xs:decimal`, or as `xs:integer` for `idiv`. Declines a zero divisor.
    #[inline]
    pub fn apply(self, op: ArithmeticOp, other: Scaled) -> Option<Atomic> {
        let result = match op {
            ArithmeticOp::Divide => self.quotient(other)?,
            ArithmeticOp::Modulo | ArithmeticOp::IntegerDivide => {
                let (left, right, scale) = self.align(other)?;
                let (quotient, mantissa) = div_rem(left, right)?;
                if op == ArithmeticOp::IntegerDivide {
                    return Some(quotient.into());
                }
                Scaled { mantissa, scale }
            }
            _ => self.combine(op, other)?,
        };
        result.to_decimal().map(Atomic::Decimal)
    }

    /// Adds, subtracts or multiplies; declines to divide.
    #[inline]
    fn combine(self, op: ArithmeticOp, other: Scaled) -> Option<Scaled> {
        if op == ArithmeticOp::Multiply {
            let mantissa = multiply(self.mantissa, other.mantissa)?;
            return Some(Scaled { mantissa, scale: self.scale + other.scale });
        }
        let (left, right, scale) = self.align(other)?;
        let mantissa = match op {
            ArithmeticOp::Add => left.checked_add(right)?,
            ArithmeticOp::Subtract => left.checked_sub(right)?,
            _ => return None,
        };
        Some(Scaled { mantissa, scale })
    }

    #[inline]
    pub fn compare(self, other: Scaled) -> Option<Ordering> {
        self.align(other).map(|(left, right, _)| left.cmp(&right))
    }

    #[inline]
    pub fn round(self, precision: i64, mode: RoundingMode) -> Option<Scaled> {
        if precision >= self.scale.into() {
            return Some(self);
        }
        let dropped = u32::try_from(i64::from(self.scale).checked_sub(precision)?).ok()?;
        let kept = rounded_quotient(self.mantissa, *POWERS_OF_TEN.get(dropped as usize)?, mode)?;
        Some(match self.scale.checked_sub(dropped) {
            Some(scale) => Scaled { mantissa: kept, scale },
            None => Scaled { mantissa: shifted(kept, dropped - self.scale)?, scale: 0 },
        })
    }

    /// Drops the fraction's trailing zeros.
    pub fn normalized(mut self) -> Scaled {
        for step in [16, 8, 4, 2, 1] {
            if self.scale >= step
                && self.mantissa.trailing_zeros() >= step
                && let Some((mantissa, 0)) = div_rem(self.mantissa, POWERS_OF_TEN[step as usize])
            {
                self = Scaled { mantissa, scale: self.scale - step };
            }
        }
        self
    }

    /// The same quotient as [`Exact::quotient`](super::Exact::quotient).
    fn quotient(self, divisor: Scaled) -> Option<Scaled> {
        let dividend = self.normalized();
        let (left, right, _) = dividend.align(divisor)?;
        let (mut leading, mut scale) = (left.unsigned_abs(), DIVISION_DIGITS as u32);
        // One more digit for each zero that the quotient has after the point.
        while leading != 0 && leading.checked_mul(10)? < right.unsigned_abs() {
            (leading, scale) = (leading * 10, scale + 1);
        }
        let scale = scale.max(dividend.scale);
        let mantissa = rounded_quotient(shifted(left, scale)?, right, RoundingMode::HalfToEven)?;
        Some(Scaled { mantissa, scale }.normalized())
    }

    #[inline]
    fn align(self, other: Scaled) -> Option<(i128, i128, u32)> {
        let scale = self.scale.max(other.scale);
        let left = shifted(self.mantissa, scale - self.scale)?;
        Some((left, shifted(other.mantissa, scale - other.scale)?, scale))
    }
}

/// A [`Scaled`] in 64 bits, as most prices and measures are.
#[derive(Clone, Copy)]
pub(super) struct Short(i64, u32);

impl Short {
    #[inline(always)]
    pub fn of(number: &Atomic) -> Option<Short> {
        let Scaled { mantissa, scale } = Scaled::of(number)?;
        Some(Short(mantissa.try_into().ok()?, scale))
    }

    #[inline(always)]
    pub fn of_decimal(value: Decimal) -> Option<Short> {
        Some(Short(value.mantissa().try_into().ok()?, value.scale()))
    }

    /// Adds, subtracts or multiplies; declines to divide.
    #[inline(always)]
    pub fn combine(self, op: ArithmeticOp, other: Short) -> Option<Decimal> {
        let scale = self.1.max(other.1);
        let aligned =
            |Short(mantissa, own): Short| mantissa.checked_mul(Short::power(scale - own)?);
        let result = match op {
            ArithmeticOp::Multiply => Short(self.0.checked_mul(other.0)?, self.1 + other.1),
            ArithmeticOp::Add => Short(aligned(self)?.checked_add(aligned(other)?)?, scale),
            ArithmeticOp::Subtract => Short(aligned(self)?.checked_sub(aligned(other)?)?, scale),
            _ => return None,
        };
        result.to_decimal()
    }

    /// Rounds to `precision` digits after the point. Declines unless that is from zero to the
    /// scale.
    #[inline(always)]
    pub fn round(self, precision: i64, mode: RoundingMode) -> Option<Decimal> {
        let scale = u32::try_from(precision).ok()?;
        let (unit, magnitude) = (Short::power(self.1.checked_sub(scale)?)?, self.0.checked_abs()?);
        let (kept, rest) = (magnitude / unit, magnitude % unit);
        let away = rest != 0 && mode.rounds_away(self.0 < 0, kept & 1 == 1, (2 * rest).cmp(&unit));
        Short((kept + i64::from(away)) * self.0.signum(), scale).to_decimal()
    }

    #[inline(always)]
    fn power(exponent: u32) -> Option<i64> {
        POWERS_OF_TEN[..=18].get(exponent as usize).map(|&power| power as i64)
    }

    #[inline(always)]
    fn to_decimal(self) -> Option<Decimal> {
        let magnitude = self.0.unsigned_abs();
        if self.1 > Decimal::MAX_SCALE {
            return None;
        }
        Some(Decimal::from_parts(magnitude as u32, (magnitude >> 32) as u32, 0, self.0 < 0, self.1))
    }
}

/// The nearest double.
pub(super) fn to_f64(value: Decimal) -> f64 {
    // Both operands are exact, so the division rounds once.
    if value.mantissa().unsigned_abs() < 1 << 53 && value.scale() <= 18 {
        return value.mantissa() as i64 as f64
            / POWERS_OF_TEN[value.scale() as usize] as i64 as f64;
    }
    number_text::decimal_to_str(value).parse().expect("a decimal numeral is a double numeral")
}

#[inline]
fn shifted(value: i128, digits: u32) -> Option<i128> {
    if digits == 0 { Some(value) } else { multiply(value, *POWERS_OF_TEN.get(digits as usize)?) }
}

// 128-bit checked multiplication and division are slow, and most operands fit in 64 bits.

#[inline]
fn multiply(left: i128, right: i128) -> Option<i128> {
    match (i64::try_from(left), i64::try_from(right)) {
        (Ok(left), Ok(right)) => Some(i128::from(left) * i128::from(right)),
        _ => left.checked_mul(right),
    }
}

#[inline]
fn div_rem(left: i128, right: i128) -> Option<(i128, i128)> {
    let quotient = match (i64::try_from(left), i64::try_from(right)) {
        (Ok(left), Ok(right @ 1..)) => (left / right).into(),
        _ => left.checked_div(right)?,
    };
    Some((quotient, left - quotient * right))
}

#[inline]
fn rounded_quotient(dividend: i128, divisor: i128, mode: RoundingMode) -> Option<i128> {
    let (quotient, remainder) = div_rem(dividend, divisor)?;
    let is_negative = (dividend < 0) != (divisor < 0);
    let to_half = (remainder.unsigned_abs() * 2).cmp(&divisor.unsigned_abs());
    let away = remainder != 0 && mode.rounds_away(is_negative, quotient & 1 == 1, to_half);
    Some(quotient + i128::from(away) * if is_negative { -1 } else { 1 })
}
