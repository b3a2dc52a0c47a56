//! The options of reading documents.

use std::mem::take;

use xpath4::Loader;

use crate::boundary::{attempt, required, with};
use crate::error::{Error, Result};
use crate::options::Options;
use crate::text::Str;

/// Decodes documents with this encoding, whatever they declare. Only a byte-order mark overrides
/// it.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_options_set_encoding(
    options: Option<&mut Options>,
    label: Str,
) -> Option<Box<Error>> {
    try_change(options, |loader| Ok(loader.encoding(label.text()?)?))
}

/// Sets the URI of the documents that are read, which is also their base URI. By default a file has
/// the URI of its path.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_options_set_document_uri(
    options: Option<&mut Options>,
    uri: Str,
) -> Option<Box<Error>> {
    try_change(options, |loader| Ok(loader.uri(uri.text()?)))
}

/// Sets the base URI of the documents that are read, where that is not their URI. Call it after
/// `xpath4_options_set_document_uri`.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_options_set_document_base_uri(
    options: Option<&mut Options>,
    uri: Str,
) -> Option<Box<Error>> {
    try_change(options, |loader| Ok(loader.base_uri(uri.text()?)))
}

/// Makes documents keep what `xpath4_node_line` needs.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_options_keep_line_numbers(options: Option<&mut Options>, is_on: bool) {
    change(options, |loader| loader.line_numbers(is_on))
}

/// Repairs malformed XML, JSON or CSV as it is read, with a warning for each kind of repair.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_options_set_recover(options: Option<&mut Options>, is_on: bool) {
    change(options, |loader| loader.recover(is_on))
}

/// XML: drops text that is all whitespace, except under xml:space="preserve".
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_options_set_strip_space(options: Option<&mut Options>, is_on: bool) {
    change(options, |loader| loader.strip_space(is_on))
}

/// XML: validates against the DTD.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_options_set_validate(options: Option<&mut Options>, is_on: bool) {
    change(options, |loader| loader.validate(is_on))
}

/// XML: reads external DTDs and entities from the granted folders.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_options_set_external_entities(options: Option<&mut Options>, is_on: bool) {
    with(options, |it| it.reads_external_entities = is_on)
}

/// XML: expands xi:include elements, which needs external entities.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_options_set_xinclude(options: Option<&mut Options>, is_on: bool) {
    change(options, |loader| loader.xinclude(is_on))
}

/// CSV: the one character that separates fields, which is otherwise detected.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_options_set_delimiter(
    options: Option<&mut Options>,
    delimiter: Str,
) -> Option<Box<Error>> {
    try_change(options, |loader| {
        let text = delimiter.text()?;
        let wrong = |_| Error::usage(format!("expected one character, found {text:?}"));
        Ok(loader.delimiter(text.parse().map_err(wrong)?))
    })
}

/// CSV: whether the first row names the columns, as it does by default.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_options_set_header(options: Option<&mut Options>, has_header: bool) {
    change(options, |loader| loader.header(has_header))
}

/// CSV: how many lines stand above the table.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_options_set_skip_lines(options: Option<&mut Options>, count: usize) {
    change(options, |loader| loader.skip_lines(count))
}

/// CSV: whether quotes enclose fields.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_options_set_quotes(options: Option<&mut Options>, enclose_fields: bool) {
    change(options, |loader| loader.quotes(enclose_fields))
}

fn change(options: Option<&mut Options>, apply: impl FnOnce(Loader) -> Loader) {
    with(options, |it| it.loader = apply(take(&mut it.loader)))
}

/// Changes the loader of the options. If the change fails, the options stay as they were.
fn try_change(
    options: Option<&mut Options>,
    apply: impl FnOnce(Loader) -> Result<Loader>,
) -> Option<Box<Error>> {
    attempt(|| {
        let loader = &mut required(options, "options")?.loader;
        *loader = apply(loader.clone())?;
        Ok(())
    })
}
