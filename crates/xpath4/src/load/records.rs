//! Reading an input piece by piece.

use std::fmt;
use std::io::Read;

use xpath4_formats::encoding;
use xpath4_formats::packing::Peek;
use xpath4_formats::warnings::{self, Warnings};
use xpath4_formats::{csv, json, xml};
use xpath4_xdm::{self as xdm, Remedy, bail, error};

use super::open::Reading;
#[cfg(feature = "schema")]
use super::valid_records::ValidRecords;
use super::{Format, Loader};
use crate::{Limits, Result, Value, Warning};

/// An iterator over the pieces of an input, which holds only one piece at a time. The pieces are
/// the records that [`Loader::record_element`] asks for. Without that setting they are the
/// top-level values of JSON or JSON Lines, or else there is one piece, the whole document.
///
/// After a malformed line of JSON Lines, or a row of CSV with too many fields, the iteration goes
/// on with the next one. Any other error ends the iteration.
///
/// ```
/// let loader = xpath4::Loader::new().record_element("row");
/// let price = xpath4::Query::compile("@price")?;
/// let mut total = 0;
/// for row in loader.records("<rows><row price='3'/><row price='4'/></rows>".as_bytes())? {
///     total += i64::try_from(price.evaluate(row?)?)?;
/// }
/// assert_eq!(total, 7);
/// # Ok::<(), xpath4::Error>(())
/// ```
pub struct Records<'a> {
    loader: &'a Loader,
    reading: Reading,
    source: Source<'a>,
    warnings: Warnings,
}

enum Source<'a> {
    Whole(Option<Peek<'a>>),
    Elements(Box<xml::Records<'a>>),
    #[cfg(feature = "schema")]
    ValidElements(Box<ValidRecords<'a>>),
    Values(Box<json::Stream<'a>>),
    Lines(Box<json::Lines<'a>>),
    Rows(Box<csv::Stream<'a>>),
}

impl<'a> Records<'a> {
    /// The format that the input is read as.
    pub fn format(&self) -> Format {
        self.reading.format
    }

    /// For JSON Lines and the rows of CSV, the line on which the latest piece starts.
    pub fn line(&self) -> Option<usize> {
        match &self.source {
            Source::Lines(lines) => Some(lines.line()),
            Source::Rows(rows) => Some(rows.line()),
            _ => None,
        }
    }

    /// What has been skipped, repaired or guessed so far. As reading goes on, the counts grow and
    /// new kinds are added at the end.
    pub fn warnings(&self) -> impl ExactSizeIterator<Item = Warning> {
        self.noted_warnings().iter().cloned().map(Warning)
    }

    pub(super) fn noted_warnings(&self) -> &[warnings::Warning] {
        self.warnings.as_slice()
    }

    pub(super) fn new(loader: &'a Loader, reader: impl Read + 'a) -> xdm::Result<Records<'a>> {
        let (reading, input) = loader.open(reader)?;
        let source =
            Source::new(loader, reading.format, input).map_err(|error| reading.explain(error))?;
        Ok(Records { loader, reading, source, warnings: Warnings::default() })
    }

    fn next_piece(&mut self) -> xdm::Result<Option<xdm::Value>> {
        let (piece, warnings) = match &mut self.source {
            Source::Whole(input) => {
                let Some(mut input) = input.take() else { return Ok(None) };
                let source = encoding::Source::Stream(&mut input);
                return self.loader.read_whole(&self.reading, source, &mut self.warnings).map(Some);
            }
            Source::Elements(elements) => {
                (elements.next().map(|node| node.map(Into::into)).transpose(), elements.warnings())
            }
            #[cfg(feature = "schema")]
            Source::ValidElements(elements) => {
                (elements.next_record().map(|node| node.map(Into::into)), elements.warnings())
            }
            Source::Values(values) => (values.next_value(), values.warnings()),
            Source::Lines(lines) => (lines.next_value(), lines.warnings()),
            Source::Rows(rows) => (rows.next_row(), rows.warnings()),
        };
        self.warnings.absorb(warnings);
        self.reading.note_cut(&mut self.warnings);
        piece.map_err(|error| self.reading.explain(error))
    }
}

impl<'a> Source<'a> {
    fn new(loader: &'a Loader, format: Format, input: Peek<'a>) -> xdm::Result<Source<'a>> {
        let names = &loader.record_names[..];
        let is_split = !names.is_empty();
        #[cfg(feature = "schema")]
        loader.validation.check_format(format)?;
        Ok(match format {
            Format::Xml if is_split && loader.xml.xinclude => {
                bail!(FODC0002, "XInclude needs the whole document, not its records")
            }
            Format::Xml if is_split => {
                let elements = xml::Records::new(input, names, &loader.xml)?;
                #[cfg(feature = "schema")]
                if let Some(schema) = &loader.validation.schema {
                    let elements = ValidRecords::new(loader, schema, elements);
                    return Ok(Source::ValidElements(Box::new(elements)));
                }
                Source::Elements(Box::new(elements))
            }
            Format::Html | Format::Text if is_split => {
                bail!(FODC0002, "only XML, JSON and CSV have records, not {}", format.title())
            }
            _ if names.iter().any(|name| name != "*") => {
                let error =
                    error!(FODC0002, "only XML has record elements, not {}", format.title());
                return Err(error.with_remedy(Remedy::new(
                    "for members or rows",
                    "record_element",
                    "*",
                )));
            }
            Format::Json => {
                Source::Values(Box::new(json::Stream::new(input, loader.json_options(), is_split)?))
            }
            Format::JsonLines => {
                let splits = is_split && !loader.keeps_lines;
                Source::Lines(Box::new(json::Lines::new(input, loader.json_options(), splits)?))
            }
            Format::Csv if is_split => {
                Source::Rows(Box::new(csv::Stream::new(input, &loader.table_options())?))
            }
            _ => Source::Whole(Some(input)),
        })
    }
}

impl Iterator for Records<'_> {
    type Item = Result<Value>;

    fn next(&mut self) -> Option<Result<Value>> {
        let next = self.loader.run(|| self.next_piece());
        Some(next.transpose()?.map(|value| Value::wrap(value, &Limits::new())))
    }

    /// The upper bound is zero if it is known, without waiting, that no piece follows.
    fn size_hint(&self) -> (usize, Option<usize>) {
        match &self.source {
            Source::Whole(input) => (0, Some(input.iter().len())),
            Source::Values(values) if values.has_ended() => (0, Some(0)),
            _ => (0, None),
        }
    }
}

impl fmt::Debug for Records<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Records").field("format", &self.format()).finish_non_exhaustive()
    }
}
