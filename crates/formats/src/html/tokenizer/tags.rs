//! Start tags, end tags and attributes. A tag that the input cuts short gives no token.

use std::borrow::Cow;

use xpath4_xdm::text::rewrite;
use xpath4_xdm::{Result, budget};

use super::references::Context;
use super::{Tag, Token, Tokenizer};
use crate::html::names::Name;
use crate::html::page::{Attribute, Span};
use crate::simd::{self, Block};

/// What a byte means within a name or an unquoted value, as bits.
const ENDS_VALUE: u8 = 1;
const ENDS_TAG_NAME: u8 = 2;
const ENDS_ATTRIBUTE_NAME: u8 = 4;
const IS_FOLDED: u8 = 8;
const IS_DECODED: u8 = 16;
const IS_WRONG_IN_NAME: u8 = 32;
const IS_WRONG_IN_VALUE: u8 = 64;

/// The bits above, for each byte. A byte "is folded" if a name must be rewritten for it, and "is
/// decoded" if a value must.
static MEANINGS: [u8; 256] = {
    let mut meanings = [0; 256];
    let mut byte = 0;
    while byte < 128 {
        meanings[byte as usize] = match byte {
            b'\t' | b'\n' | b'\x0C' | b' ' | b'>' => {
                ENDS_VALUE | ENDS_TAG_NAME | ENDS_ATTRIBUTE_NAME
            }
            b'/' => ENDS_TAG_NAME | ENDS_ATTRIBUTE_NAME,
            b'=' => ENDS_ATTRIBUTE_NAME | IS_WRONG_IN_NAME | IS_WRONG_IN_VALUE,
            b'"' | b'\'' | b'<' => IS_WRONG_IN_NAME | IS_WRONG_IN_VALUE,
            b'`' => IS_WRONG_IN_VALUE,
            b'A'..=b'Z' => IS_FOLDED,
            b'&' => IS_DECODED,
            0 => IS_FOLDED | IS_DECODED,
            _ => 0,
        };
        byte += 1;
    }
    meanings
};

impl Tokenizer<'_> {
    #[inline]
    pub(super) fn start_tag(&mut self) -> Result<Option<Token>> {
        self.position += "<".len();
        Ok(self.tag()?.map(Token::Start))
    }

    #[inline]
    pub(super) fn end_tag(&mut self) -> Result<Option<Token>> {
        self.position += "</".len();
        let Some(tag) = self.tag()? else { return Ok(None) };
        if tag.is_self_closing || !tag.attributes.is_empty() {
            self.report("an end tag with more than a name");
        }
        Ok(Some(Token::End(tag.name)))
    }

    #[inline(always)]
    fn tag(&mut self) -> Result<Option<Tag>> {
        let name = self.name(ENDS_TAG_NAME, 0)?;
        if self.peek() != Some(b'>') {
            return self.attributes(name);
        }
        self.position += 1;
        Ok(Some(Tag { name, attributes: Span::default(), is_self_closing: false }))
    }

    /// Reads the rest of a tag.
    fn attributes(&mut self, name: Name) -> Result<Option<Tag>> {
        let first = self.page.attributes.len();
        self.page.names.start_list();
        let is_self_closing = loop {
            let start = self.position;
            self.skip_whitespace();
            match self.rest() {
                [b'>', ..] => break false,
                [b'/', b'>', ..] => break true,
                [b'/', ..] => {
                    self.report("a \"/\" within a tag");
                    self.position += 1;
                }
                [] => {
                    self.report("the end of the input within a tag");
                    return Ok(None);
                }
                _ => self.attribute()?,
            }
            budget::spend(1 + (self.position - start) / 32)?;
        };
        self.position += 1 + usize::from(is_self_closing);
        let attributes = Span::new(first..self.page.attributes.len());
        Ok(Some(Tag { name, attributes, is_self_closing }))
    }

    #[inline]
    fn attribute(&mut self) -> Result<()> {
        let name = self.name(ENDS_ATTRIBUTE_NAME, IS_WRONG_IN_NAME)?.index;
        self.skip_whitespace();
        let value = if self.peek() == Some(b'=') { self.value()? } else { Span::default() };
        if self.page.names.is_new_in_list(name) {
            self.page.attributes.push(Attribute { name, value });
            return self.charge();
        }
        self.report("an attribute that is given twice");
        Ok(())
    }

    /// Reads an attribute's value, from the equals sign on.
    #[inline]
    fn value(&mut self) -> Result<Span> {
        self.position += 1;
        self.skip_whitespace();
        let (bytes, start) = (self.bytes(), self.position);
        let quote = match self.peek() {
            Some(quote @ (b'"' | b'\'')) => quote,
            Some(b'>') | None => {
                self.report("an attribute with no value after its \"=\"");
                return Ok(Span::default());
            }
            Some(_) => return self.unquoted_value(),
        };
        let ends = |block: Block| block.is(quote);
        let stop = simd::find(bytes, start + 1, |b| ends(b).or(b.is(b'&')).or(b.is(0)));
        let is_plain = bytes.get(stop) == Some(&quote);
        let end = if is_plain { stop } else { simd::find(bytes, stop, ends) };
        self.position = (end + 1).min(bytes.len());
        if self.peek().is_some_and(|next| MEANINGS[usize::from(next)] & ENDS_TAG_NAME == 0) {
            self.report("two attributes with no space between them");
        }
        let value = start + 1..end;
        if is_plain { Ok(Span::new(value)) } else { self.decode(value, Context::Attribute) }
    }

    fn unquoted_value(&mut self) -> Result<Span> {
        let start = self.position;
        let meanings = self.skip_word(ENDS_VALUE);
        if meanings & IS_WRONG_IN_VALUE != 0 {
            self.report("an attribute value that needs quotes");
        }
        match meanings & IS_DECODED {
            0 => Ok(Span::new(start..self.position)),
            _ => self.decode(start..self.position, Context::Attribute),
        }
    }

    #[inline(always)]
    fn name(&mut self, ends: u8, is_wrong: u8) -> Result<Name> {
        let start = self.position;
        let meanings = self.skip_word(ends);
        if meanings & is_wrong != 0 {
            self.report("a quote, \"<\" or \"=\" in the name of an attribute");
        }
        let written = &self.page.source[start..self.position];
        if meanings & IS_FOLDED == 0 {
            return Ok(self.page.names.intern(written.into()));
        }
        if written.contains('\0') {
            self.report("a NUL character");
        }
        Ok(self.page.names.intern(fold(written)?))
    }

    /// Skips one byte, and then more up to one with a meaning in `ends`. Returns the union of the
    /// meanings of the skipped bytes.
    #[inline(always)]
    fn skip_word(&mut self, ends: u8) -> u8 {
        let (bytes, mut end) = (self.bytes(), self.position + 1);
        let mut meanings = MEANINGS[usize::from(bytes[self.position])];
        while let Some(meaning) = bytes.get(end).map(|&byte| MEANINGS[usize::from(byte)])
            && meaning & ends == 0
        {
            meanings |= meaning;
            end += 1;
        }
        self.position = end;
        meanings
    }
}

fn fold(name: &str) -> Result<Cow<'_, str>> {
    rewrite(name, |piece| match piece.to_ascii_lowercase() {
        lower if lower.contains('\0') => lower.replace('\0', "\u{FFFD}").into(),
        lower => lower.into(),
    })
}
