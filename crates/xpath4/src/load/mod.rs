//! Reading documents.

mod document;
mod format;
mod readers;
mod records;

use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

pub use document::Document;
pub use format::Format;
pub use records::Records;
use xpath4_formats::encoding::Encoding;
use xpath4_formats::xml;
use xpath4_stdlib::resources::file_uri;
use xpath4_xdm::{self as xdm, error};

use crate::{DocumentLimits, Error, Limits, Result, Sandbox, Value};

/// Reads documents from text, bytes, readers and files.
///
/// The format is the one that is set, else that of the file's extension, else that of the
/// content. To bound the time and memory of reading, do it inside [`Limits::run`].
///
/// ```
/// let document = xpath4::Loader::new().line_numbers(true).parse_bytes(b"<a>\n<b/></a>")?;
/// let b = xpath4::Node::try_from(xpath4::Query::compile("//b")?.evaluate(&document)?)?;
/// assert_eq!(b.line(), Some(2));
/// # Ok::<(), xpath4::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Loader {
    format: Option<Format>,
    /// What errors call the input.
    name: Option<String>,
    /// Also holds what the other formats share with XML: the URI, the encoding and the limits.
    xml: xml::Options,
    delimiter: Option<char>,
    lacks_header: bool,
    is_parallel: bool,
    record_element: Option<String>,
}

impl Loader {
    /// A loader that detects the format and reads nothing but its input.
    pub fn new() -> Loader {
        Loader::default()
    }

    /// Reads this format, whatever the input looks like.
    #[must_use]
    pub fn format(self, format: Format) -> Loader {
        Loader { format: Some(format), ..self }
    }

    /// Decodes bytes with this encoding, whatever they declare. A byte-order mark still decides.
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

    /// Says which file the input comes from. That gives its name in errors and, unless they
    /// are set, its URI and format. [`Loader::load`] does this by itself.
    #[must_use]
    pub fn origin(mut self, path: impl AsRef<Path>) -> Loader {
        let path = path.as_ref();
        self.name = Some(path.display().to_string());
        self.format = self.format.or_else(|| Format::from_path(path));
        match self.xml.document_uri.is_none().then(|| file_uri(path)) {
            Some(Ok(uri)) => self.uri(uri),
            _ => self,
        }
    }

    /// The length in bytes of a reader's input, so that the tree is laid out only once.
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

    /// Keeps what [`Node::line`](crate::Node::line) needs.
    #[must_use]
    pub fn line_numbers(mut self, is_on: bool) -> Loader {
        self.xml.line_numbers = is_on;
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
    #[must_use]
    pub fn external_entities(mut self, sandbox: &Sandbox) -> Loader {
        self.xml.loader = Some(sandbox.entity_loader());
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

    /// XML: makes [`Loader::records`] give each outermost element of this name. The name is
    /// `local` (in any namespace), `prefix:local` (as the document writes it) or `Q{uri}local`.
    #[must_use]
    pub fn record_element(self, name: impl Into<String>) -> Loader {
        Loader { record_element: Some(name.into()), ..self }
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
        Loader { lacks_header: !has_header, ..self }
    }

    /// CSV: reads a large table on all cores. The threads end before the call returns, and are
    /// held to its limits.
    #[must_use]
    pub fn parallel(self, is_on: bool) -> Loader {
        Loader { is_parallel: is_on, ..self }
    }

    /// Reads text that is already decoded, whatever encoding it declares.
    pub fn parse_str(&self, text: &str) -> Result<Document> {
        self.document(|| {
            let detect = || format::detect(&mut text.as_bytes(), &mut Vec::new(), None);
            let format = self.format.map_or_else(detect, Ok)?;
            Ok((self.read_text(format, text)?, format))
        })
    }

    /// Reads bytes.
    pub fn parse_bytes(&self, bytes: &[u8]) -> Result<Document> {
        self.document(|| {
            let format = self.recognize(bytes)?.0;
            Ok((self.read_bytes(format, bytes)?, format))
        })
    }

    /// Reads a stream to its end. It needs no buffer.
    pub fn read(&self, reader: impl Read) -> Result<Document> {
        self.document(|| {
            let (format, mut reader) = self.recognize(reader)?;
            Ok((self.read_stream(format, &mut reader)?, format))
        })
    }

    /// Reads a file.
    pub fn load(&self, path: impl AsRef<Path>) -> Result<Document> {
        let mut loader = self.clone().origin(&path);
        let file = File::open(path).map_err(|cause| loader.failure(unreadable(cause)))?;
        loader.xml.size_hint = file.metadata().ok().and_then(|about| about.len().try_into().ok());
        loader.read(file)
    }

    /// Reads a stream of any size piece by piece: see [`Records`].
    pub fn records<'a>(&'a self, reader: impl Read + 'a) -> Result<Records<'a>> {
        self.run(|| Records::new(self, reader))
    }

    /// The format, and the whole input again.
    fn recognize<R: Read>(&self, mut reader: R) -> xdm::Result<(Format, impl Read + use<R>)> {
        let mut start = Vec::new();
        let detect = || format::detect(&mut reader, &mut start, self.xml.encoding);
        Ok((self.format.map_or_else(detect, Ok)?, io::Cursor::new(start).chain(reader)))
    }

    fn document(
        &self,
        read: impl FnOnce() -> xdm::Result<(xdm::Value, Format)>,
    ) -> Result<Document> {
        let (value, format) = self.run(read)?;
        Ok(Document { value: Value::wrap(value, &Limits::new()), format })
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
