//! The file that `-f` names.

use std::path::Path;

use xpath4::{DocumentLimits, Error, Format, Loader};

use crate::Status;
use crate::failure::Failure;

/// The largest file that is read. An expression of 16 MiB, which is the library's default limit,
/// fits even as UTF-16.
const MOST_BYTES: usize = 32 << 20;

/// Reads an expression. If the file is not Unicode, it is decoded as its XQuery version declaration
/// says.
pub fn read(path: &Path) -> Result<String, Failure> {
    let loader =
        Loader::new().format(Format::Text).limits(DocumentLimits::new().max_size(MOST_BYTES));
    let load = |loader: &Loader| String::try_from(loader.load(path)?.value());
    let load_as = |encoding: &str| load(&loader.clone().encoding(encoding)?);
    let as_declared = |error: Error| {
        let guess = load_as("ISO-8859-1").unwrap_or_default();
        declared_encoding(&guess).map_or(Err(error), load_as)
    };
    load(&loader).or_else(as_declared).map_err(|error| {
        Failure::new(error.limit().map_or(Status::Input, |_| Status::Limit), error.message())
    })
}

fn declared_encoding(query: &str) -> Option<&str> {
    let (declaration, _) = query.trim_start().strip_prefix("xquery")?.split_once(';')?;
    Some(declaration.split_once("encoding")?.1.trim().trim_matches(['"', '\'']))
}
