//! Literal text in XQuery, where references stand for characters and line ends are normalized.

use bumpalo::collections::String;

use crate::SyntaxError;
use crate::ast::{Span, Text};
use crate::builder::Builder;

/// Where the text stands.
#[derive(Clone, Copy, PartialEq)]
pub enum Literal {
    /// A string literal that this quote delimits.
    String(char),
    Attribute(char),
    Element,
    Uri,
}

impl<'a> Builder<'a> {
    /// The characters that `text` stands for. The lexer has made sure that the quotes and braces in
    /// it come in pairs.
    pub fn expand(&self, text: Text<'a>, literal: Literal) -> Result<Text<'a>, SyntaxError> {
        let is_special = |c: char| match (c, literal) {
            ('&', _) | ('{' | '}' | '<', Literal::Element) => true,
            ('{' | '}' | '\t' | '\n', Literal::Attribute(_)) => true,
            (_, Literal::String(quote) | Literal::Attribute(quote)) => c == quote,
            _ => false,
        };
        let text = Text { value: self.with_line_feeds(text.value), ..text };
        if !text.value.contains(is_special) {
            return Ok(text);
        }
        let mut result = String::with_capacity_in(text.value.len(), self.arena);
        let mut rest = text.value;
        while let Some(at) = rest.find(is_special) {
            result.push_str(&rest[..at]);
            let special = &rest[at..];
            let length = match special.as_bytes()[0] {
                b'&' => {
                    let (c, length) = reference(special, text.span)?;
                    result.push(c);
                    length
                }
                b'<' => {
                    let end = special.find("]]>").expect("the lexer found the end");
                    result.push_str(&special["<![CDATA[".len()..end]);
                    end + "]]>".len()
                }
                b'\t' | b'\n' => {
                    result.push(' ');
                    1
                }
                doubled => {
                    result.push(doubled.into());
                    2
                }
            };
            rest = &special[length..];
        }
        result.push_str(rest);
        Ok(Text { value: result.into_bump_str(), ..text })
    }

    /// Makes each line end a line feed, by the rules of XML 1.1. The text of XPath stays as it is.
    pub fn with_line_feeds(&self, text: &'a str) -> &'a str {
        const ENDS: [char; 3] = ['\r', '\u{85}', '\u{2028}'];
        if !self.is_query || !text.contains(ENDS) {
            return text;
        }
        self.arena
            .alloc_str(&text.replace("\r\n", "\n").replace("\r\u{85}", "\n").replace(ENDS, "\n"))
    }
}

/// The character of the reference that `text` starts with, and the length of that reference.
fn reference(text: &str, span: Span) -> Result<(char, usize), SyntaxError> {
    let malformed = || {
        let message = "expected a reference such as '&#10;' after '&'; write '&amp;' for the sign";
        SyntaxError::new(span, message)
    };
    let name = &text[1..text.find(';').ok_or_else(malformed)?];
    let (digits, radix) = match name {
        "lt" => return Ok(('<', 4)),
        "gt" => return Ok(('>', 4)),
        "amp" => return Ok(('&', 5)),
        "quot" => return Ok(('"', 6)),
        "apos" => return Ok(('\'', 6)),
        _ if let Some(digits) = name.strip_prefix("#x") => (digits, 16),
        _ => (name.strip_prefix('#').ok_or_else(malformed)?, 10),
    };
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        return Err(malformed());
    }
    match u32::from_str_radix(digits, radix).ok().and_then(char::from_u32) {
        Some(c) if !matches!(c, '\0' | '\u{FFFE}' | '\u{FFFF}') => Ok((c, name.len() + 2)),
        _ => {
            let message =
                format!("{} stands for no character", crate::error::quote(&text[..name.len() + 2]));
            Err(SyntaxError::coded("XQST0090", span, message))
        }
    }
}
