//! Corrections to the catalog: where it has words or mistakes in place of XPath, and what it states
//! only in prose.

use anyhow::{Context, Result};
use xpath4_frontend::{Bump, parse, parse_sequence_type};

use crate::facts::{Facts, Function, OptionEntry};

/// Functions that take the options of another.
const SAME_OPTIONS: [(&str, &str); 7] = [
    ("fn:csv-doc", "fn:parse-csv"),
    ("fn:csv-to-xml", "fn:parse-csv"),
    ("fn:doc-available", "fn:doc"),
    ("fn:html-doc", "fn:parse-html"),
    ("fn:json-doc", "fn:parse-json"),
    ("fn:map-to-element", "fn:element-to-map"),
    ("fn:unparsed-text-available", "fn:unparsed-text"),
];

const TYPE_REPLACEMENTS: [(&str, &str); 4] = [
    ("xs:positive-integer", "xs:positiveInteger"),
    ("{ xs:QName, item()* }", "map(xs:QName, item()*)"),
    ("( ", "("),
    (" )", ")"),
];

pub fn share_options(facts: &mut Facts) -> Result<()> {
    for (name, other) in SAME_OPTIONS {
        find(facts, name)?.same_options_as = Some(other.to_owned());
    }
    // map:merge has the options of map:build, with another default.
    let mut options = find(facts, "map:build")?.options.clone();
    for option in options.iter_mut().filter(|option| option.key == "duplicates") {
        option.default = Some("\"use-first\"".to_owned());
    }
    find(facts, "map:merge")?.options = options;
    Ok(())
}

/// Options of an earlier draft that queries still use. An implementation may recognize more keys.
pub fn add_earlier_options(facts: &mut Facts) -> Result<()> {
    let options =
        [("allow-external-entities", "xs:boolean?"), ("entity-expansion-limit", "xs:integer?")];
    for name in ["fn:doc", "fn:parse-xml"] {
        find(facts, name)?.options.extend(options.map(|(key, option_type)| OptionEntry {
            key: key.to_owned(),
            r#type: option_type.to_owned(),
            default: None,
            values: Vec::new(),
        }));
    }
    for name in ["fn:doc", "fn:parse-xml", "fn:parse-xml-fragment"] {
        for option in find(facts, name)?.options.iter_mut().filter(|own| own.key == "strip-space") {
            option.r#type = format!("({} | xs:boolean)", option.r#type);
        }
    }
    Ok(())
}

/// Turns a type as the catalog writes it into a valid sequence type. It drops comments, and gives
/// record types their prefix.
pub fn sequence_type(written: &str) -> Result<String> {
    let mut text = written.split(" (:").next().unwrap_or(written).to_owned();
    for (from, to) in TYPE_REPLACEMENTS {
        text = text.replace(from, to);
    }
    let is_in_name = |c: char| c.is_alphanumeric() || matches!(c, '-' | ':');
    let text: String = text
        .split_inclusive(|c| !is_in_name(c))
        .flat_map(|piece| {
            let name = piece.trim_end_matches(|c| !is_in_name(c));
            [if name.ends_with("-record") && !name.contains(':') { "fn:" } else { "" }, piece]
        })
        .collect();
    parse_sequence_type(&Bump::new(), &text, usize::MAX)
        .with_context(|| format!("`{written}` is not a sequence type"))?;
    Ok(text)
}

/// The default as an expression, or `None` where the catalog says that there is none.
pub fn option_default(written: &str, option_type: &str) -> Result<Option<String>> {
    let is_word = written.chars().all(|c| c.is_ascii_lowercase() || c == '-');
    let text = match written {
        "Absent" | "n/a" => return Ok(None),
        "true" | "false" => format!("{written}()"),
        "Empty sequence" => "()".to_owned(),
        "Empty map" | "The empty map" => "{}".to_owned(),
        "Empty array" => "[]".to_owned(),
        "xsl:initial-template" => {
            "#Q{http://www.w3.org/1999/XSL/Transform}initial-template".to_owned()
        }
        _ if is_word && (option_type == "xs:string" || option_type.starts_with("enum(")) => {
            format!("\"{written}\"")
        }
        // A remark in parentheses may follow a string.
        _ => written.split_once("\" (").map_or(written.to_owned(), |(text, _)| format!("{text}\"")),
    };
    parse(&Bump::new(), &text, usize::MAX)
        .with_context(|| format!("the default `{written}` is not an expression"))?;
    Ok(Some(text))
}

fn find<'a>(facts: &'a mut Facts, name: &str) -> Result<&'a mut Function> {
    let function = facts.functions.iter_mut().find(|function| function.name == name);
    function.with_context(|| format!("the catalog has no {name}"))
}
