//! Indexes, which spare a search the items that cannot pass it.
//!
//! An index only narrows: its answer is the searched items in their order, less some that are sure
//! to fail. The condition is still asked about the rest, so an index decides nothing and raises no
//! error. It is made once the same container has been searched a few times, and lives in that
//! container's [`Notes`].
//!
//! `join` has the steps that the compiler emits, `plan` combines the comparisons of a condition,
//! and `column` holds the values of one key. `membership` uses a column by itself, and does give
//! final answers. Nothing here sees the condition or the expressions of the keys.

mod column;
mod join;
pub mod membership;
mod plan;

use xpath4_xdm::types::{self, FunctionType, Shared};
use xpath4_xdm::{Callable, Function, IndexKey, IndexState, Notes, Result, Value, budget};

use column::Column;
pub use join::{Domain, Join, Stage, nodes_where};
pub use plan::Plan;

/// An index, which no expression can see. It is a function item only so that a register can hold
/// it.
struct Index {
    columns: Vec<Column>,
    /// The number of items.
    total: usize,
}

impl Callable for Index {
    fn signature(&self) -> Shared<FunctionType> {
        Shared::Static(&types::MAP_SIGNATURE)
    }

    fn held_bytes(&self) -> usize {
        size_of_val(&self.columns[..])
    }

    fn call(&self, _: &mut [Value]) -> Result<Value> {
        Ok(Value::Empty)
    }
}

enum Advice {
    Scan,
    Make,
    Use(Function),
}

/// Decides whether a search should scan, make the index, or use it. `price` gives the number of
/// items to index, and the work of searching that costs as much as indexing them. `work` gives the
/// work of this search.
fn advise(
    notes: &Notes,
    index_key: &IndexKey<'_>,
    price: impl FnOnce() -> (usize, usize),
    work: impl FnOnce() -> usize,
) -> Advice {
    /// The most that an item takes while it is indexed.
    const BYTES_PER_ITEM: usize = 256;
    let to_go = match notes.index(index_key) {
        Some(IndexState::Made(index)) => return Advice::Use(index),
        Some(IndexState::Refused) => return Advice::Scan,
        Some(IndexState::Waiting { items, work }) => (items, work),
        None => price(),
    };
    let (items, left) = (to_go.0, to_go.1.saturating_sub(work()));
    // An index must not take the memory that the work itself may need.
    if left == 0 && items.saturating_mul(BYTES_PER_ITEM) < budget::room() / 2 {
        return Advice::Make;
    }
    notes.set_index(index_key, IndexState::Waiting { items, work: left });
    Advice::Scan
}

/// Keeps an index, or the fact that there can be none.
fn keep(notes: &Notes, index_key: &IndexKey<'_>, index: Option<Index>) -> Option<Function> {
    let index = index.map(Function::new);
    notes.set_index(index_key, index.clone().map_or(IndexState::Refused, IndexState::Made));
    index
}
