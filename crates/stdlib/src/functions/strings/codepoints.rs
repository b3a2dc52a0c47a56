//! Taking strings apart and putting them together, a character at a time.

use xpath4_formats::character_names;
use xpath4_xdm::name::is_permitted_char;
use xpath4_xdm::text::{TextBuilder, excerpt};
use xpath4_xdm::{Atomic, Item, Result, Str, Value, error};

use crate::Context;

pub fn codepoints_to_string(_: &Context, mut values: Value) -> Result<Str> {
    let character = |codepoint: &Atomic| {
        permitted(codepoint)
            .ok_or_else(|| error!(FOCH0001, "{codepoint} is not the codepoint of an XML character"))
    };
    if let Some(only) = values.as_atomic() {
        return character(only).map(Str::from);
    }
    if let Some(text) = values.as_slice().and_then(short_ascii) {
        return Ok(text);
    }
    let mut text = TextBuilder::new();
    values.visit_atoms(|codepoint| text.push_char(character(codepoint)?))?;
    Ok(text.finish().into())
}

pub fn string_to_codepoints(_: &Context, value: &str) -> Result<Value> {
    match value.as_bytes() {
        &[only] => Ok(i64::from(only).into()),
        bytes if bytes.is_ascii() => {
            Value::collect_at_most(bytes.len(), bytes.iter().map(|&byte| i64::from(byte)))
        }
        _ => Value::collect_at_most(value.len(), value.chars().map(|c| i64::from(u32::from(c)))),
    }
}

pub fn characters(_: &Context, value: &str) -> Result<Value> {
    match value.is_ascii() {
        true => Value::collect_at_most(value.len(), value.bytes().map(Str::of_ascii)),
        false => Value::collect_at_most(value.len(), value.chars().map(Str::from)),
    }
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

/// Puts a few ASCII codepoints together without an allocation. It gives `None` for any others.
#[inline]
fn short_ascii(codepoints: &[Item]) -> Option<Str> {
    codepoints.iter().try_fold(Str::EMPTY, |mut text, codepoint| {
        let letter = permitted(codepoint.as_atomic()?).filter(char::is_ascii)?;
        text.push_words(Str::from(letter).words()).then_some(text)
    })
}

#[inline]
fn permitted(codepoint: &Atomic) -> Option<char> {
    char::from_u32(u32::try_from(codepoint.as_i64()?).ok()?).filter(|&c| is_permitted_char(c))
}

fn html_reference(name: &str) -> Option<Str> {
    let characters = character_names::characters(format!("{};", excerpt(name)).as_bytes())?;
    Some(characters.collect::<String>().into())
}
