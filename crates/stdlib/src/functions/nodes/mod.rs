//! The functions on nodes: their properties, their identifiers and their places in a tree.
//!
//! They only read trees, and do not know whether a parser, a constructor or the host built them.

mod accessors;
mod identifiers;
mod navigation;
mod path;

pub use accessors::*;
pub use identifiers::*;
pub use navigation::*;
pub use path::*;
