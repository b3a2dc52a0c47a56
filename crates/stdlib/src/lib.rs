//! The function library.
//!
//! Internal to `xpath4`: anything here may change in any release.

pub mod collation;
pub mod regex;
