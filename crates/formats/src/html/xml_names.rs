//! The names that elements and attributes have in the data model.

use std::borrow::Cow;

use xpath4_xdm::Result;
use xpath4_xdm::name::{is_ncname_char, is_ncname_start, namespace};
use xpath4_xdm::text::{self, TextBuilder};

use super::dom::Namespace;

pub const XLINK: &str = "http://www.w3.org/1999/xlink";

/// The tokenizer puts all names in lower case, so those of SVG and MathML get their capitals back.
const SVG_ELEMENTS: &str = "altGlyph altGlyphDef altGlyphItem animateColor animateMotion \
    animateTransform clipPath feBlend feColorMatrix feComponentTransfer feComposite \
    feConvolveMatrix feDiffuseLighting feDisplacementMap feDistantLight feDropShadow feFlood \
    feFuncA feFuncB feFuncG feFuncR feGaussianBlur feImage feMerge feMergeNode feMorphology \
    feOffset fePointLight feSpecularLighting feSpotLight feTile feTurbulence foreignObject \
    glyphRef linearGradient radialGradient textPath";
const SVG_ATTRIBUTES: &str = "attributeName attributeType baseFrequency baseProfile calcMode \
    clipPathUnits diffuseConstant edgeMode filterUnits glyphRef gradientTransform gradientUnits \
    kernelMatrix kernelUnitLength keyPoints keySplines keyTimes lengthAdjust limitingConeAngle \
    markerHeight markerUnits markerWidth maskContentUnits maskUnits numOctaves pathLength \
    patternContentUnits patternTransform patternUnits pointsAtX pointsAtY pointsAtZ preserveAlpha \
    preserveAspectRatio primitiveUnits refX refY repeatCount repeatDur requiredExtensions \
    requiredFeatures specularConstant specularExponent spreadMethod startOffset stdDeviation \
    stitchTiles surfaceScale systemLanguage tableValues targetX targetY textLength viewBox \
    viewTarget xChannelSelector yChannelSelector zoomAndPan";
const MATHML_ATTRIBUTES: &str = "definitionURL";

pub fn uri(namespace: Namespace) -> &'static str {
    match namespace {
        Namespace::Html => namespace::XHTML,
        Namespace::Svg => "http://www.w3.org/2000/svg",
        Namespace::MathMl => "http://www.w3.org/1998/Math/MathML",
    }
}

/// The local name of an element.
pub fn of_element(name: &str, namespace: Namespace) -> Result<Cow<'_, str>> {
    escaped(if namespace == Namespace::Svg { with_capitals(name, SVG_ELEMENTS) } else { name })
}

/// The URI, prefix and local name of an attribute, on an element in the namespace `owner`.
pub fn of_attribute(name: &str, owner: Namespace) -> Result<(&str, &str, Cow<'_, str>)> {
    let (uri, prefix, local) = match (owner, name.split_once(':')) {
        (Namespace::Html, _) => ("", "", name),
        (_, Some(("xml", local @ ("lang" | "space")))) => (namespace::XML, "xml", local),
        (_, Some(("xlink", local))) if is_of_xlink(local) => (XLINK, "xlink", local),
        (Namespace::Svg, _) => ("", "", with_capitals(name, SVG_ATTRIBUTES)),
        (Namespace::MathMl, _) => ("", "", with_capitals(name, MATHML_ATTRIBUTES)),
    };
    Ok((uri, prefix, escaped(local)?))
}

fn is_of_xlink(local: &str) -> bool {
    matches!(local, "actuate" | "arcrole" | "href" | "role" | "show" | "title" | "type")
}

fn with_capitals<'a>(name: &'a str, known: &'static str) -> &'a str {
    known.split(' ').find(|known| known.eq_ignore_ascii_case(name)).unwrap_or(name)
}

/// Writes what XML does not allow in a name as `U` and six hexadecimal digits. HTML names are in
/// lower case, so the result is no other name.
fn escaped(name: &str) -> Result<Cow<'_, str>> {
    if name.starts_with(is_ncname_start) && text::all(name, is_ncname_char)? {
        return Ok(name.into());
    }
    let mut escaped = TextBuilder::new();
    for (offset, c) in name.char_indices() {
        xpath4_xdm::budget::tick()?;
        if if offset == 0 { is_ncname_start(c) } else { is_ncname_char(c) } {
            escaped.push_char(c)?;
        } else {
            escaped.push(&format!("U{:06X}", u32::from(c)))?;
        }
    }
    Ok(escaped.finish().into())
}

/// The name that a page had, from the one that it has in the data model.
pub fn original_name(name: &str) -> Cow<'_, str> {
    let Some((start, escapes)) = name.split_once('U') else { return name.into() };
    let mut original = start.to_owned();
    for part in escapes.split('U') {
        let code = part.get(..6).and_then(|digits| u32::from_str_radix(digits, 16).ok());
        // XHTML may have a name that merely looks encoded, which must not end its tag.
        let fits = |c: &char| {
            !c.is_ascii_whitespace() && !"/>".contains(*c) && (*c != '=' || original.is_empty())
        };
        match code.and_then(char::from_u32).filter(fits) {
            Some(character) => original.extend([character].into_iter().chain(part[6..].chars())),
            // SVG has names such as `maskUnits`.
            None => original.extend(["U", part]),
        }
    }
    original.into()
}
