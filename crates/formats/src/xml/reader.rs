//! Feeding the parser: window after window, and the entities that they refer to.

use xpath4_xdm::{Error, Node, Remedy, Result};

use super::entities::Expansion;
use super::parser::{Parser, Scope, Stop};
use super::records::{Piece, RecordName};
use super::scanner::Scanner;
use super::window::Window;
use super::{Options, malformed};
use crate::warnings::Warnings;

pub struct Reader<'a> {
    window: Window<'a>,
    parser: Parser<'a>,
    /// The entities being read, outermost first, each with the scope around it.
    entities: Vec<(Expansion, Scope)>,
    has_ended: bool,
}

impl<'a> Reader<'a> {
    pub fn new(window: Window<'a>, size: usize, options: &'a Options) -> Result<Reader<'a>> {
        let parser = Parser::new(&window, size, options)?;
        Ok(Reader { parser, window, entities: Vec::new(), has_ended: false })
    }

    pub fn split_at(&mut self, names: Vec<RecordName>) {
        self.parser.writer.record_names = names;
    }

    pub fn keep_gaps(&mut self) {
        (self.parser.writer.keeps_gaps, self.parser.has_work_per_node) = (true, true);
    }

    pub fn warnings(&mut self) -> &mut Warnings {
        self.window.warnings.absorb(&mut self.parser.expander.warnings);
        &mut self.window.warnings
    }

    pub fn into_document(mut self, warnings: &mut Warnings) -> Result<Node> {
        self.next_piece()?;
        warnings.absorb(self.warnings());
        self.parser.writer.tree.finish()
    }

    /// Reads to the end of the next record or gap, or of the input.
    pub fn next_piece(&mut self) -> Result<Option<Piece>> {
        loop {
            // Each gap is complete before the record after it begins.
            if let Some(gap) = self.parser.writer.gaps.pop_front() {
                return Ok(Some(Piece::Gap(gap)));
            } else if self.has_ended || self.parser.writer.finished_record.is_some() {
                return Ok(self.parser.writer.finished_record.take().map(Piece::Record));
            }
            match self.step().map_err(|error| self.locate(error))? {
                None | Some(Stop::Record) => {}
                Some(_) if self.window.is_last() => {
                    self.finish().map_err(|error| self.locate(error))?;
                }
                Some(_) => {
                    self.parser.writer.drop_between_records()?;
                    self.window.advance()?;
                }
            }
        }
    }

    /// Deals with the end of the input. Recovery may complete a record that was cut short, and then
    /// this returns early, so that the record is given out first.
    fn finish(&mut self) -> Result<()> {
        while self.parser.recovers && self.parser.mend_end_of_input(self.window.position)? {
            self.locate_warnings();
            if self.parser.writer.finished_record.is_some() {
                return Ok(());
            }
        }
        self.has_ended = true;
        self.parser.finish().and_then(|()| self.parser.writer.drop_between_records())
    }

    /// Runs the parser once. Returns `None` if the parser only entered or left an entity.
    fn step(&mut self) -> Result<Option<Stop>> {
        let Reader { window, parser, entities, .. } = self;
        let stop = if let Some((expansion, _)) = entities.last_mut() {
            let stop = expansion.scan(|scanner| parser.run(scanner, true));
            self.locate_warnings();
            stop?
        } else {
            parser.expander.document_size = window.size;
            self.mark();
            let Reader { window, parser, .. } = self;
            let mut scanner = Scanner::new(window.text(), window.position);
            let stop = parser.run(&mut scanner, window.is_last());
            window.position = scanner.position;
            self.locate_warnings();
            self.mark();
            stop?
        };
        let parser = &mut self.parser;
        match stop {
            Stop::Entity(entity) => {
                let expansion = parser.expander.expand(entity)?;
                let depth = parser.writer.depth();
                let inherited = parser.scope.base.clone().filter(|_| parser.scope.depth == depth);
                let scope = Scope { is_entity: true, depth, base: expansion.uri().or(inherited) };
                self.entities.push((expansion, std::mem::replace(&mut parser.scope, scope)));
            }
            Stop::Drained
                if parser.writer.depth() > parser.scope.depth && parser.scope.is_entity =>
            {
                if parser.recovers {
                    parser.supply_end_tag(self.window.position)?;
                    return Ok(parser.writer.finished_record.is_some().then_some(Stop::Record));
                }
                malformed!(
                    "the entity ends before </{}>",
                    parser.writer.innermost().unwrap_or_default()
                )
            }
            Stop::Drained => match self.entities.pop() {
                Some((_, outer)) => parser.scope = outer,
                None => return Ok(Some(stop)),
            },
            Stop::Record => return Ok(Some(stop)),
        }
        Ok(None)
    }

    /// Tells the parser the line and column at which it stands in the window.
    fn mark(&mut self) {
        if self.parser.locates_elements {
            self.parser.landmark = (self.window.position, self.window.locate(self.window.position));
        }
    }

    /// Locates the parser's new warnings. One from within an entity gets the place of the reference
    /// to that entity.
    fn locate_warnings(&mut self) {
        let Reader { window, parser, entities, .. } = self;
        let offset = |own| if entities.is_empty() { own } else { window.position };
        parser.expander.warnings.locate(|own| window.position_of(offset(own)));
    }

    fn locate(&mut self, mut error: Error) -> Error {
        if error.is("FODC0006") && self.parser.writer.innermost().is_some_and(suggests_html) {
            error = error.with_remedy(Remedy::new("if it is HTML", "format", "html"));
        }
        let error = match self.entities.last() {
            Some((expansion, _)) => expansion.locate(error),
            None => error,
        };
        error.located(self.window.locate(self.window.position))
    }
}

/// Whether the name suggests HTML, which often leaves such an element without its end tag, or has
/// many of them.
fn suggests_html(name: String) -> bool {
    let names =
        "a b body br dd div dt head hr html img input li meta option p script span td th tr";
    names.split(' ').any(|known| known.eq_ignore_ascii_case(&name))
}
