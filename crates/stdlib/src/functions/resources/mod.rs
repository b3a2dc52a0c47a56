//! The functions that read external resources, and those that need another processor.
//!
//! They open no file themselves and do not know what the host has granted. Every read goes through
//! `crate::resources`, which decides that.

#[cfg(test)]
mod tests;
mod validation;
mod xml;

pub use crate::schemas::xsd_validator;
pub use xml::*;
use xpath4_formats::encoding::normalize_newlines;
use xpath4_xdm::{Atomic, AtomicType, Result, Str, Value, bail};

use crate::resources::Decoding;
use crate::{Context, Options};

pub fn collection(context: &Context, source: Option<&str>) -> Result<Value> {
    context.collection(source)
}

pub fn uri_collection(context: &Context, source: Option<&str>) -> Result<Vec<Str>> {
    context.uri_collection(source)
}

pub fn unparsed_text(
    context: &Context,
    source: Option<&str>,
    options: Options,
) -> Result<Option<Str>> {
    let Some(source) = source else { return Ok(None) };
    let text = Str::from(read_text(context, source, &options)?);
    Ok(Some(if options.flag("normalize-newlines") {
        text.rewritten(normalize_newlines(&text)?)
    } else {
        text
    }))
}

pub fn unparsed_text_lines(
    context: &Context,
    source: Option<&str>,
    options: Options,
) -> Result<Value> {
    let Some(source) = source else { return Ok(Value::Empty) };
    let text = Str::from(read_text(context, source, &options)?);
    let text = text.rewritten(normalize_newlines(&text)?);
    let mut start = 0;
    Value::collect(text.as_str().split_terminator('\n').map(|line| {
        let range = start..start + line.len();
        start = range.end + 1;
        Ok(text.slice(range))
    }))
}

pub fn unparsed_text_available(
    context: &Context,
    source: Option<&str>,
    options: Options,
) -> Result<bool> {
    source.map_or(Ok(false), |source| succeeds(read_text(context, source, &options)))
}

pub fn unparsed_binary(context: &Context, source: Option<&str>) -> Result<Option<Atomic>> {
    let resource = source.map(|source| context.read_bytes(source)).transpose()?;
    Ok(resource.map(|resource| Atomic::binary(resource.bytes, AtomicType::Base64Binary)))
}

pub fn environment_variable(context: &Context, name: &str) -> Result<Option<String>> {
    Ok(context.environment_variables().get(name).cloned())
}

pub fn available_environment_variables(context: &Context) -> Result<Vec<String>> {
    Ok(context.environment_variables().keys().cloned().collect())
}

pub fn transform(_: &Context, _options: Options) -> Result<Value> {
    bail!(FOXT0001, "fn:transform needs an XSLT processor, and there is none")
}

pub fn load_xquery_module(context: &Context, namespace: &str, options: Options) -> Result<Value> {
    match &context.statics().query_processor {
        _ if namespace.is_empty() => bail!(FOQM0001, "the namespace of a module cannot be empty"),
        Some(processor) => processor.load_module(context, namespace, &options),
        None => bail!(FOQM0006, "fn:load-xquery-module needs a build with the feature xquery"),
    }
}

fn read_text(context: &Context, source: &str, options: &Options) -> Result<String> {
    let encoding = options.string("encoding");
    let decoding = Decoding {
        encoding: encoding.as_ref().map(Str::as_str),
        fallback: options.flag("fallback"),
    };
    context.read_text(source, decoding)
}

/// Whether a read succeeded. Reaching a limit stays an error, since it says nothing about the
/// resource.
fn succeeds<T>(outcome: Result<T>) -> Result<bool> {
    match outcome {
        Err(error) if error.limit().is_some() => Err(error),
        outcome => Ok(outcome.is_ok()),
    }
}
