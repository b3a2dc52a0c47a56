//! The mode of the body: its end tags, and what comes after it.

use super::{Again, Construction, Mode};
use crate::html::kind::Kind;
use crate::html::names::Name;
use crate::html::tokenizer::Token;

impl Construction<'_> {
    pub(super) fn end_in_body(&mut self, name: Name) -> Again {
        use Kind::*;
        match name.kind {
            A | Formatting | Nobr => self.end_formatting(name),
            AddressOrDiv | Block | Button | Definition | Dialog | List | Preformatted | Select => {
                self.end_within(name, Kind::ends_scope);
            }
            Li => _ = self.end_within(name, |kind| kind.ends_scope() || kind == List),
            Embedded => {
                if self.end_within(name, Kind::ends_scope) {
                    self.clear_formatting_to_marker();
                }
            }
            P => {
                if !self.close_paragraph() {
                    self.has_parse_error = true;
                    self.insert_implied("p");
                    self.pop();
                }
            }
            Heading => {
                let Some(place) = self.in_scope(Heading) else { return self.ignore() };
                self.has_parse_error |= !self.open[place].is(name);
                self.close(place);
            }
            Br => {
                self.has_parse_error = true;
                let tag = self.implied("br");
                return self.start_in_body(tag);
            }
            Form if self.has_open(Template) => _ = self.end_within(name, Kind::ends_scope),
            Form => return self.end_form(),
            Template => return self.end_template(),
            Body | Html if self.in_scope(Body).is_none() => return self.ignore(),
            Body | Html => {
                self.check_end_tags();
                return self
                    .switch(Mode::AfterBody, Token::End(name))
                    .filter(|_| name.kind == Html);
            }
            kind if kind.is_table_part() => return self.end_bare_table_part(name),
            _ => self.end_ordinary(name),
        }
        None
    }

    pub(super) fn end_ordinary(&mut self, name: Name) {
        self.end_within(name, Kind::is_special);
    }

    pub(super) fn end_of_input(&mut self) -> Again {
        if !self.has_open(Kind::Template) {
            self.check_end_tags();
            return None;
        }
        self.has_parse_error = true;
        self.end_template();
        Some(Token::EndOfInput)
    }

    pub(super) fn after_body(&mut self, token: Token) -> Again {
        let is_after_html = self.mode == Mode::AfterAfterBody;
        match token {
            Token::Comment(text) if is_after_html => self.append_comment_to_document(text),
            Token::Comment(text) => self.append_comment(self.open.first()?.node, text),
            Token::Text(text) if self.page().is_blank(text) => self.text_in_body(text),
            Token::Start(tag) if tag.name.kind == Kind::Html => self.start_in_body(tag),
            Token::End(name) if name.kind == Kind::Html && !is_after_html => {
                self.mode = Mode::AfterAfterBody;
                None
            }
            Token::Doctype { .. } => self.ignore(),
            Token::EndOfInput => None,
            _ => {
                self.has_parse_error = true;
                self.switch(Mode::InBody, token)
            }
        }
    }

    /// Closes the element of this name, unless one within it `ends` the search. Returns whether an
    /// element was closed.
    #[inline]
    fn end_within(&mut self, name: Name, ends: impl Fn(Kind) -> bool) -> bool {
        let place = self.find(|open| open.is(name), ends);
        match place {
            Some(place) => self.close(place),
            None => self.has_parse_error = true,
        }
        place.is_some()
    }

    /// The form alone is closed, and the elements within it stay open.
    fn end_form(&mut self) -> Again {
        let form = self.form.take();
        let Some(place) = self.find(|open| Some(open.node) == form, Kind::ends_scope) else {
            return self.ignore();
        };
        self.imply_end_tags(None);
        self.has_parse_error |= place + 1 != self.open.len();
        self.remove_open(place);
        None
    }

    /// It is an error if the body ends within an element that needs its end tag.
    fn check_end_tags(&mut self) {
        use Kind::*;
        let may_stay_open = |kind: Kind| {
            kind.has_implied_end() || matches!(kind, Body | Cell | Html | TableSection | Tr)
        };
        self.has_parse_error |= self.innermost(|open| !may_stay_open(open.kind)).is_some();
    }
}
