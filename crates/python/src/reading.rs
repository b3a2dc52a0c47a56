//! Reading whole documents, and the options of reading.

use std::time::Duration;

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyString;
use xpath4::{DocumentLimits, Format, Limits, Loader};

use crate::document::Document;
use crate::error::OrRaise;
use crate::sandbox::Sandbox;
use crate::schema::Schema;
use crate::source::Source;
use crate::{Keywords, advice, gil, limits, options};

const FORMATS: [(&str, Format); 6] = [
    ("xml", Format::Xml),
    ("html", Format::Html),
    ("json", Format::Json),
    ("jsonl", Format::JsonLines),
    ("csv", Format::Csv),
    ("text", Format::Text),
];

/// Reads XML from bytes or a string.
#[pyfunction]
#[pyo3(signature = (data, /, **options))]
pub fn parse_xml(data: &Bound<'_, PyAny>, options: Option<&Keywords>) -> PyResult<Document> {
    parse(Format::Xml, data, options)
}

/// Reads HTML from bytes or a string, as a browser does.
#[pyfunction]
#[pyo3(signature = (data, /, **options))]
pub fn parse_html(data: &Bound<'_, PyAny>, options: Option<&Keywords>) -> PyResult<Document> {
    parse(Format::Html, data, options)
}

/// Reads JSON from bytes or a string.
#[pyfunction]
#[pyo3(signature = (data, /, **options))]
pub fn parse_json(data: &Bound<'_, PyAny>, options: Option<&Keywords>) -> PyResult<Document> {
    parse(Format::Json, data, options)
}

/// Reads CSV from bytes or a string.
#[pyfunction]
#[pyo3(signature = (data, /, **options))]
pub fn parse_csv(data: &Bound<'_, PyAny>, options: Option<&Keywords>) -> PyResult<Document> {
    parse(Format::Csv, data, options)
}

/// Reads a path or an open file. Without `format`, the extension of the file decides the format,
/// and failing that the content.
#[pyfunction]
#[pyo3(signature = (source, /, *, format=None, **options))]
pub fn load(
    source: &Bound<'_, PyAny>,
    format: Option<&str>,
    options: Option<&Keywords>,
) -> PyResult<Document> {
    let Settings { loader, limits, .. } = Settings::new(format, options)?;
    let (loader, input) = Source::open(source, loader)?;
    read(source.py(), &limits, usize::MAX, || match input {
        Source::Path(path) => loader.load(path),
        Source::File(file) => loader.read(file),
    })
}

pub fn name_of(format: Format) -> &'static str {
    FORMATS.iter().find(|known| known.1 == format).map_or("", |known| known.0)
}

/// Applies an option, and says whether there is a limit of that name.
pub fn apply_document_limit(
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

/// The loader and the limits that the options of reading describe.
pub struct Settings {
    pub loader: Loader,
    pub limits: Limits,
    /// The timeout that `limits` has, which `records` spreads over all its reads.
    pub timeout: Option<Duration>,
}

impl Settings {
    pub fn new(format: Option<&str>, options: Option<&Keywords>) -> PyResult<Settings> {
        let (mut loader, mut limits, mut timeout) = (Loader::new(), limits::standard(), None);
        let (mut document_limits, mut base_uri) = (DocumentLimits::new(), None::<String>);
        options::each(options, |name, value| {
            match name {
                "timeout" | "max_memory" if value.is_none() => {}
                "timeout" => {
                    limits = limits.clone().timeout(*timeout.insert(limits::seconds(value)?))
                }
                "max_memory" => limits = limits.clone().max_memory(value.extract()?),
                "base_uri" => base_uri = value.extract()?,
                _ if apply_document_limit(&mut document_limits, name, value)? => {}
                _ => {
                    let set = setter(name).ok_or_else(|| options::unexpected(name))?;
                    if !value.is_none() {
                        loader = set(std::mem::take(&mut loader), value)?;
                    }
                }
            }
            Ok(())
        })?;
        if let Some(name) = format {
            loader = loader.format(format_named(name)?);
        }
        // The base URI is set last, because `uri` sets it too.
        let loader = base_uri.into_iter().fold(loader, Loader::base_uri);
        Ok(Settings { loader: loader.limits(document_limits), limits, timeout })
    }
}

type Setter = fn(Loader, &Bound<'_, PyAny>) -> PyResult<Loader>;

fn setter(name: &str) -> Option<Setter> {
    Some(match name {
        "encoding" => |it, value| it.encoding(value.extract()?).or_raise(value.py()),
        "uri" => |it, value| Ok(it.uri(value.extract::<String>()?)),
        "line_numbers" => |it, value| Ok(it.line_numbers(value.extract()?)),
        "recover" => |it, value| Ok(it.recover(value.extract()?)),
        "strip_space" => |it, value| Ok(it.strip_space(value.extract()?)),
        "validate" => |it, value| Ok(it.validate(value.extract()?)),
        "schema" => |it, value| Ok(it.schema(&value.cast::<Schema>()?.get().inner)),
        "typed" => |it, value| Ok(it.typed(value.extract()?)),
        "xinclude" => |it, value| Ok(it.xinclude(value.extract()?)),
        "external_entities" => {
            |it, value| Ok(it.external_entities(&value.cast::<Sandbox>()?.get().grants))
        }
        "delimiter" => |it, value| Ok(it.delimiter(value.extract()?)),
        "header" => |it, value| Ok(it.header(value.extract()?)),
        "skip_lines" => |it, value| Ok(it.skip_lines(value.extract()?)),
        "quotes" => |it, value| Ok(it.quotes(value.extract()?)),
        _ => return None,
    })
}

fn format_named(name: &str) -> PyResult<Format> {
    FORMATS.iter().find(|known| known.0 == name).map(|known| known.1).ok_or_else(|| {
        let known = FORMATS.map(|(known, _)| known).join(", ");
        PyValueError::new_err(format!("expected one of {known}, found '{name}'"))
    })
}

fn parse(
    format: Format,
    data: &Bound<'_, PyAny>,
    options: Option<&Keywords>,
) -> PyResult<Document> {
    let Settings { loader, limits, .. } = Settings::new(None, options)?;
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
    advice::warn_of(py, document.warnings()).map(|()| document.into())
}
