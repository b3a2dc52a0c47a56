//! The functions on URIs: `{#anyURI-functions}`.
//!
//! They treat a URI as text and never read what it names. Resolving and percent-encoding are in
//! `crate::uri`, since resources need them too.

mod parts;

use xpath4_xdm::atomic::integer_literal;
use xpath4_xdm::{Atomic, Item, Map, Result, Str, Value, bail, budget, text};

use crate::catalog::{record, records};
use crate::{Context, Options, uri};
use parts::{UriOptions, UriParts};

/// `build-uri` holds this many copies of a part at once: the part as given, the path or query that
/// it is joined into, and the result.
const COPIES: usize = 3;

pub fn decode_from_uri(_: &Context, value: &Str) -> Result<Str> {
    Ok(value.rewritten(uri::decode(value)?))
}

pub fn encode_for_uri(_: &Context, value: &Str) -> Result<Str> {
    let is_reserved =
        |octet: u8| !octet.is_ascii_alphanumeric() && !matches!(octet, b'-' | b'_' | b'.' | b'~');
    escape(value, is_reserved)
}

pub fn escape_html_uri(_: &Context, value: &Str) -> Result<Str> {
    escape(value, |octet| !matches!(octet, b' '..=b'~'))
}

pub fn iri_to_uri(_: &Context, value: &Str) -> Result<Str> {
    let is_invalid = |octet: u8| {
        !octet.is_ascii_graphic()
            || matches!(octet, b'<' | b'>' | b'"' | b'{' | b'}' | b'|' | b'\\' | b'^' | b'`')
    };
    escape(value, is_invalid)
}

fn escape(value: &Str, must_escape: impl Fn(u8) -> bool) -> Result<Str> {
    Ok(value.rewritten(text::rewrite(value, |piece| uri::encode(piece, &must_escape))?))
}

pub fn resolve_uri(
    context: &Context,
    href: Option<&str>,
    base: Option<&str>,
) -> Result<Option<Str>> {
    let Some(href) = href else { return Ok(None) };
    let base = base.or(context.statics().base_uri.as_deref());
    if base.is_none() && !uri::is_absolute(href) {
        bail!(FONS0005, "there is no base URI to resolve \"{href}\" against");
    }
    Ok(Some(Str::any_uri(uri::resolve(href, base.unwrap_or_default())?)))
}

pub fn parse_uri(_: &Context, value: Option<&str>, options: Options) -> Result<Option<Map>> {
    let Some(value) = value else { return Ok(None) };
    let parts = UriParts::parse(value, uri_options(&options))?;
    let port = parts.port.map(|digits| integer_literal(&digits, 10)).transpose()?;
    let fields = [
        ("uri", value.into()),
        ("scheme", parts.scheme.into()),
        ("absolute", parts.absolute.then_some(true).into()),
        ("hierarchical", parts.hierarchical.into()),
        ("authority", parts.authority.into()),
        ("userinfo", parts.userinfo.into()),
        ("host", parts.host.into()),
        ("port", port.into()),
        ("path", parts.path.into()),
        ("query", parts.query.into()),
        ("fragment", parts.fragment.into()),
        ("path-segments", parts.path_segments.into()),
        ("query-parameters", parts.query_parameters.map(group_by_key).transpose()?.into()),
        ("filepath", parts.filepath.into()),
    ];
    Ok(Some(record(&records::URI_STRUCTURE_RECORD, fields)))
}

pub fn build_uri(_: &Context, parts: &Map, options: Options) -> Result<String> {
    let field = |name| parts.get_str(name).cloned().unwrap_or_default();
    let text = |name| -> Result<Option<String>> {
        let text = field(name).as_atomic().map(Atomic::to_str).transpose()?;
        budget::afford(text.as_ref().map_or(0, |text| COPIES * text.len()))?;
        Ok(text.filter(|text| !text.is_empty()).map(|text| text.to_string()))
    };
    let parameters = field("query-parameters");
    let parts = UriParts {
        scheme: text("scheme")?,
        hierarchical: field("hierarchical").as_bool(),
        authority: text("authority")?,
        userinfo: text("userinfo")?,
        host: text("host")?,
        port: text("port")?,
        path: text("path")?,
        query: text("query")?,
        fragment: text("fragment")?,
        path_segments: strings(field("path-segments"))?,
        query_parameters: parameters.as_item().and_then(Item::as_map).map(pairs).transpose()?,
        ..UriParts::default()
    };
    parts.build(uri_options(&options))
}

fn uri_options(options: &Options) -> UriOptions {
    UriOptions {
        allow_deprecated_features: options.flag("allow-deprecated-features"),
        omit_default_ports: options.flag("omit-default-ports"),
        unc_path: options.flag("unc-path"),
    }
}

fn group_by_key(pairs: Vec<(String, String)>) -> Result<Map> {
    let mut grouped = Map::new();
    for (key, value) in pairs {
        budget::tick()?;
        let key = Atomic::from(key);
        match grouped.get_mut(&key) {
            Some(values) => *values = values.take().concat(value.into())?,
            None => grouped.insert(key, value),
        }
    }
    Ok(grouped)
}

/// The query parameters as pairs, with a key repeated for each of its values.
fn pairs(parameters: &Map) -> Result<Vec<(String, String)>> {
    let (mut pairs, mut bytes) = (Vec::new(), 0);
    for (key, values) in parameters.iter() {
        for value in strings(values.clone())? {
            let key = key.to_str()?;
            bytes += size_of::<(String, String)>() + key.len() + value.len();
            budget::reserve(COPIES * bytes).and_then(|()| budget::tick())?;
            pairs.push((key.to_string(), value));
        }
    }
    Ok(pairs)
}

fn strings(values: Value) -> Result<Vec<String>> {
    let mut bytes = 0;
    let copy = |atomic: Result<Atomic>| {
        let text = atomic?.to_str()?;
        bytes += size_of::<String>() + text.len();
        budget::reserve(COPIES * bytes).map(|()| text.to_string())
    };
    values.atoms().map(copy).collect()
}

/// The cases of functions always have a base URI, so they cannot check this.
#[test]
fn only_a_relative_reference_needs_a_base() {
    let context = Context::new(Default::default(), Default::default());
    assert!(resolve_uri(&context, Some("x"), None).unwrap_err().is("FONS0005"));
    assert_eq!(resolve_uri(&context, Some("urn:x"), None).unwrap().as_deref(), Some("urn:x"));
}
