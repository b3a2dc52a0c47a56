//! A CSV file as a document: an array with a member for each row.

use std::borrow::Cow;

use foldhash::{HashMap, HashSet};
use xpath4_xdm::Handle;
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::map::Keys;
use xpath4_xdm::text::excerpt;
use xpath4_xdm::{Array, AtomicType, List, Map, Result, Str, TextBuffer, Value};

use super::layout::{self, is_blank};
use super::{Rows, parallel};
use crate::encoding::{Encoding, decode_to_owned};
use crate::xml::Limits;

#[derive(Clone, Copy, Debug)]
pub struct TableOptions {
    /// Absent: that of a `sep=` line, or else detected among comma, semicolon, tab and bar.
    pub delimiter: Option<char>,
    /// Without a header each row is an array, of any length.
    pub has_header: bool,
    /// For bytes without a byte-order mark. Absent: UTF-8 or, by its look, UTF-16 or UTF-32.
    pub encoding: Option<Encoding>,
    pub max_size: usize,
    /// How many threads may read a large table, for the length of the call.
    pub threads: usize,
}

impl Default for TableOptions {
    fn default() -> TableOptions {
        TableOptions {
            delimiter: None,
            has_header: true,
            encoding: None,
            max_size: usize::MAX,
            threads: 1,
        }
    }
}

/// Reads rows as maps from the names in the header to untyped values.
///
/// Rows without values and titles above the header are passed over. Names are trimmed; a repeated
/// one becomes `name_2`, and a missing one `column_3`, unless it is at the end and has no values.
/// Values are trimmed only if the header has a space after each separator.
/// A row with fewer fields than the header, or with values beyond it, is an error.
pub fn read_table(bytes: Cow<[u8]>, options: &TableOptions) -> Result<Array> {
    Limits { max_size: options.max_size, ..Limits::default() }.check_size(bytes.len())?;
    let encoding = options.encoding.or(Encoding::from_zeros(&bytes)).unwrap_or_default();
    let (text, start) = decode_to_owned(bytes, encoding)?;
    // DOS tools end a file with Ctrl-Z.
    let all = start..text.trim_end_matches('\u{1A}').len();
    let text = Str::view(&TextBuffer::new(text), all, AtomicType::UntypedAtomic);
    let mut rows = layout::rows(&text, options.delimiter)?;
    let header = options.has_header.then(|| read_header(&mut rows)).transpose()?;
    let read = |rows: &mut Rows, end: usize, members: &mut List<Value>| match &header {
        Some(header) => read_maps(rows, end, header, members),
        None => read_arrays(rows, end, members),
    };
    let mut members = List::new();
    parallel::read_ahead(&mut rows, &mut members, options.threads, read)?;
    read(&mut rows, text.len(), &mut members)?;
    let mut members = members.into_vec();
    members.shrink_to_fit();
    Ok(Array::new(members))
}

/// Reads the names of the columns, and learns from them whether fields are padded.
fn read_header(rows: &mut Rows) -> Result<Vec<Str>> {
    let mut header = layout::read_header(rows)?;
    header.truncate(used_width(&header, rows.clone())?);
    let width = header.len();
    rows.dialect.trim_whitespace =
        width > 1 && header[1..].iter().all(|name| name.starts_with(' '));
    if header.iter().filter(|name| is_blank(name)).count() * 2 > width {
        return Err(rows.error("expected a header, found a row that names few of the columns"));
    }
    Ok(header)
}

/// Reads the rows that start before `end`.
fn read_maps(rows: &mut Rows, end: usize, header: &[Str], members: &mut List<Value>) -> Result<()> {
    // Each thread has keys of its own, since the counter of shared ones would slow them all.
    let (keys, width) = (Handle::new(distinct_names(header)?), header.len());
    let mut values = Vec::with_capacity(width);
    while rows.position() < end && rows.read_as(&mut values, AtomicType::UntypedAtomic)? {
        if are_blank(&values) {
            continue;
        }
        if values.len() < width || !are_blank(&values[width..]) {
            return Err(rows.error(&format!(
                "this row has {} fields, but the header, which starts with {:?}, has {width}; \
                 check the delimiter, the quotes and any title, or read the file without a header",
                values.len(),
                excerpt(&header[0]),
            )));
        }
        let mut row = Vec::with_capacity(width);
        if values.capacity() == width {
            std::mem::swap(&mut row, &mut values);
        } else {
            row.extend(values.drain(..width));
        }
        members.push(Map::with_keys(keys.clone(), row).into())?;
    }
    Ok(())
}

/// Reads the rows that start before `end`.
fn read_arrays(rows: &mut Rows, end: usize, members: &mut List<Value>) -> Result<()> {
    let mut values = Vec::new();
    while rows.position() < end && rows.read_as(&mut values, AtomicType::UntypedAtomic)? {
        if !are_blank(&values) {
            let mut row = Vec::with_capacity(values.len());
            row.append(&mut values);
            members.push(Array::new(row).into())?;
        }
    }
    Ok(())
}

#[inline]
fn are_blank(fields: &[Value]) -> bool {
    let is_blank =
        |field: &Value| field.as_str().is_some_and(|text| text.chars().all(char::is_whitespace));
    fields.iter().all(is_blank)
}

/// Leaves out the columns at the end that have neither a name nor a value.
fn used_width(header: &[Str], mut rows: Rows) -> Result<usize> {
    let filled = |row: &[Str]| row.iter().rposition(|field| !is_blank(field)).map_or(0, |i| i + 1);
    let (mut width, mut fields) = (filled(header), Vec::new());
    while width < header.len() && rows.read(&mut fields)? {
        width = width.max(filled(&fields));
    }
    Ok(width)
}

fn distinct_names(header: &[Str]) -> Result<Keys> {
    // Each name is in the header and in two tables, which are at least half full.
    let mut charge = Charge::default();
    charge.grow_to(header.len() * (size_of::<Str>() + 4 * size_of::<&str>()))?;
    let written = header.iter().map(|name| budget::tick().map(|()| name.trim()));
    let written: HashSet<&str> = written.collect::<Result<_>>()?;
    let mut last_numbers: HashMap<&str, usize> = HashMap::default();
    let names = header.iter().enumerate().map(|(index, name)| {
        let name = name.trim();
        budget::afford(name.len()).and_then(|()| budget::tick())?;
        let (stem, least) = if name.is_empty() { ("column", index + 1) } else { (name, 1) };
        let number = last_numbers.entry(stem).or_default();
        *number = least.max(*number + 1);
        if *number == 1 && name == stem {
            return Ok(stem.into());
        }
        while written.contains(format!("{stem}_{number}").as_str()) {
            *number += 1;
        }
        Ok(format!("{stem}_{number}").into())
    });
    names.collect()
}
