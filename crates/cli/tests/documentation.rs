//! Runs each `$ command` in the `console` blocks of the manual, and compares what it prints.

#![cfg(unix)]

use std::path::Path;
use std::process::Command;

#[test]
fn the_examples_print_what_the_manual_shows() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let binaries = Path::new(env!("CARGO_BIN_EXE_xpath4")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let pages = ["README.md", "docs/command.md", "docs/schemas.md", "docs/xquery.md"]
        .map(|page| std::fs::read_to_string(root.join(page)));
    let text: String = pages.into_iter().flatten().collect();
    let blocks = text.split("```console").skip(1).map(|rest| rest.split("\n```").next().unwrap());
    let examples: Vec<_> = blocks.flat_map(|block| block.split("\n$ ").skip(1)).collect();
    assert!(examples.len() > 5);
    for example in examples {
        let (line, expected) = example.split_once('\n').unwrap_or((example, ""));
        let mut shell = Command::new("sh");
        let done = shell.args(["-c", line]).current_dir(&root).env("PATH", &path).output().unwrap();
        let printed = String::from_utf8([done.stdout, done.stderr].concat()).unwrap();
        assert_eq!(printed.trim_end(), expected.trim_end(), "{line}");
    }
}

#[test]
fn the_rust_example_of_the_readme_is_one_that_runs_as_a_doctest() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let [readme, manual] =
        ["README.md", "docs/rust.md"].map(|page| std::fs::read_to_string(root.join(page)).unwrap());
    let (_, rest) = readme.split_once("```rust\n").unwrap();
    assert!(manual.contains(rest.split_once("```").unwrap().0));
}
