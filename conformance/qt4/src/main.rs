//! Runs a suite in the QT4 catalog format. `conformance/README.md` is the manual.
//!
//! `catalog` reads the cases, each with its `environment`, `assertion` and `scope`. `run` has an
//! `engine` evaluate each one, and `judge` decides the outcome with `equality` and `markup`.
//! `report` and `known_failures` sum up. The runner uses the engine only through the public
//! `xpath4` crate, and must not know the crates behind that.

mod arguments;
mod assertion;
mod catalog;
mod documents;
mod engine;
mod environment;
mod equality;
mod helpers;
mod host_functions;
mod judge;
mod known_failures;
mod markup;
mod report;
mod run;
mod scope;
#[cfg(test)]
mod tests;

use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use arguments::Arguments;
use known_failures::KnownFailures;

fn main() -> ExitCode {
    match Arguments::parse(std::env::args().skip(1)).and_then(|arguments| run_suite(&arguments)) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::from(2)
        }
    }
}

/// Whether exactly the known failures failed, or the wanted share passed.
fn run_suite(arguments: &Arguments) -> Result<bool> {
    let mut cases = catalog::read(&arguments.suite)?;
    cases.retain(|case| arguments.selects(&case.set) || arguments.selects(&case.name));
    ensure!(!cases.is_empty(), "no case matches the filter");
    run::capture_panics();
    let results = run::all(cases, arguments.configuration);
    if let Some(path) = &arguments.report {
        std::fs::write(path, report::table(&results))
            .with_context(|| format!("cannot write {}", path.display()))?;
    }
    if arguments.verbose {
        print!("{}", report::details(&results));
    }
    print!("{}", report::failing_sets(&results));

    let name = match arguments.configuration.xpath_as_xquery {
        true => "known-failures-as-xquery.txt",
        false => "known-failures.txt",
    };
    let list = Path::new(env!("CARGO_MANIFEST_DIR")).join(name);
    let mut known = KnownFailures::parse(&std::fs::read_to_string(&list).unwrap_or_default());
    if arguments.bless {
        known.update(&results);
        std::fs::write(&list, known.to_string())
            .with_context(|| format!("cannot write {}", list.display()))?;
    }
    let surprises = known.surprises(&results);
    print!("{}", report::surprises(&surprises));
    print!("{}", report::parts(&results));
    println!("{}", report::totals(&results));
    Ok(match arguments.at_least {
        Some(percent) => report::percent_passed(&results) >= percent,
        None => surprises.is_empty(),
    })
}
