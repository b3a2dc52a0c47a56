//! The keyword options of compiling and evaluating.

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

/// Whether a variable of the query takes this keyword from the option of that name. Programs that
/// are older than an option may use its name for a variable, so every new option is listed here.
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
