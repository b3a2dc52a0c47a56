//! Paths: fewer steps, fewer loops, and no sorting where the order is known.
//!
//! ```text
//! sort(for $n in S return $n/a[b])   →  (S/a)[b]
//! S/descendant-or-self::gnode()/a    →  S/descendant::a
//! S//a[1]                            →  S/descendant::a/../a[1]
//! sort(E), with E in document order  →  E
//! ```
//!
//! Here `sort` puts nodes in document order. Both sides give the same nodes in that order, and a
//! predicate is asked about no node that it was not asked about before.

use xpath4_stdlib::operators::Operator;
use xpath4_stdlib::operators::node_test::{NodeTest, Selector};
use xpath4_xdm::Axis;
use xpath4_xdm::types::NameTest;

use super::simplify::Simplifier;
use super::{narrowing, unions};
use crate::ir::{Binding, Graph, Id, Items, Op, Var};

pub(super) fn rewrite(simplifier: &mut Simplifier<'_>, id: Id) -> Option<Id> {
    narrowing::narrow(simplifier.graph, id);
    let graph = &*simplifier.graph;
    let span = graph[id].span;
    if let Op::Step { origins, axis: Axis::Child, test } = &graph[id].op {
        let origins = before_double_slash(graph, *origins)?;
        return Some(
            simplifier.make(Op::Step { origins, axis: Axis::Descendant, test: test.clone() }, span),
        );
    }
    let (operator, &[operand]) = graph.application(id)? else { return None };
    let known = graph[operand].properties;
    match operator {
        Operator::Origins if known.are_origins() => Some(operand),
        Operator::PathResult if !known.items.overlaps(Items::GNODE) => Some(operand),
        Operator::PathResult if known.items.is_within(Items::GNODE) => {
            Some(simplifier.make(Op::apply(Operator::DocumentOrder, &[operand]), span))
        }
        Operator::DocumentOrder => {
            if let Some(step) = AxisStep::of(graph, operand) {
                if step.ignores_positions(graph) {
                    return Some(step.lift_predicates(simplifier));
                }
                step.narrow_origins(simplifier, operand);
                simplifier.graph.infer(id);
            }
            if simplifier.graph[operand].properties.is_sorted() {
                return Some(operand);
            }
            unions::distribute(simplifier, operand)
        }
        _ => None,
    }
}

/// `S`, if `id` is `S/descendant-or-self::gnode()`.
fn before_double_slash(graph: &Graph, id: Id) -> Option<Id> {
    match &graph[id].op {
        Op::Step { origins, axis: Axis::DescendantOrSelf, test } if test.is_any() => Some(*origins),
        _ => None,
    }
}

/// The origins of a step, before they are turned into GNodes.
fn unchecked(graph: &Graph, origins: Id) -> Id {
    if let Some((Operator::Origins, &[given])) = graph.application(origins) {
        given
    } else {
        origins
    }
}

/// The loop that an axis step with predicates is lowered to.
struct AxisStep {
    origins: Id,
    walk: Id,
    axis: Axis,
    test: NodeTest,
    /// The predicates, from the last to the first.
    predicates: Vec<Id>,
}

impl AxisStep {
    fn of(graph: &Graph, id: Id) -> Option<AxisStep> {
        let (origins, item, mut nodes) = match graph[id].op {
            Op::For { source, binding: Binding { item, position: None }, body } => {
                (source, item, body)
            }
            Op::Let { variable, value, body } if graph[value].properties.is_one() => {
                (value, variable, body)
            }
            _ => return None,
        };
        let mut predicates = Vec::new();
        while let Op::Filter { source, .. }
        | Op::Slice { source, .. }
        | Op::Select { source, .. }
        | Op::Last { source } = graph[nodes].op
        {
            predicates.push(std::mem::replace(&mut nodes, source));
        }
        let Op::Walk { origin, axis, ref test } = graph[nodes].op else { return None };
        let is_only_use = graph.variable(origin) == Some(item)
            && !predicates.iter().any(|&predicate| asks_about(graph, predicate, item));
        is_only_use.then(|| AxisStep { origins, walk: nodes, axis, test: test.clone(), predicates })
    }

    fn ignores_positions(&self, graph: &Graph) -> bool {
        self.predicates.iter().all(|&predicate| {
            matches!(graph[predicate].op, Op::Filter { binding: Binding { position: None, .. }, .. })
                // A node that two origins reach would be asked about once instead of twice.
                && graph.can_share(predicate)
        })
    }

    /// Takes the step from all origins at once, and filters the result. Predicates that ignore
    /// positions do not care which origin a node came from.
    fn lift_predicates(self, simplifier: &mut Simplifier<'_>) -> Id {
        let AxisStep { origins, walk, axis, test, predicates } = self;
        // A step checks its origins itself.
        let origins = unchecked(simplifier.graph, origins);
        let step = simplifier.make(Op::Step { origins, axis, test }, simplifier.graph[walk].span);
        predicates.into_iter().rfold(step, |source, filter| {
            simplifier.graph[filter].op.set_children([source]);
            simplifier.graph.infer(filter);
            narrowing::narrow(simplifier.graph, filter);
            filter
        })
    }

    /// Narrows the origins of `S//a[1]`. Of all the descendants of `S`, only the parents of an `a`
    /// are worth visiting.
    fn narrow_origins(self, simplifier: &mut Simplifier<'_>, id: Id) -> Option<()> {
        let start = before_double_slash(simplifier.graph, self.origins)?;
        let (Axis::Child, [Selector::Name { name: NameTest { local: Some(_), .. }, .. }]) =
            (self.axis, &self.test.selectors[..])
        else {
            return None;
        };
        let span = simplifier.graph[self.walk].span;
        let children = Op::Step { origins: start, axis: Axis::Descendant, test: self.test };
        let origins = simplifier.make(children, span);
        let parents = Op::Step { origins, axis: Axis::Parent, test: NodeTest::any() };
        let parents = simplifier.make(parents, span);
        simplifier.graph[id].op.set_children([parents]);
        simplifier.graph.infer(id);
        Some(())
    }
}

/// Whether a predicate reads `variable`, apart from in its source.
fn asks_about(graph: &Graph, predicate: Id, variable: Var) -> bool {
    graph[predicate].op.children()[1..].iter().any(|&(child, _)| graph.mentions(child, variable))
}
