//! A step gets a narrower node test, so that an index or a plain scan does the work of a predicate.
//!
//! ```text
//! *[local-name() = 'a']   →  *:a[local-name() = 'a']
//! *[self::a or self::b]   →  (a|b)[self::a or self::b]
//! //*[@id = 1]  and  //@id  →  a search that visits only elements with that attribute
//! ```
//!
//! The predicate stays, and the narrower test leaves out only nodes that the predicate would have
//! rejected. JNodes pass as before.

use smallvec::SmallVec;
use xpath4_stdlib::catalog::BuiltIn;
use xpath4_stdlib::operators::compare::{Comparison, Relation, text_of};
use xpath4_stdlib::operators::node_test::{KeyTest, NodeTest, Selector};
use xpath4_xdm::types::NameTest;
use xpath4_xdm::{Axis, NodeKind};

use crate::ir::{Binding, Graph, Id, Op, Var};

/// Narrows the test of the step that `id` filters or starts from. The step is changed in place.
pub(super) fn narrow(graph: &mut Graph, id: Id) -> Option<()> {
    match graph[id].op {
        Op::Filter { source, binding: Binding { item, position: None }, condition, .. } => {
            let first = match &graph[condition].op {
                Op::And { conditions } => *conditions.first()?,
                _ => condition,
            };
            let attribute = needed_attribute(graph, first, item);
            let kind = wildcard_kind(step_parts(graph, source)?.2);
            let names = kind.and_then(|kind| needed_names(graph, first, item, kind));
            let (Op::Step { test, .. } | Op::Walk { test, .. }) = &mut graph[source].op else {
                return None;
            };
            test.with_attribute = attribute.or(test.with_attribute.take());
            test.selectors = names?;
        }
        Op::Step { origins, axis: Axis::Attribute, ref test } => {
            let name = only_name(test)?;
            let Op::Step { test, .. } = &mut graph[origins].op else { return None };
            test.with_attribute = Some(name);
        }
        _ => {}
    }
    Some(())
}

fn step_parts(graph: &Graph, id: Id) -> Option<(Id, Axis, &NodeTest)> {
    match &graph[id].op {
        Op::Step { origins: from, axis, test } | Op::Walk { origin: from, axis, test } => {
            Some((*from, *axis, test))
        }
        _ => None,
    }
}

/// The test of a step on `axis` from `item`.
fn step_from(graph: &Graph, id: Id, axis: Axis, item: Var) -> Option<&NodeTest> {
    let (origin, found, test) = step_parts(graph, id)?;
    (found == axis && graph.variable(origin) == Some(item)).then_some(test)
}

/// The kind of node that `test` selects, if it is `*`.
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
    let mut value = match &graph[condition].op {
        Op::Exists { source: value } | Op::Compare { left: value, .. } => *value,
        Op::Search { text, search } if !search.part.is_empty() => *text,
        _ => condition,
    };
    while let Op::Filter { source, .. } = graph[value].op {
        value = source;
    }
    only_name(step_from(graph, value, Axis::Attribute, item)?)
}

/// The names of which `item`, a node of this kind, must have one for `condition` to hold.
fn needed_names(
    graph: &Graph,
    condition: Id,
    item: Var,
    kind: NodeKind,
) -> Option<SmallVec<[Selector; 1]>> {
    let alternatives = match &graph[condition].op {
        Op::Or { conditions } => &conditions[..],
        _ => &[condition],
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

/// The test `*:a`, if `condition` compares the name or the local name of `item` with a constant.
fn compared_name(graph: &Graph, condition: Id, item: Var) -> Option<NameTest> {
    let Op::Compare { left, comparison: Comparison { relation: Relation::Equal, .. }, right } =
        graph[condition].op
    else {
        return None;
    };
    let Op::Call { function, ref arguments } = graph[left].op else { return None };
    let (BuiltIn::LocalName | BuiltIn::Name, &[node]) = (function.id, &arguments[..]) else {
        return None;
    };
    let local = text_of(graph.constant(right)?.as_item()?)?.rsplit(':').next()?;
    (graph.variable(graph.uncoerced(node)) == Some(item)
        && graph.statics.default_collation.is_none())
    .then(|| NameTest { uri: None, local: Some(local.into()) })
}
