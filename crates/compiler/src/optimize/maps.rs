//! Maps and arrays. Maps with constant keys share one list of them, and a chain of lookups visits
//! each container once, with no list of them all in between.
//!
//! ```text
//! { 'x': A, 'y': B }  →  a map of the shape (x, y) from A and B
//! A?*?x               →  for $item in A?* return $item?x
//! count(map:keys(M))  →  map:size(M)
//! map:keys(M)[1]      →  the first key, with no list of the others
//! A = map:keys(M)     →  a lookup, where that gives the same answer
//! exists(map:keys(M)) →  boolean(map:size(M))
//! ```
//!
//! A *shape* is such a shared list of keys. It is made only of distinct keys, so it hides no error.
//! A lookup in several containers is defined as that loop, and its constant key cannot fail.

use xpath4_stdlib::catalog::BuiltIn;
use xpath4_stdlib::operators::compare::{Comparison, Relation};
use xpath4_stdlib::operators::{Operator, Shape};
use xpath4_xdm::map::Keys;
use xpath4_xdm::{Handle, Value};

use super::simplify::Simplifier;
use crate::ir::{Binding, Graph, Id, Ids, Op};

pub(super) fn rewrite(simplifier: &mut Simplifier<'_>, id: Id) -> Option<Id> {
    share_keys(simplifier.graph, id).or_else(|| lookup_in_loop(simplifier.graph, id))
}

/// Answers a question about `map:keys(M)` from the map itself, without a list of the keys.
pub(super) fn ask_the_map(simplifier: &mut Simplifier<'_>, id: Id) -> Option<Id> {
    let (graph, span) = (&*simplifier.graph, simplifier.graph[id].span);
    let map_of = |keys: Id| match &graph[keys].op {
        Op::Call { function, arguments } if function.id == BuiltIn::MapKeys => Some(arguments[0]),
        _ => None,
    };
    let size =
        |map: Id| Op::Call { function: BuiltIn::MapSize.entry(), arguments: [map][..].into() };
    let op = match graph[id].op {
        Op::Count { source, .. } => size(map_of(source)?),
        Op::Exists { source } => {
            let size = size(map_of(source)?);
            Op::And { conditions: [simplifier.make(size, span)][..].into() }
        }
        Op::Select { source, comparison: None, bound }
            if graph.constant(bound).and_then(Value::as_i64) == Some(1) =>
        {
            Op::apply(Operator::FirstKey, &[map_of(source)?])
        }
        Op::Compare { left, comparison, right }
            if comparison == Comparison::general(Relation::Equal) && !graph.acts(id) =>
        {
            let (map, sought) = map_of(right).zip(Some(left)).or(map_of(left).zip(Some(right)))?;
            graph[sought].properties.is_at_most_one_atom().then_some(())?;
            Op::apply(Operator::IsAmongKeys, &[sought, map])
        }
        _ => return None,
    };
    Some(simplifier.make(op, span))
}

fn lookup_in_loop(graph: &mut Graph, id: Id) -> Option<Id> {
    let all_of = |id: Id| match graph.application(id)? {
        (Operator::LookupAll, &[source]) => Some(source),
        _ => None,
    };
    let source = match graph[id].op {
        Op::Lookup { source, keys } if graph.constant(keys)?.as_atomic().is_some() => source,
        _ => all_of(id)?,
    };
    let known = graph[source].properties;
    if !(all_of(source).is_some() || graph.streams(source)) || !known.may_be_many {
        return None;
    }
    let (item, span) = (graph.add_variable(graph.item_of(known)), graph[id].span);
    let container = graph.add(Op::Variable(item), span);
    graph[id].op.set_children([container]);
    graph.infer(id);
    Some(graph.add(Op::For { source, binding: Binding::of_item(item), body: id }, span))
}

fn share_keys(graph: &mut Graph, id: Id) -> Option<Id> {
    let (Operator::Map(is_pair), operands) = graph.application(id)? else { return None };
    if is_pair.contains(&false) {
        return None;
    }
    let (mut keys, mut values) = (Keys::default(), Ids::new());
    for pair in operands.chunks(2) {
        let key =
            graph.constant(pair[0])?.as_atomic().filter(|key| keys.position(key).is_none())?;
        keys.push(key.clone());
        values.push(pair[1]);
    }
    Some(graph.add(Op::apply(Operator::Shape(Shape(Handle::new(keys))), &values), graph[id].span))
}
