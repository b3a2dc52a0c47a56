//! Constant folding. The VM evaluates the node under a small budget; if that fails, the node
//! stays, and raises its error only if it is reached.
//!
//! ```text
//! xs:date('2000-01-01')  →  the date
//! { 'a': 1 + 2 }         →  the map
//! ```

use std::sync::Arc;

use xpath4_stdlib::operators::Operator;
use xpath4_vm::Input;
use xpath4_xdm::budget::Budget;
use xpath4_xdm::{Atomic, Item, Value};

use super::Optimizer;
use crate::emit;
use crate::ir::{Graph, Id, Items, Op};

const MOST_STEPS: usize = 50_000;
const MOST_BYTES: usize = 256 << 10;

pub(super) fn fold(optimizer: &mut Optimizer<'_>, id: Id) -> Option<Id> {
    let graph = &*optimizer.graph;
    if !graph[id].operands.iter().all(|&operand| graph.constant(operand).is_some())
        || !is_foldable(graph, id)
    {
        return None;
    }
    let program = Arc::new(emit::program(graph, id, &graph.parameters[..2]).ok()?);
    let mut budget = Budget::default().with_max_steps(MOST_STEPS).with_max_memory(MOST_BYTES);
    let value = budget.run(|| xpath4_vm::evaluate(&program, Input::default())).ok()?;
    let span = graph[id].span;
    Some(optimizer.constant(value, span))
}

/// Whether the result is the same in every evaluation, and holds nothing of one.
fn is_foldable(graph: &Graph, id: Id) -> bool {
    let mut operands = graph[id].operands.iter().filter_map(|&operand| graph.constant(operand));
    // Dates without a time zone take that of the evaluation; these may be nowhere in an operand.
    let has_no_dates = |value: &Value| match value {
        Value::Item(Item::Atomic(atomic)) => !matches!(atomic, Atomic::DateTime(_)),
        _ => matches!(value, Value::Empty | Value::Range { .. }),
    };
    match &graph[id].op {
        Op::Sequence | Op::Join | Op::Lookup | Op::Count => true,
        Op::Coerce(coercion) => coercion.wanted.item.is_atomic(),
        Op::Arithmetic(_) | Op::Compare(_) => operands.all(has_no_dates),
        Op::Call(entry) => {
            let is_pure = entry.is_deterministic
                && !entry.is_context_dependent
                && !entry.local.starts_with("format-");
            is_pure
                && graph[id].properties.items.is_within(Items::ATOMIC)
                && operands.all(has_no_dates)
        }
        Op::Apply(operator) => matches!(
            **operator,
            Operator::Negate
                | Operator::Plus
                | Operator::Range
                | Operator::Cast(_)
                | Operator::Map(_)
                | Operator::SquareArray
                | Operator::CurlyArray
                | Operator::Xpath1Number
        ),
        _ => false,
    }
}
