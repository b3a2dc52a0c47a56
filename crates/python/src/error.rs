//! Errors on their way between the engine and Python.

use std::error::Error as _;
use std::{fmt, io};

use pyo3::prelude::*;
use pyo3::types::PyTuple;
use xpath4::{Error, ErrorKind, Limit};

use crate::gil::Held;
use crate::{advice, bridge, schema};

/// Turns the engine's errors into exceptions.
pub trait OrRaise<T>: Sized {
    /// `expression` is the text that an error's span refers to, if that is known.
    fn or_raise_in(self, py: Python<'_>, expression: Option<&str>) -> PyResult<T>;

    fn or_raise(self, py: Python<'_>) -> PyResult<T> {
        self.or_raise_in(py, None)
    }
}

impl<T> OrRaise<T> for xpath4::Result<T> {
    fn or_raise_in(self, py: Python<'_>, expression: Option<&str>) -> PyResult<T> {
        self.map_err(|error| exception(py, &error, expression).unwrap_or_else(|failure| failure))
    }
}

/// An error that carries a callback's exception through the engine.
pub fn carrying(exception: PyErr) -> Error {
    Error::new(Raised::MESSAGE).caused_by(Raised(Held::new(exception)))
}

#[cold]
fn exception(py: Python<'_>, error: &Error, expression: Option<&str>) -> PyResult<PyErr> {
    if let Some(Raised(original)) = error.source().and_then(|cause| cause.downcast_ref()) {
        return Ok(original.get(py).clone_ref(py));
    }
    let class = match error.kind() {
        ErrorKind::Static => "StaticError",
        ErrorKind::Input => "InputError",
        ErrorKind::Limit => "LimitError",
        _ => "DynamicError",
    };
    let span = expression.zip(error.span()).and_then(|(text, bytes)| {
        let characters = |end| Some(text.get(..end)?.chars().count());
        characters(bytes.start).zip(characters(bytes.end))
    });
    let limit = error.limit().and_then(option_name);
    let message = advice::with_remedies(error.message(), error.remedies());
    // If the error has a span, its line is that in the expression, which Python computes. So a
    // place in a document is passed on only if there is no span.
    let place = error.line().zip(error.column()).filter(|_| span.is_none());
    let module = error.module();
    let place = module.as_ref().map(|module| (module.line(), module.column())).or(place);
    let module = module.map(|module| module.uri().unwrap_or_default());
    let arguments =
        (error.code(), message, error.code_namespace(), expression, span, limit, place, module);
    let exception = PyErr::from_value(bridge(py)?.call_method1(class, arguments)?);
    if error.violations().len() > 0 {
        let violations = PyTuple::new(py, schema::violations(py, error.violations())?)?;
        exception.value(py).setattr("violations", violations)?;
    }
    if let Some(cause) = error.source().and_then(|cause| cause.downcast_ref::<io::Error>()) {
        exception.set_cause(py, Some(io::Error::new(cause.kind(), cause.to_string()).into()));
    }
    Ok(exception)
}

fn option_name(limit: Limit) -> Option<&'static str> {
    Some(match limit {
        Limit::Time => "timeout",
        Limit::Memory => "max_memory",
        Limit::CallDepth => "max_call_depth",
        Limit::ExpressionLength => "max_length",
        Limit::ExpressionNesting | Limit::DocumentNesting => "max_nesting",
        Limit::DocumentSize => "max_size",
        Limit::EntityExpansion => "max_entity_expansion",
        _ => return None,
    })
}

struct Raised(Held<PyErr>);

impl Raised {
    const MESSAGE: &str = "a Python callback raised an exception";
}

impl fmt::Display for Raised {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(Raised::MESSAGE)
    }
}

/// `Debug` is not derived, because the exception may be read only with the GIL.
impl fmt::Debug for Raised {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(Raised::MESSAGE)
    }
}

impl std::error::Error for Raised {}
