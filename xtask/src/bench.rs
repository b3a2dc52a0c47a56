//! Starts the benchmark harness, which is written in Python.

use std::path::Path;
use std::process::{Command, ExitCode};

use crate::runners::exit_code;

pub fn run(root: &Path, arguments: &[&str]) -> anyhow::Result<ExitCode> {
    let python = std::env::var_os("PYTHON").unwrap_or_else(|| "python3".into());
    let mut harness = Command::new(python);
    harness.args(["-B", "-m", "harness"]).args(arguments).env("PYTHONPATH", root.join("benches"));
    exit_code(&mut harness)
}
