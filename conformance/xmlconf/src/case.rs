//! The cases that apply to a namespace-aware processor of XML 1.0 (fifth edition) and 1.1.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use xpath4_formats::xml::{self, Loaded, Options};
use xpath4_xdm::{Axis, Error, Node, Result, error};

use crate::canonical;

pub struct Case {
    pub id: String,
    pub file: PathBuf,
    verdict: Verdict,
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Valid,
    Invalid,
    NotWellFormed,
}

pub fn read_catalog(suite: &Path) -> Result<Vec<Case>> {
    let catalog = parse(&suite.join("xmlconf.xml"), false)?;
    let elements = catalog.axis(Axis::Descendant).into_iter();
    Ok(elements
        .filter(|node| node.local_name() == "TEST")
        .filter_map(|test| Case::read(&test))
        .collect())
}

impl Case {
    /// Reads a case, if it applies. Cases of type `error` are left out, because a processor may
    /// accept or refuse them.
    fn read(test: &Node) -> Option<Case> {
        let attribute = |name| test.attribute("", name);
        let verdict = match attribute("TYPE")? {
            "valid" => Verdict::Valid,
            "invalid" => Verdict::Invalid,
            "not-wf" => Verdict::NotWellFormed,
            _ => return None,
        };
        if attribute("NAMESPACE") == Some("no")
            || attribute("EDITION").is_some_and(|list| !list.contains('5'))
        {
            return None;
        }
        let bases = &test.tree().info().entity_bases;
        let (_, list) = bases.iter().rfind(|base| base.0 <= test.id())?;
        let beside_list = |file| Path::new(&**list).with_file_name(file);
        Some(Case {
            id: attribute("ID")?.to_owned(),
            file: beside_list(attribute("URI")?),
            verdict,
            output: attribute("OUTPUT").map(beside_list),
        })
    }

    /// Reads the file without and with validation. An error says what went wrong.
    pub fn run(&self) -> Result<(), String> {
        let (plain, validated) = (parse(&self.file, false), parse(&self.file, true));
        let refusal = |outcome: Result<Node>, code| match outcome {
            Ok(_) => Err(format!("expected {code}, but it is accepted")),
            Err(error) if error.is(code) => Ok(()),
            Err(error) => Err(format!("expected {code}, found {error}")),
        };
        let describe = |error: Error| error.to_string();
        match self.verdict {
            Verdict::NotWellFormed => return refusal(plain, "FODC0006"),
            Verdict::Invalid => refusal(validated, "FODC0007")?,
            Verdict::Valid => drop(validated.map_err(describe)?),
        }
        let document = plain.map_err(describe)?;
        let Some(output) = &self.output else { return Ok(()) };
        canonical::compare(&document, &String::from_utf8_lossy(&read(output).map_err(describe)?))
    }
}

/// Parses a file with its external entities. Paths serve as URIs here.
fn parse(file: &Path, validate: bool) -> Result<Node> {
    let load = |reference: &str, base: Option<&str>| {
        let path = Path::new(base.unwrap_or("")).with_file_name(reference);
        Ok(Loaded { bytes: read(&path)?, uri: path.display().to_string(), encoding: None })
    };
    let base_uri = Some(file.display().to_string());
    let options =
        Options { base_uri, validate, loader: Some(Arc::new(load)), ..Options::default() };
    xml::parse_reader(&read(file)?[..], &options)
}

fn read(file: &Path) -> Result<Vec<u8>> {
    std::fs::read(file).map_err(|cause| error!(FODC0002, "cannot read {}: {cause}", file.display()))
}
