//! The columns of a table, and the map or array that each row becomes.

use foldhash::{HashMap, HashSet};
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::map::Keys;
use xpath4_xdm::text::excerpt;
use xpath4_xdm::{Array, AtomicType, Error, Handle, Map, Remedy, Result, Str, Value};

use super::quotes::no_quotes;
use super::sample::{Row, filled_width, is_blank};
use super::{Rows, TableOptions};
use crate::warnings::{self, Kind};

/// Makes the members of a table from its rows.
pub struct Columns {
    /// The names as they are written, if the table has a header.
    header: Option<Vec<Str>>,
    /// The keys of the columns that are in use, which may be fewer than the header has.
    keys: Handle<Keys>,
    /// The keys of the latest row that had more values than there are `keys`.
    wider_keys: Option<Handle<Keys>>,
    recovers: bool,
    values: Vec<Value>,
}

impl Columns {
    /// Reads any header, and learns from it whether fields are padded with spaces.
    pub fn read(rows: &mut Rows, options: &TableOptions) -> Result<Columns> {
        let (mut header, mut keys) = (None, Keys::default());
        if options.has_header {
            let width = std::mem::take(&mut rows.width);
            let row = Row::read(rows).map_err(with_quote_remedies)?;
            let (start, names) = row.map_or_else(Default::default, |row| (row.start, row.fields));
            rows.width = if names.is_empty() { width } else { names.len() };
            let used = &names[..used_width(&names, rows.starting_at(rows.position()))?];
            rows.dialect.trim_whitespace =
                used.len() > 1 && used[1..].iter().all(|name| name.starts_with(' '));
            keys = distinct_names(used, used.len())?;
            for (index, (name, key)) in used.iter().zip(keys.as_slice()).enumerate() {
                note_new_name(rows, start, index, name.trim(), key.as_str().unwrap_or(""));
            }
            header = Some(names);
        }
        let (keys, values) = (Handle::new(keys), Vec::new());
        Ok(Columns { header, keys, wider_keys: None, recovers: options.recovers, values })
    }

    /// Makes a copy for another thread. The copy has keys of its own, since a shared reference
    /// count would slow both threads.
    pub fn fork(&self) -> Columns {
        let (header, keys) = (self.header.clone(), Handle::new(Keys::clone(&self.keys)));
        Columns { header, keys, wider_keys: None, recovers: self.recovers, values: Vec::new() }
    }

    /// Makes the member for the next row that has a value and starts before `end`. A row that is
    /// too long is an error, but reading can go on after it.
    #[inline]
    pub fn next_member(&mut self, rows: &mut Rows, end: usize) -> Result<Option<Value>> {
        loop {
            let has_row = rows.position() < end
                && rows
                    .read_as(&mut self.values, AtomicType::UntypedAtomic)
                    .map_err(with_quote_remedies)?;
            if !has_row {
                return Ok(None);
            } else if !are_blank(&self.values) {
                break;
            }
            self.note_blank_row(rows)?;
        }
        let width =
            if self.header.is_some() { self.keys.as_slice().len() } else { self.values.len() };
        let keys = if self.values.len() == width { &self.keys } else { &self.fit_row(rows)? };
        let (keys, width) = (self.header.as_ref().map(|_| keys.clone()), self.values.len());
        // The member keeps its vector, so that must have no spare room. A buffer of just the right
        // size is handed over without a copy.
        let mut row = Vec::with_capacity(width);
        if self.values.capacity() == width {
            std::mem::swap(&mut row, &mut self.values);
        } else {
            row.append(&mut self.values);
            self.values.shrink_to(width);
        }
        Ok(Some(match keys {
            Some(keys) => Map::with_keys(keys, row).into(),
            None => Array::new(row).into(),
        }))
    }

    /// Warns of a skipped row that has no values, and passes over a run of empty lines. An empty
    /// line needs no warning, unless it may be the empty value of a table's only column.
    #[cold]
    fn note_blank_row(&self, rows: &mut Rows) -> Result<()> {
        let describe = || "a row without values is skipped".into();
        if !self.values.is_empty() {
            rows.warn(Kind::BlankRow, describe);
            return Ok(());
        }
        let is_value = rows.width == 1 && !rows.rest().trim_start_matches(['\n', '\r']).is_empty();
        loop {
            if is_value {
                rows.warn(Kind::BlankRow, describe);
            }
            if !rows.rest().starts_with(['\n', '\r']) {
                return Ok(());
            }
            budget::tick()?;
            rows.skip_line();
        }
    }

    /// Pads a row that is too short. A row that is too long is an error, unless the header has
    /// columns to spare or the reader recovers. Returns the keys for the row.
    #[inline(never)]
    fn fit_row(&mut self, rows: &mut Rows) -> Result<Handle<Keys>> {
        let (header, found, width) =
            (self.header.as_deref().unwrap_or(&[]), self.values.len(), self.keys.as_slice().len());
        if found < width {
            let describe =
                || format!("this row has {found} of {width} fields, and is padded with empty ones");
            rows.warn(Kind::ShortRow, describe);
            budget::spend(width / 4).and_then(|()| budget::afford(width * size_of::<Value>()))?;
        }
        let filled =
            self.values.iter().rposition(|value| !is_blank_value(value)).map_or(0, |last| last + 1);
        self.values
            .resize(filled.max(width), Str::EMPTY.with_kind(AtomicType::UntypedAtomic).into());
        if filled <= width {
            return Ok(self.keys.clone());
        } else if filled > header.len() && !self.recovers {
            let first = header.first().map(|name| excerpt(name)).unwrap_or_default();
            let width = header.len();
            let message = format!(
                "this row has {found} fields, but the header, which starts with {first:?}, has {width}; \
                 check the delimiter and the quotes"
            );
            return Err(rows
                .error(&message)
                .with_remedy(Remedy::new("if lines stand above the header", "skip_lines", "N"))
                .with_remedy(Remedy::new("if there is no header", "header", false))
                .with_remedy(warnings::recovery()));
        }
        let keys = match self.wider_keys.take().filter(|keys| keys.as_slice().len() == filled) {
            Some(keys) => keys,
            None => Handle::new(distinct_names(header, filled)?),
        };
        let last = keys.as_slice().last().and_then(|key| key.as_str()).unwrap_or("");
        rows.warn(Kind::LongRow, || {
            format!("a value in a column without a name gets the key {last}")
        });
        Ok(self.wider_keys.insert(keys).clone())
    }
}

#[cold]
fn with_quote_remedies(error: Error) -> Error {
    if error.is("FOCV0001") {
        error.with_remedy(no_quotes()).with_remedy(warnings::recovery())
    } else {
        error
    }
}

fn note_new_name(rows: &mut Rows, offset: usize, index: usize, name: &str, key: &str) {
    if name.is_empty() {
        let describe = || format!("column {} has no name, and is called {key}", index + 1);
        rows.warnings.add(Kind::UnnamedColumn, offset, describe);
    } else if name != key {
        let describe = || {
            let (name, key) = (excerpt(name), excerpt(key));
            format!("the name {name:?} is repeated, so column {} is called {key:?}", index + 1)
        };
        rows.warnings.add(Kind::RepeatedColumn, offset, describe);
    }
}

#[inline]
fn are_blank(fields: &[Value]) -> bool {
    fields.iter().all(is_blank_value)
}

#[inline]
fn is_blank_value(field: &Value) -> bool {
    field.as_str().is_some_and(is_blank)
}

/// The width of the header without the columns at its end that have neither a name nor a value.
fn used_width(header: &[Str], mut rows: Rows) -> Result<usize> {
    let mut width = filled_width(header);
    while width < header.len() {
        match Row::read(&mut rows) {
            Ok(Some(row)) => width = width.max(row.filled()),
            Err(error) if error.limit().is_some() => return Err(error),
            // The error comes again when that row is read for its values.
            _ => break,
        }
    }
    Ok(width.min(header.len()))
}

/// Keys for `width` columns. A repeated name becomes `name_2`, and a missing one `column_3`.
fn distinct_names(header: &[Str], width: usize) -> Result<Keys> {
    // Each name is in the header and in two tables, which are at least half full.
    let mut charge = Charge::default();
    charge.grow_to(width * (size_of::<Str>() + 4 * size_of::<&str>()))?;
    let written = header.iter().map(|name| budget::tick().map(|()| name.trim()));
    let written: HashSet<&str> = written.collect::<Result<_>>()?;
    let mut last_numbers: HashMap<&str, usize> = HashMap::default();
    let names = (0..width).map(|index| {
        let name = header.get(index).map_or("", |name| name.trim());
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
