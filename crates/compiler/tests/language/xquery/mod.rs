//! What XQuery adds.

mod choices;
mod clauses;
mod computed_nodes;
mod constructors;
mod functions;
mod prolog;
mod syntax;
mod types;

use xpath4_compiler::{Language, Settings};
use xpath4_testing::Setup;

use crate::{LITTLE_MEMORY, shop, with_naturals};

fn xquery(setup: Setup) -> Setup {
    setup.compiler(|compiler| compiler.xquery(true))
}

#[track_caller]
pub fn check(table: &str) {
    xquery(shop()).check(table);
}

#[track_caller]
fn check_in_little_memory(table: &str) {
    xquery(Setup::new()).max_memory(LITTLE_MEMORY).check(&with_naturals(table));
}

/// The optimized IR and bytecode.
pub fn explained(query: &str) -> String {
    let settings = Settings { language: Language::XQuery, ..Settings::default() };
    let (ir, bytecode) = xpath4_compiler::explain(query, &settings).unwrap();
    ir + &bytecode
}
