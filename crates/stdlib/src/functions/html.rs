//! The functions on HTML.

use xpath4_xdm::{Atomic, Node, Result};

use crate::{Context, Options};

#[cfg_attr(not(feature = "html"), expect(dead_code))]
enum Source<'a> {
    Text(&'a str),
    Bytes(&'a [u8]),
    Uri(&'a str),
}

pub fn parse_html(
    context: &Context,
    value: Option<&Atomic>,
    options: Options,
) -> Result<Option<Node>> {
    let source = value.map(|value| match value {
        Atomic::Binary(binary, _) => Source::Bytes(binary),
        text => Source::Text(text.as_str().unwrap_or_default()),
    });
    source.map(|source| parse(context, source, &options)).transpose()
}

pub fn html_doc(context: &Context, source: Option<&str>, options: Options) -> Result<Option<Node>> {
    source.map(|uri| parse(context, Source::Uri(uri), &options)).transpose()
}

#[cfg(feature = "html")]
fn parse(context: &Context, source: Source, options: &Options) -> Result<Node> {
    use xpath4_formats::encoding::Encoding;
    use xpath4_formats::html;
    use xpath4_xdm::error;

    let (limits, defaults) = (context.dynamics().resources.limits, html::Options::default());
    let mut settings = html::Options {
        base_uri: context.statics().base_uri.clone(),
        fail_on_error: options.flag("fail-on-error"),
        max_size: limits.max_size,
        max_depth: limits.max_depth.min(defaults.max_depth),
        ..defaults
    };
    let encoding = |label: &str| {
        Encoding::for_label(label)
            .ok_or_else(|| error!(FODC0011, "the encoding {label:?} is not supported"))
    };
    let requested = options.string("encoding").map(|label| encoding(&label)).transpose();
    match source {
        Source::Text(text) => html::parse_str(text, &settings),
        Source::Bytes(bytes) => {
            html::parse_bytes(bytes, &html::Options { encoding: requested?, ..settings })
        }
        Source::Uri(uri) => {
            let resource = context.read_bytes(uri)?;
            let external = resource.encoding.as_deref().and_then(Encoding::for_label);
            settings.encoding = requested?.or(external);
            settings.base_uri =
                crate::uri::resolve(uri, &settings.base_uri.unwrap_or_default()).ok();
            html::parse_bytes(&resource.bytes, &settings).map_err(|error| error.context(uri))
        }
    }
}

#[cfg(not(feature = "html"))]
fn parse(_: &Context, _: Source, _: &Options) -> Result<Node> {
    xpath4_xdm::bail!(FODC0011, "HTML is not available: this build lacks the feature \"html\"")
}
