use xpath4_xdm::{Atomic, AtomicType, Result};

use super::date::{Calendar, DateFormatter, DatePicture};
use super::integer::IntegerPicture;
use super::language::Language;
use super::number;
use super::number_picture::Picture;
use crate::decimal_format::DecimalFormat;

/// Each line is `value | picture | expected`; the last may be an error code.
fn check(kind: AtomicType, table: &str, format: impl Fn(&Atomic, &str) -> Result<String>) {
    for line in table.lines() {
        let cells: Vec<_> = line.trim().split(" | ").collect();
        let result = format(&Atomic::from(cells[0]).cast(kind).unwrap(), cells[1]);
        assert_eq!(result.unwrap_or_else(|error| error.code().local().into()), cells[2], "{line}");
    }
}

fn integers(language: &str, table: &str) {
    let language = Language::find(language).unwrap();
    check(AtomicType::Integer, table, |value, picture| {
        IntegerPicture::parse(picture)?.format(value, language)
    });
}

fn dates(kind: AtomicType, language: &str, calendar: Calendar, table: &str) {
    check(kind, table, |value, picture| {
        let Atomic::DateTime(value) = value else { unreachable!() };
        let mut out = String::new();
        let formatter =
            DateFormatter::new(*value, Language::find(language).unwrap(), calendar, None);
        formatter.write(&mut out, &DatePicture::parse(picture)?).map(|()| out)
    });
}

#[test]
fn digit_patterns_and_sequences() {
    integers(
        "en",
        "-42 | 0000 | -0042
        7654321 | #,##0 | 7,654,321
        7654321 | 000,00 | 76543,21
        7654321 | 0-00.00 | 765-43.21
        98765432109876543210 | #'000 | 98'765'432'109'876'543'210
        59 | ٠٠٠ | ٠٥٩
        59 | 𝟡 | 𝟝𝟡
        112 | 1;o | 112th
        48879 | 16^XX XX | BE EF
        -5 | 2^xxxx | -0101
        703 | A | AAA
        1949 | i | mcmxlix
        0 | I | 0
        21 | ① | ㉑
        10310 | 一 | 一万三百十
        7 | ? | 7
        7 | 0#0 | FODF1310
        7 | 0, | FODF1310
        7 | 0٠ | FODF1310
        7 | 16^xX | FODF1310
        7 | 1;x | FODF1310",
    );
}

#[test]
fn words() {
    integers(
        "en-GB",
        "2000305 | w | two million three hundred and five
        1042 | Ww;o | One Thousand and Forty-Second
        12 | W;o | TWELFTH
        90 | w;o | ninetieth",
    );
    integers(
        "de",
        "101 | w | einhunderteins
        2001037 | Ww | Zwei Millionen Eintausendsiebenunddreißig
        107 | w;o(-er) | einhundertsiebter
        31 | w;o | einunddreißigste
        1000000 | w;o | einmillionste
        3 | 1;o | 3.",
    );
    integers(
        "fr",
        "71 | w | soixante et onze
        280280 | w | deux cent quatre-vingt mille deux cent quatre-vingts
        91 | w;o | quatre-vingt-onzième
        200 | w;o | deux centième
        1 | Ww;o(-ère) | Première
        1 | 1;o | 1er",
    );
    integers(
        "it",
        "1983 | w | millenovecentottantatré
        21000028 | w | ventuno milioni ventotto
        23 | w;o | ventitreesimo
        2000 | w;o(-a) | duemillesima
        4 | 1;o | 4º",
    );
}

#[test]
fn numbers() {
    let format = DecimalFormat::default();
    check(
        AtomicType::Double,
        "1234567.891 | #,##0.00 | 1,234,567.89
        999.995 | 0.00 | 1000.00
        0.125 | 0.00 | 0.12
        0.005 | 0.00 | 0.00
        0.006 | #.## | .01
        0.0004 | #.## | .0
        0.4 | # | 0
        -0 | 0 | -0
        -3 | 0;(0) | (3)
        0.256 | 0.0% | 25.6%
        1e21 | # | 1000000000000000000000
        0.123456 | 0.00,00,0 | 0.12,34,6
        0.00042 | 00.0e00 | 42.0e-05
        42 | #.#e0 each | 0.4e2 each
        -INF | <0> | -<Infinity>
        NaN | <0> | NaN
        1 | 0.0.0 | FODF1310
        1 | 0 0 | FODF1310
        1 | #,.0 | FODF1310
        1 | 0e0% | FODF1310
        1 | 0;0;0 | FODF1310",
        |value, picture| number::format(value, &Picture::parse(picture, format.clone())?),
    );
}

#[test]
fn decimal_formats() {
    let mut format = DecimalFormat::default();
    format.set("decimal-separator", ",").unwrap();
    assert!(format.validate().unwrap_err().is("FODF1290"));
    format.set("grouping-separator", ".:’").unwrap();
    format.set("percent", "%: pc").unwrap();
    format.validate().unwrap();
    let picture = Picture::parse("#.##0,0%", format.clone()).unwrap();
    assert_eq!(number::format(&12.5.into(), &picture).unwrap(), "1’250,0 pc");
    assert!(format.set("zero-digit", "1").is_err() && format.set("digit", "##").is_err());
}

#[test]
fn dates_and_times() {
    dates(
        AtomicType::DateTime,
        "en",
        Calendar::Default,
        "2021-01-03T00:05:09 | [FNn], [D1o] [MNn,*-4] [Y] | Sunday, 3rd Jan 2021
        2021-01-03T00:05:09 | [[[W]]] [w] [d] [F1] [F] [Y01] [YI] | [53] 5 3 7 sunday 21 MMXXI
        2021-01-03T00:05:09 | [h]:[m]:[s1] [PN][Z] [ZZ] | 12:05:9 AM J
        2021-05-03T00:00:00 | [MNn,5]/[D,3]/[Dwo] | May  /003/third
        2021-01-03T00:00:00.0789 | [f] [f01] [f,6] [f0'0#] | 0789 07 078900 0'78
        2021-01-03T00:00:00-05:00 | [Z] [z0] [Z0000] [Z0.00] [ZZ] [ZN] | -05:00 GMT-5 -0500 -5.00 R -05:00
        2021-01-03T00:00:00Z | [Z00:00t] | Z
        2021-01-03T00:00:00 | [Y | FOFD1340
        2021-01-03T00:00:00 | ] | FOFD1340
        2021-01-03T00:00:00 | [Y,3-2] | FOFD1340
        2021-01-03T00:00:00 | [Y,99999999999] | FOFD1340
        2021-01-03T00:00:00 | [Y0#] | FOFD1340",
    );
    dates(AtomicType::Date, "fr", Calendar::Iso, "-0043-08-01 | [D1o] [Mn] [E][Y] | 1er août -43");
    dates(AtomicType::Date, "en", Calendar::AnnoDomini, "-0043-03-13 | [Y] [EN] | 44 BC");
    dates(AtomicType::Time, "de", Calendar::Default, "10:00:00 | [Y] | FOFD1350");
}

#[test]
fn a_picture_that_is_kept_serves_only_its_own_options() {
    use crate::functions::testing::option;
    let context = crate::Context::new(Default::default(), Default::default());
    let entry = crate::catalog::BuiltIn::FormatNumber.entry();
    let cases = [
        (xpath4_xdm::Value::Empty, "-1.5"),
        (option("minus-sign", "~"), "~1.5"),
        (option("minus-sign", ""), "1.5"),
        (option("infinity", "~"), "-1.5"),
        (option("decimal-separator", ".:,"), "-1,5"),
    ];
    for (options, expected) in cases.iter().chain(&cases) {
        let formatted = entry.call(&context, &mut [(-1.5).into(), "0.0".into(), options.clone()]);
        assert_eq!(formatted.unwrap().as_str(), Some(*expected));
    }
}
