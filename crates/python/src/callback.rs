//! Python's callables, as the engine calls them.

use std::sync::Arc;

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyIterator, PyTuple};
use xpath4::{Compiler, Function, Sequence, Value};

use crate::error::{OrRaise, carrying};
use crate::gil::{self, Held, with_python};
use crate::results::Results;
use crate::to_python::Converter;
use crate::{PyAnyResult, bridge, from_python};

/// Adds an entry of `functions`: a callable, or a signature and a callable.
pub fn declare(mut compiler: Compiler, name: &str, entry: &Bound<'_, PyAny>) -> PyResult<Compiler> {
    let (signatures, callable, is_streaming): (Vec<String>, Bound<'_, PyAny>, bool) =
        bridge(entry.py())?.call_method1("declaration", (name, entry))?.extract()?;
    let shared = Arc::new(Callback::new(&callable));
    for signature in signatures {
        let callback = shared.clone();
        compiler = match is_streaming {
            true => compiler.streaming_function(name, signature, move |it| callback.stream(it)),
            false => compiler.function(name, signature, move |it| callback.call(it)),
        };
    }
    Ok(compiler)
}

/// A callable as a function item, which takes each number of arguments that the callable does.
pub fn function(callable: &Bound<'_, PyAny>) -> PyResult<Function> {
    let py = callable.py();
    let (signature, least, most, is_streaming): (String, usize, usize, bool) =
        bridge(py)?.call_method1("function_item", (callable,))?.extract()?;
    let callback = Callback::new(callable);
    let function = match is_streaming {
        true => Function::streaming(&signature, move |arguments| callback.stream(arguments)),
        false => Function::new(&signature, move |arguments| callback.call(arguments)),
    };
    function.and_then(|function| function.with_arities(least..=most)).or_raise(py)
}

/// A Python object that the engine may call. An exception travels through the engine as the cause
/// of an error.
pub struct Callback(Held<Py<PyAny>>);

impl Callback {
    pub fn new(callable: &Bound<'_, PyAny>) -> Callback {
        Callback(Held::new(callable.clone().unbind()))
    }

    pub fn with<T>(
        &self,
        work: impl FnOnce(&Bound<'_, PyAny>) -> PyResult<T>,
    ) -> xpath4::Result<T> {
        with_python(|py| work(self.0.get(py).bind(py)).map_err(carrying))
    }

    /// Like [`Callback::with`], for a place where the engine would not pass an error on. An
    /// exception then stops the work as Ctrl-C does.
    pub fn or_stop<T>(&self, work: impl FnOnce(&Bound<'_, PyAny>) -> PyResult<T>) -> Option<T> {
        with_python(|py| work(self.0.get(py).bind(py)).map_err(|it| gil::stop_with(py, it)).ok())
    }

    fn call(&self, arguments: &[Value]) -> xpath4::Result<Sequence> {
        self.with(|callable| {
            let mut converter = Converter::new(callable.py());
            invoke(callable, arguments.iter().map(|value| converter.value(value)))
        })
    }

    fn stream(&self, arguments: Vec<Sequence>) -> xpath4::Result<Sequence> {
        self.with(|callable| {
            let iterator = |items| Results::of_argument(items).into_bound_py_any(callable.py());
            invoke(callable, arguments.into_iter().map(iterator))
        })
    }
}

fn invoke<'py>(
    callable: &Bound<'py, PyAny>,
    arguments: impl Iterator<Item = PyAnyResult<'py>>,
) -> PyResult<Sequence> {
    let arguments = arguments.collect::<PyResult<Vec<_>>>()?;
    let result = callable.call1(PyTuple::new(callable.py(), arguments)?)?;
    match result.cast::<PyIterator>() {
        Ok(iterator) => Ok(from_python::lazy(iterator)),
        Err(_) => from_python::sequence(&result),
    }
}
