//! The source documents, each parsed once for all cases and threads.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use xpath4::{Compiler, Error, Format, Limits, Loader, Node, Result, Sandbox};

use crate::environment::Source;

#[derive(Default)]
pub struct Documents(Mutex<HashMap<(PathBuf, String, bool), Parsed>>);

type Parsed = Arc<OnceLock<Result<Node>>>;

impl Documents {
    pub fn get(&self, source: &Source, uri: &str) -> Result<Node> {
        let key = (source.file.clone(), uri.to_owned(), source.retain_location);
        let parsed =
            self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(key).or_default().clone();
        // Parsing has limits of its own, so that it does not use up those of the first case that
        // needs the document.
        parsed.get_or_init(|| Limits::new().run(|| parse(source, uri))).clone()
    }
}

pub fn file_uri(path: &Path) -> Result<String> {
    let compiler = Compiler::new().base_path(path)?;
    compiler.compile("static-base-uri()")?.evaluation().evaluate()?.try_into()
}

pub fn read(file: &Path) -> Result<Vec<u8>> {
    let unreadable = |cause| format!("cannot read {}: {cause}", file.display());
    std::fs::read(file).map_err(|cause| Error::with_code("FODC0002", unreadable(cause)))
}

fn parse(source: &Source, uri: &str) -> Result<Node> {
    // Whatever URI a document has, its DTD and entities lie beside its file.
    let beside = uri[..uri.rfind('/').map_or(0, |slash| slash + 1)].to_owned();
    let folder = source.file.parent().unwrap_or(Path::new("")).to_owned();
    let entities = Sandbox::new().grant_all_files().resolver(move |wanted| {
        let name = wanted.strip_prefix(&beside).filter(|_| !wanted.starts_with("file:"));
        name.map(|name| read(&folder.join(name))).transpose()
    });
    let loader = Loader::new().format(Format::Xml).uri(uri).external_entities(&entities);
    loader.line_numbers(source.retain_location).load(&source.file)?.value().try_into()
}
