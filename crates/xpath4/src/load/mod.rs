//! [`Loader`], which reads documents, and its settings.
//!
//! `open.rs` decompresses an input and settles its format, with the help of `format.rs` and
//! `detect.rs`. Then `readers.rs` reads the input whole into a [`Document`], or `records.rs` reads
//! it piece by piece. `validation.rs` and `valid_records.rs` add a schema to those two. The parsers
//! are in `xpath4_formats`, and nothing here knows of queries.

mod detect;
mod document;
mod format;
mod open;
mod owned_records;
mod readers;
mod records;
#[cfg(feature = "schema")]
mod valid_records;
#[cfg(feature = "schema")]
mod validation;

use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

pub use document::Document;
pub use format::Format;
use open::Reading;
pub use owned_records::OwnedRecords;
pub use records::Records;
use xpath4_formats::encoding::{Encoding, Source};
use xpath4_formats::warnings::{Tolerance, Warnings};
use xpath4_formats::xml;
use xpath4_stdlib::resources::file_uri;
use xpath4_xdm::{self as xdm, error};

use crate::{DocumentLimits, Error, Limits, Result, Sandbox, Value, Warning};

/// Reads documents from text, bytes, readers and files.
///
/// Unless a format is set, the extension of the file decides, and failing that the content. Bytes
/// in gzip, bzip2, xz or zstd are decompressed. Whatever is skipped, repaired or guessed is counted
/// in a [`Warning`]. To bound the time and memory of reading, do it inside [`Limits::run`].
///
/// ```
/// let document = xpath4::Loader::new().line_numbers(true).parse_bytes(b"<a>\n<b/></a>")?;
/// let b = xpath4::Node::try_from(xpath4::Query::compile("//b")?.evaluate(&document)?)?;
/// assert_eq!(b.line(), Some(2));
/// # Ok::<(), xpath4::Error>(())
/// ```
#[derive(Clone)]
pub struct Loader {
    format: Option<Format>,
    /// The format that the extension of the file stands for.
    format_of_name: Option<Format>,
    /// What errors call the input.
    name: Option<String>,
    /// The options for XML. They also hold what the other formats share with XML: the URI, the
    /// encoding, the tolerance and the limits.
    xml: xml::Options,
    delimiter: Option<char>,
    has_header: bool,
    skip_lines: Option<usize>,
    quotes: Option<bool>,
    is_parallel: bool,
    record_names: Vec<String>,
    /// Whether a line of JSON Lines stays one record even if it is an array.
    keeps_lines: bool,
    #[cfg(feature = "schema")]
    validation: validation::Validation,
}

impl Default for Loader {
    fn default() -> Loader {
        Loader::new()
    }
}

impl Loader {
    /// A loader that detects the format and reads nothing but its input.
    pub fn new() -> Loader {
        Loader {
            format: None,
            format_of_name: None,
            name: None,
            xml: xml::Options { tolerance: Tolerance::Ordinary, ..xml::Options::default() },
            delimiter: None,
            has_header: true,
            skip_lines: None,
            quotes: None,
            is_parallel: false,
            record_names: Vec::new(),
            keeps_lines: false,
            #[cfg(feature = "schema")]
            validation: validation::Validation::default(),
        }
    }

    /// Reads this format, whatever the input looks like.
    #[must_use]
    pub fn format(self, format: Format) -> Loader {
        Loader { format: Some(format), ..self }
    }

    /// Decodes bytes with this encoding, whatever they declare. Only a byte-order mark overrides
    /// it.
    pub fn encoding(mut self, label: &str) -> Result<Loader> {
        let unknown = || Error::input(error!(FOUT1190, "there is no encoding \"{label}\""));
        self.xml.encoding = Some(Encoding::for_label(label).ok_or_else(unknown)?);
        Ok(self)
    }

    /// The URI of the document, which is also its base URI.
    #[must_use]
    pub fn uri(mut self, uri: impl Into<String>) -> Loader {
        self.xml.document_uri = Some(uri.into());
        self.xml.base_uri = self.xml.document_uri.clone();
        self
    }

    /// The base URI of the document, where that is not its URI.
    #[must_use]
    pub fn base_uri(mut self, uri: impl Into<String>) -> Loader {
        self.xml.base_uri = Some(uri.into());
        self
    }

    /// Says which file the input comes from. Errors then name that file, and it supplies the URI
    /// and the format unless those are set. [`Loader::load`] does this by itself.
    #[must_use]
    pub fn origin(mut self, path: impl AsRef<Path>) -> Loader {
        let path = path.as_ref();
        self.name = Some(path.display().to_string());
        self.format_of_name = self.format_of_name.or_else(|| Format::from_path(path));
        self.xml.document_uri = self.xml.document_uri.or_else(|| file_uri(path).ok());
        self.xml.base_uri = self.xml.base_uri.or_else(|| self.xml.document_uri.clone());
        self
    }

    /// The length in bytes of a reader's input, so that memory for the document can be reserved at
    /// once.
    #[must_use]
    pub fn size_hint(mut self, bytes: usize) -> Loader {
        self.xml.size_hint = Some(bytes);
        self
    }

    /// Limits on the size and the nesting.
    #[must_use]
    pub fn limits(mut self, limits: DocumentLimits) -> Loader {
        self.xml.limits = limits.0;
        self
    }

    /// Keeps line numbers, for [`Node::line`](crate::Node::line).
    #[must_use]
    pub fn line_numbers(mut self, is_on: bool) -> Loader {
        self.xml.line_numbers = is_on;
        self
    }

    /// Repairs malformed XML, JSON or CSV as it is read, with a warning for each kind of repair. A
    /// prefix `p` that is never declared is bound to `urn:undeclared:p`.
    ///
    /// ```
    /// let document = xpath4::Loader::new().recover(true).parse_str("<a>R & D")?;
    /// assert_eq!(document.root().unwrap().text(), "R & D");
    /// assert_eq!(document.warnings().len(), 2);
    /// # Ok::<(), xpath4::Error>(())
    /// ```
    #[must_use]
    pub fn recover(mut self, is_on: bool) -> Loader {
        self.xml.tolerance = if is_on { Tolerance::Recover } else { Tolerance::Ordinary };
        self
    }

    /// XML: drops text that is all whitespace, except under `xml:space="preserve"`.
    #[must_use]
    pub fn strip_space(mut self, is_on: bool) -> Loader {
        self.xml.strip_space = is_on;
        self
    }

    /// XML: reads external DTDs, entities and inclusions, as far as `sandbox` allows.
    /// Without this an external DTD is passed over, and other external references are errors.
    /// With a schema, it also follows `xsi:schemaLocation`.
    #[must_use]
    pub fn external_entities(mut self, sandbox: &Sandbox) -> Loader {
        self.xml.loader = Some(sandbox.entity_loader());
        #[cfg(feature = "schema")]
        self.validation.follow_hints(sandbox);
        self
    }

    /// XML: validates against the DTD.
    #[must_use]
    pub fn validate(mut self, is_on: bool) -> Loader {
        self.xml.validate = is_on;
        self
    }

    /// XML: expands `xi:include` elements, which needs [`Loader::external_entities`].
    #[must_use]
    pub fn xinclude(mut self, is_on: bool) -> Loader {
        self.xml.xinclude = is_on;
        self
    }

    /// Makes [`Loader::records`] give each outermost XML element of this name, from any number of
    /// roots. The name is `local` (in any namespace), `prefix:local` (as the document writes it) or
    /// `Q{uri}local`. With `*` it gives the children of the root, the members of a JSON array or
    /// the rows of CSV.
    #[must_use]
    pub fn record_element(self, name: impl Into<String>) -> Loader {
        self.record_elements([name])
    }

    /// Like [`Loader::record_element`], for elements that have any of these names.
    #[must_use]
    pub fn record_elements(self, names: impl IntoIterator<Item = impl Into<String>>) -> Loader {
        let record_names = names.into_iter().map(Into::into).collect();
        Loader { record_names, keeps_lines: false, ..self }
    }

    /// Like [`Loader::record_element`] with `*`, except that a line of JSON Lines stays one record,
    /// even if it is an array.
    ///
    /// ```
    /// let loader = xpath4::Loader::new().each_record();
    /// assert_eq!(loader.records("[1, 2, 3]".as_bytes())?.count(), 3);
    /// assert_eq!(loader.records("[1, 2, 3]\n[4]\n".as_bytes())?.count(), 2);
    /// # Ok::<(), xpath4::Error>(())
    /// ```
    #[must_use]
    pub fn each_record(self) -> Loader {
        Loader { keeps_lines: true, ..self.record_element("*") }
    }

    /// CSV: the separator of fields, which is otherwise detected.
    #[must_use]
    pub fn delimiter(self, delimiter: char) -> Loader {
        Loader { delimiter: Some(delimiter), ..self }
    }

    /// CSV: whether the first row names the columns, as it does by default.
    /// Without a header each row is an array.
    #[must_use]
    pub fn header(self, has_header: bool) -> Loader {
        Loader { has_header, ..self }
    }

    /// CSV: how many lines stand above the table. No others are then taken for comments or titles.
    #[must_use]
    pub fn skip_lines(self, count: usize) -> Loader {
        Loader { skip_lines: Some(count), ..self }
    }

    /// CSV: whether quotes enclose fields. By default they do, with one exception: in a table with
    /// tabs, a quote that would join several rows is ordinary text.
    #[must_use]
    pub fn quotes(self, enclose_fields: bool) -> Loader {
        Loader { quotes: Some(enclose_fields), ..self }
    }

    /// CSV: reads a large table on all cores. The threads end before the call returns, and are held
    /// to the limits of the call.
    #[must_use]
    pub fn parallel(self, is_on: bool) -> Loader {
        Loader { is_parallel: is_on, ..self }
    }

    /// Reads text that is already decoded, whatever encoding it declares.
    pub fn parse_str(&self, text: &str) -> Result<Document> {
        self.run(|| self.document(&self.recognize_text(text.as_bytes(), true)?, Source::Text(text)))
    }

    /// Reads bytes.
    pub fn parse_bytes(&self, bytes: &[u8]) -> Result<Document> {
        // Bytes that start with `<` are not compressed, so they can be parsed in place, without a
        // copy.
        if !bytes.starts_with(b"<") {
            return self.read(bytes);
        }
        self.run(|| self.document(&self.recognize_text(bytes, false)?, Source::Bytes(bytes)))
    }

    /// Reads a stream to its end. The reader need not be buffered.
    pub fn read(&self, reader: impl Read) -> Result<Document> {
        self.run(|| {
            let (reading, mut input) = self.open(reader)?;
            self.document(&reading, Source::Stream(&mut input))
        })
    }

    /// Reads a file.
    pub fn load(&self, path: impl AsRef<Path>) -> Result<Document> {
        let (loader, file) = self.open_file(path.as_ref())?;
        loader.read(file)
    }

    /// Reads a stream of any size piece by piece: see [`Records`].
    pub fn records<'a>(&'a self, reader: impl Read + 'a) -> Result<Records<'a>> {
        self.run(|| Records::new(self, reader))
    }

    /// Like [`Loader::records`], for records that borrow nothing and can move to another thread.
    pub fn into_records(self, reader: impl Read + Send + 'static) -> Result<OwnedRecords> {
        OwnedRecords::new(self, reader)
    }

    /// Reads a file of any size piece by piece.
    ///
    /// ```
    /// let path = std::env::temp_dir().join("xpath4-load-records.csv");
    /// std::fs::write(&path, "n\n1\n2\n").unwrap();
    /// assert_eq!(xpath4::Loader::new().record_element("*").load_records(&path)?.count(), 2);
    /// # std::fs::remove_file(path).unwrap();
    /// # Ok::<(), xpath4::Error>(())
    /// ```
    pub fn load_records(&self, path: impl AsRef<Path>) -> Result<OwnedRecords> {
        let (loader, file) = self.open_file(path.as_ref())?;
        loader.into_records(file)
    }

    /// Opens a file, and returns it with a copy of this loader that knows its name and size.
    fn open_file(&self, path: &Path) -> Result<(Loader, File)> {
        let mut loader = self.clone().origin(path);
        let file = File::open(path).map_err(|cause| loader.failure(unreadable(cause)))?;
        loader.xml.size_hint = file.metadata().ok().and_then(|about| about.len().try_into().ok());
        Ok((loader, file))
    }

    fn document(&self, reading: &Reading, source: Source) -> xdm::Result<Document> {
        let mut warnings = Warnings::default();
        let value = Value::wrap(self.read_whole(reading, source, &mut warnings)?, &Limits::new());
        let warnings = warnings.as_slice().iter().cloned().map(Warning).collect();
        Ok(Document { value, format: reading.format, warnings })
    }

    fn run<T>(&self, read: impl FnOnce() -> xdm::Result<T>) -> Result<T> {
        Limits::new().join(read).map_err(|error| self.failure(error))
    }

    fn failure(&self, error: xdm::Error) -> Error {
        Error::input(match &self.name {
            Some(name) => error.context(name),
            None => error,
        })
    }
}

impl fmt::Debug for Loader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Loader").field("format", &self.format).finish_non_exhaustive()
    }
}

fn unreadable(cause: io::Error) -> xdm::Error {
    error!(FODC0002, "{cause}").caused_by(Arc::new(cause))
}
