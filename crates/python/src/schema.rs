//! XSD schemas.

use std::path::{self, PathBuf};

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyDict, PyTuple};
use xpath4::{Format, Limits, Loader, SchemaBuilder, Violation};

use crate::error::OrRaise;
use crate::node::Node;
use crate::sandbox::Sandbox;
use crate::{Keywords, PyAnyResult, bridge, from_python, gil, limits, options};

/// A compiled XSD 1.1 schema, which threads can share.
///
/// Each source is a path, the bytes of a schema document, or a `Document` or `Node`.
#[pyclass(module = "xpath4", frozen)]
pub struct Schema {
    pub inner: xpath4::Schema,
    /// The arguments of the constructor, for pickling.
    sources: Py<PyTuple>,
    options: Py<PyDict>,
}

#[pymethods]
impl Schema {
    #[new]
    #[pyo3(signature = (*sources, **options))]
    fn new(sources: &Bound<'_, PyTuple>, options: Option<&Keywords>) -> PyResult<Schema> {
        let (py, mut builder) = (sources.py(), SchemaBuilder::new());
        let limits = limits_of(options, |name, value| {
            let given = std::mem::take(&mut builder);
            builder = match name {
                "sandbox" | "max_violations" if value.is_none() => given,
                "sandbox" => given.sandbox(&value.cast::<Sandbox>()?.get().grants),
                "max_violations" => given.max_violations(value.extract()?),
                _ => return Err(options::unexpected(name)),
            };
            Ok(())
        })?;
        limits::run(py, &limits, || {
            let mut kept = Vec::new();
            for mut source in sources {
                builder = if let Ok(bytes) = source.extract::<PyBackedBytes>() {
                    let loader = Loader::new().format(Format::Xml).line_numbers(true);
                    let document = loader.parse_bytes(&bytes).or_raise(py)?;
                    document.root().into_iter().fold(builder, SchemaBuilder::node)
                } else if let Ok(path) = source.extract::<PathBuf>() {
                    source = path::absolute(&path)?.into_pyobject(py)?;
                    builder.file(path)
                } else {
                    builder.node(node_of(&source)?)
                };
                kept.push(source);
            }
            Ok(Schema {
                inner: gil::releasable(py, || builder.compile()).or_raise(py)?,
                sources: PyTuple::new(py, kept)?.unbind(),
                options: options.map_or(Ok(PyDict::new(py)), Bound::copy)?.unbind(),
            })
        })
    }

    /// The schema documents that were referred to but not found.
    #[getter]
    fn warnings<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        violations(py, self.inner.warnings())
    }

    /// Lists what is wrong with a document or an element. The list is empty if it is valid.
    #[pyo3(signature = (document, /, **options))]
    fn check<'py>(
        &self,
        document: &Bound<'py, PyAny>,
        options: Option<&Keywords>,
    ) -> PyResult<Vec<Bound<'py, PyAny>>> {
        violations(document.py(), self.assess(document, options, xpath4::Schema::check)?)
    }

    /// Validates a document or an element, and returns a copy with types and default values. If it
    /// is not valid, this raises an `InputError`.
    #[pyo3(signature = (document, /, **options))]
    fn validate(&self, document: &Bound<'_, PyAny>, options: Option<&Keywords>) -> PyResult<Node> {
        self.assess(document, options, xpath4::Schema::validate).map(Node)
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyAnyResult<'py> {
        let start = [py.get_type::<Schema>().into_any(), self.options.bind(py).clone().into_any()];
        let arguments: Vec<_> = start.into_iter().chain(self.sources.bind(py)).collect();
        bridge(py)?.call_method1("reduction", PyTuple::new(py, arguments)?)
    }
}

impl Schema {
    fn assess<T: Send>(
        &self,
        document: &Bound<'_, PyAny>,
        options: Option<&Keywords>,
        work: fn(&xpath4::Schema, &xpath4::Node) -> xpath4::Result<T>,
    ) -> PyResult<T> {
        let (py, limits) =
            (document.py(), limits_of(options, |name, _| Err(options::unexpected(name)))?);
        limits::run(py, &limits, || {
            let node = node_of(document)?;
            gil::releasable(py, || work(&self.inner, &node)).or_raise(py)
        })
    }
}

/// Converts each violation to Python's `Violation`.
pub fn violations(
    py: Python<'_>,
    all: impl IntoIterator<Item = Violation>,
) -> PyResult<Vec<Bound<'_, PyAny>>> {
    let convert = |it: Violation| {
        bridge(py)?
            .call_method1("Violation", (it.message(), it.path(), it.uri(), it.line(), it.column()))
    };
    all.into_iter().map(convert).collect()
}

fn node_of(object: &Bound<'_, PyAny>) -> PyResult<xpath4::Node> {
    from_python::value(object)?.try_into().or_raise(object.py())
}

/// Takes `timeout` and `max_memory`, and leaves the rest to `take`.
fn limits_of(
    options: Option<&Keywords>,
    mut take: impl FnMut(&str, &Bound<'_, PyAny>) -> PyResult<()>,
) -> PyResult<Limits> {
    let mut limits = limits::standard();
    options::each(options, |name, value| {
        match name {
            "timeout" | "max_memory" if value.is_none() => {}
            "timeout" => limits = limits.clone().timeout(limits::seconds(value)?),
            "max_memory" => limits = limits.clone().max_memory(value.extract()?),
            _ => take(name, value)?,
        }
        Ok(())
    })?;
    Ok(limits)
}
