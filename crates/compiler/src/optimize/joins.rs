//! Equality inside loops becomes hashing. These rules only bring out an invariant part, the index
//! or the set; hoisting then gives that part a slot, so that it is made once.
//!
//! ```text
//! for $p in P return S[key = $p]   →  for $p in P return probe(index(S, key), $p)
//! S[key = //a]                     →  S[key = set(//a)]
//! ```
//!
//! An index evaluates the key of every item, whereas the loop may have stopped at the first match.
//! So only the first of several conditions is a key, since nothing guards it, and the entries are
//! attempted: if one fails, those before it are searched one by one, and only a reader who passes
//! them gets the error. The index keeps the order of the items and of the comparison's operands.

use xpath4_stdlib::operators::compare::{Comparison, Relation};
use xpath4_stdlib::operators::{Equality, Operator};
use xpath4_xdm::Value;

use super::hoist::Hoister;
use crate::ir::{Binding, Effects, Graph, Id, Ids, Op};

pub(super) fn rewrite(hoister: &mut Hoister<'_>, id: Id) -> Option<Id> {
    // Hashing compares strings by codepoints, and pays only if it is used again.
    if !hoister.repeats(0) || hoister.graph.statics.default_collation.is_some() {
        return None;
    }
    let (graph, span) = (&*hoister.graph, hoister.graph[id].span);
    let op = match graph[id].op {
        // S[key = $p and C]  →  probe(index(S, key), $p)[C]
        Op::Filter { source, binding, condition, .. } => {
            let (first, conditions) = first_and_others(graph, condition);
            let matches = Join::find(hoister, source, binding, first)?.into_probe(hoister.graph);
            // An error waits in a lazy sequence, which only a loop is sure to expect.
            if conditions.is_empty() && hoister.is_cut_short(id) {
                return Some(matches);
            }
            Op::filter(matches, binding, hoister.graph.add(Op::And { conditions }, span))
        }
        // for $s in S return if (key = $p and C) { B }  →  for $s in probe(…) return if (C) { B }
        Op::For { source, binding, body } => {
            let Op::If { condition, then, otherwise } = graph[body].op else { return None };
            let Value::Empty = graph.constant(otherwise)? else { return None };
            let (first, conditions) = first_and_others(graph, condition);
            let source = Join::find(hoister, source, binding, first)?.into_probe(hoister.graph);
            let condition = hoister.graph.add(Op::And { conditions }, span);
            let body = hoister.graph.add(Op::If { condition, then, otherwise }, span);
            Op::For { source, binding, body }
        }
        _ => membership(hoister, id)?,
    };
    Some(hoister.graph.add(op, span))
}

fn first_and_others(graph: &Graph, condition: Id) -> (Id, Ids) {
    match &graph[condition].op {
        Op::And { conditions } if !conditions.is_empty() => (conditions[0], conditions[1..].into()),
        _ => (condition, Ids::new()),
    }
}

/// `varying = list`, for an invariant list, as `varying = set(list)`.
fn membership(hoister: &mut Hoister<'_>, id: Id) -> Option<Op> {
    const EQUALS: Comparison = Comparison::general(Relation::Equal);
    let graph = &*hoister.graph;
    let Op::Compare { left, comparison: EQUALS, right } = graph[id].op else { return None };
    let is_list = |id: Id| graph[id].properties.may_be_many && hoister.place_of_slot(id).is_some();
    // The sides decide which pair is compared first, which shows if some pair raises an error.
    let can_swap =
        graph[right].properties.is_at_most_one_atom() || graph.own_effects(id) == Effects::NONE;
    let (varying, list) = match (is_list(left) && can_swap, is_list(right)) {
        (_, true) => (left, right),
        (true, _) => (right, left),
        _ => return None,
    };
    let (list, span) = (hoister.graph.attempted(list), hoister.graph[id].span);
    let set = hoister.graph.add(Op::apply(Operator::KeySet, &[list]), span);
    Some(Op::Compare { left: varying, comparison: EQUALS, right: set })
}

/// A loop over `source` that looks for the items whose `key` equals what is `sought`.
struct Join {
    source: Id,
    binding: Binding,
    key: Id,
    sought: Id,
    equality: Equality,
}

impl Join {
    fn find(hoister: &Hoister<'_>, source: Id, binding: Binding, condition: Id) -> Option<Join> {
        let graph = &*hoister.graph;
        let Op::Compare { left, comparison, right } = graph[condition].op else { return None };
        // An index of a range would be larger than the range, and the items lose their positions.
        let is_range = matches!(graph.constant(source), Some(Value::Range { .. }))
            || matches!(graph.application(source), Some((Operator::Range, _)));
        let is_worth_an_index = graph[source].properties.may_be_many && !is_range;
        if comparison.relation != Relation::Equal
            || binding.position.is_some()
            || !is_worth_an_index
        {
            return None;
        }
        hoister.place_of_slot(source)?;
        let (outside, own) = (hoister.depth(), hoister.depth() + 1);
        let stays_the_same =
            |id: Id| hoister.level_up_to(id, outside).map(|level| hoister.repeats(level));
        let reads_item = |id: Id| hoister.level_up_to(id, own) == Some(own);
        // A key depends on the item, and otherwise only on what stays the same between searches.
        let is_key = |id: Id| reads_item(id) && stays_the_same(id) == Some(true);
        // What is sought is the other way round.
        let is_sought = |id: Id| !reads_item(id) && stays_the_same(id) == Some(false);
        let sides = [(left, right, true), (right, left, false)];
        let (key, sought, has_keys_on_left) =
            sides.into_iter().find(|&(key, sought, _)| is_key(key) && is_sought(sought))?;
        let equality = Equality { is_general: comparison.is_general, has_keys_on_left };
        Some(Join { source, binding, key, sought, equality })
    }

    fn into_probe(self, graph: &mut Graph) -> Id {
        let Join { source, binding, key, sought, equality } = self;
        let (span, indexed) = (graph[key].span, graph[source].properties);
        // The loop that remains keeps the item's variable, so the index needs another.
        let item = graph.add_variable(graph[binding.item]);
        graph.rename(key, binding.item, item);
        let (key, sought) = (graph.attempted(key), graph.attempted(sought));
        let read = graph.add(Op::Variable(item), span);
        let body = graph.add(Op::apply(Operator::IndexEntry, &[read, key]), span);
        let entries = graph.add(Op::For { source, binding: Binding::of_item(item), body }, span);
        let entries = graph.attempted(entries);
        let index = graph.add(Op::apply(Operator::Index(equality), &[entries]), span);
        graph.add(Op::Probe { index, sought, equality, indexed }, span)
    }
}
