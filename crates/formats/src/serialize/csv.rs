//! The CSV method: a sequence of arrays, or the record that `fn:parse-csv` returns.

use xpath4_xdm::{Item, Result, Value, bail, budget, error, text};

use super::Parameters;
use super::output::Output;

pub fn write(value: Value, output: &mut Output) -> Result<()> {
    let rows = match value.first()? {
        Some(Item::Map(table)) if value.get(1)?.is_none() => {
            let entry = |key: &str| {
                let missing = || error!(SERE0025, "a map written as CSV needs the entry \"{key}\"");
                table.get_str(key).cloned().ok_or_else(missing)
            };
            let rows = entry("rows")?;
            if output.parameters.csv_header {
                let names = entry("columns")?.into_iter().map(|name| name.map(Value::Item));
                write_record(names, output)?;
            }
            rows
        }
        _ => value,
    };
    let is_lazy = rows.is_lazy();
    for row in rows {
        match row? {
            Item::Array(fields) => write_record(fields.iter().map(|f| f.clone().force()), output)?,
            other => bail!(SERE0025, "a CSV row must be an array, not {}", other.describe()),
        }
        output.end_item(is_lazy)?;
    }
    Ok(())
}

fn write_record(fields: impl Iterator<Item = Result<Value>>, output: &mut Output) -> Result<()> {
    for (index, field) in fields.enumerate() {
        let field = field?;
        let Some(atomic) = field.as_item().and_then(Item::datum) else {
            bail!(SERE0025, "a CSV field must be one atomic item, not {}", field.describe());
        };
        if index > 0 {
            output.text.push(output.parameters.csv_separator);
        }
        write_field(&atomic.to_str()?, output)?;
        output.step()?;
    }
    output.push("\n");
    Ok(())
}

fn write_field(field: &str, output: &mut Output) -> Result<()> {
    let Parameters { csv_separator: separator, csv_quote_character: quote, .. } =
        *output.parameters;
    let character_map = &output.parameters.character_map;
    let mut needs_quotes = false;
    let is_mapped =
        |c| !character_map.is_empty() && (!budget::may_go_on(1) || character_map.contains_key(&c));
    for run in field.split(is_mapped) {
        budget::tick()?;
        let is_plain = |c| ![separator, quote, '\n', '\r'].contains(&c);
        needs_quotes |= !text::all(&output.normalize(run)?, is_plain)?;
    }
    if !needs_quotes {
        return output.plain(field);
    }
    output.text.push(quote);
    output.expand(field, |output, run| {
        let mut characters = run.chars().peekable();
        while let Some(c) = characters.next() {
            match c {
                _ if c == quote => output.text.extend([quote, quote]),
                '\r' if characters.peek() == Some(&'\n') => {}
                '\r' => output.text.push('\n'),
                _ => output.text.push(c),
            }
            output.step()?;
        }
        Ok(())
    })?;
    output.text.push(quote);
    Ok(())
}
