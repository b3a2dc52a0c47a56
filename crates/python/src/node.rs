//! Nodes of XML and HTML trees.

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict};
use xpath4::NodeKind;

use crate::error::OrRaise;

/// A node, which keeps its document alive. Equality is identity, and the order is document order.
#[pyclass(module = "xpath4", frozen, eq, ord, hash)]
#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node(pub xpath4::Node);

#[pymethods]
impl Node {
    /// "document", "element", "comment", "processing-instruction" or "namespace".
    #[getter]
    fn kind(&self) -> &'static str {
        match self.0.kind() {
            NodeKind::Document => "document",
            NodeKind::Element => "element",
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
        attributes.iter().map(|attribute| (attribute.name(), attribute.text())).into_py_dict(py)
    }

    /// The value of one of `attributes`.
    #[pyo3(signature = (name, default=None))]
    fn get(
        &self,
        py: Python<'_>,
        name: &str,
        default: Option<Py<PyAny>>,
    ) -> PyResult<Option<Py<PyAny>>> {
        match self.0.attributes().find(|attribute| attribute.name() == name) {
            Some(attribute) => attribute.text().into_py_any(py).map(Some),
            None => Ok(default),
        }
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
        // Without the hook, so that the GIL stays while the engine prepares a shared query.
        xpath4::Limits::new().run(|| self.0.path()).or_raise(py)
    }

    fn __str__(&self) -> &str {
        self.text()
    }

    fn __repr__(&self) -> String {
        format!("<xpath4.Node {}>", format!("{} {}", self.kind(), self.name()).trim_end())
    }
}
