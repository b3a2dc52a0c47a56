//! Reading one JSON text, whole and as a stream.

mod stream;

use xpath4_xdm::budget::Budget;
use xpath4_xdm::{Item, Limit};

use super::*;
use crate::serialize::{Method, Parameters, to_string};

fn show(outcome: Result<Value>) -> String {
    let item_separator = Some(" ".to_owned());
    let parameters = Parameters { method: Method::Adaptive, item_separator, ..Default::default() };
    outcome.and_then(|value| to_string(value, &parameters)).unwrap_or_else(|e| e.to_string())
}

/// Reads the text both whole and as a stream.
fn read(text: &str, options: &Options) -> String {
    let whole = show(parse_str(text, options));
    assert_eq!(show(parse_reader(&mut text.as_bytes(), options)), whole);
    whole
}

fn strict(text: &str) -> String {
    read(text, &Options::default())
}

#[test]
fn values() {
    assert_eq!(
        strict("\u{FEFF} {\"a\": [1, -2.5e1, true, null], \"\": {}}\r\n"),
        r#"{"a":[1,-25,true(),()],"":{}}"#
    );
    assert_eq!(strict(r#""a\/\u00e9\uD83D\uDE00\uDEAD\u0000ｆ""#), "\"a/é😀\u{FFFD}\u{FFFD}ｆ\"");
    assert_eq!(strict("[1e9999]"), "[INF]");
}

#[test]
fn errors_name_the_place_and_the_cause() {
    for (text, message) in [
        ("", "line 1, column 1: expected a JSON value, found the end of the input"),
        ("[1,\r\n \"é\" 2]", "line 2, column 6: expected ',' or ']', found '2'"),
        ("{\"a\":1,}", "line 1, column 8: expected a key in double quotes, found '}'"),
        ("[1.]", "line 1, column 4: expected a digit, found ']'"),
        ("\"a\nb\"", "line 1, column 3: expected '\"' or an escape sequence, found '\\n'"),
        ("1 2", "line 1, column 3: expected the end of the input, found '2'"),
    ] {
        assert_eq!(strict(text), format!("FOJS0001: {message}"));
    }
    for text in ["01", "-", "1e", "[1,]", "[,]", "[}", "tru", "\"a", r#""\x""#, r#""\u12""#, "\"\\"]
    {
        assert!(strict(text).starts_with("FOJS0001"), "{text}");
    }
}

#[test]
fn options() {
    let twice = r#"{"a":1,"b":2,"a":{"c":3,"c":4},"d":5}"#;
    let keeping = |duplicates| read(twice, &Options { duplicates, ..Default::default() });
    assert_eq!(keeping(Duplicates::UseFirst), r#"{"a":1,"b":2,"d":5}"#);
    assert_eq!(keeping(Duplicates::UseLast), r#"{"a":{"c":4},"b":2,"d":5}"#);
    assert!(keeping(Duplicates::Reject).starts_with("FOJS0003: line 1, column 14"));
    let liberal = Options { liberal: true, ..Default::default() };
    assert_eq!(read("// c\n{a: [007,/* * **/], }", &liberal), r#"{"a":[7]}"#);
    let escape = Options { escape: true, ..Default::default() };
    assert_eq!(read("\"\\u000a\\u0041\\\\\\udead\x7F\"", &escape), r#""\nA\\\uDEAD\u007F""#);
    let exact = Options { number_format: NumberFormat::Adaptive, ..Default::default() };
    let long = "[12345678901234567890123,0.1000000000000000000000000000001]";
    assert_eq!(read(long, &exact), long);
    assert!(parse_str("2.00", &exact).unwrap().as_atomic().unwrap().is_integer());
}

#[test]
fn every_token_may_cross_a_block_boundary() {
    let text = r#"[{"kéy":-12.5e1},"😀\uD83D\uDE00\n",false]"#;
    for padding in 4096 - text.len()..=4096 {
        let padded = " ".repeat(padding) + text;
        assert_eq!(strict(&padded), "[{\"kéy\":-125},\"😀😀\n\",false()]");
        assert!(strict(&(padded + "x")).contains(&format!("column {}:", padding + 42)));
    }
}

#[test]
fn encodings() {
    let bytes = |mut bytes: &[u8], encoding: Option<&str>| {
        let options =
            Options { encoding: encoding.and_then(Encoding::for_label), ..Default::default() };
        show(parse_reader(&mut bytes, &options))
    };
    assert_eq!(bytes(b"\xFF\xFE\"\0\xE9\0\"\0", None), "\"é\"");
    assert_eq!(bytes(b"\0\"\0\xE9\0\"", None), "\"é\"");
    assert_eq!(bytes(b"\"\xE9\"", Some("windows-1252")), "\"é\"");
    let malformed = "FOUT1190: line 2, column 2: found bytes that are not UTF-8; name the encoding";
    assert_eq!(bytes(b"\n\"\xE9\"", None), malformed);
}

#[test]
fn like_objects_share_their_keys() {
    let value = parse_str(r#"[{"a":1,"b":2},{"c":3},{"a":4,"b":5}]"#, &Options::default()).unwrap();
    let array = value.as_item().and_then(Item::as_array).unwrap();
    let first_key = |index| {
        array.get(index).unwrap().as_item().and_then(Item::as_map).unwrap().keys().next().unwrap()
    };
    assert!(std::ptr::eq(first_key(0), first_key(2)));
}

#[test]
fn large_and_deep_texts() {
    let entries: Vec<String> = (0..5000).map(|key| format!("\"{key}\":{key}")).collect();
    let wide = format!("[0,{{{}}},1]", entries.join(","));
    assert_eq!(strict(&wide), wide);
    let deep = "[".repeat(100_000) + &"]".repeat(100_000);
    assert!(parse_str(&deep, &Options::default()).is_ok());
    let limit = |options: Options| parse_str(&deep, &options).unwrap_err().limit().unwrap();
    assert_eq!(limit(Options { max_depth: Some(9), ..Default::default() }), Limit::DocumentNesting);
    assert_eq!(limit(Options { max_bytes: Some(9), ..Default::default() }), Limit::DocumentSize);
    let mut budget = Budget::default().with_max_memory(1 << 20);
    assert_eq!(budget.run(|| limit(Options::default())), Limit::Memory);
}

#[test]
fn through_xml_and_back() {
    let layout = Layout { escape_solidus: false, indent: false };
    let trip = |text, options: Options| from_xml(&to_xml(text, None, &options)?, layout);
    let text = r#"{"a\n":[1.50,"\uDEAD/\"",true,null,{}],"b":[]}"#;
    assert_eq!(trip(text, Options { escape: true, ..Default::default() }).unwrap(), text);
    let twice = r#"{"a":1,"a":[{"b":2}],"c":3}"#;
    assert_eq!(trip(twice, Options::default()).unwrap(), r#"{"a":1,"c":3}"#);
    let retain = Options { duplicates: Duplicates::Retain, ..Default::default() };
    assert!(trip(twice, retain).unwrap_err().is("FOJS0006"));
}

#[test]
fn only_the_outermost_element_may_have_a_needless_escaped_attribute() {
    let convert = |content: &str| {
        let uri = xpath4_xdm::name::namespace::FN;
        let text = format!("<array xmlns='{uri}' escaped='0'>{content}</array>");
        let layout = Layout { escape_solidus: false, indent: false };
        from_xml(&crate::xml::parse_str(&text, &Default::default())?, layout)
    };
    assert_eq!(convert("<null/>").unwrap(), "[null]");
    assert!(convert("<null escaped='0'/>").unwrap_err().is("FOJS0006"));
}

#[test]
fn exact_numbers_are_the_same_at_every_length() {
    let options = Options { number_format: NumberFormat::Adaptive, ..Default::default() };
    let read = |numeral: &str| {
        let number = parse_str(numeral, &options).unwrap().as_atomic().unwrap().clone();
        (number.to_string(), number.is_integer())
    };
    for (numeral, expected) in [("-0", "0"), ("-0.0", "0"), ("100.00", "100")] {
        assert_eq!(read(numeral), (expected.to_owned(), true));
    }
    for length in 1..25 {
        let nines = "9".repeat(length);
        assert_eq!(read(&format!("-{nines}")), (format!("-{nines}"), true));
        assert_eq!(read(&format!("{nines}.50")), (format!("{nines}.5"), false));
        assert_eq!(read(&format!("-0.0{nines}")), (format!("-0.0{nines}"), false));
    }
}

#[test]
fn a_series_reads_each_text_as_if_alone() {
    let many_keys: Vec<_> = (0..200).map(|n| format!("\"{n:02000}\":{n}")).collect();
    let many_keys = format!("{{{}}}", many_keys.join(","));
    let texts = [
        r#"{"a":{"b":1},"c":[{"a":2},{},{"b":3}]}"#,
        r#"{"a":{"c":1,"c":2},"b":"#,
        r#"{"b":{"a":{"a":1}},"a":{"b":2}}"#,
        &many_keys,
    ];
    let texts = || texts.iter().cycle().take(8);
    let all: String = texts().map(|text| format!("{text}\n")).collect();
    let mut lines = Lines::new(all.as_bytes(), Options::default(), false).unwrap();
    for text in texts() {
        let found = lines.next_value().map(Option::unwrap_or_default);
        assert_eq!(found.is_ok(), text.ends_with('}'));
        assert!(found.is_err() || show(found) == strict(text), "{text}");
    }
}
