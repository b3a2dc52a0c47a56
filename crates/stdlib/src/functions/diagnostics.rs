//! Errors and diagnostics.

use xpath4_formats::serialize::{Parameters, to_string};
use xpath4_xdm::{Error, QName, Result, Str, Value, budget};

use crate::Context;

pub fn error(
    _: &Context,
    code: Option<QName>,
    description: Option<&str>,
    value: Value,
) -> Result<Value> {
    let message = description.unwrap_or("raised by fn:error");
    budget::afford(message.len())?;
    let error = match code {
        Some(code) => Error::with_name(code, message),
        None => Error::new("FOER0000", message),
    };
    Err(error.raised_with(description.is_some(), value))
}

/// A lazy input may be endless, so it is reported item by item as it is read.
pub fn trace(context: &Context, input: Value, label: Option<&str>) -> Result<Value> {
    let Some(listener) = context.dynamics().trace.clone() else { return Ok(input) };
    if !input.is_lazy() {
        listener(label, &show(input.clone())?);
        return Ok(input);
    }
    let label = label.map(Str::copy_of).transpose()?;
    Ok(Value::lazy(input.into_iter().map(move |item| {
        let item = item?;
        listener(label.as_deref(), &show(item.clone().into())?);
        Ok(item)
    })))
}

pub fn message(context: &Context, input: Value, label: Option<&str>) -> Result<()> {
    if let Some(listener) = &context.dynamics().trace {
        listener(label, &show(input)?);
    }
    Ok(())
}

/// Writes a value in the adaptive notation. Reporting must not fail, so a value that this notation
/// cannot express is described instead.
fn show(value: Value) -> Result<String> {
    let mut parameters = Parameters::default();
    for (name, setting) in
        [("method", "adaptive"), ("item-separator", ", "), ("omit-xml-declaration", "yes")]
    {
        parameters.set(name, setting)?;
    }
    let value = value.force()?;
    match to_string(value.clone(), &parameters) {
        Err(error) if error.limit().is_none() => Ok(value.describe()),
        shown => shown,
    }
}
