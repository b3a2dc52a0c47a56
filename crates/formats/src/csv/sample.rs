//! What the first rows of a table say about where its header is, given a delimiter.
//!
//! A row is taken for a title only on evidence, since the other reading loses nothing.

use xpath4_xdm::{Result, Str};

use super::Rows;

pub const SAMPLE_ROWS: usize = 100;
/// A header is looked for among this many rows.
const MOST_TITLES: usize = 40;

/// A row that has a value.
pub struct Row {
    pub start: usize,
    pub fields: Vec<Str>,
    /// Whether a row without values stands right before it.
    follows_gap: bool,
}

pub struct Sample {
    pub rows: Vec<Row>,
    /// Whether a malformed row ended it.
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

    /// Its width without the blank fields at its end.
    pub fn filled(&self) -> usize {
        self.fields.iter().rposition(|field| !is_blank(field)).map_or(0, |last| last + 1)
    }

    /// Whether it has no number but years, which often name columns.
    pub fn has_names(&self) -> bool {
        self.fields.iter().all(|field| !is_numeric(field) || is_year(field))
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

    /// The later row that has the best claim to be the header, and the evidence for that. If a
    /// delimiter `is_telling`, values seldom contain it without quotes.
    pub fn later_header(&self, is_telling: bool) -> Option<(usize, Evidence)> {
        let (mut widest, mut best) = (0, None);
        for (index, pair) in self.rows.windows(2).enumerate().take(MOST_TITLES) {
            widest = pair[0].filled().max(widest);
            let Some(evidence) = self.evidence_for(index + 1, widest, is_telling) else { continue };
            if best.is_none_or(|(_, known)| evidence > known) {
                best = Some((index + 1, evidence));
            }
            if evidence > Evidence::None {
                break;
            }
        }
        best
    }

    /// `widest` is the most values that a row above the one at `index` has.
    fn evidence_for(&self, index: usize, widest: usize, is_telling: bool) -> Option<Evidence> {
        let (first, row, below) = (&self.rows[0], &self.rows[index], &self.rows[index + 1..]);
        let overlong = below.iter().filter(|each| each.filled() > row.fields.len()).count();
        let split = below.iter().filter(|each| each.fields.len() > 1).count();
        let is_table = overlong * 10 <= below.len() && split * 2 >= below.len();
        if row.filled() < widest.max(2) || !row.has_names() || !is_table {
            return None;
        }
        let has_contrast = has_contrast(row, below);
        let is_set_off = row.follows_gap && below.first().is_none_or(|next| !next.follows_gap);
        if row.filled() == widest {
            let follows_sentence = index == 1 && first.is_spaced() && !row.is_spaced();
            let is_near = index <= 3 && has_contrast;
            return match (is_near && is_set_off, is_near && follows_sentence) {
                (true, _) => Some(Evidence::Strong),
                (_, is_doubtful) => is_doubtful.then_some(Evidence::None),
            };
        }
        if has_contrast && (widest == 1 || first.fields.len() < row.fields.len() || is_set_off) {
            return Some(Evidence::Strong);
        }
        let recurs = |name: &Str| {
            let others = self.rows[..index].iter().chain(below);
            !is_blank(name) && others.flat_map(|each| &each.fields).any(|field| **field == **name)
        };
        if row.fields.iter().take(8).any(recurs) {
            return (widest == 1 && first.fields.len() == 1).then_some(Evidence::None);
        }
        let is_sentence = first.fields[0].trim().contains([' ', ':']);
        Some(match first.fields.len() {
            _ if is_set_off => Evidence::Strong,
            _ if widest > 1 => return None,
            _ if row.is_spaced() => Evidence::None,
            1 if is_telling || is_sentence => Evidence::Weak,
            // A spreadsheet pads a title to the width of its table.
            3.. if is_sentence => Evidence::Weak,
            _ => Evidence::None,
        })
    }
}

/// Whether `header` has a name above a column of numbers.
pub fn has_contrast(header: &Row, below: &[Row]) -> bool {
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
    !has_contrast(header, below) && header.fields.iter().enumerate().any(is_like)
}

/// Whether a column has values, of which nearly all are of a kind.
fn column_is(index: usize, rows: &[Row], is_of_kind: fn(&str) -> bool) -> bool {
    let values = || rows.iter().filter_map(|row| row.fields.get(index)).filter(|it| !is_blank(it));
    let (fitting, all) = (values().filter(|field| is_of_kind(field)).count(), values().count());
    fitting > 0 && fitting * 5 >= all * 4
}

#[inline]
pub fn is_blank(field: &str) -> bool {
    field.chars().all(char::is_whitespace)
}

/// Whether it is a number, an amount, a date or a time.
fn is_numeric(field: &str) -> bool {
    let is_part = |c: char| c.is_ascii_digit() || "+-.,:/%$€£ ".contains(c);
    let field = field.trim();
    field.contains(|c: char| c.is_ascii_digit())
        && (field.chars().all(is_part) || field.parse::<f64>().is_ok())
}

fn is_year(field: &str) -> bool {
    field.trim().parse::<u16>().is_ok_and(|year| (1800..2200).contains(&year))
}
