//! The loader's warnings and remedies, in Python's terms.

use pyo3::prelude::*;
use xpath4::{Document, Remedy};

use crate::bridge;

/// Passes the warnings of a document to the `warnings` module, which may turn one into an exception.
pub fn warn_of(py: Python<'_>, document: &Document) -> PyResult<()> {
    for warning in document.warnings() {
        let message = with_remedies(&warning.to_string(), warning.remedies());
        let arguments = (message, warning.count(), warning.line(), warning.column());
        bridge(py)?.call_method1("warn", arguments)?;
    }
    Ok(())
}

/// The message, followed by each remedy with its setting spelled as a keyword.
pub fn with_remedies<'a>(message: &str, remedies: impl Iterator<Item = Remedy<'a>>) -> String {
    let is_offered = |remedy: &Remedy| remedy.setting() != "record_element";
    remedies.filter(is_offered).fold(message.to_owned(), |text, remedy| {
        let value = match (remedy.setting(), remedy.value()) {
            ("external_entities", _) => "Sandbox(...)".into(),
            (_, "true") => "True".into(),
            (_, "false") => "False".into(),
            ("skip_lines", count) => count.into(),
            (_, text) => format!("{text:?}"),
        };
        format!("{text}; {}, use {}={value}", remedy.purpose(), remedy.setting())
    })
}
