//! Inputs with many values, and what nearly is JSON.

use super::show;
use crate::json::*;

fn options(tolerance: Tolerance) -> Options {
    Options { tolerance, number_format: NumberFormat::Adaptive, ..Options::default() }
}

fn whole(text: impl AsRef<[u8]>, tolerance: Tolerance) -> String {
    let mut warnings = Warnings::default();
    let value = read(Source::Bytes(text.as_ref()), &options(tolerance), false, &mut warnings);
    format!("{}{warnings}", show(value))
}

/// Shows each value, and of each error its line.
fn pieces(mut next: impl FnMut() -> Result<Option<Value>>) -> String {
    let shown = std::iter::from_fn(|| next().transpose()).map(|piece| match piece {
        Ok(value) => show(Ok(value)),
        Err(error) => format!("<{}>", error.message().split(',').next().unwrap()),
    });
    shown.collect::<Vec<_>>().join(" ")
}

fn lines(text: impl AsRef<[u8]>, tolerance: Tolerance) -> String {
    let mut lines = Lines::new(text.as_ref(), options(tolerance), false).unwrap();
    format!("{}{}", pieces(|| lines.next_value()), lines.warnings())
}

#[test]
fn values_back_to_back_are_a_stream() {
    for (text, expected) in [
        ("[1]\u{FEFF}[2]{}", "[1] [2] {}"),
        ("1 2\n\"a\"\"b\"true[]", r#"1 2 "a" "b" true() []"#),
        ("{\n \"a\": 1\n}\n\n{\n \"a\": [\n  2,\n  3\n ]\n}", r#"{"a":1} {"a":[2,3]}"#),
    ] {
        let mut stream = Stream::new(text.as_bytes(), options(Tolerance::Ordinary), false).unwrap();
        assert_eq!(pieces(|| stream.next_value()), expected);
        assert_eq!(whole(text, Tolerance::Ordinary), expected);
        assert_eq!(lines(text, Tolerance::Ordinary), expected);
        assert!(parse_str(text, &Options::default()).is_err());
    }
    for text in ["2024-10-11", "truefalse", "1.2.3", "[1],[2]", ""] {
        assert!(whole(text, Tolerance::Ordinary).starts_with("FOJS0001"), "{text}");
    }
}

#[test]
fn arrays_can_be_split_into_their_members() {
    let text = "[1, [2], {\"a\": 3}]\n[]\n{\"b\": 4}\n[5]";
    let mut stream = Stream::new(text.as_bytes(), options(Tolerance::Ordinary), true).unwrap();
    let mut by_line = Lines::new(text.as_bytes(), options(Tolerance::Ordinary), true).unwrap();
    assert_eq!(pieces(|| stream.next_value()), r#"1 [2] {"a":3} {"b":4} 5"#);
    assert_eq!(pieces(|| by_line.next_value()), r#"1 [2] {"a":3} {"b":4} 5"#);
    let mut cut = Stream::new(&b"[1,\n2"[..], options(Tolerance::Ordinary), true).unwrap();
    assert_eq!(pieces(|| cut.next_value()), "1 2 <line 2>");
}

#[test]
fn a_fault_costs_only_its_line() {
    for (text, expected) in [
        (&b"1\n\"\xE9\"\n3"[..], "1 <line 2> 3"),
        (b"\xFF\n\xFF\xFF\r\n3\n\"\xE2", "<line 1> <line 2> 3 <line 4>"),
        (b"{\"a\":\n{\"a\":2}\n{\"a\":3}", r#"<line 1> {"a":2} {"a":3}"#),
        (b"{\"a\":\"x\n[2]\n[\n[3]\n[4]", "<line 1> [2] <line 3> [3] [4]"),
        (b"1\n{\n \"a\": oops,\n \"b\": 2\n}\n3", "1 <line 3> 3"),
    ] {
        assert_eq!(lines(text, Tolerance::Ordinary), expected);
    }
    let many = [&b"\"\xE9\"\n"[..], &b"1\n".repeat(50_000), b"\"\xE9\"\n2"].concat();
    assert!(lines(many, Tolerance::Ordinary).ends_with("1 <line 50002> 2"));
    let repaired = lines(b"\"\xE9\"\n{\"a\":[1\n{\"a\":NaN}", Tolerance::Recover);
    assert_eq!(
        repaired,
        "\"\u{FFFD}\" {\"a\":[1]} {\"a\":NaN} [1 BadBytes at 1] [2 CutShort at 2] [1 Keyword at 3]"
    );
}

#[test]
fn what_nearly_is_json_is_read_on_request() {
    for (text, expected) in [
        ("[NaN,\nInfinity, -Infinity, -1]", "[NaN,INF,-INF,-1] [3 Keyword at 1]"),
        ("// a\n[1, /* b */ 2,\n]", "[1,2] [2 Comment at 1] [1 TrailingComma at 3]"),
        (
            "{a: 007, 'b': 'it\\'s \"', }",
            r#"{"a":7,"b":"it's """} [3 Unquoted at 1] [1 LeadingZero at 1] [1 TrailingComma at 1]"#,
        ),
        ("[True, None]", "[true(),()] [2 Keyword at 1]"),
        ("\"C:\\dir\ta\"", "\"C:\\dir\ta\" [1 Escape at 1] [1 ControlCharacter at 1]"),
        ("{\"a\": [1, \"tw", r#"{"a":[1,"tw"]} [3 CutShort at 1]"#),
        ("{\"a\": 1, \"b", r#"{"a":1,"b":()} [3 CutShort at 1]"#),
        ("[1.5e", "[1.5] [2 CutShort at 1]"),
        ("[1, tr", "[1,()] [2 CutShort at 1]"),
        (
            "1,\n{\"a\": 2 \"b\": 3},\0",
            r#"1 {"a":2,"b":3} [2 TrailingComma at 1] [1 MissingComma at 2] [1 Filler at 2]"#,
        ),
        ("[1,", "[1] [1 CutShort at 1]"),
    ] {
        assert_eq!(whole(text, Tolerance::Recover), expected);
        assert!(whole(text, Tolerance::Ordinary).starts_with("FOJS0001"), "{text}");
    }
    assert_eq!(whole(b"[\n\"\xE9\"]", Tolerance::Recover), "[\"\u{FFFD}\"] [1 BadBytes at 2]");
}

#[test]
fn every_start_of_a_text_can_be_recovered() {
    let text = r#"{"a": [1.5e-3, -2, true, null, "é\u00e9\n"], "b": {"c": false}}"#.as_bytes();
    for length in 1..text.len() {
        assert!(whole(&text[..length], Tolerance::Recover).contains("CutShort"), "{length}");
    }
}

#[test]
fn what_sound_json_loses_is_counted() {
    let shown = whole("{\"a\": 1,\n\"a\": 2, \"b\": \"\\u0000\\uD800\"}", Tolerance::Ordinary);
    assert_eq!(
        shown,
        "{\"a\":1,\"b\":\"\u{FFFD}\u{FFFD}\"} [1 RepeatedKey at 2] [2 ReplacedCharacter at 2]"
    );
}

#[test]
fn a_failure_to_read_on_after_a_large_value_is_not_lost() {
    struct FailsOnce(bool);
    impl Read for FailsOnce {
        fn read(&mut self, _: &mut [u8]) -> std::io::Result<usize> {
            if std::mem::take(&mut self.0) { Err(std::io::Error::other("gone")) } else { Ok(0) }
        }
    }
    let text = format!("[\"{}\"]", "a".repeat(2 << 20));
    for fails in [true, false] {
        let reader = text.as_bytes().chain(FailsOnce(fails));
        let mut stream = Stream::new(reader, options(Tolerance::Ordinary), false).unwrap();
        assert_eq!(stream.next_value().is_err(), fails);
        assert!(stream.has_ended());
    }
}
