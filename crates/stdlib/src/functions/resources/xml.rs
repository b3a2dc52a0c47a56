//! Functions that parse XML.

use xpath4_formats::{encoding, xml};
use xpath4_xdm::{Atomic, Error, Node, Result, Value};

use super::succeeds;
use super::validation::Request;
use crate::resources::Parsing;
use crate::{Context, Options, uri};

pub fn doc(context: &Context, source: Option<&str>, options: Options) -> Result<Option<Node>> {
    let Some(source) = source else { return Ok(None) };
    let (parsing, request) = document_parsing(context, &options)?;
    let is_stable = options.flag("stable");
    let document = (context.document(source, parsing, is_stable))
        .map_err(|error| as_in_earlier_draft(error, &options, "FODC0002"))?;
    let Some(request) = request else { return Ok(Some(document)) };
    let validate = || request.apply(context, &document, "FODC0002");
    if is_stable { context.typed_document(&document, request.key(), validate) } else { validate() }
        .map(Some)
}

pub fn doc_available(context: &Context, source: Option<&str>, options: Options) -> Result<bool> {
    match doc(context, source, options) {
        // A wrong option says nothing about the document, so it stays an error.
        Err(error) if error.is("FODC0008") => Err(error.recode("XPTY0004")),
        outcome => Ok(source.is_some() && succeeds(outcome)?),
    }
}

pub fn parse_xml(
    context: &Context,
    value: Option<&Atomic>,
    options: Options,
) -> Result<Option<Node>> {
    let Some(value) = value else { return Ok(None) };
    let (parsing, request) = document_parsing(context, &options)?;
    let mut reading = context.xml_options(parsing, base_uri(context, &options)?);
    reading.needs_external_dtd = true;
    let document = match value {
        Atomic::Binary(bytes, _) => xml::parse_bytes(bytes, &reading),
        text => xml::parse_str(text.as_str().unwrap_or_default(), &reading),
    };
    match document
        .map_err(|error| as_in_earlier_draft(as_parse_error(error), &options, "FODC0006"))?
    {
        document if let Some(request) = request => {
            request.apply(context, &document, "FODC0014").map(Some)
        }
        document => Ok(Some(document)),
    }
}

pub fn parse_xml_fragment(
    context: &Context,
    value: Option<&Atomic>,
    options: Options,
) -> Result<Option<Node>> {
    let text = match value {
        None => return Ok(None),
        Some(Atomic::Binary(bytes, _)) => {
            encoding::decode(bytes, xml::detect_encoding(bytes)?).map_err(as_parse_error)?
        }
        Some(text) => text.as_str().unwrap_or_default().into(),
    };
    let options = context.xml_options(fragment_parsing(&options), base_uri(context, &options)?);
    xml::parse_fragment(&text, &options).map(Some)
}

/// Two options come from an earlier draft, which had no `FODC0016` for an untrusted document. A
/// call that gives one of them gets `code` instead, as it did there.
fn as_in_earlier_draft(error: Error, options: &Options, code: &str) -> Error {
    let is_given = |name: &&str| options.given(name).is_some();
    let is_earlier = ["allow-external-entities", "entity-expansion-limit"].iter().any(is_given);
    if is_earlier && error.is("FODC0016") { error.recode(code) } else { error }
}

/// Gives the code of malformed XML to every error that has no more exact one.
fn as_parse_error(error: Error) -> Error {
    if error.is("FODC0007") || error.is("FODC0016") { error } else { error.recode("FODC0006") }
}

fn base_uri(context: &Context, options: &Options) -> Result<Option<String>> {
    Ok(match (options.string("base-uri"), &context.statics().base_uri) {
        (Some(given), Some(base)) if uri::is_absolute(base) => {
            Some(uri::resolve(given.as_str(), base)?)
        }
        (Some(given), _) => Some(given.as_str().to_owned()),
        (None, base) => base.clone(),
    })
}

fn fragment_parsing(options: &Options) -> Parsing {
    Parsing {
        strip_space: options.get("strip-space").as_str() == Some("all")
            || options.flag("strip-space"),
        line_numbers: options.flag("retain-location"),
        ..Parsing::default()
    }
}

fn document_parsing(context: &Context, options: &Options) -> Result<(Parsing, Option<Request>)> {
    let strips_space = fragment_parsing(options).strip_space;
    let request = Request::new(context, options, strips_space)?;
    let given_flag = |name| options.given(name).and_then(Value::as_bool);
    let limit = options.given("entity-expansion-limit").and_then(Value::as_i64);
    let parsing = Parsing {
        // A request for validation strips the whitespace itself, afterwards.
        strip_space: strips_space && request.is_none(),
        // If both options are given, the more cautious one wins.
        is_trusted: given_flag("trusted")
            .into_iter()
            .chain(given_flag("allow-external-entities"))
            .min(),
        max_entity_references: limit.and_then(|limit| limit.try_into().ok()),
        validate: options.flag("dtd-validation"),
        xinclude: options.flag("xinclude"),
        ..fragment_parsing(options)
    };
    Ok((parsing, request))
}
