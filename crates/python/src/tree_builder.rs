//! Building a document node by node.

use std::borrow::Cow;
use std::collections::HashMap;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::document::Document;
use crate::error::OrRaise;
use crate::gil::Held;

/// The object that stands for a node in results.
pub type Origin = Held<Py<PyAny>>;

/// The nodes of a document by the address of their origin. Each node keeps its origin alive, so no
/// address is reused.
pub type NodesByOrigin = HashMap<usize, xpath4::Node, foldhash::fast::RandomState>;

type Builder = xpath4::TreeBuilder<Origin>;

pub fn nodes_by_origin(py: Python<'_>, document: &xpath4::Document) -> NodesByOrigin {
    let root = document.root();
    let origins = root.iter().flat_map(|root| root.origins::<Origin>());
    origins.map(|(node, origin)| (origin.get(py).as_ptr().addr(), node)).collect()
}

/// Makes a document node by node. If a node is given an `origin`, results have that object in place
/// of the node.
#[pyclass(module = "xpath4")]
pub struct TreeBuilder(Option<Builder>);

#[pymethods]
impl TreeBuilder {
    #[new]
    #[pyo3(signature = (*, uri=None, lenient=None, origin=None))]
    fn new(uri: Option<&str>, lenient: Option<bool>, origin: Option<Py<PyAny>>) -> TreeBuilder {
        let mut builder = Builder::with_origins();
        builder.lenient(lenient.unwrap_or(false));
        uri.map(|uri| builder.uri(uri));
        origin.map(|origin| builder.origin(Held::new(origin)));
        TreeBuilder(Some(builder))
    }

    /// Declares a prefix on the next element that starts. The empty prefix is the default namespace.
    fn namespace(&mut self, py: Python<'_>, prefix: &str, uri: &str) -> PyResult<()> {
        self.add(py, None, |it| it.namespace(prefix, uri))
    }

    /// Starts an element.
    #[pyo3(signature = (name, *, origin=None))]
    fn start(&mut self, py: Python<'_>, name: &str, origin: Option<Py<PyAny>>) -> PyResult<()> {
        self.add(py, origin, |it| it.start(&braced(name)))
    }

    /// Gives an attribute to the element just started.
    #[pyo3(signature = (name, value, *, origin=None))]
    fn attribute(
        &mut self,
        py: Python<'_>,
        name: &str,
        value: &str,
        origin: Option<Py<PyAny>>,
    ) -> PyResult<()> {
        self.add(py, origin, |it| it.attribute(&braced(name), value))
    }

    /// Adds text. Text that follows text extends that node.
    #[pyo3(signature = (text, *, origin=None))]
    fn text(&mut self, py: Python<'_>, text: &str, origin: Option<Py<PyAny>>) -> PyResult<()> {
        self.add(py, origin, |it| it.text(text))
    }

    /// Adds a comment.
    #[pyo3(signature = (text, *, origin=None))]
    fn comment(&mut self, py: Python<'_>, text: &str, origin: Option<Py<PyAny>>) -> PyResult<()> {
        self.add(py, origin, |it| it.comment(text))
    }

    /// Adds a processing instruction.
    #[pyo3(signature = (target, data, *, origin=None))]
    fn processing_instruction(
        &mut self,
        py: Python<'_>,
        target: &str,
        data: &str,
        origin: Option<Py<PyAny>>,
    ) -> PyResult<()> {
        self.add(py, origin, |it| it.processing_instruction(target, data))
    }

    /// Ends the innermost element.
    fn end(&mut self, py: Python<'_>) -> PyResult<()> {
        self.add(py, None, Builder::end)
    }

    /// Returns the document. Every element must have ended. The builder cannot be used again.
    fn finish(&mut self, py: Python<'_>) -> PyResult<Document> {
        self.0.take().ok_or_else(used_up)?.finish().map(Document::from).or_raise(py)
    }
}

impl TreeBuilder {
    fn add(
        &mut self,
        py: Python<'_>,
        origin: Option<Py<PyAny>>,
        step: impl FnOnce(&mut Builder) -> xpath4::Result<&mut Builder>,
    ) -> PyResult<()> {
        let builder = step(self.0.as_mut().ok_or_else(used_up)?).or_raise(py)?;
        origin.map(|origin| builder.origin(Held::new(origin)));
        Ok(())
    }
}

/// Turns `{uri}local`, as Python's libraries write a name, into `Q{uri}local`.
pub fn braced(name: &str) -> Cow<'_, str> {
    match name.strip_prefix('{').and_then(|rest| rest.split_once('}')) {
        Some((_, local)) if !local.is_empty() => format!("Q{name}").into(),
        _ => name.into(),
    }
}

fn used_up() -> PyErr {
    PyValueError::new_err("the builder has finished")
}
