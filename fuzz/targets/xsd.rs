//! Schemas: every way to validate a document gives one verdict, and each typed value can be read.

#![no_main]

use xpath4::{Document, Format, Loader, Query, Result, Schema};
use xpath4_fuzz::bounded;

fn check(content: &str, text: &str) -> Result<()> {
    let schema =
        format!("<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'>{content}</xs:schema>");
    let schema = bounded(|| Schema::parse(&schema))?;
    let Some(root) = bounded(|| Document::parse_xml(text))?.root() else { return Ok(()) };
    let is_valid = bounded(|| schema.check(&root))?.is_empty();
    let agrees = |outcome: Result<()>, way: &str| match outcome {
        Err(error) if error.limit().is_some() => {}
        outcome => assert_eq!(outcome.is_ok(), is_valid, "{way}: {outcome:?}"),
    };
    let loader = Loader::new().format(Format::Xml).schema(&schema).record_elements(["*"]);
    let stream = || loader.records(text.as_bytes())?.try_for_each(|record| record.map(drop));
    agrees(bounded(stream), "streaming");
    let typed = bounded(|| schema.validate(&root));
    agrees(typed.clone().map(drop), "copying");
    let typed = typed?;
    agrees(
        bounded(|| Query::compile("data((//@*, //*[not(*)][text()]))")?.evaluate(typed).map(drop)),
        "atomizing",
    );
    Ok(())
}

libfuzzer_sys::fuzz_target!(|input: &str| {
    let (content, text) = input.split_once('\t').unwrap_or((input, "<a/>"));
    drop(check(content, text));
});
