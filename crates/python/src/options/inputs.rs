//! The context and the variables of one evaluation.

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use xpath4::{Evaluation, Value};

use super::entries;
use crate::from_python::{self, Converted};

pub struct Context<'py>(Option<Converted<'py>>);

impl<'py> Context<'py> {
    pub fn of(object: Option<&Bound<'py, PyAny>>) -> PyResult<Context<'py>> {
        object.map(from_python::converted).transpose().map(Context)
    }

    /// Its value, unless that is lazy.
    pub fn value(&self) -> Option<&Value> {
        if let Some(Converted::Whole(value)) = &self.0 { Some(value) } else { None }
    }

    pub fn give_to(self, evaluation: Evaluation<'_>) -> Evaluation<'_> {
        match self.0 {
            Some(Converted::Whole(value)) => evaluation.context(value),
            Some(Converted::Iterable(iterator)) => evaluation.context(from_python::lazy(&iterator)),
            None => evaluation,
        }
    }
}

/// The values of the variables. They stay Python objects until the limits are in force, because
/// converting them may take long.
#[derive(Default)]
pub struct Variables<'py>(Vec<Variable<'py>>);

struct Variable<'py> {
    name: PyBackedStr,
    value: Bound<'py, PyAny>,
    is_keyword: bool,
}

impl<'py> Variables<'py> {
    /// Adds a keyword that is not an option: the mapping `variables`, or one variable.
    pub fn add(&mut self, name: PyBackedStr, value: &Bound<'py, PyAny>) -> PyResult<()> {
        if name != "variables" {
            self.0.push(Variable { name, value: value.clone(), is_keyword: true });
        } else if !value.is_none() {
            let mapped = entries(value)?.into_iter();
            self.0.extend(mapped.map(|(name, value)| Variable { name, value, is_keyword: false }));
        }
        Ok(())
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|variable| &*variable.name)
    }

    /// The names that came as keywords, and so may be misspelled options.
    pub fn keywords(&self) -> impl Iterator<Item = &str> {
        self.0.iter().filter(|variable| variable.is_keyword).map(|variable| &*variable.name)
    }

    pub fn give_to<'a>(&self, evaluation: Evaluation<'a>) -> PyResult<Evaluation<'a>> {
        self.0.iter().try_fold(evaluation, |evaluation, Variable { name, value, .. }| {
            Ok(evaluation.variable(name, from_python::sequence(value)?))
        })
    }
}
