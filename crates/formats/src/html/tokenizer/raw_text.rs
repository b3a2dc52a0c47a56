//! Text in which tags mean nothing: scripts, styles, titles and CDATA sections.

use memchr::{memchr, memchr2};
use xpath4_xdm::{Result, budget};

use super::references::Context;
use super::{Syntax, Token, Tokenizer};
use crate::html::page::Span;

/// The standard's escaped states of a script, which hide it in what old browsers took for a
/// comment.
#[derive(Clone, Copy, PartialEq)]
enum Escape {
    None,
    /// After `<!--`.
    Single,
    /// After a further `<script>`, which the next `</script>` belongs to.
    Double,
}

impl Tokenizer<'_> {
    /// Reads all the text, and goes back to markup.
    pub(super) fn raw_text(&mut self) -> Result<Option<Token>> {
        let start = self.position;
        let (length, context) = match std::mem::replace(&mut self.syntax, Syntax::Markup) {
            Syntax::EscapableText(name) => {
                (text_length(self.rest(), self.page.names.text(name.index))?, Context::Text)
            }
            Syntax::RawText(name) => {
                (text_length(self.rest(), self.page.names.text(name.index))?, Context::Raw)
            }
            Syntax::Script => (script_length(self.rest())?, Context::Raw),
            Syntax::Cdata { end } => return Ok(self.cdata_section(end)),
            Syntax::PlainText | Syntax::Markup => (self.rest().len(), Context::Raw),
        };
        self.position += length;
        let text = self.decode(start..self.position, context)?;
        Ok((length > 0).then_some(Token::Text(text)))
    }

    /// Reads on in a CDATA section whose text stops at `end`.
    fn cdata_section(&mut self, end: usize) -> Option<Token> {
        let start = self.position;
        if start == end {
            self.position = (end + "]]>".len()).min(self.bytes().len());
            return None;
        }
        self.syntax = Syntax::Cdata { end };
        let length = memchr(0, &self.bytes()[start..end]).unwrap_or(end - start);
        self.position += length.max(1);
        Some(if length == 0 { Token::Nul } else { Token::Text(Span::new(start..self.position)) })
    }
}

/// The length of the text before the end tag of `name`.
fn text_length(bytes: &[u8], name: &str) -> Result<usize> {
    for at in memchr::memchr_iter(b'<', bytes) {
        budget::tick()?;
        if starts_with_tag(&bytes[at..], b"</", name) {
            return Ok(at);
        }
    }
    Ok(bytes.len())
}

fn script_length(bytes: &[u8]) -> Result<usize> {
    let (mut escape, mut from) = (Escape::None, 0);
    while let Some(offset) = match escape {
        Escape::None => memchr(b'<', &bytes[from..]),
        Escape::Single | Escape::Double => memchr2(b'<', b'>', &bytes[from..]),
    } {
        budget::tick()?;
        let (before, rest) = bytes.split_at(from + offset);
        escape = match escape {
            _ if rest[0] == b'>' && before.ends_with(b"--") => Escape::None,
            Escape::Double if starts_with_tag(rest, b"</", "script") => Escape::Single,
            _ if starts_with_tag(rest, b"</", "script") => return Ok(before.len()),
            Escape::None if rest.starts_with(b"<!--") => Escape::Single,
            Escape::Single if starts_with_tag(rest, b"<", "script") => Escape::Double,
            unchanged => unchanged,
        };
        from = before.len() + 1;
    }
    Ok(bytes.len())
}

fn starts_with_tag(bytes: &[u8], opening: &[u8], name: &str) -> bool {
    let parts = bytes.strip_prefix(opening).and_then(|rest| rest.split_at_checked(name.len()));
    matches!(parts, Some((written, [b'\t' | b'\n' | b'\x0C' | b' ' | b'/' | b'>', ..]))
        if written.eq_ignore_ascii_case(name.as_bytes()))
}
