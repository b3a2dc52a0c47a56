//! The functions on dates and times.
//!
//! They leave the arithmetic of the calendar to `xpath4_xdm`, and pictures to `formatting`. They
//! never read the system's clock, since the context fixes one instant for the whole evaluation.

mod components;
mod construction;
mod ietf;
pub(super) mod places;

pub use components::*;
pub use construction::{build_date_time, date_time, unix_date_time};
use xpath4_xdm::atomic::{DateTime, Duration, Timezone};
use xpath4_xdm::text::excerpt;
use xpath4_xdm::{AtomicType, Result, error};
pub use {
    adjust_date_time_to_timezone as adjust_date_to_timezone,
    adjust_date_time_to_timezone as adjust_time_to_timezone,
};

use crate::Context;

pub fn current_date_time(context: &Context) -> Result<DateTime> {
    now_as(context, AtomicType::DateTimeStamp)
}

pub fn current_date(context: &Context) -> Result<DateTime> {
    now_as(context, AtomicType::Date)
}

pub fn current_time(context: &Context) -> Result<DateTime> {
    now_as(context, AtomicType::Time)
}

pub fn implicit_timezone(context: &Context) -> Result<Duration> {
    Ok(context.implicit_timezone().to_duration())
}

pub fn adjust_date_time_to_timezone(
    _: &Context,
    value: Option<DateTime>,
    timezone: Option<Duration>,
) -> Result<Option<DateTime>> {
    value.map(|value| value.adjust(timezone.map(Timezone::from_duration).transpose()?)).transpose()
}

pub fn civil_timezone(context: &Context, value: DateTime, place: Option<&str>) -> Result<Duration> {
    let implicit = context.implicit_timezone();
    // The default place is one where the implicit timezone always applies.
    let Some(place) = place else { return Ok(implicit.to_duration()) };
    let civil = places::civil_time(place, value.instant(implicit).0);
    civil.map(|civil| civil.timezone.to_duration()).ok_or_else(|| {
        error!(
            FODT0004,
            "no timezone is known for the place {:?} at {}",
            excerpt(place),
            value.to_str()
        )
    })
}

pub fn parse_ietf_date(_: &Context, value: Option<&str>) -> Result<Option<DateTime>> {
    value.map(ietf::parse).transpose()
}

/// The current instant is always seen from the implicit timezone.
fn now_as(context: &Context, kind: AtomicType) -> Result<DateTime> {
    context.now().adjust(Some(context.implicit_timezone()))?.convert(kind)
}
