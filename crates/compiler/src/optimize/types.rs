//! Removes the checks that the inferred types prove needless.
//!
//! ```text
//! coerce(1 + 2, xs:integer)  →  1 + 2
//! S[price gt 3]              →  a filter that keeps no position
//! switch (name()) case 'a'   →  name() = 'a'
//! attempt(E)                 →  E, if E cannot fail
//! E treat as T               →  E, if E is known to be a T
//! $v instance of T           →  true(), if $v is known to be a T
//! ```
//!
//! The operand is still evaluated, and the check that is removed would not have changed it.

use xpath4_stdlib::operators::Operator;
use xpath4_stdlib::operators::compare::{Comparison, Relation};
use xpath4_stdlib::operators::query::QueryOperator;

use super::simplify::Simplifier;
use crate::ir::{Id, Items, Op};

pub(super) fn rewrite(simplifier: &mut Simplifier<'_>, id: Id) -> Option<Id> {
    let graph = &*simplifier.graph;
    match graph[id].op {
        Op::Coerce { value, ref coercion } => {
            let constant_fits = graph
                .constant(value)
                .is_some_and(|constant| coercion.wanted.needs_no_coercion(constant));
            (constant_fits || graph[value].properties.satisfies(&coercion.wanted)).then_some(value)
        }
        Op::Attempt { value } => (!graph[value].properties.may_fail()).then_some(value),
        Op::PredicateTruth { value, .. } => {
            (!graph[value].properties.items.overlaps(Items::NUMERIC)).then_some(value)
        }
        Op::For { binding, .. } | Op::Generate { binding, .. } => {
            let is_unread = simplifier.usage.get(binding.position?)?.count == 0;
            is_unread.then(|| forget_position(&mut simplifier.graph[id].op));
            None
        }
        Op::Filter { binding, condition, goes_on: None, .. } => {
            let is_unread = !graph.mentions(condition, binding.position?);
            is_unread.then(|| forget_position(&mut simplifier.graph[id].op));
            None
        }
        _ if let Some((Operator::Query(QueryOperator::SwitchCase), &[left, right])) =
            graph.application(id) =>
        {
            let (switch, case) = (graph[left].properties, graph[right].properties);
            let are_alike =
                switch.is_text() && case.is_text() && graph.statics.default_collation.is_none()
                    || [Items::INTEGER, Items::BOOLEAN]
                        .iter()
                        .any(|&kind| (switch.items | case.items).is_within(kind));
            // An empty case would match an empty value.
            let (comparison, span) = (Comparison::general(Relation::Equal), graph[id].span);
            (are_alike && !case.may_be_empty)
                .then(|| simplifier.make(Op::Compare { left, comparison, right }, span))
        }
        _ => {
            let (operator, &[value]) = graph.application(id)? else { return None };
            let (known, span) = (graph[value].properties, graph[id].span);
            match operator {
                Operator::Treat(wanted) if known.satisfies(wanted) => Some(value),
                Operator::InstanceOf(wanted)
                    if known.satisfies(wanted) && graph.is_trivial(value) =>
                {
                    Some(simplifier.constant(true, span))
                }
                Operator::Query(QueryOperator::Outside(_))
                    if !known.may_be_lazy || !graph.facts.has_endless_source =>
                {
                    Some(value)
                }
                Operator::TemplatePart if known.is_at_most_one_atom() => Some(value),
                _ => None,
            }
        }
    }
}

fn forget_position(op: &mut Op) {
    if let Op::For { binding, .. } | Op::Filter { binding, .. } | Op::Generate { binding, .. } = op
    {
        binding.position = None;
    }
}
