//! Reading an input record by record.

use std::mem::replace;
use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyString, PyTuple};
use xpath4::{Format, Limits, OwnedRecords, Value, Warning};

use crate::error::OrRaise;
use crate::reading::{self, Settings};
use crate::source::Source;
use crate::to_python::Converter;
use crate::tree_builder::braced;
use crate::{Keywords, advice, bridge, gil, limits};

/// Reads a path or an open file record by record.
///
/// The records are the XML elements with this `name`, or with any of several names. Without a name
/// they are the children of the root, the members of a JSON array, the lines of JSON Lines or the
/// rows of CSV.
#[pyfunction]
#[pyo3(signature = (source, /, name=None, *, format=None, **options))]
pub fn records(
    source: &Bound<'_, PyAny>,
    name: Option<&Bound<'_, PyAny>>,
    format: Option<&str>,
    options: Option<&Keywords>,
) -> PyResult<Records> {
    let py = source.py();
    let Settings { loader, limits, timeout } = Settings::new(format, options)?;
    let timeout = timeout.map(|timeout| (Instant::now(), timeout));
    let loader = match name {
        None => loader.each_record(),
        Some(name) => loader.record_elements(names(name)?),
    };
    let (loader, source) = Source::open(source, loader)?;
    // Whoever writes to a pipe may need the GIL to do so.
    let may_block = matches!(&source, Source::Path(path) if !path.is_file());
    let open = || match source {
        Source::Path(path) => loader.load_records(path),
        Source::File(file) => loader.into_records(file),
    };
    gil::release_at_once();
    let open = limits::run(py, &limits, || gil::releasable(py, open).or_raise(py))?;
    let format = open.format();
    let state =
        Mutex::new(State { open: Some(open), held: None, warnings: Vec::new(), reported: 0 });
    Ok(Records { state, format, limits, timeout, may_block })
}

/// The records of an input, of which only one is held at a time. `records` makes them.
#[pyclass(module = "xpath4", frozen)]
pub struct Records {
    state: Mutex<State>,
    format: Format,
    limits: Limits,
    /// When reading began, and the timeout, which counts over all the records.
    timeout: Option<(Instant, Duration)>,
    may_block: bool,
}

struct State {
    /// The input, or `None` once it has ended or is closed.
    open: Option<OwnedRecords>,
    /// What has been read and not given out yet.
    held: Option<xpath4::Result<Value>>,
    /// The warnings of the input, once it is no longer open.
    warnings: Vec<Warning>,
    /// How many of the warnings have gone to the `warnings` module.
    reported: usize,
}

#[pymethods]
impl Records {
    fn __iter__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __next__<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        self.next_with(py, |record| Converter::new(py).value(&record))
    }

    /// The format that the input is read as.
    #[getter]
    fn format(&self) -> &'static str {
        reading::name_of(self.format)
    }

    /// For JSON Lines and CSV, the line on which the latest record starts.
    #[getter]
    fn line(&self) -> PyResult<Option<usize>> {
        Ok(self.lock()?.open.as_ref().and_then(OwnedRecords::line))
    }

    /// What has been skipped, repaired or guessed so far.
    #[getter]
    fn warnings<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let warnings = self.lock()?.warnings();
        advice::input_warnings(py, &warnings)
    }

    /// Stops reading. A file that the caller has opened stays open.
    fn close(&self) -> PyResult<()> {
        self.lock().map(|mut state| state.close())
    }

    fn __enter__(this: Py<Self>) -> Py<Self> {
        this
    }

    #[pyo3(signature = (*_exception))]
    fn __exit__(&self, _exception: &Bound<'_, PyTuple>) -> PyResult<()> {
        self.close()
    }

    fn __repr__(&self) -> String {
        format!("<xpath4.Records {}>", self.format())
    }
}

impl Records {
    /// Reads the next record, and converts it within the same limits.
    pub fn next_with<T>(
        &self,
        py: Python<'_>,
        convert: impl FnOnce(Value) -> PyResult<T>,
    ) -> PyResult<Option<T>> {
        let Some((start, timeout)) = self.timeout else {
            return self.read(py, &self.limits, convert);
        };
        let remaining = timeout.saturating_sub(start.elapsed());
        if !remaining.is_zero() {
            match self.read(py, &self.limits.clone().timeout(remaining), convert) {
                // The engine's message would name the remaining time.
                Err(error) if is_timeout(py, &error) => {}
                outcome => return outcome,
            }
        } else if self.lock()?.open.is_none() {
            return Ok(None);
        }
        Err(PyErr::from_value(bridge(py)?.call_method1("timed_out", (timeout.as_secs_f64(),))?))
    }

    fn read<T>(
        &self,
        py: Python<'_>,
        limits: &Limits,
        convert: impl FnOnce(Value) -> PyResult<T>,
    ) -> PyResult<Option<T>> {
        limits::run(py, limits, || {
            let mut state = self.lock()?;
            let State { open, held, .. } = &mut *state;
            if let Some(open) = open.as_mut().filter(|_| held.is_none()) {
                if self.may_block {
                    gil::release_at_once();
                }
                *held = gil::releasable(py, || open.next());
            }
            if held.is_none() {
                state.close();
            }
            if let Some(new_warnings) = state.new_warnings() {
                // A handler may look at this object. If it raises, the record waits for the next call.
                drop(state);
                advice::warn_of(py, new_warnings)?;
                state = self.lock()?;
            }
            state.held.take().transpose().or_raise(py)?.map(convert).transpose()
        })
    }

    fn lock(&self) -> PyResult<MutexGuard<'_, State>> {
        self.state.try_lock().map_err(|_| PyValueError::new_err("the records are being read"))
    }
}

impl State {
    fn warnings(&self) -> Vec<Warning> {
        self.open.as_ref().map_or_else(|| self.warnings.clone(), |open| open.warnings().collect())
    }

    fn new_warnings(&mut self) -> Option<Vec<Warning>> {
        let kinds = self.open.as_ref().map_or(self.warnings.len(), |open| open.warnings().len());
        (kinds > self.reported)
            .then(|| self.warnings().split_off(replace(&mut self.reported, kinds)))
    }

    fn close(&mut self) {
        self.warnings = self.warnings();
        (self.open, self.held) = (None, None);
    }
}

fn is_timeout(py: Python<'_>, error: &PyErr) -> bool {
    error.value(py).getattr("limit").and_then(|limit| limit.eq("timeout")).unwrap_or(false)
}

/// One name or several, each of which may also be written `{uri}local`.
fn names(given: &Bound<'_, PyAny>) -> PyResult<Vec<String>> {
    let names: Vec<String> = match given.is_instance_of::<PyString>() {
        true => vec![given.extract()?],
        false => given.try_iter()?.map(|name| name?.extract()).collect::<PyResult<_>>()?,
    };
    if names.is_empty() {
        return Err(PyValueError::new_err("expected at least one name"));
    }
    Ok(names.iter().map(|name| braced(name.trim_start_matches("{*}")).into()).collect())
}
