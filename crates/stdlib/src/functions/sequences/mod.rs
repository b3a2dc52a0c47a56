//! The functions on sequences, and the sorting and grouping that FLWOR expressions share with them.
//!
//! A sequence may be a range, a list of items or nodes, or lazy and even endless. Its form must
//! never change a result, but a body may take a shorter way for one. Nothing here knows how a call
//! was compiled, or where a lazy sequence gets its items.

mod aggregates;
pub mod arrange;
mod best;
mod comparison;
pub(super) mod deep_equal;
mod distinct;
mod folds;
mod general;
mod higher_order;
mod key_table;
pub(super) mod positional;
mod radix_sort;
pub(super) mod sort;
mod sort_columns;
pub(super) mod sort_with;
pub(crate) mod stream;
#[cfg(test)]
mod tests;

pub use aggregates::*;
pub use best::*;
pub use comparison::*;
pub use distinct::*;
pub use folds::*;
pub use general::*;
pub use higher_order::*;
pub(crate) use key_table::KeyTable;
pub use positional::{insert_before, items_at, remove, slice, subsequence, trunk};
pub use sort::{SortKey, sort, sort_by};
pub use sort_with::{Sorter, sort_with};
