//! Which cases apply to a processor without XSLT or the EXPath modules, and in which language.

use roxmltree::Node;

use crate::catalog::children;

const XPATH: [&str; 5] = ["XP20+", "XP30+", "XP31+", "XP40+", "XP40"];
const XQUERY: [&str; 5] = ["XQ10+", "XQ30+", "XQ31+", "XQ40+", "XQ40"];

/// A case that needs one of these is in the schema part.
const SCHEMA_FEATURES: [&str; 4] =
    ["schemaImport", "schemaValidation", "typedData", "schema-location-hint"];

/// The dependencies that the engine does not meet. Every other one counts as met.
const UNMET: [(&str, &str); 15] = [
    ("feature", "staticTyping"),
    ("feature", "fn-transform-XSLT"),
    ("feature", "fn-transform-XSLT30"),
    ("feature", "XQUpdate"),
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

/// The cases in scope are counted in three parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    XPath,
    /// The cases that run as XQuery, or that load a module.
    XQuery,
    /// The cases that need schemas, in either language.
    Schema,
}

/// The languages in which a case can run. If it can run in both, it runs as XPath by default.
#[derive(Clone, Copy)]
pub struct Scope {
    pub allows_xpath: bool,
    pub allows_xquery: bool,
    pub part: Part,
}

impl Scope {
    /// Absent if the case is out of scope.
    pub fn of(dependencies: &[Dependency]) -> Option<Scope> {
        let [allows_xpath, allows_xquery] =
            [XPATH, XQUERY].map(|names| dependencies.iter().all(|own| own.is_met(&names)));
        let loads =
            dependencies.iter().any(|own| own.value == "fn-load-xquery-module" && own.satisfied);
        let part = match allows_xpath && !loads {
            _ if needs_schemas(dependencies) => Part::Schema,
            true => Part::XPath,
            false => Part::XQuery,
        };
        (allows_xpath || allows_xquery).then_some(Scope { allows_xpath, allows_xquery, part })
    }
}

pub fn needs_schemas(dependencies: &[Dependency]) -> bool {
    dependencies.iter().any(|own| SCHEMA_FEATURES.contains(&&*own.value))
}

impl Dependency {
    fn is_met(&self, specifications: &[&str]) -> bool {
        let has_it = match self.kind.as_str() {
            "spec" => self.value.split_whitespace().any(|name| specifications.contains(&name)),
            kind => !UNMET.contains(&(kind, &self.value)),
        };
        has_it == self.satisfied
    }
}

/// The dependencies of an element, and those that it inherits. Its own `spec` replaces an inherited
/// one.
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
