//! Writing dates and times as a picture says.
//!
//! The caller chooses the language, the calendar and the timezone, so this folder knows nothing of
//! the context.

mod picture;
mod timezone;

pub(super) use picture::DatePicture;
use picture::Marker;
use xpath4_xdm::atomic::{Components, DateTime, calendar};
use xpath4_xdm::{AtomicType, Result, bail, budget};

use super::digits::DigitPattern;
use super::integer::Numbering;
use super::language::{Case, Form, Language};

/// The supported calendars, which differ only before the year one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Calendar {
    /// Years are numbered as in XSD, but have the eras of [`Calendar::AnnoDomini`].
    Default,
    /// The year zero is 1 BC.
    AnnoDomini,
    /// The era is a minus sign or nothing.
    Iso,
}

pub(super) struct DateFormatter<'a> {
    kind: AtomicType,
    parts: Components,
    language: &'a Language,
    calendar: Calendar,
    timezone_name: Option<&'a str>,
}

impl<'a> DateFormatter<'a> {
    pub fn new(
        value: DateTime,
        language: &'a Language,
        calendar: Calendar,
        timezone_name: Option<&'a str>,
    ) -> DateFormatter<'a> {
        let (kind, parts) = (value.kind(), value.components());
        DateFormatter { kind, parts, language, calendar, timezone_name }
    }

    pub fn write(&self, out: &mut String, picture: &DatePicture) -> Result<()> {
        for (text, marker) in &picture.markers {
            let start = out.len();
            out.push_str(text);
            self.write_marker(out, marker)?;
            budget::spend(marker.token.len() + out.len() - start)?;
            budget::reserve(out.len())?;
        }
        out.push_str(&picture.last_text);
        Ok(())
    }

    fn write_marker(&self, out: &mut String, marker: &Marker) -> Result<()> {
        let is_available = match marker.component {
            'Y' | 'M' | 'D' | 'd' | 'F' | 'W' | 'w' | 'E' => self.kind.has_date(),
            'H' | 'h' | 'P' | 'm' | 's' | 'f' => self.kind.has_time(),
            'Z' | 'z' | 'C' => true,
            other => bail!(FOFD1340, "a date or time has no component {other:?}"),
        };
        if !is_available {
            bail!(FOFD1350, "an {} has no component {:?}", self.kind, marker.component);
        }
        let start = out.len();
        match marker.component {
            'Z' | 'z' => timezone::write(out, marker, self.parts.timezone, self.timezone_name),
            'f' => write_fraction(out, marker, self.parts.nanosecond),
            _ => {
                self.write_name_or_number(out, marker);
                Ok(())
            }
        }
        .map_err(|error| error.recode("FOFD1340"))?;
        if marker.min_width > 0 && out.len() > start {
            let missing = marker.min_width.saturating_sub(out[start..].chars().count());
            out.extend(std::iter::repeat_n(' ', missing));
        }
        Ok(())
    }

    fn write_name_or_number(&self, out: &mut String, marker: &Marker) {
        let case = match &*marker.token {
            "n" => Some(Case::Lower),
            "N" => Some(Case::Upper),
            "Nn" => Some(Case::Title),
            _ => None,
        };
        let numbering = marker.numbering.as_ref();
        let number = self.number(marker.component);
        let defaults_to_name = number.is_none() || marker.component == 'F' && numbering.is_none();
        if let Some(case) = case.or(defaults_to_name.then_some(Case::Lower))
            && let Some(name) = self.name(marker.component)
        {
            return out.push_str(&case.apply(abbreviate(name, marker)));
        }
        let default_width = if matches!(marker.component, 'm' | 's') { 2 } else { 1 };
        let plain = Numbering::Digits(DigitPattern::plain(default_width));
        let numbering = numbering.unwrap_or(&plain);
        let mut number = number.unwrap_or_default();
        // Only a year is cut to fit its width, as in `[Y01]`, and it keeps its last digits.
        if marker.component == 'Y' {
            let pattern_width = match numbering {
                Numbering::Digits(pattern) if pattern.width > 1 => Some(pattern.width),
                _ => None,
            };
            if let Some(kept @ ..=18) = marker.max_width.or(pattern_width) {
                number %= 10_i64.pow(kept as u32);
            }
        }
        let form = Form { is_ordinal: marker.modifier == Some('o'), variation: "" };
        numbering.write(
            out,
            itoa::Buffer::new().format(number),
            marker.min_width,
            form,
            self.language,
        );
    }

    fn number(&self, component: char) -> Option<i64> {
        let Components { year, month, day, hour, minute, second, .. } = self.parts;
        let today = || calendar::day_number(year, month, day);
        let weekday = || i64::from(calendar::weekday(today()));
        // A week belongs to the year and the month of its Thursday.
        let thursday = || today() + 4 - weekday();
        Some(match component {
            'Y' if year < 1 && self.calendar == Calendar::AnnoDomini => 1 - year,
            'Y' => year.abs(),
            'M' => month.into(),
            'D' => day.into(),
            'd' => today() - calendar::day_number(year, 1, 1) + 1,
            'F' => weekday(),
            'W' => {
                (thursday() - calendar::day_number(calendar::date_of(thursday()).0, 1, 1)) / 7 + 1
            }
            'w' => (i64::from(calendar::date_of(thursday()).2) - 1) / 7 + 1,
            'H' => hour.into(),
            'h' => ((hour + 11) % 12 + 1).into(),
            'm' => minute.into(),
            's' => second.into(),
            _ => return None,
        })
    }

    fn name(&self, component: char) -> Option<&'static str> {
        let Components { year, month, hour, .. } = self.parts;
        Some(match (component, self.calendar) {
            ('M', _) => self.language.months[usize::from(month - 1)],
            ('F', _) => self.language.weekdays[self.number('F')? as usize - 1],
            ('P', _) => ["am", "pm"][usize::from(hour >= 12)],
            ('E', Calendar::Iso) => ["-", ""][usize::from(year >= 0)],
            ('E', _) => self.language.eras[usize::from(year > 0)],
            ('C', Calendar::Iso) => "ISO",
            ('C', _) => "AD",
            _ => return None,
        })
    }
}

/// A name that is too long becomes its usual three letters, if the widths allow that.
fn abbreviate<'a>(name: &'a str, marker: &Marker) -> &'a str {
    let end_at = |length| name.char_indices().nth(length).map(|(index, _)| index);
    let too_long = marker.max_width.filter(|max| end_at(*max).is_some());
    &name[..too_long.and_then(|max| end_at(marker.min_width.max(3).min(max))).unwrap_or(name.len())]
}

/// Writes the fraction of a second. It is padded and grouped from the left, where an integer is
/// from the right. So the pattern and the digits are reversed, written as an integer, and reversed
/// again.
fn write_fraction(out: &mut String, marker: &Marker, nanosecond: u32) -> Result<()> {
    let mirrored: String = marker.token.chars().rev().collect();
    let pattern = DigitPattern::decimal(&mirrored)?.unwrap_or(DigitPattern::plain(1));
    // A pattern of one digit, such as `[f1]`, sets no limit to the digits.
    let unstated_max = if pattern.width == 1 { usize::MAX } else { marker.min_width };
    let max_width = marker.max_width.unwrap_or(unstated_max).max(pattern.width);
    let digits = format!("{nanosecond:09}");
    let kept: String = digits[..max_width.min(9)].trim_end_matches('0').chars().rev().collect();
    let mut reflection = String::new();
    pattern.write(&mut reflection, &kept, marker.min_width);
    out.extend(reflection.chars().rev());
    Ok(())
}
