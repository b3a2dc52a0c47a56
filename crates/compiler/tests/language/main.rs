//! The language, from text to result. Every case runs with the optimizer on and off.

mod bytecode;
mod callbacks;
mod containers;
mod differential;
mod expressions;
mod growth;
mod invisible;
mod joins;
mod laziness;
mod limits;
mod ordering;
mod paths;
mod recursion;
mod streaming;
mod updates;
mod xquery;

use std::time::Duration;

use xpath4_compiler::{Settings, compile};
use xpath4_formats::xml;
use xpath4_vm::Input;
use xpath4_xdm::budget::Budget;
use xpath4_xdm::{Item, Result, Value};

const SHOP: &str = r#"<shop xmlns:x="urn:x"><shelf id="s1"><book id="b1" price="10"><title>Ant</title></book><book id="b2" price="25.5"><title>Bee</title><x:note>old</x:note></book></shelf><!--c--><shelf id="s2"><shelf id="s3"><book id="b3" price="7"><title>Cat</title></book></shelf><book id="b4" ref="b1"><title>Dog</title></book></shelf></shop>"#;

fn input(document: &str) -> Input {
    let root = xml::parse_str(document, &xml::Options::default()).unwrap();
    Input { context_value: Some(root.into()), ..Input::default() }
}

/// An element with an `id` shows as that; anything else as its string value.
fn show(value: Value) -> Result<String> {
    let show_item = |item: Item| match item.as_node().and_then(|node| node.attribute("", "id")) {
        Some(id) => Ok(id.to_owned()),
        None => item.string_value().map(|text| text.to_string()),
    };
    Ok(value.into_iter().map(|item| show_item(item?)).collect::<Result<Vec<_>>>()?.join(" "))
}

/// The items, or the code of the error.
fn outcome(expr: &str, document: &str, settings: &Settings) -> String {
    let mut budget =
        Budget::default().with_timeout(Duration::from_secs(20)).with_max_memory(1 << 30);
    let result =
        budget.run(|| show(xpath4_vm::evaluate(&compile(expr, settings)?, input(document))?));
    result.unwrap_or_else(|error| error.code().local().to_owned())
}

fn both_settings() -> [Settings; 2] {
    [true, false].map(|optimize| Settings { optimize, ..Settings::default() })
}

/// The result within a memory limit that a few thousand items exceed. `N` stands for 1, 2, 3, …
#[track_caller]
fn in_little_memory(expr: &str) -> String {
    in_little_memory_with(both_settings(), expr)
}

#[track_caller]
fn in_little_memory_with(both: [Settings; 2], expr: &str) -> String {
    let [optimized, plain] = both.map(|settings| {
        let program = compile(&expr.replace('N', "generate(1, fn { . + 1 })"), &settings).unwrap();
        let mut budget =
            Budget::default().with_timeout(Duration::from_secs(60)).with_max_memory(100_000);
        let result = budget.run(|| show(xpath4_vm::evaluate(&program, Input::default())?));
        result.map_err(|error| error.to_string())
    });
    assert!(optimized == plain && plain.is_ok(), "{expr}: {optimized:?}, or else {plain:?}");
    plain.unwrap()
}

#[track_caller]
fn check(expr: &str, expected: &str) {
    check_with(both_settings(), expr, expected);
}

#[track_caller]
fn check_with(both: [Settings; 2], expr: &str, expected: &str) {
    for settings in both {
        let shown: String = expr.chars().take(300).collect();
        assert_eq!(
            outcome(expr, SHOP, &settings),
            expected,
            "{shown} (optimize: {})",
            settings.optimize
        );
    }
}
