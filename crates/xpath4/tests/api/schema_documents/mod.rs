//! Which schema documents make a schema, and what is said of those that do not.

mod composition;
mod declarations;
mod derivation;
mod grammar;
mod sizes;

use xpath4::{Document, Result, Sandbox, Schema, SchemaBuilder};

/// A schema document whose target namespace has the prefix `t`. Attributes for its root come first
/// in `content`, and end at a `>`. A `-` among them leaves the target namespace out.
fn document(content: &str) -> String {
    let (attributes, content) = match content.split_once('>') {
        Some(parts) if !content.trim_start().starts_with('<') => parts,
        _ => ("", content),
    };
    let (target, attributes) = match attributes.strip_prefix('-') {
        Some(others) => ("", others),
        None => ("targetNamespace='urn:t'", attributes),
    };
    format!(
        "<schema xmlns='http://www.w3.org/2001/XMLSchema' xmlns:t='urn:t' xmlns:o='urn:o' \
         xmlns:vc='http://www.w3.org/2007/XMLSchema-versioning' {target} {attributes}>{content}</schema>"
    )
}

/// The documents are `app:/0`, `app:/1` and so on.
fn sandbox(contents: &[&str]) -> Sandbox {
    let all = contents.iter().enumerate();
    all.fold(Sandbox::new(), |sandbox, (n, it)| sandbox.resource(format!("app:/{n}"), document(it)))
}

/// The schema of the first document.
fn compile(contents: &[&str]) -> Result<Schema> {
    SchemaBuilder::new().sandbox(&sandbox(contents)).uri("app:/0").compile()
}

/// `expected` is a part of the first message, or empty if the schema is valid.
#[track_caller]
fn check(contents: &[&str], expected: &str) {
    match compile(contents) {
        Ok(_) => assert_eq!(expected, "", "{contents:?} is accepted"),
        Err(error) => assert!(
            !expected.is_empty() && error.to_string().contains(expected),
            "{contents:?}: {error}"
        ),
    }
}

#[track_caller]
fn check_each(cases: &[(&str, &str)]) {
    for (content, expected) in cases {
        check(&[content], expected);
    }
}

/// The prefixes `t` and `o` need no declarations in the instances.
#[track_caller]
fn check_instances(contents: &[&str], valid: &[&str], invalid: &[&str]) {
    let schema = compile(contents).unwrap_or_else(|error| panic!("{contents:?}: {error}"));
    for (instance, is_valid) in
        valid.iter().map(|it| (it, true)).chain(invalid.iter().map(|it| (it, false)))
    {
        let (name, rest) = instance.split_at(instance.find([' ', '/', '>']).unwrap());
        let xml = format!("{name} xmlns:t='urn:t' xmlns:o='urn:o'{rest}");
        let violations = schema.check(&Document::parse_xml(&xml).unwrap().root().unwrap()).unwrap();
        assert_eq!(violations.is_empty(), is_valid, "{instance}: {violations:?}");
    }
}
