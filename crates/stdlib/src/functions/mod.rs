//! The bodies of the built-in functions, grouped as the specification's chapters group them.
//! [`crate::catalog`] says how one is written.
//!
//! Entries without a body stand in `not_implemented`, which raises an error for each.

mod dates;
mod durations;
pub(crate) mod formatting;
pub mod math;
mod not_implemented;
mod numbers;
#[cfg(test)]
mod numeric_tests;
mod regexes;
mod serialization;
mod strings;
mod uris;

pub use dates::*;
pub use durations::*;
pub use formatting::*;
pub use not_implemented::*;
pub use numbers::*;
pub use regexes::*;
pub use serialization::*;
pub use strings::*;
pub use uris::*;
