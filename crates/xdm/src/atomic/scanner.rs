//! Reading and writing the ASCII that lexical forms are made of.

use smallvec::SmallVec;

use crate::Str;

/// Strips XML whitespace from both ends.
#[inline]
pub(super) fn trim(text: &str) -> &str {
    match text.as_bytes() {
        [b'!'..=255, .., b'!'..=255] | [b'!'..=255] => text,
        _ => text.trim_matches(crate::name::is_whitespace),
    }
}

pub(super) struct Scanner<'a>(pub &'a [u8]);

impl<'a> Scanner<'a> {
    pub fn is_done(&self) -> bool {
        self.0.is_empty()
    }

    pub fn accept(&mut self, byte: u8) -> bool {
        self.expect(byte).is_some()
    }

    pub fn expect(&mut self, byte: u8) -> Option<()> {
        self.0 = self.0.strip_prefix(&[byte])?;
        Some(())
    }

    pub fn next_byte(&mut self) -> Option<u8> {
        self.0.split_off_first().copied()
    }

    /// One or more digits.
    pub fn digits(&mut self) -> Option<&'a [u8]> {
        let count = self.0.iter().take_while(|byte| byte.is_ascii_digit()).count();
        self.0.split_off(..count).filter(|digits| !digits.is_empty())
    }

    pub fn two_digits(&mut self) -> Option<u8> {
        let [tens @ b'0'..=b'9', units @ b'0'..=b'9', rest @ ..] = self.0 else { return None };
        self.0 = rest;
        Some((tens - b'0') * 10 + (units - b'0'))
    }

    /// The digits after a point, as nanoseconds; further digits are dropped.
    pub fn nanoseconds(&mut self) -> Option<u32> {
        let digits = self.digits()?;
        let kept = &digits[..digits.len().min(9)];
        Some(saturating_value(kept) as u32 * 10_u32.pow(9 - kept.len() as u32))
    }
}

pub(super) fn saturating_value(digits: &[u8]) -> u64 {
    digits
        .iter()
        .fold(0, |value: u64, digit| value.saturating_mul(10).saturating_add((digit - b'0').into()))
}

#[derive(Default)]
pub(super) struct Writer(SmallVec<[u8; 64]>);

impl Writer {
    pub fn push(&mut self, byte: u8) -> &mut Writer {
        self.0.push(byte);
        self
    }

    pub fn extend(&mut self, bytes: &[u8]) -> &mut Writer {
        self.0.extend_from_slice(bytes);
        self
    }

    pub fn zeros(&mut self, count: usize) -> &mut Writer {
        self.0.resize(self.0.len() + count, b'0');
        self
    }

    /// At least `width` digits.
    pub fn number(&mut self, value: impl Into<u64>, width: usize) -> &mut Writer {
        let mut buffer = itoa::Buffer::new();
        let digits = buffer.format(value.into()).as_bytes();
        self.zeros(width.saturating_sub(digits.len())).extend(digits)
    }

    /// A point and the fraction of a second, unless that is zero.
    pub fn nanoseconds(&mut self, nanoseconds: u32) -> &mut Writer {
        if nanoseconds != 0 {
            self.push(b'.').number(nanoseconds, 9);
            self.0.truncate(without_trailing_zeros(&self.0).len());
        }
        self
    }

    pub fn finish(&self) -> Str {
        std::str::from_utf8(&self.0).expect("only ASCII is written").into()
    }
}

pub(super) fn without_trailing_zeros(digits: &[u8]) -> &[u8] {
    &digits[..digits.iter().rposition(|digit| *digit != b'0').map_or(0, |last| last + 1)]
}
