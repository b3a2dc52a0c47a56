//! The functions that expressions return.

use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::error::OrRaise;
use crate::limits::{self, Call};
use crate::to_python::Converter;
use crate::{PyAnyResult, from_python, gil};

/// A function that an expression returned. Each call has the limits of that evaluation.
#[pyclass(module = "xpath4", frozen)]
pub struct Function {
    pub function: xpath4::Function,
    pub call: Call,
}

#[pymethods]
impl Function {
    #[pyo3(signature = (*arguments))]
    fn __call__<'py>(&self, arguments: &Bound<'py, PyTuple>) -> PyAnyResult<'py> {
        let py = arguments.py();
        limits::resume(py, &self.call, || {
            let arguments = arguments.iter().map(|object| from_python::value(&object));
            let arguments = arguments.collect::<PyResult<Vec<_>>>()?;
            // The function may hold a lazy sequence that another thread is computing, and that
            // thread may need the GIL.
            gil::release_at_once();
            let result = gil::releasable(py, || self.function.call(arguments));
            Converter::new(py).value(&result.or_raise(py)?)
        })
    }

    /// The number of its parameters.
    #[getter]
    fn arity(&self) -> usize {
        self.function.arity()
    }

    fn __repr__(&self) -> String {
        let name = self.function.name();
        format!("<xpath4.Function {}#{}>", name.as_deref().unwrap_or("(anonymous)"), self.arity())
    }
}
