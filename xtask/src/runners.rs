//! Starting the suite runners, which link the engine and so are packages of their own.

use std::path::Path;
use std::process::{Command, ExitCode};

/// `--release` goes to cargo, and the other arguments to the runner.
pub fn run(root: &Path, package: &str, arguments: &[&str]) -> ExitCode {
    let (profile, arguments): (Vec<&str>, Vec<&str>) =
        arguments.iter().partition(|argument| **argument == "--release");
    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    cargo
        .args(["run", "--quiet", "--package", package, "--manifest-path"])
        .arg(root.join("Cargo.toml"))
        .args(profile.first())
        .arg("--")
        .args(arguments);
    exit_code(&mut cargo)
}

pub fn exit_code(command: &mut Command) -> ExitCode {
    match command.status() {
        Ok(status) => ExitCode::from(status.code().and_then(|c| c.try_into().ok()).unwrap_or(2)),
        Err(error) => {
            eprintln!("error: cannot start {}: {error}", command.get_program().display());
            ExitCode::from(2)
        }
    }
}
