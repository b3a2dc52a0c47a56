//! Reading an input piece by piece.

use std::fmt;
use std::io::Read;

use xpath4_formats::encoding::{Decoder, Encoding};
use xpath4_formats::{json, xml};
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::{self as xdm, bail};

use super::{Format, Loader};
use crate::{Limits, Result, Value};

/// The pieces of an input, of which only one is held at a time: the elements that
/// [`Loader::record_element`] names, or the values of JSON Lines, or else the whole document.
///
/// After a malformed line of JSON the next lines follow. Any other error ends the iteration.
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
    format: Format,
    source: Source<'a>,
}

enum Source<'a> {
    Whole(Option<Box<dyn Read + 'a>>),
    Elements(Box<xml::Records<'a>>),
    Lines(Box<Lines<'a>>),
}

impl<'a> Records<'a> {
    /// The format that the input is read as.
    pub fn format(&self) -> Format {
        self.format
    }

    /// For JSON Lines, the line of the latest piece.
    pub fn line(&self) -> Option<usize> {
        if let Source::Lines(lines) = &self.source { Some(lines.number) } else { None }
    }

    pub(super) fn new(loader: &'a Loader, reader: impl Read + 'a) -> xdm::Result<Records<'a>> {
        let (format, reader) = loader.recognize(reader)?;
        let source = match (format, &loader.record_element) {
            (Format::Xml, Some(_)) if loader.xml.xinclude => {
                bail!(FODC0002, "XInclude needs the whole document, not its records")
            }
            (Format::Xml, Some(name)) => {
                Source::Elements(Box::new(xml::Records::new(reader, name, &loader.xml)?))
            }
            (_, Some(_)) => bail!(FODC0002, "only XML has record elements, not {format:?}"),
            (Format::JsonLines, None) => Source::Lines(Box::new(Lines::new(reader, loader)?)),
            (_, None) => Source::Whole(Some(Box::new(reader))),
        };
        Ok(Records { loader, format, source })
    }
}

impl Iterator for Records<'_> {
    type Item = Result<Value>;

    fn next(&mut self) -> Option<Result<Value>> {
        let next = self.loader.run(|| match &mut self.source {
            Source::Whole(reader) => {
                let read = |mut reader| self.loader.read_stream(self.format, &mut reader);
                reader.take().map(read).transpose()
            }
            Source::Elements(elements) => Ok(elements.next().transpose()?.map(Into::into)),
            Source::Lines(lines) => lines.next_value(self.loader),
        });
        Some(next.transpose()?.map(|value| Value::wrap(value, &Limits::new())))
    }
}

impl fmt::Debug for Records<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Records").field("format", &self.format).finish_non_exhaustive()
    }
}

struct Lines<'a> {
    /// Absent once it has ended or failed.
    decoder: Option<Decoder<Box<dyn Read + 'a>>>,
    text: String,
    /// Where the next line starts in `text`.
    position: usize,
    number: usize,
    series: json::Series,
}

impl<'a> Lines<'a> {
    fn new(mut reader: impl Read + 'a, loader: &Loader) -> xdm::Result<Lines<'a>> {
        let mut start = Vec::new();
        (&mut reader).take(4).read_to_end(&mut start).map_err(super::unreadable)?;
        let encoding = loader.xml.encoding.or(Encoding::from_zeros(&start)).unwrap_or_default();
        let reader: Box<dyn Read> = Box::new(std::io::Cursor::new(start).chain(reader));
        let decoder = Some(Decoder::new(reader, encoding).prompt());
        Ok(Lines {
            decoder,
            text: String::new(),
            position: 0,
            number: 0,
            series: Default::default(),
        })
    }

    fn next_value(&mut self, loader: &Loader) -> xdm::Result<Option<xdm::Value>> {
        loop {
            budget::tick()?;
            let end = self.find_end(loader).map_err(|error| {
                self.position = self.text.len();
                error.context(format_args!("line {}", self.number + 1))
            })?;
            let line = &self.text[self.position..end];
            if line.is_empty() {
                return Ok(None);
            }
            (self.position, self.number) = (end, self.number + 1);
            if !line.trim_ascii().is_empty() {
                let value = self.series.parse(line.trim_ascii_end(), &loader.json_options());
                return value.map(Some).map_err(|error| self.locate(error));
            }
        }
    }

    /// Reads until `text` holds the next line whole.
    fn find_end(&mut self, loader: &Loader) -> xdm::Result<usize> {
        let (mut searched, mut charge) = (self.position, Charge::default());
        loop {
            if let Some(offset) = self.text[searched..].find('\n') {
                return Ok(searched + offset + 1);
            }
            let Some(mut decoder) = self.decoder.take() else { return Ok(self.text.len()) };
            self.text.drain(..std::mem::take(&mut self.position));
            searched = self.text.len();
            loader.xml.limits.check_size(searched)?;
            charge.grow_to(searched)?;
            budget::check()?;
            if let Some(chunk) = decoder.next_chunk()? {
                self.text.push_str(chunk);
                self.decoder = Some(decoder);
            }
        }
    }

    /// The parser saw the line alone, as line 1.
    fn locate(&self, error: xdm::Error) -> xdm::Error {
        match error.message().strip_prefix("line 1,").filter(|_| error.limit().is_none()) {
            Some(rest) => {
                xdm::Error::with_name(error.code().clone(), format!("line {},{rest}", self.number))
            }
            None => error.context(format_args!("line {}", self.number)),
        }
    }
}
