//! Reading the suite's `.dat` files, and running one case.

use std::path::Path;
use std::{fs, io};

use xpath4_formats::html;

use crate::dump;

pub struct Case {
    /// The file, and the number of the case in it.
    pub id: String,
    /// Whether it parses a whole page with scripting off.
    pub applies: bool,
    page: String,
    expected: String,
}

pub fn read_folder(folder: &Path) -> io::Result<Vec<Case>> {
    let files = fs::read_dir(folder)?.map(|entry| entry.map(|entry| entry.path()));
    let mut files = files.collect::<io::Result<Vec<_>>>()?;
    files.retain(|file| file.extension().is_some_and(|extension| extension == "dat"));
    files.sort();
    let mut cases = Vec::new();
    for file in files {
        let (name, text) =
            (file.file_stem().unwrap_or_default().display(), fs::read_to_string(&file)?);
        for (index, text) in format!("\n\n{text}").split("\n\n#data\n").skip(1).enumerate() {
            let id = format!("{name}:{}", index + 1);
            let malformed = || io::Error::other(format!("{id} lacks a section"));
            cases.push(Case::parse(&id, text).ok_or_else(malformed)?);
        }
    }
    Ok(cases)
}

impl Case {
    fn parse(id: &str, text: &str) -> Option<Case> {
        let text = format!("\n{text}");
        let (page, rest) = text.split_once("\n#errors\n")?;
        let (settings, expected) = rest.split_once("#document\n")?;
        Some(Case {
            id: id.into(),
            applies: !settings.contains("#document-fragment\n")
                && !settings.contains("#script-on\n"),
            page: page.get(1..).unwrap_or("").into(),
            expected: expected.trim_end_matches('\n').into(),
        })
    }

    pub fn run(&self) -> Result<(), String> {
        let document = html::parse_str(&self.page, &html::Options::default());
        let found = dump::of_tree(&document.map_err(|error| error.to_string())?);
        let expected = dump::in_data_model(&self.expected);
        if found == expected {
            return Ok(());
        }
        Err(format!(
            "{:?} gives\n{}\ninstead of\n{}",
            self.page,
            found.join("\n"),
            expected.join("\n")
        ))
    }
}

#[test]
fn a_case_passes_only_with_its_tree() {
    let run = |last: &str| {
        let tree = "| <!DOCTYPE html>\n| <html>\n|   <head>\n|   <body>\n|     @a=\"1\"\n|     ";
        let text = format!("<!doctype html><body @a=1>x\n#errors\n#document\n{tree}{last}\n");
        Case::parse("own:1", &text).unwrap().run()
    };
    assert_eq!(run("\"x\""), Ok(()));
    assert!(run("\"y\"").is_err());
}
