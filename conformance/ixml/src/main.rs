//! Runs the Invisible XML test suite: `cargo xtask ixml --suite DIR`.

mod case;

use std::collections::BTreeSet;
use std::path::Path;
use std::process::ExitCode;

use xpath4_xdm::Result;

/// A case's ID and the reason, one a line.
const EXCEPTIONS: &str = include_str!("../exceptions.txt");

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let outcome = match &arguments[..] {
        [flag, suite] if flag == "--suite" => run(Path::new(suite)),
        _ => {
            eprintln!("usage: cargo xtask ixml --suite DIR");
            return ExitCode::from(2);
        }
    };
    match outcome {
        Ok(is_as_listed) => ExitCode::from(u8::from(!is_as_listed)),
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}

/// Says whether exactly the listed cases fail.
fn run(suite: &Path) -> Result<bool> {
    let lines = EXCEPTIONS.lines().filter(|line| !line.starts_with('#'));
    let mut listed: BTreeSet<&str> =
        lines.filter_map(|line| line.split_whitespace().next()).collect();
    let cases = case::read_catalog(suite)?;
    let (mut failed, mut surprises) = (0, 0);
    for case in &cases {
        let Err(reason) = case.run() else { continue };
        failed += 1;
        if !listed.remove(case.id.as_str()) {
            surprises += 1;
            println!("{} fails: {reason}", case.id);
        }
    }
    for id in &listed {
        println!("{id} is listed in exceptions.txt, but does not fail");
    }
    println!("{} of {} cases pass", cases.len() - failed, cases.len());
    Ok(surprises == 0 && listed.is_empty() && !cases.is_empty())
}
