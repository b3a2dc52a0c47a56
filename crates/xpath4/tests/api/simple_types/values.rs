//! Which texts a simple type accepts, and what it says of the others.

use xpath4::{Document, Schema};

use super::{narrowed, restriction, schema_text};

/// The message for a text, if it is not valid. Both ways to validate must agree.
fn fault(schema: &Schema, text: &str) -> Option<String> {
    let xml = format!("<v xmlns='urn:t' xmlns:p='urn:t' xmlns:o='urn:o'>{text}</v>");
    let root = Document::parse_xml(&xml).unwrap().root().unwrap();
    let violations = schema.check(&root).unwrap();
    assert_eq!(violations.is_empty(), schema.validate(&root).is_ok(), "{text:?}");
    violations.first().map(|violation| violation.message().to_owned())
}

fn check(definition: &str, valid: &[&str], invalid: &[&str]) {
    let schema =
        Schema::parse(&schema_text(definition)).unwrap_or_else(|it| panic!("{definition}: {it}"));
    for text in valid {
        assert_eq!(fault(&schema, text), None, "{text:?} under {definition}");
    }
    for text in invalid {
        assert!(fault(&schema, text).is_some(), "{text:?} passes under {definition}");
    }
}

/// The base, the facets, the valid texts and the invalid ones.
type Case<'a> = (&'a str, &'a str, &'a [&'a str], &'a [&'a str]);

fn check_all(cases: &[Case]) {
    for (base, facets, valid, invalid) in cases {
        check(&restriction(base, facets), valid, invalid);
    }
}

#[test]
fn built_in_types_have_their_lexical_forms() {
    check_all(&[
        ("boolean", "", &["true", " 0 "], &["", "True", "yes"]),
        (
            "decimal",
            "",
            &["+1.", "-.5", "123456789012345678901234567890.123456789"],
            &[".", "1e3", "1 0"],
        ),
        ("integer", "", &["-0", "99999999999999999999999"], &["1.0", "+", ""]),
        ("byte", "", &["-128", "+127"], &["128", "-129"]),
        ("unsignedLong", "", &["18446744073709551615", "-0"], &["18446744073709551616", "-1"]),
        ("float", "", &["+INF", "NaN", "1e99", "-.5E-3"], &["inf", "-NaN", "1e", "Infinity"]),
        (
            "date",
            "",
            &["2024-02-29", "0000-01-01Z", "-12345-01-01"],
            &["2023-02-29", "2024-1-1", "2024-01-01+14:01"],
        ),
        ("time", "", &["24:00:00", "23:59:59.999"], &["24:00:01", "12:00", "23:59:60"]),
        ("dateTimeStamp", "", &["2024-01-01T00:00:00Z"], &["2024-01-01T00:00:00"]),
        ("gMonthDay", "", &["--02-29"], &["--02-30"]),
        ("duration", "", &["-P1Y2M3DT4H5M6.7S"], &["P", "P1DT", "P1S"]),
        ("dayTimeDuration", "", &["P1D"], &["P1M"]),
        ("hexBinary", "", &["", "0aFF"], &["0", "0a FF"]),
        ("base64Binary", "", &["QQ==", "Q Q = ="], &["QQ=", "QR=="]),
        ("language", "", &["de-CH-1996"], &["", "toolongtag", "1a"]),
        ("Name", "", &[":a", " a:b "], &["1a", "a b"]),
        ("NCName", "", &["é"], &["a:b", ""]),
        ("NMTOKENS", "", &["1 a:b"], &["", "a,b"]),
        ("QName", "", &["a", "o:a", "xml:a"], &["q:a", "a:", "o:a:b"]),
    ]);
}

#[test]
fn lengths_count_characters_octets_or_items() {
    check_all(&[
        ("string", "length=2", &["é𝄞", " a"], &["a", "abc"]),
        ("token", "maxLength=3", &["  a \t b  "], &["a bc"]),
        ("string", "whiteSpace=collapse; minLength=1", &["a"], &[" \n "]),
        ("anyURI", "minLength=2; maxLength=99999999999999999999", &["ab"], &["a"]),
        ("hexBinary", "length=2", &["0011"], &["00"]),
        ("base64Binary", "maxLength=1", &["QQ=="], &["QUI="]),
        ("NMTOKENS", "length=2", &[" a  bcd "], &["ab"]),
        ("QName", "length=1", &["o:long"], &["1"]),
    ]);
}

#[test]
fn digits_are_those_of_the_value() {
    check_all(&[
        (
            "decimal",
            "totalDigits=3",
            &["-0012.300", "0.001", "0", "100"],
            &["1234", "0.0001", "1000"],
        ),
        ("decimal", "fractionDigits=1", &["1.50", "10"], &["1.05"]),
        ("int", "totalDigits=2", &["+099"], &["100"]),
    ]);
}

#[test]
fn bounds_follow_the_partial_order() {
    check_all(&[
        ("int", "minInclusive=1; maxExclusive=3", &["1", "2"], &["0", "3"]),
        (
            "decimal",
            "minExclusive=0.1; maxInclusive=1",
            &["0.100000000000000000000000000000001", "1.0"],
            &["0.10", "1.01"],
        ),
        ("double", "minInclusive=0", &["-0", "INF"], &["NaN", "-1e-300"]),
        (
            "dateTime",
            "maxInclusive=2000-01-02T00:00:00Z",
            &["2000-01-02T01:00:00+01:00", "2000-01-01T09:59:59"],
            &["2000-01-01T10:00:00", "2000-01-02T00:00:01Z"],
        ),
        (
            "date",
            "minExclusive=2000-01-01",
            &["2000-01-02", "2000-01-02Z"],
            &["2000-01-01", "2000-01-01-05:00"],
        ),
        ("duration", "maxInclusive=P1M", &["P27D", "P1M", "-P1Y"], &["P28D", "P30D", "P1MT1S"]),
        ("duration", "minExclusive=P1Y", &["P367D", "P13M"], &["P366D", "P12M"]),
        ("gDay", "minInclusive=---15", &["---31"], &["---14"]),
    ]);
}

#[test]
fn enumerations_compare_values() {
    check_all(&[
        (
            "string",
            "enumeration=a; enumeration=a rather long value, too long to be inline",
            &["a", "a rather long value, too long to be inline"],
            &[" a", "b"],
        ),
        ("token", "enumeration= a  b", &["a\nb "], &["ab"]),
        ("normalizedString", "enumeration=a b", &["a\tb"], &["a  b"]),
        ("decimal", "enumeration=1.50; enumeration=2", &["01.5", "2.0"], &["1.51"]),
        ("float", "enumeration=NaN; enumeration=0", &["NaN", "-0"], &["1"]),
        ("time", "enumeration=12:00:00Z", &["13:00:00+01:00"], &["12:00:00"]),
        ("duration", "enumeration=P1Y", &["P12M"], &["P365D"]),
        ("hexBinary", "enumeration=0a", &["0A"], &["0B"]),
        ("QName", "enumeration=t:a", &["p:a", "a"], &["o:a"]),
    ]);
    let notations = " | <notation name='gif' public='g'/><notation name='png' system='p'/>";
    check(
        &(restriction("NOTATION", "enumeration=t:gif") + notations),
        &["p:gif"],
        &["p:png", "o:gif"],
    );
}

#[test]
fn patterns_match_whole_normalized_texts() {
    check_all(&[
        ("token", "pattern=a b; pattern=c+", &[" a  b", "cc"], &["a bc", "xc"]),
        ("string", "pattern=^a$", &["^a$"], &["a"]),
        ("string", "pattern=.", &["𝄞"], &["\n", "&#13;"]),
        ("string", r"pattern=[\i-[:]]\c*", &["a:1"], &[":a"]),
        ("int", r"pattern=\d{3}", &[" 007 "], &["7"]),
        ("boolean", "pattern=[01]", &["1"], &["true"]),
    ]);
    check(&narrowed(&restriction("string", "pattern=a.*"), "pattern=.*b"), &["ab"], &["aa", "bb"]);
}

#[test]
fn a_timezone_can_be_required_or_prohibited() {
    check_all(&[
        ("date", "explicitTimezone=required", &["2000-01-01Z"], &["2000-01-01"]),
        ("gYear", "explicitTimezone=prohibited", &["2000"], &["2000+01:00"]),
    ]);
}

#[test]
fn assertions_see_the_typed_value_and_no_context() {
    check_all(&[
        ("int", "assertion=$value mod 2 eq 0; assertion=$value gt 0", &["2"], &["3", "-2"]),
        ("string", "assertion=xs:int($value) gt 0", &["1"], &["one"]),
        ("string", "assertion=exists(.)", &[], &["a"]),
    ]);
    check(
        &narrowed("<list itemType='int'/>", "assertion=sum($value) eq 3"),
        &["1 2"],
        &["", "1 1"],
    );
    check(
        &narrowed("<union memberTypes='int date'/>", "assertion=$value instance of xs:date"),
        &["2000-01-01"],
        &["1"],
    );
}

#[test]
fn lists_and_unions_are_made_of_other_types() {
    let (list, union) = ("<list itemType='int'/>", "<union memberTypes='int date token'/>");
    check(list, &["", " 1\n2 "], &["1 a"]);
    check(&narrowed(list, "enumeration=1 2"), &["01  +2"], &["2 1", "1"]);
    check(&narrowed(list, r"pattern=\d \d"), &[" 1   2 "], &["1 22"]);
    check(&narrowed(union, "enumeration=1; enumeration=a"), &["01", " a "], &["1.0", "2"]);
    check(&narrowed(union, r"pattern=\d"), &[" 1 "], &["01"]);
    // The first member that accepts a text gives its value, and primitive types share no values.
    check(&narrowed("<union memberTypes='decimal double'/>", "enumeration=1"), &["1.0"], &["1e0"]);
    let mixed = format!(
        "<union><simpleType>{list}</simpleType><simpleType><list itemType='token'/></simpleType></union>"
    );
    check(&narrowed(&mixed, "enumeration=1 a"), &["1  a"], &["01 a"]);
    check(
        "<list><simpleType><union memberTypes='int boolean'/></simpleType></list>",
        &["1 true"],
        &["1 a"],
    );
}

#[test]
fn unions_that_share_their_members_take_no_exponential_time() {
    let level = |n: usize| {
        format!("<simpleType name='U{n}'><union memberTypes='t:U{0} t:U{0}'/></simpleType>", n + 1)
    };
    let levels: String = (0..80).map(level).collect();
    let last = "<simpleType name='U80'><restriction base='int'/></simpleType>";
    check(&format!("<restriction base='t:U0'/> | {levels}{last}"), &["1"], &["a"]);
}

#[test]
fn a_message_says_what_was_expected_and_what_was_found() {
    let many: Vec<_> = (1..=20).map(|n| format!("enumeration={n}")).collect();
    for (definition, text, expected) in [
        (restriction("int", ""), "ten", r#"expected an xs:int, found "ten""#),
        (restriction("byte", ""), "200", "200 is outside the range of xs:byte"),
        (restriction("int", "maxExclusive=5"), "5", r#"expected less than 5, found "5""#),
        (
            restriction("string", "maxLength=1"),
            "abc",
            r#"at most 1 character, found "abc", which has 3"#,
        ),
        (
            restriction("string", "enumeration=a; enumeration=b"),
            "c",
            r#"expected "a" or "b", found "c""#,
        ),
        (restriction("int", &many.join("; ")), "0", r#""7" or one of 13 more"#),
        (restriction("string", "pattern=a+"), "b", "a match of the pattern a+"),
        (restriction("QName", ""), "q:a", "a name whose prefix is declared"),
        (restriction("int", "assertion=$value gt 1"), "1", "meets the assertion $value gt 1"),
        ("<list itemType='int'/>".to_owned(), "1 b", r#"found "b" as item 2"#),
        ("<union memberTypes='int date'/>".to_owned(), "b", "a value of xs:int or xs:date"),
    ] {
        let message = fault(&Schema::parse(&schema_text(&definition)).unwrap(), text).unwrap();
        assert!(message.contains(expected), "{definition}: {message}");
    }
}
