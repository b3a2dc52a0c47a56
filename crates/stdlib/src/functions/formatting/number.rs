//! Writing a number as the picture of `fn:format-number` says.

use std::iter::repeat_n;

use smallvec::SmallVec;
use xpath4_xdm::atomic::{ArithmeticOp, Timezone, arithmetic};
use xpath4_xdm::{Atomic, Result, budget};

use super::digits::in_family;
use super::number_picture::{Picture, SubPicture};
use crate::decimal_format::DecimalFormat;

pub(super) fn format(number: &Atomic, picture: &Picture) -> Result<String> {
    let Picture { format, positive, negative, .. } = picture;
    if number.is_nan() {
        return Ok(format.nan.to_string());
    }

    let mut out = String::with_capacity(24);
    let picture = match (number.is_sign_negative(), negative) {
        (false, _) => positive,
        (true, Some(negative)) => negative,
        (true, None) => {
            out.push_str(&format.minus_sign);
            positive
        }
    };
    let adjusted = match picture.multiplier {
        Some(factor) => arithmetic(ArithmeticOp::Multiply, number, &factor.into(), Timezone::UTC)?,
        None => number.clone(),
    };
    budget::spend((picture.prefix.len() + picture.suffix.len()) / 64)?;
    out.push_str(&picture.prefix);
    let numeral = adjusted.to_str()?;
    match numeral.strip_prefix('-').unwrap_or(&numeral) {
        "INF" => out.push_str(&format.infinity),
        numeral => write_finite(&mut out, Digits::parse(numeral), picture, format)?,
    }
    out.push_str(&picture.suffix);
    Ok(out)
}

/// Writes the digits, the separators and the exponent, but no sign, prefix or suffix.
fn write_finite(
    out: &mut String,
    mut number: Digits,
    picture: &SubPicture,
    format: &DecimalFormat,
) -> Result<()> {
    let mut exponent = 0;
    if picture.exponent_size > 0 && !number.digits.is_empty() {
        exponent = number.point - picture.scaling_factor as isize;
        number.point -= exponent;
    }
    number.round_half_to_even(picture.fraction.size);

    let integer_size = number.point.max(picture.integer.min_size as isize);
    let fraction_size = number.fraction_size().max(picture.fraction.min_size as isize);
    let separator = &format.grouping_separator.rendition;
    let size = (integer_size + fraction_size) as usize;
    budget::reserve(size.saturating_mul(separator.len() + 4))?;
    budget::spend(size / 16)?;
    // Counting down to the next regular separator spares a division for each digit.
    let mut left_in_group =
        picture.group_size.map_or(0, |size| (integer_size as usize + size - 1) % size);
    for place in (0..integer_size).rev() {
        out.push(in_family(number.at(-1 - place), format.zero_digit));
        let is_boundary = match picture.group_size {
            Some(size) => {
                let ends_group = left_in_group == 0;
                left_in_group = if ends_group { size - 1 } else { left_in_group - 1 };
                ends_group && place > 0
            }
            None => picture.integer.has_separator_at(place as usize),
        };
        if is_boundary {
            out.push_str(separator);
        }
    }
    for place in 0..fraction_size {
        if place == 0 {
            out.push_str(&format.decimal_separator.rendition);
        } else if picture.fraction.has_separator_at(place as usize) {
            out.push_str(separator);
        }
        out.push(in_family(number.at(place), format.zero_digit));
    }
    if picture.exponent_size > 0 {
        out.push_str(&format.exponent_separator.rendition);
        out.push_str(if exponent < 0 { &format.minus_sign } else { "" });
        let digits = exponent.unsigned_abs().to_string();
        let padding = repeat_n(b'0', picture.exponent_size.saturating_sub(digits.len()));
        out.extend(padding.chain(digits.bytes()).map(|digit| in_family(digit, format.zero_digit)));
    }
    Ok(())
}

/// The number `0.digits * 10^point`. The digits neither start nor end with a zero.
struct Digits {
    digits: SmallVec<[u8; 32]>,
    point: isize,
}

impl Digits {
    /// Reads a canonical numeral, which for a double has the fewest digits that identify it.
    fn parse(numeral: &str) -> Digits {
        let mut number = Digits { digits: SmallVec::new(), point: 0 };
        let mut is_whole = true;
        for (at, byte) in numeral.bytes().enumerate() {
            match byte {
                b'.' => is_whole = false,
                b'E' => {
                    number.point += numeral[at + 1..].parse().unwrap_or(0);
                    break;
                }
                b'0' if number.digits.is_empty() => number.point -= isize::from(!is_whole),
                _ => {
                    number.digits.push(byte);
                    number.point += isize::from(is_whole);
                }
            }
        }
        number.drop_trailing(b'0');
        number
    }

    fn fraction_size(&self) -> isize {
        if self.digits.is_empty() { 0 } else { self.digits.len() as isize - self.point }
    }

    /// Gives the digit at `place`, where 0 is the first after the point and -1 the last before it.
    fn at(&self, place: isize) -> u8 {
        let index = usize::try_from(self.point + place).ok();
        index.and_then(|index| self.digits.get(index)).copied().unwrap_or(b'0')
    }

    fn round_half_to_even(&mut self, places: usize) {
        let places = places as isize;
        let is_tie = self.at(places) == b'5' && self.fraction_size() == places + 1;
        let goes_up = if is_tie { self.at(places - 1) % 2 == 1 } else { self.at(places) >= b'5' };
        self.digits.truncate((self.point + places).max(0) as usize);
        // Rounding up turns trailing nines into zeros, which are not stored, and carries to the
        // digit before them.
        self.drop_trailing(if goes_up { b'9' } else { b'0' });
        match self.digits.last_mut() {
            Some(last) if goes_up => *last += 1,
            None if goes_up => {
                self.digits.push(b'1');
                self.point += 1;
            }
            _ => {}
        }
    }

    fn drop_trailing(&mut self, digit: u8) {
        let last_other = self.digits.iter().rposition(|other| *other != digit);
        self.digits.truncate(last_other.map_or(0, |index| index + 1));
    }
}
