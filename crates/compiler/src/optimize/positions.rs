//! Constant positions in a loop's result: the loop counts, and stops at the last one.
//!
//! ```text
//! (//a)[3]              →  slice 3 to 3
//! a[position() lt 4]    →  slice 1 to 3
//! ```

use xpath4_stdlib::operators::compare::{Comparison, Relation};
use xpath4_xdm::Value;

use super::Optimizer;
use crate::ir::{Id, Op};

pub(super) fn rewrite(optimizer: &mut Optimizer<'_>, id: Id) -> Option<Id> {
    let graph = &*optimizer.graph;
    let (&Op::Select(comparison), &[source, bound]) = graph.shape(id) else { return None };
    let Comparison { relation, is_general } =
        comparison.unwrap_or(Comparison::general(Relation::Equal));
    let (first, last) = match (relation, graph.constant(bound)?) {
        (Relation::Equal, &Value::Range { first, len }) if is_general => {
            (first, first + (len - 1) as i64)
        }
        (Relation::Equal, bound) => (bound.as_i64()?, bound.as_i64()?),
        (Relation::LessOrEqual, bound) => (1, bound.as_i64()?),
        (Relation::Less, bound) => (1, bound.as_i64()?.checked_sub(1)?),
        _ => return None,
    };
    let (first, last) = (i32::try_from(first.max(1)).ok()?, i32::try_from(last).ok()?);
    let span = graph[id].span;
    (first <= last && graph.streams(source))
        .then(|| optimizer.make(Op::Slice { first, last }, &[source], span))
}
