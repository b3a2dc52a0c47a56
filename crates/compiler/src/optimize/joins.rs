//! Equality inside loops becomes hashing. These rules only bring out an invariant part, the index
//! or the set; hoisting then sees to it that the part is made once.
//!
//! ```text
//! for $p in P return S[key = $p]   →  for $p in P return index(S, key)($p)
//! S[key = //a]                     →  S[key = set(//a)]
//! ```

use xpath4_stdlib::operators::Operator;
use xpath4_stdlib::operators::compare::{Comparison, Relation};
use xpath4_xdm::Value;

use super::hoist::Hoister;
use crate::ir::{Binding, Id, Op};

pub(super) fn rewrite(hoister: &mut Hoister<'_>, id: Id, evaluated_at: usize) -> Option<Id> {
    if evaluated_at == 0 || hoister.graph.statics.default_collation.is_some() {
        return None;
    }
    let graph = &*hoister.graph;
    let span = graph[id].span;
    match graph.shape(id) {
        (&Op::Filter(binding), &[source, condition]) => {
            let (first, others) = first_conjunct(hoister, condition);
            let matches = probe(hoister, binding, source, first, evaluated_at)?;
            if others.is_empty() {
                return Some(matches);
            }
            let rest = hoister.graph.add_typed(Op::And, &others, span);
            Some(hoister.graph.add_typed(Op::Filter(binding), &[matches, rest], span))
        }
        (&Op::For(binding), &[source, body]) => {
            let (Op::If, &[condition, then, otherwise]) = graph.shape(body) else { return None };
            let Value::Empty = graph.constant(otherwise)? else { return None };
            let (first, others) = first_conjunct(hoister, condition);
            let matches = probe(hoister, binding, source, first, evaluated_at)?;
            let rest = hoister.graph.add_typed(Op::And, &others, span);
            let body = hoister.graph.add_typed(Op::If, &[rest, then, otherwise], span);
            Some(hoister.graph.add_typed(Op::For(binding), &[matches, body], span))
        }
        (
            &Op::Compare(comparison @ Comparison { relation: Relation::Equal, is_general: true }),
            &[left, right],
        ) => {
            let is_fixed_list =
                |id: Id| graph[id].properties.may_be_many && hoister.level(id) < evaluated_at;
            let (varying, fixed) =
                [(left, right), (right, left)].into_iter().find(|pair| is_fixed_list(pair.1))?;
            let set = hoister.graph.add_typed(Op::apply(Operator::KeySet), &[fixed], span);
            Some(hoister.graph.add_typed(Op::Compare(comparison), &[varying, set], span))
        }
        _ => None,
    }
}

fn first_conjunct(hoister: &Hoister<'_>, condition: Id) -> (Id, Vec<Id>) {
    match hoister.graph.shape(condition) {
        (Op::And, [first, others @ ..]) => (*first, others.to_vec()),
        _ => (condition, Vec::new()),
    }
}

/// The items of `source` for which `condition` holds, found through an index.
fn probe(
    hoister: &mut Hoister<'_>,
    binding: Binding,
    source: Id,
    condition: Id,
    evaluated_at: usize,
) -> Option<Id> {
    let (&Op::Compare(comparison @ Comparison { relation: Relation::Equal, .. }), &[left, right]) =
        hoister.graph.shape(condition)
    else {
        return None;
    };
    let outside = hoister.depth();
    let exact_level = |id: Id| hoister.level_within(id, usize::MAX);
    let is_key =
        |id: Id| exact_level(id) == outside + 1 && hoister.level_within(id, outside) < evaluated_at;
    // If what is sought never changes either, the whole search is invariant or the loop is needed once.
    let is_sought = |id: Id| (evaluated_at..=outside).contains(&exact_level(id));
    let (key, sought) = [(left, right), (right, left)]
        .into_iter()
        .find(|&(key, sought)| is_key(key) && is_sought(sought))?;
    let is_range = matches!(hoister.graph.constant(source), Some(Value::Range { .. }))
        || matches!(hoister.graph.operator(source), Some(Operator::Range));
    if binding.position.is_some()
        || is_range
        || !hoister.graph[source].properties.may_be_many
        || hoister.level(source) >= evaluated_at
    {
        return None;
    }

    let graph = &mut *hoister.graph;
    let (span, found) = (graph[condition].span, graph[source].properties.some());
    let item = graph.add_typed(Op::Variable(binding.item), &[], span);
    let entry = graph.add_typed(Op::apply(Operator::SquareArray), &[item, key], span);
    let entries = graph.add_typed(Op::For(binding), &[source, entry], span);
    let index = graph.add_typed(Op::apply(Operator::Index(comparison)), &[entries], span);
    let matches = graph.add_typed(Op::Probe, &[index, sought], span);
    graph[matches].properties = found;
    Some(matches)
}
