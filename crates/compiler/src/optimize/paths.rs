//! Paths: fewer steps, fewer loops, and no sorting where the order is known.
//!
//! ```text
//! sort(for $n in S return $n/a[b])   →  (S/a)[b]
//! S/descendant-or-self::gnode()/a    →  S/descendant::a
//! S//a[1]                            →  S/descendant::a/../a[1]
//! sort(E), with E in document order  →  E
//! ```

use xpath4_stdlib::operators::Operator;
use xpath4_stdlib::operators::node_test::{NodeTest, Selector};
use xpath4_xdm::Axis;
use xpath4_xdm::types::NameTest;

use super::{Optimizer, node_tests};
use crate::ir::{Binding, Graph, Id, Items, Op};

pub(super) fn rewrite(optimizer: &mut Optimizer<'_>, id: Id) -> Option<Id> {
    node_tests::narrow(optimizer.graph, id);
    let graph = &*optimizer.graph;
    let (op, &[operand]) = graph.shape(id) else { return None };
    let (span, known) = (graph[id].span, graph[operand].properties);
    match op {
        Op::Step(Axis::Child, test) => {
            let (op, origins) =
                (Op::Step(Axis::Descendant, test.clone()), before_double_slash(graph, operand)?);
            Some(optimizer.make(op, &[origins], span))
        }
        Op::Apply(operator) => match **operator {
            Operator::Origins if known.items.is_within(Items::XNODE) || known.is_sorted() => {
                Some(operand)
            }
            Operator::PathResult if !known.items.overlaps(Items::GNODE) => Some(operand),
            Operator::PathResult if known.items.is_within(Items::GNODE) => {
                Some(optimizer.make(Op::apply(Operator::DocumentOrder), &[operand], span))
            }
            Operator::DocumentOrder => lift_predicates(optimizer, operand).or_else(|| {
                narrow_origins(optimizer, operand);
                known.is_sorted().then_some(operand)
            }),
            _ => None,
        },
        _ => None,
    }
}

/// `S`, if `id` is `S/descendant-or-self::gnode()`.
fn before_double_slash(graph: &Graph, id: Id) -> Option<Id> {
    match graph.shape(id) {
        (Op::Step(Axis::DescendantOrSelf, test), &[origins]) if test.is_any() => Some(origins),
        _ => None,
    }
}

/// For the loop of an axis step: its origins, the walk from each, and the predicates on that walk,
/// last first.
fn axis_step(graph: &Graph, id: Id) -> Option<(Id, Id, Vec<Id>)> {
    let (&Op::For(Binding { item, position: None }) | &Op::Let(item), &[origins, mut nodes]) =
        graph.shape(id)
    else {
        return None;
    };
    let is_loop = matches!(graph[id].op, Op::For(_)) || graph[origins].properties.is_one();
    let mut predicates = Vec::new();
    loop {
        match graph.shape(nodes) {
            (Op::Walk(..), &[origin]) => {
                return (is_loop && graph.is_variable(origin, item) && graph[item].uses == 1)
                    .then_some((origins, nodes, predicates));
            }
            (Op::Filter(_) | Op::Slice { .. } | Op::Select(_) | Op::Last, &[source, ..]) => {
                predicates.push(std::mem::replace(&mut nodes, source));
            }
            _ => return None,
        }
    }
}

/// Predicates that ignore positions do not care which origin a node came from.
fn lift_predicates(optimizer: &mut Optimizer<'_>, id: Id) -> Option<Id> {
    let graph = &*optimizer.graph;
    let (origins, walk, predicates) = axis_step(graph, id)?;
    let Op::Walk(axis, test) = graph[walk].op.clone() else { return None };
    if !predicates
        .iter()
        .all(|&predicate| matches!(graph[predicate].op, Op::Filter(Binding { position: None, .. })))
    {
        return None;
    }
    let step = optimizer.make(Op::Step(axis, test), &[origins], optimizer.graph[walk].span);
    Some(predicates.into_iter().rfold(step, |source, filter| {
        optimizer.graph[filter].operands[0] = source;
        optimizer.graph.infer(filter);
        node_tests::narrow(optimizer.graph, filter);
        filter
    }))
}

/// Of all the descendants, only the parents of matching children are origins worth visiting.
fn narrow_origins(optimizer: &mut Optimizer<'_>, id: Id) -> Option<()> {
    let graph = &*optimizer.graph;
    let (origins, walk, _) = axis_step(graph, id)?;
    let (start, span) = (before_double_slash(graph, origins)?, graph[walk].span);
    let Op::Walk(Axis::Child, test) = graph[walk].op.clone() else { return None };
    let [Selector::Name { name: NameTest { local: Some(_), .. }, .. }] = test.selectors[..] else {
        return None;
    };
    let children = optimizer.make(Op::Step(Axis::Descendant, test), &[start], span);
    optimizer.graph[id].operands[0] =
        optimizer.make(Op::Step(Axis::Parent, NodeTest::any()), &[children], span);
    Some(())
}
