//! Leading lines that start with `#`. They are comments, unless one is plainly the header or a row.

use xpath4_xdm::{Result, budget};

use super::Rows;
use super::sample::{Row, Sample};

/// The end of the lines at the position that are empty or start with `#`.
pub fn end(top: &Rows) -> Result<usize> {
    let mut ahead = top.starting_at(top.position());
    while ahead.rest().starts_with(['#', '\n', '\r']) {
        budget::tick()?;
        ahead.skip_line();
    }
    Ok(ahead.position())
}

/// The offset of the first `#` line before `end` that is no comment, but belongs to the table
/// `below` those lines.
pub fn first_row(
    mut lines: Rows,
    end: usize,
    below: &Sample,
    has_header: bool,
) -> Result<Option<usize>> {
    let (width, first) = (below.usual_width(), below.rows.first());
    let lacks_header = has_header && first.is_some_and(|row| !row.has_names());
    while lines.position() < end {
        let (line, start) = (lines.line(), lines.position());
        let row = match Row::read(&mut lines.up_to_line_end()) {
            Err(error) if error.limit().is_some() => return Err(error),
            row => row.ok().flatten(),
        };
        lines.skip_line();
        let Some(row) = row else { continue };
        let text = &line["#".len()..];
        let is_sentence = match row.fields.len() {
            1 => text.trim().contains(' '),
            _ => row.is_spaced() && first.is_none_or(|first| !first.is_spaced()),
        };
        let is_tight = text.starts_with(|c| !matches!(c, ' ' | '#' | '!'));
        let is_last = lines.rest()[..end - lines.position()].trim_ascii_start().is_empty();
        let belongs = match is_tight && !is_sentence {
            // This is `#id,name`, or a row such as `#f00,red`.
            true => width.is_none_or(|width| row.fields.len() >= width),
            // This is `# x, y` above numbers, which have no other row that could name them.
            false => {
                let is_row =
                    Some(row.fields.len()) == width && (row.fields.len() > 1 || !is_sentence);
                lacks_header && is_last && is_row
            }
        };
        if belongs {
            return Ok(Some(start));
        }
    }
    Ok(None)
}
