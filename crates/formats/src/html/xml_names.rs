//! The names that elements and attributes have in the data model.

use std::borrow::Cow;

use xpath4_xdm::Result;
use xpath4_xdm::name::namespace;

use super::dom::Namespace;
use crate::page_names::{MATHML, SVG, encoded_name};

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
        Namespace::Svg => SVG,
        Namespace::MathMl => MATHML,
    }
}

/// The local name of an element.
pub fn of_element(name: &str, namespace: Namespace) -> Result<Cow<'_, str>> {
    encoded_name(if namespace == Namespace::Svg { with_capitals(name, SVG_ELEMENTS) } else { name })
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
    Ok((uri, prefix, encoded_name(local)?))
}

fn is_of_xlink(local: &str) -> bool {
    matches!(local, "actuate" | "arcrole" | "href" | "role" | "show" | "title" | "type")
}

fn with_capitals<'a>(name: &'a str, known: &'static str) -> &'a str {
    known.split(' ').find(|known| known.eq_ignore_ascii_case(name)).unwrap_or(name)
}
