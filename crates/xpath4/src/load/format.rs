//! Formats, and how they are recognized.

use std::io::Read;
use std::path::Path;

use xpath4_formats::encoding::{self, Encoding};
use xpath4_formats::json;
use xpath4_xdm::{self as xdm, bail};

/// A format that a [`Loader`](crate::Loader) reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Gives a document node.
    Xml,
    /// Gives a document node, as a browser builds it.
    Html,
    /// Gives maps and arrays, with exact numbers.
    Json,
    /// Gives a sequence, with the JSON value of each line.
    JsonLines,
    /// Gives an array with a map for each row, keyed by the header.
    Csv,
    /// Gives one string.
    Text,
}

impl Format {
    /// The format that a file's extension stands for, in any letter case.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Format> {
        Some(match path.as_ref().extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "xml" | "xhtml" | "xsd" | "xsl" | "xslt" | "svg" | "rss" | "atom" | "rdf" | "wsdl"
            | "gpx" | "kml" | "pom" | "csproj" | "xlf" => Format::Xml,
            "html" | "htm" => Format::Html,
            "json" | "geojson" => Format::Json,
            "jsonl" | "ndjson" => Format::JsonLines,
            "csv" | "tsv" => Format::Csv,
            _ => return None,
        })
    }
}

/// Reads into `start` as little of `reader` as it takes to tell the format.
pub fn detect(
    reader: &mut dyn Read,
    start: &mut Vec<u8>,
    encoding: Option<Encoding>,
) -> xdm::Result<Format> {
    const MOST_READ: usize = 1 << 20;
    loop {
        let known = start.len();
        start.resize(known + known.max(4096), 0);
        let read = reader.read(&mut start[known..]);
        start.truncate(known + *read.as_ref().unwrap_or(&0));
        let is_all = match read {
            Ok(count) => count == 0 || start.len() >= MOST_READ,
            Err(error) if error.kind() == std::io::ErrorKind::Interrupted => continue,
            Err(error) => return Err(super::unreadable(error)),
        };
        let (marked, mark) = Encoding::from_bom(start).unzip();
        let encoding = marked.or(encoding).or(Encoding::from_zeros(start)).unwrap_or_default();
        let text = encoding::decode_lossily(&start[mark.unwrap_or(0)..], encoding)?;
        match by_content(text.trim_start(), is_all) {
            Some(format) => return Ok(format),
            None if !is_all => {}
            None if text.trim().is_empty() => bail!(FODC0002, "the input is empty"),
            None => bail!(FODC0002, "this is not XML, HTML, JSON or CSV; name its format"),
        }
    }
}

/// `is_all` says that no more of the text will be shown.
fn by_content(text: &str, is_all: bool) -> Option<Format> {
    let is_json = |text| json::parse_str(text, &json::Options::default()).is_ok();
    let (first_line, rest) = text.split_once('\n').unwrap_or((text, ""));
    let has_more_lines = !rest.trim_start().is_empty();
    match text.chars().next()? {
        '<' => markup(text, is_all),
        _ if !has_more_lines && !is_all => None,
        _ if has_more_lines && is_json(first_line) => Some(Format::JsonLines),
        '{' | '[' => Some(Format::Json),
        _ if is_all && is_json(text) => Some(Format::Json),
        _ if text.contains([',', ';', '\t', '|']) && (has_more_lines || text.contains('\r')) => {
            Some(Format::Csv)
        }
        _ => None,
    }
}

/// HTML has its doctype, or the root `html` without a namespace, and no XML declaration.
fn markup(mut text: &str, is_all: bool) -> Option<Format> {
    let undecided = is_all.then_some(Format::Xml);
    while let Some(comment) = text.strip_prefix("<!--") {
        let Some((_, rest)) = comment.split_once("-->") else { return undecided };
        text = rest.trim_start();
    }
    let Some((tag, _)) = text.split_once('>') else { return undecided };
    let tag = tag.to_ascii_lowercase();
    let mut words = tag.split_ascii_whitespace();
    Some(match (words.next(), words.next()) {
        (Some("<!doctype"), Some("html")) => Format::Html,
        (Some("<html"), _) if !tag.contains("xmlns") => Format::Html,
        _ => Format::Xml,
    })
}
