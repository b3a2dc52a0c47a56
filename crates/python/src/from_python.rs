//! Python objects as XPath values.

use pyo3::exceptions::{PyRecursionError, PyTypeError, PyValueError};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{
    PyBool, PyByteArray, PyBytes, PyDict, PyFloat, PyInt, PyList, PyString, PyTuple,
};
use xpath4::{Array, Atomic, Map, Value};

use crate::document::Document;
use crate::error::OrRaise;
use crate::node::Node;
use crate::query::Function;
use crate::{bridge, callback, gil};

/// The value that an object stands for.
pub fn value(object: &Bound<'_, PyAny>) -> PyResult<Value> {
    nested(object, 0)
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

fn nested(object: &Bound<'_, PyAny>, depth: usize) -> PyResult<Value> {
    if let Ok(document) = object.cast_exact::<Document>() {
        Ok(document.get().0.value().clone())
    } else if let Ok(node) = object.cast_exact::<Node>() {
        Ok((&node.get().0).into())
    } else if object.is_none() {
        Ok(Value::empty())
    } else if let Some(atomic) = common_atomic(object)? {
        Ok(atomic.into())
    } else {
        descend(depth, || compound(object, depth + 1))
    }
}

fn compound(object: &Bound<'_, PyAny>, depth: usize) -> PyResult<Value> {
    if let Ok(dict) = object.cast::<PyDict>() {
        // A copy, because a conversion may run Python code that changes the original.
        let entries = dict.copy()?.into_iter();
        let entries = entries.map(|(key, value)| Ok((atomic(&key)?, nested(&value, depth)?)));
        let map = entries.collect::<PyResult<Map>>()?;
        if map.len() < dict.len() {
            return Err(PyValueError::new_err("two keys of the dict are the same key in a map"));
        }
        Ok(map.into())
    } else if let Ok(list) = object.cast::<PyList>() {
        Ok(list.iter().map(|member| nested(&member, depth)).collect::<PyResult<Array>>()?.into())
    } else if let Ok(tuple) = object.cast::<PyTuple>() {
        let mut items = Vec::with_capacity(tuple.len());
        for part in tuple {
            items.extend(nested(&part, depth)?);
        }
        Ok(items.into())
    } else if let Ok(function) = object.cast_exact::<Function>() {
        // It may hold a lazy sequence that another thread is computing.
        gil::release_at_once();
        Ok((&function.get().function).into())
    } else if object.is_callable() {
        Ok(callback::function(object)?.into())
    } else {
        Ok(atomic(object)?.into())
    }
}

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

fn atomic(object: &Bound<'_, PyAny>) -> PyResult<Atomic> {
    let py = object.py();
    if let Some(atomic) = common_atomic(object)? {
        return Ok(atomic);
    } else if let Ok(bytes) = object.cast::<PyBytes>() {
        return Ok(Atomic::binary(bytes.as_bytes()));
    } else if let Ok(bytes) = object.cast::<PyByteArray>() {
        return Ok(Atomic::binary(bytes.to_vec()));
    }
    let lexical = bridge(py)?.call_method1(intern!(py, "to_lexical"), (object,))?;
    let Some((type_name, text)) = lexical.extract::<Option<(String, String)>>()? else {
        let found = object.get_type().name()?;
        return Err(PyTypeError::new_err(format!("XPath has no value for this {found}")));
    };
    let atomic = match text.strip_prefix("Q{").and_then(|rest| rest.split_once('}')) {
        Some((namespace, name)) if type_name == "xs:QName" => Atomic::qname(namespace, name),
        _ => Atomic::parse(&type_name, &text),
    };
    atomic.or_raise(py)
}
