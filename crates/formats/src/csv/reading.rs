//! What one delimiter makes of the start of a table, and how well that fits.

use xpath4_xdm::Result;

use super::quotes::StrayQuotes;
use super::sample::{Evidence, Row, Sample};
use super::{Dialect, Rows, TableOptions, comments};

/// The text of a table has no NUL, so this serves as a separator or a quote that never occurs.
pub const NEVER: char = '\0';

pub struct Reading {
    pub dialect: Dialect,
    /// The first rows, from the header on.
    pub sample: Sample,
    /// The offset of a later row that could be the header too.
    pub rival: Option<usize>,
    /// The evidence on which titles are skipped.
    evidence: Option<Evidence>,
}

/// Whether values seldom contain this separator without quotes around them.
pub fn is_seldom_in_values(separator: char) -> bool {
    matches!(separator, ',' | '\t')
}

impl Reading {
    /// `top` stands at the first line that is not skipped, and any comments end at `after_comments`.
    pub fn new(
        top: &Rows,
        after_comments: usize,
        separator: char,
        options: &TableOptions,
    ) -> Result<Reading> {
        let dialect = dialect(separator, options);
        let rows_from = |position| top.starting_at(position).with_dialect(dialect);
        let mut sample = Sample::take(rows_from(after_comments))?;
        let lines = rows_from(top.position());
        if let Some(start) =
            comments::first_row(lines, after_comments, &sample, options.has_header)?
        {
            let sample = Sample::take(rows_from(start))?;
            return Ok(Reading { dialect, sample, rival: None, evidence: None });
        }
        let later = options
            .guesses_header()
            .then(|| sample.later_header(separator, options.delimiter.is_some()))
            .flatten();
        let (mut rival, mut evidence) = (None, None);
        match later {
            Some((index, Evidence::None)) => rival = Some(sample.rows[index].start),
            Some((index, found)) => {
                sample.rows.drain(..index);
                evidence = Some(found);
            }
            None => {}
        }
        Ok(Reading { dialect, sample, rival, evidence })
    }

    /// The offset of the first row that the delimiter splits.
    pub fn first_split(&self) -> Option<usize> {
        Some(self.sample.rows.iter().find(|row| row.fields.len() > 1)?.start)
    }

    /// How well the delimiter fits, or `None` if it makes no table. Ranks compare first by whether
    /// the reading is beyond doubt, and then by how far the rows that fit outnumber the others.
    pub fn rank(&self, has_header: bool) -> Option<(bool, isize)> {
        let Sample { rows, is_broken } = &self.sample;
        let (first, below) = rows.split_first()?;
        let width = match has_header {
            true => first.fields.len(),
            false => self.sample.usual_width()?.max(first.fields.len().min(2)),
        };
        let split = below.iter().filter(|row| row.fields.len() > 1).count();
        // A name such as `tags (a|b)` does not make a table of one column wider.
        let is_only_in_name = split == 0 && !below.is_empty() && !is_broken;
        if width < 2 || is_only_in_name && !is_seldom_in_values(self.dialect.separator) {
            return None;
        }
        let least = first.filled().clamp(2, width);
        let fits = |row: &&Row| row.filled() <= width && row.fields.len() >= least;
        let fitting = rows.iter().filter(fits).count() as isize;
        let misfits = rows.len() as isize - fitting + isize::from(*is_broken);
        let is_beyond_doubt = split * 2 >= below.len() && self.evidence != Some(Evidence::Weak);
        Some((is_beyond_doubt, fitting - misfits))
    }
}

fn dialect(separator: char, options: &TableOptions) -> Dialect {
    let stray_quotes = match (options.quotes, separator) {
        (Some(_), _) => StrayQuotes::Unwatched,
        (None, '\t' | NEVER) => StrayQuotes::Kept,
        (None, _) if options.recovers => StrayQuotes::Kept,
        (None, _) => StrayQuotes::Reported,
    };
    let quote = if options.quotes == Some(false) { NEVER } else { '"' };
    Dialect { separator, quote, stray_quotes, liberal: true, ..Dialect::default() }
}
