//! What the first rows of a table say about where its header is, given a delimiter.
//!
//! A *title* is a row above the header, which is skipped. A row is taken for a title only on
//! evidence, since reading it as part of the table loses nothing.

use xpath4_xdm::{Result, Str};

use super::Rows;
use super::reading::is_seldom_in_values;

pub const SAMPLE_ROWS: usize = 100;
/// A header is looked for among this many rows.
const MOST_TITLES: usize = 40;
/// More rows than this are skipped only on strong evidence.
const FEW_TITLES: usize = 3;

/// A row that has a value.
pub struct Row {
    pub start: usize,
    pub fields: Vec<Str>,
    /// Whether a row without values stands right before it.
    follows_gap: bool,
}

pub struct Sample {
    pub rows: Vec<Row>,
    /// Whether a malformed row ended the sample.
    pub is_broken: bool,
}

/// Why the rows above a later one may be titles.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Evidence {
    /// The later row would do as a header, but so does the first.
    None,
    /// The first row reads like a title.
    Weak,
    /// An empty row sets the table off, or the later row has names above numbers.
    Strong,
}

impl Row {
    pub fn read(rows: &mut Rows) -> Result<Option<Row>> {
        let (mut fields, mut follows_gap) = (Vec::new(), false);
        loop {
            let start = rows.position();
            if !rows.read(&mut fields)? {
                return Ok(None);
            } else if !fields.iter().all(|field| is_blank(field)) {
                return Ok(Some(Row { start, fields, follows_gap }));
            }
            follows_gap = true;
        }
    }

    /// The width of the row without the blank fields at its end.
    pub fn filled(&self) -> usize {
        filled_width(&self.fields)
    }

    /// Whether the fields could be names of columns. None may be a URL, a mail address or a number,
    /// except for years, which often name columns.
    pub fn has_names(&self) -> bool {
        let is_address =
            |field: &str| field.contains("://") || field.find('@').is_some_and(|at| at > 0);
        self.fields.iter().all(|field| !(is_numeric(field) || is_address(field)) || is_year(field))
    }

    /// Whether a space follows a delimiter, as in a sentence.
    pub fn is_spaced(&self) -> bool {
        self.fields.iter().skip(1).any(|field| field.starts_with(' '))
    }
}

impl Sample {
    pub fn take(mut rows: Rows) -> Result<Sample> {
        let mut sample = Sample { rows: Vec::new(), is_broken: false };
        while sample.rows.len() < SAMPLE_ROWS {
            match Row::read(&mut rows) {
                Ok(Some(row)) => {
                    rows.width = rows.width.max(row.fields.len());
                    sample.rows.push(row);
                }
                Ok(None) => break,
                Err(error) if error.limit().is_some() => return Err(error),
                Err(_) => return Ok(Sample { is_broken: !rows.needs_more, ..sample }),
            }
        }
        Ok(sample)
    }

    /// The width that most rows have; of several, the largest.
    pub fn usual_width(&self) -> Option<usize> {
        let widths = || self.rows.iter().map(|row| row.fields.len());
        widths().max_by_key(|&width| (widths().filter(|&other| other == width).count(), width))
    }

    /// The index of the later row that has the best claim to be the header, and the evidence for
    /// that claim. `is_given` says that the separator was not guessed.
    pub fn later_header(&self, separator: char, is_given: bool) -> Option<(usize, Evidence)> {
        let (mut widest, mut best) = (0, None);
        for (index, pair) in self.rows.windows(2).enumerate().take(MOST_TITLES) {
            widest = pair[0].filled().max(widest);
            let Some(evidence) = self.evidence_for(index + 1, widest, separator, is_given) else {
                continue;
            };
            if best.is_none_or(|(_, known)| evidence > known) {
                best = Some((index + 1, evidence));
            }
            if evidence > Evidence::None {
                break;
            }
        }
        best
    }

    /// The evidence that the row at `index` is the header, or `None` if it cannot be. `widest` is
    /// the most values that a row above it has.
    fn evidence_for(
        &self,
        index: usize,
        widest: usize,
        separator: char,
        is_given: bool,
    ) -> Option<Evidence> {
        let (above, row, below) = (&self.rows[..index], &self.rows[index], &self.rows[index + 1..]);
        if row.filled() < widest.max(2) || !row.has_names() || !could_head(row, below, widest > 1) {
            return None;
        }
        let (first, has_name_above_numbers) = (&above[0], has_name_above_numbers(row, below));
        let is_set_off = row.follows_gap && below.first().is_none_or(|next| !next.follows_gap);
        if row.filled() == widest {
            // A row above is wide enough to be the header. If the first row has names above
            // numbers, it is the header, and the later row merely repeats it.
            let is_title = index <= FEW_TITLES
                && has_name_above_numbers
                && !self::has_name_above_numbers(first, &above[1..]);
            let is_sentence = index == 1 && first.is_spaced() && !row.is_spaced();
            let evidence = if is_set_off { Evidence::Strong } else { Evidence::None };
            return (is_title && (is_set_off || is_sentence)).then_some(evidence);
        }
        if has_name_above_numbers
            && (widest == 1 || first.fields.len() < row.fields.len() || is_set_off)
        {
            return Some(Evidence::Strong);
        }
        let recurs = |name: &Str| {
            let mut values = above.iter().chain(below).flat_map(|each| &each.fields);
            !is_blank(name) && values.any(|value| **value == **name)
        };
        if row.fields.iter().take(8).any(recurs) {
            return (first.fields.len() == 1).then_some(Evidence::None);
        }
        let is_sentence = first.fields[0].trim().contains([' ', ':']);
        Some(match first.fields.len() {
            _ if is_set_off => Evidence::Strong,
            _ if widest > 1 => return None,
            _ if row.is_spaced() || index > FEW_TITLES || below.is_empty() => Evidence::None,
            1 if is_given || is_seldom_in_values(separator) => Evidence::Weak,
            // Two words may well name one column, and a pair may well be its value.
            _ if is_sentence && row.filled() > 2 && separator != '|' => Evidence::Weak,
            _ => Evidence::None,
        })
    }
}

/// Whether the rows `below` make a table under `header`. With `must_fit`, most of them must have
/// its width; otherwise two fields are enough.
fn could_head(header: &Row, below: &[Row], must_fit: bool) -> bool {
    let least = if must_fit { header.filled() } else { 2 };
    let overlong = below.iter().filter(|row| row.filled() > header.fields.len()).count();
    let wide_enough = below.iter().filter(|row| row.fields.len() >= least).count();
    overlong * 10 <= below.len() && wide_enough * 2 >= below.len() + usize::from(must_fit)
}

/// Whether `header` has a name above a column of numbers.
pub fn has_name_above_numbers(header: &Row, below: &[Row]) -> bool {
    let is_name = |field: &Str| !is_blank(field) && !is_numeric(field);
    let mut columns = header.fields.iter().enumerate().filter(|(_, field)| is_name(field));
    columns.any(|(index, _)| column_is(index, below, is_numeric))
}

/// Whether `header` looks like one more of the rows below it.
pub fn looks_like_data(header: &Row, below: &[Row]) -> bool {
    let is_like = |(index, field): (usize, &Str)| match is_year(field) {
        true => column_is(index, below, is_year),
        false => is_numeric(field) && column_is(index, below, is_numeric),
    };
    !has_name_above_numbers(header, below) && header.fields.iter().enumerate().any(is_like)
}

/// Whether a column has values, of which nearly all are of a kind.
fn column_is(index: usize, rows: &[Row], is_of_kind: fn(&str) -> bool) -> bool {
    let values = || rows.iter().filter_map(|row| row.fields.get(index)).filter(|it| !is_blank(it));
    let (fitting, all) = (values().filter(|field| is_of_kind(field)).count(), values().count());
    fitting > 0 && fitting * 5 >= all * 4
}

/// How many fields there are without the blank ones at the end.
pub fn filled_width(fields: &[Str]) -> usize {
    fields.iter().rposition(|field| !is_blank(field)).map_or(0, |last| last + 1)
}

#[inline]
pub fn is_blank(field: &str) -> bool {
    field.chars().all(char::is_whitespace)
}

/// Whether the field is a number, an amount, a date or a time.
fn is_numeric(field: &str) -> bool {
    let is_part = |c: char| c.is_ascii_digit() || "+-.,:/%$€£ ".contains(c);
    let field = field.trim();
    field.contains(|c: char| c.is_ascii_digit())
        && (field.chars().all(is_part) || field.parse::<f64>().is_ok())
}

fn is_year(field: &str) -> bool {
    field.trim().parse::<u16>().is_ok_and(|year| (1800..2200).contains(&year))
}
