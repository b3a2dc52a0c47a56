//! The modes within a table.

use super::formatting::Formatting::Marker;
use super::{Again, Construction, Mode};
use crate::html::kind::Kind;
use crate::html::names::Name;
use crate::html::tokenizer::{Tag, Token};

impl Construction<'_> {
    pub(super) fn in_table(&mut self, token: Token) -> Again {
        let current = self.current().kind;
        match token {
            Token::Text(_) | Token::Nul
                if current.is_table_frame() || current == Kind::Template =>
            {
                self.original_mode = self.mode;
                self.switch(Mode::InTableText, token)
            }
            Token::Text(_) | Token::Nul => self.misplaced(token),
            Token::Start(tag) => self.start_in_table(tag),
            Token::End(name) => match name.kind {
                Kind::Table => self.end_table().and(None),
                Kind::Template => self.end_template(),
                _ if is_structural(name) => self.ignore(),
                _ => self.misplaced(token),
            },
            _ => self.in_body(token),
        }
    }

    fn start_in_table(&mut self, tag: Tag) -> Again {
        let token = Token::Start(tag);
        let (mode, implied) = match tag.name.kind {
            Kind::Caption => (Mode::InCaption, None),
            Kind::Colgroup => (Mode::InColumnGroup, None),
            Kind::Col => (Mode::InColumnGroup, Some("colgroup")),
            Kind::TableSection => (Mode::InTableBody, None),
            Kind::Cell | Kind::Tr => (Mode::InTableBody, Some("tbody")),
            Kind::Table => {
                self.has_parse_error = true;
                return self.end_table().and(Some(token));
            }
            Kind::Script | Kind::Style | Kind::Template => return self.start_of_head_part(tag),
            Kind::Input if self.page().has_keyword(tag.attributes, "type", "hidden") => {
                self.has_parse_error = true;
                return self.insert_void(tag);
            }
            Kind::Form => {
                if self.form.is_none() && !self.has_open(Kind::Template) {
                    self.form = Some(self.insert(tag).node);
                    self.pop();
                }
                return self.ignore();
            }
            _ => return self.misplaced(token),
        };
        self.clear_back_to(Kind::Table);
        self.insert_part(tag, implied, mode)
    }

    pub(super) fn in_table_text(&mut self, token: Token) -> Again {
        match token {
            Token::Nul => return self.ignore(),
            Token::Text(text) => {
                self.table_text.push(text);
                return None;
            }
            _ => {}
        }
        let mut texts = std::mem::take(&mut self.table_text);
        let is_blank = texts.iter().all(|text| self.page().is_blank(*text));
        for text in texts.drain(..) {
            _ = if is_blank { self.insert_text(text) } else { self.misplaced(Token::Text(text)) };
        }
        self.table_text = texts;
        self.switch(self.original_mode, token)
    }

    pub(super) fn in_caption(&mut self, token: Token) -> Again {
        let again = match token {
            Token::Start(tag) if tag.name.kind.is_table_part() => Some(token),
            Token::End(name) if name.kind == Kind::Table => Some(token),
            Token::End(name) if name.kind == Kind::Caption => None,
            Token::End(name) if is_structural(name) => return self.ignore(),
            _ => return self.in_body(token),
        };
        self.end_part(Kind::Caption, Mode::InTable).and(again)
    }

    pub(super) fn in_column_group(&mut self, token: Token) -> Again {
        let token = self.keep_whitespace(token)?;
        match token {
            Token::Start(tag) if tag.name.kind == Kind::Col => self.insert_void(tag),
            Token::Start(tag) if matches!(tag.name.kind, Kind::Html | Kind::Template) => {
                self.start_in_body(tag)
            }
            Token::End(name) if name.kind == Kind::Template => self.end_template(),
            Token::End(name) if name.kind == Kind::Col => self.ignore(),
            Token::Comment(_) | Token::Doctype { .. } | Token::EndOfInput => self.in_body(token),
            Token::Text(text) if self.current().kind != Kind::Colgroup => self.drop_word(text),
            _ if self.current().kind != Kind::Colgroup => self.ignore(),
            _ => {
                self.pop();
                let is_own_end = matches!(token, Token::End(name) if name.kind == Kind::Colgroup);
                self.switch(Mode::InTable, token).filter(|_| !is_own_end)
            }
        }
    }

    pub(super) fn in_table_body(&mut self, token: Token) -> Again {
        let again = match token {
            Token::Start(tag) if matches!(tag.name.kind, Kind::Cell | Kind::Tr) => {
                let implied = (tag.name.kind == Kind::Cell).then_some("tr");
                self.has_parse_error |= implied.is_some();
                self.clear_back_to(Kind::TableSection);
                return self.insert_part(tag, implied, Mode::InRow);
            }
            Token::Start(tag) if tag.name.kind.is_table_part() => Some(token),
            Token::End(name) if name.kind == Kind::Table => Some(token),
            Token::End(name) if name.kind == Kind::TableSection && self.is_in_table(name) => None,
            _ => return self.in_table(token),
        };
        self.end_part(Kind::TableSection, Mode::InTable).and(again)
    }

    pub(super) fn in_row(&mut self, token: Token) -> Again {
        let again = match token {
            Token::Start(tag) if tag.name.kind == Kind::Cell => {
                self.clear_back_to(Kind::Tr);
                return self.insert_part(tag, None, Mode::InCell);
            }
            Token::Start(tag) if tag.name.kind.is_table_part() => Some(token),
            Token::End(name) => match name.kind {
                Kind::Tr => None,
                Kind::Table => Some(token),
                Kind::TableSection if self.is_in_table(name) => Some(token),
                _ => return self.in_table(token),
            },
            _ => return self.in_table(token),
        };
        self.end_part(Kind::Tr, Mode::InTableBody).and(again)
    }

    #[inline]
    pub(super) fn in_cell(&mut self, token: Token) -> Again {
        let again = match token {
            Token::Start(tag) if tag.name.kind.is_table_part() => Some(token),
            Token::End(name) if name.kind == Kind::Cell && self.is_in_table(name) => None,
            Token::End(name) if name.kind.is_table_frame() && self.is_in_table(name) => Some(token),
            Token::End(name) if name.kind == Kind::Table || is_structural(name) => {
                return self.ignore();
            }
            _ => return self.in_body(token),
        };
        self.end_part(Kind::Cell, Mode::InRow).and(again)
    }

    /// Treats a token as the body does, but puts what it makes before the table.
    fn misplaced(&mut self, token: Token) -> Again {
        (self.has_parse_error, self.is_foster_parenting) = (true, true);
        let again = self.in_body(token);
        self.is_foster_parenting = false;
        again
    }

    /// Opens the element of `tag`, or else the `implied` one that has to come before it.
    fn insert_part(&mut self, tag: Tag, implied: Option<&'static str>, mode: Mode) -> Again {
        self.mode = mode;
        if let Some(name) = implied {
            self.insert_implied(name);
            return Some(Token::Start(tag));
        }
        if matches!(self.insert(tag).kind, Kind::Caption | Kind::Cell) {
            self.formatting.push(Marker);
        }
        None
    }

    /// Closes a part of the innermost table and switches to `mode`. Returns `None` if no such part
    /// is open.
    fn end_part(&mut self, kind: Kind, mode: Mode) -> Option<()> {
        let place = self.find_kind(kind, Kind::ends_table_scope);
        self.has_parse_error |= place.is_none();
        if matches!(kind, Kind::Caption | Kind::Cell) {
            self.close(place?);
            self.clear_formatting_to_marker();
        } else {
            self.pop_through(place?);
        }
        self.mode = mode;
        Some(())
    }

    fn end_table(&mut self) -> Option<()> {
        self.end_part(Kind::Table, Mode::InBody).map(|()| self.reset_mode())
    }

    fn is_in_table(&self, name: Name) -> bool {
        self.find(|open| open.is(name), Kind::ends_table_scope).is_some()
    }

    /// Closes the misplaced elements within a part of a table.
    fn clear_back_to(&mut self, part: Kind) {
        while !matches!(self.current().kind, Kind::Html | Kind::Template)
            && self.current().kind != part
        {
            self.pop();
        }
    }
}

/// Whether an end tag of this name is dropped in a table, unless it closes a part of it.
fn is_structural(name: Name) -> bool {
    name.kind.is_table_part() || matches!(name.kind, Kind::Body | Kind::Html)
}
