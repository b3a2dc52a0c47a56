//! The functions on CSV.

use xpath4_formats::csv::{Dialect, Rows};
use xpath4_xdm::name::{is_whitespace, namespace};
use xpath4_xdm::text::excerpt;
use xpath4_xdm::types::ItemType;
use xpath4_xdm::{
    Array, Atomic, Function, Item, List, Map, Node, Result, SequenceBuilder, Str, TreeBuilder,
    Value, bail, budget,
};

use crate::catalog::{record, records};
use crate::resources::Decoding;
use crate::{Context, Options};

pub fn csv_to_arrays(_: &Context, text: &Str, options: Options) -> Result<Value> {
    let (mut rows, mut fields) = (Rows::new(text, dialect(&options)?), Vec::new());
    let mut arrays = SequenceBuilder::new();
    while rows.read(&mut fields)? {
        arrays.push(fields.drain(..).map(Value::from).collect::<Array>().into())?;
    }
    Ok(arrays.finish())
}

pub fn parse_csv(_: &Context, text: Option<&Str>, options: Options) -> Result<Option<Map>> {
    text.map(|text| Table::new(text, &options)?.into_record()).transpose()
}

pub fn csv_doc(context: &Context, source: Option<&str>, options: Options) -> Result<Option<Map>> {
    let Some(source) = source else { return Ok(None) };
    let text = Str::from(context.read_text(source, Decoding::default())?);
    parse_csv(context, Some(&text), options).map_err(|error| error.context(source))
}

pub fn csv_to_xml(context: &Context, text: Option<&Str>, options: Options) -> Result<Option<Node>> {
    let base_uri = &context.statics().base_uri;
    text.map(|text| Table::new(text, &options)?.into_document(base_uri.clone())).transpose()
}

fn dialect(options: &Options) -> Result<Dialect> {
    let mut taken = Vec::new();
    let mut character = |name: &str| {
        let Some(text) = options.string(name) else { return Ok(None) };
        let Some(c) = text.parse::<char>().ok().filter(|c| *c != '\n') else {
            bail!(
                FOCV0002,
                "{name} must be one character other than a newline, not {:?}",
                excerpt(&text)
            );
        };
        if taken.contains(&c) {
            bail!(FOCV0002, "{name} cannot be {c:?}, which already has another role");
        }
        taken.push(c);
        Ok(Some(c))
    };
    Ok(Dialect {
        separator: character("separator")?.unwrap_or(','),
        quote: character("quote-character")?.unwrap_or('"'),
        comment_marker: character("comment-marker")?,
        trim_whitespace: options.flag("trim-whitespace"),
        ..Dialect::default()
    })
}

/// A reader of rows that applies the options on headers and columns.
struct Table<'a> {
    rows: Rows<'a>,
    columns: List<Str>,
    /// The zero-based indexes of the columns to keep. If it is empty, all are kept.
    selection: Vec<usize>,
    trims_rows: bool,
    /// The number of fields in the first row, to which `trim-rows` cuts or fills the others.
    first_width: Option<usize>,
}

impl<'a> Table<'a> {
    fn new(text: &'a Str, options: &Options) -> Result<Table<'a>> {
        let selected = options.get("select-columns").to_vec()?;
        let mut table = Table {
            rows: Rows::new(text, dialect(options)?),
            columns: List::new(),
            selection: selected.iter().filter_map(Item::as_atomic).map(index_of).collect(),
            trims_rows: options.flag("trim-rows"),
            first_width: None,
        };
        let header = options.get("header");
        match header.as_bool() {
            Some(false) => {}
            Some(true) => {
                let names = table.next_row()?.unwrap_or_default();
                let trim = |name: &Str| Str::copy_of(name.trim_matches(is_whitespace));
                table.columns = List::try_collect(names.iter().map(trim))?;
            }
            None => {
                for name in header.atoms() {
                    let Atomic::String(name) = name? else {
                        bail!(XPTY0004, "header must be one boolean, or any number of strings");
                    };
                    table.columns.push(name)?;
                }
            }
        }
        Ok(table)
    }

    fn next_row(&mut self) -> Result<Option<Vec<Str>>> {
        let mut fields = Vec::with_capacity(self.first_width.unwrap_or(0).min(64));
        if !self.rows.read(&mut fields)? {
            return Ok(None);
        }
        let width = *self.first_width.get_or_insert(fields.len());
        if !self.selection.is_empty() {
            let field = |&index: &usize| fields.get(index).cloned().unwrap_or_default();
            fields = self.selection.iter().map(field).collect();
        } else if self.trims_rows {
            fields.resize(width, Str::EMPTY);
        }
        budget::spend(fields.len())?;
        Ok(Some(fields))
    }

    fn into_record(mut self) -> Result<Map> {
        let mut rows = SequenceBuilder::new();
        while let Some(fields) = self.next_row()? {
            rows.push(fields.into_iter().map(Value::from).collect::<Array>().into())?;
        }
        let (rows, mut positions) = (rows.finish(), Map::new());
        for (index, name) in self.columns.iter().enumerate() {
            budget::tick()?;
            if !name.is_empty() && positions.get_str(name).is_none() {
                positions.insert(name.clone(), index + 1);
            }
        }
        let entries = [
            ("columns", self.columns.into_vec().into()),
            ("get", getter(rows.clone(), positions.clone()).into()),
            ("column-index", positions.into()),
            ("rows", rows),
        ];
        Ok(record(&records::PARSED_CSV_STRUCTURE_RECORD, entries))
    }

    fn into_document(mut self, base_uri: Option<String>) -> Result<Node> {
        let mut tree = TreeBuilder::new();
        tree.info.base_uri = base_uri;
        let [csv, columns, column, rows, row, field] =
            ["csv", "columns", "column", "rows", "row", "field"]
                .map(|local| tree.intern(namespace::FN, "", local));
        let column_attribute = tree.intern("", "", "column");
        tree.start_document()?;
        tree.start_element(csv)?;
        tree.declare("", namespace::FN);
        if self.columns.iter().any(|name| !name.is_empty()) {
            tree.start_element(columns)?;
            for name in self.columns.iter() {
                tree.start_element(column)?;
                tree.text(name)?;
                tree.end();
            }
            tree.end();
        }
        tree.start_element(rows)?;
        while let Some(fields) = self.next_row()? {
            tree.start_element(row)?;
            for (index, text) in fields.iter().enumerate() {
                tree.start_element(field)?;
                if let Some(name) = self.columns.get(index).filter(|name| !name.is_empty()) {
                    tree.attribute(column_attribute, name)?;
                }
                tree.text(text)?;
                tree.end();
            }
            tree.end();
        }
        tree.finish()
    }
}

/// The function `get` of the record. `positions` maps the names of columns to their numbers.
fn getter(rows: Value, positions: Map) -> Function {
    let field =
        records::PARSED_CSV_STRUCTURE_RECORD.fields.iter().find(|field| &*field.name == "get");
    let Some(ItemType::Function(signature)) = field.map(|field| &field.value.item) else {
        unreachable!("the catalog gives `get` a function type");
    };
    Function::native(signature.clone(), move |arguments| {
        let column = match arguments[1].as_str() {
            None => &arguments[1],
            Some(name) => match positions.get_str(name) {
                Some(position) => position,
                None => bail!(FOCV0004, "there is no column named {:?}", excerpt(name)),
            },
        };
        let [row, column] =
            [&arguments[0], column].map(|at| at.as_atomic().map_or(usize::MAX, index_of));
        let field = rows.get(row)?.and_then(|row| row.as_array()?.get(column).cloned());
        Ok(field.unwrap_or_else(|| Str::EMPTY.into()))
    })
}

/// Turns a one-based position into an index. One that is too large finds nothing.
fn index_of(position: &Atomic) -> usize {
    position.as_i64().and_then(|position| usize::try_from(position - 1).ok()).unwrap_or(usize::MAX)
}
