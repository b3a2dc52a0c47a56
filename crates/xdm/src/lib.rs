//! The data model: items, sequences, maps, arrays, trees, types, errors and budgets.
//!
//! This crate knows nothing of syntax, contexts or bytecode, and depends on no other crate of the
//! workspace. A [`Value`] is a sequence of [`Item`]s. Values share their content through
//! [`Handle`], and pay for their time and memory through [`budget`].
//!
//! Internal to `xpath4`: anything here may change in any release.

mod array;
pub mod atomic;
pub mod budget;
mod copies;
mod derived;
mod disposal;
mod error;
mod function;
mod handle;
mod item;
mod jnode;
mod list;
pub mod map;
mod module_text;
pub mod name;
mod notes;
pub mod sequence;
pub mod sort;
mod stamp;
mod string;
pub mod text;
pub mod threads;
pub mod tree;
pub mod types;

pub use array::Array;
pub use atomic::{Atomic, AtomicType};
pub use copies::{Copies, push_made};
pub use derived::{Derived, typed_data_exists};
pub use error::{Cause, Error, Limit, Remedy, Result};
pub use function::{Annotations, Callable, EntryPoint, Function};
pub use handle::Handle;
pub use item::Item;
pub use jnode::JNode;
pub use list::List;
pub use map::Map;
pub use module_text::ModuleText;
pub use name::QName;
pub use notes::{IndexKey, IndexState, Notes};
pub use sequence::{SequenceBuilder, Value};
pub use stamp::Stamp;
pub use string::{Str, TextBuffer, Words};
pub use tree::{Axis, Node, NodeKind, Tree, TreeBuilder};

/// The size from which a structure for large values is used. With debug assertions it is `tiny`, so
/// that the suites and the generated tests, whose values are small, put that structure to the test.
pub const fn threshold(usual: usize, tiny: usize) -> usize {
    if cfg!(debug_assertions) { tiny } else { usual }
}

/// [`Iterator::all`] for a test that can fail.
#[inline]
pub fn all<T>(
    candidates: impl IntoIterator<Item = T>,
    mut holds: impl FnMut(T) -> Result<bool>,
) -> Result<bool> {
    for candidate in candidates {
        if !holds(candidate)? {
            return Ok(false);
        }
    }
    Ok(true)
}
