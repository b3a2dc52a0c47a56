//! Feeding the parser: window after window, and the entities that they refer to.

use xpath4_xdm::{Error, Node, Result};

use super::entities::Expansion;
use super::parser::{Parser, Scope, Stop};
use super::records::RecordName;
use super::scanner::Scanner;
use super::window::Window;
use super::{Options, malformed};

pub struct Reader<'a> {
    window: Window<'a>,
    parser: Parser<'a>,
    /// The entities being read, outermost first, each with the scope around it.
    entities: Vec<(Expansion, Scope)>,
}

impl<'a> Reader<'a> {
    pub fn new(window: Window<'a>, size: usize, options: &'a Options) -> Result<Reader<'a>> {
        Ok(Reader { parser: Parser::new(&window, size, options)?, window, entities: Vec::new() })
    }

    pub fn split_at(&mut self, name: RecordName) {
        self.parser.writer.record_name = Some(name);
    }

    pub fn into_document(mut self) -> Result<Node> {
        self.next_record()?;
        self.parser.writer.tree.finish()
    }

    /// Reads to the end of the next record, or of the input.
    pub fn next_record(&mut self) -> Result<Option<Node>> {
        loop {
            match self.step().map_err(|error| self.locate(error))? {
                Some(Stop::Record) => return Ok(self.parser.writer.finished_record.take()),
                Some(_) if self.window.is_last() => {
                    return self.parser.finish().map(|()| None).map_err(|error| self.locate(error));
                }
                Some(_) => self.window.advance()?,
                None => {}
            }
        }
    }

    /// Runs the parser once. Returns nothing if it only entered or left an entity.
    fn step(&mut self) -> Result<Option<Stop>> {
        let Reader { window, parser, entities } = self;
        let stop = if let Some((expansion, _)) = entities.last_mut() {
            expansion.scan(|scanner| parser.run(scanner, true))?
        } else {
            parser.expander.document_size = window.size;
            self.mark();
            let Reader { window, parser, .. } = self;
            let mut scanner = Scanner::new(window.text(), window.position);
            let stop = parser.run(&mut scanner, window.is_last());
            window.position = scanner.position;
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
        if self.parser.options.line_numbers {
            self.parser.landmark = (self.window.position, self.window.locate(self.window.position));
        }
    }

    fn locate(&mut self, error: Error) -> Error {
        let error = match self.entities.last() {
            Some((expansion, _)) => expansion.locate(error),
            None => error,
        };
        error.context(self.window.locate(self.window.position))
    }
}
