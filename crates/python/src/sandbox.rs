//! What an expression can reach outside itself.

use std::path::{self, PathBuf};

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyDict;
use xpath4::DocumentLimits;

use crate::bridge;
use crate::callback::Callback;
use crate::document::take_document_limit;
use crate::error::OrRaise;
use crate::options;

/// What an expression may read: nothing but what is granted here.
#[pyclass(module = "xpath4", frozen)]
pub struct Sandbox {
    pub grants: xpath4::Sandbox,
    /// What the constructor was told, for pickling.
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
                "folders" => {
                    let folders = value.extract::<Vec<PathBuf>>()?.into_iter().map(path::absolute);
                    let folders = folders.collect::<Result<Vec<_>, _>>()?;
                    for folder in &folders {
                        grants = grants.grant_folder(folder).or_raise(py)?;
                    }
                    kept.set_item(name, folders)?;
                    grants
                }
                "all_files" if value.extract()? => grants.grant_all_files(),
                "environment" if value.extract()? => grants.grant_environment(),
                "trust_documents" if value.extract()? => grants.trust_documents(),
                "resolver" if !value.is_none() => {
                    let resolver = Callback::new(value);
                    grants.resolver(move |uri| resolver.with(|resolver| resolve(resolver, uri)))
                }
                "all_files" | "environment" | "trust_documents" | "resolver" => grants,
                _ if take_document_limit(&mut limits, name, value)? => grants,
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

fn resolve(resolver: &Bound<'_, PyAny>, uri: &str) -> PyResult<Option<Vec<u8>>> {
    let bytes: Option<PyBackedBytes> = resolver.call1((uri,))?.extract()?;
    Ok(bytes.map(|bytes| bytes.to_vec()))
}
