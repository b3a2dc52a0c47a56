//! Generates well-typed expressions, and checks that neither the optimizer nor a lazy source changes
//! their results. The README says what is compared.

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
