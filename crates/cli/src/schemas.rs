//! `--schema` and `--catalog`, and violations as the user reads them.

use std::path::PathBuf;

use annotate_snippets::{Group, Level};
use xpath4::{Error, Sandbox, Schema, SchemaBuilder, Violation};

use crate::failure::{Failure, render};
use crate::file_uris::{name_of_file, path_of};
use crate::options::Options;
use crate::stdout::{Sink, Stdout};
use crate::warnings;

/// Adds the catalogs of the options, and then those of `XML_CATALOG_FILES`.
pub fn with_catalogs(mut sandbox: Sandbox, options: &Options) -> Result<Sandbox, Failure> {
    for path in &options.input.catalog {
        sandbox = (sandbox.catalog(path))
            .map_err(|error| Failure::usage(&format!("--catalog: {}", error.message())))?;
    }
    // The variable is set for other programs too, so a run without a schema ignores its faults.
    for path in catalogs_of_environment() {
        match sandbox.clone().catalog(path) {
            Ok(with_it) => sandbox = with_it,
            Err(_) if options.input.schema.is_empty() => {}
            Err(error) => warn(&format!("XML_CATALOG_FILES: {}", error.message()), None, options),
        }
    }
    Ok(sandbox)
}

pub fn compile(options: &Options, sandbox: &Sandbox) -> Result<Option<Schema>, Failure> {
    if options.input.schema.is_empty() {
        return Ok(None);
    }
    // `--sandbox` confines only the expression. A schema may still read files in its own folder and
    // in the folders of the catalogs.
    let grant = |sandbox: Sandbox, catalog: PathBuf| {
        let folder = std::path::absolute(catalog).ok().and_then(|it| Some(it.parent()?.to_owned()));
        folder.and_then(|folder| sandbox.clone().grant_folder(folder).ok()).unwrap_or(sandbox)
    };
    let catalogs = options.input.catalog.iter().cloned().chain(catalogs_of_environment());
    let builder = SchemaBuilder::new()
        .sandbox(&catalogs.fold(sandbox.clone(), grant))
        .max_violations(options.input.max_errors.get());
    let schema = (options.input.schema.iter().fold(builder, SchemaBuilder::file).compile())
        .map_err(|error| Failure::of(&error, "", None, options))?;
    for missing in schema.warnings() {
        let help = "to map a missing schema document to a file, use --catalog FILE";
        warn(&located(&missing, None), Some(help), options);
    }
    Ok(Some(schema))
}

/// Lays out one error for each violation, if `error` has any. `input` names what was being read.
pub fn describe(error: &Error, input: Option<&str>, options: &Options) -> Option<String> {
    let count = Some(error.violations().len()).filter(|&count| count > 0)?;
    let is_cut_short = count >= options.input.max_errors.get();
    let more = is_cut_short.then(|| format!("stopped after {count}; raise that with --max-errors"));
    let mut helps = Some(error.remedies().map(warnings::advice).chain(more));
    let reports = error.violations().enumerate().map(|(index, violation)| {
        let title = Level::ERROR.primary_title(located(&violation, input)).id(error.code());
        let helps = helps.take_if(|_| index + 1 == count).into_iter().flatten();
        render(Group::with_title(title).elements(helps.map(|it| Level::HELP.message(it))), options)
    });
    Some(reports.collect::<Vec<_>>().join("\n"))
}

/// Writes a violation as `FILE:LINE: PATH: MESSAGE`, which editors and other tools can read.
fn located(violation: &Violation, input: Option<&str>) -> String {
    // A violation without a path lies in a schema document, and not in the input.
    let input = input.filter(|_| !violation.path().is_empty()).map(str::to_owned);
    let file = input.or_else(|| violation.uri().map(name_of_file));
    let place = match (file, violation.line()) {
        (Some(file), Some(line)) => format!("{file}:{line}"),
        (None, Some(line)) => format!("line {line}"),
        (file, None) => file.unwrap_or_default(),
    };
    let parts = [&place[..], violation.path(), violation.message()];
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(": ")
}

/// The catalogs of `XML_CATALOG_FILES`. As in libxml2, spaces separate its paths or `file:` URIs.
fn catalogs_of_environment() -> Vec<PathBuf> {
    std::env::var("XML_CATALOG_FILES").unwrap_or_default().split_whitespace().map(path_of).collect()
}

fn warn(message: &str, help: Option<&str>, options: &Options) {
    Stdout.report(&warnings::render(message, Vec::from_iter(help.map(String::from)), options));
}
