//! Compiles each C program of this folder against the shared library, and runs it.
//! The script `run` does that again with an installed library, under valgrind.

#![cfg(unix)]

use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::Command;

#[test]
fn each_c_program_passes_its_assertions() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"));
    let libraries = build_library();
    let work = Path::new(env!("CARGO_TARGET_TMPDIR")).join("c-programs");
    let _ = std::fs::remove_dir_all(&work);
    std::fs::create_dir_all(&work).unwrap();
    // On Linux, a program looks for the library under the name that it has once it is installed.
    symlink(libraries.join("libxpath4_capi.so"), work.join("libxpath4.so.0")).unwrap();
    let files = std::fs::read_dir(folder.join("tests")).unwrap().map(|file| file.unwrap().path());
    let sources: Vec<_> =
        files.filter(|path| path.extension().is_some_and(|it| it == "c")).collect();
    assert!(!sources.is_empty());
    for source in sources {
        let program = work.join(source.file_stem().unwrap());
        let mut compiler = Command::new("cc");
        compiler.args(["-std=c99", "-pthread", "-I"]).arg(folder.join("include")).arg(&source);
        compiler.arg("-L").arg(&libraries);
        succeeds(compiler.args(["-lxpath4_capi", "-o"]).arg(&program));
        succeeds(Command::new(program).current_dir(&work).env("LD_LIBRARY_PATH", &work));
    }
}

/// Gives the folder of the shared library, which `cargo test` does not build: it builds only what
/// Rust can link. Adding an `rlib` to the crate would make it, but turns off link-time optimization.
fn build_library() -> PathBuf {
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap();
    // With the selection of `cargo test --workspace`, the engine need not be compiled again.
    let arguments = ["build", "--quiet", "--workspace", "--lib", "--tests", "--target-dir"];
    succeeds(Command::new(env!("CARGO")).args(arguments).arg(target));
    target.join("debug")
}

fn succeeds(command: &mut Command) {
    let done = command.output().unwrap();
    assert!(done.status.success(), "{command:?}: {}", String::from_utf8_lossy(&done.stderr));
}
