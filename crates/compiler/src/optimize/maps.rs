//! Maps and arrays. Maps with constant keys share one list of them, and a chain of lookups visits
//! each container once, with no list of them all in between.
//!
//! ```text
//! { 'x': A, 'y': B }  →  a map of the shape (x, y) from A and B
//! A?*?x               →  for $item in A?* return $item?x
//! ```

use std::sync::Arc;

use xpath4_stdlib::operators::{Operator, Shape};
use xpath4_xdm::map::Keys;

use super::Optimizer;
use crate::ir::{Binding, Graph, Id, Op, Operands, Properties};

pub(super) fn rewrite(optimizer: &mut Optimizer<'_>, id: Id) -> Option<Id> {
    shape(optimizer.graph, id).or_else(|| lookup_in_loop(optimizer, id))
}

fn lookup_in_loop(optimizer: &mut Optimizer<'_>, id: Id) -> Option<Id> {
    let graph = &mut *optimizer.graph;
    let takes_all = |id: Id| matches!(graph.operator(id), Some(Operator::LookupAll));
    let source = match graph.shape(id) {
        (Op::Lookup, &[source, key]) if graph.constant(key).is_some() => source,
        (_, &[source]) if takes_all(id) => source,
        _ => return None,
    };
    let known = graph[source].properties;
    if !(takes_all(source) || graph.streams(source))
        || !known.may_be_many
        || graph.has_endless_source
    {
        return None;
    }
    let (item, span) = (graph.add_variable(0), graph[id].span);
    graph[id].operands[0] = graph.add(Op::Variable(item), &[], span);
    let (binding, origin) = (Binding { item, position: None }, graph[id].operands[0]);
    optimizer.bind_loop(binding, Properties::one(known.items));
    [origin, id].into_iter().for_each(|id| optimizer.graph.infer(id));
    Some(optimizer.graph.add_typed(Op::For(binding), &[source, id], span))
}

fn shape(graph: &mut Graph, id: Id) -> Option<Id> {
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
