//! The limits under which each call from Python runs.

use std::cell::RefCell;
use std::sync::LazyLock;
use std::time::Duration;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use xpath4::Limits;

use crate::foreign::Copies;
use crate::gil;

/// What a call from Python runs with. A lazy result or a function keeps it for its later work.
#[derive(Clone)]
pub struct Call {
    pub limits: Limits,
    pub copies: Copies,
}

thread_local! {
    static CURRENT: RefCell<Option<Call>> = const { RefCell::new(None) };
}

/// The default limits, with the hook that releases the GIL and notices Ctrl-C.
pub fn standard() -> Limits {
    static STANDARD: LazyLock<Limits> = LazyLock::new(|| Limits::new().interrupt(gil::poll));
    STANDARD.clone()
}

/// Runs the whole of a call, conversions included, under `limits`.
pub fn run<T>(py: Python<'_>, limits: &Limits, work: impl FnOnce() -> PyResult<T>) -> PyResult<T> {
    run_call(py, Call { limits: limits.clone(), copies: Copies::default() }, limits, work)
}

/// Goes on with an earlier call, whose limits apply afresh.
pub fn resume<T>(py: Python<'_>, call: &Call, work: impl FnOnce() -> PyResult<T>) -> PyResult<T> {
    run_call(py, call.clone(), &call.limits, work)
}

fn run_call<T>(
    py: Python<'_>,
    call: Call,
    limits: &Limits,
    work: impl FnOnce() -> PyResult<T>,
) -> PyResult<T> {
    let outer = CURRENT.replace(Some(call));
    let result = limits.run(work);
    drop(CURRENT.replace(outer));
    gil::take_signal(py).map_or(result, Err)
}

pub fn is_in_call() -> bool {
    CURRENT.with_borrow(Option::is_some)
}

/// The call in progress.
pub fn current() -> Call {
    let call = CURRENT.with_borrow(Clone::clone);
    call.unwrap_or_else(|| Call { limits: standard(), copies: Copies::default() })
}

/// Lends `work` the copied trees of the call in progress. They are moved out and not borrowed,
/// because `work` may run Python code that starts another call.
pub fn with_copies<T>(work: impl FnOnce(&mut Copies) -> T) -> T {
    let swap = |copies: &mut Copies| {
        CURRENT
            .with_borrow_mut(|call| call.as_mut().map(|it| std::mem::swap(&mut it.copies, copies)))
    };
    let mut copies = Copies::default();
    swap(&mut copies);
    let outcome = work(&mut copies);
    swap(&mut copies);
    outcome
}

/// Reads the option `timeout`.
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
