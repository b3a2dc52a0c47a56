//! Finding the delimiter of a table, and the row at which it starts.
//!
//! Each delimiter gives a reading of the first rows, and the one that fits best is taken. There is
//! a warning for the lines that this reading skips, and for another reading that stays possible.

use xpath4_xdm::text::excerpt;
use xpath4_xdm::{Remedy, Result, Str, bail, budget, error};

use super::reading::{NEVER, Reading, is_seldom_in_values};
use super::text::position_after;
use super::{Dialect, Rows, TableOptions, comments, sample};
use crate::encoding::Position;
use crate::warnings::Kind;

/// A tab comes first because it wins a tie: it hardly ever occurs within a value.
const SEPARATORS: [char; 4] = ['\t', ',', ';', '|'];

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
    let after_comments =
        if options.skip_lines.is_some() { top.position() } else { comments::end(&top)? };
    let start = Start { top, after_comments, options };
    match options.delimiter.or(declared) {
        Some(separator) => start.adopt(start.reading(separator)?),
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
    /// The rows from the first line that the options do not skip.
    top: Rows<'t>,
    after_comments: usize,
    options: &'o TableOptions,
}

impl<'t> Start<'t, '_> {
    fn reading(&self, separator: char) -> Result<Reading> {
        Reading::new(&self.top, self.after_comments, separator, self.options)
    }

    fn guess(&self) -> Result<Rows<'t>> {
        let readings = SEPARATORS.into_iter().map(|separator| self.reading(separator));
        let readings = readings.collect::<Result<Vec<_>>>()?;
        let rank = |reading: &Reading| reading.rank(self.options.has_header);
        let Some(best) = readings.iter().filter_map(rank).max() else {
            return self.single_column(&readings);
        };
        let mut tied = readings.into_iter().filter(|reading| rank(reading) == Some(best));
        let reading = tied.next().expect("the best rank is that of a reading");
        let separator = reading.dialect.separator;
        if let Some(other) = tied.next().filter(|_| separator != '\t') {
            let other = other.dialect.separator;
            let error = error!(
                FOCV0001,
                "{separator:?} and {other:?} split the rows equally well; name the delimiter"
            );
            return Err(error.with_remedy(Remedy::new("to choose one", "delimiter", other)));
        }
        let splits_first = reading.sample.rows[0].fields.len() > 1;
        let mut rows = self.adopt(reading)?;
        if !splits_first {
            let describe =
                || format!("this row lacks {separator:?}, which is read as the delimiter");
            rows.warn(Kind::DoubtfulDelimiter, describe)
                .with_remedy(Remedy::new("if that is right", "delimiter", separator))
                .with_remedy(one_column(separator));
        }
        Ok(rows)
    }

    /// Reads each line as one value, since none of the `others` makes a table.
    fn single_column(&self, others: &[Reading]) -> Result<Rows<'t>> {
        // A first row that is malformed under its delimiter must not pass for one column.
        let first_row = self.top.starting_at(self.after_comments);
        let is_malformed = |Reading { sample, dialect, .. }: &&Reading| {
            sample.rows.is_empty()
                && sample.is_broken
                && first_row.line().contains(dialect.separator)
        };
        if let Some(malformed) = others.iter().find(is_malformed) {
            return Ok(first_row.with_dialect(malformed.dialect));
        }
        let mut rows = self.adopt(self.reading(NEVER)?)?;
        let (start, with_rival) = (rows.position(), |other: &Reading| other.rival);
        let with_split = |other: &Reading| {
            other
                .first_split()
                .filter(|&at| at == start || is_seldom_in_values(other.dialect.separator))
        };
        let doubt = |place: &dyn Fn(&Reading) -> Option<usize>| {
            others.iter().find_map(|other| Some((other.dialect.separator, place(other)?)))
        };
        if let Some((separator, offset)) = doubt(&with_rival).or_else(|| doubt(&with_split)) {
            let describe =
                || format!("this row has {separator:?}, but the table is read as one column");
            let remedy = match offset == start {
                true => Remedy::new("if that is the delimiter", "delimiter", separator),
                false => self.skipping_to(offset, "if this row is the header"),
            };
            let warning = rows.warnings.add(Kind::DoubtfulDelimiter, offset, describe);
            warning.with_remedy(remedy).with_remedy(one_column(separator));
        }
        Ok(rows)
    }

    /// Returns the rows of the chosen reading, with warnings about any doubts that it leaves.
    fn adopt(&self, Reading { dialect, sample, rival, .. }: Reading) -> Result<Rows<'t>> {
        let start = sample.rows.first().map_or(self.after_comments, |first| first.start);
        let mut rows = self.top.starting_at(start).with_dialect(dialect);
        rows.width = sample.usual_width().unwrap_or(0);
        self.count_lines_above(&mut rows)?;
        let header = sample.rows.split_first().filter(|_| self.options.guesses_header());
        let (doubt, remedy) = match (header, rival) {
            (_, Some(rival)) => ("may be a title", self.skipping_to(rival, "if it is a title")),
            (Some((header, below)), _) if sample::looks_like_data(header, below) => {
                ("looks like data", Remedy::new("if it is data", "header", false))
            }
            _ => return Ok(rows),
        };
        rows.warn(Kind::DoubtfulHeader, || format!("this row is read as the header, but {doubt}"))
            .with_remedy(remedy)
            .with_remedy(self.skipping_to(start, "if it is the header"));
        Ok(rows)
    }

    /// Warns of the comments and titles that stand above `rows`.
    fn count_lines_above(&self, rows: &mut Rows) -> Result<()> {
        let (start, separator) = (rows.position(), rows.dialect.separator);
        let mut above = self.top.starting_at(self.top.position());
        while above.position() < start {
            let (line, offset) = (above.line(), above.position());
            if !line.chars().all(|c| c.is_whitespace() || c == '"' || c == separator) {
                let describe =
                    || format!("the line {:?} above the table is skipped", excerpt(line));
                rows.warnings
                    .add(Kind::Title, offset, describe)
                    .with_remedy_of(|| self.skipping_to(start, "if that is right"))
                    .with_remedy_of(|| self.skipping_to(offset, "if the table starts with it"));
            }
            budget::tick()?;
            above.skip_line();
        }
        Ok(())
    }

    /// The remedy that makes the table start at `offset`.
    fn skipping_to(&self, offset: usize, purpose: &'static str) -> Remedy {
        let before = &self.top.starting_at(0).rest()[..offset];
        Remedy::new(purpose, "skip_lines", position_after(Position::START, before).line - 1)
    }
}

/// The remedy that keeps values whole although they contain `separator`.
fn one_column(separator: char) -> Remedy {
    Remedy::new(
        "if there is one column",
        "delimiter",
        if is_seldom_in_values(separator) { '|' } else { ',' },
    )
}
