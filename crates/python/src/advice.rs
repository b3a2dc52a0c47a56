//! The loader's warnings and remedies, in Python's terms.

use std::borrow::Borrow;

use pyo3::prelude::*;
use xpath4::{Remedy, Warning};

use crate::{PyAnyResult, bridge};

/// Passes warnings to the `warnings` module, which may turn one into an exception.
pub fn warn_of(
    py: Python<'_>,
    warnings: impl IntoIterator<Item = impl Borrow<Warning>>,
) -> PyResult<()> {
    for warning in warnings {
        bridge(py)?.call_method1("warn", (input_warning(py, warning.borrow())?,))?;
    }
    Ok(())
}

/// Converts each warning to an `InputWarning`.
pub fn input_warnings<'py>(py: Python<'py>, all: &[Warning]) -> PyResult<Vec<Bound<'py, PyAny>>> {
    all.iter().map(|warning| input_warning(py, warning)).collect()
}

/// The message, followed by each remedy with its setting spelled as a keyword.
pub fn with_remedies<'a>(message: &str, remedies: impl Iterator<Item = Remedy<'a>>) -> String {
    remedies.fold(message.to_owned(), |text, remedy| {
        let setting = match (remedy.setting(), remedy.value()) {
            ("record_element", name) => format!("records(source, {name:?})"),
            (name @ "external_entities", _) => format!("{name}=Sandbox(...)"),
            ("catalog", _) => "Sandbox(catalogs=[...])".to_owned(),
            (name, "true") => format!("{name}=True"),
            (name, "false") => format!("{name}=False"),
            (name @ "skip_lines", count) => format!("{name}={count}"),
            (name, text) => format!("{name}={text:?}"),
        };
        format!("{text}; {}, use {setting}", remedy.purpose())
    })
}

fn input_warning<'py>(py: Python<'py>, warning: &Warning) -> PyAnyResult<'py> {
    let message = with_remedies(&warning.to_string(), warning.remedies());
    let arguments = (message, warning.count(), warning.line(), warning.column());
    bridge(py)?.call_method1("InputWarning", arguments)
}
