//! Inlining. These rules see nodes before their children are simplified, so that a body is
//! simplified once, where the types of its arguments are known.
//!
//! ```text
//! let $x := E return f($x)           →  f(E)
//! fn($x) { B }(E)                    →  let $x := E return B
//! ```
//!
//! A value moves only to a use that is evaluated at most once for each binding, so it is evaluated
//! later or never, but not more often. A function may also move into a loop, if all that happens to
//! it there is a call: nothing can then see that it is a new function item each time.

use xpath4_stdlib::operators::Operator;

use super::callbacks;
use super::literal::Literal;
use super::simplify::Simplifier;
use crate::ir::{Id, Ids, Op, Properties, Var};

/// What takes the place of a variable that is inlined.
#[derive(Clone, Copy)]
pub(super) enum Replacement {
    /// A value that is not simplified yet, and moves to the variable's only use.
    Move(Id),
    /// A simplified constant or variable, of which each use gets a copy.
    Copy(Id),
}

/// Gives a node, not yet simplified, to take the place of `id`.
pub(super) fn expand(simplifier: &mut Simplifier<'_>, id: Id) -> Option<Id> {
    let graph = &*simplifier.graph;
    match graph[id].op {
        Op::Variable(_) => match simplifier.replacement(id)? {
            Replacement::Move(value) => Some(value),
            Replacement::Copy(value) => {
                let (op, span) = (graph[value].op.clone(), graph[id].span);
                Some(simplifier.graph.add(op, span))
            }
        },
        Op::Let { variable, value, body } => {
            let uses = simplifier.usage.get(variable)?;
            let is_function = matches!(graph[value].op, Op::Function { .. });
            if is_function {
                simplifier.definitions.insert(variable, value);
            }
            let moves = match uses.count {
                0 => is_function,
                1 if is_function => uses.calls == 1 || !uses.is_repeated,
                1 => !uses.is_repeated && can_wait(simplifier, value, uses.is_content),
                _ => false,
            };
            moves.then(|| {
                simplifier.replace(variable, Replacement::Move(value));
                body
            })
        }
        Op::Invoke { function, ref arguments } => {
            let function = Literal::of(simplifier, function)?;
            let arguments = arguments.clone();
            (function.arity(simplifier.graph) == arguments.len())
                .then(|| function.called_with(simplifier.graph, &arguments))
        }
        Op::Call { function, ref arguments } => {
            let arguments = arguments.clone();
            callbacks::expand(simplifier, id, function, arguments)
        }
        Op::Apply { .. } => partial_application(simplifier, id),
        _ => None,
    }
}

/// Whether nothing shows if `value` is evaluated later than it was written.
fn can_wait(simplifier: &Simplifier<'_>, value: Id, is_copied: bool) -> bool {
    let graph = &*simplifier.graph;
    // The order of messages shows when they were sent, and the order of new trees shows when they
    // were made. A tree does not matter if the query only copies it.
    let acts = graph.acts(value) && (graph.facts.reports || !is_copied);
    // A lazy sequence that `value` reads would have to keep all its items until then.
    let keeps_items = || {
        let reads_lazy = |variable: &Var| graph[*variable].may_hold_lazy();
        graph.facts.has_endless_source && graph.free_variables(value).iter().any(reads_lazy)
    };
    graph.is_trivial(value) || !acts && !keeps_items()
}

/// Rewrites `$f(A, ?)` as `let $a := A return fn($b) { $f($a, $b) }`, which needs no native call in
/// between. `$f` must be an inline function without declared types or annotations, since a partial
/// application would keep those.
fn partial_application(simplifier: &mut Simplifier<'_>, id: Id) -> Option<Id> {
    let (Operator::Partial(places), &[function, ref given @ ..]) =
        simplifier.graph.application(id)?
    else {
        return None;
    };
    let definition = match simplifier.replacement(function) {
        Some(Replacement::Move(value)) => value,
        _ => *simplifier.definitions.get(&simplifier.graph.variable(function)?)?,
    };
    let Op::Function { parameters, signature: None, title: None, .. } =
        &simplifier.graph[definition].op
    else {
        return None;
    };
    if parameters.len() != places.len() || simplifier.graph.facts.has_endless_source {
        return None;
    }
    let (places, given) = (places.clone(), Ids::from(given));
    let (span, graph) = (simplifier.graph[id].span, &mut *simplifier.graph);
    let variables: Vec<Var> =
        places.iter().map(|_| graph.add_variable(Properties::UNKNOWN)).collect();
    let arguments =
        variables.iter().map(|&variable| graph.add(Op::Variable(variable), span)).collect();
    let mut places: Vec<_> = places.into_iter().zip(variables).collect();
    // The given arguments have no placeholder number, so they sort before the open ones.
    places.sort_by_key(|(place, _)| *place);
    let (bound, open) = places.split_at(given.len());
    let body = graph.add(Op::Invoke { function, arguments }, span);
    let parameters = open.iter().map(|(_, variable)| *variable).collect();
    let closure = graph.add(Op::Function { parameters, signature: None, title: None, body }, span);
    Some(bound.iter().zip(given).rfold(closure, |body, (&(_, variable), value)| {
        graph.add(Op::Let { variable, value, body }, span)
    }))
}
