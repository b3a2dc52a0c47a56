//! Durations: up to 2^31 months and 2^63 seconds, to the nanosecond.

use super::scanner::{Scanner, Writer, saturating_value};
use super::{ArithmeticOp, Atomic, AtomicType, Exact, RoundingMode};
use crate::{Error, Result, Str, bail, error};

pub const NANOSECONDS_PER_SECOND: i128 = 1_000_000_000;

/// A duration. Its three numbers never differ in sign. It is packed to leave room for the tag of
/// [`Atomic`].
#[derive(Clone, Copy, Debug)]
#[repr(Rust, packed(4))]
pub struct Duration {
    seconds: i64,
    nanoseconds: i32,
    months: i32,
    kind: AtomicType,
}

impl Duration {
    /// Makes a duration of those components that `kind` has.
    pub fn new(kind: AtomicType, months: i128, nanoseconds: i128) -> Result<Duration> {
        let months = if kind == AtomicType::DayTimeDuration { 0 } else { months };
        let total = if kind == AtomicType::YearMonthDuration { 0 } else { nanoseconds };
        // Dividing 128 bits is slow, and three centuries fit in 64.
        let seconds = i64::try_from(total).map_or_else(
            |_| total / NANOSECONDS_PER_SECOND,
            |total| (total / NANOSECONDS_PER_SECOND as i64).into(),
        );
        Ok(Duration {
            seconds: i64::try_from(seconds).map_err(overflow)?,
            nanoseconds: (total - seconds * NANOSECONDS_PER_SECOND) as i32,
            months: i32::try_from(months).map_err(overflow)?,
            kind,
        })
    }

    /// An `xs:dayTimeDuration`.
    pub fn from_seconds(seconds: i64) -> Duration {
        Duration { seconds, nanoseconds: 0, months: 0, kind: AtomicType::DayTimeDuration }
    }

    #[inline]
    pub fn kind(self) -> AtomicType {
        self.kind
    }

    /// The whole months component, years included.
    #[inline]
    pub fn months(self) -> i64 {
        self.months.into()
    }

    /// The whole seconds component, days included, in nanoseconds.
    #[inline]
    pub fn nanoseconds(self) -> i128 {
        i128::from(self.seconds) * NANOSECONDS_PER_SECOND + i128::from(self.nanoseconds)
    }

    /// The seconds component, as whole seconds and the rest.
    #[inline]
    pub fn seconds_and_nanoseconds(self) -> (i64, i32) {
        (self.seconds, self.nanoseconds)
    }

    pub fn convert(self, kind: AtomicType) -> Result<Duration> {
        Duration::new(kind, self.months.into(), self.nanoseconds())
    }

    pub(super) fn negated(self) -> Result<Duration> {
        Duration::new(self.kind, -i128::from(self.months), -self.nanoseconds())
    }

    /// Adds two durations, which must be of the same subtype.
    pub(super) fn plus(self, other: Duration) -> Result<Duration> {
        let months = self.months() + other.months();
        Duration::new(self.kind, months.into(), self.nanoseconds() + other.nanoseconds())
    }

    /// Multiplies or divides by a number.
    pub(super) fn scale(self, op: ArithmeticOp, number: &Atomic) -> Result<Duration> {
        if number.is_nan() {
            bail!(FOCA0005, "a duration cannot be multiplied or divided by NaN");
        }
        if let (ArithmeticOp::Multiply, Some(factor)) = (op, number.as_i64().map(i128::from))
            && let Some(nanoseconds) = self.nanoseconds().checked_mul(factor)
        {
            return Duration::new(self.kind, i128::from(self.months) * factor, nanoseconds);
        }
        let (multiplier, divisor) = match (op, Exact::of(number)) {
            (ArithmeticOp::Multiply, Some(factor)) => (factor, Exact::whole(1)),
            (ArithmeticOp::Multiply, None) => bail!(FODT0002, "a duration cannot be infinite"),
            (_, Some(divisor)) if divisor.is_zero() => {
                bail!(FODT0002, "a duration cannot be divided by zero")
            }
            (_, Some(divisor)) => (Exact::whole(1), divisor),
            (_, None) => (Exact::whole(0), Exact::whole(1)),
        };
        let scaled = |component: i128| {
            let product = Exact::whole(component).times(multiplier.clone())?;
            let rounded = product.divide(divisor.clone(), 0, RoundingMode::HalfToCeiling)?;
            i128::try_from(rounded.mantissa).map_err(overflow)
        };
        Duration::new(self.kind, scaled(self.months.into())?, scaled(self.nanoseconds())?)
    }

    /// `None` if the text is not in the lexical space of `kind`.
    pub(super) fn parse(text: &str, kind: AtomicType) -> Result<Option<Duration>> {
        let totals = scan(&mut Scanner(text.as_bytes()), kind);
        totals.map(|(months, nanoseconds)| Duration::new(kind, months, nanoseconds)).transpose()
    }

    pub fn to_str(self) -> Str {
        let (months, seconds) = (self.months().unsigned_abs(), self.seconds.unsigned_abs());
        let nanoseconds = self.nanoseconds.unsigned_abs();
        if (months, seconds, nanoseconds) == (0, 0, 0) {
            return if self.kind == AtomicType::YearMonthDuration { "P0M" } else { "PT0S" }.into();
        }
        let mut out = Writer::default();
        out.extend(if self.months < 0 || self.nanoseconds() < 0 { b"-P" } else { b"P" });
        let write = |out: &mut Writer, counts: &[(u64, u8)]| {
            for &(count, unit) in counts.iter().filter(|(count, _)| *count != 0) {
                out.number(count, 1).push(unit);
            }
        };
        write(&mut out, &[(months / 12, b'Y'), (months % 12, b'M'), (seconds / 86_400, b'D')]);
        if seconds % 86_400 != 0 || nanoseconds != 0 {
            write(out.push(b'T'), &[(seconds / 3600 % 24, b'H'), (seconds / 60 % 60, b'M')]);
        }
        if seconds % 60 != 0 || nanoseconds != 0 {
            out.number(seconds % 60, 1).nanoseconds(nanoseconds).push(b'S');
        }
        out.finish()
    }
}

/// The months and the nanoseconds.
fn scan(text: &mut Scanner, kind: AtomicType) -> Option<(i128, i128)> {
    // The letter, and what it is worth in months and in seconds.
    const DATE_UNITS: &[(u8, i128, i128)] = &[(b'Y', 12, 0), (b'M', 1, 0), (b'D', 0, 86_400)];
    const TIME_UNITS: &[(u8, i128, i128)] = &[(b'H', 0, 3600), (b'M', 0, 60), (b'S', 0, 1)];

    let sign = if text.accept(b'-') { -1 } else { 1 };
    text.expect(b'P')?;
    let (mut units, mut in_time) = (DATE_UNITS.iter(), false);
    let (mut months, mut nanoseconds) = (0, 0);
    loop {
        if !in_time && text.accept(b'T') {
            (units, in_time) = (TIME_UNITS.iter(), true);
        }
        let count = i128::from(saturating_value(text.digits()?));
        let fraction = if text.accept(b'.') { Some(text.nanoseconds()?) } else { None };
        let letter = text.next_byte()?;
        let &(_, unit_months, unit_seconds) = units.find(|unit| unit.0 == letter)?;
        let excluded = match unit_months {
            0 => AtomicType::YearMonthDuration,
            _ => AtomicType::DayTimeDuration,
        };
        if kind == excluded || fraction.is_some() && letter != b'S' {
            return None;
        }
        months += count * unit_months;
        nanoseconds += count * unit_seconds * NANOSECONDS_PER_SECOND;
        if text.is_done() {
            return Some((sign * months, sign * (nanoseconds + i128::from(fraction.unwrap_or(0)))));
        }
    }
}

fn overflow<E>(_: E) -> Error {
    error!(FODT0002, "the duration exceeds 2^31 months or 2^63 seconds")
}
