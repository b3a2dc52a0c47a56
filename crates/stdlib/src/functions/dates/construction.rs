//! Putting dates and times together.

use xpath4_xdm::atomic::{Components, DateTime, Duration, Exact, RoundingMode, Timezone};
use xpath4_xdm::{Atomic, AtomicType, Map, Result, Value, bail, error};

use crate::Context;

pub fn date_time(
    _: &Context,
    date: Option<DateTime>,
    time: Option<DateTime>,
) -> Result<Option<DateTime>> {
    let (Some(date), Some(time)) = (date, time) else { return Ok(None) };
    if date.timezone().zip(time.timezone()).is_some_and(|(a, b)| a != b) {
        bail!(FORG0008, "{} and {} have different timezones", date.to_str(), time.to_str());
    }
    let Components { year, month, day, .. } = date.components();
    let timezone = date.timezone().or(time.timezone());
    let parts = Components { year, month, day, timezone, ..time.components() };
    DateTime::new(AtomicType::DateTime, parts).map(Some)
}

pub fn build_date_time(_: &Context, value: Option<&Map>) -> Result<Option<DateTime>> {
    const FIELDS: [&str; 6] = ["year", "month", "day", "hours", "minutes", "seconds"];
    let Some(record) = value else { return Ok(None) };
    let field = |name| record.get_str(name).and_then(Value::as_atomic);
    let timezone = match field("timezone") {
        Some(Atomic::Duration(offset)) => Some(Timezone::from_duration(*offset)?),
        _ => None,
    };
    let given = || {
        let entries = FIELDS.iter().filter_map(|name| Some(format!("{name}: {}", field(name)?)));
        format!("{{{}}}", entries.collect::<Vec<_>>().join(", "))
    };
    let kind = match FIELDS.map(|name| u8::from(field(name).is_some())) {
        [1, 1, 1, 1, 1, 1] if timezone.is_some() => AtomicType::DateTimeStamp,
        [1, 1, 1, 1, 1, 1] => AtomicType::DateTime,
        [1, 1, 1, 0, 0, 0] => AtomicType::Date,
        [0, 0, 0, 1, 1, 1] => AtomicType::Time,
        [1, 1, 0, 0, 0, 0] => AtomicType::GYearMonth,
        [1, 0, 0, 0, 0, 0] => AtomicType::GYear,
        [0, 1, 1, 0, 0, 0] => AtomicType::GMonthDay,
        [0, 1, 0, 0, 0, 0] => AtomicType::GMonth,
        [0, 0, 1, 0, 0, 0] => AtomicType::GDay,
        _ => bail!(FODT0005, "no date or time type has just the components {}", given()),
    };

    // A component that does not fit its field becomes the field's largest value, so that the check
    // below refuses it like any other that is out of range.
    let integer = |name| field(name).and_then(Atomic::saturating_i64);
    let small = |name, absent| integer(name).map_or(absent, |n| n.try_into().unwrap_or(u8::MAX));
    let nanoseconds = match field("seconds").and_then(Exact::of) {
        Some(seconds) => {
            let total =
                seconds.times(Exact::whole(1_000_000_000))?.round(0, RoundingMode::Floor)?;
            u64::try_from(total.mantissa).unwrap_or(u64::MAX)
        }
        None => 0,
    };
    let parts = Components {
        year: integer("year").unwrap_or(Components::REFERENCE.year),
        month: small("month", 1),
        day: small("day", 1),
        hour: small("hours", 0),
        minute: small("minutes", 0),
        second: (nanoseconds / 1_000_000_000).try_into().unwrap_or(u8::MAX),
        nanosecond: (nanoseconds % 1_000_000_000) as u32,
        timezone,
    };
    if !parts.is_valid() {
        return Err(error!(FORG0001, "{} is not a valid {kind}", given()));
    }
    DateTime::new(kind, parts).map(Some)
}

pub fn unix_date_time(_: &Context, milliseconds: Option<&Atomic>) -> Result<DateTime> {
    let milliseconds = milliseconds.and_then(Exact::of).unwrap_or(Exact::whole(0)).mantissa;
    let nanoseconds = i128::try_from(milliseconds).unwrap_or(i128::MAX).saturating_mul(1_000_000);
    let elapsed = Duration::new(AtomicType::DayTimeDuration, 0, nanoseconds)
        .map_err(|error| error.recode("FODT0001"))?;
    DateTime::from_unix(0, 0, Timezone::UTC).plus(elapsed)?.convert(AtomicType::DateTimeStamp)
}
