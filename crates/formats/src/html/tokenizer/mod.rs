//! Splitting a page into tokens.
//!
//! The standard describes a machine that takes one character at a time. Since the whole page is in
//! memory, this searches for the end of each token instead, and a token is a span of the source.
//!
//! This file reads plain text, and the others read `tags`, `declarations`, `raw_text` and character
//! `references`. `quirks` judges a doctype. The tokenizer does not know the tree: construction
//! tells it which [`Syntax`] comes next.

mod declarations;
mod quirks;
mod raw_text;
mod references;
mod tags;

use xpath4_xdm::Result;
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::name::is_noncharacter;
use xpath4_xdm::tree::pages::reserved;

use super::names::Name;
use super::page::{Page, Span};
use crate::simd;
use references::Context;

#[derive(Clone, Copy)]
pub enum Token {
    Start(Tag),
    End(Name),
    /// Text that is not empty and has no NUL.
    Text(Span),
    Nul,
    Comment(Span),
    Doctype {
        is_conforming: bool,
        has_quirks: bool,
    },
    EndOfInput,
}

#[derive(Clone, Copy)]
pub struct Tag {
    pub name: Name,
    pub attributes: Span,
    pub is_self_closing: bool,
}

/// How the input goes on, which tree construction decides.
#[derive(Clone, Copy)]
pub enum Syntax {
    Markup,
    /// Text with character references, up to the end tag of this name.
    EscapableText(Name),
    RawText(Name),
    Script,
    /// Text up to the end of the input.
    PlainText,
    /// The text of a CDATA section, which stops at `end`. A NUL splits it into several tokens.
    Cdata {
        end: usize,
    },
}

pub struct Tokenizer<'a> {
    pub page: Page<'a>,
    pub syntax: Syntax,
    pub position: usize,
    /// The offset and the description of the first thing that had to be repaired.
    pub first_error: Option<(usize, &'static str)>,
    charge: Charge,
}

impl<'a> Tokenizer<'a> {
    /// `source` must have no carriage returns.
    pub fn new(source: &'a str) -> Tokenizer<'a> {
        let attributes = reserved(source.len().min(budget::room() / 4) / 32);
        let page = Page { source, attributes, ..Page::default() };
        let charge = Charge::new(page.bytes());
        Tokenizer { page, syntax: Syntax::Markup, position: 0, first_error: None, charge }
    }

    /// Reads the next token. A CDATA section is recognized only if `in_foreign_content` is set.
    #[inline]
    pub fn next(&mut self, in_foreign_content: bool) -> Result<Token> {
        loop {
            let start = self.position;
            let token = match (self.syntax, self.rest()) {
                (_, []) => return Ok(Token::EndOfInput),
                (Syntax::Markup, [b'<', b'a'..=b'z' | b'A'..=b'Z', ..]) => self.start_tag()?,
                (Syntax::Markup, [b'<', b'/', b'a'..=b'z' | b'A'..=b'Z', ..]) => self.end_tag()?,
                (Syntax::Markup, [b'<', b'!' | b'?', ..] | [b'<', b'/', _, ..]) => {
                    self.declaration(in_foreign_content)?
                }
                (Syntax::Markup, _) => Some(self.text()?),
                _ => self.raw_text()?,
            };
            budget::spend(1 + (self.position - start) / 32)?;
            if let Some(token) = token {
                return Ok(token);
            }
        }
    }

    /// Reads up to the next `<` or NUL.
    #[inline]
    fn text(&mut self) -> Result<Token> {
        let (bytes, start) = (self.bytes(), self.position);
        match bytes[start] {
            0 => {
                self.report("a NUL character");
                self.position += 1;
                return Ok(Token::Nul);
            }
            b'<' => {
                self.report("a \"<\" that starts no tag");
                self.position += 1;
            }
            _ => {}
        }
        let ends = |block: simd::Block| block.is(b'<').or(block.is(0));
        self.position = simd::find(bytes, self.position, |block| ends(block).or(block.is(b'&')));
        if bytes.get(self.position) != Some(&b'&') {
            return Ok(Token::Text(Span::new(start..self.position)));
        }
        self.position = simd::find(bytes, self.position, ends);
        self.decode(start..self.position, Context::Text).map(Token::Text)
    }

    /// Pays for what the page has grown by.
    #[inline]
    pub fn charge(&mut self) -> Result<()> {
        super::check_size(self.page.decoded.len())?;
        self.charge.grow_to(self.page.bytes())
    }

    #[inline]
    fn bytes(&self) -> &'a [u8] {
        self.page.source.as_bytes()
    }

    #[inline]
    fn rest(&self) -> &'a [u8] {
        &self.bytes()[self.position..]
    }

    #[inline]
    fn peek(&self) -> Option<u8> {
        self.bytes().get(self.position).copied()
    }

    /// Skips whitespace, and says whether there was any.
    #[inline]
    fn skip_whitespace(&mut self) -> bool {
        let length = self.rest().iter().take_while(|byte| byte.is_ascii_whitespace()).count();
        self.position += length;
        length > 0
    }

    #[cold]
    fn report(&mut self, found: &'static str) {
        self.report_at(self.position, found);
    }

    #[cold]
    fn report_at(&mut self, offset: usize, found: &'static str) {
        self.first_error.get_or_insert((offset, found));
    }
}

/// Whether the standard calls it an error to have this character in a page.
pub fn is_discouraged(c: char) -> bool {
    is_noncharacter(c) || c.is_control() && !matches!(c, '\t' | '\n' | '\x0C')
}
