//! Tree construction: what the standard does with each token, in each insertion mode.
//!
//! A mode is a function that gives the token back if the new mode must process it again. No mode
//! can fail: they note their work in the budget, and the limits are checked between tokens.
//!
//! The modes are in `head`, `body`, `end_tags`, `table` and `frames`, and the rules for SVG and
//! MathML in `foreign`. They all work on the `stack` of open elements and the list of active
//! `formatting` elements. `intent` has the departures from the standard. Nothing here knows the
//! data model.

mod body;
mod end_tags;
mod foreign;
mod formatting;
mod frames;
mod head;
mod intent;
mod stack;
mod table;

use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::{Result, bail};

use super::dom::{Content, DOCUMENT, Dom, Id, Linked, Namespace};
use super::kind::Kind;
use super::lines::Lines;
use super::page::{Attribute, Page, Span};
use super::tokenizer::{Token, Tokenizer};
use super::{Options, check_size};
use crate::encoding::{Encoding, Position};
use crate::warnings::{Tolerance, Warnings};
use formatting::Formatting;
use stack::Open;

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Initial,
    BeforeHtml,
    BeforeHead,
    InHead,
    InHeadNoscript,
    AfterHead,
    InBody,
    Text,
    InTable,
    InTableText,
    InCaption,
    InColumnGroup,
    InTableBody,
    InRow,
    InCell,
    InTemplate,
    AfterBody,
    AfterAfterBody,
    InFrameset,
    AfterFrameset,
    AfterAfterFrameset,
}

/// The token, if it is to be processed again.
type Again = Option<Token>;

pub struct Construction<'a> {
    tokenizer: Tokenizer<'a>,
    pub dom: Dom,
    mode: Mode,
    /// The mode to go back to after text.
    original_mode: Mode,
    template_modes: Vec<Mode>,
    /// The stack of open elements.
    open: Vec<Open>,
    /// How many elements of each kind are open, which saves most searches of the stack.
    open_counts: [u32; Kind::COUNT],
    /// The list of active formatting elements.
    formatting: Vec<Formatting>,
    head: Option<Open>,
    form: Option<Id>,
    /// Text within a table, whose place depends on whether all of it is whitespace.
    table_text: Vec<Span>,
    /// What repeated start tags add to the `html` element, and to the `body`.
    late_attributes: [(Id, Vec<Attribute>); 2],
    has_quirks: bool,
    allows_frameset: bool,
    /// Whether new nodes go before the innermost table instead of into it.
    is_foster_parenting: bool,
    skips_newline: bool,
    /// Whether the present token ends in `/>`, and no rule has yet allowed that.
    has_stray_slash: bool,
    /// Whether the page says that it is XHTML, and the reader is to heed that.
    is_xhtml: bool,
    /// Whether rows and cells outside a table become elements, which the standard would drop.
    keeps_bare_rows: bool,
    /// The rows, cells and their like that were opened outside a table. Some may have ended.
    bare_parts: Vec<(Id, Kind)>,
    /// The `href` of the first `base` element that has one.
    pub base: Option<String>,
    pub warnings: Warnings,
    /// Whether any token has been a parse error.
    has_parse_error: bool,
    /// The encoding that the present token names.
    declared: Option<Encoding>,
    charge: Charge,
}

impl<'a> Construction<'a> {
    pub fn new(source: &'a str) -> Construction<'a> {
        // Few pages have more than a node for every ten bytes.
        let nodes = source.len().min(budget::room() / 8) / 10;
        Construction {
            tokenizer: Tokenizer::new(source),
            dom: Dom::with_capacity(nodes),
            mode: Mode::Initial,
            original_mode: Mode::Initial,
            template_modes: Vec::new(),
            open: Vec::new(),
            open_counts: [0; Kind::COUNT],
            formatting: Vec::new(),
            head: None,
            form: None,
            table_text: Vec::new(),
            late_attributes: Default::default(),
            has_quirks: false,
            allows_frameset: true,
            is_foster_parenting: false,
            skips_newline: false,
            has_stray_slash: false,
            is_xhtml: false,
            keeps_bare_rows: false,
            bare_parts: Vec::new(),
            base: None,
            warnings: Warnings::default(),
            has_parse_error: false,
            declared: None,
            charge: Charge::default(),
        }
    }

    /// Reads the page. If the page declares another encoding than the `tentative` one, this stops
    /// early and returns the declared encoding.
    pub fn run(
        &mut self,
        mut tentative: Option<Encoding>,
        options: &Options,
    ) -> Result<Option<Encoding>> {
        let mut lines = Lines::new(self.page().source);
        let has_lines = options.line_numbers || options.fail_on_error;
        let is_tolerant = options.tolerance != Tolerance::Strict;
        self.is_xhtml = is_tolerant && intent::is_xhtml(self.page().source);
        self.keeps_bare_rows = is_tolerant;
        loop {
            let token = self.tokenizer.next(self.is_in_foreign_element())?;
            let nodes_before = self.dom.len();
            self.process(token)?;
            if let (true, Token::Start(tag)) = (self.has_stray_slash && is_tolerant, token) {
                self.end_self_closed(tag)?;
            }
            if has_lines {
                self.dom.lines.resize(self.dom.len(), lines.at(self.tokenizer.position));
            }
            if self.dom.len() > nodes_before || !self.table_text.is_empty() {
                self.check_limits(options)?;
            }
            if options.fail_on_error {
                self.refuse_error(token, &mut lines)?;
            }
            if let Some(declared) = self.declared.take()
                && tentative.take().is_some_and(|tried| tried != declared)
            {
                return Ok(Some(declared));
            }
            if matches!(token, Token::EndOfInput) {
                self.merge_late_attributes()?;
                return Ok(None);
            }
        }
    }

    #[inline]
    pub fn page(&self) -> &Page<'a> {
        &self.tokenizer.page
    }

    #[inline(always)]
    fn process(&mut self, mut token: Token) -> Result<()> {
        if std::mem::take(&mut self.skips_newline)
            && let Token::Text(text) = token
            && self.page().text(text).starts_with('\n')
        {
            let Some(rest) = text_token(text.split_at(1).1) else { return Ok(()) };
            token = rest;
        }
        self.has_stray_slash = matches!(token, Token::Start(tag) if tag.is_self_closing);
        loop {
            let is_foreign = self.is_in_foreign_element() && !self.is_integrated(token);
            let again = if is_foreign { self.in_foreign_content(token) } else { self.step(token) };
            let Some(again) = again else { return Ok(()) };
            token = again;
            budget::tick()?;
        }
    }

    #[inline]
    fn step(&mut self, token: Token) -> Again {
        match self.mode {
            Mode::InBody => self.in_body(token),
            Mode::Initial => self.initial(token),
            Mode::BeforeHtml => self.before_html(token),
            Mode::BeforeHead => self.before_head(token),
            Mode::InHead => self.in_head(token),
            Mode::InHeadNoscript => self.in_head_noscript(token),
            Mode::AfterHead => self.after_head(token),
            Mode::Text => self.in_text(token),
            Mode::InTable => self.in_table(token),
            Mode::InTableText => self.in_table_text(token),
            Mode::InCaption => self.in_caption(token),
            Mode::InColumnGroup => self.in_column_group(token),
            Mode::InTableBody => self.in_table_body(token),
            Mode::InRow => self.in_row(token),
            Mode::InCell => self.in_cell(token),
            Mode::InTemplate => self.in_template(token),
            Mode::AfterBody | Mode::AfterAfterBody => self.after_body(token),
            Mode::InFrameset | Mode::AfterFrameset | Mode::AfterAfterFrameset => {
                self.among_frames(token)
            }
        }
    }

    fn switch(&mut self, mode: Mode, token: Token) -> Again {
        self.mode = mode;
        Some(token)
    }

    /// Drops a token that has no place here.
    fn ignore(&mut self) -> Again {
        self.has_parse_error = true;
        None
    }

    #[inline]
    fn check_limits(&mut self, options: &Options) -> Result<()> {
        if self.open.len() > options.max_depth {
            let source = self.page().source;
            let before = &source[..source.floor_char_boundary(self.tokenizer.position)];
            return Err(options.limits().too_deep().located(Position::START.after(before)));
        }
        check_size(self.dom.len())?;
        self.tokenizer.charge()?;
        let stacks = size_of_val(&self.open[..]) + size_of_val(&self.formatting[..]);
        // All the waiting text becomes nodes at once.
        let waiting = self.table_text.len() * (size_of::<Span>() + size_of::<Linked>());
        self.charge.grow_to(self.dom.bytes() + stacks + waiting)
    }

    /// Fails if `token`, or anything before it, was a parse error.
    fn refuse_error(&self, token: Token, lines: &mut Lines) -> Result<()> {
        if let Some((offset, found)) = self.tokenizer.first_error {
            bail!(FODC0011, "line {}: found {found}", Lines::new(self.page().source).at(offset));
        }
        if !self.has_parse_error && !self.has_stray_slash {
            return Ok(());
        }
        let name = |index| xpath4_xdm::text::excerpt(self.page().names.text(index));
        let problem = match token {
            Token::Doctype { .. } => "expected one <!DOCTYPE html>, at the start".into(),
            _ if self.has_quirks => "expected <!DOCTYPE html> at the start".into(),
            Token::Start(tag) if self.has_parse_error => {
                format!("<{}> is not allowed here", name(tag.name.index))
            }
            Token::Start(tag) => format!("<{}> cannot end in \"/>\"", name(tag.name.index)),
            Token::End(tag) => format!("</{}> does not fit the open elements", name(tag.index)),
            Token::EndOfInput => "found the end of the input within an element".into(),
            _ => "text is not allowed here".into(),
        };
        bail!(FODC0011, "line {}: {problem}", lines.at(self.tokenizer.position))
    }

    /// Gives the `html` element and the `body` those of their late attributes whose names are new
    /// to them.
    fn merge_late_attributes(&mut self) -> Result<()> {
        for (element, late) in std::mem::take(&mut self.late_attributes) {
            if late.is_empty() {
                continue;
            }
            let page = &mut self.tokenizer.page;
            let (own, start) =
                (page.attributes(self.dom.attributes(element)), page.attributes.len());
            budget::afford(2 * (size_of_val(own) + size_of_val(&late[..])))?;
            let all = [own, &late].concat();
            page.names.start_list();
            page.attributes.extend(all.iter().filter(|each| page.names.is_new_in_list(each.name)));
            if let Content::Element { attributes, .. } = &mut self.dom[element].content {
                *attributes = Span::new(start..page.attributes.len());
            }
        }
        Ok(())
    }

    #[inline]
    fn is_in_foreign_element(&self) -> bool {
        self.open.last().is_some_and(|current| current.namespace != Namespace::Html)
    }

    fn append_comment(&mut self, parent: Id, text: Span) -> Again {
        let comment = self.dom.create(Content::Comment(text));
        self.dom.append(parent, comment);
        None
    }

    fn append_comment_to_document(&mut self, text: Span) -> Again {
        self.append_comment(DOCUMENT, text)
    }
}

fn text_token(text: Span) -> Option<Token> {
    (!text.is_empty()).then_some(Token::Text(text))
}
