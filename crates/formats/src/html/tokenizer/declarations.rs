//! Comments, doctypes, and whatever else starts with `<!`, `<?` or `</` and is no tag.

use memchr::{memchr, memmem};
use xpath4_xdm::{Result, budget};

use super::references::Context;
use super::{Syntax, Token, Tokenizer, quirks};

impl Tokenizer<'_> {
    pub(super) fn declaration(&mut self, in_foreign_content: bool) -> Result<Option<Token>> {
        if self.skip("<!--") {
            return self.comment().map(Some);
        }
        if strip_keyword(&self.page.source[self.position..], "<!doctype").is_some() {
            self.position += "<!doctype".len();
            return Ok(Some(self.doctype()));
        }
        if in_foreign_content && self.skip("<![CDATA[") {
            let length = memmem::find(self.rest(), b"]]>").unwrap_or_else(|| {
                self.report("a CDATA section that is never closed");
                self.rest().len()
            });
            self.syntax = Syntax::Cdata { end: self.position + length };
            return Ok(None);
        }
        self.report("markup that is neither a tag nor a comment");
        if self.skip("</>") {
            return Ok(None);
        }
        // The rest becomes a comment, which keeps the question mark of a processing instruction.
        self.position += if self.rest().starts_with(b"<?") { 1 } else { 2 };
        let (start, (text, _)) = (self.position, self.take_through_bracket());
        self.decode(start..start + text, Context::Raw).map(|text| Some(Token::Comment(text)))
    }

    fn comment(&mut self) -> Result<Token> {
        let (bytes, start) = (self.bytes(), self.position);
        let (text, is_closed_rightly) = loop {
            budget::tick()?;
            let from = self.position;
            let (length, is_closed) = self.take_through_bracket();
            let read = &bytes[start..from + length];
            let without = |ending: &str| read.strip_suffix(ending.as_bytes());
            if !is_closed {
                break (["--!", "--", "-"].into_iter().find_map(without).unwrap_or(read), false);
            } else if let Some(text) = without("--") {
                break (text, memmem::find(read, b"<!--").is_none_or(|at| at + 4 == read.len()));
            } else if let Some(text) = without("--!") {
                break (text, false);
            } else if matches!(read, b"" | b"-") {
                break (&[], false);
            }
        };
        if !is_closed_rightly {
            self.report("a comment that is nested, or does not end in \"-->\"");
        }
        self.decode(start..start + text.len(), Context::Raw).map(Token::Comment)
    }

    /// A `>` ends a doctype even within quotes.
    fn doctype(&mut self) -> Token {
        let (start, (length, is_closed)) = (self.position, self.take_through_bracket());
        match Doctype::read(&self.page.source[start..start + length]) {
            // Surplus text makes the standard ignore the rest of the doctype, and then a missing
            // `>` does not force quirks mode.
            Some(doctype) if is_closed || doctype.has_surplus => Token::Doctype {
                is_conforming: doctype.is_conforming(),
                has_quirks: quirks::applies(doctype.public, doctype.system),
            },
            _ => Token::Doctype { is_conforming: false, has_quirks: true },
        }
    }

    /// Moves past the next `>`. Returns the length of the text before it, and whether there is one.
    fn take_through_bracket(&mut self) -> (usize, bool) {
        let found = memchr(b'>', self.rest());
        let length = found.unwrap_or(self.rest().len());
        self.position += length + usize::from(found.is_some());
        (length, found.is_some())
    }

    fn skip(&mut self, expected: &str) -> bool {
        let is_there = self.rest().starts_with(expected.as_bytes());
        self.position += if is_there { expected.len() } else { 0 };
        is_there
    }
}

#[derive(Default)]
struct Doctype<'a> {
    public: Option<&'a str>,
    system: Option<&'a str>,
    lacks_space: bool,
    has_surplus: bool,
}

impl<'a> Doctype<'a> {
    /// Returns `None` for a doctype that is not HTML's, or is so broken that it forces quirks mode.
    fn read(text: &'a str) -> Option<Doctype<'a>> {
        let mut doctype = Doctype::default();
        let after_name = strip_keyword(doctype.after_space(text), "html")?;
        let mut rest = after_name.trim_ascii_start();
        if rest.is_empty() {
            return Some(doctype);
        } else if rest.len() == after_name.len() {
            return None;
        }
        if let Some(after_keyword) = strip_keyword(rest, "public") {
            (doctype.public, rest) = split_literal(doctype.after_space(after_keyword))?;
            if rest.trim_ascii_start().is_empty() {
                return Some(doctype);
            }
        } else {
            rest = strip_keyword(rest, "system")?;
        }
        (doctype.system, rest) = split_literal(doctype.after_space(rest))?;
        doctype.has_surplus = !rest.trim_ascii_start().is_empty();
        Some(doctype)
    }

    fn after_space(&mut self, text: &'a str) -> &'a str {
        let rest = text.trim_ascii_start();
        self.lacks_space |= rest.len() == text.len();
        rest
    }

    fn is_conforming(&self) -> bool {
        matches!((self.public, self.system), (None, None | Some("about:legacy-compat")))
            && !self.lacks_space
            && !self.has_surplus
    }
}

/// The text between the quotes that start `text`, and what follows them.
fn split_literal(text: &str) -> Option<(Option<&str>, &str)> {
    let quote = text.chars().next().filter(|first| matches!(first, '"' | '\''))?;
    text[1..].split_once(quote).map(|(literal, rest)| (Some(literal), rest))
}

/// What follows `keyword`, which is matched in any letter case.
pub(super) fn strip_keyword<'a>(text: &'a str, keyword: &str) -> Option<&'a str> {
    let (start, rest) = text.split_at_checked(keyword.len())?;
    start.eq_ignore_ascii_case(keyword).then_some(rest)
}
