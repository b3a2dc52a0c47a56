//! The modes of a page that has a frameset in place of a body.

use super::{Again, Construction, Mode, text_token};
use crate::html::kind::Kind;
use crate::html::page::Span;
use crate::html::tokenizer::Token;

impl Construction<'_> {
    /// The three modes that apply within the frameset, after it, and after the `html` element.
    pub(super) fn among_frames(&mut self, token: Token) -> Again {
        let is_within = self.mode == Mode::InFrameset;
        let is_after_html = self.mode == Mode::AfterAfterFrameset;
        match token {
            Token::Text(text) => {
                // Whitespace is kept, and the words between it are dropped.
                let (whitespace, rest) = self.page().split_whitespace(text);
                if is_after_html && !whitespace.is_empty() {
                    self.reconstruct_formatting();
                }
                self.insert_text(whitespace);
                return self.drop_word(rest);
            }
            Token::Comment(text) if is_after_html => return self.append_comment_to_document(text),
            Token::Comment(text) => return self.insert_comment(text),
            Token::Start(tag) => match tag.name.kind {
                Kind::Html | Kind::Noframes => return self.start_in_body(tag),
                Kind::Frameset if is_within => _ = self.insert(tag),
                Kind::Frame if is_within => return self.insert_void(tag),
                _ => return self.ignore(),
            },
            Token::End(name) if name.kind == Kind::Frameset && is_within => {
                self.pop();
                if self.current().kind != Kind::Frameset {
                    self.mode = Mode::AfterFrameset;
                }
            }
            Token::End(name) if name.kind == Kind::Html && self.mode == Mode::AfterFrameset => {
                self.mode = Mode::AfterAfterFrameset;
            }
            Token::EndOfInput => self.has_parse_error |= is_within,
            _ => return self.ignore(),
        }
        None
    }

    /// Drops text up to its first whitespace, and gives the rest.
    pub(super) fn drop_word(&mut self, text: Span) -> Again {
        let word = self.page().text(text).bytes().take_while(|byte| !byte.is_ascii_whitespace());
        let (word, rest) = text.split_at(word.count());
        self.has_parse_error |= !word.is_empty();
        text_token(rest)
    }
}
