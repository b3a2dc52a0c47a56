//! The function library.
//!
//! Internal to `xpath4`: anything here may change in any release.

pub mod argument;
mod cache;
mod case;
pub mod catalog;
pub mod collation;
pub mod context;
mod decimal_format;
pub mod functions;
pub mod modules;
pub mod options;
pub mod reducer;
pub mod regex;
pub mod resources;
mod runs;
pub mod schemas;
pub mod uri;

pub use context::Context;
pub use decimal_format::DecimalFormat;
pub use options::Options;
pub mod operators;
