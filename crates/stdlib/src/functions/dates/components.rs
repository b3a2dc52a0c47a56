//! Taking dates and times apart.

use xpath4_xdm::atomic::{Components, DateTime, Duration, Timezone};
use xpath4_xdm::{Atomic, AtomicType, Map, Result};

use crate::Context;
use crate::catalog::{record, records};
use crate::functions::durations::decimal_seconds;

// These differ only in the type that the catalog gives their parameter.
pub use self::{
    day_from_date_time as day_from_date, hours_from_date_time as hours_from_time,
    minutes_from_date_time as minutes_from_time, month_from_date_time as month_from_date,
    seconds_from_date_time as seconds_from_time, timezone_from_date_time as timezone_from_date,
    timezone_from_date_time as timezone_from_time, year_from_date_time as year_from_date,
};

pub fn year_from_date_time(_: &Context, value: Option<DateTime>) -> Result<Option<i64>> {
    Ok(components(value, AtomicType::has_year).map(|parts| parts.year))
}

pub fn month_from_date_time(_: &Context, value: Option<DateTime>) -> Result<Option<i64>> {
    Ok(components(value, AtomicType::has_month).map(|parts| parts.month.into()))
}

pub fn day_from_date_time(_: &Context, value: Option<DateTime>) -> Result<Option<i64>> {
    Ok(components(value, AtomicType::has_day).map(|parts| parts.day.into()))
}

pub fn hours_from_date_time(_: &Context, value: Option<DateTime>) -> Result<Option<i64>> {
    Ok(components(value, AtomicType::has_time).map(|parts| parts.hour.into()))
}

pub fn minutes_from_date_time(_: &Context, value: Option<DateTime>) -> Result<Option<i64>> {
    Ok(components(value, AtomicType::has_time).map(|parts| parts.minute.into()))
}

pub fn seconds_from_date_time(_: &Context, value: Option<DateTime>) -> Result<Option<Atomic>> {
    let parts = components(value, AtomicType::has_time);
    Ok(parts.map(|parts| decimal_seconds(parts.second.into(), parts.nanosecond.into())))
}

pub fn timezone_from_date_time(_: &Context, value: Option<DateTime>) -> Result<Option<Duration>> {
    Ok(value.and_then(DateTime::timezone).map(Timezone::to_duration))
}

pub fn parts_of_date_time(context: &Context, value: Option<DateTime>) -> Result<Option<Map>> {
    if value.is_none() {
        return Ok(None);
    }
    let fields = [
        ("year", year_from_date_time(context, value)?.into()),
        ("month", month_from_date_time(context, value)?.into()),
        ("day", day_from_date_time(context, value)?.into()),
        ("hours", hours_from_date_time(context, value)?.into()),
        ("minutes", minutes_from_date_time(context, value)?.into()),
        ("seconds", seconds_from_date_time(context, value)?.into()),
        ("timezone", timezone_from_date_time(context, value)?.into()),
    ];
    Ok(Some(record(&records::DATE_TIME_RECORD, fields)))
}

#[inline]
fn components(
    value: Option<DateTime>,
    has_component: fn(AtomicType) -> bool,
) -> Option<Components> {
    value.filter(|value| has_component(value.kind())).map(DateTime::components)
}
