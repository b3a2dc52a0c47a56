//! Tests each built-in function with its section of a `.cases` file in this folder.
//!
//! A section starts with a line such as `## fn:count`, and holds a table for `xpath4_testing::check`.
//! It is a test of that name, so `cargo test -p xpath4 --test functions fn:count` runs it alone.
//! The files are read at run time, so a new case needs no build. The cases know the functions only
//! as a query sees them.

mod completeness;
mod sections;
mod surroundings;

use libtest_mimic::{Arguments, Trial};

fn main() {
    let sections = sections::read_all(&surroundings::folder());
    let gaps = completeness::gaps(&sections);
    let mut trials = vec![Trial::test("every_function_has_cases", move || verdict(gaps))];
    trials.extend(sections.into_iter().map(|section| {
        Trial::test(section.name, move || {
            let setup = surroundings::setup();
            let failures = section.cases.iter().filter_map(|case| setup.failure(case));
            verdict(failures.map(|text| format!("in {}\n{text}", section.file.display())).collect())
        })
    }));
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}

fn verdict(failures: Vec<String>) -> Result<(), libtest_mimic::Failed> {
    if failures.is_empty() { Ok(()) } else { Err(failures.join("\n").into()) }
}
