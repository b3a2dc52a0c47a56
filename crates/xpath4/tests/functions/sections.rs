//! Reads the `.cases` files.

use std::fs;
use std::path::{Path, PathBuf};

use xpath4_testing::{Case, cases};

/// The cases of one function.
pub struct Section {
    pub name: String,
    pub file: PathBuf,
    pub cases: Vec<Case>,
}

/// The sections of all files in `folder` and below it, in the order of their paths.
pub fn read_all(folder: &Path) -> Vec<Section> {
    let mut paths: Vec<_> =
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let sections_of = |path: &Path| match path.extension() {
        _ if path.is_dir() => read_all(path),
        Some(extension) if extension == "cases" => read(path),
        _ => Vec::new(),
    };
    paths.iter().flat_map(|path| sections_of(path)).collect()
}

fn read(path: &Path) -> Vec<Section> {
    let text = format!("\n{}", fs::read_to_string(path).unwrap());
    let mut parts = text.split("\n## ");
    let opening = cases(parts.next().unwrap());
    assert!(opening.is_empty(), "{} has cases before its first `## NAME`", path.display());
    let section = |part: &str| {
        let (name, table) = part.split_once('\n').unwrap_or((part, ""));
        Section { name: name.trim().to_owned(), file: path.to_owned(), cases: cases(table) }
    };
    parts.map(section).collect()
}
