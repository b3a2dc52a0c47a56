//! Reads a report in the LCOV format, and leaves out the lines of tests.

use std::path::{Path, PathBuf};
use std::{fmt, fs};

use anyhow::{Context, Result};

/// What ran of one source file.
pub struct Lines {
    /// The path from the root of the workspace.
    pub path: PathBuf,
    /// The number of lines that hold code.
    pub counted: usize,
    /// The numbers of the lines that never ran.
    pub missed: Vec<usize>,
}

pub fn read(report: &str, root: &Path) -> Result<Vec<Lines>> {
    let mut files = Vec::new();
    for record in report.split("SF:").skip(1) {
        let (name, counts) = record.split_once('\n').context("a record has no lines")?;
        let path = Path::new(name).strip_prefix(root)?;
        if !is_test_file(path) {
            let source = fs::read_to_string(name).with_context(|| format!("cannot read {name}"))?;
            files.push(Lines::new(path, counts, &source)?);
        }
    }
    Ok(files)
}

/// A test always covers itself, which would flatter its crate.
fn is_test_file(path: &Path) -> bool {
    path.iter().any(|part| part == "tests" || part == "tests.rs")
}

/// The number of lines before the module of tests that may end a file.
fn lines_before_tests(source: &str) -> usize {
    let lines: Vec<&str> = source.lines().collect();
    let opens_tests = |pair: &[&str]| {
        pair[0].starts_with("#[cfg(") && pair[0].contains("test") && pair[1] == "mod tests {"
    };
    lines.windows(2).position(opens_tests).unwrap_or(lines.len())
}

impl Lines {
    /// `counts` has a line `DA:NUMBER,COUNT` for each line of `source` that holds code.
    fn new(path: &Path, counts: &str, source: &str) -> Result<Lines> {
        let mut lines = Lines { path: path.to_owned(), counted: 0, missed: Vec::new() };
        let last = lines_before_tests(source);
        for entry in counts.lines().filter_map(|line| line.strip_prefix("DA:")) {
            let (number, count) = entry.split_once(',').context("a line has no count")?;
            let number: usize = number.parse()?;
            if number <= last {
                lines.counted += 1;
                lines.missed.extend((count == "0").then_some(number));
            }
        }
        Ok(lines)
    }
}

impl fmt::Display for Lines {
    /// The missed lines, as in `a.rs: 4 of 90: 7, 12-14`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let range = |run: &[usize]| match run {
            [first, .., last] => format!("{first}-{last}"),
            _ => run[0].to_string(),
        };
        let ranges: Vec<String> = self.missed.chunk_by(|a, b| a + 1 == *b).map(range).collect();
        let (path, missed) = (self.path.display(), self.missed.len());
        write!(f, "{path}: {missed} of {}: {}", self.counted, ranges.join(", "))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lines_of_tests_do_not_count() {
        let source = "#[cfg(test)]\nmod other;\na\nb\nc\nd\ne\n#[cfg(test)]\nmod tests {\nf\ng\n}";
        let counts = "DA:3,0\nDA:4,10\nDA:5,0\nDA:6,0\nDA:7,0\nDA:10,1\nDA:11,0\nLF:7";
        let lines = Lines::new(Path::new("a.rs"), counts, source).unwrap();
        assert_eq!(lines.to_string(), "a.rs: 4 of 5: 3, 5-7");
    }

    #[test]
    fn files_of_tests_are_known_by_their_path() {
        for path in ["a/src/tests.rs", "a/src/tests/b.rs", "a/tests/b.rs"] {
            assert!(is_test_file(Path::new(path)), "{path}");
        }
        assert!(!is_test_file(Path::new("a/src/node_tests.rs")));
    }
}
