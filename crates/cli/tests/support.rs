//! Runs the command for the tests, and checks what it prints.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use base64::prelude::*;
use serde_json::Value;

#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub output: String,
    pub errors: String,
}

pub fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_xpath4"));
    command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

pub fn run_in(folder: &Path, arguments: &[&str], input: impl AsRef<[u8]>) -> Run {
    let mut child = command(arguments).current_dir(folder).spawn().unwrap();
    // The command may end without reading.
    let _ = child.stdin.take().unwrap().write_all(input.as_ref());
    let done = child.wait_with_output().unwrap();
    Run {
        status: done.status.code().unwrap(),
        output: String::from_utf8(done.stdout).unwrap(),
        errors: String::from_utf8(done.stderr).unwrap(),
    }
}

pub fn run(arguments: &[&str], input: impl AsRef<[u8]>) -> Run {
    run_in(Path::new("."), arguments, input)
}

#[track_caller]
pub fn check(arguments: &[&str], input: impl AsRef<[u8]>, expected: &str) {
    let run = run(arguments, input);
    assert_eq!((run.status, &*run.output, &*run.errors), (0, expected, ""), "{arguments:?}");
}

#[track_caller]
pub fn check_failure(arguments: &[&str], input: impl AsRef<[u8]>, status: i32, message: &str) {
    let run = run(arguments, input);
    assert!(run.status == status && run.errors.contains(message), "{arguments:?}: {run:?}");
}

pub fn folder(files: &[(&str, &[u8])]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, content) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }
    folder
}

/// Runs cases in the format of `compat/README.md`, which may also have `input_base64` and `stderr_has`.
pub fn check_cases(lines: &str) {
    fn text(value: &Value) -> &str {
        value.as_str().unwrap_or("")
    }
    for line in lines.lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        let files = case["files"].as_object().into_iter().flatten();
        let files: Vec<_> = files.map(|(name, file)| (&**name, text(file).as_bytes())).collect();
        let arguments: Vec<_> = case["args"].as_array().unwrap().iter().map(text).collect();
        let mut input = BASE64_STANDARD.decode(text(&case["input_base64"])).unwrap();
        input.extend(text(&case["input"]).bytes());

        let run = run_in(folder(&files).path(), &arguments, input);
        assert_eq!(case["status"], run.status, "{line}: {run:?}");
        assert!(run.errors.contains(text(&case["stderr_has"])), "{line}: {run:?}");
        if let Some(expected) = case.get("stdout") {
            assert_eq!(run.output, text(expected), "{line}");
        }
    }
}
