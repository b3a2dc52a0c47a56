//! Which cases apply to an XPath 4.0 processor without schemas, XSLT or the EXPath modules.

use roxmltree::Node;

use crate::catalog::children;

const SPECIFICATIONS: [&str; 5] = ["XP20+", "XP30+", "XP31+", "XP40+", "XP40"];

/// Every other dependency counts as met.
const UNMET: [(&str, &str); 18] = [
    ("feature", "schemaImport"),
    ("feature", "schemaValidation"),
    ("feature", "typedData"),
    ("feature", "staticTyping"),
    ("feature", "fn-transform-XSLT"),
    ("feature", "fn-transform-XSLT30"),
    ("feature", "fn-load-xquery-module"),
    ("feature", "remote_http"),
    ("feature", "binary"),
    ("feature", "expath-file"),
    ("xsd-version", "1.0"),
    ("xml-version", "1.0"),
    ("xml-version", "1.0:4-"),
    ("unicode-version", "7.0"),
    ("unicode-normalization-form", "FULLY-NORMALIZED"),
    ("language", "xib"),
    ("calendar", "CB"),
    ("format-integer-sequence", "\u{FBF4}"),
];

#[derive(Clone)]
pub struct Dependency {
    pub kind: String,
    pub value: String,
    /// False if the case needs a processor that lacks the property.
    pub satisfied: bool,
}

impl Dependency {
    pub fn is_met(&self) -> bool {
        let has_it = match self.kind.as_str() {
            "spec" => self.value.split_whitespace().any(|name| SPECIFICATIONS.contains(&name)),
            kind => !UNMET.contains(&(kind, &self.value)),
        };
        has_it == self.satisfied
    }
}

/// Those of the element and the inherited ones. Its own `spec` replaces an inherited one.
pub fn dependencies(element: Node, inherited: &[Dependency]) -> Vec<Dependency> {
    let read = |dependency: Node| Dependency {
        kind: dependency.attribute("type").unwrap_or_default().to_owned(),
        value: dependency.attribute("value").unwrap_or_default().to_owned(),
        satisfied: !matches!(dependency.attribute("satisfied"), Some("false" | "0")),
    };
    let mut all: Vec<Dependency> = children(element, "dependency").map(read).collect();
    let has_spec = all.iter().any(|own| own.kind == "spec");
    all.extend(inherited.iter().filter(|outer| !(has_spec && outer.kind == "spec")).cloned());
    all
}
