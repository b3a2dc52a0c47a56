//! The keyword options of compiling and evaluating.
//!
//! `statics.rs` has those of the static context, `dynamic.rs` those of one evaluation, and
//! `inputs.rs` the context and the variables. They fill in the builders of `xpath4`, and neither
//! compile nor evaluate.

mod dynamic;
mod inputs;
mod statics;

pub use dynamic::Dynamic;
pub use inputs::{Context, Variables};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::{PyMapping, PyString};
pub use statics::Static;

use crate::Keywords;

/// Calls `take` for each keyword.
pub fn each<'py>(
    keywords: Option<&Keywords<'py>>,
    mut take: impl FnMut(&str, &Bound<'py, PyAny>) -> PyResult<()>,
) -> PyResult<()> {
    each_named(keywords, |name, value| take(&name, value))
}

/// Like [`each`], for a caller that keeps some of the names.
pub fn each_named<'py>(
    keywords: Option<&Keywords<'py>>,
    mut take: impl FnMut(PyBackedStr, &Bound<'py, PyAny>) -> PyResult<()>,
) -> PyResult<()> {
    let mut entries = keywords.into_iter().flatten();
    entries.try_for_each(|(name, value)| take(name.cast_into::<PyString>()?.try_into()?, &value))
}

/// Whether a keyword of this name sets a variable, and not the option, if the query has such a
/// variable. A program that is older than an option may use its name for a variable, so every new
/// option must be listed here.
pub fn yields_to_variable(name: &str) -> bool {
    matches!(
        name,
        "context_position"
            | "context_size"
            | "context_type"
            | "current_time"
            | "decimal_formats"
            | "default_language"
            | "schema"
            | "time_zone"
            | "variable_types"
            | "xquery"
    )
}

pub fn unexpected(name: &str) -> PyErr {
    PyTypeError::new_err(format!("unexpected keyword argument '{name}'"))
}

pub fn entries<'py, K: FromPyObjectOwned<'py>>(
    mapping: &Bound<'py, PyAny>,
) -> PyResult<Vec<(K, Bound<'py, PyAny>)>> {
    mapping.cast::<PyMapping>()?.items()?.extract()
}
