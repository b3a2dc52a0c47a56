//! The native module of the Python package `xpath4`. `docs/python.md` is its manual.

mod advice;
mod cache;
mod callback;
mod document;
mod error;
mod from_python;
mod gil;
mod limits;
mod node;
mod options;
mod query;
mod sandbox;
mod to_python;

use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use xpath4_allocator::Allocator;

#[global_allocator]
static ALLOCATOR: xpath4::Backstop<Allocator> = xpath4::Backstop::new(Allocator);

#[pymodule(gil_used = true)]
mod _native {
    #[pymodule_export]
    use crate::cache::{cache_clear, cache_counts, renew_cache};
    #[pymodule_export]
    use crate::document::{Document, load, parse_html, parse_json, parse_xml, serialize};
    #[pymodule_export]
    use crate::gil::{after_fork, before_fork};
    #[pymodule_export]
    use crate::node::Node;
    #[pymodule_export]
    use crate::query::{Function, Query, Results, compile, evaluate};
    #[pymodule_export]
    use crate::sandbox::Sandbox;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}

/// The part of the binding that is written in Python: the rarer conversions, and the exceptions.
fn bridge(py: Python<'_>) -> PyResult<&Bound<'_, PyModule>> {
    static MODULE: PyOnceLock<Py<PyModule>> = PyOnceLock::new();
    Ok(MODULE.get_or_try_init(py, || py.import("xpath4._bridge").map(Bound::unbind))?.bind(py))
}
