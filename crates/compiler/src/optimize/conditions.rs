//! Rules that make conditions cheaper to test.
//!
//! ```text
//! if (true()) then A else B  →  A
//! exists(a | b)              →  exists(a) or exists(b)
//! not($x ne $y)              →  $x eq $y, for single atoms
//! 3 < $x                     →  $x > 3
//! $x = ('a', 'b')            →  $x = 'a' or $x = 'b'
//! count(E) > 0               →  exists(E)
//! exists(sort(E))            →  exists(E), where sort puts nodes in document order
//! ```
//!
//! Each result evaluates a part of what the original does, in the same order. A constant changes
//! sides only if it is one item, since the sides decide which pair of items is compared first.

use xpath4_stdlib::operators::Operator;
use xpath4_stdlib::operators::compare::{Comparison, Relation};
use xpath4_xdm::sequence::SetOperator;
use xpath4_xdm::{Item, Value};

use super::simplify::Simplifier;
use crate::ir::{Id, Ids, Items, Op};

/// A comparison with more constants than this is not split into an `or`.
const MOST_SPELLED_OUT: usize = 8;

pub(super) fn rewrite(simplifier: &mut Simplifier<'_>, id: Id) -> Option<Id> {
    let graph = &*simplifier.graph;
    let span = graph[id].span;
    let truth = |id: Id| graph.constant(id)?.effective_boolean_value().ok();
    let op = match graph[id].op {
        Op::If { condition, then, otherwise } => {
            return Some(if truth(condition)? { then } else { otherwise });
        }
        Op::Not { condition }
            if let Op::Compare { left, comparison, right } = graph[condition].op
                && comparison.relation == Relation::NotEqual
                && [left, right].iter().all(|&side| graph[side].properties.is_one_atom()) =>
        {
            let comparison = Comparison { relation: Relation::Equal, ..comparison };
            Op::Compare { left, comparison, right }
        }
        Op::Not { condition } => Op::Constant((!truth(condition)?).into()),
        Op::Exists { source } => {
            let (operator, operands) = graph.application(source)?;
            let is_nodes = |&operand: &Id| graph[operand].properties.items.is_within(Items::GNODE);
            match (operator, Ids::from(operands)) {
                (_, operands) if !operands.iter().all(is_nodes) => return None,
                (Operator::DocumentOrder, operands) => Op::Exists { source: operands[0] },
                (Operator::Set(SetOperator::Union), operands) => {
                    let exists = |source| simplifier.make(Op::Exists { source }, span);
                    Op::Or { conditions: operands.into_iter().map(exists).collect() }
                }
                _ => return None,
            }
        }
        Op::Compare { left, comparison, right }
            if graph.constant(left).is_some_and(|value| value.as_atomic().is_some())
                && graph.constant(right).is_none() =>
        {
            Op::Compare { left: right, comparison: comparison.mirrored(), right: left }
        }
        Op::Compare { left, comparison, right }
            if let Some(Value::Items(items)) = graph.constant(right)
                && comparison.is_general
                && items.len() <= MOST_SPELLED_OUT
                && items.iter().all(|item| item.as_atomic().is_some())
                && graph[left].properties.is_at_most_one_atom() =>
        {
            let (items, variable) =
                (items.clone(), simplifier.graph.add_variable(simplifier.graph[left].properties));
            let compare = |item: &Item| {
                let (left, right) = (
                    simplifier.make(Op::Variable(variable), span),
                    simplifier.constant(item.clone(), span),
                );
                simplifier.make(Op::Compare { left, comparison, right }, span)
            };
            let conditions = items.iter().map(compare).collect();
            Op::Let { variable, value: left, body: simplifier.make(Op::Or { conditions }, span) }
        }
        Op::Compare { left, comparison, right } => {
            let Op::Count { source, .. } = graph[left].op else { return None };
            match (comparison.relation, graph.constant(right)?.as_i64()?) {
                (Relation::Greater | Relation::NotEqual, 0) | (Relation::GreaterOrEqual, 1) => {
                    Op::Exists { source }
                }
                (Relation::Equal | Relation::LessOrEqual, 0) | (Relation::Less, 1) => {
                    Op::Not { condition: simplifier.make(Op::Exists { source }, span) }
                }
                _ => return None,
            }
        }
        _ => return None,
    };
    Some(simplifier.make(op, span))
}
