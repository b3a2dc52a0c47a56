//! The mode of the body: its text and start tags.

use super::formatting::Formatting::Marker;
use super::{Again, Construction, Mode};
use crate::html::dom::Namespace;
use crate::html::kind::Kind;
use crate::html::page::Span;
use crate::html::tokenizer::{Syntax, Tag, Token};

impl Construction<'_> {
    #[inline]
    pub(super) fn in_body(&mut self, token: Token) -> Again {
        match token {
            Token::Text(text) => self.text_in_body(text),
            Token::Start(tag) => self.start_in_body(tag),
            Token::End(name) => self.end_in_body(name),
            Token::Comment(text) => self.insert_comment(text),
            Token::Nul | Token::Doctype { .. } => self.ignore(),
            Token::EndOfInput => self.end_of_input(),
        }
    }

    #[inline]
    pub(super) fn text_in_body(&mut self, text: Span) -> Again {
        self.reconstruct_formatting();
        self.allows_frameset = self.allows_frameset && self.page().is_blank(text);
        self.insert_text(text)
    }

    pub(super) fn start_in_body(&mut self, tag: Tag) -> Again {
        use Kind::*;
        let kind = tag.name.kind;
        if self.allows_frameset && self.rules_out_frameset(tag) {
            self.allows_frameset = false;
        }
        match kind {
            A | Formatting | Nobr => self.start_formatting(tag),
            AddressOrDiv | Block | Dialog | List | P => self.start_block(tag),
            Definition | Li => self.start_list_item(tag),
            Heading => {
                self.close_paragraph();
                if self.current().kind == Heading {
                    self.has_parse_error = true;
                    self.pop();
                }
                self.insert(tag);
            }
            Preformatted => {
                self.start_block(tag);
                self.skips_newline = true;
            }
            Plaintext => {
                self.start_block(tag);
                self.tokenizer.syntax = Syntax::PlainText;
            }
            Table => {
                if !self.has_quirks {
                    self.close_paragraph();
                }
                self.insert(tag);
                self.mode = Mode::InTable;
                self.note_table();
            }
            Br | Void => {
                self.reconstruct_formatting();
                self.insert_void(tag);
            }
            Image => {
                self.has_parse_error = true;
                return Some(Token::Start(Tag { name: self.implied("img").name, ..tag }));
            }
            Parameter => return self.insert_void(tag),
            Button | Form | Hr | Input | Optgroup | Option | Select => self.start_control(tag),
            Rb | Rtc | RubyText => self.start_ruby_part(tag),
            Embedded => {
                self.start_inline(tag);
                self.formatting.push(Marker);
            }
            Textarea => {
                self.skips_newline = true;
                self.insert_with_text(tag, Syntax::EscapableText(tag.name));
            }
            Iframe | Noembed | Xmp => {
                if kind == Xmp {
                    self.close_paragraph();
                    self.reconstruct_formatting();
                }
                self.insert_with_text(tag, Syntax::RawText(tag.name));
            }
            Math | Svg => {
                self.reconstruct_formatting();
                self.insert_foreign(
                    tag,
                    if kind == Svg { Namespace::Svg } else { Namespace::MathMl },
                );
            }
            Html | Body => self.repeat_start_tag(tag),
            Frameset => self.replace_body(tag),
            _ if kind.belongs_in_head() => return self.start_of_head_part(tag),
            Frame | Head => return self.ignore(),
            _ if kind.is_table_part() => return self.start_bare_table_part(tag),
            _ => self.start_inline(tag),
        }
        None
    }

    /// Whether the tag shows something, so that a later `frameset` cannot replace the body.
    fn rules_out_frameset(&self, tag: Tag) -> bool {
        use Kind::*;
        match tag.name.kind {
            Input => !self.page().has_keyword(tag.attributes, "type", "hidden"),
            Br | Button | Definition | Embedded | Hr | Iframe | Li | Preformatted => true,
            Select | Table | Textarea | Void | Xmp => true,
            _ => false,
        }
    }

    #[inline]
    fn start_inline(&mut self, tag: Tag) {
        self.reconstruct_formatting();
        self.insert(tag);
    }

    #[inline]
    fn start_block(&mut self, tag: Tag) {
        self.close_paragraph();
        self.insert(tag);
    }

    /// Opens a formatting element. Neither `a` nor `nobr` can nest, so an outer one is ended first.
    fn start_formatting(&mut self, tag: Tag) {
        if tag.name.kind == Kind::A
            && let Some((_, outer)) = self.find_formatting(tag.name)
        {
            self.has_parse_error = true;
            self.end_formatting(tag.name);
            self.forget_formatting(outer.node);
        }
        self.reconstruct_formatting();
        if tag.name.kind == Kind::Nobr && self.in_scope(Kind::Nobr).is_some() {
            self.has_parse_error = true;
            self.end_formatting(tag.name);
            self.reconstruct_formatting();
        }
        self.insert_formatting(tag);
    }

    fn start_list_item(&mut self, tag: Tag) {
        let ends = |kind: Kind| kind.is_special() && !matches!(kind, Kind::AddressOrDiv | Kind::P);
        if let Some(place) = self.find_kind(tag.name.kind, ends) {
            self.close(place);
        }
        self.start_block(tag);
    }

    /// Handles the start tags of forms, their controls, and what may stand in a `select`.
    fn start_control(&mut self, tag: Tag) {
        use Kind::*;
        match tag.name.kind {
            Form if self.has_open(Template) => self.start_block(tag),
            Form if self.form.is_some() => self.has_parse_error = true,
            Form => {
                self.start_block(tag);
                self.form = Some(self.current().node);
            }
            Button => {
                self.close_in_scope(Button);
                self.start_inline(tag);
            }
            Input => {
                self.close_in_scope(Select);
                self.reconstruct_formatting();
                self.insert_void(tag);
            }
            Select if self.close_in_scope(Select) => {}
            Select => self.start_inline(tag),
            Hr => {
                self.close_paragraph();
                self.end_options(None);
                self.insert_void(tag);
            }
            kind => {
                let kept = (kind == Option).then_some(Optgroup);
                if !self.end_options(kept) && self.current().kind == Option {
                    self.pop();
                }
                self.start_inline(tag);
            }
        }
    }

    /// Closes an element that cannot hold the present tag, and says whether there was one.
    fn close_in_scope(&mut self, kind: Kind) -> bool {
        let Some(place) = self.in_scope(kind) else { return false };
        self.has_parse_error = true;
        self.pop_through(place);
        true
    }

    /// Within a `select`, closes the open `option` and, unless that kind is `kept`, the open
    /// `optgroup`. Returns false outside a `select`.
    fn end_options(&mut self, kept: Option<Kind>) -> bool {
        if self.in_scope(Kind::Select).is_none() {
            return false;
        }
        self.imply_end_tags(kept);
        let is_left_open = |kind| Some(kind) != kept && self.in_scope(kind).is_some();
        self.has_parse_error |= is_left_open(Kind::Option) || is_left_open(Kind::Optgroup);
        true
    }

    fn start_ruby_part(&mut self, tag: Tag) {
        let container = (tag.name.kind == Kind::RubyText).then_some(Kind::Rtc);
        if self.in_scope(Kind::Ruby).is_some() {
            self.imply_end_tags(container);
        }
        let parent = self.current().kind;
        self.has_parse_error |= parent != Kind::Ruby && Some(parent) != container;
        self.insert(tag);
    }

    /// A further `html` or `body` tag only adds its attributes to the first.
    fn repeat_start_tag(&mut self, tag: Tag) {
        self.has_parse_error = true;
        let place = usize::from(tag.name.kind == Kind::Body);
        if let Some(element) = self.open.get(place).filter(|open| open.is(tag.name))
            && !self.has_open(Kind::Template)
        {
            let (node, late) = &mut self.late_attributes[place];
            *node = element.node;
            late.extend(self.tokenizer.page.attributes(tag.attributes));
            self.allows_frameset &= tag.name.kind == Kind::Html;
        }
    }

    fn replace_body(&mut self, frameset: Tag) {
        self.has_parse_error = true;
        if let Some(body) = self.open.get(1).filter(|open| open.kind == Kind::Body)
            && self.allows_frameset
        {
            self.dom.detach(body.node);
            self.pop_through(1);
            self.insert(frameset);
            self.mode = Mode::InFrameset;
        }
    }
}
