//! A path whose step is a union, or a path in parentheses, becomes steps from all the origins at
//! once.
//!
//! ```text
//! S//(a | b/c)     →  S//a | S//b/c
//! S/(a[p], /b)     →  S/a[p] | root(S)/b
//! ```
//!
//! Both sides are the same set of nodes in document order, and a predicate is asked about no node
//! that it was not asked about before.

use xpath4_stdlib::operators::Operator;
use xpath4_xdm::sequence::SetOperator;
use xpath4_xdm::types::{ItemType, Occurrence, SequenceType};
use xpath4_xdm::{Axis, budget};

use super::simplify::Simplifier;
use crate::ir::{Binding, Graph, Id, Items, Op, Var};

/// Longer steps stay a loop, which keeps the rule linear.
const MOST_NODES: usize = 400;

/// Rewrites `nodes`, if it is a loop over origins. The result is in document order.
pub(super) fn distribute(simplifier: &mut Simplifier<'_>, nodes: Id) -> Option<Id> {
    let graph = &*simplifier.graph;
    let Op::For { source, binding: Binding { item, position: None }, body } = graph[nodes].op
    else {
        return None;
    };
    // Lowering guards a step that does more than navigate against JNodes. That guard moves out of
    // the loop.
    let (body, guard) = match graph[body].op {
        Op::If { condition, then, otherwise }
            if let Some((Operator::InstanceOf(wanted), &[tested])) =
                graph.application(condition)
                && matches!(wanted.item, ItemType::AnyNode)
                && graph.variable(tested) == Some(item)
                && matches!(graph.application(otherwise), Some((Operator::Fail(_), _))) =>
        {
            (then, Some(otherwise))
        }
        _ => (body, None),
    };
    let is_plain = graph[source].properties.items.is_within(Items::GNODE)
        && graph.can_share(body)
        && !graph[source].properties.may_be_lazy;
    if !is_plain
        || graph.variable(body).is_some()
        || !graph.is_within_size(body, MOST_NODES)
        || !is_path_from(graph, body, item)
    {
        return None;
    }
    // Each branch takes the `//` anew, where it fuses with the next step.
    let (value, descent) = match &graph[source].op {
        op @ Op::Step { origins, axis: Axis::DescendantOrSelf, test } if test.is_any() => {
            (*origins, Some(op.clone()))
        }
        _ => (source, None),
    };
    let (variable, span) = (
        simplifier.graph.add_variable(simplifier.graph[value].properties),
        simplifier.graph[nodes].span,
    );
    let mut body = Origins { variable, descent }.path(simplifier, body);
    if let Some(otherwise) = guard {
        let are_xml =
            Operator::InstanceOf(SequenceType::new(ItemType::AnyNode, Occurrence::ZeroOrMore));
        let origins = simplifier.graph.add(Op::Variable(variable), span);
        let condition = simplifier.graph.add(Op::apply(are_xml, &[origins]), span);
        body = simplifier.graph.add(Op::If { condition, then: body, otherwise }, span);
    }
    Some(simplifier.graph.add(Op::Let { variable, value, body }, span))
}

/// Whether `id` is a path from `origin` that gives for many origins the union of what it gives for
/// each of them.
fn is_path_from(graph: &Graph, id: Id, origin: Var) -> bool {
    let all = |parts: &[Id]| {
        !parts.is_empty() && parts.iter().all(|&part| is_path_from(graph, part, origin))
    };
    budget::with_stack(|| match (&graph[id].op, graph.application(id)) {
        (Op::Variable(variable), _) => *variable == origin,
        (Op::Step { origins, .. } | Op::Walk { origin: origins, .. }, _) => all(&[*origins]),
        (Op::Filter { source, binding: Binding { position: None, .. }, condition, .. }, _) => {
            all(&[*source]) && !graph.mentions(*condition, origin)
        }
        (Op::Sequence { parts }, _) => all(parts),
        (_, Some((Operator::Set(SetOperator::Union) | Operator::DocumentOrder, parts))) => {
            all(parts)
        }
        (_, Some((Operator::Root, &[from]))) => graph.variable(from) == Some(origin),
        _ => false,
    })
}

struct Origins {
    variable: Var,
    /// The `//` from the variable to the origins, if there is one.
    descent: Option<Op>,
}

impl Origins {
    /// The path `id`, taken from all the origins at once, in document order.
    fn path(&self, simplifier: &mut Simplifier<'_>, id: Id) -> Id {
        let (mut op, span) = (simplifier.graph[id].op.clone(), simplifier.graph[id].span);
        if let Op::Walk { origin: origins, axis, test } = op {
            op = Op::Step { origins, axis, test };
        }
        let children = op.children();
        let mut path = |id: Id| budget::with_stack(|| self.path(simplifier, id));
        let is_root =
            matches!(&op, Op::Apply { operator, .. } if matches!(**operator, Operator::Root));
        let first = match op {
            Op::Variable(_) => {
                op = self.descent.clone().unwrap_or(Op::apply(Operator::DocumentOrder, &[id]));
                simplifier.make(Op::Variable(self.variable), span)
            }
            // A node and its descendants have one root.
            _ if is_root => simplifier.make(Op::Variable(self.variable), span),
            Op::Step { .. } | Op::Filter { .. } => path(children[0].0),
            _ => {
                let parts: Vec<Id> = children.iter().map(|&(part, _)| path(part)).collect();
                let union = |a, b| {
                    simplifier.make(Op::apply(Operator::Set(SetOperator::Union), &[a, b]), span)
                };
                return parts.into_iter().reduce(union).unwrap_or(id);
            }
        };
        op.set_children([first]);
        simplifier.make(op, span)
    }
}
