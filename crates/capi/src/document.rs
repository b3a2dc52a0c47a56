//! Reading and writing documents.

use std::ffi::c_void;
use std::mem::MaybeUninit;

use xpath4::{Document, Loader, Serializer};

use crate::boundary::{create, required, slice};
use crate::callback::{Host, Reader};
use crate::error::{Error, Result};
use crate::options::{Options, limited};
use crate::text::{Str, pairs};
use crate::value::Value;
use crate::warning::KeptWarning;

/// One of the constants XPATH4_FORMAT_*.
pub type Format = u32;

/// The format that a file's extension, or else the content, shows.
pub const XPATH4_FORMAT_DETECT: Format = 0;
pub const XPATH4_FORMAT_XML: Format = 1;
pub const XPATH4_FORMAT_HTML: Format = 2;
pub const XPATH4_FORMAT_JSON: Format = 3;
pub const XPATH4_FORMAT_JSON_LINES: Format = 4;
pub const XPATH4_FORMAT_CSV: Format = 5;
pub const XPATH4_FORMAT_TEXT: Format = 6;

/// Reads a document from bytes in any encoding. The bytes may be freed after the call.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xpath4_parse(
    bytes: *const c_void,
    length: usize,
    format: Format,
    options: Option<&Options>,
    document: Option<&mut MaybeUninit<Option<Box<Value>>>>,
) -> Option<Box<Error>> {
    create(document, || {
        // SAFETY: The header requires `bytes` to point to `length` bytes during this call, and the
        // document keeps no reference to them.
        let bytes = unsafe { slice(bytes.cast(), length) }?;
        read(format, options, |loader| loader.parse_bytes(bytes))
    })
}

/// Reads a file.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_load(
    path: Str,
    format: Format,
    options: Option<&Options>,
    document: Option<&mut MaybeUninit<Option<Box<Value>>>>,
) -> Option<Box<Error>> {
    create(document, || {
        let path = path.text()?;
        read(format, options, |loader| loader.load(path))
    })
}

/// Reads a document from a function of the host, which is not called again once this call has
/// returned.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xpath4_read(
    reader: Reader,
    data: *mut c_void,
    format: Format,
    options: Option<&Options>,
    document: Option<&mut MaybeUninit<Option<Box<Value>>>>,
) -> Option<Box<Error>> {
    create(document, || {
        // SAFETY: The header requires `reader` to keep the contract of its type when it is given
        // `data`.
        let reader = unsafe { Host::new(reader, data, None) }?;
        read(format, options, |loader| loader.read(reader))
    })
}

/// Writes a value as fn:serialize does, into a value of one string. `parameters` holds `count`
/// texts, in which each name is followed by its value, such as "method", "json", "indent", "yes".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xpath4_serialize(
    value: Option<&Value>,
    parameters: *const Str,
    count: usize,
    options: Option<&Options>,
    string: Option<&mut MaybeUninit<Option<Box<Value>>>>,
) -> Option<Box<Error>> {
    create(string, || {
        let value = &required(value, "a value")?.all;
        let mut serializer = Serializer::new();
        // SAFETY: The header requires `parameters` to point to `count` texts during this call.
        for (name, setting) in unsafe { pairs(parameters, count) }? {
            serializer = serializer.parameter(name, setting)?;
        }
        limited(options, || Ok(Value::new(serializer.to_string(value)?)))
    })
}

pub fn loader(format: Format, options: Option<&Options>) -> Result<Loader> {
    let mut loader = options.map(|options| options.loader.clone()).unwrap_or_default();
    if let Some(options) = options.filter(|options| options.reads_external_entities) {
        loader = loader.external_entities(&options.sandbox.clone().unwrap_or_default());
    }
    Ok(match format {
        XPATH4_FORMAT_DETECT => loader,
        XPATH4_FORMAT_XML => loader.format(xpath4::Format::Xml),
        XPATH4_FORMAT_HTML => loader.format(xpath4::Format::Html),
        XPATH4_FORMAT_JSON => loader.format(xpath4::Format::Json),
        XPATH4_FORMAT_JSON_LINES => loader.format(xpath4::Format::JsonLines),
        XPATH4_FORMAT_CSV => loader.format(xpath4::Format::Csv),
        XPATH4_FORMAT_TEXT => loader.format(xpath4::Format::Text),
        _ => return Err(Error::usage(format!("expected a format, found {format}"))),
    })
}

fn read(
    format: Format,
    options: Option<&Options>,
    work: impl FnOnce(Loader) -> xpath4::Result<Document>,
) -> Result<Value> {
    let loader = loader(format, options)?;
    let document = limited(options, || Ok(work(loader)?))?;
    let mut value = Value::new(&document);
    value.warnings = document.warnings().iter().cloned().map(KeptWarning::from).collect();
    Ok(value)
}
