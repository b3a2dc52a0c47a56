//! Processing strings: `{#string-functions}`.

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
