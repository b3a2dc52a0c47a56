//! `cargo xtask coverage`: the share of each library's lines that `cargo test --workspace` runs.
//!
//! This file builds and runs the tests with LLVM's counters, and `lines` reads what they counted.
//! Neither knows anything of the engine but the names of its crates.

mod lines;

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};

use anyhow::{Context, Result, ensure};

use crate::runners::cargo;
use lines::Lines;

/// The folders below `crates/` whose tests `cargo test` runs.
const LIBRARIES: [&str; 10] = [
    "allocator",
    "capi",
    "compiler",
    "formats",
    "frontend",
    "schema",
    "stdlib",
    "vm",
    "xdm",
    "xpath4",
];

const LEAST_PERCENT: f64 = 90.0;

/// The command ends without running exit handlers, so the counters must live in a mapped file.
/// On Linux that takes the second flag, and everywhere the `%c` in the file's name.
const RUSTFLAGS: &str = if cfg!(target_os = "linux") {
    "-C instrument-coverage -C llvm-args=-runtime-counter-relocation"
} else {
    "-C instrument-coverage"
};
const PROFILE_NAME: &str = "%c%m.profraw";

/// With `has_python`, it also measures the Python module, whose tests need `pytest`.
pub fn run(root: &Path, has_python: bool) -> Result<ExitCode> {
    let (profdata, cov) = (llvm_tool("llvm-profdata")?, llvm_tool("llvm-cov")?);
    let target = std::env::var_os("CARGO_TARGET_DIR").map_or(root.join("target"), PathBuf::from);
    let folder = std::path::absolute(target.join("coverage"))?;
    let profiles = folder.join("profiles");
    let counting = |mut command: Command| {
        command.current_dir(root).env("CARGO_TARGET_DIR", &folder).env("RUSTFLAGS", RUSTFLAGS);
        command.env("LLVM_PROFILE_FILE", profiles.join(PROFILE_NAME));
        command
    };
    // Examples in documentation comments cannot be counted, and `--all-targets` leaves them out.
    let selection = ["--workspace", "--all-targets"];
    let build = ["build", "--message-format=json-render-diagnostics"];
    let programs = programs(&output(counting(cargo()).args(build).args(selection))?)?;

    let measure = |tests: &mut Command| {
        // Build scripts and earlier runs have left counts that are not those of these tests.
        if profiles.exists() {
            fs::remove_dir_all(&profiles)?;
        }
        let name = tests.get_program().display().to_string();
        let status = tests.status().with_context(|| format!("cannot start {name}"))?;
        ensure!(status.success(), "some tests failed");
        let merged = folder.join("merged.profdata");
        let merge = ["merge", "-sparse", "-o"];
        output(Command::new(&profdata).args(merge).args([&merged, &profiles]))?;
        let mut export = Command::new(&cov);
        export.args(["export", "-format=lcov", "-skip-functions", "-instr-profile"]).arg(&merged);
        export.args(programs.iter().flat_map(|program| ["-object", program]));
        lines::read(&output(export.arg("-sources").arg(root.join("crates")))?, root)
    };
    let mut libraries = LIBRARIES.to_vec();
    let mut files = measure(counting(cargo()).args(["test", "--quiet"]).args(selection))?;
    if has_python {
        let is_python = |file: &Lines| file.path.starts_with("crates/python");
        let mut pytest = counting(Command::new(root.join(".ci/pytest")));
        files.retain(|file| !is_python(file));
        files.extend(measure(pytest.arg(folder.join("debug")))?.into_iter().filter(is_python));
        libraries.push("python");
    }
    let is_enough = report(&libraries, &files, &folder.join("missed.txt"))?;
    Ok(if is_enough { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Prints a row for each library, lists the lines that never ran in the file `missed`, and tells
/// whether every library has enough.
fn report(libraries: &[&str], files: &[Lines], missed: &Path) -> Result<bool> {
    let (mut is_enough, mut listing) = (true, String::new());
    println!("{:10} {:>6} {:>6} {:>7}", "crate", "lines", "run", "share");
    for library in libraries {
        let (mut all, mut run) = (0, 0);
        let sources = Path::new("crates").join(library).join("src");
        for file in files.iter().filter(|file| file.path.starts_with(&sources)) {
            all += file.counted;
            run += file.counted - file.missed.len();
            if !file.missed.is_empty() {
                listing += &format!("{file}\n");
            }
        }
        let percent = 100.0 * run as f64 / all.max(1) as f64;
        let note = if percent < LEAST_PERCENT { "  too little" } else { "" };
        println!("{library:10} {all:6} {run:6} {percent:6.1}%{note}");
        is_enough &= note.is_empty();
    }
    fs::write(missed, listing)?;
    println!("The lines that never ran are listed in {}.", missed.display());
    Ok(is_enough)
}

/// The executables and shared libraries among cargo's messages about a build.
fn programs(messages: &str) -> Result<Vec<String>> {
    let mut programs = Vec::new();
    for line in messages.lines() {
        let message: serde_json::Value = serde_json::from_str(line)?;
        programs.extend(message["executable"].as_str().map(str::to_owned));
        if matches!(message["target"]["name"].as_str(), Some("xpath4_capi" | "xpath4_python")) {
            let files = message["filenames"].as_array().into_iter().flatten();
            let files = files.filter_map(|file| file.as_str());
            let shared = files.filter(|file| file.ends_with(std::env::consts::DLL_SUFFIX));
            programs.extend(shared.map(str::to_owned));
        }
    }
    // An exported function has one name everywhere, and llvm-cov keeps only the first that it meets.
    // That must be the one in the library, and not an unused copy in a test.
    programs.sort_by_key(|program| !program.ends_with(std::env::consts::DLL_SUFFIX));
    Ok(programs)
}

/// The tool of the Rust toolchain, whose version is sure to fit, or else the one on the path.
fn llvm_tool(name: &str) -> Result<OsString> {
    let libraries = output(Command::new("rustc").args(["--print", "target-libdir"]))?;
    let bundled = Path::new(libraries.trim()).with_file_name("bin").join(name);
    let starts = |tool: &OsString| Command::new(tool).arg("--version").output().is_ok();
    [bundled.into(), name.into()].into_iter().find(starts).with_context(|| {
        format!("cannot find {name}; `rustup component add llvm-tools` installs it")
    })
}

fn output(command: &mut Command) -> Result<String> {
    let name = command.get_program().display().to_string();
    let done = command.stderr(Stdio::inherit()).output();
    let done = done.with_context(|| format!("cannot start {name}"))?;
    ensure!(done.status.success(), "{name} failed");
    Ok(String::from_utf8(done.stdout)?)
}
