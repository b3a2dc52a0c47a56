//! What a sandbox lets a query read.

use std::path::Path;

use xpath4::{Compiler, Error, Result, Sandbox};
use xpath4_testing::show;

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
