//! Finding the separator and the header of a table.

use xpath4_xdm::{Result, Str, bail};

use super::{Dialect, Rows};

/// A tab comes first because it wins a tie: it hardly ever occurs within a value.
const SEPARATORS: [char; 4] = ['\t', ',', ';', '|'];
const SAMPLE_ROWS: usize = 100;

/// The rows of `text`, after the `sep=` line that Excel understands.
pub fn rows(text: &Str, separator: Option<char>) -> Result<Rows<'_>> {
    let declared = declared_separator(text);
    let separator = separator.or(declared).map_or_else(|| detect_separator(text), Ok)?;
    if matches!(separator, '"' | '\n' | '\r') {
        bail!(FOCV0002, "{separator:?} cannot be the delimiter");
    }
    let mut rows = liberal_rows(text, separator);
    if declared.is_some() {
        rows.skip_line();
    }
    Ok(rows)
}

/// Reads the next row that has a value, and says whether it had to pass over others.
pub fn read_filled(rows: &mut Rows, fields: &mut Vec<Str>) -> Result<Option<bool>> {
    let mut follows_gap = false;
    while rows.read(fields)? {
        if !fields.iter().all(is_blank) {
            return Ok(Some(follows_gap));
        }
        follows_gap = true;
    }
    Ok(None)
}

/// Reads the header, passing over titles: rows with one value above a wider table.
pub fn read_header(rows: &mut Rows) -> Result<Vec<Str>> {
    let mut first = Vec::new();
    read_filled(rows, &mut first)?;
    let is_title = |row: &[Str]| row.iter().skip(1).all(is_blank);
    if !is_title(&first) {
        return Ok(first);
    }
    let (mut ahead, mut row) = (rows.clone(), Vec::new());
    for _ in 0..SAMPLE_ROWS {
        let Some(follows_gap) = read_filled(&mut ahead, &mut row)? else { break };
        if is_title(&row) {
            continue;
        }
        let are_names = !row.iter().any(|field| field.starts_with(' ') || is_number(field));
        if !follows_gap && !are_names {
            break;
        }
        *rows = ahead;
        return Ok(row);
    }
    Ok(first)
}

#[inline]
pub fn is_blank(field: &Str) -> bool {
    field.chars().all(char::is_whitespace)
}

fn is_number(field: &str) -> bool {
    !field.is_empty() && field.chars().all(|c| c.is_ascii_digit() || "+-.,".contains(c))
}

fn liberal_rows(text: &Str, separator: char) -> Rows<'_> {
    Rows::new(text, Dialect { separator, liberal: true, ..Dialect::default() })
}

fn declared_separator(text: &str) -> Option<char> {
    let line = text.split(['\n', '\r']).next()?.trim_matches('"');
    let (keyword, rest) = line.split_at_checked(4)?;
    rest.parse().ok().filter(|_| keyword.eq_ignore_ascii_case("sep="))
}

/// The separator that gives the most rows of one width. A single column has none.
fn detect_separator(text: &Str) -> Result<char> {
    let mut scores = Vec::new();
    for separator in SEPARATORS {
        scores.push((separator, score(liberal_rows(text, separator))?));
    }
    let best = scores.iter().map(|&(_, score)| score).max().unwrap_or(0);
    scores.retain(|&(_, score)| score == best && score > 0);
    match scores[..] {
        [] => Ok(','),
        [(separator, _)] | [(separator @ '\t', _), ..] => Ok(separator),
        [(one, _), (other, _), ..] => {
            bail!(FOCV0001, "{one:?} and {other:?} split the rows equally well; name the delimiter")
        }
    }
}

/// Zero unless the first row is split, or at least half of the rows are split alike.
fn score(mut rows: Rows) -> Result<usize> {
    let (mut widths, mut fields) = (Vec::new(), Vec::new());
    while widths.len() < SAMPLE_ROWS {
        match read_filled(&mut rows, &mut fields) {
            Ok(Some(_)) => widths.push(fields.len()),
            Err(error) if error.limit().is_some() => return Err(error),
            _ => break,
        }
    }
    let count = |width: &usize| widths.iter().filter(|other| *other == width).count();
    let alike = widths.iter().filter(|width| **width > 1).map(count).max().unwrap_or(0);
    let splits_first = widths.first().is_some_and(|width| *width > 1);
    Ok(if splits_first || alike * 2 >= widths.len() { alike } else { 0 })
}
