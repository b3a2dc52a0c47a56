//! The picture of `fn:format-number`: its syntax and its analysis.

use smallvec::SmallVec;
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::{Result, error};

use super::digits::regular_group_size;
use crate::cache::Weighed;
use crate::decimal_format::{DecimalFormat, Symbol};

pub(super) struct Picture {
    pub format: DecimalFormat,
    pub positive: SubPicture,
    pub negative: Option<SubPicture>,
    charge: Charge,
}

impl Picture {
    pub fn parse(text: &str, format: DecimalFormat) -> Result<Picture> {
        format.validate()?;
        budget::spend(text.len())?;
        let invalid = |rule| error!(FODF1310, "invalid picture {text:?}: {rule}");
        let mut parts = text.split(format.pattern_separator);
        let positive = SubPicture::parse(parts.next().unwrap_or(""), &format).map_err(invalid)?;
        let negative = parts.next().map(|part| SubPicture::parse(part, &format));
        let negative = negative.transpose().map_err(invalid)?;
        if parts.next().is_some() {
            return Err(invalid("it has more than two sub-pictures"));
        }
        let bytes = positive.owned_bytes() + negative.as_ref().map_or(0, SubPicture::owned_bytes);
        Ok(Picture {
            charge: Charge::new(size_of::<Picture>() + bytes + format.text_bytes()),
            format,
            positive,
            negative,
        })
    }
}

impl Weighed for Picture {
    fn bytes(&self) -> usize {
        self.charge.bytes()
    }
}

/// The rule of the syntax that a picture breaks.
pub(super) type BrokenRule = &'static str;

/// The picture for positive numbers, or the one for negative numbers.
#[derive(Default)]
pub(super) struct SubPicture {
    /// The text before the digits. Here and in `suffix`, a percent or per-mille sign is already
    /// replaced by what the format writes for it.
    pub prefix: String,
    pub suffix: String,
    /// What a percent or per-mille sign multiplies the number by.
    pub multiplier: Option<i64>,
    pub integer: Part,
    pub fraction: Part,
    pub group_size: Option<usize>,
    /// The number of digits before the point of a mantissa.
    pub scaling_factor: usize,
    /// The least number of digits in the exponent, or zero if there is no exponent.
    pub exponent_size: usize,
}

/// One side of the decimal separator.
#[derive(Default)]
pub(super) struct Part {
    pub min_size: usize,
    pub size: usize,
    /// The number of digits between each grouping separator and the point, outermost first.
    separators: SmallVec<[usize; 4]>,
}

impl SubPicture {
    fn parse(text: &str, format: &DecimalFormat) -> Result<SubPicture, BrokenRule> {
        let point = format.decimal_separator.marker;
        // The active characters describe the digits. The passive ones around them are written as
        // they are.
        let is_active = |c: char| {
            [point, format.grouping_separator.marker, format.digit].contains(&c)
                || format.is_mandatory_digit(c)
        };
        let (prefix, rest) = text.split_at(text.find(is_active).ok_or(NO_DIGITS)?);
        let (active, suffix) = rest.split_at(rest.trim_end_matches(|c| !is_active(c)).len());

        let mut multiplier: Option<(&Symbol, i64)> = None;
        for character in prefix.chars().chain(suffix.chars()) {
            let signs = [(&format.percent, 100), (&format.per_mille, 1000)];
            if let Some(sign) = signs.into_iter().find(|(sign, _)| sign.marker == character)
                && multiplier.replace(sign).is_some()
            {
                return Err("it has more than one percent or per-mille sign");
            }
        }
        let [prefix, suffix] = [prefix, suffix].map(|passive| match multiplier {
            Some((sign, _)) => passive.replace(sign.marker, &sign.rendition),
            None => passive.to_owned(),
        });
        let multiplier = multiplier.map(|(_, factor)| factor);
        let mut picture = SubPicture { prefix, suffix, multiplier, ..SubPicture::default() };
        let (mantissa, exponent) =
            active.split_once(format.exponent_separator.marker).unwrap_or((active, ""));
        if !exponent.chars().all(|c| format.is_mandatory_digit(c)) {
            return Err("the exponent may have only mandatory digits");
        }
        picture.exponent_size = exponent.chars().count();
        if picture.exponent_size > 0 && picture.multiplier.is_some() {
            return Err("it has both an exponent and a percent or per-mille sign");
        }
        let (integer, fraction) = mantissa.split_once(point).unwrap_or((mantissa, ""));
        picture.integer = Part::parse(integer.chars().rev(), format)?;
        picture.fraction = Part::parse(fraction.chars(), format)?;
        if picture.integer.size + picture.fraction.size == 0 {
            return Err(NO_DIGITS);
        }
        picture.group_size = regular_group_size(&picture.integer.separators, picture.integer.size);
        picture.scaling_factor = picture.integer.min_size;
        picture.ensure_a_digit();
        Ok(picture)
    }

    fn owned_bytes(&self) -> usize {
        let separators = self.integer.separators.capacity() + self.fraction.separators.capacity();
        self.prefix.capacity() + self.suffix.capacity() + separators * size_of::<usize>()
    }

    /// Raises the minimum sizes so that every number shows a digit.
    fn ensure_a_digit(&mut self) {
        let (integer, fraction) = (&mut self.integer, &mut self.fraction);
        let has_exponent = self.exponent_size > 0;
        match (integer.min_size, fraction.size, has_exponent) {
            (0, 0, true) => (fraction.min_size, fraction.size) = (1, 1),
            (0, 0, false) => integer.min_size = 1,
            _ => {}
        }
        if has_exponent && integer.size > 0 {
            integer.min_size = integer.min_size.max(1);
        }
        if integer.min_size == 0 {
            fraction.min_size = fraction.min_size.max(1);
        }
    }
}

const NO_DIGITS: BrokenRule = "the mantissa has no digit sign";

impl Part {
    /// Reads the signs of one side, starting at the point, so that both sides follow the same
    /// rules.
    fn parse(
        signs: impl Iterator<Item = char>,
        format: &DecimalFormat,
    ) -> Result<Part, BrokenRule> {
        let mut part = Part::default();
        for sign in signs {
            if sign == format.grouping_separator.marker {
                if part.separators.last().copied().unwrap_or(0) == part.size {
                    return Err("a grouping separator is next to another separator, or last");
                }
                part.separators.push(part.size);
                continue;
            }
            if format.is_mandatory_digit(sign) {
                if part.min_size < part.size {
                    return Err("optional digits must be on the outside of mandatory ones");
                }
                part.min_size += 1;
            } else if sign == format.decimal_separator.marker {
                return Err("it has more than one decimal separator");
            } else if sign != format.digit {
                return Err("a passive character stands between active ones");
            }
            part.size += 1;
        }
        part.separators.reverse();
        Ok(part)
    }

    pub fn has_separator_at(&self, distance: usize) -> bool {
        self.separators.binary_search_by(|position| distance.cmp(position)).is_ok()
    }
}
