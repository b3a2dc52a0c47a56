//! What the HTML reader and the serializer both know about the names in a web page: their
//! namespaces, and how to encode those that XML does not allow, such as `@click`.

use std::borrow::Cow;

use xpath4_xdm::Result;
use xpath4_xdm::name::{is_ncname_char, is_ncname_start};
use xpath4_xdm::text::{self, TextBuilder};

pub(crate) const SVG: &str = "http://www.w3.org/2000/svg";
pub(crate) const MATHML: &str = "http://www.w3.org/1998/Math/MathML";

/// Writes each character that XML does not allow in a name as `U` and six hexadecimal digits. HTML
/// names are in lower case, so the result cannot collide with another name.
pub fn encoded_name(name: &str) -> Result<Cow<'_, str>> {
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

/// Undoes [`encoded_name`].
pub fn original_name(name: &str) -> Cow<'_, str> {
    let Some((start, escapes)) = name.split_once('U') else { return name.into() };
    let mut original = start.to_owned();
    for part in escapes.split('U') {
        let code = part.get(..6).and_then(|digits| u32::from_str_radix(digits, 16).ok());
        // An XHTML name may merely look encoded. Decoding it must not give a character that would
        // end the name or its tag.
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
