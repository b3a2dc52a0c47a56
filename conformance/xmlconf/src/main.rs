//! Runs the W3C XML conformance suite: `cargo xtask xmlconf --suite DIR`.
//!
//! It calls the XML reader directly, and must not know queries or the public API.

mod canonical;
mod case;

use std::process::ExitCode;

fn main() -> ExitCode {
    xpath4_exceptions::main("xmlconf", include_str!("../exceptions.txt"), |suite, _| {
        let outcome = |case: &case::Case| {
            (
                case.id.clone(),
                case.run().err().map(|reason| format!("{}: {reason}", case.file.display())),
            )
        };
        case::read_catalog(suite).map(|cases| cases.iter().map(outcome).collect())
    })
}
