//! The bodies of the built-in functions, grouped as the specification's chapters group them.
//! [`crate::catalog`] says how one is written.
//!
//! A body gets arguments that are already coerced to its signature. It knows nothing of the syntax,
//! the optimizer or the bytecode of the query that calls it.

pub mod array;
mod booleans;
mod csv;
mod dates;
mod diagnostics;
mod durations;
mod element_maps;
pub(crate) mod formatting;
mod function_items;
mod html;
mod invisible_xml;
mod jnodes;
mod json;
pub mod map;
pub mod math;
mod nodes;
mod numbers;
mod properties;
mod qnames;
mod regexes;
mod resources;
mod sequences;
mod serialization;
mod strings;
mod types;
mod uris;

pub use booleans::*;
pub use csv::*;
pub use dates::*;
pub use diagnostics::*;
pub use durations::*;
pub use element_maps::*;
pub use formatting::*;
pub use function_items::*;
pub use html::*;
pub use invisible_xml::*;
pub use jnodes::*;
pub use json::*;
pub use nodes::*;
pub use numbers::*;
pub use properties::*;
pub use qnames::*;
pub use regexes::*;
pub use resources::*;
pub(crate) use sequences::stream;
pub use sequences::*;
pub use serialization::*;
pub use strings::*;
pub use types::*;
pub use uris::*;
