//! Higher-order functions whose callbacks the compiler can see become loops that evaluate those in
//! place. These rules see nodes before their children are simplified.
//!
//! ```text
//! fold-left(S, I, fn($a, $x) { B })  →  a loop over S that evaluates B for each item
//! for-each(S, upper-case#1)          →  for $x in S return upper-case($x)
//! map:build(S, K, V)                 →  map:merge(for $x in S, $k in K($x) return { $k: V($x) })
//! ```
//!
//! Each loop is the definition of the function, with the callback's result coerced as before.

use xpath4_stdlib::catalog::{BuiltIn as F, Entry};
use xpath4_stdlib::operators::Operator;
use xpath4_vm::{Coercion, Role};
use xpath4_xdm::types::{ItemType, SequenceType};

use super::literal::Literal;
use super::simplify::Simplifier;
use crate::ir::{Binding, Effects, Graph, Id, Ids, Op, Properties, Span, Var};

pub(super) fn expand(
    simplifier: &mut Simplifier<'_>,
    id: Id,
    function: &'static Entry,
    arguments: Ids,
) -> Option<Id> {
    let places: &[usize] = match function.id {
        F::ForEach
        | F::Filter
        | F::Some
        | F::Every
        | F::Generate
        | F::IndexWhere
        | F::TakeWhile => &[1],
        F::FoldLeft | F::FoldRight | F::ForEachPair => &[2],
        F::WhileDo | F::DoUntil | F::MapBuild => &[1, 2],
        _ => return None,
    };
    let callback = |&place: &usize| {
        let ItemType::Function(expected) = &function.parameters[place].value_type.item else {
            return None;
        };
        let literal = Literal::of(simplifier, simplifier.uncoerced(function, arguments[place]))?;
        (literal.arity(simplifier.graph) <= expected.parameters.len())
            .then(|| (literal, expected.result.clone()))
    };
    let callbacks: Vec<(Literal, SequenceType)> =
        places.iter().map(callback).collect::<Option<_>>()?;
    let (span, source, graph) = (simplifier.graph[id].span, arguments[0], &mut *simplifier.graph);
    // The two sequences are evaluated in the other order.
    if function.id == F::ForEachPair
        && (graph[source].properties.effects.includes(Effects::ACTS) && graph.facts.acts
            || graph.facts.has_endless_arrays)
    {
        return None;
    }
    let [first, second, third] = [(); 3].map(|()| graph.add_variable(Properties::UNKNOWN));
    let counts = |place: usize| callbacks.iter().any(|callback| callback.0.arity(graph) > place);
    let (position, of_pair) = (counts(1).then_some(second), counts(2).then_some(third));
    let binding = Binding { item: first, position };
    let mut bodies = Ids::new();
    for (literal, result) in callbacks {
        let given = [first, second, third][..literal.arity(graph)]
            .iter()
            .map(|&variable| graph.add(Op::Variable(variable), span))
            .collect::<Ids>();
        let value = literal.called_with(graph, &given);
        let coercion = Box::new(Coercion::new(result, Role::Other("the function's result")));
        bodies.push(graph.add(Op::Coerce { value, coercion }, graph[value].span));
    }
    let body = bodies[0];
    let mut add = |op: Op| graph.add(op, span);
    let op = match function.id {
        F::ForEach => Op::For { source, binding, body },
        F::Filter => Op::filter(source, binding, body),
        F::TakeWhile => Op::TakeWhile { source, binding, condition: body },
        F::Generate => Op::Generate { first: source, binding, step: body },
        F::FoldLeft => {
            Op::Fold { source, initial: arguments[1], accumulator: first, item: second, body }
        }
        F::FoldRight => {
            let source =
                add(Op::Call { function: F::Reverse.entry(), arguments: [source][..].into() });
            Op::Fold { source, initial: arguments[1], accumulator: second, item: first, body }
        }
        F::IndexWhere => {
            let (then, otherwise) = (add(Op::Variable(second)), add(Op::Constant(().into())));
            let body = add(Op::If { condition: body, then, otherwise });
            Op::For { source, binding: Binding { item: first, position: Some(second) }, body }
        }
        F::ForEachPair => {
            let binding = Binding { item: first, position: of_pair };
            Op::Pairs { source, partners: arguments[1], binding, partner: second, body }
        }
        F::WhileDo => Op::While {
            initial: source,
            state: first,
            position,
            condition: body,
            body: bodies[1],
            tests_first: true,
        },
        F::DoUntil => {
            let condition = add(Op::Not { condition: bodies[1] });
            Op::While {
                initial: source,
                state: first,
                position,
                condition,
                body,
                tests_first: false,
            }
        }
        F::MapBuild => build_map(graph, [source, body, bodies[1], arguments[3]], binding, span),
        F::Some => Op::Exists { source: add(Op::filter(source, binding, body)) },
        _ => {
            let fails = add(Op::Not { condition: body });
            let exceptions = add(Op::filter(source, binding, fails));
            Op::Not { condition: add(Op::Exists { source: exceptions }) }
        }
    };
    Some(graph.add(op, span))
}

fn build_map(
    graph: &mut Graph,
    [source, keys, value, options]: [Id; 4],
    binding: Binding,
    span: Span,
) -> Op {
    let key: Var = graph.add_variable(Properties::UNKNOWN);
    let mut add = |op: Op| graph.add(op, span);
    let arguments = Ids::from_slice(&[add(Op::Variable(key)), value]);
    let entry = add(Op::Call { function: F::MapEntry.entry(), arguments });
    let body = add(Op::For { source: keys, binding: Binding::of_item(key), body: entry });
    let entries = add(Op::For { source, binding, body });
    let options = add(Op::apply(Operator::MergeOptions, &[options]));
    Op::Call { function: F::MapMerge.entry(), arguments: [entries, options][..].into() }
}
