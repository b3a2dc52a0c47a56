//! Readers and writers of data formats.
//!
//! Internal to `xpath4`: anything here may change in any release.

pub mod character_names;
pub mod csv;
pub mod encoding;
#[cfg(feature = "html")]
pub mod html;
#[cfg(feature = "invisible-xml")]
pub mod ixml;
pub mod json;
pub mod normalization;
pub mod packing;
pub mod page_names;
pub mod serialize;
mod simd;
mod texts;
pub mod warnings;
pub mod xml;
