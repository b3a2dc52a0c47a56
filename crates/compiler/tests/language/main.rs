//! The language, from text to result. Every case runs with the optimizer on and off.

mod bytecode;
mod callbacks;
mod casts;
mod containers;
mod differential;
mod expressions;
mod growth;
mod invisible;
mod joins;
mod laziness;
mod limits;
mod lookups;
mod messages;
mod ordering;
mod partial_application;
mod paths;
mod ranges;
mod recursion;
mod shared_maps;
mod shortcuts;
mod streaming;
mod subtypes;
mod types;
mod updates;
mod xpath1;
mod xquery;

use xpath4_compiler::{Settings, explain};
use xpath4_testing::Setup;

/// The context value of the cases. They show an element that has an `id` as that id.
const SHOP: &str = "<shop xmlns:x='urn:x'>\
    <shelf id='s1'>\
      <book id='b1' price='10'><title>Ant</title></book>\
      <book id='b2' price='25.5'><title>Bee</title><x:note>old</x:note></book>\
    </shelf>\
    <!--c-->\
    <shelf id='s2'>\
      <shelf id='s3'><book id='b3' price='7'><title>Cat</title></book></shelf>\
      <book id='b4' ref='b1'><title>Dog</title></book>\
    </shelf>\
    </shop>";

/// A few thousand items need more memory than this.
const LITTLE_MEMORY: usize = 100_000;

fn shop() -> Setup {
    Setup::new().document(SHOP)
}

#[track_caller]
fn check(table: &str) {
    shop().check(table);
}

#[track_caller]
fn check_in_little_memory(table: &str) {
    Setup::new().max_memory(LITTLE_MEMORY).check(&with_naturals(table));
}

/// Replaces each `N` with the endless sequence 1, 2, 3, …
fn with_naturals(table: &str) -> String {
    table.replace('N', "generate(1, fn { . + 1 })")
}

/// The result of an expression, which must succeed and be the same without the optimizer.
#[track_caller]
fn agreed_result(setup: &Setup, expr: &str) -> String {
    let [optimized, plain] = [true, false]
        .map(|optimize| setup.outcome(expr, optimize).map_err(|error| error.to_string()));
    assert!(optimized == plain && plain.is_ok(), "{expr}: {optimized:?}, or else {plain:?}");
    plain.unwrap()
}

fn bytecode(expr: &str) -> String {
    explain(expr, &Settings::default()).unwrap().1
}
