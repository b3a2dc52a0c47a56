//! `--csv`: a row for each array or map.

use xpath4::{Error, Item, Limits, Map, Result, Serializer, Value};

use super::plain_text;
use crate::stdout::Sink;

/// The first map gives the header, and later maps are laid out under it.
pub struct Table {
    columns: Option<Vec<xpath4::Atomic>>,
    guards_formulas: bool,
}

impl Table {
    pub fn new(guards_formulas: bool) -> Table {
        Table { columns: None, guards_formulas }
    }

    fn line(&self) -> Line {
        Line { text: String::new(), fields: 0, guards_formulas: self.guards_formulas }
    }

    /// Prints the rows of an item. `labels` become the first columns.
    pub fn print(
        &mut self,
        item: Option<&Item>,
        labels: &[(&str, String)],
        json: &Serializer,
        terminator: &[u8],
        sink: &mut dyn Sink,
    ) -> Result<()> {
        for row in rows(item)? {
            let values = match row.first() {
                Some(Item::Map(map)) => {
                    if self.columns.is_none() {
                        let mut header = self.line();
                        labels.iter().try_for_each(|label| header.add_text(label.0))?;
                        map.keys().try_for_each(|key| header.add_text(&key.to_string()))?;
                        header.put(terminator, sink);
                    }
                    values_under(self.columns.get_or_insert_with(|| map.keys().collect()), &map)?
                }
                Some(Item::Array(array)) => array.iter().collect::<Result<_>>()?,
                _ => vec![row],
            };
            let mut line = self.line();
            labels.iter().try_for_each(|label| line.add_text(&label.1))?;
            values.iter().try_for_each(|value| line.add_value(value, json))?;
            line.put(terminator, sink);
        }
        Ok(())
    }
}

/// Splits an item into rows. An array that holds only maps, or only arrays, has a row for each
/// member. Anything else is one row.
fn rows(item: Option<&Item>) -> Result<Vec<Value>> {
    if let Some(Item::Array(array)) = item {
        let members = array.iter().collect::<Result<Vec<_>>>()?;
        let all = |is: fn(Item) -> bool| {
            members.iter().all(|member| member.len() == 1 && member.iter().all(is))
        };
        if all(|item| item.as_map().is_some()) || all(|item| item.as_array().is_some()) {
            return Ok(members);
        }
    }
    Ok(vec![item.into()])
}

fn values_under(columns: &[xpath4::Atomic], map: &Map) -> Result<Vec<Value>> {
    let values = columns.iter().map(|key| map.get(key.clone())).collect::<Result<Vec<_>>>()?;
    if values.iter().flatten().count() < map.len() {
        let known: Map = columns.iter().map(|key| (key.clone(), ())).collect();
        let extra = map.keys().find(|key| matches!(known.get(key.clone()), Ok(None)));
        let extra = extra.map(|key| key.to_string()).unwrap_or_default();
        let message = format!("the key \"{extra}\" has no column, since the first map lacks it");
        return Err(Error::with_code("SERE0025", message));
    }
    Ok(values.into_iter().map(Option::unwrap_or_default).collect())
}

/// Whether a spreadsheet would run the text. A sign before a number or a phone number is harmless,
/// since without letters or a second operator there is nothing to call.
fn is_formula(text: &str) -> bool {
    let text = text.trim_start();
    let Some(rest) = text.strip_prefix(['+', '-', '＋', '－']) else {
        return text.starts_with(['=', '@', '＝', '＠']);
    };
    let is_figure = |c: char| c.is_ascii_digit() || c.is_whitespace() || ".,%$€£".contains(c);
    let is_phone =
        text.starts_with('+') && rest.chars().all(|c| is_figure(c) || "()-/".contains(c));
    !(is_phone || rest.chars().all(is_figure) || text.trim_end().parse::<f64>().is_ok())
}

/// The text of one row. It is printed only when whole, so it counts against the memory limit.
struct Line {
    text: String,
    fields: usize,
    guards_formulas: bool,
}

impl Line {
    fn add_text(&mut self, text: &str) -> Result<()> {
        self.add_field(|line| line.push(text))
    }

    /// Adds a field for a value. Spaces separate its items, and a map or an array is written as
    /// JSON.
    fn add_value(&mut self, value: &Value, json: &Serializer) -> Result<()> {
        let text = |item: Item| match &item {
            Item::Atomic(atomic) => plain_text(atomic),
            Item::Node(_) => item.string_value(),
            _ => json.to_string(item),
        };
        self.add_field(|line| {
            let mut separator = "";
            for item in value {
                let content =
                    if let Item::JNode(node) = &item { node.value()? } else { item.into() };
                for item in content {
                    line.push(std::mem::replace(&mut separator, " "))?;
                    line.push(&text(item)?)?;
                }
            }
            Ok(())
        })
    }

    fn add_field(&mut self, write: impl FnOnce(&mut Line) -> Result<()>) -> Result<()> {
        self.push(if self.fields == 0 { "" } else { "," })?;
        self.fields += 1;
        let start = self.text.len();
        write(self)?;
        if self.guards_formulas && is_formula(&self.text[start..]) {
            self.text.insert(start, '\'');
        }
        if self.text[start..].contains([',', '"', '\n', '\r']) {
            for part in self.text.split_off(start).split('"') {
                self.push(if self.text.len() == start { "\"" } else { "\"\"" })?;
                self.push(part)?;
            }
            self.push("\"")?;
        }
        Ok(())
    }

    fn push(&mut self, text: &str) -> Result<()> {
        const BYTES_PER_CHECK: usize = 16 << 10;
        let len = self.text.len() + text.len();
        if len / BYTES_PER_CHECK > self.text.len() / BYTES_PER_CHECK {
            Limits::check(len)?;
        }
        self.text.push_str(text);
        Ok(())
    }

    fn put(self, terminator: &[u8], sink: &mut dyn Sink) {
        // A lone empty field is quoted, or readers would skip its line.
        let is_blank = self.fields == 1 && self.text.is_empty();
        sink.put(if is_blank { b"\"\"" } else { self.text.as_bytes() });
        sink.put(terminator);
    }
}
