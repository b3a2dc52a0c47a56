//! A call after a comma waits until its items are read, if it may be a recursive one.
//!
//! ```text
//! fn($from, $n) { $n, $from($from, $n + 1) }  →  fn($from, $n) { $n, defer($from($from, $n + 1)) }
//! ```
//!
//! XPath has no recursive names: a function reaches itself only through a value that it is given.
//! So a call of a function that the compiler can see needs no waiting, and costs nothing extra.

use std::collections::BTreeSet;

use xpath4_stdlib::catalog::{Behaviour, BuiltIn};
use xpath4_stdlib::operators::Operator;

use crate::ir::{Effects, Graph, Id, Ids, Op, Usage};

/// Which calls of an unknown function may lead back to their caller.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Recursion {
    None,
    /// Not those with one argument. That is how a map or an array is called, which is common.
    ExceptUnary,
    Any,
}

impl Recursion {
    pub fn of(graph: &Graph, root: Id) -> Recursion {
        if !graph.has_any(|op| matches!(op, Op::Function { .. })) {
            return Recursion::None;
        }
        let usage = Usage::of(graph, root);
        let (mut called, mut named) = (BTreeSet::new(), BTreeSet::new());
        let (mut escapes, mut unary_may_recurse) = (false, false);
        // A node comes before its children, so the use of a function is known when it is reached.
        for id in graph.subtree(root) {
            called.extend(graph.callees(id));
            match &graph[id].op {
                Op::Let { variable, value, .. }
                    if usage.get(*variable).is_some_and(|uses| uses.count == uses.calls) =>
                {
                    named.insert(*value);
                }
                Op::Function { parameters, body, .. } if !called.contains(&id) => {
                    let is_value = !named.contains(&id);
                    escapes |= is_value;
                    unary_may_recurse = unary_may_recurse
                        || parameters.len() <= 1
                            && (is_value
                                || graph.subtree(*body).any(|id| is_other_call(graph, id)));
                }
                op => unary_may_recurse |= may_drop_parameters(op),
            }
        }
        match (escapes, unary_may_recurse) {
            (false, _) => Recursion::None,
            (true, false) => Recursion::ExceptUnary,
            (true, true) => Recursion::Any,
        }
    }

    fn is_possible_in(self, graph: &Graph, id: Id) -> bool {
        let recurses = |id: Id| graph.own_effects(id).includes(Effects::RECURSES);
        graph[id].properties.effects.includes(Effects::RECURSES)
            && (self == Recursion::Any
                || graph.subtree(id).any(|id| recurses(id) && !is_unary_call(&graph[id].op)))
    }
}

fn is_unary_call(op: &Op) -> bool {
    matches!(op, Op::Invoke { arguments, .. } if arguments.len() == 1)
}

/// Whether it may call a function with any other number of arguments than one.
fn is_other_call(graph: &Graph, id: Id) -> bool {
    match &graph[id].op {
        Op::Invoke { arguments, .. } => arguments.len() != 1,
        Op::Call { function, .. } => {
            function.behaviours.iter().any(|behaviour| matches!(behaviour, Behaviour::Calls(_)))
        }
        _ => false,
    }
}

/// Whether it may make a function that has fewer parameters than the one that it calls.
fn may_drop_parameters(op: &Op) -> bool {
    let function = match op {
        Op::Call { function, .. } => function,
        Op::Apply { operator, .. } => match &**operator {
            Operator::Reference(function, _) | Operator::CallWithFocus(function) => function,
            other => return matches!(other, Operator::Partial(_)),
        },
        _ => return false,
    };
    matches!(function.id, BuiltIn::PartialApply | BuiltIn::FunctionLookup)
}

/// All the parts after the first wait together, which takes one fiber instead of one for each.
pub(super) fn defer_calls(graph: &mut Graph, id: Id, recursion: Recursion) -> Option<Id> {
    let Op::Sequence { ref parts } = graph[id].op else { return None };
    let (first, rest, span) = (parts[0], Ids::from(&parts[1..]), graph[id].span);
    let recurses = |part: &Id| recursion.is_possible_in(graph, *part);
    let value = match rest[..] {
        _ if !rest.iter().any(recurses) => return None,
        [only] => only,
        _ => graph.add(Op::Sequence { parts: rest }, span),
    };
    let rest = graph.add(Op::Defer { value }, span);
    Some(graph.add(Op::Sequence { parts: [first, rest][..].into() }, span))
}
