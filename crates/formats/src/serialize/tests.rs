//! The output methods that write no markup, and what all methods share.

use xpath4_xdm::budget::Budget;
use xpath4_xdm::{Array, Atomic, Item, Limit, Map, TreeBuilder};

use super::*;

/// `settings` is a list of `name=value`, separated by spaces.
pub fn parameters(settings: &str) -> Parameters {
    let mut parameters = Parameters::default();
    for (name, value) in settings.split(' ').filter_map(|setting| setting.split_once('=')) {
        parameters.set(name, value).unwrap();
    }
    parameters
}

/// The output, or the code of the error.
pub fn text(value: impl Into<Value>, settings: &str) -> String {
    to_string(value.into(), &parameters(settings))
        .unwrap_or_else(|error| error.code().local().to_owned())
}

fn array<const N: usize>(members: [Value; N]) -> Array {
    Array::new(members.into())
}

#[test]
fn atomic_items_are_separated_and_escaped() {
    let items = || vec![Item::from("a<b"), array([1i64.into(), "\r\u{85}".into()]).into()];
    assert_eq!(text(items(), ""), "a&lt;b 1 &#xD;&#x85;");
    assert_eq!(text(items(), "method=text item-separator=|"), "a<b|1|\r\u{85}");
    assert_eq!(text("\x01", ""), "SERE0006");
    assert_eq!(text("\x01", "version=1.1"), "&#x1;");
    assert_eq!(text(Map::new(), ""), "SENR0001");
}

#[test]
fn json() {
    let numbers = array([1e21.into(), 1e-7.into(), 1.0.into(), f64::NAN.into(), Value::Empty]);
    assert_eq!(text(numbers, "method=json"), "[1e+21,1e-7,1,null,null]");
    let map = Map::from_iter([("b", Value::from("/\x0B")), ("a", array([]).into())]);
    assert_eq!(text(map.clone(), "method=json"), r#"{"b":"\/\u000B","a":[]}"#);
    assert_eq!(text(map.clone(), "method=json canonical=1"), r#"{"a":[],"b":"/\u000b"}"#);
    assert_eq!(text(map, "method=json indent=1"), "{\n  \"b\": \"\\/\\u000B\",\n  \"a\": []\n}");
    assert_eq!(text("𝄞", "method=json encoding=ASCII"), r#""\uD834\uDD1E""#);
    assert_eq!(text(vec![1i64, 2], "method=json"), "SERE0023");
    assert_eq!(text(vec![1i64, 2], "method=json json-lines=1"), "1\n2");
    let twins = Map::from_iter([(Atomic::from(1i64), true), ("1".into(), false)]);
    assert_eq!(text(twins, "method=json"), "SERE0022");
}

#[test]
fn csv_and_adaptive() {
    let row = || array(["a,b".into(), "c\"\r\n".into(), 1i64.into()]);
    assert_eq!(text(row(), r"method=csv line-ending=\r\n"), "\"a,b\",\"c\"\"\r\n\",1\r\n");
    assert_eq!(text(array([row().into()]), "method=csv"), "SERE0025");
    let nested = array([vec![true, false].into(), "\"".into(), Value::Empty]);
    assert_eq!(text(nested, "method=adaptive"), r#"[(true(),false()),"""",()]"#);
}

#[test]
fn output_is_encoded() {
    let bytes = |settings| {
        let mut bytes = Vec::new();
        serialize("é€".into(), &parameters(settings), &mut bytes).map(|()| bytes)
    };
    assert_eq!(bytes("encoding=ISO-8859-1").unwrap(), b"\xE9&#x20AC;");
    assert_eq!(bytes("encoding=windows-1252").unwrap(), b"\xE9\x80");
    assert_eq!(bytes("encoding=UTF-16 byte-order-mark=1").unwrap(), b"\xFE\xFF\0\xE9\x20\xAC");
    assert!(bytes("encoding=ASCII method=text").unwrap_err().is("SERE0008"));
    assert!(bytes("encoding=klingon").unwrap_err().is("SESU0007"));
}

#[test]
fn endless_input_ends_with_the_writer_or_the_budget() {
    let endless = || Value::lazy(std::iter::repeat_with(|| Ok("x".into())));
    let mut buffer = [0; 5];
    let error = serialize(endless(), &parameters(""), &mut &mut buffer[..]).unwrap_err();
    assert!(error.cause().is_some());
    assert_eq!(&buffer, b"x x x");
    let mut budget = Budget::default().with_max_memory(100_000);
    let error = budget.run(|| to_string(endless(), &parameters(""))).unwrap_err();
    assert_eq!(error.limit(), Some(Limit::Memory));
}

#[test]
fn deep_values_need_no_deep_stack() {
    let mut builder = TreeBuilder::new();
    let name = builder.intern("", "", "a");
    (0..100_000).for_each(|_| builder.start_element(name).unwrap());
    let expected = format!("{}<a/>{}", "<a>".repeat(99_999), "</a>".repeat(99_999));
    assert!(text(builder.finish().unwrap(), "") == expected);
    let nested = (0..30_000).fold(Value::Empty, |inner, _| array([inner]).into());
    assert_eq!(text(nested, "method=json").len(), 60_004);
}
