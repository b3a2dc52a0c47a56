//! Tests what the code generator refuses, and how it updates files.

use std::fs;

use super::{Files, Mode, outline, update};
use crate::facts::{Chapter, Facts};

#[test]
fn each_function_is_described_in_exactly_one_chapter() {
    let facts: Facts = toml::from_str("[[function]]\nname = 'fn:a'").unwrap();
    let problem = |names: &[&str]| {
        let chapter = |&name: &&str| {
            let descriptions = [(name.to_owned(), Default::default())].into();
            Chapter { module: "m".into(), title: "M".into(), descriptions }
        };
        let chapters: Vec<_> = names.iter().map(chapter).collect();
        outline(&facts, &chapters).err().map(|error| error.to_string())
    };
    assert_eq!(problem(&["fn:a"]), None);
    assert!(problem(&[]).unwrap().starts_with("fn:a has no description"));
    assert_eq!(
        problem(&["fn:a", "fn:a"]).unwrap(),
        "fn:a is described twice, or is missing from functions.toml"
    );
}

#[test]
fn check_fails_until_the_files_are_written() {
    let root = std::env::temp_dir().join(format!("xpath4-codegen-{}", std::process::id()));
    let files = |text: &str| Files::from([("docs/a.md".into(), text.to_owned())]);
    assert!(update(&root, &files("one"), Mode::Check).is_err());
    update(&root, &files("one"), Mode::Write).unwrap();
    update(&root, &files("one"), Mode::Check).unwrap();
    assert!(update(&root, &files("two"), Mode::Check).is_err());
    assert_eq!(fs::read_to_string(root.join("docs/a.md")).unwrap(), "one");
    fs::remove_dir_all(root).unwrap();
}

#[test]
fn names_bodies_in_snake_case() {
    for (name, body) in [
        ("fn:format-dateTime", "format_date_time"),
        ("fn:resolve-QName", "resolve_qname"),
        ("fn:is-NaN", "is_nan"),
        ("fn:true", "r#true"),
        ("math:log10", "math::log10"),
    ] {
        assert_eq!(super::names::body(name).unwrap(), body);
    }
}

#[test]
fn refuses_what_it_cannot_translate() {
    let error = super::types::Types::default().translate("schema-element(a)", false).unwrap_err();
    assert_eq!(
        format!("{error:#}"),
        "in the type `schema-element(a)`: this node type has no translation"
    );
    let error = super::defaults::fallback("1 + 1").unwrap_err();
    assert_eq!(error.to_string(), "the default `1 + 1` has no translation");
}
