//! Reading and writing documents.

use std::path::PathBuf;

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyBool, PyDict, PyString};
use xpath4::{DocumentLimits, Format, Limits, Loader, Serializer};

use crate::error::OrRaise;
use crate::options;
use crate::sandbox::Sandbox;
use crate::to_python::Converter;
use crate::{advice, from_python, gil, limits};

const FORMATS: [(&str, Format); 6] = [
    ("xml", Format::Xml),
    ("html", Format::Html),
    ("json", Format::Json),
    ("jsonl", Format::JsonLines),
    ("csv", Format::Csv),
    ("text", Format::Text),
];

/// An input that has been read, ready to be the context of any number of queries.
#[pyclass(module = "xpath4", frozen)]
pub struct Document(pub xpath4::Document);

#[pymethods]
impl Document {
    /// The format that it was read as.
    #[getter]
    fn format(&self) -> Option<&'static str> {
        FORMATS.iter().find(|(_, format)| *format == self.0.format()).map(|(name, _)| *name)
    }

    /// The document node of XML or HTML, or else a copy of the data as Python objects.
    #[getter]
    fn value<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        limits::run(py, &limits::standard(), || Converter::new(py).value(self.0.value()))
    }

    fn __repr__(&self) -> String {
        format!("<xpath4.Document {}>", self.format().unwrap_or_default())
    }
}

/// Reads XML from bytes or a string.
#[pyfunction]
#[pyo3(signature = (data, /, **options))]
pub fn parse_xml(
    data: &Bound<'_, PyAny>,
    options: Option<&Bound<'_, PyDict>>,
) -> PyResult<Document> {
    parse(Format::Xml, data, options)
}

/// Reads HTML from bytes or a string, as a browser does.
#[pyfunction]
#[pyo3(signature = (data, /, **options))]
pub fn parse_html(
    data: &Bound<'_, PyAny>,
    options: Option<&Bound<'_, PyDict>>,
) -> PyResult<Document> {
    parse(Format::Html, data, options)
}

/// Reads JSON from bytes or a string.
#[pyfunction]
#[pyo3(signature = (data, /, **options))]
pub fn parse_json(
    data: &Bound<'_, PyAny>,
    options: Option<&Bound<'_, PyDict>>,
) -> PyResult<Document> {
    parse(Format::Json, data, options)
}

/// Reads a file. Without a format, its extension or else its content tells which it has.
#[pyfunction]
#[pyo3(signature = (path, /, *, format=None, **options))]
pub fn load(
    py: Python<'_>,
    path: PathBuf,
    format: Option<&str>,
    options: Option<&Bound<'_, PyDict>>,
) -> PyResult<Document> {
    let (mut loader, limits) = configure(options)?;
    if let Some(name) = format {
        let Some((_, format)) = FORMATS.iter().find(|(known, _)| *known == name) else {
            let known = FORMATS.map(|(known, _)| known).join(", ");
            return Err(PyValueError::new_err(format!("expected one of {known}, found '{name}'")));
        };
        loader = loader.format(*format);
    }
    read(py, &limits, usize::MAX, || loader.load(path))
}

/// Writes a value as text. Keywords are serialization parameters, with `_` in place of `-`.
#[pyfunction]
#[pyo3(signature = (value, /, **parameters))]
pub fn serialize(
    value: &Bound<'_, PyAny>,
    parameters: Option<&Bound<'_, PyDict>>,
) -> PyResult<String> {
    let py = value.py();
    let mut serializer = Serializer::new();
    options::each(parameters, |name, setting| {
        let setting = match setting.cast::<PyBool>() {
            Ok(flag) => flag.is_true().to_string(),
            Err(_) => setting.str()?.to_str()?.to_owned(),
        };
        let name = name.replace('_', "-");
        serializer = std::mem::take(&mut serializer).parameter(&name, &setting).or_raise(py)?;
        Ok(())
    })?;
    let value = from_python::value(value)?;
    limits::run(py, &limits::standard(), || {
        gil::releasable(py, || serializer.to_string(value)).or_raise(py)
    })
}

/// Applies an option, and says whether there is a limit of that name.
pub fn take_document_limit(
    limits: &mut DocumentLimits,
    name: &str,
    value: &Bound<'_, PyAny>,
) -> PyResult<bool> {
    let set = match name {
        "max_size" => DocumentLimits::max_size,
        "max_nesting" => DocumentLimits::max_nesting,
        "max_entity_expansion" => DocumentLimits::max_entity_expansion,
        _ => return Ok(false),
    };
    if let Some(amount) = value.extract()? {
        *limits = set(*limits, amount);
    }
    Ok(true)
}

fn parse(
    format: Format,
    data: &Bound<'_, PyAny>,
    options: Option<&Bound<'_, PyDict>>,
) -> PyResult<Document> {
    let (loader, limits) = configure(options)?;
    let loader = loader.format(format);
    if let Ok(text) = data.cast::<PyString>() {
        let text = text.to_str()?;
        read(data.py(), &limits, text.len(), || loader.parse_str(text))
    } else if let Ok(backed) = data.extract::<PyBackedBytes>() {
        let bytes: &[u8] = &backed;
        read(data.py(), &limits, bytes.len(), || loader.parse_bytes(bytes))
    } else {
        let found = data.get_type().name()?;
        Err(PyTypeError::new_err(format!("expected bytes or str, found {found}")))
    }
}

fn read(
    py: Python<'_>,
    limits: &Limits,
    size: usize,
    work: impl FnOnce() -> xpath4::Result<xpath4::Document> + Send,
) -> PyResult<Document> {
    const LARGE_INPUT: usize = 32 << 10;
    if size >= LARGE_INPUT {
        gil::release_at_once();
    }
    let document = limits::run(py, limits, || gil::releasable(py, work).or_raise(py))?;
    advice::warn_of(py, &document).map(|()| Document(document))
}

fn configure(options: Option<&Bound<'_, PyDict>>) -> PyResult<(Loader, Limits)> {
    let (mut loader, mut limits) = (Loader::new(), limits::standard());
    let mut document_limits = DocumentLimits::new();
    options::each(options, |name, value| {
        match name {
            "timeout" | "max_memory" | "encoding" | "uri" | "external_entities" | "delimiter"
            | "skip_lines" | "quotes"
                if value.is_none() => {}
            "timeout" => limits = limits.clone().timeout(limits::seconds(value)?),
            "max_memory" => limits = limits.clone().max_memory(value.extract()?),
            _ if take_document_limit(&mut document_limits, name, value)? => {}
            _ => loader = with_option(std::mem::take(&mut loader), name, value)?,
        }
        Ok(())
    })?;
    Ok((loader.limits(document_limits), limits))
}

fn with_option(loader: Loader, name: &str, value: &Bound<'_, PyAny>) -> PyResult<Loader> {
    Ok(match name {
        "encoding" => loader.encoding(value.extract()?).or_raise(value.py())?,
        "uri" => loader.uri(value.extract::<String>()?),
        "line_numbers" => loader.line_numbers(value.extract()?),
        "strip_space" => loader.strip_space(value.extract()?),
        "validate" => loader.validate(value.extract()?),
        "xinclude" => loader.xinclude(value.extract()?),
        "external_entities" => loader.external_entities(&value.cast::<Sandbox>()?.get().grants),
        "delimiter" => loader.delimiter(value.extract()?),
        "recover" => loader.recover(value.extract()?),
        "skip_lines" => loader.skip_lines(value.extract()?),
        "quotes" => loader.quotes(value.extract()?),
        "header" => loader.header(value.extract()?),
        _ => return Err(options::unexpected(name)),
    })
}
