//! The functions on strings: `{#string-functions}`.
//!
//! They do not know how a collation compares, which is the business of `crate::collation`. Those
//! that use regular expressions are in `regexes`.

mod codepoints;
mod collations;
mod hashes;
mod substrings;
pub(super) mod text;
mod unicode;
mod values;

pub use codepoints::*;
pub use collations::*;
pub use hashes::*;
pub use substrings::*;
pub use unicode::*;
pub use values::*;
