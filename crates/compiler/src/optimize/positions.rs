//! Constant positions in a loop's result: the loop counts, and stops at the last one.
//!
//! ```text
//! (//a)[3]              →  slice 3 to 3
//! a[position() lt 4]    →  slice 1 to 3
//! (A, B)[1]             →  slice 1 to 1, which evaluates B only if A is empty
//! (//a/b)[1]            →  (//b[parent::a])[1], which needs no sorting
//! ```

use xpath4_stdlib::operators::Operator;
use xpath4_stdlib::operators::compare::{Comparison, Relation};
use xpath4_stdlib::operators::node_test::{KeyTest, Selector};
use xpath4_xdm::{Axis, Value};

use super::Optimizer;
use crate::ir::{Binding, Id, Items, Op, Properties, Span};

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
    let source = if graph.streams(source) || matches!((&graph[source].op, last), (Op::Sequence, 1))
    {
        source
    } else {
        by_last_step(optimizer, source, span)?
    };
    (first <= last).then(|| optimizer.make(Op::Slice { first, last }, &[source], span))
}

/// `//a/b/c` as `//c[parent::b/parent::a]`, which gives its nodes in order as it finds them.
fn by_last_step(optimizer: &mut Optimizer<'_>, mut path: Id, span: Span) -> Option<Id> {
    let graph = &*optimizer.graph;
    let mut tests = Vec::new();
    let root = loop {
        let (Op::Step(axis, test), &[origins]) = graph.shape(path) else { return None };
        // No root has a name, so none can pass for the first step.
        let [Selector::Name { key: KeyTest::Text | KeyTest::Name, .. }] = test.selectors[..] else {
            return None;
        };
        tests.push(test.clone());
        match (axis, graph.operator(origins)) {
            (Axis::Descendant, Some(Operator::Root)) => break origins,
            (Axis::Child, _) => path = origins,
            _ => return None,
        }
    };
    let mut tests = tests.into_iter();
    let candidates = optimizer.make(Op::Step(Axis::Descendant, tests.next()?), &[root], span);
    let item = optimizer.graph.add_variable(0);
    optimizer.graph[item].properties = Properties::one(Items::GNODE);
    let candidate = optimizer.make(Op::Variable(item), &[], span);
    let ancestry = tests.fold(candidate, |child, test| {
        optimizer.make(Op::Step(Axis::Parent, test), &[child], span)
    });
    Some(optimizer.make(
        Op::Filter(Binding { item, position: None }),
        &[candidates, ancestry],
        span,
    ))
}
