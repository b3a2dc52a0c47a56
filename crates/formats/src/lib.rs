//! Readers and writers of data formats.
//!
//! Internal to `xpath4`: anything here may change in any release.

pub mod encoding;
pub mod json;
pub mod serialize;
pub mod xml;
