//! URIs as text: resolving them, percent-encoding, and the base URI of a node.
//!
//! This folder knows no particular scheme, and never reads what a URI names.

mod base;
mod escape;
mod reference;

pub use base::base_uri_of;
pub use escape::{decode, encode};
pub use reference::{is_absolute, resolve, split_authority, split_off, split_scheme};
