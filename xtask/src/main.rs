//! Maintenance tasks, run as `cargo xtask TASK`.
//!
//! This crate depends on no part of the engine but the parser: it must build while the code that
//! it generates is missing or out of date.

mod bench;
mod catalog;
mod codegen;
mod coverage;
mod facts;
mod runners;

use std::path::Path;
use std::process::ExitCode;

const USAGE: &str = "\
usage: cargo xtask TASK

  bench [FILTER]       time xpath4 beside its peers; benches/README.md has all the options
  generated [--minutes N] [--seed S]
                       run generated expressions; conformance/generated/README.md has all the options
  sweep [FILTER]...    check the limits on hostile inputs; conformance/sweep/README.md has all the options
  html5lib --suite DIR run the tree-construction tests of html5lib in DIR
  ixml --suite DIR     run the Invisible XML test suite in DIR
  xmlconf --suite DIR  run the W3C XML conformance suite in DIR
  catalog --from DIR   read the W3C function catalog in DIR into spec-catalog/
  codegen [--check]    generate the function tables and their manual from spec-catalog/,
                       or check that they are current
  coverage [--python]  show the share of each library's lines that the tests run; it must be 90%
  conformance --suite DIR [--report FILE] [FILTER]...
                       run the QT4 suite or the W3C XSD suite, whichever is in DIR;
                       conformance/README.md has all the options";

fn main() -> ExitCode {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask is in the workspace");
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    let succeeded = |()| ExitCode::SUCCESS;
    let outcome = match arguments[..] {
        ["bench", ref rest @ ..] => bench::run(root, rest),
        ["generated", ref rest @ ..] => runners::run(root, runners::GENERATED, rest),
        ["sweep", ref rest @ ..] => runners::run(root, runners::SWEEP, rest),
        ["html5lib", ref rest @ ..] => runners::run(root, runners::HTML5LIB, rest),
        ["ixml", ref rest @ ..] => runners::run(root, runners::IXML, rest),
        ["xmlconf", ref rest @ ..] => runners::run(root, runners::XMLCONF, rest),
        ["catalog", "--from", folder] => catalog::run(root, Path::new(folder)).map(succeeded),
        ["codegen"] => codegen::run(root, codegen::Mode::Write).map(succeeded),
        ["codegen", "--check"] => codegen::run(root, codegen::Mode::Check).map(succeeded),
        ["coverage"] => coverage::run(root, false),
        ["coverage", "--python"] => coverage::run(root, true),
        ["conformance", ref rest @ ..] => runners::run(root, runners::for_suite(rest), rest),
        _ => {
            eprintln!("{USAGE}");
            return ExitCode::from(2);
        }
    };
    match outcome {
        Ok(status) => status,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::from(2)
        }
    }
}
