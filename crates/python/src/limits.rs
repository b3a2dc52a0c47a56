//! The limits under which each call from Python runs.

use std::cell::Cell;
use std::sync::LazyLock;
use std::time::Duration;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use xpath4::Limits;

use crate::gil;

thread_local! {
    static CURRENT: Cell<Option<Limits>> = const { Cell::new(None) };
}

/// The default limits, with the hook that releases the GIL and notices Ctrl-C.
pub fn standard() -> Limits {
    static STANDARD: LazyLock<Limits> = LazyLock::new(|| Limits::new().interrupt(gil::poll));
    STANDARD.clone()
}

/// Runs the whole of a call, conversions included, under `limits`.
pub fn run<T>(py: Python<'_>, limits: &Limits, call: impl FnOnce() -> PyResult<T>) -> PyResult<T> {
    let outer = CURRENT.replace(Some(limits.clone()));
    let result = limits.run(call);
    CURRENT.set(outer);
    gil::take_signal(py).map_or(result, Err)
}

/// The limits of the call in progress.
pub fn current() -> Limits {
    let limits = CURRENT.take();
    CURRENT.set(limits.clone());
    limits.unwrap_or_else(standard)
}

/// The option `timeout`.
pub fn seconds(value: &Bound<'_, PyAny>) -> PyResult<Duration> {
    match value.extract::<f64>()? {
        seconds if seconds >= 0.0 => {
            Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
        }
        other => {
            Err(PyValueError::new_err(format!("expected a timeout in seconds, found {other}")))
        }
    }
}
