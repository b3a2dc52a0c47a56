//! Detects the format of an input from its content.

use xpath4_formats::encoding::{self, Encoding, Source};
use xpath4_formats::json;
use xpath4_formats::packing::Peek;
use xpath4_formats::warnings::{self, Tolerance, Warnings};
use xpath4_xdm::{Error, Remedy, Result, error};

use super::Format;

enum Verdict {
    Is(Format),
    /// The input seems to have this format, but starts with other text.
    Buried(Format),
    Unknown,
}

/// Detects the format from as little of the input as it can. The outer error is a failure to read.
/// The inner one says why the content shows no format.
pub fn detect(
    input: &mut Peek,
    encoding: Option<Encoding>,
    tolerance: Tolerance,
) -> Result<Result<Format>> {
    const MOST_READ: usize = 1 << 20;
    let mut is_final = false;
    loop {
        let start = input.held();
        let (marked, mark) = Encoding::from_bom(start).unzip();
        let encoding = marked.or(encoding).or(Encoding::from_zeros(start)).unwrap_or_default();
        let text = encoding::decode_lossily(&start[mark.unwrap_or(0)..], encoding)?;
        // Tools that join or convert files leave further byte-order marks.
        let text = text.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{FEFF}');
        return Ok(match by_content(text, is_final) {
            Verdict::Is(format) => Ok(format),
            Verdict::Buried(Format::Xml) if tolerance == Tolerance::Recover => Ok(Format::Xml),
            Verdict::Buried(format) => Err(buried(format)),
            Verdict::Unknown if !is_final => {
                is_final =
                    !input.hold_more(start.len().max(4096))? || input.held().len() >= MOST_READ;
                continue;
            }
            Verdict::Unknown if text.is_empty() => Err(error!(FODC0002, "the input is empty")),
            Verdict::Unknown if text.contains('\0') => {
                Err(error!(FODC0002, "this is binary data, not text"))
            }
            Verdict::Unknown => {
                let purpose = "to read it as xml, html, json, jsonl, csv or text";
                Err(error!(FODC0002, "this is not XML, HTML, JSON or CSV; name its format")
                    .with_remedy(Remedy::new(purpose, "format", "FORMAT")))
            }
        });
    }
}

fn buried(format: Format) -> Error {
    let error =
        error!(FODC0002, "this looks like {}, but it starts with other text", format.title());
    error.with_remedy(match format {
        Format::Xml => warnings::recovery(),
        _ => Remedy::new("to read the lines that are JSON", "format", "jsonl"),
    })
}

/// Judges the start of an input. `is_final` says that no more of the text will be read for this.
fn by_content(text: &str, is_final: bool) -> Verdict {
    const LINES_SEARCHED: usize = 20;
    let (first_line, rest) = text.split_once('\n').unwrap_or((text, ""));
    let has_more_lines = !rest.trim_start().is_empty();
    let lines = || text.lines().filter(|line| !line.trim().is_empty()).take(LINES_SEARCHED);
    let is_object = |line: &str| line.starts_with('{') && is_json(line);
    let starts_anew = |(before, line): (&str, &str)| {
        before.trim_end().bytes().last().is_some_and(|last| !json::may_follow(last, line))
            && is_object(line)
    };
    Verdict::Is(match text.bytes().next() {
        None => return Verdict::Unknown,
        Some(b'<') => return markup_format(text, is_final).map_or(Verdict::Unknown, Verdict::Is),
        _ if !has_more_lines && !is_final => return Verdict::Unknown,
        _ if has_more_lines && is_json(first_line) => Format::JsonLines,
        // JSON Lines whose first line is damaged still has an object on a following line, at a
        // place where one JSON value could not go on.
        Some(b'{') if lines().zip(lines().skip(1)).take(2).any(starts_anew) => Format::JsonLines,
        Some(b'{' | b'[') => Format::Json,
        _ if text.starts_with("//") || text.starts_with("/*") || is_final && is_json(text) => {
            Format::Json
        }
        _ if lines().any(is_object) => return Verdict::Buried(Format::JsonLines),
        _ if lines().any(|line| line.trim_start().starts_with("<?xml "))
            && !first_line.contains([',', ';', '\t', '|']) =>
        {
            return Verdict::Buried(Format::Xml);
        }
        _ if text.contains([',', ';', '\t', '|']) && (has_more_lines || text.contains('\r')) => {
            Format::Csv
        }
        _ => return Verdict::Unknown,
    })
}

/// Whether the text is one or more JSON values. Numbers or strings between tabs do not count,
/// because they are more likely a row of a table.
fn is_json(text: &str) -> bool {
    let read =
        json::read(Source::Text(text), &json::Options::default(), false, &mut Warnings::default());
    read.is_ok() && (text.starts_with(['{', '[']) || !text.trim().contains('\t'))
}

/// Tells HTML from XML by the first tag after any comments. It is HTML if that is the doctype
/// `html`, or the element `html` without a namespace. `None` asks for more text.
fn markup_format(mut text: &str, is_final: bool) -> Option<Format> {
    let undecided = is_final.then_some(Format::Xml);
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
