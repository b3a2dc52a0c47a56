//! `cargo xtask codegen`: turns `spec-catalog/` into the files that are generated from it.
//!
//! It writes the tables of the standard library and the manual of the functions. It must not know
//! the functions' bodies: it only spells their names, and the Rust compiler checks that they exist.
//!
//! `tables.rs` writes the Rust code, with the parts that `types.rs`, `defaults.rs`, `behaviours.rs`
//! and `names.rs` translate. `manual.rs` writes the manual.

mod behaviours;
mod defaults;
mod manual;
mod names;
mod tables;
#[cfg(test)]
mod tests;
mod types;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use crate::facts::{Chapter, Facts, Function, load_behaviours, load_chapters, load_descriptions};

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
    let mut files = tables::render(&facts, &load_behaviours(root)?, &outline)?;
    files.extend(manual::render(&outline, &facts.records, &load_descriptions(root, "records")?)?);
    update(root, &files, mode)?;
    remove_leftovers(root, &files, mode)
}

fn remove_leftovers(root: &Path, files: &Files, mode: Mode) -> Result<()> {
    for entry in fs::read_dir(root.join(tables::FOLDER))? {
        let name = Path::new(tables::FOLDER).join(entry?.file_name());
        if name.extension().is_some_and(|extension| extension == "rs") && !files.contains_key(&name)
        {
            ensure!(
                mode == Mode::Write,
                "{} is left over: run `cargo xtask codegen`",
                name.display()
            );
            fs::remove_file(root.join(&name))?;
            println!("removed {}", name.display());
        }
    }
    Ok(())
}

fn outline<'a>(facts: &'a Facts, chapters: &'a [Chapter]) -> Result<Outline<'a>> {
    let mut unplaced: BTreeMap<&str, &Function> =
        facts.functions.iter().map(|function| (function.name.as_str(), function)).collect();
    let mut outline = Outline::new();
    for chapter in chapters {
        let functions = chapter.descriptions.keys().map(|name| {
            let wrong = || format!("{name} is described twice, or is missing from functions.toml");
            unplaced.remove(name.as_str()).with_context(wrong)
        });
        outline.push((chapter, functions.collect::<Result<_>>()?));
    }
    if let Some(name) = unplaced.keys().next() {
        bail!("{name} has no description: add one to its chapter in spec-catalog/descriptions/");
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
