//! Runs the Invisible XML test suite: `cargo xtask ixml --suite DIR`.
//!
//! It calls the Invisible XML parser directly, and must not know queries or the public API.

mod case;

use std::process::ExitCode;

fn main() -> ExitCode {
    xpath4_exceptions::main("ixml", include_str!("../exceptions.txt"), |suite, _| {
        let outcome = |case: &case::Case| {
            (case.id.clone(), case.run().err().map(|reason| reason.to_string()))
        };
        case::read_catalog(suite).map(|cases| cases.iter().map(outcome).collect())
    })
}
