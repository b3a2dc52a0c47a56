//! A count that is only compared stops once the outcome is certain.
//!
//! ```text
//! count(E) gt N         →  let $n := N return count(E, up to the first integer above $n) gt $n
//! count(E) gt count(F)  →  the sign of their difference, found by reading them side by side, gt 0
//! ```

use xpath4_stdlib::operators::Operator;

use crate::ir::{Graph, Id, Op};

pub(super) fn limit(graph: &mut Graph, id: Id) -> Option<Id> {
    let Op::Compare { left, comparison, right } = graph[id].op else { return None };
    let lazily_counted = |id: Id| match graph[id].op {
        Op::Count { source, .. } if graph[source].properties.may_be_lazy => Some(source),
        _ => None,
    };
    let span = graph[id].span;
    let (source, comparison, bound) = match (lazily_counted(left), lazily_counted(right)) {
        (Some(left), Some(right)) => {
            let left = graph.add(Op::apply(Operator::CompareCounts, &[left, right]), span);
            let right = graph.add(Op::Constant(0_i64.into()), span);
            return Some(graph.add(Op::Compare { left, comparison, right }, span));
        }
        (Some(source), None) => (source, comparison, right),
        (None, Some(source)) => (source, comparison.mirrored(), left),
        (None, None) => return None,
    };
    let variable = graph.add_variable(graph[bound].properties);
    let [limiting, right] = [(); 2].map(|()| graph.add(Op::Variable(variable), span));
    let limit = graph.add(Op::apply(Operator::CountLimit(comparison), &[limiting]), span);
    let left = graph.add(Op::Count { source, limit: Some(limit) }, span);
    let body = graph.add(Op::Compare { left, comparison, right }, span);
    Some(graph.add(Op::Let { variable, value: bound, body }, span))
}
