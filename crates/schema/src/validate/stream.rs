//! Validating a document that comes in pieces: its records, and the gaps between them.

use xpath4_formats::xml::Gap;
use xpath4_xdm::{List, Node, Result};

use super::copy::Output;
use super::reporter::Reporter;
use super::source::Source;
use super::validator::Validator;
use super::{Options, Start};
use crate::{Problem, Schema};

/// Validates a stream, and must be given all its pieces in order. Of past pieces it keeps only
/// keys, IDs, and the content of an open element that has assertions. Each root is a document of
/// its own.
pub struct Stream<'s> {
    validator: Validator<'s>,
    makes_copies: bool,
}

impl<'s> Stream<'s> {
    pub fn new(
        schema: &'s Schema,
        options: &Options,
        document_uri: Option<&str>,
        base_uri: Option<&str>,
    ) -> Result<Stream<'s>> {
        let reporter = Reporter::of_stream(document_uri.or(base_uri), options.most_problems);
        let mut validator =
            Validator::new(schema, Start::new(schema, &options.mode)?, options, reporter);
        validator.base_uri = base_uri.map(str::to_owned);
        Ok(Stream { validator, makes_copies: options.makes_copy })
    }

    pub fn gap(&mut self, gap: &Gap) -> Result<()> {
        let tree = gap.nodes.tree();
        self.validator.learn_entities(tree.info());
        let (source, ends) =
            (Source::new(self.validator.schema, tree), gap.ends.iter().rev().copied());
        self.validator.walk::<false>(&source, 0..tree.len() as u32, List::collect(ends)?)
    }

    /// Validates a record, which is the only child of its document. If all has been valid so far,
    /// this returns the record, or its typed copy if the options ask for one.
    pub fn record(&mut self, element: Node) -> Result<Option<Node>> {
        let (schema, validator) = (self.validator.schema, &mut self.validator);
        if self.makes_copies {
            validator.output = Some(Output::new(schema, &element.root())?);
        }
        validator.subtree(&Source::new(schema, element.tree()), element.id())?;
        let copy = validator.take_copy()?.map(|document| document.at(element.id()));
        Ok((validator.reporter.count == 0).then(|| copy.unwrap_or(element)))
    }

    /// Whether no more problems are kept, so that reading on is of no use.
    pub fn is_full(&self) -> bool {
        self.validator.reporter.is_full()
    }

    pub fn take_problems(&mut self) -> Vec<Problem> {
        self.validator.reporter.take_problems()
    }
}
