//! The keys of a sort are computed by a loop, if the compiler can see their functions. This rule
//! sees a call before its children are simplified.
//!
//! ```text
//! sort(S, (), fn { K })  →  let $s := S return sort($s, (), a table of ($s ! [K]))
//! ```
//!
//! The sort would call each function once for each item, in the same order, and would coerce the
//! result in the same way.

use xpath4_stdlib::catalog::{BuiltIn, Entry};
use xpath4_stdlib::operators::Operator;
use xpath4_vm::{Coercion, Role};
use xpath4_xdm::AtomicType;
use xpath4_xdm::types::{ItemType, Occurrence, SequenceType};

use super::literal::Literal;
use super::simplify::Simplifier;
use crate::ir::{Binding, Graph, Id, Ids, Op, Properties};

const KEY: SequenceType =
    SequenceType::new(ItemType::Atomic(AtomicType::AnyAtomic), Occurrence::ZeroOrMore);

pub(super) fn tabulate(
    simplifier: &mut Simplifier<'_>,
    id: Id,
    function: &'static Entry,
    mut arguments: Ids,
) -> Option<Id> {
    // The other arguments would be evaluated after the keys, which shows if anything acts. The
    // variable for the input would keep all the items of an endless sequence.
    if simplifier.graph.acts(id) || simplifier.graph.facts.has_endless_source {
        return None;
    }
    let places = match function.id {
        BuiltIn::Sort | BuiltIn::ArraySort => vec![arguments[2]],
        _ => functions_in(
            simplifier.graph,
            simplifier.graph.argument_as_written(function, arguments[1]),
        ),
    };
    let literal = |place: Id| {
        let literal =
            Literal::of(simplifier, simplifier.graph.argument_as_written(function, place))?;
        // The sort has quicker ways with the default, which is `fn:data`.
        let is_default = matches!(literal, Literal::BuiltIn(own, ..) if own.id == BuiltIn::Data);
        (literal.arity(simplifier.graph) == 1 && !is_default).then_some((place, literal))
    };
    let keys: Vec<(Id, Literal)> = places.into_iter().filter_map(literal).collect();
    if keys.is_empty() {
        return None;
    }
    let (span, graph) = (simplifier.graph[id].span, &mut *simplifier.graph);
    let all = graph.add_variable(Properties::UNKNOWN);
    for (place, literal) in keys {
        let item = graph.add_variable(Properties::UNKNOWN);
        let [mut argument, mut source] = [item, all].map(|own| graph.add(Op::Variable(own), span));
        if matches!(function.id, BuiltIn::ArraySort | BuiltIn::ArraySortBy) {
            let keys = graph.add(Op::Constant(1_i64.into()), span);
            argument = graph.add(Op::Lookup { source: argument, keys }, span);
            source = graph.add(Op::apply(Operator::Members, &[source]), span);
        }
        let value = literal.called_with(graph, &[argument]);
        let coercion = Box::new(Coercion::new(KEY, Role::Other("the function's result")));
        let key = graph.add(Op::Coerce { value, coercion }, graph[value].span);
        let mut add = |op: Op| graph.add(op, span);
        let body = add(Op::apply(Operator::SquareArray, &[key]));
        let each = add(Op::For { source, binding: Binding::of_item(item), body });
        let keys =
            add(Op::Call { function: BuiltIn::ArrayJoin.entry(), arguments: [each][..].into() });
        graph[place].op = Op::apply(Operator::KeyTable, &[keys]);
    }
    let value = std::mem::replace(&mut arguments[0], graph.add(Op::Variable(all), span));
    let body = graph.add(Op::Call { function, arguments }, span);
    Some(graph.add(Op::Let { variable: all, value, body }, span))
}

/// The values for `key` in the map constructors that make up `records`.
fn functions_in(graph: &Graph, records: Id) -> Vec<Id> {
    let in_record = |&record: &Id| {
        let (Operator::Map(is_pair), operands) = graph.application(record)? else { return None };
        let is_key =
            |pair: &&[Id]| graph.constant(pair[0]).and_then(|key| key.as_str()) == Some("key");
        Some(operands.chunks(2).filter(|_| !is_pair.contains(&false)).find(is_key)?[1])
    };
    match &graph[records].op {
        Op::Sequence { parts } => parts.iter().filter_map(in_record).collect(),
        _ => in_record(&records).into_iter().collect(),
    }
}
