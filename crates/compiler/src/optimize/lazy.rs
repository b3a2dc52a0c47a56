//! Rules that keep the promise of incremental evaluation, with or without optimization.
//!
//! ```text
//! count(E) gt N  →  let $n := N return count(E[position() le $n + 1]) gt $n
//! count(reverse(E))  →  count(E)
//! ```

use xpath4_stdlib::catalog::Entry;
use xpath4_stdlib::operators::Operator;

use super::Optimizer;
use crate::ir::{Graph, Id, Op};

pub(super) fn rewrite(optimizer: &mut Optimizer<'_>, id: Id) -> Option<Id> {
    let graph = &mut *optimizer.graph;
    drop_reversals(graph, id);
    let (&Op::Compare(comparison), &[left, right]) = graph.shape(id) else { return None };
    let endless_count = |id: Id| {
        match graph.shape(id) {
            (Op::Count, &[items]) => Some(items),
            (Op::Call(entry), &[items]) if entry.local == "count" => Some(items),
            _ => None,
        }
        .filter(|&items| graph[items].properties.may_be_endless)
    };
    let (items, comparison, bound) = match (endless_count(left), endless_count(right)) {
        (Some(items), _) => (items, comparison, right),
        (_, Some(items)) => (items, comparison.mirrored(), left),
        _ => return None,
    };
    let (span, limit) = (graph[id].span, graph.add_variable(0));
    graph[limit].properties = graph[bound].properties;
    let [first_use, second_use] = [(); 2].map(|()| graph.add_typed(Op::Variable(limit), &[], span));
    let count = graph.add_typed(Op::apply(Operator::CountUpTo), &[items, first_use], span);
    let compared = graph.add_typed(Op::Compare(comparison), &[count, second_use], span);
    Some(graph.add_typed(Op::Let(limit), &[bound, compared], span))
}

/// Counting and general comparisons ignore order, so a long range need not be stored backwards.
fn drop_reversals(graph: &mut Graph, id: Id) {
    let ignores_order = match graph[id].op {
        Op::Call(entry) => entry.local == "count",
        Op::Compare(comparison) => comparison.is_general,
        _ => false,
    };
    for index in (0..graph[id].operands.len()).filter(|_| ignores_order) {
        if let (Op::Call(Entry { prefix: "fn", local: "reverse", .. }), &[items]) =
            graph.shape(graph[id].operands[index])
        {
            graph[id].operands[index] = items;
        }
    }
}
