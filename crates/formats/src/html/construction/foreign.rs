//! The rules within SVG and MathML.

use super::{Again, Construction};
use crate::html::dom::Namespace;
use crate::html::kind::Kind;
use crate::html::names::Name;
use crate::html::tokenizer::{Tag, Token};

impl Construction<'_> {
    /// Whether a token is read as HTML although the current element is foreign.
    pub(super) fn is_integrated(&self, token: Token) -> bool {
        match (self.current().kind, token) {
            (_, Token::EndOfInput) => true,
            (Kind::TextIntegration, Token::Start(tag)) => {
                !matches!(self.page().names.text(tag.name.index), "malignmark" | "mglyph")
            }
            (Kind::Annotation, Token::Start(tag)) if tag.name.kind == Kind::Svg => true,
            (_, Token::Start(_) | Token::Text(_) | Token::Nul) => self.may_hold_html(),
            _ => false,
        }
    }

    pub(super) fn in_foreign_content(&mut self, token: Token) -> Again {
        match token {
            Token::Text(text) => {
                self.allows_frameset = self.allows_frameset && self.page().is_blank(text);
                self.insert_text(text)
            }
            Token::Nul => {
                self.has_parse_error = true;
                let text = self.tokenizer.page.replacement_character();
                self.insert_text(text)
            }
            Token::Comment(text) => self.insert_comment(text),
            Token::Start(tag) if self.breaks_out(tag) => self.break_out(token),
            Token::Start(tag) => {
                self.insert_foreign(tag, self.current().namespace);
                None
            }
            Token::End(name) if matches!(name.kind, Kind::Br | Kind::P) => self.break_out(token),
            Token::End(name) => self.end_foreign(name),
            Token::Doctype { .. } | Token::EndOfInput => self.ignore(),
        }
    }

    pub(super) fn insert_foreign(&mut self, tag: Tag, namespace: Namespace) {
        let kind = match (namespace, self.page().names.text(tag.name.index)) {
            (Namespace::Svg, "desc" | "foreignobject" | "title") => Kind::HtmlIntegration,
            (Namespace::MathMl, "mi" | "mn" | "mo" | "ms" | "mtext") => Kind::TextIntegration,
            (Namespace::MathMl, "annotation-xml") => {
                let is_encoding = |name| self.page().has_keyword(tag.attributes, "encoding", name);
                let is_html = is_encoding("text/html") || is_encoding("application/xhtml+xml");
                if is_html { Kind::HtmlIntegration } else { Kind::Annotation }
            }
            _ => Kind::Foreign,
        };
        self.insert_as(tag, namespace, kind);
        if std::mem::take(&mut self.has_stray_slash) {
            self.pop();
        }
    }

    fn end_foreign(&mut self, name: Name) -> Again {
        self.has_parse_error |= self.current().name != name.index;
        let place =
            self.innermost(|open| open.name == name.index || open.namespace == Namespace::Html)?;
        if self.open[place].namespace == Namespace::Html {
            return self.step(Token::End(name));
        }
        self.pop_through(place);
        None
    }

    /// Closes the foreign elements that a page has left open before going on with HTML.
    fn break_out(&mut self, token: Token) -> Again {
        self.has_parse_error = true;
        while self.is_in_foreign_element() && !self.may_hold_html() {
            self.pop();
        }
        self.step(token)
    }

    fn may_hold_html(&self) -> bool {
        matches!(self.current().kind, Kind::HtmlIntegration | Kind::TextIntegration)
    }

    /// Whether the tag is one of those that the standard lets break out of SVG and MathML.
    fn breaks_out(&self, tag: Tag) -> bool {
        use Kind::*;
        let has = |name| self.page().value(tag.attributes, name).is_some();
        match self.page().names.text(tag.name.index) {
            "font" => has("color") || has("face") || has("size"),
            "blockquote" | "center" | "div" | "dl" | "embed" | "img" | "menu" => true,
            "span" | "sub" | "sup" | "var" => true,
            _ => {
                matches!(tag.name.kind, Body | Br | Definition | Formatting | Head | Heading | Hr)
                    || matches!(
                        tag.name.kind,
                        Li | List | Meta | Nobr | P | Preformatted | Ruby | Table
                    )
            }
        }
    }
}
