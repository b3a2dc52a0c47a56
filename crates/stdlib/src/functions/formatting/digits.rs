//! Digit patterns such as `#,##0`, and the families of decimal digits.

use icu_properties::CodePointMapData;
use icu_properties::props::{GeneralCategory, GeneralCategoryGroup};
use xpath4_xdm::{Error, Result, error};

/// Gives the zero of a digit's family, which is the ten digits of its script. Any character that is
/// not a decimal digit gives `None`.
pub(crate) fn digit_family(digit: char) -> Option<char> {
    if digit.is_ascii() {
        return digit.is_ascii_digit().then_some('0');
    }
    // Several families may follow each other in Unicode. Each has ten members, so the distance from
    // the start of the run of digits gives the digit's value.
    let is_digit = |c: &char| category(*c) == GeneralCategory::DecimalNumber;
    let run = ('\0'..=digit).rev().take_while(is_digit).count() as u32;
    char::from_u32(u32::from(digit) - run.checked_sub(1)? % 10)
}

/// Gives the digit in the family of `zero` that has the value of an ASCII digit.
#[inline]
pub(super) fn in_family(digit: u8, zero: char) -> char {
    char::from_u32(u32::from(zero) + u32::from(digit - b'0')).unwrap_or(digit.into())
}

fn category(character: char) -> GeneralCategory {
    CodePointMapData::<GeneralCategory>::new().get(character)
}

/// Gives the size of a group of digits if the separators are regular, and so repeat in longer
/// numbers. Each position counts the digits to its right in a pattern of `width` digits, and the
/// positions descend.
pub(super) fn regular_group_size(positions: &[usize], width: usize) -> Option<usize> {
    let size = *positions.last()?;
    let is_even = positions.iter().rev().zip(1..).all(|(position, nth)| *position == nth * size);
    (is_even && positions[0] + size >= width).then_some(size)
}

#[derive(Clone, Debug)]
pub(super) struct DigitPattern {
    pub zero: char,
    pub mandatory: usize,
    /// The number of mandatory and optional digits together.
    pub width: usize,
    /// For each separator from the left, how many digits follow it.
    positions: Vec<usize>,
    separators: Vec<char>,
    group_size: Option<usize>,
}

impl DigitPattern {
    /// Makes a pattern of `width` mandatory ASCII digits without separators.
    pub fn plain(width: usize) -> DigitPattern {
        let (positions, separators) = (Vec::new(), Vec::new());
        DigitPattern { zero: '0', mandatory: width, width, positions, separators, group_size: None }
    }

    /// Parses a pattern of decimal digits. It gives `None` if the token has no digit, and so names
    /// another numbering.
    pub fn decimal(token: &str) -> Result<Option<DigitPattern>> {
        let Some(zero) = token.chars().find_map(digit_family) else { return Ok(None) };
        DigitPattern::parse(token, zero, |c| digit_family(c) == Some(zero)).map(Some)
    }

    pub fn parse(token: &str, zero: char, is_digit: impl Fn(char) -> bool) -> Result<DigitPattern> {
        let mut pattern = DigitPattern { zero, ..DigitPattern::plain(0) };
        let alphanumeric = GeneralCategoryGroup::Letter.union(GeneralCategoryGroup::Number);
        for character in token.chars() {
            if is_digit(character) {
                pattern.mandatory += 1;
                pattern.width += 1;
            } else if character == '#' {
                if pattern.mandatory > 0 {
                    return Err(invalid(token, "optional digits must be on the outside"));
                }
                pattern.width += 1;
            } else if alphanumeric.contains(category(character)) {
                return Err(invalid(token, "only separators may stand among digits of one family"));
            } else if pattern.positions.last().copied().unwrap_or(0) == pattern.width {
                return Err(invalid(token, "a separator must follow a digit"));
            } else {
                pattern.positions.push(pattern.width);
                pattern.separators.push(character);
            }
        }
        if pattern.positions.last() == Some(&pattern.width) {
            return Err(invalid(token, "a digit must follow a separator"));
        }
        // The positions were counted from the left, since the width was not yet known.
        for position in &mut pattern.positions {
            *position = pattern.width - *position;
        }
        if pattern.separators.windows(2).all(|pair| pair[0] == pair[1]) {
            pattern.group_size = regular_group_size(&pattern.positions, pattern.width);
        }
        Ok(pattern)
    }

    pub fn owned_bytes(&self) -> usize {
        self.positions.capacity() * size_of::<usize>()
            + self.separators.capacity() * size_of::<char>()
    }

    /// The last separator, and the number of digits before it.
    pub fn last_separator(&self) -> Option<(char, usize)> {
        Some((*self.separators.last()?, self.width - self.positions.last()?))
    }

    /// Writes ASCII digits, of any radix, padded to at least `min_width`.
    pub fn write(&self, out: &mut String, digits: &str, min_width: usize) {
        let length = digits.len().max(self.mandatory).max(min_width);
        if self.zero == '0' && self.separators.is_empty() {
            (digits.len()..length).for_each(|_| out.push('0'));
            return out.push_str(digits);
        }
        let padded = std::iter::repeat_n(b'0', length - digits.len()).chain(digits.bytes());
        for (digit, following) in padded.zip((0..length).rev()) {
            out.push(in_family(digit, self.zero));
            out.extend(self.separator_before(following));
        }
    }

    fn separator_before(&self, following: usize) -> Option<char> {
        let index = match self.group_size {
            Some(size) => (following > 0 && following.is_multiple_of(size)).then_some(0),
            None => self.positions.binary_search_by(|position| following.cmp(position)).ok(),
        };
        Some(self.separators[index?])
    }
}

fn invalid(token: &str, rule: &str) -> Error {
    error!(FODF1310, "invalid digit pattern {token:?}: {rule}")
}
