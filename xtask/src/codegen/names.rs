//! The Rust names of catalog entries.

use anyhow::{Context, Result};

pub fn split(name: &str) -> Result<(&str, &str)> {
    name.split_once(':').with_context(|| format!("{name} has no prefix"))
}

/// `format-dateTime` becomes `format_date_time`.
pub fn snake_case(name: &str) -> String {
    let mut result = String::new();
    let mut after_lowercase = false;
    for c in name.replace("QName", "Qname").replace("NaN", "Nan").chars() {
        if c.is_ascii_uppercase() && after_lowercase {
            result.push('_');
        }
        after_lowercase = c.is_ascii_lowercase() || c.is_ascii_digit();
        result.push(if c.is_ascii_alphanumeric() { c.to_ascii_lowercase() } else { '_' });
    }
    result
}

/// `fn:format-dateTime` becomes `FORMAT_DATE_TIME`, and `map:get` becomes `MAP_GET`.
pub fn constant(name: &str) -> String {
    snake_case(name.strip_prefix("fn:").unwrap_or(name)).to_ascii_uppercase()
}

/// `format-dateTime` becomes `FormatDateTime`.
pub fn camel_case(name: &str) -> String {
    let capitalized = |word: &str| word[..1].to_ascii_uppercase() + &word[1..];
    snake_case(name).split('_').filter(|word| !word.is_empty()).map(capitalized).collect()
}

/// The variant of `BuiltIn`: `fn:count` is `Count`, and `map:get` is `MapGet`.
pub fn variant(name: &str) -> String {
    camel_case(name.strip_prefix("fn:").unwrap_or(name))
}

/// The path of a function's body below `functions`.
pub fn body(name: &str) -> Result<String> {
    Ok(match split(name)? {
        ("fn", local @ ("true" | "false")) => format!("r#{local}"),
        ("fn", local) => snake_case(local),
        (prefix, local) => format!("{prefix}::{}", snake_case(local)),
    })
}
