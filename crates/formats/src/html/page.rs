//! The text, names and attributes that tokens and nodes refer to by index.

use std::ops::Range;

use super::names::Names;

/// This bit of an offset says that it points into [`Page::decoded`] and not into the source. The
/// size limit keeps the offsets themselves below it.
const DECODED: u32 = 1 << 31;

/// A part of a [`Page`]'s text, or of its attributes.
#[derive(Clone, Copy, Default)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(range: Range<usize>) -> Span {
        Span { start: range.start as u32, end: range.end as u32 }
    }

    pub fn is_empty(self) -> bool {
        self.start == self.end
    }

    pub fn split_at(self, length: usize) -> (Span, Span) {
        let middle = self.start + length as u32;
        (Span { end: middle, ..self }, Span { start: middle, ..self })
    }
}

#[derive(Clone, Copy)]
pub struct Attribute {
    /// The index of its name.
    pub name: u32,
    pub value: Span,
}

#[derive(Default)]
pub struct Page<'a> {
    pub source: &'a str,
    /// The text that differs from its source, mostly by character references.
    pub decoded: String,
    pub names: Names<'a>,
    pub attributes: Vec<Attribute>,
}

impl Page<'_> {
    #[inline]
    pub fn text(&self, span: Span) -> &str {
        let text = if span.start < DECODED { self.source } else { &self.decoded };
        &text[(span.start & !DECODED) as usize..(span.end & !DECODED) as usize]
    }

    /// The decoded text from `start` on.
    pub fn decoded_since(&self, start: usize) -> Span {
        Span { start: start as u32 | DECODED, end: self.decoded.len() as u32 | DECODED }
    }

    /// Adds a U+FFFD, which stands for a NUL, to the decoded text.
    pub fn replacement_character(&mut self) -> Span {
        let start = self.decoded.len();
        self.decoded.push(char::REPLACEMENT_CHARACTER);
        self.decoded_since(start)
    }

    /// The whitespace that starts `text`, and the rest.
    pub fn split_whitespace(&self, text: Span) -> (Span, Span) {
        text.split_at(self.text(text).bytes().take_while(u8::is_ascii_whitespace).count())
    }

    pub fn is_blank(&self, text: Span) -> bool {
        self.split_whitespace(text).1.is_empty()
    }

    #[inline]
    pub fn attributes(&self, list: Span) -> &[Attribute] {
        &self.attributes[list.start as usize..list.end as usize]
    }

    pub fn value(&self, list: Span, name: &str) -> Option<&str> {
        let is_wanted = |attribute: &&Attribute| self.names.text(attribute.name) == name;
        Some(self.text(self.attributes(list).iter().find(is_wanted)?.value))
    }

    /// Whether the attribute has this value, in any letter case.
    pub fn has_keyword(&self, list: Span, name: &str, keyword: &str) -> bool {
        self.value(list, name).is_some_and(|value| value.eq_ignore_ascii_case(keyword))
    }

    /// The memory in use.
    pub fn bytes(&self) -> usize {
        self.source.len()
            + self.decoded.len()
            + self.names.bytes()
            + size_of_val(&self.attributes[..])
    }
}
