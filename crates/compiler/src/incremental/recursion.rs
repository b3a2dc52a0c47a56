//! A call after a comma waits until its items are read, if it may be a recursive one.
//!
//! ```text
//! fn($from, $n) { $n, $from($from, $n + 1) }  →  fn($from, $n) { $n, defer($from($from, $n + 1)) }
//! ```
//!
//! XPath has no recursive names: a function reaches itself only through a value that it is given.
//! So a call of a function that the compiler can see need not wait, and costs nothing extra. In
//! XQuery, the recursive calls among declared functions wait too.

use std::collections::BTreeSet;

use xpath4_stdlib::catalog::BuiltIn;
use xpath4_stdlib::operators::Operator;

use xpath4_xdm::{Result, budget};

use crate::ir::{Effects, Graph, Id, Ids, Op, Usage};

/// Which calls of an unknown function may lead back to their caller.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Recursion {
    /// No call may.
    None,
    /// No call of an unknown function may, but some declared functions are recursive.
    Declared,
    /// All but the calls with one argument may. Those are worth telling apart, since that is how a
    /// map or an array is called.
    ExceptUnary,
    /// Any call may.
    Any,
}

impl Recursion {
    pub fn of(graph: &Graph, root: Id) -> Recursion {
        let by_name =
            if graph.recursive_calls.is_empty() { Recursion::None } else { Recursion::Declared };
        if !graph.has_any(|op| matches!(op, Op::Function { .. })) {
            return by_name;
        }
        let usage = Usage::of(graph, root);
        let (mut called, mut named) = (BTreeSet::new(), BTreeSet::new());
        // A function *escapes* if it is used as a value, and not only called.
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
            (false, _) => by_name,
            (true, false) => Recursion::ExceptUnary,
            (true, true) => Recursion::Any,
        }
    }

    fn is_possible_in(self, graph: &Graph, id: Id) -> bool {
        let recurses = |id: Id| graph.own_effects(id).includes(Effects::RECURSES);
        graph[id].properties.effects.includes(Effects::RECURSES)
            && match self {
                Recursion::Any => true,
                Recursion::ExceptUnary => {
                    graph.subtree(id).any(|id| recurses(id) && !is_unary_call(&graph[id].op))
                }
                _ => graph.subtree(id).any(|id| graph.recursive_calls.contains(&id)),
            }
    }
}

/// Finds the groups of recursive functions that do not act (see [`Effects::ACTS`]), and returns
/// whether there is one. A recursive call is inferred before its callee, so it is first assumed to
/// act. That is needless if nothing else in its group acts.
pub(super) fn mark_groups_that_do_not_act(graph: &mut Graph) -> Result<bool> {
    let mut has_any = false;
    for routines in std::mem::take(&mut graph.recursive_groups) {
        let acts = |id: Id| {
            !graph.recursive_calls.contains(&id) && graph.own_effects(id).includes(Effects::ACTS)
        };
        budget::tick()?;
        if routines.iter().flat_map(|&routine| graph.subtree(routine)).any(acts) {
            continue;
        }
        for routine in routines {
            if let Op::Routine { name, .. } = graph[routine].op {
                graph[name].call_effects =
                    Effects::FAILS | Effects::MAKES_IDENTITY | Effects::RECURSES;
            }
        }
        has_any = true;
    }
    Ok(has_any)
}

fn is_unary_call(op: &Op) -> bool {
    matches!(op, Op::Invoke { arguments, .. } if arguments.len() == 1)
}

/// Whether `id` may call a function with any other number of arguments than one.
fn is_other_call(graph: &Graph, id: Id) -> bool {
    match &graph[id].op {
        Op::Invoke { arguments, .. } => arguments.len() != 1,
        Op::Call { function, .. } => function.has_callbacks(),
        _ => false,
    }
}

/// Whether `op` may make a function that has fewer parameters than the function that it calls.
fn may_drop_parameters(op: &Op) -> bool {
    let function = match op {
        Op::Call { function, .. } => function,
        Op::Apply { operator, .. } => match operator.without_context() {
            Operator::Reference(function, _) | Operator::CallWithFocus(function) => function,
            other => return matches!(other, Operator::Partial(_)),
        },
        _ => return false,
    };
    matches!(function.id, BuiltIn::PartialApply | BuiltIn::FunctionLookup)
}

/// Defers the parts of a sequence after the first, if one of them may recurse. They wait together,
/// which takes one fiber instead of one for each.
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
