//! Conditions.
//!
//! ```text
//! if (true()) then A else B  →  A
//! exists(a | b)              →  exists(a) or exists(b)
//! 3 < $x                     →  $x > 3
//! count(E) > 0               →  exists(E)
//! ```
//!
//! Each result evaluates a part of what the original does, in the same order. A constant changes
//! sides only if it is one item, since the sides decide which pair of items is compared first.

use xpath4_stdlib::operators::Operator;
use xpath4_stdlib::operators::compare::Relation;
use xpath4_xdm::sequence::SetOperator;

use super::simplify::Simplifier;
use crate::ir::{Id, Ids, Items, Op};

pub(super) fn rewrite(simplifier: &mut Simplifier<'_>, id: Id) -> Option<Id> {
    let graph = &*simplifier.graph;
    let span = graph[id].span;
    let truth = |id: Id| graph.constant(id)?.effective_boolean_value().ok();
    let op = match graph[id].op {
        Op::If { condition, then, otherwise } => {
            return Some(if truth(condition)? { then } else { otherwise });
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
