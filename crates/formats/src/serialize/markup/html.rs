//! What the HTML and XHTML methods know about HTML's elements and attributes.

use std::borrow::Cow;
use std::fmt::Write;

use xpath4_xdm::name::namespace;
use xpath4_xdm::{NodeKind, QName, Result};

use super::{Method, Place, Syntax, Writer};
use crate::normalization::NormalizationForm;
use crate::page_names::{MATHML, SVG, original_name};

impl Syntax {
    /// The local name in lower case, if the element counts as one of HTML.
    #[inline]
    pub(super) fn html_name(self, name: &QName) -> Option<Cow<'_, str>> {
        let is_html = match self.method {
            Method::Html => {
                name.uri().is_empty() || self.is_html5 && name.uri() == namespace::XHTML
            }
            Method::Xhtml => {
                name.uri() == namespace::XHTML || self.is_html5 && name.uri().is_empty()
            }
            _ => false,
        };
        is_html.then(|| match name.local().bytes().any(|byte| byte.is_ascii_uppercase()) {
            true => name.local().to_ascii_lowercase().into(),
            false => name.local().into(),
        })
    }

    /// The name in the element's tags.
    #[inline]
    pub(super) fn tag(self, name: &QName) -> &str {
        if self.is_html5 && is_native(name.uri()) { name.local() } else { name.lexical() }
    }
}

impl Writer<'_, '_, '_> {
    /// A name as its page had it, with the characters that XML lacks, as in `@click`.
    #[inline]
    pub(super) fn written<'n>(&self, name: &'n str) -> Cow<'n, str> {
        if self.is_page { original_name(name) } else { name.into() }
    }

    /// Writes the `meta` element that names the encoding.
    pub(super) fn content_type(&mut self, head_tag: &str, is_html: bool) -> Result<()> {
        let parameters = self.output.parameters;
        let prefix = &head_tag[..head_tag.find(':').map_or(0, |colon| colon + 1)];
        let tag = format!("{prefix}meta");
        self.output.push_all(["<", &tag]);
        if self.syntax.is_html5 {
            self.output.push_all([" charset=\"", parameters.encoding_label(), "\""]);
        } else {
            let http_equiv = " http-equiv=\"Content-Type\"";
            let (before, after) =
                if self.syntax.is_canonical { ("", http_equiv) } else { (http_equiv, "") };
            self.output.push_all([before, " content=\""]);
            let media_type = parameters.media_type.as_deref().unwrap_or("text/html");
            self.output.escape_markup(media_type, Place::Attribute)?;
            self.output.push_all(["; charset=", parameters.encoding_label(), "\"", after]);
        }
        self.close_empty_tag(&tag, is_html);
        Ok(())
    }

    /// Whether this child of `head` gives way to the one from [`Writer::content_type`].
    pub(super) fn is_replaced_meta(&self, id: u32) -> bool {
        let tree = self.tree;
        let is_named = |id, wanted| {
            tree.name(id).is_some_and(|name| name.local().eq_ignore_ascii_case(wanted))
        };
        let names_encoding = |id| {
            is_named(id, "charset")
                || is_named(id, "http-equiv")
                    && tree.text(id).trim().eq_ignore_ascii_case("Content-Type")
        };
        self.output.parameters.include_content_type
            && tree.kind(id) == NodeKind::Element
            && is_named(id, "meta")
            && tree.attributes(id).any(names_encoding)
    }
}

/// Whether HTML5 writes the elements of this namespace without a prefix.
pub fn is_native(uri: &str) -> bool {
    matches!(uri, namespace::XHTML | SVG | MATHML)
}

fn is_among(name: &str, names: &str) -> bool {
    names.split(' ').any(|listed| listed.eq_ignore_ascii_case(name))
}

pub fn is_void(name: &str, is_html5: bool) -> bool {
    match name {
        "area" | "base" | "br" | "col" | "embed" | "hr" | "img" | "input" | "link" | "meta"
        | "param" => true,
        "keygen" | "source" | "track" | "wbr" => is_html5,
        "basefont" | "frame" | "isindex" => !is_html5,
        _ => false,
    }
}

/// Whether whitespace around the element is not rendered. An unknown element counts as inline.
pub fn is_block(name: &str) -> bool {
    is_among(
        name,
        "div p li td tr address article aside base blockquote body caption center col colgroup dd \
         details dialog dir dl dt fieldset figcaption figure footer form frame frameset h1 h2 h3 \
         h4 h5 h6 head header hgroup hr html legend main menu nav noframes ol optgroup option pre \
         search section style summary table tbody tfoot th thead title ul",
    )
}

/// Whether whitespace within the element is significant.
pub fn is_formatted(name: &str) -> bool {
    matches!(name, "pre" | "script" | "style" | "title" | "textarea")
}

pub fn is_boolean(attribute: &str) -> bool {
    is_among(
        attribute,
        "allowfullscreen async autofocus autoplay checked compact controls declare default defer \
         disabled formnovalidate hidden inert ismap itemscope loop multiple muted nohref nomodule \
         noresize noshade novalidate nowrap open playsinline readonly required reversed scoped \
         seamless selected typemustmatch",
    )
}

pub fn holds_uri(element: &str, attribute: &str) -> bool {
    let elements = match attribute.to_ascii_lowercase().as_str() {
        "action" => "form",
        "archive" | "classid" | "data" => "object",
        "background" => "body",
        "cite" => "blockquote del ins q",
        "codebase" => "applet object",
        "datasrc" => "button div input object select span table textarea",
        "for" => "script",
        "formaction" => "button input",
        "href" => "a area base link",
        "icon" => "command",
        "longdesc" => "frame iframe img",
        "manifest" => "html",
        "name" => "a",
        "poster" => "video",
        "profile" => "head",
        "src" => "audio embed frame iframe img input script source track video",
        "usemap" => "img input object",
        "value" => "input",
        _ => return false,
    };
    is_among(element, elements)
}

/// Percent-encodes all but printable ASCII.
pub fn escape_uri(uri: &str) -> Result<String> {
    let mut escaped = String::with_capacity(uri.len());
    for byte in NormalizationForm::Nfc.apply(uri)?.bytes() {
        match byte {
            b' '..=b'~' => escaped.push(byte.into()),
            _ => _ = write!(escaped, "%{byte:02X}"),
        }
    }
    Ok(escaped)
}
