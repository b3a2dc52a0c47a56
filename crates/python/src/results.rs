//! Lazy sequences as Python's iterators.

use std::sync::Mutex;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use xpath4::{Query, Sequence};

use crate::error::OrRaise;
use crate::gil;
use crate::limits::{self, Call};
use crate::to_python::Converter;

/// The items of a result or of a streaming function's argument, computed one by one.
#[pyclass(module = "xpath4._native", frozen)]
pub struct Results {
    items: Mutex<Sequence>,
    /// The query and the call that the items come from. An argument has neither, because reading it
    /// is part of the evaluation in progress.
    evaluation: Option<(Query, Call)>,
}

impl Results {
    pub fn of_query(items: Sequence, query: Query) -> Results {
        Results { items: Mutex::new(items), evaluation: Some((query, limits::current())) }
    }

    pub fn of_argument(items: Sequence) -> Results {
        Results { items: Mutex::new(items), evaluation: None }
    }
}

#[pymethods]
impl Results {
    fn __iter__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __next__<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let busy = |_| PyValueError::new_err("the iterator is already running");
        let items = &mut *self.items.try_lock().map_err(busy)?;
        let mut next = |expression| {
            let item = gil::releasable(py, || items.next()).transpose();
            item.or_raise_in(py, expression)?.map(|item| Converter::new(py).item(item)).transpose()
        };
        match &self.evaluation {
            Some((query, call)) => limits::resume(py, call, || next(Some(query.source()))),
            None if limits::is_in_call() => next(None),
            None => Err(PyValueError::new_err(
                "an argument can be read only while its query runs, and on that thread",
            )),
        }
    }
}
