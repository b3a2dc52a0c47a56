//! The bodies of the built-in functions, grouped as the specification's chapters group them.
//! [`crate::catalog`] says how one is written.
//!
//! Entries without a body stand in `not_implemented`, which raises an error for each.

mod not_implemented;
mod regexes;
mod strings;
mod uris;

pub use not_implemented::*;
pub use regexes::*;
pub use strings::*;
pub use uris::*;
