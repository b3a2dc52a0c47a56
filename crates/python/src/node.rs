//! Nodes of XML and HTML trees.

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict};
use xpath4::NodeKind;

use crate::error::OrRaise;
use crate::{Keywords, PyAnyResult, query};

/// A node, which keeps its document alive. Equality is identity, and the order is document order.
#[pyclass(module = "xpath4", frozen, eq, ord, hash)]
#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node(pub xpath4::Node);

#[pymethods]
impl Node {
    /// Its kind: "document", "element", "comment", "processing-instruction" or "namespace". Queries
    /// give attributes and text as strings, so only `Document.node` gives a node of the kind
    /// "attribute" or "text".
    #[getter]
    fn kind(&self) -> &'static str {
        match self.0.kind() {
            NodeKind::Document => "document",
            NodeKind::Element => "element",
            NodeKind::Attribute => "attribute",
            NodeKind::Text => "text",
            NodeKind::Comment => "comment",
            NodeKind::ProcessingInstruction => "processing-instruction",
            NodeKind::Namespace => "namespace",
            _ => "node",
        }
    }

    /// Its name with any prefix; empty if it has none.
    #[getter]
    fn name(&self) -> &str {
        self.0.name()
    }

    /// Its name without a prefix.
    #[getter]
    fn local_name(&self) -> &str {
        self.0.local_name()
    }

    /// The namespace of its name; empty if there is none.
    #[getter]
    fn namespace(&self) -> &str {
        self.0.namespace()
    }

    /// All the text inside it.
    #[getter]
    fn text(&self) -> &str {
        self.0.text()
    }

    /// Its attributes, by their names as the document writes them.
    #[getter]
    fn attributes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let attributes: Vec<_> = self.0.attributes().collect();
        attributes
            .iter()
            .map(|attribute| (attribute.written_name(), attribute.text()))
            .into_py_dict(py)
    }

    /// The value of an attribute, or else `default`. The name is one of the keys of `attributes`,
    /// or is written `{uri}local`.
    #[pyo3(signature = (name, default=None))]
    fn get(
        &self,
        py: Python<'_>,
        name: &str,
        default: Option<Py<PyAny>>,
    ) -> PyResult<Option<Py<PyAny>>> {
        if let Some(text) = self.0.attribute(name) {
            return text.into_py_any(py).map(Some);
        }
        let is_wanted = |attribute: &xpath4::Node| match name.strip_prefix('{') {
            Some(rest) => {
                rest.split_once('}') == Some((attribute.namespace(), attribute.local_name()))
            }
            None => attribute.name() == name,
        };
        match self.0.attributes().find(is_wanted) {
            Some(attribute) => attribute.text().into_py_any(py).map(Some),
            None => Ok(default),
        }
    }

    /// Evaluates an expression with the node as the context. Keywords are those of `evaluate`.
    #[pyo3(signature = (expression, /, **keywords))]
    fn xpath<'py>(
        this: &Bound<'py, Self>,
        expression: &str,
        keywords: Option<&Keywords<'py>>,
    ) -> PyAnyResult<'py> {
        query::evaluate(this.py(), expression, Some(this.as_any()), keywords)
    }

    /// The elements that match a CSS selector, among this node and those within it. With `::text`
    /// and `::attr(name)` it gives strings.
    #[pyo3(signature = (selector, /, **keywords))]
    fn css<'py>(
        this: &Bound<'py, Self>,
        selector: &Bound<'py, PyAny>,
        keywords: Option<&Keywords<'py>>,
    ) -> PyAnyResult<'py> {
        query::select(this.as_any(), this.get().0.is_html(), selector, keywords)
    }

    /// Its parent, or None.
    #[getter]
    fn parent(&self) -> Option<Node> {
        self.0.parent().map(Node)
    }

    /// Its child elements.
    #[getter]
    fn children(&self) -> Vec<Node> {
        self.0.children().filter(|child| child.kind() == NodeKind::Element).map(Node).collect()
    }

    /// The line where it begins, if the document was read with `line_numbers=True`.
    #[getter]
    fn line(&self) -> Option<usize> {
        self.0.line()
    }

    /// An expression that selects it from the root.
    #[getter]
    fn path(&self, py: Python<'_>) -> PyResult<String> {
        // These limits never call `gil::poll`, so the GIL is kept. The first call compiles a shared
        // query, for which other threads would wait while they hold the GIL.
        xpath4::Limits::new().run(|| self.0.path()).or_raise(py)
    }

    fn __str__(&self) -> &str {
        self.text()
    }

    fn __repr__(&self) -> String {
        format!("<xpath4.Node {}>", format!("{} {}", self.kind(), self.name()).trim_end())
    }
}
