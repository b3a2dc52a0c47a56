//! Calls of each function in the catalog, with an input in the place of each parameter.

use std::sync::LazyLock;

use xpath4::{Document, Query, Value};
use xpath4_stdlib::catalog::{Entry, Parameter};
use xpath4_xdm::types::{ItemType, SequenceType};

use crate::table;

/// The context value of every call.
pub static CONTEXT: LazyLock<Value> =
    LazyLock::new(|| Document::parse_xml("<a k='1'>2</a>").expect("well-formed").into());

/// The first of these that has a parameter's type is its ordinary argument.
const ORDINARY: &[&str] = &[
    "(1, 2)",
    "'a'",
    "2",
    "xs:positiveInteger(2)",
    "2e0",
    "true()",
    "#a",
    "/*",
    "/",
    "{ 'a': 1 }",
    "[1, 2]",
    "current-dateTime()",
    "current-date()",
    "current-time()",
    "seconds(1)",
    "identity#1",
    "jtree([1])",
    "{}",
    "()",
];

static SPECIAL: LazyLock<Vec<(&str, &str)>> =
    LazyLock::new(|| table::rows(include_str!("../cases/arguments.txt"), " = "));

/// For each parameter, its argument if it is given.
type Arguments = Vec<Option<String>>;

/// A call with only *ordinary* arguments, which are small and valid. If it fails, the calls with
/// hostile inputs probably fail before they do any work.
pub fn ordinary_call(entry: &Entry) -> String {
    spell(entry, &variants(entry)[0])
}

/// Whether the function is excused from accepting its ordinary arguments.
pub fn may_fail(entry: &Entry) -> bool {
    SPECIAL.iter().any(|row| row.0 == "fails" && row.1.split(' ').any(|it| it == name(entry)))
}

/// The ordinary first argument, and the ordinary call with `$a` in its place. A second sequence
/// that is compared or paired with it is `$b`. `None` for a function without parameters.
pub fn call_on_first(entry: &Entry) -> Option<(String, String)> {
    let first = entry.parameters.first()?;
    let given = choices(entry, first).into_iter().flatten().next();
    let mut arguments = variants(entry).swap_remove(0);
    arguments[0] = Some("$a".into());
    let is_twin = |second: &Parameter| {
        second.default.is_none()
            && second.name != "separator"
            && second.value_type.to_string() == first.value_type.to_string()
    };
    if first.value_type.occurrence.allows_many() && entry.parameters.get(1).is_some_and(is_twin) {
        arguments[1] = Some("$b".into());
    }
    Some((given.unwrap_or_else(|| ordinary(&first.value_type).into()), spell(entry, &arguments)))
}

/// The calls that take a hostile input. Each is a kind of input, and an expression that reads the
/// input as `$a` and an equal copy of it as `$b`.
pub fn templates(entry: &Entry) -> Vec<(String, String)> {
    let mut templates = Vec::new();
    for arguments in variants(entry) {
        let mut add = |kind: &SequenceType, changes: &[(usize, &str)]| {
            let mut arguments = arguments.clone();
            changes.iter().for_each(|&(place, text)| arguments[place] = Some(text.into()));
            let template = (kind.to_string(), spell(entry, &arguments));
            if !templates.contains(&template) {
                templates.push(template);
            }
        };
        for (place, Parameter { value_type, .. }) in entry.parameters.iter().enumerate() {
            match &value_type.item {
                ItemType::Function(signature) => add(&signature.result, &[(place, "fn() { $a }")]),
                _ => add(value_type, &[(place, "$a")]),
            }
            let is_alike = |other: &usize| {
                entry.parameters[*other].value_type.item.to_string() == value_type.item.to_string()
            };
            if let Some(other) = (place + 1..entry.parameters.len()).find(is_alike)
                && !matches!(value_type.item, ItemType::Function(_))
                && special(entry, &entry.parameters[other]).is_none()
            {
                add(value_type, &[(place, "$a"), (other, "$b")]);
            }
        }
    }
    templates
}

/// The ordinary arguments, and then each other choice for one of them.
fn variants(entry: &Entry) -> Vec<Arguments> {
    let choices: Vec<Vec<Option<String>>> =
        entry.parameters.iter().map(|it| choices(entry, it)).collect();
    let first: Arguments = choices.iter().map(|choices| choices[0].clone()).collect();
    let mut variants = vec![first.clone()];
    for (place, choices) in choices.iter().enumerate() {
        for choice in &choices[1..] {
            variants.push(
                [&first[..place], std::slice::from_ref(choice), &first[place + 1..]].concat(),
            );
        }
    }
    variants
}

fn choices(entry: &Entry, parameter: &Parameter) -> Vec<Option<String>> {
    let mut texts: Vec<&str> = match (special(entry, parameter), &parameter.value_type.item) {
        (Some(texts), _) => texts.split(" ¦ ").collect(),
        (None, ItemType::Function(signature)) => match &*signature.result.item.to_string() {
            "xs:boolean" => vec!["fn() { true() }", "fn() { false() }"],
            "xs:integer" => vec!["fn() { -1 }"],
            _ => vec!["fn($x) { $x }"],
        },
        (None, ItemType::JNode(_)) => return vec![Some("jtree([1])".into())],
        (None, _) if parameter.default.is_some() => Vec::new(),
        (None, _) => vec![ordinary(&parameter.value_type)],
    };
    if parameter.default.is_some() {
        texts.insert(0, "");
    }
    texts.into_iter().map(|text| Some(text.to_owned()).filter(|text| !text.is_empty())).collect()
}

fn special(entry: &Entry, parameter: &Parameter) -> Option<&'static str> {
    let find = |key: String| SPECIAL.iter().find(|row| row.0 == key).map(|row| row.1);
    find(format!("{}.{}", name(entry), parameter.name))
        .or_else(|| find(format!(".{}", parameter.name)))
}

fn ordinary(wanted: &SequenceType) -> &'static str {
    let suits = |text: &&&str| {
        let test = Query::compile(&format!("({text}) instance of {wanted}"));
        test.and_then(|test| test.test(&*CONTEXT)).unwrap_or(false)
    };
    ORDINARY.iter().find(suits).unwrap_or(&"()")
}

fn spell(entry: &Entry, arguments: &Arguments) -> String {
    let mut is_positional = true;
    let texts = entry.parameters.iter().zip(arguments).filter_map(|(parameter, argument)| {
        is_positional &= argument.is_some();
        let text = argument.as_ref()?;
        Some(if is_positional { text.clone() } else { format!("{} := {text}", parameter.name) })
    });
    format!("{}({})", name(entry), texts.collect::<Vec<_>>().join(", "))
}

pub fn name(entry: &Entry) -> String {
    if entry.prefix == "fn" {
        entry.local.into()
    } else {
        format!("{}:{}", entry.prefix, entry.local)
    }
}
