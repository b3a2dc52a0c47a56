//! A merge of a few maps that is only ever asked for constant keys is never made, as when options
//! are laid over their defaults.
//!
//! ```text
//! let $m := map:merge((A, B)) return $m?x
//!   →  let $a := A, $b := B return map:get($a, 'x', map:get($b, 'x'))
//! ```
//!
//! Each part is exactly one map, and the options let one of two entries with the same key win, so
//! the merge could not have failed.

use xpath4_stdlib::catalog::BuiltIn;
use xpath4_xdm::{Item, Result, Value};

use crate::ir::{Graph, Id, Ids, Items, Op, Var};

const MOST_PARTS: usize = 3;
/// A larger scope is not searched for the uses of a merge.
const MOST_NODES: usize = 256;

pub fn run(graph: &mut Graph, root: Id) -> Result<Id> {
    let is_merge =
        |op: &Op| matches!(op, Op::Call { function, .. } if function.id == BuiltIn::MapMerge);
    if !graph.has_any(is_merge) {
        return Ok(root);
    }
    graph.rewrite_where(root, |op| matches!(op, Op::Let { .. } | Op::Lookup { .. }), dissolve)
}

/// Replaces a merge, which `id` binds or looks into, by a variable for each of its parts.
fn dissolve(graph: &mut Graph, id: Id) -> Option<Id> {
    let (merge, scope, whole) = match graph[id].op {
        Op::Let { variable, value, body } => (value, body, Some(variable)),
        Op::Lookup { source, .. } => (source, id, None),
        _ => return None,
    };
    let (parts, last_wins) = parts_of(graph, merge)?;
    let lookups = match whole {
        Some(whole) => lookups_in(graph, scope, whole)?,
        None => vec![(id, constant_key(graph, id)?)],
    };
    let variables: Vec<Var> =
        parts.iter().map(|&part| graph.add_variable(graph[part].properties)).collect();
    let mut losers_first = variables.clone();
    if !last_wins {
        losers_first.reverse();
    }
    for (lookup, key) in lookups {
        let span = graph[lookup].span;
        let found = losers_first.iter().fold(Op::Constant(Value::Empty), |otherwise, &map| {
            let arguments = [Op::Variable(map), Op::Constant(key.clone()), otherwise];
            let arguments = arguments.into_iter().map(|op| graph.add(op, span)).collect();
            Op::Call { function: BuiltIn::MapGet.entry(), arguments }
        });
        graph[lookup].op = found;
    }
    let span = graph[id].span;
    Some(
        variables.into_iter().zip(parts).rfold(scope, |body, (variable, value)| {
            graph.add(Op::Let { variable, value, body }, span)
        }),
    )
}

/// The maps that `id` merges, and whether the last with a key wins rather than the first.
fn parts_of(graph: &Graph, id: Id) -> Option<(Ids, bool)> {
    let Op::Call { function, ref arguments } = graph[id].op else { return None };
    let (BuiltIn::MapMerge, &[maps, options]) = (function.id, &arguments[..]) else { return None };
    let Op::Sequence { ref parts } = graph[maps].op else { return None };
    let options = graph.constant(options)?.as_item().and_then(Item::as_map)?;
    let last_wins = match (options.len(), options.get_str("duplicates").and_then(Value::as_str)) {
        (0, _) | (1, Some("use-first")) => false,
        (1, Some("use-last")) => true,
        _ => return None,
    };
    let is_map =
        |&part: &Id| graph[part].properties.is_one() && graph[part].properties.items == Items::MAP;
    (parts.len() <= MOST_PARTS && parts.iter().all(is_map)).then(|| (parts.clone(), last_wins))
}

fn constant_key(graph: &Graph, id: Id) -> Option<Value> {
    let Op::Lookup { keys, .. } = graph[id].op else { return None };
    graph.constant(keys).filter(|key| key.as_atomic().is_some()).cloned()
}

/// The lookups in `whole` with their keys, if the scope does nothing else with it.
fn lookups_in(graph: &Graph, scope: Id, whole: Var) -> Option<Vec<(Id, Value)>> {
    graph.is_within_size(scope, MOST_NODES).then_some(())?;
    let is_whole = |id: Id| graph.variable(id) == Some(whole);
    let is_lookup =
        |&id: &Id| matches!(graph[id].op, Op::Lookup { source, .. } if is_whole(source));
    let keyed = |id: Id| Some((id, constant_key(graph, id)?));
    let lookups: Vec<_> =
        graph.subtree(scope).filter(is_lookup).map(keyed).collect::<Option<_>>()?;
    (graph.subtree(scope).filter(|&id| is_whole(id)).count() == lookups.len()).then_some(lookups)
}
