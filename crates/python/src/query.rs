//! Compiled queries, their lazy results, and the functions that they return.

use std::sync::Mutex;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString, PyTuple};
use xpath4::{Compiler, Evaluation, Limits, Sequence, Value};

use crate::error::OrRaise;
use crate::options::{self, Dynamic, Static};
use crate::to_python::Converter;
use crate::{bridge, cache, from_python, gil, limits};

type Object<'py> = PyResult<Bound<'py, PyAny>>;

/// Compiles an expression, to be evaluated any number of times on any number of threads.
#[pyfunction]
#[pyo3(signature = (expression, /, **options))]
pub fn compile(
    py: Python<'_>,
    expression: &str,
    options: Option<&Bound<'_, PyDict>>,
) -> PyResult<Query> {
    let options = bridge(py)?.call_method1("snapshot", (options,))?.cast_into::<PyDict>()?;
    let (mut statics, mut defaults) = (Static::new(), Dynamic::new());
    options::each(Some(&options), |name, value| {
        if name == "variables" {
            value.extract::<Vec<String>>()?.iter().for_each(|name| statics.declare(name));
        } else if !statics.take(name, value)? && !defaults.take(name, value)? {
            return Err(options::unexpected(name));
        }
        Ok(())
    })?;
    let query = limits::run(py, &defaults.limits, || compile_in(py, &statics, expression, None))?;
    Ok(Query { query, defaults, options: options.unbind() })
}

/// Evaluates an expression, and returns a list of the items. Other keywords are variables.
#[pyfunction]
#[pyo3(signature = (expression, /, context=None, **keywords))]
pub fn evaluate<'py>(
    py: Python<'py>,
    expression: &str,
    context: Option<&Bound<'py, PyAny>>,
    keywords: Option<&Bound<'py, PyDict>>,
) -> Object<'py> {
    let (mut statics, mut dynamics) = (Static::new(), Dynamic::new());
    options::each(keywords, |name, value| {
        if statics.take(name, value)? { Ok(()) } else { dynamics.take_or_bind(name, value) }
    })?;
    dynamics.variables.iter().for_each(|(name, _)| statics.declare(name));
    limits::run(py, &dynamics.limits, || {
        let context = context.map(from_python::value).transpose()?;
        let query = compile_in(py, &statics, expression, context.as_ref())?;
        let evaluation =
            context.into_iter().fold(dynamics.evaluation(&query, None)?, Evaluation::context);
        let value = gil::releasable(py, || evaluation.evaluate());
        Converter::new(py).list(&value.or_raise_in(py, Some(expression))?)
    })
}

/// A prefix that is not bound otherwise may be one that the root of the `context` declares.
fn compile_in(
    py: Python<'_>,
    statics: &Static,
    expression: &str,
    context: Option<&Value>,
) -> PyResult<xpath4::Query> {
    let compile =
        |compiler: &Compiler| cache::compile(py, compiler, expression, !statics.has_functions);
    let query = match (compile(&statics.compiler), context) {
        (Err(error), Some(context)) if error.code() == "XPST0081" => {
            compile(&statics.compiler.clone().namespaces_from(context))
        }
        (query, _) => query,
    };
    query.or_raise_in(py, Some(expression))
}

/// A compiled expression. `compile` makes one.
#[pyclass(module = "xpath4", frozen)]
pub struct Query {
    query: xpath4::Query,
    defaults: Dynamic,
    /// What `compile` was told, for pickling.
    options: Py<PyDict>,
}

#[pymethods]
impl Query {
    /// A list of the items of the result.
    #[pyo3(signature = (context=None, **keywords))]
    fn evaluate<'py>(
        &self,
        py: Python<'py>,
        context: Option<&Bound<'py, PyAny>>,
        keywords: Option<&Bound<'py, PyDict>>,
    ) -> Object<'py> {
        self.run(py, context, keywords, Evaluation::evaluate, |all| Converter::new(py).list(&all))
    }

    /// The first item of the result, or None. The others are not computed.
    #[pyo3(signature = (context=None, **keywords))]
    fn first<'py>(
        &self,
        py: Python<'py>,
        context: Option<&Bound<'py, PyAny>>,
        keywords: Option<&Bound<'py, PyDict>>,
    ) -> PyResult<Option<Bound<'py, PyAny>>> {
        self.run(py, context, keywords, Evaluation::first, |first| {
            first.map(|item| Converter::new(py).item(item)).transpose()
        })
    }

    /// The effective boolean value of the result.
    #[pyo3(signature = (context=None, **keywords))]
    fn test<'py>(
        &self,
        py: Python<'py>,
        context: Option<&Bound<'py, PyAny>>,
        keywords: Option<&Bound<'py, PyDict>>,
    ) -> PyResult<bool> {
        self.run(py, context, keywords, Evaluation::test, Ok)
    }

    /// An iterator that computes each item when it is asked for.
    #[pyo3(signature = (context=None, **keywords))]
    fn iter(
        &self,
        context: Option<&Bound<'_, PyAny>>,
        keywords: Option<&Bound<'_, PyDict>>,
    ) -> PyResult<Results> {
        let dynamics = self.dynamics(keywords)?;
        let items = dynamics.evaluation(&self.query, context)?.limits(&dynamics.limits).iter();
        Ok(Results { items: Mutex::new(items), query: self.query.clone(), limits: dynamics.limits })
    }

    /// The text that was compiled.
    #[getter]
    fn expression(&self) -> &str {
        self.query.source()
    }

    /// The optimized form and the bytecode, for people to read. The layout may change.
    fn explain(&self, py: Python<'_>) -> PyResult<String> {
        self.query.explain().or_raise_in(py, Some(self.expression()))
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> Object<'py> {
        let compile = py.import("xpath4")?.getattr("compile")?;
        bridge(py)?.call_method1("reduction", (compile, &self.options, self.expression()))
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        Ok(format!("<xpath4.Query {}>", PyString::new(py, self.expression()).repr()?))
    }
}

impl Query {
    fn dynamics(&self, keywords: Option<&Bound<'_, PyDict>>) -> PyResult<Dynamic> {
        let mut dynamics = self.defaults.clone();
        options::each(keywords, |name, value| dynamics.take_or_bind(name, value))?;
        Ok(dynamics)
    }

    fn run<'a, T: Send, R>(
        &'a self,
        py: Python<'_>,
        context: Option<&Bound<'_, PyAny>>,
        keywords: Option<&Bound<'_, PyDict>>,
        compute: impl FnOnce(Evaluation<'a>) -> xpath4::Result<T> + Send,
        convert: impl FnOnce(T) -> PyResult<R>,
    ) -> PyResult<R> {
        let own = keywords.map(|_| self.dynamics(keywords)).transpose()?;
        let dynamics = own.as_ref().unwrap_or(&self.defaults);
        let evaluation = dynamics.evaluation(&self.query, context)?;
        limits::run(py, &dynamics.limits, || {
            let result = gil::releasable(py, || compute(evaluation));
            convert(result.or_raise_in(py, Some(self.expression()))?)
        })
    }
}

/// The items of a result, computed one by one.
#[pyclass(module = "xpath4._native", frozen)]
pub struct Results {
    items: Mutex<Sequence>,
    query: xpath4::Query,
    limits: Limits,
}

#[pymethods]
impl Results {
    fn __iter__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __next__<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let busy = |_| PyValueError::new_err("the iterator is already running");
        let items = &mut *self.items.try_lock().map_err(busy)?;
        limits::run(py, &self.limits, || {
            let item = gil::releasable(py, || items.next()).transpose();
            let item = item.or_raise_in(py, Some(self.query.source()))?;
            item.map(|item| Converter::new(py).item(item)).transpose()
        })
    }
}

/// A function that an expression returned. Each call has the limits of that evaluation.
#[pyclass(module = "xpath4", frozen)]
pub struct Function {
    pub function: xpath4::Function,
    pub limits: Limits,
}

#[pymethods]
impl Function {
    #[pyo3(signature = (*arguments))]
    fn __call__<'py>(&self, arguments: &Bound<'py, PyTuple>) -> Object<'py> {
        let py = arguments.py();
        let arguments: Vec<_> =
            arguments.iter().map(|object| from_python::value(&object)).collect::<PyResult<_>>()?;
        limits::run(py, &self.limits, || {
            // It may hold a lazy sequence that another thread is computing.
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
