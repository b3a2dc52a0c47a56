//! `--csv`: a row for each array or map.

use xpath4::{Error, Item, Map, Result, Serializer, Value};

use super::plain_text;
use crate::stdout::Sink;

/// The first map gives the header, and later maps are laid out under it.
#[derive(Default)]
pub struct Table {
    columns: Option<Vec<xpath4::Atomic>>,
}

impl Table {
    /// `labels` become the first columns.
    pub fn print(
        &mut self,
        item: Option<&Item>,
        labels: &[(&str, String)],
        json: &Serializer,
        terminator: &[u8],
        sink: &mut dyn Sink,
    ) -> Result<()> {
        let mut put = |fields: Vec<String>| {
            sink.put(row(&fields).as_bytes());
            sink.put(terminator);
        };
        for row in rows(item)? {
            let values = match row.first() {
                Some(Item::Map(map)) => {
                    let columns = self.columns.get_or_insert_with(|| {
                        let names = labels.iter().map(|label| label.0.to_owned());
                        put(names.chain(map.keys().map(|key| key.to_string())).collect());
                        map.keys().collect()
                    });
                    values_under(columns, &map)?
                }
                Some(Item::Array(array)) => array.iter().collect::<Result<_>>()?,
                _ => vec![row],
            };
            let fields = values.iter().map(|value| field(value, json));
            put(labels
                .iter()
                .map(|label| Ok(label.1.clone()))
                .chain(fields)
                .collect::<Result<_>>()?);
        }
        Ok(())
    }
}

/// An array that holds only maps, or only arrays, is a table. Anything else is one row.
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

/// Several items stand between spaces, and a map or an array is written as JSON.
fn field(value: &Value, json: &Serializer) -> Result<String> {
    let text = |item: Item| match &item {
        Item::Atomic(atomic) => Ok(plain_text(atomic)),
        Item::Node(_) => item.string_value(),
        _ => json.to_string(item),
    };
    let mut texts = Vec::new();
    for item in value {
        let content = if let Item::JNode(node) = &item { node.value()? } else { item.into() };
        for item in content {
            texts.push(text(item)?);
        }
    }
    Ok(texts.join(" "))
}

fn row(fields: &[String]) -> String {
    // A lone empty field is quoted, or readers would skip its line.
    let quote = |field: &String| match field.contains([',', '"', '\n', '\r']) || fields == [""] {
        true => format!("\"{}\"", field.replace('"', "\"\"")),
        false => field.clone(),
    };
    fields.iter().map(quote).collect::<Vec<_>>().join(",")
}
