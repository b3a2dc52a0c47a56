//! `cargo xtask codegen`: turns `spec-catalog/` into the files that are generated from it.

mod manual;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use crate::facts::{Chapter, Facts, Function, load_chapters};

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Write,
    /// Fails if writing would change a file.
    Check,
}

/// The text of each generated file, by its path from the root of the workspace.
type Files = BTreeMap<PathBuf, String>;

/// Every function, under its chapter.
type Outline<'a> = Vec<(&'a Chapter, Vec<&'a Function>)>;

pub fn run(root: &Path, mode: Mode) -> Result<()> {
    let facts = Facts::load(root)?;
    let chapters = load_chapters(root)?;
    let outline = outline(&facts, &chapters)?;
    let mut files = Files::new();
    files.insert("docs/functions.md".into(), manual::render(&outline, &facts.records)?);
    update(root, &files, mode)
}

fn outline<'a>(facts: &'a Facts, chapters: &'a [Chapter]) -> Result<Outline<'a>> {
    let mut unplaced: BTreeMap<&str, &Function> =
        facts.functions.iter().map(|function| (function.name.as_str(), function)).collect();
    let mut outline = Outline::new();
    for chapter in chapters {
        let functions = chapter.functions.iter().map(|name| {
            let wrong = || format!("{name} in chapters.toml is unknown or listed twice");
            unplaced.remove(name.as_str()).with_context(wrong)
        });
        outline.push((chapter, functions.collect::<Result<_>>()?));
    }
    if let Some(name) = unplaced.keys().next() {
        bail!("{name} is in no chapter of chapters.toml");
    }
    Ok(outline)
}

fn update(root: &Path, files: &Files, mode: Mode) -> Result<()> {
    for (name, text) in files {
        let path = root.join(name);
        if fs::read_to_string(&path).is_ok_and(|current| current == *text) {
            continue;
        }
        ensure!(
            mode == Mode::Write,
            "{} is out of date: run `cargo xtask codegen`",
            name.display()
        );
        fs::create_dir_all(path.parent().unwrap_or(root))
            .and_then(|()| fs::write(&path, text))
            .with_context(|| format!("cannot write {}", path.display()))?;
        println!("wrote {}", name.display());
    }
    Ok(())
}
