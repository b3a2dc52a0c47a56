//! XPath 4.0 and XQuery 4.0 on XML, HTML, JSON and CSV.
//!
//! ```
//! let document = xpath4::Document::parse_xml("<a><b/><b/></a>")?;
//! let query = xpath4::Query::compile("count(//b)")?;
//! let result = query.evaluate(&document)?;
//! assert_eq!(i64::try_from(result)?, 2);
//! # Ok::<(), xpath4::Error>(())
//! ```
//!
//! A [`Compiler`] makes a [`Query`], and a [`Loader`] or a [`TreeBuilder`] makes a [`Document`]. An
//! [`Evaluation`] brings them together with variables, [`Limits`] and a [`Sandbox`], and gives a
//! whole [`Value`] or a lazy [`Sequence`]. A [`Serializer`] writes either as text.
//!
//! Queries, documents and values are immutable, cheap to clone, and can be shared among threads. In
//! these pages, the *host* is the program that uses this crate.

// This crate is the public interface. It wraps the types of the engine's crates and exposes none of
// them, so that they stay free to change. It must not know the command or the bindings.
#![deny(missing_docs)]

mod backstop;
mod cache;
mod compiler;
mod error;
mod evaluation;
mod limits;
mod load;
mod module_place;
mod query;
mod sandbox;
#[cfg(feature = "schema")]
mod schema;
mod serializer;
mod tree_builder;
mod value;
mod warning;

pub use backstop::Backstop;
pub use cache::{Cache, CacheStatistics};
pub use compiler::Compiler;
pub use error::{Error, ErrorKind, Limit, Result};
pub use evaluation::Evaluation;
pub use limits::{Cancel, DocumentLimits, Limits};
pub use load::{Document, Format, Loader, OwnedRecords, Records};
pub use module_place::ModulePlace;
pub use query::Query;
pub use sandbox::{Resource, Sandbox};
#[cfg(feature = "schema")]
pub use schema::{Schema, SchemaBuilder, Violation};
pub use serializer::{Method, Serializer};
pub use tree_builder::TreeBuilder;
pub use value::{
    Array, Atomic, AtomicKind, Function, Item, Items, JNode, Map, Node, NodeKind, Sequence, Value,
};
pub use warning::{Remedy, Warning};

/// Lists the built-in functions, each as its name with the usual prefix and its signature.
///
/// ```
/// assert!(xpath4::built_in_functions().any(|(name, _)| name == "map:keys"));
/// ```
pub fn built_in_functions() -> impl Iterator<Item = (String, String)> {
    let entries = xpath4_stdlib::catalog::entries().iter();
    entries.map(|entry| (format!("{}:{}", entry.prefix, entry.local), entry.to_string()))
}

/// Makes doctests of the examples in the manual.
#[cfg(doctest)]
#[doc = include_str!(concat!("../", env!("CARGO_PKG_README")))]
struct Manual;
