//! URIs as text: resolving and percent-encoding.
//!
//! This folder knows no particular scheme, and never reads what a URI names.

mod escape;
mod reference;

pub use escape::{decode, encode};
pub use reference::{is_absolute, resolve};
pub(crate) use reference::{split_authority, split_off, split_scheme};
