//! Records of XML that a schema validates as they stream.
//!
//! The reader gives two kinds of piece: records, and the *gaps* that hold all other markup. The
//! validator needs both, but only records are passed on.

use xpath4_formats::warnings::Warnings;
use xpath4_formats::xml::{self, Gap, Piece};
use xpath4_schema::{Report, Stream};
use xpath4_xdm::{Node, NodeKind, Result, TreeBuilder};

use super::Loader;
use crate::Schema;

pub struct ValidRecords<'a> {
    loader: &'a Loader,
    schema: &'a Schema,
    pieces: xml::Records<'a>,
    /// The validator. It is made at the first element, whose `xsi:schemaLocation` may add to the
    /// schema.
    validation: Option<WithSchema>,
    /// The gap that has the DTD, kept until there is a validator to give it to.
    doctype: Option<Gap>,
    has_ended: bool,
}

self_cell::self_cell!(
    struct WithSchema {
        owner: Schema,
        #[not_covariant]
        dependent: Stream,
    }
);

impl<'a> ValidRecords<'a> {
    pub fn new(loader: &'a Loader, schema: &'a Schema, mut pieces: xml::Records<'a>) -> Self {
        pieces.keep_gaps();
        ValidRecords { loader, schema, pieces, validation: None, doctype: None, has_ended: false }
    }

    pub fn warnings(&mut self) -> &mut Warnings {
        self.pieces.warnings()
    }

    /// Gives the next record. After a violation it gives no more, and reads on only to find further
    /// violations.
    pub fn next_record(&mut self) -> Result<Option<Node>> {
        if self.has_ended {
            return Ok(None);
        }
        let outcome = self.read_valid_record();
        self.has_ended = !matches!(outcome, Ok(Some(_)));
        let Some(mut validation) = self.validation.take_if(|_| self.has_ended) else {
            return outcome;
        };
        let problems = validation.with_dependent_mut(|_, stream| stream.take_problems());
        // A violation comes earlier in the input than the error that stopped the reading.
        if problems.is_empty() || outcome.as_ref().is_err_and(|error| error.limit().is_some()) {
            return outcome;
        }
        Err(Report(problems).into_error("XQDY0027"))
    }

    fn read_valid_record(&mut self) -> Result<Option<Node>> {
        while let Some(piece) = self.pieces.next_piece()? {
            if self.validation.is_none() {
                self.validation = self.begin(&piece)?;
            }
            let Some(validation) = &mut self.validation else {
                if let Piece::Gap(gap) = piece
                    && gap.nodes.tree().info().unparsed_entities.is_some()
                {
                    self.doctype = Some(gap);
                }
                continue;
            };
            let (record, is_full) = validation.with_dependent_mut(|_, stream| {
                let record = match piece {
                    Piece::Gap(gap) => stream.gap(&gap).map(|()| None),
                    Piece::Record(element) => stream.record(element),
                };
                record.map(|record| (record, stream.is_full()))
            })?;
            if record.is_some() || is_full {
                return Ok(record);
            }
        }
        Ok(None)
    }

    /// Makes the validator at the first element of `piece`, or returns `None` if the piece has no
    /// element.
    fn begin(&mut self, piece: &Piece) -> Result<Option<WithSchema>> {
        let (Piece::Record(nodes) | Piece::Gap(Gap { nodes, .. })) = piece;
        let is_element = |&id: &u32| nodes.tree().kind(id) == NodeKind::Element;
        let Some(root) = (0..nodes.tree().len() as u32).find(is_element) else { return Ok(None) };
        let Loader { validation, xml, .. } = self.loader;
        let schema = validation.with_hints(self.schema, &self.start_tag(&nodes.at(root))?)?;
        let begun = WithSchema::try_new(schema, |schema| {
            let options = schema.options(!validation.stays_untyped);
            let uris = [&xml.document_uri, &xml.base_uri].map(Option::as_deref);
            let mut stream = Stream::new(&schema.inner, &options, uris[0], uris[1])?;
            self.doctype.take().map_or(Ok(()), |gap| stream.gap(&gap)).map(|()| stream)
        });
        begun.map(Some)
    }

    /// Copies an element with its attributes but without its content. Only the location hints on
    /// this copy count, so that the schema does not depend on where the input is cut into pieces.
    fn start_tag(&self, element: &Node) -> Result<Node> {
        let mut tree = TreeBuilder::new();
        tree.info.base_uri.clone_from(&self.loader.xml.base_uri);
        let name = tree.intern("", "", element.local_name());
        tree.start_element(name)?;
        element.attributes().try_for_each(|attribute| tree.copy(&attribute))?;
        tree.finish()
    }
}
