//! Constant folding.
//!
//! ```text
//! xs:date('2000-01-01')  →  the date
//! { 'a': 1 + 2 }         →  the map
//! ```
//!
//! The VM itself evaluates the node, under a small budget. If that fails, the node stays, and
//! raises its error only if it is reached. A map or array is folded only if nothing can tell that
//! every evaluation then gets the same one.

use std::sync::Arc;

use xpath4_stdlib::catalog::Behaviour;
use xpath4_stdlib::operators::Operator;
use xpath4_vm::Input;
use xpath4_xdm::budget::Budget;
use xpath4_xdm::{Atomic, Item, Value};

use super::simplify::Simplifier;
use crate::emit;
use crate::ir::{Effects, Graph, Id, Items, Op};

const MOST_STEPS: usize = 50_000;
const MOST_BYTES: usize = 256 << 10;

pub(super) fn fold(simplifier: &mut Simplifier<'_>, id: Id) -> Option<Id> {
    let graph = &*simplifier.graph;
    let mut are_constant = true;
    graph[id].op.for_each_child(|child, _| are_constant &= graph.constant(child).is_some());
    if !are_constant || !is_foldable(graph, id) {
        return None;
    }
    // A range is common, and making a program for it costs far more than it does.
    if let Some((Operator::Range, bounds)) = graph.application(id)
        && let Some(range) = graph.constant_range(bounds)
    {
        let span = graph[id].span;
        return Some(simplifier.constant(range, span));
    }
    let program = Arc::new(emit::program(graph, id, &graph.parameters[..2], false).ok()?);
    let budget = Budget::default().with_max_steps(MOST_STEPS).with_max_memory(MOST_BYTES);
    let value = budget.run_as_part(|| xpath4_vm::evaluate(&program, Input::default())).ok()?;
    let span = graph[id].span;
    Some(simplifier.constant(value, span))
}

/// Whether the result of `id` is the same in every evaluation, and holds nothing that belongs to
/// one evaluation.
fn is_foldable(graph: &Graph, id: Id) -> bool {
    let operands = graph[id].op.children();
    // A date without a timezone takes that of the evaluation, so no operand may hold a date.
    let has_no_dates = operands.iter().all(|&(operand, _)| match graph.constant(operand) {
        Some(Value::Item(Item::Atomic(atomic))) => !matches!(atomic, Atomic::DateTime(_)),
        value => matches!(value, Some(Value::Empty | Value::Range { .. })),
    });
    let is_same_each_time = match &graph[id].op {
        Op::Sequence { .. } | Op::Concat { .. } | Op::Lookup { .. } | Op::Count { .. } => true,
        Op::Coerce { coercion, .. } => coercion.wanted.item.is_atomic(),
        Op::Arithmetic { .. } | Op::Compare { .. } => has_no_dates,
        Op::Call { function, .. } => {
            function.has(Behaviour::MayBeFolded)
                && graph[id].properties.items.is_within(Items::ATOMIC)
                && has_no_dates
        }
        Op::Apply { operator, .. } => matches!(
            **operator,
            Operator::Negate
                | Operator::Plus
                | Operator::Range
                | Operator::Cast(_)
                | Operator::CountLimit(_)
                | Operator::Map(_)
                | Operator::SquareArray
                | Operator::CurlyArray
                | Operator::Xpath1Number
        ),
        _ => false,
    };
    is_same_each_time && graph.can_share(id) && graph[id].properties.call_effects == Effects::NONE
}
