//! Node tests that let fewer nodes through, so that an index or a plain scan does the work of a
//! predicate. The predicate stays, and JNodes pass as before.
//!
//! ```text
//! *[local-name() = 'a']   →  *:a[local-name() = 'a']
//! *[self::a or self::b]   →  (a|b)[self::a or self::b]
//! //*[@id = 1]  and  //@id  →  a search that visits only elements with that attribute
//! ```

use smallvec::SmallVec;
use xpath4_stdlib::catalog::Entry;
use xpath4_stdlib::operators::compare::{Comparison, Relation};
use xpath4_stdlib::operators::node_test::{KeyTest, NodeTest, Selector};
use xpath4_xdm::types::NameTest;
use xpath4_xdm::{Axis, NodeKind};

use crate::ir::{Binding, Graph, Id, Op, Var};

pub(super) fn narrow(graph: &mut Graph, id: Id) -> Option<()> {
    match graph.shape(id) {
        (&Op::Filter(Binding { item, position: None }), &[source, condition]) => {
            let condition = if let (Op::And, &[first, ..]) = graph.shape(condition) {
                first
            } else {
                condition
            };
            let attribute = needed_attribute(graph, condition, item);
            let names = test_of(graph, source)
                .and_then(wildcard_kind)
                .and_then(|kind| needed_names(graph, condition, item, kind));
            let (Op::Step(_, test) | Op::Walk(_, test)) = &mut graph[source].op else {
                return None;
            };
            test.with_attribute = attribute.or(test.with_attribute.take());
            test.selectors = names?;
        }
        (Op::Step(Axis::Attribute, test), &[origins]) => {
            let name = only_name(test)?;
            let Op::Step(_, test) = &mut graph[origins].op else { return None };
            test.with_attribute = Some(name);
        }
        _ => {}
    }
    Some(())
}

fn test_of(graph: &Graph, id: Id) -> Option<&NodeTest> {
    if let Op::Step(_, test) | Op::Walk(_, test) = &graph[id].op { Some(test) } else { None }
}

/// The test of a step on `axis` from `item`.
fn step_from(graph: &Graph, id: Id, axis: Axis, item: Var) -> Option<&NodeTest> {
    let (Op::Step(found, test) | Op::Walk(found, test), &[origin]) = graph.shape(id) else {
        return None;
    };
    (*found == axis && graph.is_variable(origin, item)).then_some(test)
}

fn wildcard_kind(test: &NodeTest) -> Option<NodeKind> {
    match test.selectors[..] {
        [Selector::Name { kind, name: NameTest { uri: None, local: None }, key: KeyTest::Any }] => {
            Some(kind)
        }
        _ => None,
    }
}

fn only_name(test: &NodeTest) -> Option<Box<NameTest>> {
    if let [Selector::Name { name, .. }] = &test.selectors[..] {
        Some(name.clone().into())
    } else {
        None
    }
}

/// An attribute of `item` without which `condition` is false.
fn needed_attribute(graph: &Graph, condition: Id, item: Var) -> Option<Box<NameTest>> {
    let mut value = match graph.shape(condition) {
        (Op::Exists | Op::Compare(_), &[value, ..]) => value,
        (Op::Search(_, part, _), &[value]) if !part.is_empty() => value,
        _ => condition,
    };
    while let (Op::Filter(_), &[source, _]) = graph.shape(value) {
        value = source;
    }
    only_name(step_from(graph, value, Axis::Attribute, item)?)
}

/// Names of which `item`, a node of this kind, must have one for `condition` to hold.
fn needed_names(
    graph: &Graph,
    condition: Id,
    item: Var,
    kind: NodeKind,
) -> Option<SmallVec<[Selector; 1]>> {
    let alternatives = if let (Op::Or, alternatives) = graph.shape(condition) {
        alternatives
    } else {
        &[condition]
    };
    let name = |&alternative: &Id| match step_from(graph, alternative, Axis::SelfAxis, item) {
        Some(test) => only_name(test).map(|name| *name),
        None => compared_name(graph, alternative, item),
    };
    alternatives
        .iter()
        .map(|alternative| {
            Some(Selector::Name { kind, name: name(alternative)?, key: KeyTest::Any })
        })
        .collect()
}

fn compared_name(graph: &Graph, condition: Id, item: Var) -> Option<NameTest> {
    let (Op::Compare(Comparison { relation: Relation::Equal, .. }), &[name, wanted]) =
        graph.shape(condition)
    else {
        return None;
    };
    let (Op::Call(Entry { local: "local-name" | "name", .. }), &[node]) = graph.shape(name) else {
        return None;
    };
    let node = if let (Op::Coerce(_), &[node]) = graph.shape(node) { node } else { node };
    let local = graph.constant(wanted)?.as_str()?.rsplit(':').next()?;
    (graph.is_variable(node, item) && graph.statics.default_collation.is_none())
        .then(|| NameTest { uri: None, local: Some(local.into()) })
}
