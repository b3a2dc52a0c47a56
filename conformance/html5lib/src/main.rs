//! Runs the tree-construction tests of html5lib: `cargo xtask html5lib --suite DIR`.
//!
//! It calls the HTML reader directly, and must not know queries or the public API.

mod case;
mod dump;

use std::process::ExitCode;

fn main() -> ExitCode {
    xpath4_exceptions::main("html5lib", include_str!("../exceptions.txt"), |suite, _| {
        let cases = case::read_folder(&suite.join("tree-construction"))?;
        let (applying, others): (Vec<_>, Vec<_>) = cases.iter().partition(|case| case.applies);
        println!("{} cases need scripting or a context element, and are not run", others.len());
        let outcomes = applying.iter().map(|case| (case.id.clone(), case.run().err()));
        Ok::<_, std::io::Error>(outcomes.collect())
    })
}
