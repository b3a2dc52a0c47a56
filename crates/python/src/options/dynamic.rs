//! The options of one evaluation: its limits, its sandbox and the rest of its dynamic context.

use std::sync::Arc;
use std::time::{Duration, UNIX_EPOCH};

use pyo3::prelude::*;
use xpath4::{Evaluation, Limits, Query};

use super::{Context, Variables};
use crate::callback::Callback;
use crate::foreign::Copies;
use crate::sandbox::Sandbox;
use crate::{bridge, limits};

#[derive(Clone)]
pub struct Dynamic {
    pub limits: Limits,
    pub sandbox: Option<xpath4::Sandbox>,
    trace: Option<Arc<Callback>>,
    /// The offset of a zone depends on the time, so both stay Python objects.
    time_zone: Option<Arc<Py<PyAny>>>,
    current_time: Option<Arc<Py<PyAny>>>,
    language: Option<String>,
    position: Option<usize>,
    size: Option<usize>,
}

impl Dynamic {
    pub fn new() -> Dynamic {
        let (sandbox, trace, time_zone, current_time, language, position, size) =
            Default::default();
        let limits = limits::standard();
        Dynamic { limits, sandbox, trace, time_zone, current_time, language, position, size }
    }

    /// Applies an option, and says whether there is one of that name. `None` changes nothing.
    pub fn apply(&mut self, name: &str, value: &Bound<'_, PyAny>) -> PyResult<bool> {
        let kept = || Some(Arc::new(value.clone().unbind()));
        match name {
            "timeout" | "max_memory" | "max_call_depth" | "sandbox" | "trace" | "time_zone"
            | "current_time" | "default_language" | "context_position" | "context_size"
                if value.is_none() => {}
            "timeout" => self.limits = self.limits.clone().timeout(limits::seconds(value)?),
            "max_memory" => self.limits = self.limits.clone().max_memory(value.extract()?),
            "max_call_depth" => self.limits = self.limits.clone().max_call_depth(value.extract()?),
            "sandbox" => self.sandbox = Some(value.cast::<Sandbox>()?.get().grants.clone()),
            "trace" => self.trace = Some(Callback::new(value).into()),
            "time_zone" => self.time_zone = kept(),
            "current_time" => self.current_time = kept(),
            "default_language" => self.language = value.extract()?,
            "context_position" => self.position = value.extract()?,
            "context_size" => self.size = value.extract()?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Sets up an evaluation with everything but the limits, which the caller has put in force.
    pub fn evaluation<'a>(
        &self,
        py: Python<'_>,
        query: &'a Query,
        context: Context<'_>,
        variables: &Variables<'_>,
    ) -> PyResult<Evaluation<'a>> {
        let mut evaluation = variables.give_to(context.give_to(query.evaluation()))?;
        limits::with_copies(Copies::end_inputs);
        if let Some(sandbox) = &self.sandbox {
            evaluation = evaluation.sandbox(sandbox);
        }
        if let Some(listener) = self.trace.clone() {
            evaluation = evaluation.trace(move |label, text| {
                listener.or_stop(|listener| listener.call1((label, text)).map(drop));
            });
        }
        if let Some(language) = &self.language {
            evaluation = evaluation.language(language);
        }
        if self.position.or(self.size).is_some() {
            let position = self.position.unwrap_or(1);
            evaluation = evaluation.position(position, self.size.unwrap_or(position));
        }
        if self.time_zone.is_some() || self.current_time.is_some() {
            let given = (self.time_zone.as_deref(), self.current_time.as_deref());
            let (minutes, microseconds): (i32, i64) =
                bridge(py)?.call_method1("clock", given)?.extract()?;
            let distance = Duration::from_micros(microseconds.unsigned_abs());
            let now = if microseconds < 0 { UNIX_EPOCH - distance } else { UNIX_EPOCH + distance };
            evaluation = evaluation.time_zone(minutes).current_time(now);
        }
        Ok(evaluation)
    }
}
