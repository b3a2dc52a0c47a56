//! Reads the files in `cases/`.

/// The two sides of each line, without comments and blank lines.
pub fn rows(text: &'static str, separator: &str) -> Vec<(&'static str, &'static str)> {
    let lines = text.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    lines
        .map(|line| line.split_once(separator).unwrap_or_else(|| panic!("no{separator}in {line}")))
        .collect()
}
