//! The keyword options of compiling and evaluating.

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::{PyDict, PyMapping, PyString};
use xpath4::{Compiler, Evaluation, Limits, Value};

use crate::callback::{self, Callback};
use crate::sandbox::Sandbox;
use crate::{from_python, limits};

/// Calls `take` for each keyword.
pub fn each<'py>(
    keywords: Option<&Bound<'py, PyDict>>,
    mut take: impl FnMut(&str, &Bound<'py, PyAny>) -> PyResult<()>,
) -> PyResult<()> {
    let mut entries = keywords.into_iter().flatten();
    entries.try_for_each(|(name, value)| take(name.cast::<PyString>()?.to_str()?, &value))
}

pub fn unexpected(name: &str) -> PyErr {
    PyTypeError::new_err(format!("unexpected keyword argument '{name}'"))
}

/// What decides the meaning of an expression.
pub struct Static {
    pub compiler: Compiler,
    pub has_functions: bool,
}

impl Static {
    pub fn new() -> Static {
        Static { compiler: Compiler::new().any_namespace(), has_functions: false }
    }

    pub fn declare(&mut self, variable: &str) {
        self.compiler = std::mem::take(&mut self.compiler).variable(variable);
    }

    /// Applies an option, and says whether there is one of that name. `None` is its default.
    pub fn take(&mut self, name: &str, value: &Bound<'_, PyAny>) -> PyResult<bool> {
        type Setter = fn(Compiler, &Bound<'_, PyAny>) -> PyResult<Compiler>;
        let set: Setter = match name {
            "namespaces" => |compiler, value| {
                entries(value)?.iter().try_fold(compiler, |compiler, (prefix, uri)| {
                    Ok(compiler.namespace(&**prefix, uri.extract::<String>()?))
                })
            },
            "functions" => |compiler, value| {
                let declare = |compiler, (name, entry): &(PyBackedStr, _)| {
                    callback::declare(compiler, name, entry)
                };
                entries(value)?.iter().try_fold(compiler, declare)
            },
            "default_namespace" => |it, value| Ok(it.default_namespace(value.extract::<String>()?)),
            "default_collation" => |it, value| Ok(it.default_collation(value.extract::<String>()?)),
            "base_uri" => |it, value| Ok(it.base_uri(value.extract::<String>()?)),
            "xpath1" => |it, value| Ok(it.xpath1(value.extract()?)),
            "max_length" => |it, value| Ok(it.max_length(value.extract()?)),
            "max_nesting" => |it, value| Ok(it.max_nesting(value.extract()?)),
            _ => return Ok(false),
        };
        if !value.is_none() {
            self.compiler = set(std::mem::take(&mut self.compiler), value)?;
            self.has_functions |= name == "functions" && value.is_truthy()?;
        }
        Ok(true)
    }
}

/// What one evaluation may do, and the values of its variables.
#[derive(Clone)]
pub struct Dynamic {
    pub limits: Limits,
    pub variables: Vec<(String, Value)>,
    sandbox: Option<xpath4::Sandbox>,
    trace: Option<std::sync::Arc<Callback>>,
}

impl Dynamic {
    pub fn new() -> Dynamic {
        Dynamic { limits: limits::standard(), variables: Vec::new(), sandbox: None, trace: None }
    }

    /// Applies an option, and says whether there is one of that name. `None` changes nothing.
    pub fn take(&mut self, name: &str, value: &Bound<'_, PyAny>) -> PyResult<bool> {
        match name {
            "timeout" | "max_memory" | "max_call_depth" | "sandbox" | "trace" | "variables"
                if value.is_none() => {}
            "timeout" => self.limits = self.limits.clone().timeout(limits::seconds(value)?),
            "max_memory" => self.limits = self.limits.clone().max_memory(value.extract()?),
            "max_call_depth" => self.limits = self.limits.clone().max_call_depth(value.extract()?),
            "sandbox" => self.sandbox = Some(value.cast::<Sandbox>()?.get().grants.clone()),
            "trace" => self.trace = Some(Callback::new(value).into()),
            "variables" => {
                entries(value)?.iter().try_for_each(|(name, value)| self.bind(name, value))?;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Applies an option, or else binds a variable.
    pub fn take_or_bind(&mut self, name: &str, value: &Bound<'_, PyAny>) -> PyResult<()> {
        if self.take(name, value)? { Ok(()) } else { self.bind(name, value) }
    }

    /// An evaluation that has all but the limits.
    pub fn evaluation<'a>(
        &self,
        query: &'a xpath4::Query,
        context: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<Evaluation<'a>> {
        let mut evaluation = query.evaluation();
        if let Some(context) = context {
            evaluation = evaluation.context(from_python::value(context)?);
        }
        for (name, value) in &self.variables {
            evaluation = evaluation.variable(name, value);
        }
        if let Some(sandbox) = &self.sandbox {
            evaluation = evaluation.sandbox(sandbox);
        }
        if let Some(listener) = self.trace.clone() {
            evaluation = evaluation.trace(move |label, text| {
                // The engine's listener cannot fail, so the exception stops the work as Ctrl-C does.
                let _ = listener.with(|listener| {
                    if let Err(exception) = listener.call1((label, text)) {
                        crate::gil::stop_with(listener.py(), exception);
                    }
                    Ok(())
                });
            });
        }
        Ok(evaluation)
    }

    fn bind(&mut self, name: &str, value: &Bound<'_, PyAny>) -> PyResult<()> {
        self.variables.push((name.into(), from_python::value(value)?));
        Ok(())
    }
}

fn entries<'py>(mapping: &Bound<'py, PyAny>) -> PyResult<Vec<(PyBackedStr, Bound<'py, PyAny>)>> {
    mapping.cast::<PyMapping>()?.items()?.extract()
}
