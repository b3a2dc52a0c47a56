//! Arithmetic on long integers, in pieces.
//!
//! A call into `ibig` cannot be interrupted, and takes seconds on the longest numbers. These
//! functions halve their operands until a call takes milliseconds, and check the limits between calls.

use ibig::UBig;
use ibig::ops::DivRem;

use crate::{Result, budget};

/// The largest product of the operands' lengths that one call gets.
const MOST_BIT_PAIRS: u64 = if cfg!(test) { 1 << 16 } else { 1 << 35 };
/// The most digits that one call reads or writes.
const MOST_DIGITS: usize = if cfg!(test) { 50 } else { 20_000 };

/// Like [`product`], but it may reuse the memory of a factor.
pub(super) fn multiply(a: UBig, b: UBig) -> Result<UBig> {
    if is_one_piece(a.bit_len(), b.bit_len())? { Ok(a * b) } else { product(&a, &b) }
}

/// Multiplies by Karatsuba's method.
fn product(a: &UBig, b: &UBig) -> Result<UBig> {
    if is_one_piece(a.bit_len(), b.bit_len())? {
        return Ok(a * b);
    } else if a.bit_len() < b.bit_len() {
        return product(b, a);
    }
    let half = a.bit_len() / 2;
    let (a_high, a_low) = split(a, half);
    if b.bit_len() <= half {
        return Ok((product(&a_high, b)? << half) + product(&a_low, b)?);
    }
    let (b_high, b_low) = split(b, half);
    let sums = product(&(&a_low + &a_high), &(&b_low + &b_high))?;
    let (low, high) = (product(&a_low, &b_low)?, product(&a_high, &b_high)?);
    let middle = sums - &low - &high;
    Ok((((high << half) + middle) << half) + low)
}

/// The quotient and the remainder. The divisor is not zero.
pub(super) fn div_rem(dividend: &UBig, divisor: &UBig) -> Result<(UBig, UBig)> {
    const GUARD_BITS: usize = 64;
    let quotient_bits = dividend.bit_len().saturating_sub(divisor.bit_len());
    if is_one_piece(quotient_bits, divisor.bit_len())? {
        return Ok(dividend.div_rem(divisor));
    }
    let cut = divisor.bit_len().saturating_sub(quotient_bits + GUARD_BITS);
    if cut > 0 {
        // The divisor is much longer than the quotient. Dividing only the leading bits gives the
        // quotient, or one more.
        let (mut quotient, _) = div_rem(&(dividend >> cut), &(divisor >> cut))?;
        let mut multiple = product(&quotient, divisor)?;
        if multiple > *dividend {
            (quotient, multiple) = (quotient - 1_u8, multiple - divisor);
        }
        return Ok((quotient, dividend - multiple));
    }
    // This is long division with two steps, each of which gives half of the quotient's bits.
    let half = quotient_bits / 2;
    let (high, low) = split(dividend, half);
    let (first, remainder) = div_rem(&high, divisor)?;
    let (second, remainder) = div_rem(&((remainder << half) + low), divisor)?;
    Ok(((first << half) + second, remainder))
}

pub(super) fn power(base: u32, exponent: usize) -> Result<UBig> {
    if exponent <= MOST_DIGITS {
        budget::spend(exponent / 16)?;
        return Ok(UBig::from(base).pow(exponent));
    }
    let root = power(base, exponent / 2)?;
    Ok(product(&root, &root)? * base.pow(exponent as u32 % 2))
}

/// The digits in a radix from 2 to 36, in lower case.
pub(super) fn to_digits(number: &UBig, radix: u32) -> Result<String> {
    /// Writes at least `width` digits of a number below the square of the last weight.
    fn write(out: &mut String, n: &UBig, radix: u32, weights: &[UBig], width: usize) -> Result<()> {
        let Some((weight, lower)) = weights.split_last() else {
            let digits = n.in_radix(radix).to_string();
            out.extend(std::iter::repeat_n('0', width.saturating_sub(digits.len())));
            out.push_str(&digits);
            return budget::spend(digits.len());
        };
        if n < weight {
            return write(out, n, radix, lower, width);
        }
        let (high, low) = div_rem(n, weight)?;
        let low_width = MOST_DIGITS << lower.len();
        write(out, &high, radix, lower, width.saturating_sub(low_width))?;
        write(out, &low, radix, lower, low_width)
    }
    let len = (number.bit_len() as f64 / f64::from(radix).log2()) as usize + 2;
    budget::reserve(len)?;
    let mut digits = String::with_capacity(len);
    write(&mut digits, number, radix, &weights(radix, len)?, 0)?;
    Ok(digits)
}

/// The number that digits in a radix from 2 to 36 denote. The caller has checked them.
pub(super) fn from_digits(digits: &str, radix: u32) -> Result<UBig> {
    fn read(digits: &str, radix: u32, weights: &[UBig]) -> Result<UBig> {
        let Some((weight, lower)) = weights.split_last() else {
            budget::spend(digits.len())?;
            return Ok(UBig::from_str_radix(digits, radix).unwrap_or_default());
        };
        match digits.split_at(digits.len().saturating_sub(MOST_DIGITS << lower.len())) {
            ("", low) => read(low, radix, lower),
            (high, low) => {
                Ok(product(&read(high, radix, lower)?, weight)? + read(low, radix, lower)?)
            }
        }
    }
    read(digits, radix, &weights(radix, digits.len())?)
}

/// The powers of `radix` at which a numeral of `len` digits is halved, from the smallest.
fn weights(radix: u32, len: usize) -> Result<Vec<UBig>> {
    let mut weights: Vec<UBig> = Vec::new();
    while MOST_DIGITS << weights.len() < len {
        weights.push(match weights.last() {
            Some(last) => product(last, last)?,
            None => power(radix, MOST_DIGITS)?,
        });
    }
    Ok(weights)
}

/// Whether one call may multiply or divide operands of these lengths, which is then paid for.
fn is_one_piece(a_bits: usize, b_bits: usize) -> Result<bool> {
    const BIT_PAIRS_PER_STEP: u64 = 1 << 18;
    let pairs = (a_bits as u64).saturating_mul(b_bits as u64);
    let is_small = pairs <= MOST_BIT_PAIRS;
    let steps = if is_small { pairs / BIT_PAIRS_PER_STEP } else { 0 };
    budget::spend(steps as usize + (a_bits + b_bits) / 1024).map(|()| is_small)
}

/// Splits a number into the part above its lowest `bits`, and those bits.
fn split(whole: &UBig, bits: usize) -> (UBig, UBig) {
    let high = whole >> bits;
    let low = whole - (&high << bits);
    (high, low)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Powers and their neighbours have the runs of zeros and ones at which pieces go wrong.
    fn samples() -> Vec<UBig> {
        let powers = [2_u8, 7, 10].into_iter().flat_map(|base| {
            [0, 49, 50, 100, 333, 800, 2100].map(|exponent| UBig::from(base).pow(exponent))
        });
        powers.flat_map(|power| [&power - 1_u8, &power + 1_u8, power]).collect()
    }

    #[test]
    fn pieces_give_the_same_product_and_quotient_as_one_call() {
        let samples = samples();
        for a in &samples {
            for b in samples.iter().filter(|b| b.bit_len() > 0) {
                assert_eq!(product(a, b).unwrap(), a * b);
                assert_eq!(div_rem(a, b).unwrap(), a.div_rem(b));
            }
        }
        assert_eq!(power(10, 1001).unwrap(), UBig::from(10_u8).pow(1001));
    }

    #[test]
    fn pieces_give_the_same_digits_as_one_call() {
        for number in samples() {
            for radix in [2, 10, 36] {
                let digits = number.in_radix(radix).to_string();
                assert_eq!(to_digits(&number, radix).unwrap(), digits);
                assert_eq!(from_digits(&format!("00{digits}"), radix).unwrap(), number);
            }
        }
    }
}
