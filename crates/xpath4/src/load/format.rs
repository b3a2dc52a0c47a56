//! Formats, and the extensions that stand for them.

use std::path::Path;

/// A format that a [`Loader`](crate::Loader) reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Gives a document node.
    Xml,
    /// Gives a document node, as a browser builds it.
    Html,
    /// Gives maps and arrays, with exact numbers. Several values in a row give a sequence.
    Json,
    /// Gives a sequence, with the JSON value of each line.
    JsonLines,
    /// Gives an array with a map for each row, keyed by the header.
    Csv,
    /// Gives one string.
    Text,
}

impl Format {
    /// The format that a file's extension stands for, in any letter case. It looks past a final
    /// `.gz`, `.bz2`, `.xz` or `.zst`.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Format> {
        let extension = |path: &Path| Some(path.extension()?.to_str()?.to_ascii_lowercase());
        let last = extension(path.as_ref())?;
        let is_compressed = matches!(&*last, "gz" | "bz2" | "xz" | "zst" | "zstd");
        let inner =
            if is_compressed { extension(path.as_ref().file_stem()?.as_ref())? } else { last };
        Some(match inner.as_str() {
            "xml" | "xhtml" | "xsd" | "xsl" | "xslt" | "svg" | "rss" | "atom" | "rdf" | "wsdl"
            | "gpx" | "kml" | "pom" | "csproj" | "xlf" => Format::Xml,
            "html" | "htm" => Format::Html,
            "json" | "geojson" => Format::Json,
            "jsonl" | "ndjson" => Format::JsonLines,
            "csv" | "tsv" => Format::Csv,
            _ => return None,
        })
    }

    /// Its name in messages.
    pub(super) fn title(self) -> &'static str {
        match self {
            Format::Xml => "XML",
            Format::Html => "HTML",
            Format::Json => "JSON",
            Format::JsonLines => "JSON Lines",
            Format::Csv => "CSV",
            Format::Text => "text",
        }
    }
}
