//! What a sandbox lets a query read.

use std::path::Path;

use xpath4::{Compiler, Error, Resource, Result, Sandbox};
use xpath4_testing::{Setup, show};

fn run(expression: &str, sandbox: &Sandbox) -> Result<String> {
    let compiler =
        Compiler::new().base_path(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../examples"))?;
    show(&compiler.compile(expression)?.evaluation().sandbox(sandbox).evaluate()?)
}

#[test]
fn every_function_that_reads_needs_a_grant() {
    for expression in [
        "exists(doc('books.xml'))",
        "doc-available('books.xml')",
        "exists(json-doc('orders.json'))",
        "exists(csv-doc('stock.csv'))",
        "exists(html-doc('books.xml'))",
        "exists(unparsed-text('stock.csv'))",
        "exists(unparsed-text-lines('stock.csv'))",
        "exists(unparsed-binary('stock.csv'))",
        "unparsed-text-available('stock.csv')",
        "exists(function-lookup(#fn:doc, 1)('books.xml'))",
        "exists(environment-variable('CARGO_MANIFEST_DIR'))",
        "exists(available-environment-variables())",
    ] {
        let granted = Sandbox::new().grant_all_files().grant_environment();
        assert_eq!(run(expression, &granted).unwrap(), "true()", "{expression}");
        assert_ne!(run(expression, &Sandbox::new()).ok().as_deref(), Some("true"), "{expression}");
    }
}

#[test]
fn a_resolver_supplies_refuses_or_passes() {
    let sandbox = Sandbox::new().resolver(|uri| match uri {
        "app:/open" => Ok(Some(b"hello".to_vec())),
        "app:/closed" => Err(Error::new("not for you")),
        _ => Ok(None),
    });
    assert_eq!(run("unparsed-text('app:/open')", &sandbox).unwrap(), r#""hello""#);
    let refusal = run("unparsed-text('app:/closed')", &sandbox).unwrap_err();
    assert!(refusal.message().contains("not for you"), "{refusal}");
    assert_eq!(run("doc-available('books.xml')", &sandbox).unwrap(), "false()");
}

#[test]
fn what_a_resolver_says_of_a_resource_decides_its_encoding() {
    let sandbox = Sandbox::new().resource_resolver(|uri| {
        let latin = Resource::new(b"<?xml version='1.0' encoding='ISO-8859-1'?><a>\xE5</a>");
        Ok(Some(match uri {
            "app:/labelled" => latin.encoding("iso-8859-1"),
            "app:/xml" => latin.media_type("application/xml"),
            _ => latin.media_type("text/plain"),
        }))
    });
    Setup::new().sandbox(&sandbox).check(
        "('app:/labelled', 'app:/xml') ! contains(unparsed-text(.), 'å') → true(), true()
         unparsed-text-available('app:/plain') → false()",
    );
}

#[test]
fn a_namespace_leads_to_the_module_or_the_schema_that_the_host_names() {
    let schema = "<schema xmlns='http://www.w3.org/2001/XMLSchema' targetNamespace='urn:s'>
        <simpleType name='depth'><restriction base='byte'/></simpleType></schema>";
    let sandbox = Sandbox::new()
        .resource("app:/m", "module namespace m = 'urn:m'; declare variable $m:v := 7;")
        .resource("app:/s", schema);
    let xquery = Setup::new().compiler(|compiler| compiler.xquery(true));
    xquery.clone().sandbox(&sandbox).check("import module namespace m = 'urn:m'; $m:v → XQST0059");
    xquery.sandbox(&sandbox.module("urn:m", "app:/m").schema("urn:s", "app:/s")).check(
        "import module namespace m = 'urn:m'; $m:v → 7
         import schema default element namespace 'urn:s'; (7, 700) ! (. castable as depth) → true(), false()",
    );
}

#[test]
fn an_import_passes_over_a_missing_location_but_not_over_a_broken_one() {
    let schema = "<schema xmlns='http://www.w3.org/2001/XMLSchema' targetNamespace='urn:s'>
        <simpleType name='depth'><restriction base='byte'/></simpleType></schema>";
    let sandbox = Sandbox::new().resource("app:/s", schema).resource("app:/broken", "<schema");
    Setup::new().compiler(|compiler| compiler.xquery(true)).sandbox(&sandbox).check(
        "import schema namespace s = 'urn:s' at 'app:/absent', 'app:/s'; s:depth(7) → 7
         import schema namespace s = 'urn:s' at 'app:/absent'; 1 → XQST0059
         import schema namespace s = 'urn:s' at 'app:/broken', 'app:/s'; 1 → XQST0059",
    );
}
