//! URIs as text: resolving and percent-encoding.

mod escape;
mod reference;

pub use escape::{decode, encode};
pub use reference::{is_absolute, resolve};
pub(crate) use reference::{split_authority, split_off, split_scheme};
