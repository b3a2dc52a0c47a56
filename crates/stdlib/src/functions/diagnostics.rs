//! Errors and diagnostics.

use xpath4_xdm::{Atomic, Error, Item, QName, Result, Value};

use crate::Context;

pub fn error(
    _: &Context,
    code: Option<QName>,
    description: Option<&str>,
    _: Value,
) -> Result<Value> {
    let message = description.unwrap_or("raised by fn:error");
    Err(match code {
        Some(code) => Error::with_name(code, message),
        None => Error::new("FOER0000", message),
    })
}

/// A lazy input is reported item by item, as it is read.
pub fn trace(context: &Context, input: Value, label: Option<&str>) -> Result<Value> {
    let Some(listener) = context.dynamics().trace.clone() else { return Ok(input) };
    if !input.is_lazy() {
        listener(label, &show_all(input.clone())?);
        return Ok(input);
    }
    let label = label.map(str::to_owned);
    Ok(Value::lazy(input.into_iter().map(move |item| {
        let item = item?;
        listener(label.as_deref(), &show(&item)?);
        Ok(item)
    })))
}

pub fn message(context: &Context, input: Value, label: Option<&str>) -> Result<()> {
    if let Some(listener) = &context.dynamics().trace {
        listener(label, &show_all(input)?);
    }
    Ok(())
}

fn show_all(value: Value) -> Result<String> {
    let mut text = String::new();
    for (index, item) in value.into_iter().enumerate() {
        text.extend([if index == 0 { "" } else { ", " }, &show(&item?)?]);
        xpath4_xdm::budget::reserve(text.len())?;
    }
    Ok(text)
}

fn show(item: &Item) -> Result<String> {
    Ok(item.as_atomic().map_or_else(|| item.describe(), Atomic::to_string))
}
