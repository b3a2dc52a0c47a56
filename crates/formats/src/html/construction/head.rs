//! The modes before the body, and those of text-only elements and templates.

use super::formatting::Formatting;
use super::{Again, Construction, Mode, text_token};
use crate::html::charset;
use crate::html::kind::Kind;
use crate::html::tokenizer::{Syntax, Tag, Token};

impl Construction<'_> {
    pub(super) fn initial(&mut self, token: Token) -> Again {
        match self.drop_whitespace(token)? {
            Token::Comment(text) => self.append_comment_to_document(text),
            Token::Doctype { is_conforming, has_quirks } => {
                (self.has_parse_error, self.has_quirks) = (!is_conforming, has_quirks);
                self.mode = Mode::BeforeHtml;
                None
            }
            token => {
                (self.has_parse_error, self.has_quirks) = (true, true);
                self.switch(Mode::BeforeHtml, token)
            }
        }
    }

    pub(super) fn before_html(&mut self, token: Token) -> Again {
        match self.drop_whitespace(token)? {
            Token::Comment(text) => self.append_comment_to_document(text),
            Token::Start(tag) if tag.name.kind == Kind::Html => {
                self.insert(tag);
                self.mode = Mode::BeforeHead;
                None
            }
            token if is_stray_before_body(token) && !is_head_end(token) => self.ignore(),
            token => {
                self.insert_implied("html");
                self.switch(Mode::BeforeHead, token)
            }
        }
    }

    pub(super) fn before_head(&mut self, token: Token) -> Again {
        match self.drop_whitespace(token)? {
            Token::Comment(text) => self.insert_comment(text),
            Token::Start(tag) if tag.name.kind == Kind::Html => self.in_body(token),
            Token::Start(tag) if tag.name.kind == Kind::Head => {
                self.head = Some(self.insert(tag));
                self.mode = Mode::InHead;
                None
            }
            token if is_stray_before_body(token) && !is_head_end(token) => self.ignore(),
            token => {
                self.head = Some(self.insert_implied("head"));
                self.switch(Mode::InHead, token)
            }
        }
    }

    pub(super) fn in_head(&mut self, token: Token) -> Again {
        match self.keep_whitespace(token)? {
            Token::Comment(text) => self.insert_comment(text),
            Token::Start(tag) if tag.name.kind.belongs_in_head() => self.start_of_head_part(tag),
            Token::Start(tag) if tag.name.kind == Kind::Html => self.in_body(token),
            Token::Start(tag) if tag.name.kind == Kind::Head => self.ignore(),
            Token::Start(tag) if tag.name.kind == Kind::Noscript => {
                self.insert(tag);
                self.mode = Mode::InHeadNoscript;
                None
            }
            Token::End(name) if name.kind == Kind::Template => self.end_template(),
            token if is_stray_before_body(token) && !is_head_end(token) => self.ignore(),
            token => {
                self.pop();
                self.switch(Mode::AfterHead, token).filter(|_| !is_head_end(token))
            }
        }
    }

    pub(super) fn in_head_noscript(&mut self, token: Token) -> Again {
        use Kind::*;
        match self.keep_whitespace(token)? {
            Token::Comment(text) => self.insert_comment(text),
            Token::Start(tag) if tag.name.kind == Html => self.in_body(token),
            Token::Start(tag) if matches!(tag.name.kind, Link | Meta | Noframes | Style) => {
                self.start_of_head_part(tag)
            }
            Token::Start(tag) if matches!(tag.name.kind, Head | Noscript) => self.ignore(),
            Token::End(name) if name.kind == Noscript => {
                self.pop();
                self.mode = Mode::InHead;
                None
            }
            Token::End(name) if name.kind != Br => self.ignore(),
            Token::Doctype { .. } => self.ignore(),
            token => {
                self.has_parse_error = true;
                self.pop();
                self.switch(Mode::InHead, token)
            }
        }
    }

    pub(super) fn after_head(&mut self, token: Token) -> Again {
        match self.keep_whitespace(token)? {
            Token::Comment(text) => return self.insert_comment(text),
            Token::Start(tag) if tag.name.kind == Kind::Html => return self.in_body(token),
            Token::Start(tag) if tag.name.kind == Kind::Head => return self.ignore(),
            Token::Start(tag) if tag.name.kind == Kind::Body => {
                self.insert(tag);
                (self.mode, self.allows_frameset) = (Mode::InBody, false);
            }
            Token::Start(tag) if tag.name.kind == Kind::Frameset => {
                self.insert(tag);
                self.mode = Mode::InFrameset;
            }
            Token::Start(tag) if tag.name.kind.belongs_in_head() => {
                let place = self.open.len();
                self.has_parse_error = true;
                self.push(self.head?);
                self.start_of_head_part(tag);
                self.remove_open(place);
            }
            token if is_stray_before_body(token) => return self.ignore(),
            token => {
                self.insert_implied("body");
                return self.switch(Mode::InBody, token);
            }
        }
        None
    }

    /// Handles a start tag that [belongs in the head](Kind::belongs_in_head), wherever it stands.
    pub(super) fn start_of_head_part(&mut self, tag: Tag) -> Again {
        match tag.name.kind {
            Kind::Title => self.insert_with_text(tag, Syntax::EscapableText(tag.name)),
            Kind::Noframes | Kind::Style => self.insert_with_text(tag, Syntax::RawText(tag.name)),
            Kind::Script => self.insert_with_text(tag, Syntax::Script),
            Kind::Template => {
                self.insert(tag);
                self.formatting.push(Formatting::Marker);
                self.template_modes.push(Mode::InTemplate);
                (self.mode, self.allows_frameset) = (Mode::InTemplate, false);
                None
            }
            Kind::Meta => {
                self.declared = charset::of_meta(self.page(), tag.attributes);
                self.insert_void(tag)
            }
            Kind::Base if self.base.is_none() && !self.has_open(Kind::Template) => {
                let reference = self.page().value(tag.attributes, "href");
                self.base = reference.map(|reference| reference.trim_ascii().to_owned());
                self.insert_void(tag)
            }
            _ => self.insert_void(tag),
        }
    }

    /// The tokenizer gives only text here, and then the end tag or the end of the input.
    pub(super) fn in_text(&mut self, token: Token) -> Again {
        if let Token::Text(text) = token {
            return self.insert_text(text);
        }
        let is_cut_short = matches!(token, Token::EndOfInput);
        self.has_parse_error |= is_cut_short;
        self.pop();
        self.switch(self.original_mode, token).filter(|_| is_cut_short)
    }

    /// The mode within a `template`. The data model has no separate place for a template's
    /// contents, so they become its children.
    pub(super) fn in_template(&mut self, token: Token) -> Again {
        let mode = match token {
            Token::Start(tag) => match tag.name.kind {
                kind if kind.belongs_in_head() => return self.start_of_head_part(tag),
                Kind::Caption | Kind::Colgroup | Kind::TableSection => Mode::InTable,
                Kind::Col => Mode::InColumnGroup,
                Kind::Tr => Mode::InTableBody,
                Kind::Cell => Mode::InRow,
                _ => Mode::InBody,
            },
            Token::End(name) if name.kind == Kind::Template => return self.end_template(),
            Token::End(_) => return self.ignore(),
            _ => return self.in_body(token),
        };
        *self.template_modes.last_mut()? = mode;
        self.switch(mode, token)
    }

    pub(super) fn end_template(&mut self) -> Again {
        let Some(place) = self.find_kind(Kind::Template, |_| false) else { return self.ignore() };
        while self.current().kind.has_implied_end() || self.current().kind.is_table_part() {
            self.pop();
        }
        self.close(place);
        self.clear_formatting_to_marker();
        self.template_modes.pop();
        self.reset_mode();
        None
    }

    /// What is left of the token without its leading whitespace.
    fn drop_whitespace(&self, token: Token) -> Option<Token> {
        let Token::Text(text) = token else { return Some(token) };
        text_token(self.page().split_whitespace(text).1)
    }

    /// Inserts the leading whitespace of the token, and gives what is left.
    pub(super) fn keep_whitespace(&mut self, token: Token) -> Option<Token> {
        let Token::Text(text) = token else { return Some(token) };
        let (whitespace, rest) = self.page().split_whitespace(text);
        self.insert_text(whitespace);
        text_token(rest)
    }
}

/// Whether the token is ignored before the body, where any other would make the body start.
fn is_stray_before_body(token: Token) -> bool {
    match token {
        Token::End(name) => !matches!(name.kind, Kind::Body | Kind::Br | Kind::Html),
        token => matches!(token, Token::Doctype { .. }),
    }
}

fn is_head_end(token: Token) -> bool {
    matches!(token, Token::End(name) if name.kind == Kind::Head)
}
