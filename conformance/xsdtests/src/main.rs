//! Runs the W3C XSD suite: `cargo xtask conformance --suite DIR [FILTER]...`.
//!
//! It uses the engine only through the public `xpath4` crate, and must not know the validator
//! behind that.

mod catalog;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitCode;
use std::time::Duration;

use catalog::{Case, Group};
use xpath4::{Error, ErrorKind, Format, Limits, Loader, Sandbox, Schema, SchemaBuilder};
use xpath4_exceptions::{Outcome, Selection};

fn main() -> ExitCode {
    xpath4_exceptions::main("conformance", include_str!("../exceptions.txt"), |suite, selection| {
        let sandbox = Sandbox::new().grant_folder(suite)?;
        let groups = catalog::read(suite)?;
        anyhow::Ok(groups.iter().flat_map(|group| run(group, &sandbox, selection)).collect())
    })
}

fn run(group: &Group, sandbox: &Sandbox, selection: &Selection) -> Vec<Outcome> {
    if !group.instances.iter().chain([&group.schema]).any(|case| selection.has(&case.id)) {
        return Vec::new();
    }
    let builder = group.schema.files.iter().fold(SchemaBuilder::new(), SchemaBuilder::file);
    let schema = attempt(|| builder.sandbox(sandbox).compile());
    let instances = group.instances.iter().filter(|case| selection.has(&case.id)).map(|case| {
        let failure = match &schema {
            Ok(Ok(schema)) => [false, true].into_iter().find_map(|is_typed| {
                judge(case, &attempt(|| validate(case, schema, sandbox, is_typed)))
            }),
            _ => Some("its schema is refused".to_owned()),
        };
        (case.id.clone(), failure)
    });
    let own = (group.schema.id.clone(), judge(&group.schema, &schema));
    Some(own).filter(|own| selection.has(&own.0)).into_iter().chain(instances).collect()
}

fn validate(case: &Case, schema: &Schema, sandbox: &Sandbox, is_typed: bool) -> Result<(), Error> {
    let loader = Loader::new().format(Format::Xml).external_entities(sandbox);
    let loader = loader.schema(schema).typed(is_typed);
    case.files.iter().try_for_each(|file| loader.load(file).map(drop))
}

/// Runs `work` under limits. The error is a panic.
fn attempt<T>(work: impl FnOnce() -> T) -> std::thread::Result<T> {
    let limits = Limits::new().timeout(Duration::from_secs(60)).max_memory(1 << 30);
    catch_unwind(AssertUnwindSafe(|| limits.run(work)))
}

/// Why the case fails, if it does.
fn judge<T>(case: &Case, found: &std::thread::Result<Result<T, Error>>) -> Option<String> {
    let reason = match found {
        Err(_) => "it panics".to_owned(),
        Ok(Err(error)) if case.is_valid || error.kind() == ErrorKind::Limit => error.to_string(),
        Ok(Ok(_)) if !case.is_valid => "it is accepted".to_owned(),
        _ => return None,
    };
    let file = case.files.first().map_or(String::new(), |file| file.display().to_string());
    Some(format!("{file}: {reason}"))
}
