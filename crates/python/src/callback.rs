//! Python's callables and iterators, as the engine calls them.

use pyo3::prelude::*;
use pyo3::types::{PyIterator, PyTuple};
use xpath4::{Compiler, Function, Items, Sequence, Value};

use crate::error::{OrRaise, carrying};
use crate::gil::{Held, with_python};
use crate::to_python::Converter;
use crate::{bridge, from_python};

/// Adds an entry of `functions`: a callable, or a signature and a callable.
pub fn declare(mut compiler: Compiler, name: &str, entry: &Bound<'_, PyAny>) -> PyResult<Compiler> {
    let (signatures, callable): (Vec<String>, Bound<'_, PyAny>) =
        bridge(entry.py())?.call_method1("declaration", (name, entry))?.extract()?;
    for signature in signatures {
        compiler = compiler.function(name, signature, body(&callable));
    }
    Ok(compiler)
}

/// A callable as a function item.
pub fn function(callable: &Bound<'_, PyAny>) -> PyResult<Function> {
    let py = callable.py();
    let signature: String = bridge(py)?.call_method1("item_signature", (callable,))?.extract()?;
    Function::new(&signature, body(callable)).or_raise(py)
}

/// Lets the engine call `callable`. An exception travels as the cause of the error.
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
}

fn body(
    callable: &Bound<'_, PyAny>,
) -> impl Fn(&[Value]) -> xpath4::Result<Sequence> + Send + Sync + use<> {
    let callback = Callback::new(callable);
    move |arguments| {
        callback.with(|callable| {
            let mut converter = Converter::new(callable.py());
            let arguments: Vec<_> =
                arguments.iter().map(|value| converter.value(value)).collect::<PyResult<_>>()?;
            let result = callable.call1(PyTuple::new(callable.py(), arguments)?)?;
            Ok(match result.cast::<PyIterator>() {
                Ok(iterator) => lazy(iterator),
                Err(_) => from_python::value(&result)?.into(),
            })
        })
    }
}

fn lazy(iterator: &Bound<'_, PyIterator>) -> Sequence {
    let iterator = Callback::new(iterator);
    let mut pending: Items = Value::empty().into_iter();
    Sequence::lazy(std::iter::from_fn(move || {
        loop {
            if let Some(item) = pending.next() {
                return Some(Ok(item));
            }
            let next = iterator.with(|iterator| {
                iterator.py().check_signals()?;
                let mut iterator = iterator.cast::<PyIterator>()?.clone();
                iterator.next().map(|object| from_python::value(&object?)).transpose()
            });
            // An iterator can take any time, or yield nothing but `None`.
            match next.and_then(|next| xpath4::Limits::check(0).map(|()| next)).transpose()? {
                Ok(value) => pending = value.into_iter(),
                Err(error) => return Some(Err(error)),
            }
        }
    }))
}
