//! The lexical forms of the Gregorian types.

use super::scanner::{Scanner, Writer, saturating_value};
use super::{AtomicType, Components, DateTime, Duration, Timezone};
use crate::{Result, Str};

impl DateTime {
    /// `None` if the text is not in the lexical space of `kind`.
    pub(super) fn parse(text: &str, kind: AtomicType) -> Result<Option<DateTime>> {
        let Some(mut parts) = scan(&mut Scanner(text.as_bytes()), kind) else { return Ok(None) };
        let is_end_of_day = (parts.hour, parts.minute, parts.second) == (24, 0, 0);
        if is_end_of_day && parts.nanosecond == 0 {
            parts.hour = 0;
        }
        if !parts.is_valid() {
            return Ok(None);
        }
        let value = DateTime::new(kind, parts)?;
        if is_end_of_day {
            return value.plus(Duration::from_seconds(86_400))?.convert(kind).map(Some);
        }
        Ok(Some(value))
    }

    pub fn to_str(self) -> Str {
        let (kind, parts) = (self.kind(), self.components());
        let mut out = Writer::default();
        if kind.has_year() {
            out.extend(if parts.year < 0 { b"-" } else { b"" });
            out.number(parts.year.unsigned_abs(), 4);
        } else {
            out.extend(omitted_prefix(kind));
        }
        if kind.has_month() {
            out.push(b'-').number(parts.month, 2);
        }
        if kind.has_day() {
            out.push(b'-').number(parts.day, 2);
        }
        if kind.has_time() {
            out.extend(if kind.has_date() { b"T" } else { b"" });
            out.number(parts.hour, 2).push(b':').number(parts.minute, 2).push(b':');
            out.number(parts.second, 2).nanoseconds(parts.nanosecond);
        }
        match parts.timezone.map(Timezone::minutes) {
            None => &mut out,
            Some(0) => out.push(b'Z'),
            Some(offset) => {
                let (sign, minutes) = (if offset < 0 { b'-' } else { b'+' }, offset.unsigned_abs());
                out.push(sign).number(minutes / 60, 2).push(b':').number(minutes % 60, 2)
            }
        }
        .finish()
    }
}

/// The hyphens that stand for an absent year and month.
fn omitted_prefix(kind: AtomicType) -> &'static [u8] {
    match kind {
        AtomicType::GMonth | AtomicType::GMonthDay => b"-",
        AtomicType::GDay => b"--",
        _ => b"",
    }
}

fn scan(text: &mut Scanner, kind: AtomicType) -> Option<Components> {
    let mut parts = Components::REFERENCE;
    if kind.has_year() {
        let sign = if text.accept(b'-') { -1 } else { 1 };
        let digits = text.digits()?;
        if digits.len() < 4 || digits.len() > 4 && digits[0] == b'0' {
            return None;
        }
        parts.year = sign * i64::try_from(saturating_value(digits)).unwrap_or(i64::MAX);
    } else if let prefix @ [_, ..] = omitted_prefix(kind) {
        text.0 = text.0.strip_prefix(prefix)?;
    }
    if kind.has_month() {
        parts.month = field(text, b'-')?;
    }
    if kind.has_day() {
        parts.day = field(text, b'-')?;
    }
    if kind.has_time() {
        parts.hour = if kind.has_date() { field(text, b'T') } else { text.two_digits() }?;
        parts.minute = field(text, b':')?;
        parts.second = field(text, b':')?;
        if text.accept(b'.') {
            parts.nanosecond = text.nanoseconds()?;
        }
    }
    parts.timezone = match text.next_byte() {
        None => None,
        Some(b'Z') => Some(Timezone::UTC),
        Some(sign @ (b'+' | b'-')) => {
            let hours = i32::from(text.two_digits()?);
            let offset = hours * 60 + i32::from(field(text, b':').filter(|minutes| *minutes < 60)?);
            Some(Timezone::from_minutes(if sign == b'-' { -offset } else { offset })?)
        }
        Some(_) => return None,
    };
    text.is_done().then_some(parts)
}

fn field(text: &mut Scanner, separator: u8) -> Option<u8> {
    text.expect(separator)?;
    text.two_digits()
}
