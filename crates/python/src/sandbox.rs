//! What an expression can reach outside itself.

use std::path::{self, PathBuf};

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyDict, PyList};
use xpath4::DocumentLimits;

use crate::callback::Callback;
use crate::error::OrRaise;
use crate::reading::apply_document_limit;
use crate::{bridge, from_python, limits, options};

/// What an expression may read: nothing but what is granted here.
#[pyclass(module = "xpath4", frozen)]
pub struct Sandbox {
    pub grants: xpath4::Sandbox,
    /// The options that the constructor was given, for pickling.
    options: Py<PyDict>,
}

#[pymethods]
impl Sandbox {
    #[new]
    #[pyo3(signature = (**options))]
    fn new(py: Python<'_>, options: Option<&Bound<'_, PyDict>>) -> PyResult<Sandbox> {
        let (mut sandbox, mut limits) = (xpath4::Sandbox::new(), DocumentLimits::new());
        let kept = options.map_or(Ok(PyDict::new(py)), Bound::copy)?;
        options::each(options, |name, value| {
            let mut grants = std::mem::take(&mut sandbox);
            sandbox = match name {
                "folders" | "all_files" | "environment" | "trust_documents" | "resolver"
                | "documents" | "collections" | "modules" | "schemas" | "catalogs"
                    if value.is_none() =>
                {
                    grants
                }
                "documents" | "collections" => {
                    let register = || register(grants, name == "documents", value);
                    limits::run(py, &limits::standard(), register)?
                }
                "modules" | "schemas" => {
                    for (namespace, places) in options::entries::<String>(value)? {
                        let one = places.extract::<String>().map(|place| vec![place]);
                        for place in one.or_else(|_| places.extract())? {
                            grants = if name == "modules" {
                                grants.module(&namespace, place)
                            } else {
                                grants.schema(&namespace, place)
                            };
                        }
                    }
                    grants
                }
                "folders" | "catalogs" => {
                    let paths = value.extract::<Vec<PathBuf>>()?.into_iter().map(path::absolute);
                    let paths = paths.collect::<Result<Vec<_>, _>>()?;
                    for path in &paths {
                        let added = if name == "folders" {
                            grants.grant_folder(path)
                        } else {
                            grants.catalog(path)
                        };
                        grants = added.or_raise(py)?;
                    }
                    kept.set_item(name, paths)?;
                    grants
                }
                "all_files" if value.extract()? => grants.grant_all_files(),
                "environment" if value.extract()? => grants.grant_environment(),
                "trust_documents" if value.extract()? => grants.trust_documents(),
                "resolver" => {
                    let resolver = Callback::new(value);
                    grants.resolver(move |uri| resolver.with(|resolver| resolve(resolver, uri)))
                }
                "all_files" | "environment" | "trust_documents" => grants,
                _ if apply_document_limit(&mut limits, name, value)? => grants,
                _ => return Err(options::unexpected(name)),
            };
            Ok(())
        })?;
        Ok(Sandbox { grants: sandbox.document_limits(limits), options: kept.unbind() })
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        bridge(py)?.call_method1("reduction", (py.get_type::<Sandbox>(), &self.options))
    }
}

/// Registers the results of `doc` or of `collection`, from a mapping of URIs.
fn register(
    sandbox: xpath4::Sandbox,
    are_documents: bool,
    mapping: &Bound<'_, PyAny>,
) -> PyResult<xpath4::Sandbox> {
    options::entries::<String>(mapping)?.into_iter().try_fold(sandbox, |sandbox, (uri, object)| {
        // A list of documents is meant as the collection, and not as one array in it.
        let object = object.cast::<PyList>().map_or(object.clone(), |it| it.to_tuple().into_any());
        let value = from_python::value(&object)?;
        Ok(match are_documents {
            true => sandbox.document(uri, value.try_into().or_raise(mapping.py())?),
            false => sandbox.collection(uri, value),
        })
    })
}

fn resolve(resolver: &Bound<'_, PyAny>, uri: &str) -> PyResult<Option<Vec<u8>>> {
    let bytes: Option<PyBackedBytes> = resolver.call1((uri,))?.extract()?;
    Ok(bytes.map(|bytes| bytes.to_vec()))
}
