//! Bounds on `position()` become slices, also where they are known only at run time. This has
//! nothing to do with the window clauses of XQuery.
//!
//! ```text
//! $s[position() gt A and position() le B]  →  $s[position() le B][position() gt A], two slices
//! $s[position() gt A and C]                →  a filter that starts after the items up to A
//! (a loop)[N]                              →  (the same loop, which stops at N)[N]
//! ```
//!
//! A slice replaces the test of a bound only if that bound is one number and cannot fail. Otherwise
//! the test stays, and a copy of the bound is evaluated as an attempt: if the copy fails, no item
//! is skipped. The pass runs after `hoist`, so a loop whose value is kept in a slot is sliced, and
//! only a loop that runs each time is stopped early.

use xpath4_stdlib::operators::Operator;
use xpath4_stdlib::operators::compare::{Comparison, Relation};
use xpath4_xdm::Result;
use xpath4_xdm::atomic::ArithmeticOp;

use super::joins::is_harmless;
use crate::ir::{Binding, Effects, Graph, Id, Ids, Items, Op, Properties, Var};

pub fn run(graph: &mut Graph, root: Id) -> Result<Id> {
    let may_apply = |op: &Op| {
        matches!(
            op,
            Op::Select { .. } | Op::Filter { binding: Binding { position: Some(_), .. }, .. }
        )
    };
    graph.rewrite_where(root, may_apply, |graph, id| {
        slice_source(graph, id).or_else(|| stop_source(graph, id))
    })
}

/// A `test` of the form `position() comparison bound`, whose bound is the same for all items.
struct Bound {
    test: Id,
    comparison: Comparison,
    bound: Id,
}

impl Bound {
    fn of(graph: &Graph, test: Id, binding: Binding) -> Option<Bound> {
        let Op::Compare { left, comparison, right } = graph[test].op else { return None };
        let sides = [(left, comparison, right), (right, comparison.mirrored(), left)];
        let (_, comparison, bound) =
            sides.into_iter().find(|side| graph.variable(side.0) == binding.position)?;
        let is_steady =
            is_harmless(graph, bound) && !binding.variables().any(|own| graph.mentions(bound, own));
        (is_steady && comparison.relation != Relation::NotEqual).then_some(Bound {
            test,
            comparison,
            bound,
        })
    }

    fn is_upper(&self) -> bool {
        matches!(self.comparison.relation, Relation::Less | Relation::LessOrEqual)
    }

    fn is_safe_number(&self, graph: &Graph) -> bool {
        let known = graph[self.bound].properties;
        known.is_one() && known.items.is_within(Items::NUMERIC) && known.effects == Effects::NONE
    }
}

/// Guards `source` with the test of the bounds at the first position. A filter whose bounds rule
/// out the first item does not evaluate its source, which might fail, so a slice must not either.
fn unless_ruled_out(graph: &mut Graph, source: Id, position: Var, goes_on: Option<Id>) -> Id {
    let may_fail = !graph.is_trivial(source) && graph[source].properties.may_fail();
    let Some(goes_on) = goes_on.filter(|&goes_on| may_fail && !graph.needs_slot(goes_on)) else {
        return source;
    };
    let (variable, span) = (graph.add_variable(graph[position]), graph[source].span);
    let body = graph.copy_with(goes_on, position, variable);
    let [value, otherwise] =
        [0_i64.into(), ().into()].map(|value| graph.add(Op::Constant(value), span));
    let condition = graph.add(Op::Let { variable, value, body }, span);
    graph.add(Op::If { condition, then: source, otherwise }, span)
}

/// Takes the items of a filter from a slice of its source.
fn slice_source(graph: &mut Graph, id: Id) -> Option<Id> {
    let Op::Filter {
        source,
        binding: binding @ Binding { position: Some(position), .. },
        condition,
        goes_on,
    } = graph[id].op
    else {
        return None;
    };
    // These sources give all their items at once, so a slice computes none that the filter would
    // not.
    let is_whole = graph.is_trivial(source)
        || matches!(
            graph[source].op,
            Op::Cached { .. }
                | Op::Lookup { .. }
                | Op::Call { .. }
                | Op::Select { .. }
                | Op::Apply { .. }
        );
    let Op::And { conditions } = &graph[condition].op else { return None };
    let (conditions, span) = (conditions.clone(), graph[id].span);
    let mut bounds: Vec<Bound> =
        conditions.iter().filter_map(|&test| Bound::of(graph, test, binding)).collect();
    if !is_whole || !graph.can_share(condition) || graph.facts.has_endless_arrays {
        return None;
    }
    bounds.sort_by_key(|bound| !bound.is_upper());
    let others: Ids = conditions
        .into_iter()
        .filter(|&test| bounds.iter().all(|bound| bound.test != test))
        .collect();
    // A slice from below changes the positions, so it comes last, and there can be only one.
    let lower = bounds.iter().position(|bound| !bound.is_upper());
    let are_slices = !bounds.is_empty()
        && lower.is_none_or(|lower| lower + 1 == bounds.len())
        && bounds.iter().all(|bound| bound.is_safe_number(graph))
        && !others.iter().any(|&test| graph.mentions(test, position));
    if are_slices {
        let source = unless_ruled_out(graph, source, position, goes_on);
        let slices = bounds.into_iter().fold(source, |source, Bound { comparison, bound, .. }| {
            graph.add(Op::Select { source, comparison: Some(comparison), bound }, span)
        });
        if others.is_empty() {
            return Some(slices);
        }
        let condition = graph.add(Op::And { conditions: others }, span);
        return Some(
            graph.add(Op::filter(slices, Binding::of_item(binding.item), condition), span),
        );
    }
    // The tests must stay. The filter skips the items before the lower bound, and adds their number
    // to each position that it reads.
    let Bound { comparison, bound, .. } = bounds[lower?];
    let bound = graph.attempted_copy(bound);
    let all = graph.add_variable(graph[source].properties);
    let [counted, selected] = [(); 2].map(|()| graph.add(Op::Variable(all), span));
    let value = graph.add(Op::apply(Operator::CountBefore(comparison), &[counted, bound]), span);
    let [skipped, counter] = [(); 2].map(|()| graph.add_variable(Properties::one(Items::INTEGER)));
    for test in [Some(condition), goes_on].into_iter().flatten() {
        for read in graph
            .subtree(test)
            .filter(|&id| graph.variable(id) == Some(position))
            .collect::<Vec<_>>()
        {
            let [left, right] =
                [counter, skipped].map(|variable: Var| graph.add(Op::Variable(variable), span));
            graph[read].op = Op::Arithmetic { left, operator: ArithmeticOp::Add, right };
        }
    }
    let (bound, comparison) =
        (graph.add(Op::Variable(skipped), span), Some(Comparison::value(Relation::Greater)));
    let rest = graph.add(Op::Select { source: selected, comparison, bound }, span);
    let binding = Binding { position: Some(counter), ..binding };
    let body = graph.add(Op::Filter { source: rest, binding, condition, goes_on }, span);
    let body = graph.add(Op::Let { variable: skipped, value, body }, span);
    Some(graph.add(Op::Let { variable: all, value: source, body }, span))
}

/// Stops the loop that is the source of a selection at the last position that can be selected.
fn stop_source(graph: &mut Graph, id: Id) -> Option<Id> {
    let Op::Select { source, comparison, bound } = graph[id].op else { return None };
    let limiting = comparison.unwrap_or(Comparison::value(Relation::Equal));
    let has_end =
        matches!(limiting.relation, Relation::Less | Relation::LessOrEqual | Relation::Equal);
    // One instruction finds a position on an axis.
    let is_on_axis = comparison.is_none() && graph.as_walk(source).is_some();
    let may_be_number = graph[bound].properties.items.overlaps(Items::NUMERIC);
    if !has_end
        || is_on_axis
        || !may_be_number
        || !graph.streams(source)
        || !is_harmless(graph, bound)
        || !graph.can_share(source)
        || graph.facts.has_endless_arrays
    {
        return None;
    }
    let (span, copy) = (graph[id].span, graph.attempted_copy(bound));
    let value = graph.add(Op::apply(Operator::CountLimit(limiting), &[copy]), span);
    let [limit, position] = [(); 2].map(|()| graph.add_variable(Properties::one(Items::INTEGER)));
    let binding = Binding {
        item: graph.add_variable(graph.item_of(graph[source].properties)),
        position: Some(position),
    };
    let mut add = |op| graph.add(op, span);
    let (left, right) = (add(Op::Variable(position)), add(Op::Variable(limit)));
    let goes_on =
        Some(add(Op::Compare { left, comparison: Comparison::value(Relation::Less), right }));
    let condition = add(Op::And { conditions: Ids::new() });
    let body = add(Op::Filter { source, binding, condition, goes_on });
    let source = add(Op::Let { variable: limit, value, body });
    Some(add(Op::Select { source, comparison, bound }))
}
