//! Finds the input files in a folder, and counts the entries that are skipped.

use std::fs;
use std::path::{Path, PathBuf};

use xpath4::Format;

use crate::input::Input;
use crate::options::Options;
use crate::warnings;

pub struct Walk<'a> {
    pub inputs: Vec<Input>,
    options: &'a Options,
    wrong_extension: Skipped,
    /// Hidden entries, links to folders, and whatever is not a regular file.
    hidden: Skipped,
}

/// The entries that are skipped for one reason.
#[derive(Default)]
struct Skipped {
    first: Option<PathBuf>,
    count: usize,
}

impl<'a> Walk<'a> {
    pub fn new(options: &'a Options) -> Walk<'a> {
        Walk {
            inputs: Vec::new(),
            options,
            wrong_extension: Skipped::default(),
            hidden: Skipped::default(),
        }
    }

    /// Adds the files beneath a folder, sorted by name.
    pub fn enter(&mut self, folder: &Path) {
        let mut entries: Vec<_> = match fs::read_dir(folder).and_then(Iterator::collect) {
            Ok(entries) => entries,
            Err(error) => return self.inputs.push(Input::Unreadable(folder.to_owned(), error)),
        };
        entries.sort_by_cached_key(fs::DirEntry::file_name);
        for entry in entries {
            let path = entry.path();
            if entry.file_name().as_encoded_bytes().starts_with(b".") {
                self.hidden.add(path);
            } else if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                self.enter(&path);
            } else if !path.is_file() {
                self.hidden.add(path);
            } else if self.fits(Format::from_path(&path)) {
                self.inputs.push(Input::File(path));
            } else {
                self.wrong_extension.add(path);
            }
        }
    }

    /// Whether the options allow reading a file whose extension stands for this format.
    fn fits(&self, found: Option<Format>) -> bool {
        let records = &self.options.input.records;
        match self.options.input.format.map(Format::from) {
            Some(Format::Text) => true,
            Some(wanted) => found == Some(wanted),
            None if records.iter().any(|name| name != "*") => found == Some(Format::Xml),
            None => found.is_some_and(|found| records.is_empty() || found != Format::Html),
        }
    }

    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let reasons = [
            (&self.wrong_extension, "its extension does not fit"),
            (&self.hidden, "it is hidden, a link to a folder, or no regular file"),
        ];
        reasons.into_iter().filter_map(|(Skipped { first, count }, reason)| {
            let all =
                if *count > 1 { format!(" ({count} such cases in all)") } else { String::new() };
            let message =
                format!("{} is passed over, since {reason}{all}", first.as_ref()?.display());
            Some(warnings::render(
                &message,
                vec!["to read it, name it as a FILE".into()],
                self.options,
            ))
        })
    }
}

impl Skipped {
    fn add(&mut self, path: PathBuf) {
        self.first.get_or_insert(path);
        self.count += 1;
    }
}
