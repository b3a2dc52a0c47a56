//! Compiles each C program of this folder against the shared library, and runs it.
//! The script `run` does that again with an installed library, under valgrind.

#![cfg(unix)]

use std::os::unix::fs::symlink;
use std::path::Path;
use std::process::Command;

#[test]
fn each_c_program_passes_its_assertions() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"));
    // Cargo puts the library beside this test.
    let libraries = std::env::current_exe().unwrap().with_file_name("");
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

fn succeeds(command: &mut Command) {
    let done = command.output().unwrap();
    assert!(done.status.success(), "{command:?}: {}", String::from_utf8_lossy(&done.stderr));
}
