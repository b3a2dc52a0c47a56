//! The options that make up the static context.

use std::mem::take;
use std::sync::LazyLock;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use xpath4::Compiler;

use super::{entries, yields_to_variable};
use crate::callback;
use crate::schema::Schema;

#[derive(Clone)]
pub struct Static {
    pub compiler: Compiler,
    pub has_functions: bool,
    pub is_xquery: bool,
    /// The options whose names are declared as variables.
    pub shadowed: Vec<String>,
}

impl Static {
    pub fn new() -> Static {
        // Clones of one compiler share their hash and compare by address, which makes lookups in
        // the cache quick.
        static STANDARD: LazyLock<Compiler> = LazyLock::new(|| Compiler::new().any_namespace());
        Static {
            compiler: STANDARD.clone(),
            has_functions: false,
            is_xquery: false,
            shadowed: Vec::new(),
        }
    }

    pub fn declare(&mut self, variable: &str) {
        self.note_if_shadowing(variable);
        self.compiler = take(&mut self.compiler).variable(variable);
    }

    /// Applies an option, and says whether there is one of that name. `None` changes nothing.
    pub fn apply(&mut self, name: &str, value: &Bound<'_, PyAny>) -> PyResult<bool> {
        let set: fn(Compiler, &Bound<'_, PyAny>) -> PyResult<Compiler> = match name {
            "namespaces" => |it, value| entries(value)?.into_iter().try_fold(it, namespace),
            "variable_types" => |it, value| {
                Ok(texts(value)?.into_iter().fold(it, |it, (name, of)| it.typed_variable(name, of)))
            },
            "functions" => |it, value| {
                let declare =
                    |it, (name, entry): &(PyBackedStr, _)| callback::declare(it, name, entry);
                entries(value)?.iter().try_fold(it, declare)
            },
            "decimal_formats" => |it, value| entries(value)?.iter().try_fold(it, decimal_format),
            "context_type" => |it, value| Ok(it.context_type(value.extract::<String>()?)),
            "default_namespace" => |it, value| Ok(it.default_namespace(value.extract::<String>()?)),
            "default_collation" => |it, value| Ok(it.default_collation(value.extract::<String>()?)),
            "base_uri" => |it, value| Ok(it.base_uri(value.extract::<String>()?)),
            "schema" => |it, value| Ok(it.schema(&value.cast::<Schema>()?.get().inner)),
            "xquery" => |it, value| Ok(it.xquery(value.extract()?)),
            "xpath1" => |it, value| Ok(it.xpath1(value.extract()?)),
            "max_length" => |it, value| Ok(it.max_length(value.extract()?)),
            "max_nesting" => |it, value| Ok(it.max_nesting(value.extract()?)),
            _ => return Ok(false),
        };
        if !value.is_none() {
            self.compiler = set(take(&mut self.compiler), value)?;
            self.has_functions |= name == "functions" && value.is_truthy()?;
            self.is_xquery |= name == "xquery" && value.is_truthy()?;
            if name == "variable_types" {
                texts(value)?.iter().for_each(|(variable, _)| self.note_if_shadowing(variable));
            }
        }
        Ok(true)
    }

    fn note_if_shadowing(&mut self, variable: &str) {
        if yields_to_variable(variable) {
            self.shadowed.push(variable.into());
        }
    }
}

/// The prefix `None` or "" is that of the default namespace, as in lxml's `nsmap`.
fn namespace(
    compiler: Compiler,
    (prefix, uri): (Option<String>, Bound<'_, PyAny>),
) -> PyResult<Compiler> {
    let uri: String = uri.extract()?;
    Ok(match prefix.filter(|prefix| !prefix.is_empty()) {
        Some(prefix) => compiler.namespace(prefix, uri),
        None => compiler.default_namespace(uri),
    })
}

/// The name `None` is the default format. A property may be spelled with `_` in place of `-`.
fn decimal_format(
    compiler: Compiler,
    (name, properties): &(Option<String>, Bound<'_, PyAny>),
) -> PyResult<Compiler> {
    let mut properties = texts(properties)?;
    properties.iter_mut().for_each(|(property, _)| *property = property.replace('_', "-"));
    let properties = Vec::from_iter(properties.iter().map(|(key, value)| (&**key, &**value)));
    Ok(compiler.decimal_format(name.as_deref().filter(|name| !name.is_empty()), &properties))
}

fn texts(mapping: &Bound<'_, PyAny>) -> PyResult<Vec<(String, String)>> {
    entries(mapping)?.into_iter().map(|(key, value)| Ok((key, value.extract()?))).collect()
}
