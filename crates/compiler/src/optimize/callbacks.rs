//! Higher-order functions whose callbacks the compiler can see become loops that evaluate those in
//! place. These rules see nodes before their children are simplified.
//!
//! ```text
//! fold-left(S, I, fn($a, $x) { B })  →  a loop over S that evaluates B for each item
//! for-each(S, upper-case#1)          →  for $x in S return upper-case($x)
//! map:build(S, K, V)                 →  map:merge(for $x in S, $k in K($x) return { $k: V($x) })
//! filter(S, F)                       →  S[F(.)]
//! every(S, F)                        →  not(exists(S[not(F(.))]))
//! ```
//!
//! Each loop is the definition of the function, with the callback's result coerced as before.

use xpath4_stdlib::catalog::{BuiltIn as F, Entry};
use xpath4_stdlib::operators::Operator;
use xpath4_vm::{Coercion, Role};
use xpath4_xdm::types::{ItemType, SequenceType};

use super::literal::Literal;
use super::simplify::Simplifier;
use super::sort_keys;
use crate::ir::{Binding, Graph, Id, Ids, Op, Properties, Span, Var};

pub(super) fn expand(
    simplifier: &mut Simplifier<'_>,
    id: Id,
    function: &'static Entry,
    arguments: Ids,
) -> Option<Id> {
    // These are the places of the callbacks among the arguments.
    let places: &[usize] = match function.id {
        F::ForEach
        | F::Filter
        | F::Some
        | F::Every
        | F::Generate
        | F::IndexWhere
        | F::TakeWhile => &[1],
        F::Sort | F::SortBy | F::ArraySort | F::ArraySortBy => {
            return sort_keys::tabulate(simplifier, id, function, arguments);
        }
        F::MapForEach | F::MapFilter | F::MapKeysWhere | F::ArrayIndexWhere => &[1],
        // These loops end in `array:join`, which computes the members in order and cannot make an
        // endless array.
        F::ArrayBuild | F::ArrayForEach | F::ArrayFilter
            if !simplifier.graph.facts.has_endless_source =>
        {
            &[1]
        }
        F::ArrayForEachPair if !simplifier.graph.facts.has_endless_source => &[2],
        F::FoldLeft | F::FoldRight | F::ArrayFoldLeft | F::ArrayFoldRight | F::ForEachPair => &[2],
        F::WhileDo | F::DoUntil | F::MapBuild => &[1, 2],
        _ => return None,
    };
    let callback = |&place: &usize| {
        let ItemType::Function(expected) = &function.parameters[place].value_type.item else {
            return None;
        };
        let literal = Literal::of(
            simplifier,
            simplifier.graph.argument_as_written(function, arguments[place]),
        )?;
        (literal.arity(simplifier.graph) <= expected.parameters.len())
            .then(|| (literal, expected.result.clone()))
    };
    let callbacks: Vec<(Literal, SequenceType)> =
        places.iter().map(callback).collect::<Option<_>>()?;
    let (span, source, graph) = (simplifier.graph[id].span, arguments[0], &mut *simplifier.graph);
    // The loop evaluates the second sequence before the first, which must not show.
    if function.id == F::ForEachPair && (graph.acts(source) || graph.facts.has_endless_arrays) {
        return None;
    }
    // The first three variables are the arguments of the callback, in their order.
    let [first, second, third, part] = [(); 4].map(|()| graph.add_variable(Properties::UNKNOWN));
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
    let variables = [first, second, third, part];
    if let Some(op) = over_parts(graph, function.id, &arguments, variables, body) {
        return Some(graph.add(op, span));
    }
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
            let source = add(call(F::Reverse, &[source]));
            Op::Fold { source, initial: arguments[1], accumulator: second, item: first, body }
        }
        F::ArrayForEachPair => pair_members(graph, [source, arguments[1]], variables, body),
        F::ArrayBuild => {
            let body = add(Op::apply(Operator::SquareArray, &[body]));
            call(F::ArrayJoin, &[add(Op::For { source, binding, body })])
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
        // `every` holds if no item fails.
        _ => {
            let fails = add(Op::Not { condition: body });
            let exceptions = add(Op::filter(source, binding, fails));
            Op::Not { condition: add(Op::Exists { source: exceptions }) }
        }
    };
    Some(graph.add(op, span))
}

/// The loop of a function that goes through the members of an array or the entries of a map. The
/// callback's `body` reads the first three variables, and the fourth is free for the loop.
fn over_parts(
    graph: &mut Graph,
    function: F,
    arguments: &[Id],
    [first, second, third, part]: [Var; 4],
    body: Id,
) -> Option<Op> {
    let (container, span) = (arguments[0], graph[body].span);
    let mut add = |op: Op| graph.add(op, span);
    let (operator, parts, position): (_, &[Var], _) = match function {
        F::MapForEach | F::MapFilter | F::MapKeysWhere => {
            (Operator::Entries, &[first, second], third)
        }
        F::ArrayForEach | F::ArrayFilter | F::ArrayIndexWhere | F::ArrayFoldRight => {
            (Operator::Members, &[first], second)
        }
        F::ArrayFoldLeft => (Operator::Members, &[second], third),
        _ => return None,
    };
    let container = if function == F::ArrayFoldRight {
        add(call(F::ArrayReverse, &[container]))
    } else {
        container
    };
    let source = add(Op::apply(operator, &[container]));
    let mut reads = || parts.iter().map(|&own| add(Op::Variable(own))).collect::<Ids>();
    let kept = match function {
        F::MapFilter => Some(call(F::MapEntry, &reads())),
        F::ArrayFilter => Some(Op::apply(Operator::SquareArray, &reads())),
        F::ArrayIndexWhere => Some(Op::Variable(position)),
        F::MapKeysWhere => Some(Op::Variable(first)),
        _ => None,
    };
    let body = match kept.map(&mut add) {
        Some(then) => {
            let otherwise = add(Op::Constant(().into()));
            add(Op::If { condition: body, then, otherwise })
        }
        None if function == F::ArrayForEach => add(Op::apply(Operator::SquareArray, &[body])),
        None => body,
    };
    let body = with_parts(graph, part, parts, body);
    let is_counted = graph.mentions(body, position);
    let each = Op::For {
        source,
        binding: Binding { item: part, position: is_counted.then_some(position) },
        body,
    };
    let fold = |accumulator: Var| Op::Fold {
        source,
        initial: arguments[1],
        accumulator,
        item: part,
        body,
    };
    Some(match function {
        F::ArrayFoldLeft => fold(first),
        F::ArrayFoldRight => fold(second),
        F::ArrayForEach | F::ArrayFilter => call(F::ArrayJoin, &[graph.add(each, span)]),
        F::MapFilter => {
            call(F::MapMerge, &[graph.add(each, span), graph.add(Op::Constant(().into()), span)])
        }
        _ => each,
    })
}

/// `array:for-each-pair`, whose `body` reads two members and their position.
fn pair_members(
    graph: &mut Graph,
    arrays: [Id; 2],
    [first, second, position, _]: [Var; 4],
    body: Id,
) -> Op {
    let (wholes, span) =
        ([(); 2].map(|()| graph.add_variable(Properties::UNKNOWN)), graph[body].span);
    let mut add = |op: Op| graph.add(op, span);
    let mut body = add(Op::apply(Operator::SquareArray, &[body]));
    let mut sizes = Ids::new();
    for (whole, variable) in wholes.into_iter().zip([first, second]) {
        let [source, keys, array] = [whole, position, whole].map(|own| add(Op::Variable(own)));
        let value = add(Op::Lookup { source, keys });
        body = add(Op::Let { variable, value, body });
        sizes.push(add(call(F::ArraySize, &[array])));
    }
    let (sizes, collation) = (add(Op::Sequence { parts: sizes }), add(Op::Constant(().into())));
    let ends = [add(Op::Constant(1_i64.into())), add(call(F::Min, &[sizes, collation]))];
    let source = add(Op::apply(Operator::Range, &ends));
    let each = add(Op::For { source, binding: Binding::of_item(position), body });
    let joined = add(call(F::ArrayJoin, &[each]));
    let body = add(Op::Let { variable: wholes[1], value: arrays[1], body: joined });
    Op::Let { variable: wholes[0], value: arrays[0], body }
}

/// `body`, with the variables bound to the members of the array in `whole`.
fn with_parts(graph: &mut Graph, whole: Var, variables: &[Var], body: Id) -> Id {
    let span = graph[body].span;
    variables.iter().enumerate().rfold(body, |body, (index, &variable)| {
        let (source, keys) = (
            graph.add(Op::Variable(whole), span),
            graph.add(Op::Constant((index + 1).into()), span),
        );
        let value = graph.add(Op::Lookup { source, keys }, span);
        graph.add(Op::Let { variable, value, body }, span)
    })
}

/// The loop of `map:build`.
fn build_map(
    graph: &mut Graph,
    [source, keys, value, options]: [Id; 4],
    binding: Binding,
    span: Span,
) -> Op {
    let key: Var = graph.add_variable(Properties::UNKNOWN);
    let mut add = |op: Op| graph.add(op, span);
    let own_key = add(Op::Variable(key));
    let entry = add(call(F::MapEntry, &[own_key, value]));
    let body = add(Op::For { source: keys, binding: Binding::of_item(key), body: entry });
    let entries = add(Op::For { source, binding, body });
    let options = add(Op::apply(Operator::MergeOptions, &[options]));
    call(F::MapMerge, &[entries, options])
}

fn call(function: F, arguments: &[Id]) -> Op {
    Op::Call { function: function.entry(), arguments: arguments.into() }
}
