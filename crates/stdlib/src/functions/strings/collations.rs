//! Comparing strings, and naming collations.

use xpath4_xdm::name::is_whitespace;
use xpath4_xdm::{Atomic, AtomicType, Map, Result, Value, bail, budget};

use super::text::words;
use crate::Context;
use crate::collation::UCA_URI;

pub fn codepoint_equal(
    _: &Context,
    left: Option<&str>,
    right: Option<&str>,
) -> Result<Option<bool>> {
    Ok(left.zip(right).map(|(left, right)| left == right))
}

/// The options come as a plain map, because unknown keys and values are passed on to the URI.
pub fn collation(_: &Context, options: &Map) -> Result<String> {
    let mut uri = UCA_URI.to_owned();
    for (index, (key, value)) in options.iter().enumerate() {
        let Some(key) = key.as_str() else {
            bail!(
                XPTY0004,
                "expected a string as a collation option's key, found an {}",
                key.kind()
            );
        };
        let value = match value.atomize_optional("a collation option")? {
            Some(Atomic::Boolean(switch)) => if switch { "yes" } else { "no" }.into(),
            Some(other) => other.to_str()?,
            None => "".into(),
        };
        budget::reserve(uri.len()).and_then(|()| budget::afford(key.len() + value.len()))?;
        budget::tick()?;
        uri.extend([if index == 0 { "?" } else { ";" }, uri_keyword(key), "=", &value]);
    }
    Ok(uri)
}

/// The keyword of the URI for an option, which may be spelled with hyphens like all other options.
fn uri_keyword(key: &str) -> &str {
    match key {
        "case-first" => "caseFirst",
        "case-level" => "caseLevel",
        "max-variable" => "maxVariable",
        _ => key,
    }
}

pub fn collation_available(context: &Context, uri: &str) -> Result<bool> {
    match context.collation(Some(uri)) {
        Err(error) if error.limit().is_some() => Err(error),
        found => Ok(found.is_ok()),
    }
}

pub fn collation_key(context: &Context, value: &str, collation: Option<&str>) -> Result<Atomic> {
    let key = context.collation(collation)?.key(value)?;
    budget::afford(key.len())?;
    Ok(Atomic::binary(key.into_owned(), AtomicType::Base64Binary))
}

pub fn contains_token(
    context: &Context,
    values: Value,
    token: &str,
    collation: Option<&str>,
) -> Result<bool> {
    let collation = context.collation(collation)?;
    let token = token.trim_matches(is_whitespace);
    if token.is_empty() {
        return Ok(false);
    }
    for value in values.atoms() {
        let value = value?;
        let text = value.as_str().unwrap_or_default();
        for word in words(text) {
            budget::tick()?;
            if collation.equals(&text[word], token)? {
                return Ok(true);
            }
        }
    }
    Ok(false)
}
