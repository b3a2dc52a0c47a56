//! The functions on numbers, durations and dates.

use xpath4_xdm::atomic::{DateTime, Duration};
use xpath4_xdm::name::namespace;
use xpath4_xdm::{Atomic, AtomicType, Item, Map, Value};

use super::*;
use crate::{Context, catalog};

fn context() -> Context {
    Context::new(Default::default(), Default::default())
}

fn typed(kind: AtomicType, text: &str) -> Atomic {
    Atomic::from(text).cast(kind).unwrap()
}

fn moment(kind: AtomicType, text: &str) -> DateTime {
    let Atomic::DateTime(value) = typed(kind, text) else { unreachable!() };
    value
}

fn field(record: &Map, name: &str) -> String {
    record.get_str(name).and_then(Value::as_atomic).unwrap().to_string()
}

#[test]
fn division_gives_quotient_and_remainder() {
    let (value, divisor) = (typed(AtomicType::Decimal, "-1000.5"), Atomic::from(7_i64));
    for (precision, expected) in [(2, ["-142.92", "-0.06"]), (-2, ["-100", "-300.5"])] {
        let result = divide_decimals(&context(), &value, &divisor, Some(precision)).unwrap();
        assert_eq!([field(&result, "quotient"), field(&result, "remainder")], expected);
    }
}

#[test]
fn integers_parse_in_any_radix() {
    let parse = |text, radix| parse_integer(&context(), Some(text), Some(radix));
    let big = parse("-1_0000 0000 0000 0000", 16).unwrap().unwrap();
    assert_eq!(big.to_string(), "-18446744073709551616");
    assert!(parse("12", 2).unwrap_err().is("FORG0012"));
    assert!(parse("1", 37).unwrap_err().is("FORG0011"));
}

#[test]
fn a_huge_odd_power_keeps_the_sign() {
    assert_eq!(math::pow(&context(), Some(-1.0), &i64::MAX.into()).unwrap(), Some(-1.0));
}

#[test]
fn a_seed_fixes_the_random_numbers() {
    let generator = |seed: i64| random_number_generator(&context(), Some(&seed.into())).unwrap();
    let method =
        |name| generator(1).get_str(name).unwrap().as_item().unwrap().to_function().unwrap();
    assert_eq!(field(&generator(1), "number"), field(&generator(1), "number"));
    assert_ne!(field(&generator(1), "number"), field(&generator(2), "number"));
    let next = method("next").call([]).unwrap();
    let next = next.as_item().and_then(Item::as_map).unwrap();
    assert_ne!(field(next, "number"), field(&generator(1), "number"));

    let shuffled = method("permute").call([Value::range(1, 20).unwrap()]).unwrap();
    let mut numbers: Vec<_> = shuffled.atoms().map(|n| n.unwrap().as_i64().unwrap()).collect();
    assert!(!numbers.is_sorted());
    numbers.sort();
    assert!(numbers.into_iter().eq(1..=20));
}

#[test]
fn duration_components_keep_the_sign() {
    let Atomic::Duration(value) = typed(AtomicType::Duration, "-P14MT25H61.5S") else { panic!() };
    assert_eq!(months_from_duration(&context(), Some(value)).unwrap(), Some(-2));
    assert_eq!(hours_from_duration(&context(), Some(value)).unwrap(), Some(-1));
    assert_eq!(
        seconds_from_duration(&context(), Some(value)).unwrap().unwrap().to_string(),
        "-1.5"
    );
}

#[test]
fn parts_build_the_value_that_they_came_from() {
    for (kind, text) in [
        (AtomicType::DateTimeStamp, "-0004-02-29T23:59:59.25+05:30"),
        (AtomicType::GMonthDay, "--02-29"),
        (AtomicType::Time, "00:00:00Z"),
    ] {
        let parts = parts_of_date_time(&context(), Some(moment(kind, text))).unwrap();
        let built = build_date_time(&context(), parts.as_ref()).unwrap().unwrap();
        assert_eq!((built.kind(), built.to_str().as_str()), (kind, text));
    }
    let build =
        |entries: [(&str, i64); 2]| build_date_time(&context(), Some(&Map::from_iter(entries)));
    assert!(build([("year", 2000), ("day", 1)]).unwrap_err().is("FODT0005"));
    assert!(build([("month", 257), ("day", 1)]).unwrap_err().is("FORG0001"));
}

#[test]
fn adjusting_a_date_can_change_the_day() {
    let date = Some(moment(AtomicType::Date, "2025-01-01Z"));
    let adjust =
        |seconds| adjust_date_to_timezone(&context(), date, Some(Duration::from_seconds(seconds)));
    assert_eq!(adjust(-3600).unwrap().unwrap().to_str().as_str(), "2024-12-31-01:00");
    assert!(adjust(90).unwrap_err().is("FODT0003"));
}

#[test]
#[cfg(feature = "time-zones")]
fn places_follow_summer_time() {
    let summer = moment(AtomicType::DateTime, "2020-07-01T12:00:00Z");
    let offset = |place| civil_timezone(&context(), summer, Some(place));
    assert_eq!(offset("Europe/Zurich").unwrap().to_str().as_str(), "PT2H");
    assert!(offset("../etc/passwd").unwrap_err().is("FODT0004"));
    let text =
        format_date_time(&context(), Some(summer), "[H] [ZN]", None, None, Some("Europe/Zurich"));
    assert_eq!(text.unwrap().unwrap(), "14 CEST");
}

#[test]
fn fallbacks_announce_themselves() {
    let date = Some(moment(AtomicType::Date, "2025-03-01"));
    let format =
        |calendar| format_date(&context(), date, "[MNn]", Some("tlh"), Some(calendar), None);
    assert_eq!(format("JE").unwrap().unwrap(), "[Calendar: AD][Language: en]March");
    assert!(format("XY").unwrap_err().is("FOFD1340"));
}

#[test]
fn options_override_the_decimal_format() {
    let entry = catalog::find(namespace::FN, "format-number").unwrap();
    let format =
        |options: Value| entry.call(&context(), &mut [(-1.5).into(), "0.0".into(), options]);
    assert_eq!(
        format(Map::from_iter([("minus-sign", "−")]).into()).unwrap().as_str(),
        Some("−1.5")
    );
    assert!(format("Q{}unknown".into()).unwrap_err().is("FODF1280"));
}
