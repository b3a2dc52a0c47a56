//! Inlining. These rules see nodes before their children are simplified, so that a body is
//! simplified once, where the types of its arguments are known.
//!
//! ```text
//! let $x := E return f($x)           →  f(E)
//! fn($x) { B }(E)                    →  let $x := E return B
//! fold-left(S, I, fn($a, $x) { B })  →  a loop over S that evaluates B in place
//! ```
//!
//! A value moves only to a use that is evaluated at most once for each binding, so it is evaluated
//! later or never, but not more often. A function may also move into a loop, if all that happens to
//! it there is a call: nothing can then see that it is a new function item each time.

use xpath4_stdlib::catalog::{BuiltIn, Entry};
use xpath4_vm::{Coercion, Role};
use xpath4_xdm::types::ItemType;

use super::simplify::Simplifier;
use crate::ir::{Binding, Effects, Graph, Id, Ids, Op, Properties, Var};

#[derive(Clone, Copy)]
pub(super) enum Replacement {
    /// Not simplified yet; it moves to the variable's only use.
    Move(Id),
    /// A final constant or variable, which each use gets a copy of.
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
            let moves = match uses.count {
                0 => is_function,
                1 if is_function => uses.calls == 1 || !uses.is_repeated,
                1 => !uses.is_repeated && can_wait(simplifier, value),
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
            (function.parameters.len() == arguments.len())
                .then(|| function.called_with(simplifier.graph, &arguments))
        }
        Op::Call { function, ref arguments } => {
            let arguments = arguments.clone();
            higher_order(simplifier, id, function, arguments)
        }
        _ => None,
    }
}

/// Whether nothing shows if `value` is evaluated later than it was written.
fn can_wait(simplifier: &Simplifier<'_>, value: Id) -> bool {
    let graph = &*simplifier.graph;
    // New trees are ordered by when they are made, and messages by when they are sent.
    let acts = graph.facts.acts && graph[value].properties.effects.includes(Effects::ACTS);
    // A lazy sequence that it reads would have to keep all its items until then.
    let keeps_items = || {
        let reads_lazy = |variable: &Var| graph[*variable].may_hold_lazy();
        graph.facts.has_endless_source && graph.free_variables(value).iter().any(reads_lazy)
    };
    graph.is_trivial(value) || !acts && !keeps_items()
}

/// An inline function whose body can take the place of a call.
struct Literal {
    parameters: Vec<Var>,
    body: Id,
}

impl Literal {
    fn of(simplifier: &Simplifier<'_>, id: Id) -> Option<Literal> {
        let id = match simplifier.replacement(id) {
            Some(Replacement::Move(value)) => value,
            _ => id,
        };
        let Op::Function { lambda, body } = &simplifier.graph[id].op else { return None };
        Some(Literal { parameters: lambda.parameters.clone(), body: *body })
    }

    fn called_with(self, graph: &mut Graph, arguments: &[Id]) -> Id {
        let span = graph[self.body].span;
        self.parameters.into_iter().zip(arguments).rfold(self.body, |body, (variable, &value)| {
            graph.add(Op::Let { variable, value, body }, span)
        })
    }
}

/// The parameters of the callback, which is the last argument, become the variables of a loop.
fn higher_order(
    simplifier: &mut Simplifier<'_>,
    id: Id,
    function: &'static Entry,
    arguments: Ids,
) -> Option<Id> {
    use BuiltIn as F;
    let (F::ForEach | F::Filter | F::Some | F::Every | F::FoldLeft | F::FoldRight | F::Generate) =
        function.id
    else {
        return None;
    };
    let (source, last) = (arguments[0], arguments.len() - 1);
    let ItemType::Function(expected) = &function.parameters[last].value_type.item else {
        return None;
    };
    let callback = Literal::of(simplifier, simplifier.uncoerced(function, arguments[last]));
    let Literal { parameters, body } =
        callback.filter(|callback| callback.parameters.len() <= 2)?;
    let graph = &mut *simplifier.graph;
    let [first, second] = [0, 1].map(|index| {
        parameters.get(index).copied().unwrap_or_else(|| graph.add_variable(Properties::UNKNOWN))
    });
    let binding = Binding { item: first, position: parameters.get(1).copied() };
    let role = Role::Other("the function's result");
    let coercion = Box::new(Coercion::new(expected.result.clone(), role));
    let body = graph.add(Op::Coerce { value: body, coercion }, graph[body].span);
    let span = graph[id].span;
    let mut add = |op: Op| graph.add(op, span);
    let op = match function.id {
        F::ForEach => Op::For { source, binding, body },
        F::Filter => Op::filter(source, binding, body),
        F::Generate => Op::Generate { first: source, binding, step: body },
        F::FoldLeft => {
            Op::Fold { source, initial: arguments[1], accumulator: first, item: second, body }
        }
        F::FoldRight => {
            let source =
                add(Op::Call { function: F::Reverse.entry(), arguments: [source][..].into() });
            Op::Fold { source, initial: arguments[1], accumulator: second, item: first, body }
        }
        F::Some => Op::Exists { source: add(Op::filter(source, binding, body)) },
        _ => {
            let fails = add(Op::Not { condition: body });
            let exceptions = add(Op::filter(source, binding, fails));
            Op::Not { condition: add(Op::Exists { source: exceptions }) }
        }
    };
    Some(add(op))
}
