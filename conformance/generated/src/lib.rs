//! Generates well-typed expressions, and checks that neither the optimizer nor a lazy source changes
//! their results. The README says what is compared.
//!
//! `search` runs numbered cases. For each, `generator` makes an `expression` from the `grammar`,
//! `oracle` runs it in several ways on the `fixture` and compares each `outcome`, and `shrink`
//! reduces a difference. This crate must not know the optimizer's rules or the IR: it compiles and
//! evaluates only through the public `xpath4` crate.

mod expression;
mod fixture;
mod generator;
mod grammar;
mod oracle;
mod outcome;
mod random;
mod search;
mod shrink;
mod types;

pub use search::{Finding, Search, Statistics};
