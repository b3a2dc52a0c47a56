//! The components of durations, and `fn:seconds`.

use xpath4_xdm::atomic::{self, ArithmeticOp, Decimal, Duration, Timezone};
use xpath4_xdm::{Atomic, Result};

use crate::Context;

pub fn years_from_duration(_: &Context, value: Option<Duration>) -> Result<Option<i64>> {
    Ok(value.map(|value| value.months() / 12))
}

pub fn months_from_duration(_: &Context, value: Option<Duration>) -> Result<Option<i64>> {
    Ok(value.map(|value| value.months() % 12))
}

pub fn days_from_duration(_: &Context, value: Option<Duration>) -> Result<Option<i64>> {
    Ok(value.map(|value| whole_seconds(value) / 86_400))
}

pub fn hours_from_duration(_: &Context, value: Option<Duration>) -> Result<Option<i64>> {
    Ok(value.map(|value| whole_seconds(value) / 3600 % 24))
}

pub fn minutes_from_duration(_: &Context, value: Option<Duration>) -> Result<Option<i64>> {
    Ok(value.map(|value| whole_seconds(value) / 60 % 60))
}

pub fn seconds_from_duration(_: &Context, value: Option<Duration>) -> Result<Option<Atomic>> {
    let parts = value.map(Duration::seconds_and_nanoseconds);
    Ok(parts.map(|(seconds, nanoseconds)| decimal_seconds(seconds % 60, nanoseconds.into())))
}

pub fn seconds(_: &Context, value: Option<&Atomic>) -> Result<Option<Atomic>> {
    let second = Duration::from_seconds(1).into();
    let multiply =
        |count| atomic::arithmetic(ArithmeticOp::Multiply, &second, count, Timezone::UTC);
    value.map(multiply).transpose()
}

/// The seconds as an `xs:decimal`. They must be less than a minute, so that nothing overflows.
pub(super) fn decimal_seconds(seconds: i64, nanoseconds: i64) -> Atomic {
    if nanoseconds == 0 {
        return Decimal::from(seconds).into();
    }
    Decimal::new(seconds * 1_000_000_000 + nanoseconds, 9).normalize().into()
}

fn whole_seconds(value: Duration) -> i64 {
    value.seconds_and_nanoseconds().0
}
