//! Integers and decimals of any size.

use std::cmp::Ordering;
use std::ops::Deref;
use std::str::FromStr;

use ibig::ops::UnsignedAbs;
use ibig::{IBig, UBig};

use super::decimal::Scaled;
use super::{Atomic, AtomicType, RoundingMode, long, number_text};
use crate::budget::{self, Charge};
use crate::handle::Handle;
use crate::{Error, Result, Str, bail};

/// The most digits of a number. At this size, one multiplication takes seconds.
const MAX_DIGITS: usize = 5_000_000;
/// A quotient keeps this many digits after the point, and at least this many significant ones.
pub(super) const DIVISION_DIGITS: usize = 18;

#[derive(Debug)]
pub struct BigInteger {
    value: IBig,
    charge: Charge,
}

/// A decimal that does not fit [`Decimal`](super::Decimal). Its fraction has no trailing zeros.
#[derive(Debug)]
pub struct BigDecimal {
    value: Exact,
    /// For a long number, a short one with the same nearest double and float.
    stand_in: Option<Box<Exact>>,
    charge: Charge,
}

/// The number `mantissa / 10^scale`, for working without loss.
#[derive(Clone, Debug, Hash, PartialEq, Eq)]
pub struct Exact {
    pub mantissa: IBig,
    pub scale: usize,
}

impl BigDecimal {
    /// The nearest double or float.
    pub(super) fn to_floating<F: FromStr>(&self) -> Option<F> {
        let Exact { mantissa, scale } = self.stand_in.as_deref().unwrap_or(&self.value);
        let numeral = format!("{mantissa}e-{scale}");
        budget::spend_unchecked(numeral.len());
        numeral.parse().ok()
    }
}

/// As with text, reaching the digits counts as a pass over them.
impl Deref for BigInteger {
    type Target = IBig;

    fn deref(&self) -> &IBig {
        budget::spend_bytes_unchecked(self.charge.bytes());
        &self.value
    }
}

impl Deref for BigDecimal {
    type Target = Exact;

    fn deref(&self) -> &Exact {
        budget::spend_bytes_unchecked(self.charge.bytes());
        &self.value
    }
}

impl From<IBig> for Atomic {
    fn from(value: IBig) -> Atomic {
        if let Ok(small) = i64::try_from(&value) {
            return small.into();
        }
        let (value, bits) = measure(value);
        let charge = Charge::new(bits / 8 + size_of::<BigInteger>());
        Atomic::BigInteger(Handle::new(BigInteger { value, charge }), AtomicType::Integer)
    }
}

/// Gives an `xs:decimal`.
impl TryFrom<Exact> for Atomic {
    type Error = Error;

    fn try_from(value: Exact) -> Result<Atomic> {
        let value = value.normalized()?;
        if let (Ok(mantissa), Ok(scale)) = (i128::try_from(&value.mantissa), value.scale.try_into())
            && let Some(small) = (Scaled { mantissa, scale }).to_decimal()
        {
            return Ok(Atomic::Decimal(small));
        }
        let stand_in = value.stand_in()?.map(Box::new);
        let (mantissa, bits) = measure(value.mantissa);
        let charge = Charge::new(bits / 8 + size_of::<BigDecimal>());
        let value = Exact { mantissa, scale: value.scale };
        Ok(Atomic::BigDecimal(Handle::new(BigDecimal { value, stand_in, charge })))
    }
}

impl Exact {
    /// The value of a finite number.
    pub fn of(number: &Atomic) -> Option<Exact> {
        Some(match number {
            Atomic::Integer(value, _) => Exact::whole(*value),
            Atomic::BigInteger(big, _) => Exact::whole(IBig::clone(big)),
            Atomic::Decimal(value) => {
                Exact { mantissa: value.mantissa().into(), scale: value.scale() as usize }
            }
            Atomic::BigDecimal(big) => Exact::clone(big),
            _ => Exact::of_double(number.to_f64().filter(|value| value.is_finite())?),
        })
    }

    /// [`Exact::of`] in the one form that all equal numbers share.
    pub(super) fn canonical(number: &Atomic) -> Option<Exact> {
        match number {
            Atomic::Decimal(value) => Exact::of(&value.normalize().into()),
            _ => Exact::of(number),
        }
    }

    pub fn whole(value: impl Into<IBig>) -> Exact {
        Exact { mantissa: value.into(), scale: 0 }
    }

    fn of_double(value: f64) -> Exact {
        if value == 0.0 {
            return Exact::whole(0);
        }
        let (biased, fraction) = (value.to_bits() >> 52 & 0x7FF, value.to_bits() & ((1 << 52) - 1));
        let significand = (if biased == 0 { fraction } else { fraction | 1 << 52 }) as i64;
        let zeros = significand.trailing_zeros();
        let odd = IBig::from((significand >> zeros) * value.signum() as i64);
        let exponent = biased.max(1) as isize - 1075 + zeros as isize;
        let shift = exponent.unsigned_abs();
        if exponent >= 0 {
            Exact::whole(odd << shift)
        } else {
            Exact { mantissa: odd * IBig::from(5).pow(shift), scale: shift }
        }
    }

    pub fn is_zero(&self) -> bool {
        self.mantissa == IBig::from(0)
    }

    pub fn is_negative(&self) -> bool {
        self.mantissa < IBig::from(0)
    }

    pub fn negated(self) -> Exact {
        Exact { mantissa: -self.mantissa, ..self }
    }

    pub fn plus(self, other: Exact) -> Result<Exact> {
        let (left, right, scale) = align(self, other)?;
        Ok(Exact { mantissa: left + right, scale })
    }

    pub fn times(self, other: Exact) -> Result<Exact> {
        let scale = self.scale + other.scale;
        check_size(scale)?;
        Ok(Exact { mantissa: multiply(self.mantissa, other.mantissa)?, scale })
    }

    /// The quotient, rounded to `precision` digits after the point.
    pub fn divide(self, divisor: Exact, precision: i64, mode: RoundingMode) -> Result<Exact> {
        if divisor.is_zero() {
            bail!(FOAR0001, "division by zero");
        }
        let shift = precision.saturating_add(divisor.scale as i64 - self.scale as i64);
        let (mut dividend, mut divisor) = (self.mantissa, divisor.mantissa);
        let digits = saturate(shift.unsigned_abs());
        if shift >= 0 {
            dividend = shifted(dividend, digits)?;
        } else {
            // Once the divisor is far larger than the dividend, the quotient rounds the same way
            // however much larger it is. So the shift is capped.
            let (measured, bits) = measure(dividend);
            dividend = measured;
            divisor = shifted(divisor, digits.min(digits_for(bits) + 2))?;
        }
        let mantissa = rounded_quotient(dividend, divisor, mode)?;
        let places = saturate(precision.unsigned_abs());
        if precision >= 0 {
            Ok(Exact { mantissa, scale: places })
        } else {
            shifted(mantissa, places).map(Exact::whole)
        }
    }

    /// The quotient as `div` gives it.
    pub fn quotient(self, divisor: Exact) -> Result<Exact> {
        let dividend = self.normalized()?;
        let mut precision = DIVISION_DIGITS.max(dividend.scale) as i64;
        if !dividend.is_zero() && !divisor.is_zero() {
            // This finds the power of ten of the quotient's first digit, starting from an estimate
            // that is at most two too low.
            let mut power = dividend.magnitude() - divisor.magnitude() - 2;
            let reaches = |power: i64| -> Result<bool> {
                let leading =
                    dividend.clone().divide(divisor.clone(), -power, RoundingMode::TowardZero)?;
                Ok(!leading.is_zero())
            };
            while power < -1 && reaches(power + 1)? {
                power += 1;
            }
            precision = precision.max(DIVISION_DIGITS as i64 - 1 - power);
        }
        dividend.divide(divisor, precision, RoundingMode::HalfToEven)
    }

    /// The whole quotient, toward zero, and the remainder.
    pub fn div_rem(self, divisor: Exact) -> Result<(IBig, Exact)> {
        if divisor.is_zero() {
            bail!(FOAR0001, "division by zero");
        }
        let (dividend, divisor, scale) = align(self, divisor)?;
        let (quotient, mantissa) = divide(dividend, divisor)?;
        Ok((quotient, Exact { mantissa, scale }))
    }

    pub fn round(self, precision: i64, mode: RoundingMode) -> Result<Exact> {
        if precision >= self.scale as i64 {
            return Ok(self);
        }
        self.divide(Exact::whole(1), precision, mode)
    }

    pub fn compare(self, other: Exact) -> Result<Ordering> {
        let (left, right, _) = align(self, other)?;
        Ok(left.cmp(&right))
    }

    pub fn to_str(&self) -> Result<Str> {
        let digits = digits(&self.mantissa, 10)?;
        budget::reserve(digits.len().max(self.scale))?;
        Ok(number_text::plain(self.is_negative(), digits.as_bytes(), self.scale))
    }

    /// The power of ten of the first digit, or one less.
    fn magnitude(&self) -> i64 {
        let bits = (&self.mantissa).unsigned_abs().bit_len();
        digits_for(bits - 1) as i64 - self.scale as i64
    }

    /// Drops the fraction's trailing zeros, in steps that double while they succeed.
    fn normalized(mut self) -> Result<Exact> {
        let Some(twos) = self.mantissa.trailing_zeros() else { return Ok(Exact::whole(0)) };
        let (mut possible, mut step) = (twos.min(self.scale), 1);
        while possible > 0 {
            step = possible.min(step);
            let (quotient, remainder) =
                divide(self.mantissa.clone(), long::power(10, step)?.into())?;
            if remainder == IBig::from(0) {
                self = Exact { mantissa: quotient, scale: self.scale - step };
                (possible, step) = (possible - step, step * 2);
            } else {
                (possible, step) = (step - 1, step / 2);
            }
        }
        Ok(self)
    }

    /// A short number with the same nearest double and float, if this one is long. This one must be
    /// normalized, and not zero.
    fn stand_in(&self) -> Result<Option<Exact>> {
        const BEYOND_DOUBLES: usize = 400;
        // No point halfway between two doubles has a digit further behind the point.
        const PLACES: usize = 1075;
        let sign = self.mantissa.signum();
        if self.magnitude() > BEYOND_DOUBLES as i64 {
            return shifted(sign, BEYOND_DOUBLES).map(Exact::whole).map(Some);
        } else if self.scale <= PLACES {
            return Ok(None);
        }
        // A last digit of one stands for the digits that are cut off, which are not all zero.
        let cut = self.clone().round(PLACES as i64, RoundingMode::TowardZero)?;
        Ok(Some(Exact { mantissa: cut.mantissa * 10 + sign, scale: PLACES + 1 }))
    }
}

/// The digits of an integer in a radix from 2 to 36, in lower case and without a sign.
pub fn digits(integer: &IBig, radix: u32) -> Result<String> {
    long::to_digits(&integer.unsigned_abs(), radix)
}

/// Checks and pays for one pass that makes a number of `digits` digits.
pub(super) fn prepare(digits: usize) -> Result<()> {
    check_size(digits)?;
    budget::reserve(digits / 2)?;
    budget::spend(digits / 256 + 1)
}

fn check_size(digits: usize) -> Result<()> {
    if digits > MAX_DIGITS {
        bail!(FOAR0002, "the number would have more than {MAX_DIGITS} digits");
    }
    Ok(())
}

fn saturate(count: u64) -> usize {
    usize::try_from(count).unwrap_or(usize::MAX)
}

fn digits_for(bits: usize) -> usize {
    (bits as f64 * std::f64::consts::LOG10_2) as usize
}

/// Whether a number is negative, and its magnitude.
fn split_sign(value: IBig) -> (bool, UBig) {
    (value < IBig::from(0), value.unsigned_abs())
}

pub(super) fn signed(is_negative: bool, magnitude: UBig) -> IBig {
    if is_negative { -IBig::from(magnitude) } else { magnitude.into() }
}

/// A number and its length in bits. Only `UBig` tells its length, so the number is taken apart and
/// put together again, which avoids a copy.
fn measure(value: IBig) -> (IBig, usize) {
    let (is_negative, magnitude) = split_sign(value);
    let bits = magnitude.bit_len();
    (signed(is_negative, magnitude), bits)
}

fn multiply(left: IBig, right: IBig) -> Result<IBig> {
    let ((left_sign, left), (right_sign, right)) = (split_sign(left), split_sign(right));
    prepare(digits_for(left.bit_len() + right.bit_len()))?;
    Ok(signed(left_sign != right_sign, long::multiply(left, right)?))
}

fn divide(dividend: IBig, divisor: IBig) -> Result<(IBig, IBig)> {
    let ((sign, dividend), (divisor_sign, divisor)) = (split_sign(dividend), split_sign(divisor));
    prepare(digits_for(dividend.bit_len()))?;
    let (quotient, remainder) = long::div_rem(&dividend, &divisor)?;
    Ok((signed(sign != divisor_sign, quotient), signed(sign, remainder)))
}

fn rounded_quotient(dividend: IBig, divisor: IBig, mode: RoundingMode) -> Result<IBig> {
    let zero = IBig::from(0);
    let is_negative = (dividend < zero) != (divisor < zero);
    let whole = (&divisor).unsigned_abs();
    let (quotient, remainder) = divide(dividend, divisor)?;
    if remainder == zero {
        return Ok(quotient);
    }
    let to_half = (remainder.unsigned_abs() << 1).cmp(&whole);
    let is_odd = quotient.trailing_zeros() == Some(0);
    let step = if is_negative { -1 } else { 1 };
    Ok(if mode.rounds_away(is_negative, is_odd, to_half) { quotient + step } else { quotient })
}

/// `value * 10^digits`.
fn shifted(value: IBig, digits: usize) -> Result<IBig> {
    if digits == 0 || value == IBig::from(0) {
        return Ok(value);
    }
    prepare(digits)?;
    multiply(value, long::power(10, digits)?.into())
}

/// Both mantissas at the larger scale, and that scale.
fn align(left: Exact, right: Exact) -> Result<(IBig, IBig, usize)> {
    let scale = left.scale.max(right.scale);
    let at_scale = |number: Exact| {
        let (mantissa, bits) = measure(shifted(number.mantissa, scale - number.scale)?);
        prepare(digits_for(bits)).map(|()| mantissa)
    };
    Ok((at_scale(left)?, at_scale(right)?, scale))
}
