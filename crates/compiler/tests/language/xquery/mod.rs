//! What XQuery adds.

mod choices;
mod clauses;
mod constructors;
mod prolog;

use xpath4_compiler::{Language, Settings};

fn both_settings() -> [Settings; 2] {
    super::both_settings().map(|settings| Settings { language: Language::XQuery, ..settings })
}

/// Each line that is not blank has a query, ` → ` and its outcome.
#[track_caller]
fn check_all(table: &str) {
    for line in table.lines().map(str::trim_start).filter(|line| !line.is_empty()) {
        let (query, expected) = line.split_once(" →").expect(line);
        super::check_with(both_settings(), query, expected.trim_start());
    }
}

#[track_caller]
fn in_little_memory(query: &str) -> String {
    super::in_little_memory_with(both_settings(), query)
}

/// The optimized bytecode.
fn explained(query: &str) -> String {
    let [settings, _] = both_settings();
    xpath4_compiler::explain(query, &settings).unwrap().1
}
