//! Finding the delimiter of a table, and the row at which it starts.
//!
//! Each delimiter gives a reading of the first rows, and the one that fits best is taken. Whatever
//! that skips, and any other reading that stays possible, gets a warning.

use xpath4_xdm::text::excerpt;
use xpath4_xdm::{Remedy, Result, Str, bail, budget, error};

use super::quotes::Strays;
use super::sample::{self, Evidence, Row, Sample};
use super::text::position_after;
use super::{Dialect, Rows, TableOptions};
use crate::encoding::Position;
use crate::warnings::Kind;

/// A tab comes first because it wins a tie: it hardly ever occurs within a value.
const SEPARATORS: [char; 4] = ['\t', ',', ';', '|'];
/// The text of a table has no NUL, so this serves as a separator or a quote that never occurs.
const NEVER: char = '\0';

/// The rows of a table from its header on, with the warnings about its start. `is_whole` says that
/// no more text follows.
pub fn find<'t>(text: &'t Str, options: &TableOptions, is_whole: bool) -> Result<Rows<'t>> {
    let mut top = Rows::new(text, Dialect::default());
    top.is_whole = is_whole;
    for _ in 0..options.skip_lines.unwrap_or(0).min(text.len()) {
        budget::tick()?;
        top.skip_line();
    }
    let declared = declared_separator(top.rest());
    if declared.is_some() {
        top.skip_line();
    }
    if let Some(separator @ ('"' | '\n' | '\r')) = options.delimiter.or(declared) {
        bail!(FOCV0002, "{separator:?} cannot be the delimiter");
    }
    let start = Start::new(top, options)?;
    match options.delimiter.or(declared) {
        Some(separator) => Ok(start.adopt(start.reading(separator, true)?)),
        None => start.guess(),
    }
}

/// The separator of the `sep=` line that Excel understands.
fn declared_separator(text: &str) -> Option<char> {
    let line = text.split(['\n', '\r']).next()?.trim_matches('"');
    let (keyword, rest) = line.split_at_checked(4)?;
    rest.parse().ok().filter(|_| keyword.eq_ignore_ascii_case("sep="))
}

/// The start of a table, before a delimiter is chosen.
struct Start<'t, 'o> {
    top: Rows<'t>,
    /// The end of the leading lines that are blank or start with `#`.
    after_comments: usize,
    options: &'o TableOptions,
}

/// What one delimiter makes of the start of a table.
struct Reading {
    dialect: Dialect,
    /// From the header on.
    sample: Sample,
    /// The evidence on which titles are skipped.
    evidence: Option<Evidence>,
    /// The offset of a later row that could be the header too.
    rival: Option<usize>,
}

impl<'t, 'o> Start<'t, 'o> {
    fn new(top: Rows<'t>, options: &'o TableOptions) -> Result<Start<'t, 'o>> {
        let mut ahead = top.starting_at(top.position());
        while options.skip_lines.is_none() && ahead.rest().starts_with(['#', '\n', '\r']) {
            budget::tick()?;
            ahead.skip_line();
        }
        Ok(Start { top, after_comments: ahead.position(), options })
    }

    fn rows(&self, dialect: Dialect, position: usize) -> Rows<'t> {
        self.top.starting_at(position).with_dialect(dialect)
    }

    fn dialect(&self, separator: char) -> Dialect {
        let strays = match (self.options.quotes, separator) {
            (Some(_), _) => Strays::Unwatched,
            (None, '\t' | NEVER) => Strays::Kept,
            (None, _) if self.options.recovers => Strays::Kept,
            (None, _) => Strays::Reported,
        };
        let quote = if self.options.quotes == Some(false) { NEVER } else { '"' };
        Dialect { separator, quote, strays, liberal: true, ..Dialect::default() }
    }

    fn reading(&self, separator: char, is_given: bool) -> Result<Reading> {
        let dialect = self.dialect(separator);
        let mut sample = Sample::take(self.rows(dialect, self.after_comments))?;
        if let Some(start) = self.row_among_comments(dialect, &sample)? {
            let sample = Sample::take(self.rows(dialect, start))?;
            return Ok(Reading { dialect, sample, evidence: None, rival: None });
        }
        let may_have_titles = self.options.has_header && self.options.skip_lines.is_none();
        let is_telling = is_given || matches!(separator, ',' | '\t');
        let later = may_have_titles.then(|| sample.later_header(is_telling)).flatten();
        let (mut evidence, mut rival) = (None, None);
        match later {
            Some((index, Evidence::None)) => rival = Some(sample.rows[index].start),
            Some((index, found)) => (evidence, _) = (Some(found), sample.rows.drain(..index)),
            None => {}
        }
        Ok(Reading { dialect, sample, evidence, rival })
    }

    /// The offset of the first line that starts with `#` and yet belongs to the table.
    fn row_among_comments(&self, dialect: Dialect, below: &Sample) -> Result<Option<usize>> {
        let (width, first) = (below.usual_width(), below.rows.first());
        let mut lines = self.rows(Dialect { strays: Strays::Kept, ..dialect }, self.top.position());
        while lines.position() < self.after_comments {
            let (line, start) = (lines.line(), lines.position());
            let row = match Row::read(&mut lines.up_to_line_end()) {
                Err(error) if error.limit().is_some() => return Err(error),
                row => row.ok().flatten(),
            };
            lines.skip_line();
            let Some(row) = row else { continue };
            let is_sentence = match row.fields.len() {
                1 => line.contains(' '),
                _ => row.is_spaced() && first.is_none_or(|first| !first.is_spaced()),
            };
            let is_tight = line.len() > 1 && !line[1..].starts_with([' ', '#', '!']);
            let is_last = lines.rest().trim_start_matches(['\n', '\r']).len()
                == self.top.starting_at(self.after_comments).rest().len();
            // As in `# x,y` above numbers, the table may have no other row that could name it.
            let is_needed =
                self.options.has_header && is_last && first.is_some_and(|it| !it.has_names());
            let belongs = match is_tight && !is_sentence {
                true => width.is_none_or(|width| row.fields.len() >= width),
                false => {
                    is_needed
                        && Some(row.fields.len()) == width
                        && (row.fields.len() > 1 || !line[1..].trim().contains(' '))
                }
            };
            if belongs {
                return Ok(Some(start));
            }
        }
        Ok(None)
    }

    fn guess(&self) -> Result<Rows<'t>> {
        let mut readings = Vec::new();
        for separator in SEPARATORS {
            readings.push(self.reading(separator, false)?);
        }
        let rank = |reading: &Reading| reading.rank(self.options.has_header);
        let Some(best) = readings.iter().filter_map(rank).max() else {
            return self.single_column(&readings);
        };
        let mut best = readings.into_iter().filter(|reading| rank(reading) == Some(best));
        let (first, second) =
            (best.next().expect("the best rank is that of a reading"), best.next());
        match (first.dialect.separator, second.map(|second| second.dialect.separator)) {
            (one, Some(other)) if one != '\t' => {
                let error = error!(FOCV0001, "{one:?} and {other:?} split the rows equally well");
                Err(error.with_remedy(Remedy::new("to choose one", "delimiter", other)))
            }
            (separator, _) => {
                let is_sure = first.sample.rows[0].fields.len() > 1;
                let mut rows = self.adopt(first);
                if !is_sure {
                    let describe = || {
                        format!(
                            "{separator:?} is taken for the delimiter, though this row lacks it"
                        )
                    };
                    let remedy = Remedy::new("to name another, or this one", "delimiter", ',');
                    rows.warnings
                        .add(Kind::DoubtfulDelimiter, rows.position(), describe)
                        .with_remedy(remedy);
                }
                Ok(rows)
            }
        }
    }

    /// Reads each line as one value, since no delimiter splits the header.
    fn single_column(&self, others: &[Reading]) -> Result<Rows<'t>> {
        // What is malformed under a delimiter must not pass for one column.
        let first_line = self.top.starting_at(self.after_comments).line();
        let is_broken = |it: &&Reading| {
            it.sample.rows.is_empty()
                && it.sample.is_broken
                && first_line.contains(it.dialect.separator)
        };
        if let Some(broken) = others.iter().find(is_broken) {
            return Ok(self.rows(broken.dialect, self.after_comments));
        }
        let mut rows = self.adopt(self.reading(NEVER, false)?);
        let is_telling = |other: &&Reading| matches!(other.dialect.separator, ',' | '\t');
        let first_split = |other: &Reading| {
            Some(other.sample.rows.iter().find(|row| row.fields.len() > 1)?.start)
        };
        let doubt = others.iter().find_map(|other| Some((other, other.rival?)));
        let doubt = doubt.or_else(|| {
            others.iter().filter(is_telling).find_map(|other| Some((other, first_split(other)?)))
        });
        if let Some((other, offset)) = doubt {
            let separator = other.dialect.separator;
            let describe =
                || format!("the table is read as one column, though this row has {separator:?}");
            let unused = if is_telling(&other) { '|' } else { ',' };
            rows.warnings
                .add(Kind::DoubtfulDelimiter, offset, describe)
                .with_remedy(self.skipping_to(offset, "if this row is the header"))
                .with_remedy(Remedy::new("if there is one column", "delimiter", unused));
        }
        Ok(rows)
    }

    /// The rows of a reading, with its warnings.
    fn adopt(&self, reading: Reading) -> Rows<'t> {
        let header = reading.sample.rows.first();
        let start = header.map_or(self.after_comments, |header| header.start);
        let mut rows = self.rows(reading.dialect, start);
        rows.width = reading.sample.usual_width().unwrap_or(0);
        let mut above = self.rows(reading.dialect, self.top.position());
        while above.position() < start {
            let line = above.line();
            if !line
                .chars()
                .all(|c| c.is_whitespace() || c == '"' || c == reading.dialect.separator)
            {
                let describe =
                    || format!("the line {:?} above the table is skipped", excerpt(line));
                rows.warnings
                    .add(Kind::Title, above.position(), describe)
                    .with_remedy_of(|| self.skipping_to(start, "if that is right"))
                    .with_remedy_of(|| {
                        self.skipping_to(above.position(), "if the table starts with it")
                    });
            }
            above.skip_line();
        }
        let Some(header) =
            header.filter(|_| self.options.has_header && self.options.skip_lines.is_none())
        else {
            return rows;
        };
        let confirm = self.skipping_to(start, "if it is the header");
        if let Some(rival) = reading.rival {
            let describe = || "this row is read as the header, but may be a title".into();
            let warning = rows.warnings.add(Kind::DoubtfulHeader, start, describe);
            warning.with_remedy(self.skipping_to(rival, "if it is a title")).with_remedy(confirm);
        } else if sample::looks_like_data(header, &reading.sample.rows[1..]) {
            let describe = || "this row is read as the header, but looks like data".into();
            let warning = rows.warnings.add(Kind::DoubtfulHeader, start, describe);
            warning.with_remedy(Remedy::new("if it is data", "header", false)).with_remedy(confirm);
        }
        rows
    }

    /// The remedy that makes the table start at `offset`.
    fn skipping_to(&self, offset: usize, purpose: &'static str) -> Remedy {
        let before = &self.top.starting_at(0).rest()[..offset];
        Remedy::new(purpose, "skip_lines", position_after(Position::START, before).line - 1)
    }
}

impl Reading {
    /// Higher for a better fit. Absent if the delimiter does not make a table.
    fn rank(&self, has_header: bool) -> Option<(bool, isize)> {
        let (first, below) = self.sample.rows.split_first()?;
        let split = below.iter().filter(|row| row.fields.len() > 1).count();
        let is_mostly_split = split * 2 >= below.len();
        let width = if has_header {
            first.fields.len()
        } else {
            self.sample.usual_width()?.max(first.fields.len().min(2))
        };
        // A name such as `tags (a|b)` does not make a table of one column wider.
        let is_only_in_name = split == 0
            && !below.is_empty()
            && !self.sample.is_broken
            && matches!(self.dialect.separator, ';' | '|');
        if width < 2 || is_only_in_name {
            return None;
        }
        let fits = |row: &&Row| {
            row.filled() <= width && row.fields.len() >= first.filled().min(width).max(2)
        };
        let fitting = self.sample.rows.iter().filter(fits).count() as isize;
        let misfits =
            self.sample.rows.len() as isize - fitting + isize::from(self.sample.is_broken);
        Some((is_mostly_split && self.evidence != Some(Evidence::Weak), fitting - misfits))
    }
}
