//! Built-in functions that have operations of their own, which fuse with loops and branches.
//!
//! ```text
//! empty(E)          →  not(exists(E))
//! sum(S ! F)        →  a loop that adds as it goes
//! contains(E, 'x')  →  a search that is prepared once
//! ```

use xpath4_stdlib::catalog::Entry;
use xpath4_vm::{Coercion, Place, Role};
use xpath4_xdm::{Atomic, Value};

use super::Optimizer;
use crate::ir::{Id, Op, Span};

/// These atomize their first argument as they read it, which spares a list of its atoms.
const SELF_ATOMIZING: [&str; 10] = [
    "sum",
    "avg",
    "min",
    "max",
    "distinct-values",
    "duplicate-values",
    "all-equal",
    "all-different",
    "index-of",
    "string-join",
];

pub(super) fn rewrite(optimizer: &mut Optimizer<'_>, id: Id) -> Option<Id> {
    let Op::Call(entry @ Entry { prefix: "fn", .. }) = optimizer.graph[id].op else { return None };
    if SELF_ATOMIZING.contains(&entry.local) {
        optimizer.graph[id].operands[0] =
            optimizer.uncoerced(entry, optimizer.graph[id].operands[0]);
    }
    let (arguments, span) = (optimizer.graph.operands(id), optimizer.graph[id].span);
    let streams = |id: Id| optimizer.graph.streams(id);
    let op = match (entry.local, &arguments[..]) {
        ("true" | "false", []) => Op::Constant((entry.local == "true").into()),
        ("exists", _) => Op::Exists,
        ("not", _) => Op::Not,
        ("boolean", _) => Op::And,
        ("count", _) => Op::Count,
        ("head", &[items]) => {
            let first = optimizer.constant(1_i64, span);
            return Some(optimizer.make(Op::Select(None), &[items, first], span));
        }
        ("foot", &[items]) if streams(items) => Op::Last,
        ("empty", _) => {
            let exists = optimizer.make(Op::Exists, &arguments, span);
            return Some(optimizer.make(Op::Not, &[exists], span));
        }
        ("sum", &[values, zero]) => return sum(optimizer, values, zero, span),
        ("contains", _) => return search(optimizer, entry, Place::Anywhere, &arguments, span),
        ("starts-with", _) => return search(optimizer, entry, Place::Start, &arguments, span),
        ("ends-with", _) => return search(optimizer, entry, Place::End, &arguments, span),
        _ => return None,
    };
    Some(optimizer.make(op, &arguments, span))
}

fn sum(optimizer: &mut Optimizer<'_>, values: Id, zero: Id, span: Span) -> Option<Id> {
    if !optimizer.graph.streams(values) {
        return None;
    }
    let (sum, total) = (optimizer.make(Op::Sum, &[values], span), optimizer.graph.add_variable(0));
    optimizer.graph[total].properties = optimizer.graph[sum].properties;
    let [tested, kept] = [(); 2].map(|()| optimizer.make(Op::Variable(total), &[], span));
    let exists = optimizer.make(Op::Exists, &[tested], span);
    let result = optimizer.make(Op::If, &[exists, kept, zero], span);
    Some(optimizer.make(Op::Let(total), &[sum, result], span))
}

fn search(
    optimizer: &mut Optimizer<'_>,
    entry: &'static Entry,
    place: Place,
    arguments: &[Id],
    span: Span,
) -> Option<Id> {
    let (graph, &[text, part, collation]) = (&*optimizer.graph, arguments) else { return None };
    let Atomic::String(part) = graph.constant(part)?.as_atomic()?.clone() else { return None };
    if !matches!(graph.constant(collation)?, Value::Empty)
        || graph.statics.default_collation.is_some()
    {
        return None;
    }
    // The search takes over the coercion of its argument, so that a node's text is never copied.
    let text = optimizer.uncoerced(entry, text);
    let coercion =
        Coercion { wanted: entry.parameters[0].value_type.clone(), role: Role::Argument(entry, 0) };
    Some(optimizer.make(Op::Search(place, part, Box::new(coercion)), &[text], span))
}
