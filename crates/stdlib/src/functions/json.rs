//! The functions on JSON.

use xpath4_formats::encoding::Encoding;
use xpath4_formats::json::{self, Duplicates, Layout, NumberFormat};
use xpath4_xdm::{Node, Result, Value, bail, error};

use crate::{Context, Options};

pub fn parse_json(_: &Context, text: Option<&str>, options: Options) -> Result<Value> {
    let options = value_options(&options)?;
    text.map_or(Ok(Value::Empty), |text| json::parse_str(text, &options))
}

pub fn json_doc(context: &Context, source: Option<&str>, options: Options) -> Result<Value> {
    let mut options = value_options(&options)?;
    let Some(source) = source else { return Ok(Value::Empty) };
    let resource = context.read_bytes(source)?;
    if let Some(label) = &resource.encoding {
        let unknown = || error!(FOUT1190, "{source}: the encoding {label:?} is not supported");
        options.encoding = Some(Encoding::for_label(label).ok_or_else(unknown)?);
    }
    // Bytes that cannot be decoded have their own error code if nothing named their encoding.
    let is_assumed = options.encoding.is_none() && Encoding::from_bom(&resource.bytes).is_none();
    json::parse_reader(&mut &resource.bytes[..], &options).map_err(|error| {
        if is_assumed && error.is("FOUT1190") { error.recode("FOUT1200") } else { error }
            .context(source)
    })
}

pub fn json_to_xml(
    context: &Context,
    text: Option<&str>,
    options: Options,
) -> Result<Option<Node>> {
    let duplicates = duplicates(&options, ("retain", Duplicates::Retain))?;
    let validates = options.flag("validate");
    if validates && duplicates == Some(Duplicates::Retain) {
        bail!(FOJS0005, "duplicates cannot be retained in a result that is validated");
    }
    let duplicates =
        duplicates.unwrap_or(if validates { Duplicates::Reject } else { Duplicates::Retain });
    let options = json::Options { duplicates, ..syntax_options(&options)? };
    let Some(text) = text else { return Ok(None) };
    let document = json::to_xml(text, context.statics().base_uri.as_deref(), &options)?;
    if validates { crate::schemas::validate_result(context, &document) } else { Ok(document) }
        .map(Some)
}

pub fn xml_to_json(_: &Context, node: Option<&Node>, options: Options) -> Result<Option<String>> {
    let layout =
        Layout { escape_solidus: options.flag("escape-solidus"), indent: options.flag("indent") };
    node.map(|node| json::from_xml(node, layout)).transpose()
}

/// The options that `parse-json` and `json-to-xml` share.
fn syntax_options(options: &Options) -> Result<json::Options> {
    let (escape, fallback) = (options.flag("escape"), options.function("fallback"));
    if escape && fallback.is_some() {
        bail!(FOJS0005, "the options \"escape\" and \"fallback\" exclude each other");
    }
    Ok(json::Options { liberal: options.flag("liberal"), escape, fallback, ..Default::default() })
}

/// The options of `parse-json` and `json-doc`.
fn value_options(options: &Options) -> Result<json::Options> {
    Ok(json::Options {
        duplicates: duplicates(options, ("use-last", Duplicates::UseLast))?.unwrap_or_default(),
        null: options.get("null"),
        number_format: match options.string("number-format").as_deref() {
            Some("decimal") => NumberFormat::Decimal,
            Some("adaptive") => NumberFormat::Adaptive,
            _ => NumberFormat::Double,
        },
        ..syntax_options(options)?
    })
}

/// Reads the option `duplicates`. All functions take `reject` and `use-first`, and `own` is the
/// third value, which differs between them.
fn duplicates(options: &Options, own: (&str, Duplicates)) -> Result<Option<Duplicates>> {
    Ok(match options.string("duplicates").as_deref() {
        None => None,
        Some("reject") => Some(Duplicates::Reject),
        Some("use-first") => Some(Duplicates::UseFirst),
        Some(name) if name == own.0 => Some(own.1),
        Some(name) => {
            bail!(FOJS0005, "duplicates must be reject, use-first or {}, not {name:?}", own.0);
        }
    })
}
