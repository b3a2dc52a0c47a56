//! Python objects as XPath values.

use pyo3::exceptions::{PyRecursionError, PyTypeError, PyValueError};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{
    PyBool, PyByteArray, PyBytes, PyDict, PyFloat, PyInt, PyIterator, PyList, PyMapping, PyRange,
    PyRangeMethods, PyString, PyTuple,
};
use xpath4::{Array, Atomic, Item, Limits, Map, Sequence, Value};

use crate::callback::{self, Callback};
use crate::document::Document;
use crate::error::OrRaise;
use crate::function::Function;
use crate::node::Node;
use crate::records::Records;
use crate::{bridge, foreign, gil};

/// The value that an object stands for. An iterable is read to its end.
pub fn value(object: &Bound<'_, PyAny>) -> PyResult<Value> {
    nested(object, 0)
}

/// Like [`value`], but an iterable is read only as far as the engine needs it.
pub fn sequence(object: &Bound<'_, PyAny>) -> PyResult<Sequence> {
    Ok(match converted(object)? {
        Converted::Whole(value) => value.into(),
        Converted::Iterable(iterator) => lazy(&iterator),
    })
}

/// Converts an object, but leaves an iterable unread.
pub fn converted<'py>(object: &Bound<'py, PyAny>) -> PyResult<Converted<'py>> {
    convert(object, 0)
}

pub fn lazy(iterator: &Bound<'_, PyIterator>) -> Sequence {
    let iterator = Callback::new(iterator);
    Sequence::flatten(std::iter::from_fn(move || {
        let next = iterator.with(|iterator| next_value(iterator.cast()?, 0));
        // Python's iterator can take any time, so the limits are checked after each item.
        next.and_then(|next| Limits::check(0).map(|()| next)).transpose()
    }))
}

/// Runs one level of a conversion, on a further stack segment if need be.
pub fn descend<T>(depth: usize, level: impl FnOnce() -> PyResult<T>) -> PyResult<T> {
    const MAX_DEPTH: usize = 10_000;
    if depth > MAX_DEPTH {
        let message = format!("a value contains itself, or nests more than {MAX_DEPTH} levels");
        return Err(PyRecursionError::new_err(message));
    }
    stacker::maybe_grow(128 << 10, 2 << 20, level)
}

pub enum Converted<'py> {
    Whole(Value),
    Iterable(Bound<'py, PyIterator>),
}

fn nested(object: &Bound<'_, PyAny>, depth: usize) -> PyResult<Value> {
    let iterator = match convert(object, depth)? {
        Converted::Whole(value) => return Ok(value),
        Converted::Iterable(iterator) => iterator,
    };
    let mut items = Vec::new();
    while let Some(part) = descend(depth, || next_value(&iterator, depth + 1))? {
        append(object.py(), &mut items, part)?;
        Limits::check(size_of_val(&items[..])).or_raise(object.py())?;
    }
    Ok(items.into())
}

fn next_value(iterator: &Bound<'_, PyIterator>, depth: usize) -> PyResult<Option<Value>> {
    iterator.py().check_signals()?;
    match iterator.cast_exact::<Records>() {
        // A record need not become a Python object on its way.
        Ok(records) => records.get().next_with(iterator.py(), Ok),
        Err(_) => iterator.clone().next().map(|object| nested(&object?, depth)).transpose(),
    }
}

/// Appends the items of `part`. A range of integers takes no memory until it is copied, so the size
/// is checked first.
fn append(py: Python<'_>, items: &mut Vec<Item>, part: Value) -> PyResult<()> {
    if part.len() > 1 {
        let length = items.len().saturating_add(part.len());
        Limits::check(length.saturating_mul(size_of::<Item>())).or_raise(py)?;
    }
    items.extend(part);
    Ok(())
}

fn convert<'py>(object: &Bound<'py, PyAny>, depth: usize) -> PyResult<Converted<'py>> {
    Ok(Converted::Whole(if let Ok(document) = object.cast_exact::<Document>() {
        document.get().inner.value().clone()
    } else if let Ok(node) = object.cast_exact::<Node>() {
        (&node.get().0).into()
    } else if object.is_none() {
        Value::empty()
    } else if let Some(atomic) = common_atomic(object)? {
        atomic.into()
    } else if let Some(value) = descend(depth, || compound(object, depth + 1))? {
        value
    } else {
        // Python would also iterate over anything that has `__getitem__`, perhaps without end.
        return match object.get_type().hasattr(intern!(object.py(), "__iter__"))? {
            true => object.try_iter().map(Converted::Iterable),
            false => Err(no_value(object)),
        };
    }))
}

fn compound(object: &Bound<'_, PyAny>, depth: usize) -> PyResult<Option<Value>> {
    let py = object.py();
    Ok(Some(if let Ok(dict) = object.cast::<PyDict>() {
        // The dict is copied, because a conversion may run Python code that changes the original.
        map(dict.copy()?, depth)?
    } else if let Ok(list) = object.cast::<PyList>() {
        list.iter().map(|member| nested(&member, depth)).collect::<PyResult<Array>>()?.into()
    } else if let Ok(tuple) = object.cast::<PyTuple>() {
        let mut items = Vec::with_capacity(tuple.len());
        tuple.iter().try_for_each(|part| append(py, &mut items, nested(&part, depth)?))?;
        items.into()
    } else if let Ok(function) = object.cast_exact::<Function>() {
        // The function may hold a lazy sequence that another thread is computing, and that thread
        // may need the GIL.
        gil::release_at_once();
        (&function.get().function).into()
    } else if object.is_callable() {
        callback::function(object)?.into()
    } else if let Ok(range) = object.cast::<PyRange>() {
        return Ok(consecutive(range));
    } else if let Some(node) = foreign::known_node(object) {
        node.into()
    } else if let Some(atomic) = atomic(object)? {
        atomic.into()
    } else if let Some(node) = foreign::node(object)? {
        node.into()
    } else if let Ok(mapping) = object.cast::<PyMapping>() {
        let dict = PyDict::new(py);
        dict.update(mapping)?;
        map(dict, depth)?
    } else {
        return Ok(None);
    }))
}

fn map(dict: Bound<'_, PyDict>, depth: usize) -> PyResult<Value> {
    let entries = dict.iter().map(|(key, value)| {
        Ok((atomic(&key)?.ok_or_else(|| no_value(&key))?, nested(&value, depth)?))
    });
    let map = entries.collect::<PyResult<Map>>()?;
    if map.len() < dict.len() {
        return Err(PyValueError::new_err("two keys of the dict are the same key in a map"));
    }
    Ok(map.into())
}

/// The range that XPath's `to` would give, if there is one.
fn consecutive(range: &Bound<'_, PyRange>) -> Option<Value> {
    let (start, stop) =
        range.start().ok().zip(range.stop().ok()).filter(|_| range.step().ok() == Some(1))?;
    Value::range(start as i64, (stop as i64).checked_sub(1)?).ok()
}

/// Converts the atomic values that need no call into Python: `str`, `bool`, `float`, and an `int`
/// that fits 64 bits.
fn common_atomic(object: &Bound<'_, PyAny>) -> PyResult<Option<Atomic>> {
    Ok(if let Ok(text) = object.cast::<PyString>() {
        Some(text.to_str()?.into())
    } else if let Ok(boolean) = object.cast::<PyBool>() {
        Some(boolean.is_true().into())
    } else if object.is_instance_of::<PyInt>() {
        object.extract::<i64>().ok().map(Into::into)
    } else {
        object.cast::<PyFloat>().ok().map(|number| number.value().into())
    })
}

fn atomic(object: &Bound<'_, PyAny>) -> PyResult<Option<Atomic>> {
    let py = object.py();
    if let Some(atomic) = common_atomic(object)? {
        return Ok(Some(atomic));
    } else if let Ok(bytes) = object.cast::<PyBytes>() {
        return Ok(Some(Atomic::binary(bytes.as_bytes())));
    } else if let Ok(bytes) = object.cast::<PyByteArray>() {
        return Ok(Some(Atomic::binary(bytes.to_vec())));
    }
    let lexical = bridge(py)?.call_method1(intern!(py, "to_lexical"), (object,))?;
    let Some((type_name, text)) = lexical.extract::<Option<(String, String)>>()? else {
        return Ok(None);
    };
    let atomic = match text.strip_prefix("Q{").and_then(|rest| rest.split_once('}')) {
        Some((namespace, name)) if type_name == "xs:QName" => Atomic::qname(namespace, name),
        _ => Atomic::parse(&type_name, &text),
    };
    atomic.map(Some).or_raise(py)
}

fn no_value(object: &Bound<'_, PyAny>) -> PyErr {
    let found = object.get_type().name().map(|name| name.to_string()).unwrap_or_default();
    PyTypeError::new_err(format!("XPath has no value for this {found}"))
}
