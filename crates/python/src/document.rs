//! Documents, and writing values as text.

use pyo3::exceptions::PyKeyError;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyBool;
use xpath4::Serializer;

use crate::error::OrRaise;
use crate::node::Node;
use crate::to_python::Converter;
use crate::tree_builder::{NodesByOrigin, nodes_by_origin};
use crate::{Keywords, PyAnyResult, advice, from_python, gil, limits, options, query, reading};

/// An input that has been read, ready to be the context of any number of queries.
#[pyclass(module = "xpath4", frozen)]
pub struct Document {
    pub inner: xpath4::Document,
    nodes: PyOnceLock<NodesByOrigin>,
}

#[pymethods]
impl Document {
    /// The format that it was read as.
    #[getter]
    fn format(&self) -> &'static str {
        reading::name_of(self.inner.format())
    }

    /// The document node of XML or HTML, or else a copy of the data as Python objects.
    #[getter]
    fn value<'py>(&self, py: Python<'py>) -> PyAnyResult<'py> {
        limits::run(py, &limits::standard(), || Converter::new(py).value(self.inner.value()))
    }

    /// What was skipped, repaired or guessed in reading it.
    #[getter]
    fn warnings<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        advice::input_warnings(py, self.inner.warnings())
    }

    /// Evaluates an expression on the document. Keywords are those of `evaluate`.
    #[pyo3(signature = (expression, /, **keywords))]
    fn xpath<'py>(
        this: &Bound<'py, Self>,
        expression: &str,
        keywords: Option<&Keywords<'py>>,
    ) -> PyAnyResult<'py> {
        query::evaluate(this.py(), expression, Some(this.as_any()), keywords)
    }

    /// The elements that match a CSS selector. With `::text` and `::attr(name)` it gives strings.
    #[pyo3(signature = (selector, /, **keywords))]
    fn css<'py>(
        this: &Bound<'py, Self>,
        selector: &Bound<'py, PyAny>,
        keywords: Option<&Keywords<'py>>,
    ) -> PyAnyResult<'py> {
        let is_html = this.get().inner.root().is_some_and(|root| root.is_html());
        query::select(this.as_any(), is_html, selector, keywords)
    }

    /// The node that has this origin, in a document from a `TreeBuilder` or from `from_tree`.
    #[pyo3(signature = (origin, /))]
    fn node(&self, origin: &Bound<'_, PyAny>) -> PyResult<Node> {
        let py = origin.py();
        let nodes = self.nodes.get_or_init(py, || nodes_by_origin(py, &self.inner));
        match nodes.get(&origin.as_ptr().addr()) {
            Some(node) => Ok(Node(node.clone())),
            None => Err(PyKeyError::new_err((origin.clone().unbind(),))),
        }
    }

    fn __repr__(&self) -> String {
        format!("<xpath4.Document {}>", self.format())
    }
}

impl From<xpath4::Document> for Document {
    fn from(inner: xpath4::Document) -> Document {
        Document { inner, nodes: PyOnceLock::new() }
    }
}

/// Writes a value as text. Keywords are serialization parameters, with `_` in place of `-`.
#[pyfunction]
#[pyo3(signature = (value, /, **parameters))]
pub fn serialize(value: &Bound<'_, PyAny>, parameters: Option<&Keywords>) -> PyResult<String> {
    let py = value.py();
    let mut serializer = Serializer::new();
    options::each(parameters, |name, setting| {
        let setting = match setting.cast::<PyBool>() {
            _ if setting.is_none() => return Ok(()),
            Ok(flag) => flag.is_true().to_string(),
            Err(_) => setting.str()?.to_str()?.to_owned(),
        };
        let name = name.replace('_', "-");
        serializer = std::mem::take(&mut serializer).parameter(&name, &setting).or_raise(py)?;
        Ok(())
    })?;
    limits::run(py, &limits::standard(), || {
        let value = from_python::sequence(value)?;
        gil::releasable(py, || serializer.to_string(value)).or_raise(py)
    })
}
