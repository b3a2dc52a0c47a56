//! Integers and decimals of any size.

use std::cmp::Ordering;
use std::ops::Deref;
use std::sync::Arc;

use ibig::ops::{DivRem, UnsignedAbs};
use ibig::{IBig, UBig};

use super::decimal::Scaled;
use super::{Atomic, AtomicType, RoundingMode, number_text};
use crate::budget::{self, Charge};
use crate::{Result, Str, bail};

/// One multiplication cannot be interrupted, so numbers end where it would take seconds.
const MAX_DIGITS: usize = 5_000_000;
/// A quotient keeps this many digits after the point, and at least this many significant ones.
pub(super) const DIVISION_DIGITS: usize = 18;

#[derive(Debug)]
pub struct BigInteger {
    value: IBig,
    _charge: Charge,
}

/// Its fraction has no trailing zeros.
#[derive(Debug)]
pub struct BigDecimal {
    value: Exact,
    _charge: Charge,
}

/// The number `mantissa / 10^scale`, for working without loss.
#[derive(Clone, Debug, Hash, PartialEq, Eq)]
pub struct Exact {
    pub mantissa: IBig,
    pub scale: usize,
}

impl BigInteger {
    pub(super) fn to_str(&self) -> Str {
        let digits = self.value.to_string();
        budget::note(digits.len());
        digits.into()
    }
}

impl Deref for BigInteger {
    type Target = IBig;

    fn deref(&self) -> &IBig {
        &self.value
    }
}

impl Deref for BigDecimal {
    type Target = Exact;

    fn deref(&self) -> &Exact {
        &self.value
    }
}

impl From<IBig> for Atomic {
    fn from(value: IBig) -> Atomic {
        if let Ok(small) = i64::try_from(&value) {
            return small.into();
        }
        let (value, bits) = measure(value);
        let _charge = Charge::new(bits / 8 + size_of::<BigInteger>());
        Atomic::BigInteger(Arc::new(BigInteger { value, _charge }), AtomicType::Integer)
    }
}

/// Gives an `xs:decimal`.
impl From<Exact> for Atomic {
    fn from(value: Exact) -> Atomic {
        let Exact { mantissa, scale } = value.normalized();
        if let (Ok(mantissa), Ok(scale)) = (i128::try_from(&mantissa), u32::try_from(scale))
            && let Some(small) = (Scaled { mantissa, scale }).to_decimal()
        {
            return Atomic::Decimal(small);
        }
        let (mantissa, bits) = measure(mantissa);
        let _charge = Charge::new(bits / 8 + size_of::<BigDecimal>());
        Atomic::BigDecimal(Arc::new(BigDecimal { value: Exact { mantissa, scale }, _charge }))
    }
}

impl Exact {
    /// The value of a finite number.
    pub fn of(number: &Atomic) -> Option<Exact> {
        Some(match number {
            Atomic::Integer(value, _) => Exact::whole(*value),
            Atomic::BigInteger(big, _) => Exact::whole(big.value.clone()),
            Atomic::Decimal(value) => {
                Exact { mantissa: value.mantissa().into(), scale: value.scale() as usize }
            }
            Atomic::BigDecimal(big) => big.value.clone(),
            _ => Exact::of_double(number.to_f64().filter(|value| value.is_finite())?),
        })
    }

    /// [`Exact::of`] in the one form that all equal numbers share.
    pub(super) fn canonical(number: &Atomic) -> Option<Exact> {
        Exact::of(number).map(Exact::normalized)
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
            // A divisor far above the dividend rounds alike however far above it is.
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
        let dividend = self.normalized();
        let mut precision = DIVISION_DIGITS.max(dividend.scale) as i64;
        if !dividend.is_zero() && !divisor.is_zero() {
            // The power of ten of the quotient's first digit, from at most two below.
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

    pub fn to_str(&self) -> Str {
        let digits = (&self.mantissa).unsigned_abs().to_string();
        budget::note(digits.len());
        number_text::plain(self.is_negative(), digits.as_bytes(), self.scale)
    }

    /// The power of ten of the first digit, or one less.
    fn magnitude(&self) -> i64 {
        let bits = (&self.mantissa).unsigned_abs().bit_len();
        digits_for(bits - 1) as i64 - self.scale as i64
    }

    /// Drops the fraction's trailing zeros, in steps that double while they succeed.
    fn normalized(mut self) -> Exact {
        let Some(twos) = self.mantissa.trailing_zeros() else { return Exact::whole(0) };
        let (mut possible, mut step) = (twos.min(self.scale), 1);
        while possible > 0 {
            step = possible.min(step);
            let (quotient, remainder) = (&self.mantissa).div_rem(IBig::from(10).pow(step));
            if remainder == IBig::from(0) {
                self = Exact { mantissa: quotient, scale: self.scale - step };
                (possible, step) = (possible - step, step * 2);
            } else {
                (possible, step) = (step - 1, step / 2);
            }
        }
        self
    }
}

/// Splits large factors as Karatsuba does, so that a deadline is checked every few milliseconds.
fn product(a: IBig, b: IBig) -> Result<IBig> {
    const MOST_BIT_PAIRS: u64 = 1 << 37;
    let ((a, a_bits), (b, b_bits)) = (measure(a), measure(b));
    if (a_bits as u64).saturating_mul(b_bits as u64) <= MOST_BIT_PAIRS {
        return Ok(a * b);
    } else if a_bits < b_bits {
        return product(b, a);
    }
    budget::check()?;
    let half = a_bits / 2;
    let split = |whole: IBig| {
        let high = &whole >> half;
        (whole - (&high << half), high)
    };
    let (a_low, a_high) = split(a);
    if b_bits <= half {
        return Ok((product(a_high, b.clone())? << half) + product(a_low, b)?);
    }
    let (b_low, b_high) = split(b);
    let sums = product(&a_low + &a_high, &b_low + &b_high)?;
    let (low, high) = (product(a_low, b_low)?, product(a_high, b_high)?);
    let middle = sums - &low - &high;
    Ok((((high << half) + middle) << half) + low)
}

/// Checks and pays for an operation that makes a number of `digits` digits, from operands of
/// which the shorter has `shorter`.
pub(super) fn prepare(digits: usize, shorter: usize) -> Result<()> {
    const STEPS_AT_ONCE: usize = 4096;
    check_size(digits)?;
    budget::reserve(digits / 2)?;
    let steps = (digits / 256 + 1) * ((shorter / 16).isqrt() + 1);
    (0..steps / STEPS_AT_ONCE).try_for_each(|_| budget::spend(STEPS_AT_ONCE))?;
    budget::spend(steps % STEPS_AT_ONCE)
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

/// A number and its length in bits. `IBig` tells that only of a magnitude that it gives up.
fn measure(value: IBig) -> (IBig, usize) {
    let is_negative = value < IBig::from(0);
    let magnitude: UBig = value.unsigned_abs();
    let bits = magnitude.bit_len();
    let magnitude = IBig::from(magnitude);
    (if is_negative { -magnitude } else { magnitude }, bits)
}

fn multiply(left: IBig, right: IBig) -> Result<IBig> {
    let ((left, left_bits), (right, right_bits)) = (measure(left), measure(right));
    prepare(digits_for(left_bits + right_bits), digits_for(left_bits.min(right_bits)))?;
    product(left, right)
}

fn divide(dividend: IBig, divisor: IBig) -> Result<(IBig, IBig)> {
    let ((dividend, bits), (divisor, divisor_bits)) = (measure(dividend), measure(divisor));
    prepare(digits_for(bits), digits_for(divisor_bits.min(bits)))?;
    Ok(dividend.div_rem(divisor))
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
    prepare(digits, digits)?;
    multiply(value, IBig::from(10).pow(digits))
}

/// Both mantissas at the larger scale, and that scale.
fn align(left: Exact, right: Exact) -> Result<(IBig, IBig, usize)> {
    let scale = left.scale.max(right.scale);
    let at_scale = |number: Exact| {
        let (mantissa, bits) = measure(shifted(number.mantissa, scale - number.scale)?);
        prepare(digits_for(bits), 0).map(|()| mantissa)
    };
    Ok((at_scale(left)?, at_scale(right)?, scale))
}

#[test]
fn a_split_product_is_exact() {
    let (long, short) = (-(IBig::from(3).pow(500_000)), IBig::from(7).pow(140_000) + 1_u8);
    assert!(product(short.clone(), long.clone()).unwrap() == long * short);
}
