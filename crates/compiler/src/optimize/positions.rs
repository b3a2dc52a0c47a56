//! Constant positions in a loop's result: the loop counts, and stops at the last one.
//!
//! ```text
//! (//a)[3]              →  slice 3 to 3
//! a[position() lt 4]    →  slice 1 to 3
//! (A, B)[1]             →  slice 1 to 1, which evaluates B only if A is empty
//! reverse(S)[1]         →  S[last()]
//! (//a/b)[1]            →  (//b[parent::a])[1], which needs no sorting
//! ```
//!
//! The items after the last position cannot change the result, so they need not be computed.

use xpath4_stdlib::catalog::BuiltIn;
use xpath4_stdlib::operators::Operator;
use xpath4_stdlib::operators::compare::{Comparison, Relation};
use xpath4_stdlib::operators::node_test::{KeyTest, Selector};
use xpath4_xdm::{Axis, Value};

use super::simplify::Simplifier;
use crate::ir::{Binding, Id, Op, Span};

/// A position beyond this is found sooner in the lists of a tree than by a walk that counts.
const FARTHEST_WALKED: i32 = 16;

pub(super) fn rewrite(simplifier: &mut Simplifier<'_>, id: Id) -> Option<Id> {
    let graph = &*simplifier.graph;
    let Op::Select { source, comparison, bound } = graph[id].op else { return None };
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
    if first > last {
        return None;
    }
    let span = graph[id].span;
    if first == last && first > FARTHEST_WALKED && graph.as_walk(source).is_some() {
        return comparison.map(|_| {
            let bound = simplifier.constant(i64::from(first), span);
            simplifier.make(Op::Select { source, comparison: None, bound }, span)
        });
    }
    if let Op::Call { function, ref arguments } = graph[source].op
        && (function.id, first, last) == (BuiltIn::Reverse, 1, 1)
        && !graph.facts.has_endless_source
    {
        return Some(simplifier.make(Op::Last { source: arguments[0] }, span));
    }
    let is_first_part = matches!(graph[source].op, Op::Sequence { .. }) && last == 1;
    let source = if graph.streams(source) || is_first_part {
        source
    } else {
        by_last_step(simplifier, source, span)?
    };
    Some(simplifier.make(Op::Slice { source, first, last }, span))
}

/// Rewrites `//a/b/c` as `//c[parent::b/parent::a]`, which finds its nodes in document order.
fn by_last_step(simplifier: &mut Simplifier<'_>, mut path: Id, span: Span) -> Option<Id> {
    let graph = &*simplifier.graph;
    let mut tests = Vec::new();
    let root = loop {
        let Op::Step { origins, axis, ref test } = graph[path].op else { return None };
        // No root has a name, so none can pass for the first step.
        let [Selector::Name { key: KeyTest::Text | KeyTest::Name, .. }] = test.selectors[..] else {
            return None;
        };
        tests.push(test.clone());
        match (axis, graph.application(origins)) {
            (Axis::Descendant, Some((Operator::Root, _))) => break origins,
            (Axis::Child, _) => path = origins,
            _ => return None,
        }
    };
    let mut tests = tests.into_iter();
    let step = Op::Step { origins: root, axis: Axis::Descendant, test: tests.next()? };
    let candidates = simplifier.make(step, span);
    let graph = &mut *simplifier.graph;
    let item = graph.add_variable(graph.item_of(graph[candidates].properties));
    let ancestry = tests.fold(graph.add(Op::Variable(item), span), |origins, test| {
        graph.add(Op::Step { origins, axis: Axis::Parent, test }, span)
    });
    Some(simplifier.make(Op::filter(candidates, Binding::of_item(item), ancestry), span))
}
