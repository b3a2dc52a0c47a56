//! The native module of the Python package `xpath4`. `docs/python.md` is its manual.
//!
//! It uses the engine only through the public `xpath4` crate, and must not know the crates behind
//! that. Most files define the Python class or functions of their name. The others serve them:
//!
//! `from_python`, `to_python`, `foreign`, `source` and `callback` convert values, trees, files and
//! callables. `options` reads keywords. `error` and `advice` make exceptions and warnings. Work
//! runs inside `limits::run`, and the engine's part of it inside `gil::releasable`.

mod advice;
mod cache;
mod callback;
mod document;
mod error;
mod foreign;
mod from_python;
mod function;
mod gil;
mod limits;
mod node;
mod options;
mod query;
mod reading;
mod records;
mod results;
mod sandbox;
mod schema;
mod source;
mod to_python;
mod tree_builder;

use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyDict;
use xpath4_allocator::Allocator;

#[global_allocator]
static ALLOCATOR: xpath4::Backstop<Allocator> = xpath4::Backstop::new(Allocator);

#[pymodule(gil_used = true)]
mod _native {
    #[pymodule_export]
    use crate::cache::{cache_clear, cache_counts, renew_cache};
    #[pymodule_export]
    use crate::document::{Document, serialize};
    #[pymodule_export]
    use crate::foreign::from_tree;
    #[pymodule_export]
    use crate::function::Function;
    #[pymodule_export]
    use crate::gil::{after_fork, before_fork};
    #[pymodule_export]
    use crate::node::Node;
    #[pymodule_export]
    use crate::query::{Query, compile, evaluate};
    #[pymodule_export]
    use crate::reading::{load, parse_csv, parse_html, parse_json, parse_xml};
    #[pymodule_export]
    use crate::records::{Records, records};
    #[pymodule_export]
    use crate::results::Results;
    #[pymodule_export]
    use crate::sandbox::Sandbox;
    #[pymodule_export]
    use crate::schema::Schema;
    #[pymodule_export]
    use crate::tree_builder::TreeBuilder;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}

type PyAnyResult<'py> = PyResult<Bound<'py, PyAny>>;
type Keywords<'py> = Bound<'py, PyDict>;

/// The part of the binding that is written in Python: the rarer conversions, and the exceptions.
fn bridge(py: Python<'_>) -> PyResult<&Bound<'_, PyModule>> {
    static MODULE: PyOnceLock<Py<PyModule>> = PyOnceLock::new();
    Ok(MODULE.get_or_try_init(py, || py.import("xpath4._bridge").map(Bound::unbind))?.bind(py))
}
