//! The partial order of XSD, which has no implicit timezone.

use std::cmp::Ordering;

use xpath4_xdm::atomic::{self, DateTime, Duration, NANOSECONDS_PER_SECOND, Timezone, calendar};
use xpath4_xdm::{Atomic, Result};

/// Compares two values of one primitive type, unless they are incomparable.
#[inline]
pub(super) fn compare(one: &Atomic, other: &Atomic) -> Result<Option<Ordering>> {
    match (one, other) {
        (Atomic::DateTime(one), Atomic::DateTime(other)) => Ok(compare_moments(*one, *other)),
        (Atomic::Duration(one), Atomic::Duration(other)) => Ok(compare_durations(*one, *other)),
        _ => atomic::compare(one, other, Timezone::UTC),
    }
}

/// A value without a timezone is before one that has it only if it is so in every timezone.
fn compare_moments(one: DateTime, other: DateTime) -> Option<Ordering> {
    let order_in = |timezone| one.instant(timezone).cmp(&other.instant(timezone));
    if one.timezone().is_some() == other.timezone().is_some() {
        return Some(order_in(Timezone::UTC));
    }
    let [west, east] = [-14 * 60, 14 * 60].map(|it| Timezone::from_minutes(it).map(order_in));
    west.filter(|_| west == east)
}

/// Months differ in length, so both durations are added to four dates, which XSD has chosen to show
/// the extremes. They have an order only if all four agree.
fn compare_durations(one: Duration, other: Duration) -> Option<Ordering> {
    const STARTS: [(i64, i64); 4] = [(1696, 9), (1697, 2), (1903, 3), (1903, 7)];
    if one.months() == other.months() {
        return Some(one.nanoseconds().cmp(&other.nanoseconds()));
    }
    let end = |(year, month): (i64, i64), duration: Duration| {
        let months = year * 12 + month - 1 + duration.months();
        let day = calendar::day_number(months.div_euclid(12), months.rem_euclid(12) as u8 + 1, 1);
        i128::from(day) * 86_400 * NANOSECONDS_PER_SECOND + duration.nanoseconds()
    };
    let [first, others @ ..] = STARTS.map(|start| end(start, one).cmp(&end(start, other)));
    (first.is_ne() && others == [first; 3]).then_some(first)
}
