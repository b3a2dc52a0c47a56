//! Maps with constant keys share one list of them.
//!
//! ```text
//! { 'x': A, 'y': B }  →  a map of the shape (x, y) from A and B
//! ```

use std::sync::Arc;

use xpath4_stdlib::operators::{Operator, Shape};
use xpath4_xdm::map::Keys;

use super::Optimizer;
use crate::ir::{Id, Op, Operands};

pub(super) fn rewrite(optimizer: &mut Optimizer<'_>, id: Id) -> Option<Id> {
    let graph = &mut *optimizer.graph;
    let Operator::Map(is_pair) = graph.operator(id)? else { return None };
    if is_pair.contains(&false) {
        return None;
    }
    let (mut keys, mut values) = (Keys::default(), Operands::new());
    for pair in graph[id].operands.chunks(2) {
        let key =
            graph.constant(pair[0])?.as_atomic().filter(|key| keys.position(key).is_none())?;
        keys.push(key.clone());
        values.push(pair[1]);
    }
    let shape = Op::apply(Operator::Shape(Shape(Arc::new(keys))));
    Some(graph.add_typed(shape, &values, graph[id].span))
}
