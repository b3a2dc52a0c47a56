//! Compiling and evaluating.

use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};
use xpath4::{Compiler, Evaluation, Value};

use crate::error::OrRaise;
use crate::options::{self, Dynamic, Static, Variables};
use crate::results::Results;
use crate::to_python::Converter;
use crate::{Keywords, PyAnyResult, bridge, cache, gil, limits};

/// Compiles an expression, to be evaluated any number of times on any number of threads.
#[pyfunction]
#[pyo3(signature = (expression, /, **options))]
pub fn compile(py: Python<'_>, expression: &str, options: Option<&Keywords>) -> PyResult<Query> {
    let options = bridge(py)?.call_method1("snapshot", (options,))?.cast_into::<PyDict>()?;
    let (mut statics, mut defaults) = (Static::new(), Dynamic::new());
    options::each(Some(&options), |name, value| {
        if name == "variables" {
            value.extract::<Vec<String>>()?.iter().for_each(|name| statics.declare(name));
        } else if !statics.apply(name, value)? && !defaults.apply(name, value)? {
            return Err(options::unexpected(name));
        }
        Ok(())
    })?;
    let query = limits::run(py, &defaults.limits, || {
        compile_in(py, &statics, &defaults, expression, None)
    })?;
    Ok(Query { query, defaults, shadowed: statics.shadowed, options: options.unbind() })
}

/// Evaluates an expression, and returns a list of the items. Other keywords are variables.
#[pyfunction]
#[pyo3(signature = (expression, /, context=None, **keywords))]
pub fn evaluate<'py>(
    py: Python<'py>,
    expression: &str,
    context: Option<&Bound<'py, PyAny>>,
    keywords: Option<&Keywords<'py>>,
) -> PyAnyResult<'py> {
    let (mut statics, mut dynamics) = (Static::new(), Dynamic::new());
    let mut variables = Variables::default();
    let mut ambiguous = Vec::new();
    options::each_named(keywords, |name, value| {
        if options::yields_to_variable(&name) && expression.contains(&*name) {
            ambiguous.push((name, value.clone()));
        } else if !statics.apply(&name, value)? && !dynamics.apply(&name, value)? {
            variables.add(name, value)?;
        }
        Ok(())
    })?;
    variables.names().for_each(|name| statics.declare(name));
    limits::run(py, &dynamics.limits.clone(), || {
        let context = options::Context::of(context)?;
        if !ambiguous.is_empty() {
            // Each of these keywords names an option, and also occurs in the expression. Only the
            // compiler can tell whether it occurs as a variable, so a trial compilation declares
            // them all and shows which are used.
            let mut trial = statics.clone();
            for (name, value) in ambiguous.iter().filter(|it| it.0 == "xquery" || it.0 == "schema")
            {
                // An older program's variable of that name need not be a boolean or a schema.
                _ = trial.apply(name, value);
            }
            ambiguous.iter().for_each(|(name, _)| trial.declare(name));
            let trial = compile_in(py, &trial, &dynamics, expression, context.value())?;
            for (name, value) in ambiguous {
                if trial.uses_variable(&name) {
                    statics.declare(&name);
                    variables.add(name, &value)?;
                } else if !statics.apply(&name, &value)? {
                    dynamics.apply(&name, &value)?;
                }
            }
        }
        let query = compile_in(py, &statics, &dynamics, expression, context.value())?;
        for name in variables.keywords().filter(|name| !query.uses_variable(name)) {
            bridge(py)?.call_method1("warn_of_keyword", (name,))?;
        }
        let evaluation = dynamics.evaluation(py, &query, context, &variables)?;
        let value = gil::releasable(py, || evaluation.evaluate());
        Converter::new(py).list(&value.or_raise_in(py, Some(expression))?)
    })
}

/// Evaluates a CSS selector.
pub fn select<'py>(
    context: &Bound<'py, PyAny>,
    is_html: bool,
    selector: &Bound<'py, PyAny>,
    keywords: Option<&Keywords<'py>>,
) -> PyAnyResult<'py> {
    let py = context.py();
    let expression = bridge(py)?.call_method1(intern!(py, "css_to_xpath"), (selector, is_html))?;
    evaluate(py, expression.extract()?, Some(context), keywords)
}

/// Compiles an expression. If it has an unbound prefix, it is compiled again with the prefixes that
/// the root of `context` declares.
fn compile_in(
    py: Python<'_>,
    statics: &Static,
    dynamics: &Dynamic,
    expression: &str,
    context: Option<&Value>,
) -> PyResult<xpath4::Query> {
    // Only an XQuery that may read a module or a parameter document gets the sandbox. The sandbox
    // is part of the key in the cache, and may be a new one in every call.
    let reads = || ["import", "parameter-document"].iter().any(|word| expression.contains(word));
    let sandbox = dynamics.sandbox.as_ref().filter(|_| statics.is_xquery && reads());
    let compile = |compiler: &Compiler| {
        cache::compile(py, compiler, sandbox, expression, !statics.has_functions)
    };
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
    /// The options whose names it has declared as variables.
    shadowed: Vec<String>,
    /// The options that `compile` was given, for pickling.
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
        keywords: Option<&Keywords<'py>>,
    ) -> PyAnyResult<'py> {
        self.run(py, context, keywords, Evaluation::evaluate, |all| Converter::new(py).list(&all))
    }

    /// The first item of the result, or None. The others are not computed.
    #[pyo3(signature = (context=None, **keywords))]
    fn first<'py>(
        &self,
        py: Python<'py>,
        context: Option<&Bound<'py, PyAny>>,
        keywords: Option<&Keywords<'py>>,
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
        keywords: Option<&Keywords<'py>>,
    ) -> PyResult<bool> {
        self.run(py, context, keywords, Evaluation::test, Ok)
    }

    /// An iterator that computes each item when it is asked for.
    #[pyo3(signature = (context=None, **keywords))]
    fn iter<'py>(
        &self,
        py: Python<'py>,
        context: Option<&Bound<'py, PyAny>>,
        keywords: Option<&Keywords<'py>>,
    ) -> PyResult<Results> {
        let start =
            |evaluation: Evaluation| Ok(evaluation.limits(&limits::current().limits).iter());
        self.run(py, context, keywords, start, |all| Ok(Results::of_query(all, self.query.clone())))
    }

    /// The result as text, written as the output declarations of an XQuery say, or else as XML.
    #[pyo3(signature = (context=None, **keywords))]
    fn serialize<'py>(
        &self,
        py: Python<'py>,
        context: Option<&Bound<'py, PyAny>>,
        keywords: Option<&Keywords<'py>>,
    ) -> PyResult<String> {
        let serializer = self.query.serializer().unwrap_or_default();
        self.run(py, context, keywords, |evaluation| serializer.to_string(evaluation.iter()), Ok)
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

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyAnyResult<'py> {
        let compile = py.import("xpath4")?.getattr("compile")?;
        bridge(py)?.call_method1("reduction", (compile, &self.options, self.expression()))
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        Ok(format!("<xpath4.Query {}>", PyString::new(py, self.expression()).repr()?))
    }
}

impl Query {
    fn run<'a, 'py, T: Send, R>(
        &'a self,
        py: Python<'py>,
        context: Option<&Bound<'py, PyAny>>,
        keywords: Option<&Keywords<'py>>,
        compute: impl FnOnce(Evaluation<'a>) -> xpath4::Result<T> + Send,
        convert: impl FnOnce(T) -> PyResult<R>,
    ) -> PyResult<R> {
        let mut own = keywords.map(|_| self.defaults.clone());
        let mut variables = Variables::default();
        if let Some(dynamics) = &mut own {
            options::each_named(keywords, |name, value| {
                let is_variable = self.shadowed.iter().any(|declared| *declared == *name);
                match !is_variable && dynamics.apply(&name, value)? {
                    true => Ok(()),
                    false => variables.add(name, value),
                }
            })?;
        }
        let dynamics = own.as_ref().unwrap_or(&self.defaults);
        limits::run(py, &dynamics.limits, || {
            let context = options::Context::of(context)?;
            let evaluation = dynamics.evaluation(py, &self.query, context, &variables)?;
            let result = gil::releasable(py, || compute(evaluation));
            convert(result.or_raise_in(py, Some(self.expression()))?)
        })
    }
}
