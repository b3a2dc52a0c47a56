use xpath4_xdm::atomic::decimal_literal;
use xpath4_xdm::{Atomic, Map, Value};

use super::*;
use crate::Context;

fn context() -> Context {
    Context::new(Default::default(), Default::default())
}

fn joined(values: Value) -> String {
    string_join(&context(), values, &"|".into()).unwrap().as_str().unwrap().to_owned()
}

#[test]
fn substring_rounds_in_the_type_of_its_arguments() {
    let cut = |start: Atomic, length: Option<Atomic>| {
        substring(&context(), &"äbcde".into(), &start, length.as_ref()).unwrap().to_string()
    };
    assert_eq!(cut((-1_i64).into(), Some(4_i64.into())), "äb");
    assert_eq!(cut(2.5.into(), Some(1.5.into())), "cd");
    assert_eq!(cut(decimal_literal("2.49999999999999999999").unwrap(), None), "bcde");
    assert_eq!(cut(f64::NAN.into(), None), "");
    assert_eq!(cut(f64::NEG_INFINITY.into(), Some(f64::INFINITY.into())), "");
    assert_eq!(cut((-(1_i128 << 80)).into(), Some(((1_i128 << 80) + 3).into())), "äb");
}

#[test]
fn concat_flattens_and_casts() {
    let mut arguments = [Value::Empty, "a".into(), Value::range(1, 3).unwrap(), true.into()];
    assert_eq!(concat(&context(), &mut arguments).unwrap().as_str(), "a123true");
}

#[test]
fn characters_are_checked() {
    let named = |name: &str| char(&context(), &name.into());
    assert_eq!(named("euro").unwrap().as_str(), "€");
    assert_eq!(named("nvlt").unwrap().as_str(), "<\u{20D2}");
    assert!(named("eur").unwrap_err().is("FOCH0005"));
    assert!(codepoints_to_string(&context(), 0xD800_i64.into()).unwrap_err().is("FOCH0001"));
}

#[test]
fn graphemes_keep_marks_and_line_ends_together() {
    assert_eq!(
        joined(graphemes(&context(), &"e\u{301}\r\n🇫🇷".into()).unwrap()),
        "e\u{301}|\r\n|🇫🇷"
    );
    assert!(graphemes(&context(), &"".into()).unwrap().is_empty().unwrap());
}

#[test]
fn normalization_forms() {
    let normalized = |text: &str, form| normalize_unicode(&context(), &text.into(), Some(form));
    assert_eq!(normalized("e\u{301}ﬁ", " nfkc ").unwrap().as_str(), "éfi");
    assert!(normalized("ä", "fully-normalized").unwrap_err().is("FOCH0003"));
    assert!(normalized("", "NFX").unwrap_err().is("FOCH0003"));
}

#[test]
fn hashes_give_their_published_check_values() {
    let hashed = |text: &str, algorithm| {
        let hashed = hash(&context(), Some(&text.into()), algorithm, &Value::Empty);
        hashed.unwrap().unwrap().to_string()
    };
    assert_eq!(hashed("123456789", Some("crc-32")), "CBF43926");
    assert!(hashed("", None).starts_with("D41D8CD9"));
    assert!(hashed("", Some("SHA-1")).starts_with("DA39A3EE"));
    assert!(hashed("", Some("SHA-256")).starts_with("E3B0C442"));
    assert!(hashed("", Some("BLAKE3")).starts_with("AF1349B9"));
}

#[test]
fn collation_uris_keep_the_order_of_the_options() {
    let options = Map::from_iter([("numeric", Value::from(true)), ("case-first", "upper".into())]);
    assert!(collation(&context(), &options).unwrap().ends_with("UCA?numeric=yes;caseFirst=upper"));
}

#[test]
fn tokens_are_whole_words() {
    let has = |token| contains_token(&context(), "nav\tnav-item ".into(), token, None).unwrap();
    assert!(has(" nav-item") && !has("item") && !has(" "));
}
