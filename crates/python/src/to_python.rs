//! XPath values as Python objects.

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyList, PyTuple};
use pyo3::{IntoPyObjectExt, intern};
use xpath4::{Atomic, AtomicKind, Item, Limits, NodeKind, Value};

use crate::error::OrRaise;
use crate::from_python::descend;
use crate::function::Function;
use crate::node::Node;
use crate::tree_builder::Origin;
use crate::{PyAnyResult, bridge, limits};

/// About what a small object and the pointer to it take.
const OBJECT_BYTES: usize = 40;
const BYTES_PER_CHECK: usize = 256 << 10;

/// Converts values to Python objects, and counts their size against the limits in force. A small
/// value, such as a range, can stand for a vast object.
pub struct Converter<'py> {
    py: Python<'py>,
    depth: usize,
    bytes: usize,
    next_check: usize,
}

impl<'py> Converter<'py> {
    pub fn new(py: Python<'py>) -> Self {
        Converter { py, depth: 0, bytes: 0, next_check: BYTES_PER_CHECK }
    }

    /// A list of the items.
    pub fn list(&mut self, value: &Value) -> PyAnyResult<'py> {
        Ok(PyList::new(self.py, self.items(value)?)?.into_any())
    }

    /// Converts a value to `None` if it is empty, to its item if it has one, and otherwise to a
    /// tuple.
    pub fn value(&mut self, value: &Value) -> PyAnyResult<'py> {
        match value.first() {
            None => {
                self.charge(size_of::<usize>())?;
                Ok(self.py.None().into_bound(self.py))
            }
            Some(only) if value.len() == 1 => self.item(only),
            Some(_) => Ok(PyTuple::new(self.py, self.items(value)?)?.into_any()),
        }
    }

    pub fn item(&mut self, item: Item) -> PyAnyResult<'py> {
        let py = self.py;
        self.charge(OBJECT_BYTES)?;
        match item {
            Item::Atomic(atomic) => self.atomic(&atomic),
            Item::Node(ref node) if let Some(origin) = node.origin::<Origin>() => {
                Ok(origin.get(py).bind(py).clone())
            }
            Item::Node(node) => match node.kind() {
                NodeKind::Attribute | NodeKind::Text => self.text(node.text()),
                _ => Node(node).into_bound_py_any(py),
            },
            Item::Function(function) => {
                Function { function, call: limits::current() }.into_bound_py_any(py)
            }
            container => {
                self.depth += 1;
                let object = descend(self.depth, || self.container(container));
                self.depth -= 1;
                object
            }
        }
    }

    fn items(&mut self, value: &Value) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let expected = value.len().saturating_mul(OBJECT_BYTES);
        if expected > BYTES_PER_CHECK {
            Limits::check(self.bytes.saturating_add(expected)).or_raise(self.py)?;
        }
        value.iter().map(|item| self.item(item)).collect()
    }

    fn container(&mut self, item: Item) -> PyAnyResult<'py> {
        let py = self.py;
        match item {
            Item::JNode(node) => self.value(&node.value().or_raise(py)?),
            Item::Array(array) => {
                let list = PyList::empty(py);
                for member in array.iter() {
                    list.append(self.value(&member.or_raise(py)?)?)?;
                }
                Ok(list.into_any())
            }
            Item::Map(map) => {
                let dict = PyDict::new(py);
                for entry in map.iter() {
                    let (key, value) = entry.or_raise(py)?;
                    dict.set_item(self.item(key.into())?, self.value(&value)?)?;
                }
                if dict.len() < map.len() {
                    let message = "two keys of the map, such as 1 and true(), are equal in Python";
                    return Err(PyValueError::new_err(message));
                }
                Ok(dict.into_any())
            }
            other => Err(PyTypeError::new_err(format!("Python has no value for {other:?}"))),
        }
    }

    fn atomic(&mut self, atomic: &Atomic) -> PyAnyResult<'py> {
        let py = self.py;
        if let Some(text) = atomic.as_str() {
            return self.text(text);
        }
        match atomic.kind() {
            AtomicKind::Boolean => atomic.as_bool().into_bound_py_any(py),
            AtomicKind::Double | AtomicKind::Float => atomic.as_f64().into_bound_py_any(py),
            AtomicKind::Integer => match atomic.as_i64() {
                Some(number) => number.into_bound_py_any(py),
                None => self.lexical("integer", &atomic.to_string()),
            },
            AtomicKind::Binary => {
                let bytes = atomic.as_bytes().unwrap_or_default();
                self.charge(bytes.len())?;
                Ok(PyBytes::new(py, bytes).into_any())
            }
            _ => match atomic.as_qname() {
                Some((namespace, _)) => self.lexical("QName", &format!("Q{{{namespace}}}{atomic}")),
                None => self.lexical(atomic.type_name(), &atomic.to_string()),
            },
        }
    }

    fn lexical(&mut self, type_name: &str, text: &str) -> PyAnyResult<'py> {
        self.charge(OBJECT_BYTES + text.len())?;
        bridge(self.py)?.call_method1(intern!(self.py, "from_lexical"), (type_name, text))
    }

    fn text(&mut self, text: &str) -> PyAnyResult<'py> {
        self.charge(text.len())?;
        text.into_bound_py_any(self.py)
    }

    fn charge(&mut self, bytes: usize) -> PyResult<()> {
        self.bytes += bytes;
        if self.bytes >= self.next_check {
            self.next_check = self.bytes + BYTES_PER_CHECK;
            Limits::check(self.bytes).or_raise(self.py)?;
        }
        Ok(())
    }
}
