//! The proleptic Gregorian calendar, with a year zero. Days are numbered from 1970-01-01.
//!
//! The conversions count years from March, which puts the leap day last, in cycles of 400 years.

const DAYS_PER_CYCLE: i64 = 146_097;
/// From 0000-03-01 to 1970-01-01.
const DAYS_TO_EPOCH: i64 = 719_468;

pub fn days_in_month(year: i64, month: u8) -> u8 {
    match month {
        2 if year % 4 == 0 && (year % 100 != 0 || year % 400 == 0) => 29,
        2 => 28,
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

pub fn day_number(year: i64, month: u8, day: u8) -> i64 {
    let year = year - i64::from(month < 3);
    let day_of_year = days_before_month((i64::from(month) + 9) % 12) + i64::from(day) - 1;
    let day_of_cycle = days_before_year(year.rem_euclid(400)) + day_of_year;
    year.div_euclid(400) * DAYS_PER_CYCLE + day_of_cycle - DAYS_TO_EPOCH
}

/// The year, month and day that [`day_number`] maps to `number`.
pub fn date_of(number: i64) -> (i64, u8, u8) {
    let days = number + DAYS_TO_EPOCH;
    let day_of_cycle = days.rem_euclid(DAYS_PER_CYCLE);
    // Leap days make the estimate at most one too high.
    let estimate = day_of_cycle / 365;
    let year = estimate - i64::from(days_before_year(estimate) > day_of_cycle);
    let day_of_year = day_of_cycle - days_before_year(year);
    let months = (5 * day_of_year + 2) / 153;
    let (month, day) = ((months + 2) % 12 + 1, day_of_year - days_before_month(months) + 1);
    (days.div_euclid(DAYS_PER_CYCLE) * 400 + year + i64::from(month < 3), month as u8, day as u8)
}

/// From 1 for Monday to 7 for Sunday.
pub fn weekday(day_number: i64) -> u8 {
    (day_number + 3).rem_euclid(7) as u8 + 1
}

fn days_before_year(year_of_cycle: i64) -> i64 {
    year_of_cycle * 365 + year_of_cycle / 4 - year_of_cycle / 100 + year_of_cycle / 400
}

/// From March on, every five months have 153 days.
fn days_before_month(months_since_march: i64) -> i64 {
    (153 * months_since_march + 2) / 5
}
