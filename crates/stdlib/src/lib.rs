//! The function library, and the meaning of the operators.
//!
//! [`catalog`] has the signatures of the built-in functions, and [`functions`] their bodies.
//! [`operators`] has what the VM calls for the operators, and [`context`] what both may know of the
//! query and its evaluation. This crate knows nothing of syntax trees, the IR or bytecode. Where it
//! needs the compiler, it goes through [`modules::QueryProcessor`].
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
pub mod operators;
pub mod options;
pub mod reducer;
pub mod regex;
pub mod resources;
mod runs;
pub mod schemas;

pub use context::Context;
pub use decimal_format::DecimalFormat;
pub use options::Options;
pub use xpath4_formats::uri;
