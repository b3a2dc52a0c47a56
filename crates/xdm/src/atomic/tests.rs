//! Atomic items: their lexical forms, casts, arithmetic and comparison.

use super::decimal::Scaled;
use super::*;

/// Reads `type:text`.
fn item(typed: &str) -> Result<Atomic> {
    let (kind, text) = typed.split_once(':').unwrap();
    Atomic::from(text).cast(AtomicType::from_name(kind).unwrap())
}

/// Writes `type:text`, or the error code.
fn show(result: Result<Atomic>) -> String {
    match result {
        Ok(value) => format!("{}:{}", value.kind().name(), value.to_str().unwrap()),
        Err(error) => error.code().local().to_owned(),
    }
}

fn rows(table: &str) -> impl Iterator<Item = Vec<&str>> {
    table.trim().lines().map(|line| line.split_whitespace().collect())
}

/// Seeded numbers of every length up to 63 bits.
fn samples() -> impl Iterator<Item = i64> {
    let step = |x: &u64| Some(x.wrapping_mul(6364136223846793005).wrapping_add(1));
    std::iter::successors(Some(7), step).map(|x| x as i64 >> (x >> 20 & 63))
}

#[test]
fn canonical_forms_survive_a_round_trip() {
    let forms = "double:1.0E6 double:999999.5 double:0.000001 double:9.9E-7 double:-0 double:NaN
        double:-INF double:1.7976931348623157E308 double:5.0E-324 float:3.4028235E38 float:0.1
        float:100000 decimal:-0.001 decimal:100 decimal:0.00000000000000000000000000000000001
        integer:-123456789012345678901234567890 unsignedLong:18446744073709551615
        dateTime:-0044-03-15T12:00:00.5-05:30 date:0000-02-29 time:23:59:59.000000001Z gDay:---31
        gMonthDay:--02-29+14:00 gMonth:--12 gYear:12345 gYearMonth:2001-10 duration:-P1Y2M3DT4H5M6.7S
        yearMonthDuration:P0M dayTimeDuration:PT0.5S hexBinary:00FF base64Binary:AAE= language:de-CH";
    for form in forms.split_whitespace() {
        assert_eq!(show(item(form)), form);
    }
}

#[test]
fn rejects_what_is_outside_a_lexical_space() {
    let forms = "double:inf double:+NaN double:1e double:. double: decimal:1e0 decimal:1_0
        integer:1.0 integer:- byte:128 positiveInteger:0 date:2023-02-29 date:02023-01-01
        time:24:00:01 time:24:00:00.1 time:12:00:00+14:01 dateTimeStamp:2000-01-01T00:00:00
        duration:P duration:P1YT duration:P1M1Y duration:P1.5D yearMonthDuration:P1D
        dayTimeDuration:P1M hexBinary:0 base64Binary:AAF= NCName:a:b language:1a boolean:TRUE";
    for form in forms.split_whitespace() {
        assert_eq!(show(item(form)), "FORG0001", "{form}");
    }
}

#[test]
fn casts() {
    for row in rows(
        "double:0.1 decimal decimal:0.1000000000000000055511151231257827021181583404541015625
        double:-1e20 integer integer:-100000000000000000000
        double:INF integer FOCA0002
        decimal:-17.89 byte byte:-17
        decimal:-0.0 string string:0
        boolean:1 float float:1
        dateTime:1999-12-31T24:00:00Z gYear gYear:2000Z
        date:2000-01-01 time XPTY0004
        date:999999999999-01-01 string FODT0001
        duration:P14MT36H dayTimeDuration dayTimeDuration:P1DT12H
        hexBinary:ff base64Binary base64Binary:/w==
        anyURI:1 integer XPTY0004
        untypedAtomic:a QName XPTY0117",
    ) {
        let to = AtomicType::from_name(row[1]).unwrap();
        assert_eq!(show(item(row[0]).and_then(|value| value.cast(to))), row[2], "{row:?}");
    }
    assert_eq!(show(item("token: a \n b ")), "token:a b");
    assert!(item("decimal:3.0").unwrap().relabel(AtomicType::Byte).is_some());
    assert!(item("decimal:3.5").unwrap().relabel(AtomicType::Byte).is_none());
    assert!(Atomic::from(" a").relabel(AtomicType::Token).is_none());
}

const OPERATORS: [ArithmeticOp; 6] = {
    use ArithmeticOp::*;
    [Add, Subtract, Multiply, Divide, IntegerDivide, Modulo]
};

#[test]
fn operators() {
    for row in rows(
        "integer:9223372036854775807 + byte:1 integer:9223372036854775808
        integer:-9223372036854775808 mod integer:-1 integer:0
        integer:2 div integer:3 decimal:0.666666666666666667
        integer:1 div integer:3000 decimal:0.000333333333333333333
        integer:1 div decimal:0 FOAR0001
        decimal:0.000000000000001 * decimal:0.000000000000001 decimal:0.000000000000000000000000000001
        decimal:-7.5 mod integer:2 decimal:-1.5
        decimal:-7.5 idiv float:2 integer:-3
        double:INF idiv integer:2 FOAR0002
        untypedAtomic:1 + float:1 double:2
        string:1 + integer:1 XPTY0004
        date:2024-01-31 + yearMonthDuration:P1M date:2024-02-29
        date:2024-03-01Z - dayTimeDuration:PT1S date:2024-02-29Z
        time:23:00:00 + dayTimeDuration:P9DT2H time:01:00:00
        time:10:00:00+02:00 - time:10:00:00.5 dayTimeDuration:-PT2H0.5S
        date:2024-01-31 + duration:P1M XPTY0004
        duration:P1M1D * decimal:0.5 duration:P1MT12H
        dayTimeDuration:P1D div integer:0 FODT0002
        yearMonthDuration:P1Y div yearMonthDuration:P8M decimal:1.5",
    ) {
        let op = OPERATORS.into_iter().find(|op| op.to_string() == row[1]).unwrap();
        let (a, b) = (item(row[0]).unwrap(), item(row[2]).unwrap());
        assert_eq!(show(arithmetic(op, &a, &b, Timezone::UTC)), row[3], "{row:?}");
    }
}

#[test]
fn small_and_big_decimal_division_agree() {
    let mut numbers = samples().zip(samples().skip(9).map(|n| n.rem_euclid(23) as u32));
    let mut next =
        || numbers.next().map(|(n, scale)| Atomic::from(Decimal::new(n, scale))).unwrap();
    let mut compared = 0;
    for _ in 0..3000 {
        let (a, b) = (next(), next());
        let small = Scaled::of(&a).unwrap().apply(ArithmeticOp::Divide, Scaled::of(&b).unwrap());
        if let Some(small) = small {
            let big = Exact::of(&a).unwrap().quotient(Exact::of(&b).unwrap()).unwrap();
            assert_eq!(
                small.to_str().unwrap(),
                Atomic::try_from(big).unwrap().to_str().unwrap(),
                "{a} div {b}"
            );
            compared += 1;
        }
    }
    assert!(compared > 300);
}

#[test]
fn rounds_doubles_by_their_exact_value() {
    use RoundingMode::*;
    assert_eq!(show(round(&35.425.into(), 2, HalfToCeiling)), "double:35.42");
    assert_eq!(show(round(&(-0.5).into(), 0, HalfToCeiling)), "double:-0");
    assert_eq!(show(round(&1250_i64.into(), -2, HalfToEven)), "integer:1200");
    assert_eq!(show(round(&1250_i64.into(), i64::MIN, HalfToEven)), "integer:0");
    assert_eq!(show(round(&1250_i64.into(), i64::MIN, Ceiling)), "FOAR0002");
    for (index, sample) in samples().take(3000).enumerate() {
        let mode = [Floor, AwayFromZero, HalfToCeiling, HalfToEven, HalfTowardZero][index % 5];
        let (value, precision) = (Atomic::from(sample as f64 / 1000.0), index as i64 % 4);
        let exact = Exact::of(&value).unwrap().round(precision, mode).unwrap();
        assert_eq!(
            round(&value, precision, mode).unwrap().to_f64(),
            Atomic::try_from(exact).unwrap().to_f64()
        );
    }
}

#[test]
fn comparison_is_exact_and_keys_agree_with_it() {
    let huge = format!("integer:1{} Less double:INF", "0".repeat(400));
    let table = "decimal:1.1 Less double:1.1
        integer:9007199254740993 Greater double:9007199254740992
        integer:9223372036854775807 Less double:9223372036854775808
        integer:9223372036854775808 Equal double:9223372036854775808
        integer:100000000000000000001 Equal decimal:100000000000000000001.0
        decimal:0.50 Equal float:0.5
        decimal:3.0 Equal byte:3
        double:-0 Equal integer:0
        duration:P1M Greater dayTimeDuration:P100D
        time:12:00:00Z Equal time:13:00:00+01:00
        hexBinary:FF Equal base64Binary:/w==
        anyURI:a Equal untypedAtomic:a";
    for row in rows(table).chain(rows(&huge)) {
        let (a, b) = (item(row[0]).unwrap(), item(row[2]).unwrap());
        let order = compare(&a, &b, Timezone::UTC).unwrap().unwrap();
        assert_eq!(format!("{order:?}"), row[1], "{row:?}");
        assert_eq!(a.same_key(&b), order.is_eq(), "{row:?}");
        assert_eq!(a.key_hash() == b.key_hash(), order.is_eq(), "{row:?}");
    }
    assert!(Atomic::from(f64::NAN).same_key(&f32::NAN.into()));
    assert!(!item("time:12:00:00Z").unwrap().same_key(&item("time:12:00:00").unwrap()));
}

#[test]
fn day_numbers_follow_the_calendar() {
    let mut number = calendar::day_number(-401, 1, 1);
    for year in -401..=401 {
        for month in 1..=12 {
            for day in 1..=calendar::days_in_month(year, month) {
                assert_eq!(calendar::day_number(year, month, day), number);
                assert_eq!(calendar::date_of(number), (year, month, day));
                number += 1;
            }
        }
    }
    assert_eq!(calendar::day_number(1970, 1, 1), 0);
}

#[test]
fn the_last_digit_of_a_long_decimal_decides_its_nearest_double() {
    let zeros = "0".repeat(3000);
    let halfway = "1.00000000000000011102230246251565404236316680908203125";
    for text in [
        format!("{halfway}{zeros}"),
        format!("{halfway}{zeros}1"),
        format!("-{halfway}{zeros}1"),
        format!("1.000000059604644775390625{zeros}1"),
        format!("-0.{zeros}1"),
        format!("-1{zeros}.5"),
        format!("0.{}{}", &zeros[..320], "3".repeat(3000)),
    ] {
        let number = item(&format!("decimal:{text}")).unwrap();
        assert_eq!(number.to_f64().map(f64::to_bits), text.parse().ok().map(f64::to_bits));
        assert_eq!(number.to_f32().map(f32::to_bits), text.parse().ok().map(f32::to_bits));
    }
}
