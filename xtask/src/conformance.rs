//! `cargo xtask conformance`: builds and starts the QT4 runner, which links the engine.

use std::path::Path;
use std::process::{Command, ExitCode};

pub fn run(root: &Path, arguments: &[&str]) -> ExitCode {
    let (profile, arguments): (Vec<&str>, Vec<&str>) =
        arguments.iter().partition(|argument| **argument == "--release");
    let status = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
        .args(["run", "--quiet", "--package", "xpath4-conformance", "--manifest-path"])
        .arg(root.join("Cargo.toml"))
        .args(profile.first())
        .arg("--")
        .args(arguments)
        .status();
    match status {
        Ok(status) => ExitCode::from(status.code().and_then(|c| c.try_into().ok()).unwrap_or(2)),
        Err(error) => {
            eprintln!("error: cannot start cargo: {error}");
            ExitCode::from(2)
        }
    }
}
