//! Writing a number as the picture of `fn:format-number` says.

use std::iter::repeat_n;

use smallvec::SmallVec;
use xpath4_xdm::atomic::{ArithmeticOp, Timezone, arithmetic};
use xpath4_xdm::{Atomic, Result, budget, error};

use super::digits::in_family;
use super::number_picture::SubPicture;
use crate::decimal_format::DecimalFormat;

pub(super) fn format(number: &Atomic, picture: &str, format: &DecimalFormat) -> Result<String> {
    budget::spend(picture.len())?;
    let invalid = |rule| error!(FODF1310, "invalid picture {picture:?}: {rule}");
    let mut parts = picture.split(format.pattern_separator);
    let positive = SubPicture::parse(parts.next().unwrap_or(""), format).map_err(invalid)?;
    let negative = parts.next().map(|part| SubPicture::parse(part, format));
    let negative = negative.transpose().map_err(invalid)?;
    if parts.next().is_some() {
        return Err(invalid("it has more than two sub-pictures"));
    }
    if number.is_nan() {
        return Ok(format.nan.to_string());
    }

    let mut out = String::with_capacity(24);
    let picture = match (number.is_sign_negative(), &negative) {
        (false, _) => &positive,
        (true, Some(negative)) => negative,
        (true, None) => {
            out.push_str(&format.minus_sign);
            &positive
        }
    };
    let adjusted = match picture.multiplier {
        Some((_, factor)) => {
            arithmetic(ArithmeticOp::Multiply, number, &factor.into(), Timezone::UTC)?
        }
        None => number.clone(),
    };
    write_passive(&mut out, picture.prefix, picture);
    match adjusted.to_str()?.trim_start_matches('-') {
        "INF" => out.push_str(&format.infinity),
        numeral => write_finite(&mut out, Digits::parse(numeral), picture, format)?,
    }
    write_passive(&mut out, picture.suffix, picture);
    Ok(out)
}

fn write_passive(out: &mut String, text: &str, picture: &SubPicture) {
    match picture.multiplier {
        Some((sign, _)) => out.push_str(&text.replace(sign.marker, &sign.rendition)),
        None => out.push_str(text),
    }
}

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
    for place in (0..integer_size).rev() {
        out.push(in_family(number.at(-1 - place), format.zero_digit));
        let is_boundary = match picture.group_size {
            Some(size) => place > 0 && (place as usize).is_multiple_of(size),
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
        let (mantissa, exponent) = numeral.split_once('E').unwrap_or((numeral, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits: SmallVec<_> =
            whole.bytes().chain(fraction.bytes()).skip_while(|digit| *digit == b'0').collect();
        let point = digits.len() as isize - fraction.len() as isize + exponent.parse().unwrap_or(0);
        let mut number = Digits { digits, point };
        number.drop_trailing(b'0');
        number
    }

    fn fraction_size(&self) -> isize {
        if self.digits.is_empty() { 0 } else { self.digits.len() as isize - self.point }
    }

    /// The digit at `place`: 0 is the first after the point, -1 the last before it.
    fn at(&self, place: isize) -> u8 {
        let index = usize::try_from(self.point + place).ok();
        index.and_then(|index| self.digits.get(index)).copied().unwrap_or(b'0')
    }

    fn round_half_to_even(&mut self, places: usize) {
        let places = places as isize;
        let is_tie = self.at(places) == b'5' && self.fraction_size() == places + 1;
        let goes_up = if is_tie { self.at(places - 1) % 2 == 1 } else { self.at(places) >= b'5' };
        self.digits.truncate((self.point + places).max(0) as usize);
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
