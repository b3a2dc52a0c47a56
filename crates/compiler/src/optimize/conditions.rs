//! Conditions.
//!
//! ```text
//! if (true()) then A else B  →  A
//! exists(a | b)              →  exists(a) or exists(b)
//! 3 < $x                     →  $x > 3
//! count(E) > 0               →  exists(E)
//! ```

use xpath4_stdlib::operators::Operator;
use xpath4_stdlib::operators::compare::Relation;
use xpath4_xdm::sequence::SetOperator;

use super::Optimizer;
use crate::ir::{Id, Items, Op};

pub(super) fn rewrite(optimizer: &mut Optimizer<'_>, id: Id) -> Option<Id> {
    let graph = &*optimizer.graph;
    let span = graph[id].span;
    let truth = |id: Id| graph.constant(id)?.effective_boolean_value().ok();
    match graph.shape(id) {
        (Op::If, &[condition, then, otherwise]) => {
            Some(if truth(condition)? { then } else { otherwise })
        }
        (Op::Not, &[condition]) => {
            let negated = !truth(condition)?;
            Some(optimizer.constant(negated, span))
        }
        (Op::Exists, &[source]) => {
            let operands = graph.operands(source);
            if !operands
                .iter()
                .all(|&operand| graph[operand].properties.items.is_within(Items::GNODE))
            {
                return None;
            }
            match graph.operator(source)? {
                Operator::DocumentOrder => Some(optimizer.make(Op::Exists, &operands, span)),
                Operator::Set(SetOperator::Union) => {
                    let tests =
                        [0, 1].map(|index| optimizer.make(Op::Exists, &[operands[index]], span));
                    Some(optimizer.make(Op::Or, &tests, span))
                }
                _ => None,
            }
        }
        (&Op::Compare(comparison), &[left, right]) => {
            if graph.constant(left).is_some() && graph.constant(right).is_none() {
                return Some(optimizer.make(
                    Op::Compare(comparison.mirrored()),
                    &[right, left],
                    span,
                ));
            }
            let (Op::Count, &[items]) = graph.shape(left) else { return None };
            let wants_items = match (comparison.relation, graph.constant(right)?.as_i64()?) {
                (Relation::Greater | Relation::NotEqual, 0) | (Relation::GreaterOrEqual, 1) => true,
                (Relation::Equal | Relation::LessOrEqual, 0) | (Relation::Less, 1) => false,
                _ => return None,
            };
            let exists = optimizer.make(Op::Exists, &[items], span);
            Some(if wants_items { exists } else { optimizer.make(Op::Not, &[exists], span) })
        }
        _ => None,
    }
}
