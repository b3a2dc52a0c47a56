//! Taking strings apart and putting them together, a character at a time.

use xpath4_xdm::name::is_permitted_char;
use xpath4_xdm::text::excerpt;
use xpath4_xdm::{Atomic, Result, Str, Value, error};

use crate::Context;

pub fn codepoints_to_string(_: &Context, mut values: Value) -> Result<Str> {
    let mut text = Str::EMPTY;
    values.visit_atoms(|codepoint| {
        let c = permitted(codepoint).ok_or_else(|| {
            error!(FOCH0001, "{codepoint} is not the codepoint of an XML character")
        })?;
        text.push_str(c.encode_utf8(&mut [0; 4]))
    })?;
    Ok(text)
}

pub fn string_to_codepoints(_: &Context, value: &str) -> Result<Value> {
    Value::collect_at_most(value.len(), value.chars().map(|c| i64::from(u32::from(c))))
}

pub fn characters(_: &Context, value: &str) -> Result<Value> {
    Value::collect_at_most(value.len(), value.chars().map(Str::from))
}

pub fn char(_: &Context, value: &Atomic) -> Result<Str> {
    let Some(name) = value.as_str() else {
        let invalid = || error!(FOCH0005, "{value} is not the codepoint of an XML character");
        return permitted(value).map(Str::from).ok_or_else(invalid);
    };
    Ok(match name {
        r"\n" => '\n'.into(),
        r"\r" => '\r'.into(),
        r"\t" => '\t'.into(),
        r"\b" => '\u{8}'.into(),
        r"\f" => '\u{C}'.into(),
        _ => html_reference(name).ok_or_else(|| {
            error!(
                FOCH0005,
                r"expected an HTML character name or \n, \r, \t, \b or \f, found {:?}",
                excerpt(name)
            )
        })?,
    })
}

fn permitted(codepoint: &Atomic) -> Option<char> {
    char::from_u32(u32::try_from(codepoint.as_i64()?).ok()?).filter(|&c| is_permitted_char(c))
}

fn html_reference(name: &str) -> Option<Str> {
    // The table fills unused places with zero.
    let &(first, second) = web_atoms::NAMED_ENTITIES.get(&format!("{};", excerpt(name)))?;
    let codepoints = [first, second].into_iter().filter(|&codepoint| codepoint != 0);
    Some(codepoints.filter_map(char::from_u32).collect::<String>().into())
}
