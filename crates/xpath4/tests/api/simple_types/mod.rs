//! Simple types: which texts they accept, and which of them a schema may define.

mod definitions;
mod values;

/// A schema whose element `v` has the type `T`, for which `definition` is the content. Its other
/// definitions follow a `|`.
fn schema_text(definition: &str) -> String {
    let (own, others) = definition.split_once(" | ").unwrap_or((definition, ""));
    format!(
        "<schema xmlns='http://www.w3.org/2001/XMLSchema' xmlns:t='urn:t' targetNamespace='urn:t'
                 xmlns:xs='http://www.w3.org/2001/XMLSchema'>
           <element name='v' type='t:T'/><simpleType name='T'>{own}</simpleType>{others}
         </schema>"
    )
}

/// A restriction, with its facets written as `name=value`, or as `name==value` if they are fixed,
/// and separated by `; `.
fn restriction(base: &str, facets: &str) -> String {
    let facets = facets.split("; ").filter_map(|facet| facet.split_once('='));
    let facets = facets.map(|(name, value)| match (name, value.strip_prefix('=')) {
        ("assertion", _) => format!("<assertion test=\"{value}\"/>"),
        (_, Some(value)) => format!("<{name} value='{value}' fixed='true'/>"),
        (_, None) => format!("<{name} value='{value}'/>"),
    });
    format!("<restriction base='{base}'>{}</restriction>", facets.collect::<String>())
}

/// A restriction of the type that `base` defines.
fn narrowed(base: &str, facets: &str) -> String {
    let (base, others) = base.split_once(" | ").unwrap_or((base, ""));
    format!("{} | <simpleType name='B'>{base}</simpleType>{others}", restriction("t:B", facets))
}
