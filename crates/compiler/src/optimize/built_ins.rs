//! Built-in functions that have operations of their own, which fuse with loops and branches.
//!
//! ```text
//! empty(E)          →  not(exists(E))
//! sum(S ! F)        →  a loop that adds as it goes
//! contains(E, 'x')  →  a search that is prepared once
//! head(E)           →  E[1]
//! foot(S ! F)       →  a loop that keeps only its last item
//! exactly-one(E)    →  E, if E is known to be one item
//! array:items(A)    →  A?*
//! subsequence(S ! F, 2, 3)
//!                   →  (S ! F)[2 to 4], which stops after the fourth item
//! ```
//!
//! Each operation is defined as the function that it replaces. It may stop reading its operand once
//! the answer is known, and never reads more.

use xpath4_stdlib::catalog::{Behaviour, BuiltIn, Entry};
use xpath4_stdlib::operators::Operator;
use xpath4_stdlib::reducer;
use xpath4_vm::{Coercion, Place, Role};
use xpath4_xdm::{Atomic, Value};

use super::simplify::Simplifier;
use crate::ir::{Id, Items, Op, Span, TextSearch};

pub(super) fn rewrite(simplifier: &mut Simplifier<'_>, id: Id) -> Option<Id> {
    let Op::Call { function, ref arguments } = simplifier.graph[id].op else { return None };
    let (mut arguments, span) = (arguments.clone(), simplifier.graph[id].span);
    if function.has(Behaviour::AtomizesInput)
        && !hides_endless_members(simplifier, function, arguments[0])
    {
        // The function atomizes its input as it reads it, so the coercion would only build a list.
        arguments[0] = simplifier.graph.argument_as_written(function, arguments[0]);
        simplifier.graph[id].op.set_children(arguments.iter().copied());
        simplifier.graph.infer(id);
    }
    let op = match (function.id, &arguments[..]) {
        (BuiltIn::True, []) => Op::Constant(true.into()),
        (BuiltIn::False, []) => Op::Constant(false.into()),
        (BuiltIn::Exists, &[source]) => Op::Exists { source },
        (BuiltIn::Empty, &[source]) => {
            Op::Not { condition: simplifier.make(Op::Exists { source }, span) }
        }
        (BuiltIn::Boolean, _) => Op::And { conditions: arguments },
        (BuiltIn::Head, &[source]) => {
            Op::Select { source, comparison: None, bound: simplifier.constant(1_i64, span) }
        }
        (BuiltIn::Count, &[source]) => Op::Count { source, limit: None },
        (BuiltIn::Not, &[condition]) => Op::Not { condition },
        (BuiltIn::Identity | BuiltIn::Unordered, &[input]) => return Some(input),
        (BuiltIn::ZeroOrOne | BuiltIn::ExactlyOne | BuiltIn::OneOrMore, &[input])
            if simplifier.graph[input].properties.fits(function.result.occurrence) =>
        {
            return Some(input);
        }
        (BuiltIn::Subsequence, &[source, start, length]) if simplifier.graph.streams(source) => {
            let number = |id: Id| {
                i32::try_from(simplifier.graph.constant(id)?.as_i64()?)
                    .ok()
                    .filter(|&number| number > 0)
            };
            // A slice of one item would be computed at once, even from a lazy source.
            let (first, length) = (number(start)?, number(length).filter(|&length| length > 1)?);
            Op::Slice { source, first, last: first.checked_add(length - 1)? }
        }
        (BuiltIn::Foot, &[source]) if simplifier.graph.streams(source) => Op::Last { source },
        (BuiltIn::Sum, &[source, zero]) if simplifier.graph.streams(source) => {
            sum(simplifier, source, zero, span)
        }
        (BuiltIn::ArrayItems | BuiltIn::MapItems, _)
            if !simplifier.graph.facts.has_endless_source =>
        {
            Op::apply(Operator::LookupAll, &arguments)
        }
        (BuiltIn::Contains, _) => search(simplifier, function, Place::Anywhere, &arguments)?,
        (BuiltIn::StartsWith, _) => search(simplifier, function, Place::Start, &arguments)?,
        (BuiltIn::EndsWith, _) => search(simplifier, function, Place::End, &arguments)?,
        _ => return None,
    };
    Some(simplifier.make(op, span))
}

/// Whether the coercion of `input` must stay, since only that shows a streaming function that an
/// array in its input is endless. A function that can stop early looks into arrays by itself.
fn hides_endless_members(simplifier: &Simplifier<'_>, function: &Entry, input: Id) -> bool {
    let items =
        simplifier.graph[simplifier.graph.argument_as_written(function, input)].properties.items;
    simplifier.graph.facts.has_endless_source
        && function.has(Behaviour::Streams(0))
        && !reducer::may_settle(function)
        && items.overlaps(Items::ARRAY | Items::JNODE)
}

/// `sum(source, ()) otherwise zero`
fn sum(simplifier: &mut Simplifier<'_>, source: Id, zero: Id, span: Span) -> Op {
    let value = simplifier.make(Op::Sum { source }, span);
    let variable = simplifier.graph.add_variable(simplifier.graph[value].properties);
    let [tested, then] = [(); 2].map(|()| simplifier.make(Op::Variable(variable), span));
    let condition = simplifier.make(Op::Exists { source: tested }, span);
    let body = simplifier.make(Op::If { condition, then, otherwise: zero }, span);
    Op::Let { variable, value, body }
}

/// A prepared search, if the part is a constant string and the collation is by codepoints.
fn search(
    simplifier: &Simplifier<'_>,
    function: &'static Entry,
    place: Place,
    arguments: &[Id],
) -> Option<Op> {
    let (graph, &[text, part, collation]) = (&*simplifier.graph, arguments) else { return None };
    let Atomic::String(part) = graph.constant(part)?.as_atomic()?.clone() else { return None };
    if !matches!(graph.constant(collation)?, Value::Empty)
        || graph.statics.default_collation.is_some()
    {
        return None;
    }
    // The search takes over the coercion of its argument, so that a node's text is never copied.
    let wanted = function.parameters[0].value_type.clone();
    let coercion = Coercion::new(wanted, Role::Argument(function, 0));
    let search = Box::new(TextSearch { place, part, coercion });
    Some(Op::Search { text: simplifier.graph.argument_as_written(function, text), search })
}
