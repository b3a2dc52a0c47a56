//! The date formats of mail and HTTP headers.

use std::ops::RangeInclusive;

use xpath4_xdm::atomic::{Components, DateTime, Duration, Timezone};
use xpath4_xdm::name::is_whitespace;
use xpath4_xdm::text::excerpt;
use xpath4_xdm::{AtomicType, Result, budget, error};

const DAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
const MONTHS: [&str; 12] =
    ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
#[rustfmt::skip]
const ZONE_HOURS: [(&str, i32); 11] = [
    ("ut", 0), ("utc", 0), ("gmt", 0), ("est", -5), ("edt", -4), ("cst", -6), ("cdt", -5),
    ("mst", -7), ("mdt", -6), ("pst", -8), ("pdt", -7),
];

pub(super) fn parse(text: &str) -> Result<DateTime> {
    budget::afford(text.len())?;
    let lower = text.trim_matches(is_whitespace).to_ascii_lowercase();
    let mut reader = Reader { rest: &lower, parts: Components::REFERENCE };
    if reader.input().is_none() {
        let example = "Tue, 06 May 2031 07:30:00 GMT";
        return Err(error!(
            FORG0010,
            "expected a date such as {example:?}, found {:?}",
            excerpt(text)
        ));
    }
    let mut parts = reader.parts;
    // The time 24:00:00 is the start of the next day.
    let is_end_of_day = (parts.hour, parts.minute, parts.second, parts.nanosecond) == (24, 0, 0, 0);
    if is_end_of_day {
        parts.hour = 0;
    }
    if !parts.is_valid() {
        return Err(error!(FORG0010, "there is no such day or time as {:?}", excerpt(text)));
    }
    let carried = Duration::from_seconds(if is_end_of_day { 86_400 } else { 0 });
    DateTime::new(AtomicType::DateTime, parts)?.plus(carried)
}

/// Reads text in lower case. Each method reads the production of its name in the grammar of
/// `fn:parse-ietf-date`, and gives `None` if the text does not match.
struct Reader<'a> {
    rest: &'a str,
    parts: Components,
}

impl<'a> Reader<'a> {
    fn input(&mut self) -> Option<()> {
        let start = self.rest;
        let word = self.word();
        if DAYS.iter().any(|day| word == *day || word == &day[..3]) {
            self.accept(',');
            self.space()?;
        } else {
            self.rest = start;
        }
        if self.rest.starts_with(|c: char| c.is_ascii_digit()) {
            self.parts.day = self.number(1..=2)?;
            self.date_separator()?;
            self.month()?;
            self.date_separator()?;
            self.year()?;
            self.space()?;
            self.time()?;
        } else {
            self.month()?;
            self.date_separator()?;
            self.parts.day = self.number(1..=2)?;
            self.space()?;
            self.time()?;
            self.space()?;
            self.year()?;
        }
        self.rest.is_empty().then_some(())
    }

    fn date_separator(&mut self) -> Option<()> {
        let is_present = self.space().is_some() | self.accept('-');
        self.space();
        is_present.then_some(())
    }

    fn month(&mut self) -> Option<()> {
        let word = self.word();
        self.parts.month = MONTHS.iter().position(|month| *month == word)? as u8 + 1;
        Some(())
    }

    fn year(&mut self) -> Option<()> {
        let digits = self.digits();
        self.parts.year = match digits.len() {
            2 => 1900 + digits.parse::<i64>().ok()?,
            4 => digits.parse().ok()?,
            _ => return None,
        };
        Some(())
    }

    fn time(&mut self) -> Option<()> {
        self.parts.hour = self.number(1..=2)?;
        self.accept(':').then_some(())?;
        self.parts.minute = self.number(2..=2)?;
        if self.accept(':') {
            self.parts.second = self.number(2..=2)?;
            if self.accept('.') {
                let digits = Some(self.digits()).filter(|digits| !digits.is_empty())?;
                // The fraction is cut or filled to nine digits.
                self.parts.nanosecond = format!("{digits:0<9.9}").parse().ok()?;
            }
        }
        let offset = match self.after_space(|c| matches!(c, '+' | '-' | 'a'..='z')) {
            true => self.timezone()?,
            false => 0,
        };
        self.parts.timezone = Some(Timezone::from_minutes(offset)?);
        Some(())
    }

    /// Gives the offset from UTC in minutes.
    fn timezone(&mut self) -> Option<i32> {
        let is_negative = self.accept('-');
        if !is_negative && !self.accept('+') {
            return self.timezone_name();
        }
        let digits = self.digits();
        let (hours, minutes) = match digits.len() {
            1 | 2 if self.accept(':') => (digits, self.digits()),
            1 | 2 => (digits, ""),
            length @ (3 | 4) => digits.split_at(length - 2),
            _ => return None,
        };
        let minutes = match minutes.len() {
            0 => 0,
            2 => minutes.parse().ok().filter(|minutes| *minutes < 60)?,
            _ => return None,
        };
        if self.after_space(|c| c == '(') {
            self.accept('(');
            self.space();
            self.timezone_name()?;
            self.space();
            self.accept(')').then_some(())?;
        }
        Some((hours.parse::<i32>().ok()? * 60 + minutes) * if is_negative { -1 } else { 1 })
    }

    fn timezone_name(&mut self) -> Option<i32> {
        let word = self.word();
        ZONE_HOURS.iter().find(|(name, _)| *name == word).map(|(_, hours)| hours * 60)
    }

    /// Skips whitespace, but only if a wanted character follows it.
    fn after_space(&mut self, is_wanted: fn(char) -> bool) -> bool {
        let rest = self.rest.trim_start_matches(is_whitespace);
        let is_found = rest.starts_with(is_wanted);
        if is_found {
            self.rest = rest;
        }
        is_found
    }

    fn number(&mut self, length: RangeInclusive<usize>) -> Option<u8> {
        Some(self.digits()).filter(|digits| length.contains(&digits.len()))?.parse().ok()
    }

    fn space(&mut self) -> Option<()> {
        (!self.take(is_whitespace).is_empty()).then_some(())
    }

    fn word(&mut self) -> &'a str {
        self.take(|c| c.is_ascii_lowercase())
    }

    fn digits(&mut self) -> &'a str {
        self.take(|c| c.is_ascii_digit())
    }

    fn take(&mut self, is_wanted: fn(char) -> bool) -> &'a str {
        let (taken, rest) =
            self.rest.split_at(self.rest.find(|c| !is_wanted(c)).unwrap_or(self.rest.len()));
        self.rest = rest;
        taken
    }

    fn accept(&mut self, character: char) -> bool {
        self.rest.strip_prefix(character).map(|rest| self.rest = rest).is_some()
    }
}
