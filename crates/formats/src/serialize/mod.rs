//! Serialization: a value as XML, XHTML, HTML, text, JSON, CSV or in the adaptive notation.
//!
//! The methods are `markup`, `json`, `csv` and `adaptive`, and the text method in `sequence`. Each
//! follows the `parameters` and appends characters to an `output`, whose ways to `escape` them have
//! a file of their own. The output adjusts line endings, applies the `encoding`, and passes the
//! bytes on in blocks.
//!
//! The serializer uses none of the readers, and does not know how a query or a host spells its
//! parameters.

mod adaptive;
mod csv;
mod encoding;
mod escape;
mod json;
mod markup;
mod output;
mod parameters;
mod sequence;
#[cfg(test)]
mod tests;

use std::io;

use output::Output;
pub use parameters::{Method, Parameters};
use xpath4_xdm::{Item, Result, Value};

/// Writes `value` while it reads it. A failure of `writer` is the cause of the error.
pub fn serialize(value: Value, parameters: &Parameters, writer: &mut dyn io::Write) -> Result<()> {
    write(value, parameters, Some(writer)).map(drop)
}

/// Serializes to a string. The text is not encoded, but has only characters that the chosen
/// encoding has.
pub fn to_string(value: Value, parameters: &Parameters) -> Result<String> {
    write(value, parameters, None)
}

fn write(
    value: Value,
    parameters: &Parameters,
    writer: Option<&mut dyn io::Write>,
) -> Result<String> {
    let is_of_page = |item: &Item| item.as_node().is_some_and(|node| node.tree().info().is_html);
    if parameters.keeps_html
        && parameters.method == Method::Xml
        && value.as_item().is_some_and(is_of_page)
    {
        let unchanged = Parameters {
            method: Method::Html,
            html_version: Some(5.0),
            include_content_type: false,
            escape_uri_attributes: false,
            ..parameters.clone()
        };
        return write(value, &unchanged, writer);
    }
    let parameters = &*parameters.effective()?;
    let mut output = Output::new(parameters, writer.map(|writer| writer as &mut dyn io::Write))?;
    match parameters.method {
        Method::Xml | Method::Xhtml | Method::Html => markup::write(value, &mut output)?,
        Method::Text => sequence::write_text(value, &mut output)?,
        Method::Json => json::write(value, &mut output)?,
        Method::Csv => csv::write(value, &mut output)?,
        Method::Adaptive => adaptive::write(value, &mut output)?,
    }
    output.finish()
}
