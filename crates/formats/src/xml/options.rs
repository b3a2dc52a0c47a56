//! What a caller may ask of the reader.

use std::sync::Arc;

use xpath4_xdm::{Error, Limit, Result};

use crate::encoding::Encoding;
use crate::warnings::Tolerance;

#[derive(Clone, Default)]
pub struct Options {
    pub base_uri: Option<String>,
    pub document_uri: Option<String>,
    /// Takes the place of the declared encoding. A byte-order mark still decides.
    pub encoding: Option<Encoding>,
    /// The length of a stream, if it is known. The tree can then reserve its memory at once.
    pub size_hint: Option<usize>,
    /// Drops text that is all whitespace, except under `xml:space="preserve"`.
    pub strip_space: bool,
    /// Fills `TreeInfo::locations`.
    pub line_numbers: bool,
    /// Fills `TreeInfo::locations` at least for elements, which costs much less than for all nodes.
    pub element_lines: bool,
    /// Validates against the DTD, and drops the whitespace that it makes ignorable.
    pub validate: bool,
    /// Expands `xi:include` elements. [`Records`](super::Records) does not.
    pub xinclude: bool,
    /// Makes an external DTD an error if there is no loader, instead of passing over it.
    pub needs_external_dtd: bool,
    /// More references to entities than this count as an error in the document, not as a limit.
    pub max_entity_references: Option<usize>,
    /// The document is a web page: it is marked as HTML, and its `base` element counts.
    pub is_html: bool,
    pub tolerance: Tolerance,
    pub limits: Limits,
    /// Without a loader, an external DTD is passed over and other external references are errors.
    pub loader: Option<Loader>,
}

/// Fetches a URI reference, given the base URI of the place where it is written.
pub type Loader = Arc<dyn Fn(&str, Option<&str>) -> Result<Loaded> + Send + Sync>;

pub struct Loaded {
    /// The absolute URI of the resource.
    pub uri: String,
    pub bytes: Vec<u8>,
    /// The encoding, if something other than the bytes names it.
    pub encoding: Option<Encoding>,
}

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// The most bytes of decoded input.
    pub max_size: usize,
    pub max_depth: usize,
    /// The most bytes that entities, attribute defaults and inclusions may add. The default is 32
    /// MiB plus ten times the input read so far.
    pub max_entity_expansion: Option<usize>,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { max_size: usize::MAX, max_depth: 10_000_000, max_entity_expansion: None }
    }
}

impl Limits {
    pub fn check_size(&self, size: usize) -> Result<()> {
        if size <= self.max_size {
            return Ok(());
        }
        let message = format!("the document size limit of {} bytes was reached", self.max_size);
        Err(Error::limit_reached(Limit::DocumentSize, message))
    }

    #[cold]
    pub(crate) fn too_deep(&self) -> Error {
        let message = format!("the document nesting limit of {} was reached", self.max_depth);
        Error::limit_reached(Limit::DocumentNesting, message)
    }

    pub(super) fn check_expansion(&self, expanded: usize, read: usize) -> Result<()> {
        let max =
            self.max_entity_expansion.unwrap_or(read.saturating_mul(10).saturating_add(32 << 20));
        if expanded <= max {
            return Ok(());
        }
        let message = format!("the entity expansion limit of {max} bytes was reached");
        Err(Error::limit_reached(Limit::EntityExpansion, message))
    }
}

impl Options {
    pub(super) fn recovers(&self) -> bool {
        self.tolerance == Tolerance::Recover
    }

    pub(super) fn load(&self, reference: &str, base: Option<&str>) -> Result<Loaded> {
        let Some(loader) = &self.loader else {
            xpath4_xdm::bail!(
                FODC0016,
                "\"{reference}\" is not read, since the document is not trusted"
            );
        };
        loader(reference, base)
    }
}
