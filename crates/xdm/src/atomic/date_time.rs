//! Values of the Gregorian types, to the nanosecond.

use super::{AtomicType, Duration, NANOSECONDS_PER_SECOND, calendar};
use crate::{Error, Result, bail, error};

const SECONDS_PER_DAY: i64 = 86_400;
const MAX_YEAR: i64 = 99_999_999_999;
const NO_TIMEZONE: i16 = i16::MIN;

/// An offset from UTC of at most 14 hours.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Timezone(i16);

impl Timezone {
    pub const UTC: Timezone = Timezone(0);

    pub fn from_minutes(minutes: i32) -> Option<Timezone> {
        (-840..=840).contains(&minutes).then_some(Timezone(minutes as i16))
    }

    pub fn from_duration(offset: Duration) -> Result<Timezone> {
        const MINUTE: i128 = 60 * NANOSECONDS_PER_SECOND;
        let is_whole = offset.nanoseconds() % MINUTE == 0;
        let minutes = i32::try_from(offset.nanoseconds() / MINUTE).ok().filter(|_| is_whole);
        minutes.and_then(Timezone::from_minutes).ok_or_else(|| {
            let found = offset.to_str();
            error!(FODT0003, "a timezone is whole minutes from -PT14H to PT14H, found {found}")
        })
    }

    pub fn minutes(self) -> i32 {
        self.0.into()
    }

    pub fn to_duration(self) -> Duration {
        Duration::from_seconds(self.seconds())
    }

    fn seconds(self) -> i64 {
        i64::from(self.0) * 60
    }
}

/// A value taken apart. Components that its type lacks are those of [`Components::REFERENCE`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Components {
    pub year: i64,
    pub month: u8,
    pub day: u8,
    pub hour: u8,
    pub minute: u8,
    pub second: u8,
    pub nanosecond: u32,
    pub timezone: Option<Timezone>,
}

impl Components {
    /// The start of a leap year, in which every month and day exists.
    pub const REFERENCE: Components = Components {
        year: 1972,
        month: 1,
        day: 1,
        hour: 0,
        minute: 0,
        second: 0,
        nanosecond: 0,
        timezone: None,
    };

    /// Whether the calendar has this day and the clock this time, which is before 24:00.
    pub fn is_valid(&self) -> bool {
        (1..=12).contains(&self.month)
            && (1..=calendar::days_in_month(self.year, self.month)).contains(&self.day)
            && self.hour < 24
            && self.minute < 60
            && self.second < 60
            && i128::from(self.nanosecond) < NANOSECONDS_PER_SECOND
    }
}

/// A value of any Gregorian type, held as its starting instant on the local clock.
#[derive(Clone, Copy, Debug)]
pub struct DateTime {
    /// Since 1970-01-01T00:00:00.
    local_seconds: i64,
    nanosecond: u32,
    timezone: i16,
    kind: AtomicType,
}

/// The components that the Gregorian types have.
impl AtomicType {
    pub fn is_gregorian(self) -> bool {
        self.has_year() || self.has_month() || self.has_day() || self.has_time()
    }

    pub fn has_year(self) -> bool {
        self.has_date() || matches!(self, Self::GYearMonth | Self::GYear)
    }

    pub fn has_month(self) -> bool {
        self.has_date() || matches!(self, Self::GYearMonth | Self::GMonthDay | Self::GMonth)
    }

    pub fn has_day(self) -> bool {
        self.has_date() || matches!(self, Self::GMonthDay | Self::GDay)
    }

    pub fn has_date(self) -> bool {
        matches!(self, Self::DateTime | Self::DateTimeStamp | Self::Date)
    }

    pub fn has_time(self) -> bool {
        matches!(self, Self::DateTime | Self::DateTimeStamp | Self::Time)
    }
}

impl DateTime {
    /// Takes from valid components those that `kind` has.
    pub fn new(kind: AtomicType, parts: Components) -> Result<DateTime> {
        debug_assert!(kind.is_gregorian() && parts.is_valid());
        let source = |is_present| if is_present { &parts } else { &Components::REFERENCE };
        let (year, time) = (source(kind.has_year()).year, source(kind.has_time()));
        if !(-MAX_YEAR..=MAX_YEAR).contains(&year) {
            return Err(overflow());
        }
        if kind == AtomicType::DateTimeStamp && parts.timezone.is_none() {
            bail!(FORG0001, "an xs:dateTimeStamp needs a timezone");
        }
        let (month, day) = (source(kind.has_month()).month, source(kind.has_day()).day);
        let clock = (i64::from(time.hour) * 60 + i64::from(time.minute)) * 60;
        let midnight = calendar::day_number(year, month, day) * SECONDS_PER_DAY;
        Ok(DateTime {
            local_seconds: midnight + clock + i64::from(time.second),
            nanosecond: time.nanosecond,
            timezone: parts.timezone.map_or(NO_TIMEZONE, |timezone| timezone.0),
            kind,
        })
    }

    /// The `xs:dateTimeStamp` of a Unix time, kept within the supported years.
    pub fn from_unix(seconds: i64, nanoseconds: u32, timezone: Timezone) -> DateTime {
        const LIMIT: i64 = MAX_YEAR * 365 * SECONDS_PER_DAY;
        DateTime {
            local_seconds: seconds.clamp(-LIMIT, LIMIT) + timezone.seconds(),
            nanosecond: nanoseconds.min(999_999_999),
            timezone: timezone.0,
            kind: AtomicType::DateTimeStamp,
        }
    }

    #[inline]
    pub fn kind(self) -> AtomicType {
        self.kind
    }

    #[inline]
    pub fn timezone(self) -> Option<Timezone> {
        (self.timezone != NO_TIMEZONE).then_some(Timezone(self.timezone))
    }

    #[inline]
    pub fn components(self) -> Components {
        let (year, month, day) = calendar::date_of(self.local_seconds.div_euclid(SECONDS_PER_DAY));
        let clock = self.local_seconds.rem_euclid(SECONDS_PER_DAY);
        let [hour, minute, second] = [clock / 3600, clock / 60 % 60, clock % 60].map(|n| n as u8);
        let (nanosecond, timezone) = (self.nanosecond, self.timezone());
        Components { year, month, day, hour, minute, second, nanosecond, timezone }
    }

    /// The starting instant, as Unix seconds and nanoseconds.
    #[inline]
    pub fn instant(self, implicit_timezone: Timezone) -> (i64, u32) {
        let timezone = self.timezone().unwrap_or(implicit_timezone);
        (self.local_seconds - timezone.seconds(), self.nanosecond)
    }

    /// The value of another type with the same components, as far as it has them.
    pub fn convert(self, kind: AtomicType) -> Result<DateTime> {
        // Well within the supported years, the common conversions need no calendar.
        let is_ordinary = self.kind.has_date() && self.local_seconds.unsigned_abs() < 1 << 60;
        match kind {
            AtomicType::DateTime if is_ordinary => Ok(DateTime { kind, ..self }),
            AtomicType::Date if is_ordinary => {
                let local_seconds =
                    self.local_seconds - self.local_seconds.rem_euclid(SECONDS_PER_DAY);
                Ok(DateTime { local_seconds, nanosecond: 0, kind, ..self })
            }
            _ => DateTime::new(kind, self.components()),
        }
    }

    /// The same instant in another timezone. If the value has no timezone, or `timezone` is `None`,
    /// the clock reading stays the same.
    pub fn adjust(self, timezone: Option<Timezone>) -> Result<DateTime> {
        let change = self.timezone().zip(timezone).map(|(from, to)| to.seconds() - from.seconds());
        let timezone = timezone.map_or(NO_TIMEZONE, |timezone| timezone.0);
        DateTime { timezone, ..self }.plus(Duration::from_seconds(change.unwrap_or(0)))
    }

    /// Adds the months, keeping the day within the month, and then the seconds.
    pub fn plus(mut self, duration: Duration) -> Result<DateTime> {
        let kind = self.kind.primitive();
        if duration.months() != 0 {
            let parts = self.components();
            let months = parts.year * 12 + i64::from(parts.month) - 1 + duration.months();
            let (year, month) = (months.div_euclid(12), months.rem_euclid(12) as u8 + 1);
            let day = parts.day.min(calendar::days_in_month(year, month));
            self = DateTime::new(kind, Components { year, month, day, ..parts })?;
        }
        let (mut seconds, nanoseconds) = duration.seconds_and_nanoseconds();
        if kind == AtomicType::Time {
            seconds %= SECONDS_PER_DAY;
        }
        let nanoseconds = i64::from(self.nanosecond) + i64::from(nanoseconds);
        let start = self.local_seconds + nanoseconds.div_euclid(1_000_000_000);
        let local_seconds = start.checked_add(seconds).ok_or_else(overflow)?;
        let nanosecond = nanoseconds.rem_euclid(1_000_000_000) as u32;
        DateTime { local_seconds, nanosecond, ..self }.convert(kind)
    }

    /// The time that passes from `earlier` to this.
    pub fn since(self, earlier: DateTime, implicit_timezone: Timezone) -> Result<Duration> {
        let total = |value: DateTime| {
            let (seconds, nanoseconds) = value.instant(implicit_timezone);
            i128::from(seconds) * NANOSECONDS_PER_SECOND + i128::from(nanoseconds)
        };
        Duration::new(AtomicType::DayTimeDuration, 0, total(self) - total(earlier))
    }
}

fn overflow() -> Error {
    error!(FODT0001, "the year is not between -{MAX_YEAR} and {MAX_YEAR}")
}

#[test]
fn conversions_without_the_calendar_agree_with_it() {
    for seconds in [0, 1, -1, 86_399, -86_400, 951_827_696, (1 << 60) - 1, 1 - (1 << 60)] {
        let stamp = DateTime::from_unix(seconds, 5, Timezone::UTC);
        for kind in [AtomicType::DateTime, AtomicType::Date] {
            let expected = DateTime::new(kind, stamp.components()).unwrap();
            assert_eq!(format!("{:?}", stamp.convert(kind).unwrap()), format!("{expected:?}"));
        }
    }
}
