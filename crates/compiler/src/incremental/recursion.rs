//! A call after a comma waits until its items are read, if it may be a recursive one.
//!
//! ```text
//! fn($from, $n) { $n, $from($from, $n + 1) }  →  fn($from, $n) { $n, defer($from($from, $n + 1)) }
//! ```
//!
//! XPath has no recursive names: a function reaches itself only through a value that it is given.
//! So a call of a function that the compiler can see needs no waiting, and costs nothing extra.

use crate::ir::{Effects, Graph, Id, Ids, Op, Usage};

/// Whether an inline function is used as a value, and not only called or given as a callback.
pub(super) fn is_possible(graph: &Graph, root: Id) -> bool {
    let is_function = |id: Id| matches!(graph[id].op, Op::Function { .. });
    if !graph.has_any(|op| matches!(op, Op::Function { .. })) {
        return false;
    }
    let usage = Usage::of(graph, root);
    let (mut functions, mut only_called) = (0, 0);
    for id in graph.subtree(root) {
        functions += usize::from(is_function(id));
        only_called += graph.callees(id).filter(|&callee| is_function(callee)).count();
        if let Op::Let { variable, value, .. } = graph[id].op {
            let is_only_called = usage.get(variable).is_some_and(|uses| uses.count == uses.calls);
            only_called += usize::from(is_function(value) && is_only_called);
        }
    }
    only_called < functions
}

/// All the parts after the first wait together, which takes one fiber instead of one for each.
pub(super) fn defer_calls(graph: &mut Graph, id: Id) -> Option<Id> {
    let Op::Sequence { ref parts } = graph[id].op else { return None };
    let (first, rest, span) = (parts[0], Ids::from(&parts[1..]), graph[id].span);
    let recurses = |part: &Id| graph[*part].properties.effects.includes(Effects::RECURSES);
    let value = match rest[..] {
        _ if !rest.iter().any(recurses) => return None,
        [only] => only,
        _ => graph.add(Op::Sequence { parts: rest }, span),
    };
    let rest = graph.add(Op::Defer { value }, span);
    Some(graph.add(Op::Sequence { parts: [first, rest][..].into() }, span))
}
