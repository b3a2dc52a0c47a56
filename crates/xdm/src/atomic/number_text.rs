//! The lexical forms of numbers.

use ibig::IBig;
use rust_decimal::Decimal;
use smallvec::SmallVec;

use super::scanner::{Writer, trim, without_trailing_zeros};
use super::{Atomic, Exact, big, long};
use crate::text::excerpt;
use crate::{Result, Str, budget, error};

/// Reads an `xs:double`, with whitespace around it.
#[inline]
pub fn parse_double(text: &str) -> Option<f64> {
    const POWERS: [f64; 16] =
        [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];
    if text.len() < POWERS.len()
        && let Some(number) = Short::parse(text)
    {
        // Both operands are exact, so the division rounds once.
        let magnitude = number.digits as f64 / POWERS[number.scale.unwrap_or(0) as usize];
        return Some(if number.is_negative { -magnitude } else { magnitude });
    }
    parse_floating(text)
}

pub(super) fn parse_floating<F: std::str::FromStr>(text: &str) -> Option<F> {
    let text = trim(text);
    // Rust's syntax is that of XSD, but for the spellings of the special values.
    let is_special = matches!(text, "INF" | "+INF" | "-INF" | "NaN");
    let is_numeral = text.ends_with(|c: char| c.is_ascii_digit() || c == '.');
    if is_special || is_numeral { text.parse().ok() } else { None }
}

/// The `xs:integer` that digits in a radix from 2 to 36 denote; underscores are skipped.
pub fn integer_literal(digits: &str, radix: u32) -> Result<Atomic> {
    let invalid =
        || error!(FORG0001, "expected digits in radix {radix}, found {:?}", excerpt(digits));
    if digits.starts_with(['+', '-']) {
        return Err(invalid());
    }
    if let Ok(small) = i64::from_str_radix(digits, radix) {
        return Ok(small.into());
    }
    let size = (digits.len() as f64 * f64::from(radix).log10()) as usize;
    big::prepare(size)?;
    budget::reserve(2 * digits.len())?;
    let plain = digits.replace('_', "");
    if plain.is_empty() || !plain.chars().all(|c| c.is_digit(radix)) {
        return Err(invalid());
    }
    Ok(IBig::from(long::from_digits(&plain, radix)?).into())
}

/// The `xs:decimal` that a numeral denotes; underscores are skipped.
pub fn decimal_literal(text: &str) -> Result<Atomic> {
    parse_decimal(&text.replace('_', ""))?
        .ok_or_else(|| error!(FORG0001, "expected a decimal numeral, found {:?}", excerpt(text)))
}

#[inline]
pub(super) fn parse_integer(text: &str) -> Result<Option<Atomic>> {
    match trim(text).parse::<i64>() {
        Ok(small) => Ok(Some(small.into())),
        Err(_) if text.contains('.') => Ok(None),
        Err(_) => Ok(parse_exact(text)?.map(|exact| exact.mantissa.into())),
    }
}

/// The `xs:integer` that a short numeral without whitespace denotes.
#[inline(always)]
pub fn short_integer(text: &str) -> Option<i64> {
    let number = Short::parse(text).filter(|number| number.scale.is_none())?;
    Some(if number.is_negative { -number.digits } else { number.digits })
}

/// The `xs:decimal` that a short numeral without whitespace denotes.
#[inline(always)]
pub fn short_decimal(text: &str) -> Option<Decimal> {
    let Short { is_negative, digits, scale } = Short::parse(text)?;
    Some(Decimal::from_parts(
        digits as u32,
        (digits >> 32) as u32,
        0,
        is_negative,
        scale.unwrap_or(0),
    ))
}

#[inline]
pub(super) fn parse_decimal(text: &str) -> Result<Option<Atomic>> {
    match short_decimal(trim(text)) {
        Some(number) => Ok(Some(number.into())),
        None => parse_exact(text)?.map(Atomic::try_from).transpose(),
    }
}

fn parse_exact(text: &str) -> Result<Option<Exact>> {
    let (is_negative, unsigned) = split_sign(trim(text));
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let size = whole.len() + fraction.len();
    if size == 0 || !whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit()) {
        return Ok(None);
    }
    big::prepare(size)?;
    budget::reserve(2 * size)?;
    let fraction = fraction.trim_end_matches('0');
    let magnitude = long::from_digits(&["0", whole, fraction].concat(), 10)?;
    Ok(Some(Exact { mantissa: big::signed(is_negative, magnitude), scale: fraction.len() }))
}

#[inline]
fn split_sign(text: &str) -> (bool, &str) {
    match text.strip_prefix('-') {
        Some(unsigned) => (true, unsigned),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    }
}

/// A numeral of at most 18 digits without an exponent.
struct Short {
    is_negative: bool,
    digits: i64,
    /// The number of digits after the point, if there is a point.
    scale: Option<u32>,
}

impl Short {
    #[inline]
    fn parse(text: &str) -> Option<Short> {
        let (is_negative, unsigned) = split_sign(text);
        if unsigned.len() > 18 || matches!(unsigned, "" | ".") {
            return None;
        }
        let (mut digits, mut scale) = (0, None);
        for (index, byte) in unsigned.bytes().enumerate() {
            match byte {
                b'0'..=b'9' => digits = digits * 10 + i64::from(byte - b'0'),
                b'.' if scale.is_none() => scale = Some((unsigned.len() - index - 1) as u32),
                _ => return None,
            }
        }
        Some(Short { is_negative, digits, scale })
    }
}

pub(super) fn decimal_to_str(value: Decimal) -> Str {
    if value.is_zero() {
        return "0".into();
    }
    let mut buffer = itoa::Buffer::new();
    let magnitude = value.mantissa().unsigned_abs();
    // Writing 128 bits takes several times as long.
    let digits = match u64::try_from(magnitude) {
        Ok(short) => buffer.format(short),
        Err(_) => buffer.format(magnitude),
    };
    plain(value.is_sign_negative(), digits.as_bytes(), value.scale() as usize)
}

/// The canonical form of `digits / 10^scale`.
pub(super) fn plain(is_negative: bool, digits: &[u8], scale: usize) -> Str {
    let (whole, fraction) = digits.split_at(digits.len().saturating_sub(scale));
    let mut out = Writer::default();
    if is_negative {
        out.push(b'-');
    }
    out.extend(if whole.is_empty() { b"0" } else { whole });
    let significant = without_trailing_zeros(fraction);
    if !significant.is_empty() {
        out.push(b'.').zeros(scale - fraction.len()).extend(significant);
    }
    out.finish()
}

pub(super) fn double_to_str(value: f64) -> Str {
    let whole = value as i32;
    if f64::from(whole) == value && (1..1_000_000).contains(&whole.unsigned_abs()) {
        return itoa::Buffer::new().format(whole).into();
    }
    // A number of this size has no exponent, either in XPath's notation or in that of `zmij`.
    if (1e-4..1e6).contains(&value.abs()) {
        return zmij::Buffer::new().format_finite(value).into();
    }
    special(value).unwrap_or_else(|| canonical(zmij::Buffer::new().format_finite(value)))
}

pub(super) fn float_to_str(value: f32) -> Str {
    special(value.into()).unwrap_or_else(|| canonical(zmij::Buffer::new().format_finite(value)))
}

fn special(value: f64) -> Option<Str> {
    Some(Str::from(match value {
        f64::INFINITY => "INF",
        f64::NEG_INFINITY => "-INF",
        0.0 if value.is_sign_negative() => "-0",
        0.0 => "0",
        _ if value.is_nan() => "NaN",
        _ => return None,
    }))
}

/// Rewrites the shortest numeral of a finite, non-zero float in XPath's notation.
fn canonical(numeral: &str) -> Str {
    let (is_negative, unsigned) = split_sign(numeral);
    let (mantissa, exponent) = unsigned.split_once('e').unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits: SmallVec<[u8; 32]> =
        whole.bytes().chain(fraction.bytes()).skip_while(|digit| *digit == b'0').collect();
    let scale = fraction.len() as i32 - exponent.parse().unwrap_or(0);
    let power = digits.len() as i32 - 1 - scale;
    if (-6..6).contains(&power) {
        // In this range the numeral never has a positive exponent.
        return plain(is_negative, &digits, scale as usize);
    }
    let mut out = Writer::default();
    if is_negative {
        out.push(b'-');
    }
    let rest = without_trailing_zeros(&digits[1..]);
    out.push(digits[0]).push(b'.').extend(if rest.is_empty() { b"0" } else { rest });
    out.push(b'E').extend(itoa::Buffer::new().format(power).as_bytes()).finish()
}

#[test]
fn ordinary_fractions_are_canonical_as_the_library_writes_them() {
    let neighbours = |value: f64| [value.next_down(), value, value.next_up(), -value];
    let values =
        (-8..9).flat_map(|power| [1.0, 1.5, 1.0 / 3.0, 9.99].map(|it| it * 10_f64.powi(power)));
    for value in values.flat_map(neighbours) {
        assert_eq!(double_to_str(value), canonical(zmij::Buffer::new().format_finite(value)));
    }
}
