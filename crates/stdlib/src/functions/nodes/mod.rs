//! Processing nodes.

mod accessors;
mod identifiers;
mod navigation;
mod path;

pub use accessors::*;
pub use identifiers::*;
pub use navigation::*;
pub use path::*;
