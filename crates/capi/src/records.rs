//! Reading an input record by record.

use std::ffi::c_void;
use std::mem::MaybeUninit;

use xpath4::{Limits, Loader, OwnedRecords};

use crate::boundary::{create, required, slice, store, with};
use crate::callback::{Host, Reader, Release};
use crate::document::{Format, loader};
use crate::error::{Error, Result};
use crate::options::Options;
use crate::text::Str;
use crate::value::Value;
use crate::warning::{Warning, describe};

/// The records of an input of any size, of which only one is held at a time. The limits of the
/// options that it was opened with apply to each record.
pub struct Records {
    input: OwnedRecords,
    limits: Limits,
    /// Each warning as it was first seen. C borrows its message for as long as the handle lives.
    warnings: Vec<xpath4::Warning>,
}

/// Opens a file to read it record by record. The records are the XML elements that have one of
/// `count` names: "local", "prefix:local" or "Q{uri}local". Without names, the records are the
/// children of the root, the members of a JSON array, the lines of JSON Lines or the rows of CSV.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xpath4_records_load(
    path: Str,
    format: Format,
    names: *const Str,
    count: usize,
    options: Option<&Options>,
    records: Option<&mut MaybeUninit<Option<Box<Records>>>>,
) -> Option<Box<Error>> {
    create(records, || {
        // SAFETY: The header requires `names` to point to `count` texts during this call.
        let (path, names) = (path.text()?, unsafe { slice(names, count) }?);
        open(format, names, options, |loader| loader.load_records(path))
    })
}

/// Like `xpath4_records_load`, for the bytes that a function of the host gives. `release`, unless it
/// is NULL, gets `data` when the records are freed, or if this call fails.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xpath4_records_read(
    reader: Reader,
    data: *mut c_void,
    release: Release,
    format: Format,
    names: *const Str,
    count: usize,
    options: Option<&Options>,
    records: Option<&mut MaybeUninit<Option<Box<Records>>>>,
) -> Option<Box<Error>> {
    // SAFETY: The header requires `reader` and `release` to keep the contracts of their types when
    // they are given `data`, and `names` to point to `count` texts during this call.
    let (reader, names) = unsafe { (Host::new(reader, data, release), slice(names, count)) };
    create(records, || {
        let reader = reader?;
        open(format, names?, options, |loader| loader.into_records(reader))
    })
}

/// Stores a new handle to the next record, or NULL at the end. After a malformed line of JSON
/// Lines, or a row of CSV with too many fields, the next call goes on with the next record. Any
/// other error ends the records.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_records_next(
    records: Option<&mut Records>,
    record: Option<&mut MaybeUninit<Option<Box<Value>>>>,
) -> Option<Box<Error>> {
    store(record, || {
        let Records { input, limits, warnings } = required(records, "records")?;
        let next = limits.run(|| Limits::check(0).and_then(|()| input.next().transpose()));
        if input.warnings().len() > warnings.len() {
            warnings.extend(input.warnings().skip(warnings.len()));
        }
        Ok(next?.map(|value| Box::new(Value::new(value))))
    })
}

/// For JSON Lines and CSV, the line on which the latest record starts. Otherwise zero.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_records_line(records: Option<&mut Records>) -> usize {
    with(records, |records| records.input.line().unwrap_or(0))
}

/// Like `xpath4_document_warning_at`, for what has been read so far.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_records_warning_at<'a>(
    records: Option<&'a mut Records>,
    index: usize,
    warning: Option<&mut MaybeUninit<Warning<'a>>>,
) -> bool {
    with(records, |records| {
        let both = records.warnings.get(index).zip(records.input.warnings().nth(index));
        both.is_some_and(|(first, latest)| describe(first, latest.count(), warning))
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn xpath4_records_free(records: Option<Box<Records>>) {
    with(records, drop)
}

fn open(
    format: Format,
    names: &[Str],
    options: Option<&Options>,
    work: impl FnOnce(Loader) -> xpath4::Result<OwnedRecords>,
) -> Result<Records> {
    let names = names.iter().map(|name| name.text()).collect::<Result<Vec<_>>>()?;
    let loader = loader(format, options)?;
    let loader =
        if names.is_empty() { loader.each_record() } else { loader.record_elements(names) };
    let limits = options.map(|options| options.limits.clone()).unwrap_or_default();
    Ok(Records { input: limits.run(|| work(loader))?, limits, warnings: Vec::new() })
}
