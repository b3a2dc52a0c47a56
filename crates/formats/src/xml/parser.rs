//! Recognizing the markup in a window or in the text of an entity.

use std::rc::Rc;
use std::sync::Arc;

use xpath4_xdm::name::is_whitespace;
use xpath4_xdm::{Result, budget};

use super::declaration::Role;
use super::dtd::{self, Dtd};
use super::entities::{Entity, Expander};
use super::scanner::{Reference, Scanner, find};
use super::validator::{Piece, Validator};
use super::window::Window;
use super::writer::Writer;
use super::{Options, malformed};
use crate::encoding::Position;
use crate::warnings::Kind;

pub struct Parser<'a> {
    pub writer: Writer<'a>,
    pub expander: Expander<'a>,
    pub dtd: Option<Rc<Dtd>>,
    pub validator: Option<Box<Validator>>,
    pub options: &'a Options,
    pub scope: Scope,
    pub is_fragment: bool,
    pub has_root: bool,
    pub recovers: bool,
    /// Whether the scanner's text reaches the end of the input.
    pub sees_the_end: bool,
    /// In recovery, the openings such as `<?` that are known to have no end in the rest of the
    /// input.
    pub never_closed: Vec<&'static str>,
    /// Whether the last window ended within a CDATA section.
    is_in_cdata: bool,
    /// Whether any option asks for extra work at each node. The fast paths test this one flag.
    pub has_work_per_node: bool,
    pub locates_elements: bool,
    /// The last offset in the window that was located for line numbers, with its line and column.
    pub landmark: (usize, Position),
}

/// The entity that is being read.
#[derive(Clone, Default)]
pub struct Scope {
    pub is_entity: bool,
    /// How many elements were open when the entity began. It may not end any of them.
    pub depth: usize,
    /// The URI of an external entity that began at this depth.
    pub base: Option<Arc<str>>,
}

/// Why the parser hands control back to the reader.
pub enum Stop {
    /// The text is used up, or what is left of it needs the next window.
    Drained,
    Entity(Rc<Entity>),
    Record,
}

impl<'a> Parser<'a> {
    pub fn new(window: &Window, size: usize, options: &'a Options) -> Result<Parser<'a>> {
        Ok(Parser {
            writer: Writer::new(size, window.declaration.version, options)?,
            expander: Expander::new(window.declaration, options),
            dtd: None,
            validator: None,
            options,
            scope: Scope::default(),
            is_fragment: window.role == Role::Fragment,
            has_root: false,
            recovers: options.recovers(),
            sees_the_end: false,
            never_closed: Vec::new(),
            is_in_cdata: false,
            has_work_per_node: options.strip_space
                || options.line_numbers
                || options.validate
                || options.recovers(),
            locates_elements: options.line_numbers || options.element_lines,
            landmark: (0, Position::START),
        })
    }

    /// Parses on from the scanner's position. `is_whole` says that no more text follows.
    pub fn run(&mut self, scanner: &mut Scanner, is_whole: bool) -> Result<Stop> {
        self.sees_the_end = is_whole && !self.scope.is_entity;
        if self.is_in_cdata {
            self.cdata_section(scanner, scanner.position, is_whole)?;
        }
        loop {
            if self.is_outside_root() {
                self.outer_text(scanner)?;
            } else if scanner.peek() != Some(b'<') {
                let start = scanner.position;
                let text = scanner
                    .take_until(|block| block.is(b'<').or(block.is(b'&')).or(block.is(b']')));
                if self.has_work_per_node {
                    self.watch_text(text, scanner, start)?;
                }
                self.writer.tree.text(text)?;
            }
            match (scanner.peek(), scanner.peek_at(1)) {
                (Some(b'<'), Some(b'/')) => self.end_tag(scanner)?,
                (Some(b'<'), Some(b'!' | b'?')) => {
                    if !self.other_markup(scanner, is_whole)? {
                        return Ok(Stop::Drained);
                    }
                }
                (Some(b'<'), _) => {
                    if !self.start_tag(scanner, is_whole)? {
                        return Ok(Stop::Drained);
                    }
                }
                (Some(_), _) => {
                    if let Some(entity) = self.special_text(scanner)? {
                        return Ok(Stop::Entity(entity));
                    }
                }
                (None, _) => return Ok(Stop::Drained),
            }
            if self.writer.finished_record.is_some() {
                return Ok(Stop::Record);
            }
        }
    }

    /// Checks that the document is complete.
    pub fn finish(&mut self) -> Result<()> {
        if let Some(name) = self.writer.innermost() {
            malformed!("the input ends before </{name}>");
        }
        if !self.has_root && !self.is_fragment {
            malformed!("there is no root element");
        }
        self.writer.strip_space(false);
        self.validator.as_ref().map_or(Ok(()), |validator| validator.finish())
    }

    #[inline(always)]
    pub fn is_outside_root(&self) -> bool {
        self.writer.depth() == 0 && !self.is_fragment
    }

    /// Reads a `]` or a reference, and returns the entity if it has to be parsed.
    #[inline(never)]
    fn special_text(&mut self, scanner: &mut Scanner) -> Result<Option<Rc<Entity>>> {
        let start = scanner.position;
        if scanner.rest().starts_with("]]>") {
            if !self.recovers {
                malformed!("text may not contain \"]]>\"; write ]]&gt;");
            }
            self.expander.note_unescaped("]]>", start);
        }
        budget::tick()?;
        let character = if scanner.eat("]") {
            ']'
        } else {
            scanner.expect("&")?;
            self.expander.warning_offset = start;
            match self.expander.reference(scanner)? {
                Reference::Character(character) => character,
                Reference::Entity(name) => {
                    self.validate(Piece::Markup)?;
                    return self.expander.general(self.dtd.as_deref(), name, true).map(Some);
                }
            }
        };
        self.literal_text(character.encode_utf8(&mut [0; 4]), scanner, start).map(|()| None)
    }

    /// Writes text that never counts as the whitespace between elements, such as that of a
    /// character reference or a CDATA section.
    pub fn literal_text(&mut self, text: &str, scanner: &Scanner, start: usize) -> Result<()> {
        self.validate(Piece::Text)?;
        self.locate_text(text, scanner, start);
        self.writer.tree.text(text)
    }

    /// Reads what starts with `<!` or `<?`. Returns false if that needs more text than the scanner
    /// has.
    #[inline(never)]
    fn other_markup(&mut self, scanner: &mut Scanner, is_whole: bool) -> Result<bool> {
        let start = scanner.position;
        if !self.is_outside_root() && scanner.eat("<![CDATA[") {
            return self.cdata_section(scanner, start, is_whole).map(|()| true);
        } else if !is_whole && is_cut_short(scanner.rest()) {
            return Ok(false);
        }
        let outcome = if self.recovers {
            self.mend_markup(scanner)
        } else {
            self.doctype_comment_or_instruction(scanner)
        };
        outcome.map(|()| true)
    }

    /// Reads as much of a CDATA section as the scanner has, so that no window must hold all of it.
    fn cdata_section(&mut self, scanner: &mut Scanner, start: usize, is_whole: bool) -> Result<()> {
        let rest = scanner.rest();
        let length = find(rest, "]]>");
        if length.is_none() && is_whole {
            if !self.recovers {
                malformed!("a CDATA section is not closed");
            }
            let describe = || "the input is cut short within a CDATA section".into();
            self.expander.warnings.add(Kind::CutShort, start, describe);
        }
        self.is_in_cdata = length.is_none() && !is_whole;
        scanner.position += length.map_or(rest.len(), |length| length + "]]>".len());
        self.literal_text(&rest[..length.unwrap_or(rest.len())], scanner, start)
    }

    /// Reads a DOCTYPE, a further XML declaration, a comment or a processing instruction.
    pub fn doctype_comment_or_instruction(&mut self, scanner: &mut Scanner) -> Result<()> {
        let start = scanner.position;
        if scanner.rest().starts_with("<!DOCTYPE") {
            return self.doctype(scanner);
        } else if self.further_declaration(scanner)? {
            return Ok(());
        }
        self.validate(Piece::Markup)?;
        self.end_text();
        let id = self.writer.tree.next_id();
        if scanner.eat("<!--") {
            self.writer.tree.comment(scanner.comment()?)?;
        } else if scanner.eat("<?") {
            let (target, data) = scanner.processing_instruction()?;
            self.writer.tree.processing_instruction(target, data)?;
        } else {
            malformed!("\"<!\" must start a comment, a DOCTYPE, or a CDATA section in an element");
        }
        self.record_origin(id, self.writer.depth(), scanner, start);
        Ok(())
    }

    #[inline(never)]
    fn watch_text(&mut self, text: &str, scanner: &Scanner, start: usize) -> Result<()> {
        if self.validator.is_some() && !text.is_empty() {
            self.validate(if text.chars().all(is_whitespace) {
                Piece::Space
            } else {
                Piece::Text
            })?;
        }
        self.locate_text(text, scanner, start);
        Ok(())
    }

    fn validate(&self, piece: Piece) -> Result<()> {
        self.validator.as_ref().map_or(Ok(()), |validator| validator.piece(piece))
    }

    /// Drops the text just written if it is unwanted whitespace. This is called before each node
    /// other than text.
    #[inline(never)]
    pub fn end_text(&mut self) {
        let is_ignorable =
            self.validator.as_ref().is_some_and(|validator| validator.ignores_space());
        self.writer.strip_space(is_ignorable);
    }

    fn locate_text(&mut self, text: &str, scanner: &Scanner, start: usize) {
        if self.options.line_numbers && !text.is_empty() && !self.writer.tree.is_in_text() {
            self.locate(self.writer.tree.next_id(), scanner, start);
        }
    }

    /// Records where node `id`, which has `depth` elements around it, came from.
    #[inline(never)]
    pub fn record_origin(&mut self, id: u32, depth: usize, scanner: &Scanner, start: usize) {
        if let Some(base) = self.scope.base.as_ref().filter(|_| depth == self.scope.depth) {
            self.writer.set_base(id, base);
        }
        self.locate(id, scanner, start);
    }

    /// Records the line and column of node `id`. The nodes of an entity are all located at the
    /// reference to it.
    fn locate(&mut self, id: u32, scanner: &Scanner, start: usize) {
        if !self.locates_elements {
            return;
        }
        if !self.scope.is_entity {
            let (known, position) = self.landmark;
            self.landmark = (start, position.after_part(scanner.text, known..start));
        }
        let narrow = |number: usize| u32::try_from(number).unwrap_or(u32::MAX);
        let Position { line, column } = self.landmark.1;
        self.writer.tree.info.locations.push((id, narrow(line), narrow(column)));
    }
}

/// Whether `markup` starts something that may contain `<`, and does not reach its end.
pub fn is_cut_short(markup: &str) -> bool {
    if markup.starts_with("<!DOCTYPE") {
        return dtd::extent(markup).is_none();
    }
    [("<!--", "-->"), ("<?", "?>")].iter().any(|(start, end)| {
        markup.strip_prefix(start).is_some_and(|rest| find(rest, end).is_none())
    })
}
