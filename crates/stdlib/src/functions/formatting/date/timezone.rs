//! The timezone components `Z` and `z`.

use xpath4_xdm::Result;
use xpath4_xdm::atomic::Timezone;

use super::picture::Marker;
use crate::functions::formatting::digits::DigitPattern;
use crate::functions::formatting::language::Case;

/// Writes a timezone. `name` is its abbreviation, if it has one.
pub(super) fn write(
    out: &mut String,
    marker: &Marker,
    timezone: Option<Timezone>,
    name: Option<&str>,
) -> Result<()> {
    let pattern = DigitPattern::decimal(&marker.token)?;
    let Some(offset) = timezone.map(Timezone::minutes) else {
        // Among the military letters, J stands for local time.
        out.extend((&*marker.token == "Z").then_some('J'));
        return Ok(());
    };
    match (&*marker.token, military_letter(offset), name) {
        ("Z", Some(letter), _) => out.push(letter),
        ("N" | "Nn", _, Some(name)) => out.push_str(name),
        ("n", _, Some(name)) => out.push_str(&Case::Lower.apply(name)),
        _ if offset == 0 && marker.modifier == Some('t') => out.push('Z'),
        _ => {
            out.push_str(if marker.component == 'z' { "GMT" } else { "" });
            write_offset(out, offset, pattern);
        }
    }
    Ok(())
}

/// Writes hours and minutes as the pattern shows them. With a separator, as in `0:00`, or with more
/// than two digits, as in `0000`, the minutes are always there. Otherwise they are left out if they
/// are zero.
fn write_offset(out: &mut String, offset: i32, pattern: Option<DigitPattern>) {
    let (hours, minutes) = (offset.abs() / 60, offset.abs() % 60);
    let (hour_digits, separator, has_minutes) = match &pattern {
        None => (2, Some(':'), true),
        Some(pattern) => match pattern.last_separator() {
            Some((separator, before)) => {
                (before - (pattern.width - pattern.mandatory).min(before), Some(separator), true)
            }
            None if pattern.width <= 2 => (pattern.mandatory, Some(':'), minutes != 0),
            None => (pattern.mandatory.saturating_sub(2), None, true),
        },
    };
    let mut digits = DigitPattern::plain(1);
    digits.zero = pattern.map_or('0', |pattern| pattern.zero);
    out.push(if offset < 0 { '-' } else { '+' });
    digits.write(out, &hours.to_string(), hour_digits);
    if has_minutes {
        out.extend(separator);
        digits.write(out, &minutes.to_string(), 2);
    }
}

/// The letter of a whole number of hours from -12 to +12.
fn military_letter(offset: i32) -> Option<char> {
    let index = usize::try_from(offset / 60 + 12).ok().filter(|_| offset % 60 == 0)?;
    "YXWVUTSRQPONZABCDEFGHIKLM".chars().nth(index)
}
