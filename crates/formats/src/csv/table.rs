//! A CSV file as a document: an array with a member for each row.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::map::Keys;
use xpath4_xdm::text::excerpt;
use xpath4_xdm::{Array, AtomicType, Map, Result, Str, TextBuffer, Value};

use super::Rows;
use super::layout::{self, is_blank, read_filled};
use crate::encoding::{Encoding, decode};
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
}

impl Default for TableOptions {
    fn default() -> TableOptions {
        TableOptions { delimiter: None, has_header: true, encoding: None, max_size: usize::MAX }
    }
}

/// Reads rows as maps from the names in the header to untyped values.
///
/// Rows without values and titles above the header are passed over. Names are trimmed; a repeated
/// one becomes `name_2`, and a missing one `column_3`, unless it is at the end and has no values.
/// Values are trimmed only if the header has a space after each separator.
/// A row with fewer fields than the header, or with values beyond it, is an error.
pub fn read_table(bytes: &[u8], options: &TableOptions) -> Result<Array> {
    Limits { max_size: options.max_size, ..Limits::default() }.check_size(bytes.len())?;
    let encoding = options.encoding.or(Encoding::from_zeros(bytes)).unwrap_or_default();
    let text = decode(bytes, encoding)?;
    budget::afford(text.len())?;
    // DOS tools end a file with Ctrl-Z.
    let all = 0..text.trim_end_matches('\u{1A}').len();
    let text = Str::view(&TextBuffer::new(text.into_owned()), all, AtomicType::UntypedAtomic);
    let mut rows = layout::rows(&text, options.delimiter)?;
    if options.has_header {
        return read_maps(rows);
    }
    let mut fields = Vec::new();
    Array::collect(std::iter::from_fn(|| {
        let row = read_filled(&mut rows, &mut fields).transpose()?;
        Some(row.map(|_| fields.drain(..).map(untyped).collect::<Array>().into()))
    }))
}

fn read_maps(mut rows: Rows) -> Result<Array> {
    let mut header = layout::read_header(&mut rows)?;
    header.truncate(used_width(&header, rows.clone())?);
    let width = header.len();
    rows.dialect.trim_whitespace =
        width > 1 && header[1..].iter().all(|name| name.starts_with(' '));
    if header.iter().filter(|name| is_blank(name)).count() * 2 > width {
        return Err(rows.error("expected a header, found a row that names few of the columns"));
    }
    let keys = Arc::new(distinct_names(&header)?);
    let (mut members, mut fields, mut charge) = (Vec::new(), Vec::new(), Charge::default());
    while read_filled(&mut rows, &mut fields)?.is_some() {
        if fields.len() < width || !fields[width..].iter().all(is_blank) {
            return Err(rows.error(&format!(
                "this row has {} fields, but the header, which starts with {:?}, has {width}; \
                 check the delimiter, the quotes and any title, or read the file without a header",
                fields.len(),
                excerpt(&header[0]),
            )));
        }
        charge.grow_to(members.len() * size_of::<Value>())?;
        let values = fields.drain(..width).map(untyped).collect();
        members.push(Map::with_keys(keys.clone(), values).into());
    }
    Ok(Array::new(members))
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

fn untyped(field: Str) -> Value {
    field.with_kind(AtomicType::UntypedAtomic).into()
}
