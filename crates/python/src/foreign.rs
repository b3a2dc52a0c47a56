//! Copies the trees of lxml and ElementTree, so that a query can run on them.
//!
//! Each node of a copy has the Python element as its origin, which results give back. Those trees
//! can change, so a copy serves only one evaluation.

use std::borrow::Cow;
use std::sync::Arc;

use pyo3::exceptions::{PyRecursionError, PyTypeError};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::{PyDict, PyIterator, PyString};
use xpath4::{Node, TreeBuilder};

use crate::document::Document;
use crate::error::OrRaise;
use crate::gil::Held;
use crate::tree_builder::{NodesByOrigin, Origin, braced, nodes_by_origin};
use crate::{bridge, limits};

/// Copies the whole tree of an lxml or ElementTree element, for any number of queries.
#[pyfunction]
#[pyo3(signature = (tree, /))]
pub fn from_tree(tree: &Bound<'_, PyAny>) -> PyResult<Document> {
    let Some(whole) = WholeTree::of(tree)? else {
        let found = tree.get_type().name()?;
        return Err(PyTypeError::new_err(format!("expected a tree or an element, found {found}")));
    };
    limits::run(tree.py(), &limits::standard(), || whole.copy().map(Document::from))
}

/// The trees that one evaluation has copied. An element that is met again then gives the same node.
#[derive(Clone, Default)]
pub struct Copies {
    /// The nodes of the trees in the context and the variables.
    of_inputs: Option<Arc<NodesByOrigin>>,
    /// A function or an iterator may give any number of trees, so only the last of those is kept.
    latest: Option<Arc<NodesByOrigin>>,
    has_all_inputs: bool,
}

impl Copies {
    pub fn end_inputs(&mut self) {
        self.has_all_inputs = true;
    }

    fn get(&self, object: &Bound<'_, PyAny>) -> Option<Node> {
        let mut tables = self.of_inputs.iter().chain(&self.latest);
        tables.find_map(|nodes| nodes.get(&object.as_ptr().addr())).cloned()
    }

    fn add(&mut self, nodes: NodesByOrigin) {
        match &mut self.of_inputs {
            _ if self.has_all_inputs => self.latest = Some(nodes.into()),
            None => self.of_inputs = Some(nodes.into()),
            Some(known) => {
                let known = Arc::make_mut(known);
                for (address, node) in nodes {
                    known.entry(address).or_insert(node);
                }
            }
        }
    }
}

/// The node of an element that the call in progress has already copied.
pub fn known_node(object: &Bound<'_, PyAny>) -> Option<Node> {
    limits::with_copies(|copies| copies.get(object))
}

/// The node that an element or a tree stands for, if the object is either.
pub fn node(object: &Bound<'_, PyAny>) -> PyResult<Option<Node>> {
    let Some(whole) = WholeTree::of(object)? else { return Ok(None) };
    let is_tree = whole.tree.as_ref().is_some_and(|tree| tree.is(object));
    let element = if is_tree { whole.root.clone() } else { object.clone() };
    let node = match known_node(&element) {
        Some(node) => Some(node),
        None => {
            let nodes = nodes_by_origin(object.py(), &whole.copy()?);
            let node = nodes.get(&element.as_ptr().addr()).cloned();
            limits::with_copies(|copies| copies.add(nodes));
            node
        }
    };
    Ok(if is_tree { node.map(|node| node.root()) } else { node })
}

/// All of the tree that an element belongs to. An element of ElementTree does not know its parent,
/// and is its own root.
#[derive(FromPyObject)]
struct WholeTree<'py> {
    is_lxml: bool,
    tree: Option<Bound<'py, PyAny>>,
    root: Bound<'py, PyAny>,
    /// The root, and the comments and processing instructions beside it.
    top: Vec<Bound<'py, PyAny>>,
    uri: Option<String>,
}

/// An element that has started.
struct Open<'py> {
    element: Bound<'py, PyAny>,
    children: Bound<'py, PyIterator>,
    /// Only lxml keeps prefixes.
    namespaces: Option<Bound<'py, PyDict>>,
}

impl<'py> WholeTree<'py> {
    fn of(object: &Bound<'py, PyAny>) -> PyResult<Option<WholeTree<'py>>> {
        let py = object.py();
        bridge(py)?.call_method1(intern!(py, "whole_tree"), (object,))?.extract()
    }

    fn copy(&self) -> PyResult<xpath4::Document> {
        let py = self.root.py();
        let mut builder = TreeBuilder::with_origins();
        builder.lenient(true);
        self.uri.as_ref().map(|uri| builder.uri(uri));
        self.tree.as_ref().map(|tree| builder.origin(origin(tree)));
        for node in &self.top {
            let mut open = Vec::from_iter(self.enter(node, None, &mut builder)?);
            while let Some(parent) = open.last_mut() {
                let ended = match parent.children.next().transpose()? {
                    Some(child) => match self.enter(&child, Some(parent), &mut builder)? {
                        Some(entered) => {
                            refuse_cycle(&open, &child)?;
                            open.push(entered);
                            continue;
                        }
                        None => child,
                    },
                    None => {
                        builder.end().or_raise(py)?;
                        let Some(closed) = open.pop().filter(|_| !open.is_empty()) else { break };
                        closed.element
                    }
                };
                add_text(&ended.getattr(intern!(py, "tail"))?, &mut builder)?;
            }
        }
        builder.finish().or_raise(py)
    }

    /// Writes a node up to its first child. An element is left open and returned; any other node is
    /// complete.
    fn enter(
        &self,
        node: &Bound<'py, PyAny>,
        parent: Option<&Open<'py>>,
        builder: &mut TreeBuilder<Origin>,
    ) -> PyResult<Option<Open<'py>>> {
        let py = node.py();
        let tag = node.getattr(intern!(py, "tag"))?;
        if tag.is_callable() {
            return add_other(node, builder).map(|()| None);
        }
        let (mut name, mut namespaces) = (expanded(&text_of(&tag)?), None);
        if self.is_lxml {
            let own = node.getattr(intern!(py, "nsmap"))?.cast_into::<PyDict>()?;
            declare(&own, parent.and_then(|parent| parent.namespaces.as_ref()), builder)?;
            if !own.is_empty()
                && let Some(prefix) =
                    node.getattr(intern!(py, "prefix"))?.extract::<Option<&str>>()?
            {
                name = name.replacen('}', &format!("}}{prefix}:"), 1);
            }
            namespaces = Some(own);
        }
        builder.start(&name).or_raise(py)?.origin(origin(node));
        for attribute in node.call_method0(intern!(py, "items"))?.try_iter()? {
            let (name, value): (Bound<'_, PyAny>, Bound<'_, PyAny>) = attribute?.extract()?;
            builder.attribute(&expanded(&text_of(&name)?), &text_of(&value)?).or_raise(py)?;
        }
        add_text(&node.getattr(intern!(py, "text"))?, builder)?;
        // The iterator of `lxml.objectify` gives siblings.
        let children = match self.is_lxml {
            true => node.call_method0(intern!(py, "iterchildren"))?.try_iter()?,
            false => node.try_iter()?,
        };
        Ok(Some(Open { element: node.clone(), children, namespaces }))
    }
}

/// Declares the bindings that an element has and its parent lacks.
fn declare(
    own: &Bound<'_, PyDict>,
    inherited: Option<&Bound<'_, PyDict>>,
    builder: &mut TreeBuilder<Origin>,
) -> PyResult<()> {
    for (prefix, uri) in own {
        let outer = inherited.map(|outer| outer.get_item(&prefix)).transpose()?.flatten();
        if !uri.is_none() && !outer.map_or(Ok(false), |outer| outer.eq(&uri))? {
            let prefix = prefix.extract::<Option<&str>>()?.unwrap_or("");
            builder.namespace(prefix, uri.extract()?).or_raise(own.py())?;
        }
    }
    Ok(())
}

/// Adds a comment, a processing instruction, or the text of an entity that is not resolved.
fn add_other(node: &Bound<'_, PyAny>, builder: &mut TreeBuilder<Origin>) -> PyResult<()> {
    let py = node.py();
    let (kind, target, text): (PyBackedStr, PyBackedStr, PyBackedStr) =
        bridge(py)?.call_method1(intern!(py, "leaf_parts"), (node,))?.extract()?;
    let added = match &*kind {
        "comment" => builder.comment(&text),
        "instruction" => builder.processing_instruction(&target, &text),
        _ => return builder.text(&text).map(drop).or_raise(py),
    };
    added.or_raise(py)?.origin(origin(node));
    Ok(())
}

fn add_text(text: &Bound<'_, PyAny>, builder: &mut TreeBuilder<Origin>) -> PyResult<()> {
    if text.is_none() {
        Ok(())
    } else {
        builder.text(&text_of(text)?).map(drop).or_raise(text.py())
    }
}

/// Fails if `child` is its own ancestor, which ElementTree allows. To keep deep trees fast, the
/// ancestors are searched only at depths that are powers of two.
fn refuse_cycle(open: &[Open<'_>], child: &Bound<'_, PyAny>) -> PyResult<()> {
    const SUSPICIOUS_DEPTH: usize = 1024;
    let is_due = open.len() >= SUSPICIOUS_DEPTH && open.len().is_power_of_two();
    match is_due && open.iter().any(|ancestor| ancestor.element.is(child)) {
        true => Err(PyRecursionError::new_err("an element contains itself")),
        false => Ok(()),
    }
}

/// A string, or the text of one of ElementTree's `QName`s.
fn text_of(object: &Bound<'_, PyAny>) -> PyResult<PyBackedStr> {
    if object.is_instance_of::<PyString>() {
        return object.extract();
    }
    object.getattr("text").and_then(|text| text.extract()).or_else(|_| {
        let found = object.get_type().name()?;
        Err(PyTypeError::new_err(format!("expected a str in the tree, found {found}")))
    })
}

/// Writes a name as `Q{uri}local`. A name without braces is in no namespace, whatever the default
/// namespace is.
fn expanded(name: &str) -> String {
    match braced(name) {
        Cow::Owned(name) => name,
        Cow::Borrowed(local) => ["Q{}", local].concat(),
    }
}

fn origin(object: &Bound<'_, PyAny>) -> Origin {
    Held::new(object.clone().unbind())
}
