//! Removing the checks that the inferred types prove.
//!
//! ```text
//! coerce(1 + 2, xs:integer)  →  1 + 2
//! S[price gt 3]              →  a filter that keeps no position
//! ```

use xpath4_stdlib::operators::Operator;

use super::Optimizer;
use crate::ir::{Id, Items, Op};

pub(super) fn rewrite(optimizer: &mut Optimizer<'_>, id: Id) -> Option<Id> {
    let graph = &mut *optimizer.graph;
    let span = graph[id].span;
    match graph.shape(id) {
        (Op::Coerce(coercion), &[value]) => {
            let constant_fits = graph
                .constant(value)
                .is_some_and(|constant| coercion.wanted.leaves_alone(constant));
            (constant_fits || graph[value].properties.satisfies(&coercion.wanted)).then_some(value)
        }
        (Op::Selects, &[value, position])
            if !graph[value].properties.items.overlaps(Items::NUMERIC) =>
        {
            if let Op::Variable(position) = graph[position].op {
                graph[position].uses -= 1;
            }
            Some(value)
        }
        (Op::For(binding) | Op::Filter(binding) | Op::Generate(binding), _)
            if binding.position.is_some_and(|position| graph[position].uses == 0) =>
        {
            if let Op::For(binding) | Op::Filter(binding) | Op::Generate(binding) =
                &mut graph[id].op
            {
                binding.position = None;
            }
            None
        }
        (Op::Apply(operator), &[value]) => {
            let known = graph[value].properties;
            match &**operator {
                Operator::Treat(wanted) if known.satisfies(wanted) => Some(value),
                Operator::InstanceOf(wanted)
                    if known.satisfies(wanted) && graph.is_trivial(value) =>
                {
                    Some(optimizer.constant(true, span))
                }
                Operator::TemplatePart
                    if !known.may_be_many
                        && known.items.is_within(Items::ATOMIC | Items::XNODE) =>
                {
                    Some(value)
                }
                _ => None,
            }
        }
        _ => None,
    }
}
