//! The pass that keeps the promises of `docs/incremental-evaluation.md`. It infers the properties
//! of every node, and writes into the IR where evaluation may stop or must wait.
//!
//! ```text
//! count(E) gt 3                      →  a count that stops at 4
//! E[position() le 3 and C]           →  a filter that stops after the third item
//! fn($f, $n) { $n, $f($f, $n + 1) }  →  fn($f, $n) { $n, defer($f($f, $n + 1)) }
//! ```
//!
//! Each rule only leaves out work whose result cannot matter, which the specification allows. The
//! pass runs with the optimizer on and off, and the optimizer starts from its result, so whether a
//! query ends does not depend on the optimizer.
//!
//! The three rules are in `counts`, `positions` and `recursion`. They know the IR, and must not
//! rely on the optimizer.

mod counts;
mod positions;
mod recursion;

use std::collections::BTreeSet;

use xpath4_stdlib::catalog::Behaviour;
use xpath4_stdlib::operators::Operator;
use xpath4_vm::Role;
use xpath4_xdm::Result;

use crate::ir::{Effects, Facts, Graph, Id, Items, Op, Pass};
use recursion::Recursion;

pub fn run(graph: &mut Graph, root: Id) -> Result<Id> {
    let recursion = Recursion::of(graph, root);
    let root =
        Incremental { graph, recursion, functions: 0, read_whole: BTreeSet::new() }.visit(root)?;
    graph.facts = Facts::of(graph);
    if !graph.has_typed_nodes && may_return_function_on_nodes(graph, root) {
        // Whoever gets a function can call it with typed nodes.
        graph.has_typed_nodes = true;
        graph.infer_all(root)?;
    }
    if graph.facts.has_endless_arrays {
        // Only now is it known that a single item, such as that of a loop, may be lazy.
        keep_arrays_through_types(graph, root);
        graph.infer_all(root)?;
    }
    if !graph.facts.has_endless_source && recursion::mark_groups_that_do_not_act(graph)? {
        graph.infer_all(root)?;
    }
    Ok(root)
}

/// Whether the result may hold a function that works on nodes.
fn may_return_function_on_nodes(graph: &Graph, root: Id) -> bool {
    let is_nodes = |id: Id| graph[id].properties.items == Items::XNODE;
    graph[root].properties.call_effects != Effects::NONE
        && graph.has_any(|op| matches!(op, Op::Function { .. }))
        && Graph::nodes_in(0..graph.node_count()).any(is_nodes)
}

/// Lets an endless array pass unread through each type that the query declares. The argument of a
/// built-in function is still read to its end.
fn keep_arrays_through_types(graph: &mut Graph, root: Id) {
    for id in graph.subtree(root).collect::<Vec<_>>() {
        if let Op::Coerce { coercion, .. } = &mut graph[id].op {
            coercion.keeps_arrays = !matches!(coercion.role, Role::Argument(..));
        }
    }
}

struct Incremental<'a> {
    graph: &'a mut Graph,
    recursion: Recursion,
    /// The number of functions around the current place.
    functions: usize,
    /// The nodes whose consumer reads them to the end at once, so that deferring a part gains
    /// nothing.
    read_whole: BTreeSet<Id>,
}

impl Incremental<'_> {
    /// Whether the consumer of `id` reads it to the end at once. This also notes the same for the
    /// children of `id`, so a node must be asked about before its children.
    fn is_read_whole(&mut self, id: Id) -> bool {
        let (graph, is_whole) = (&*self.graph, self.read_whole.remove(&id));
        match &graph[id].op {
            Op::Call { function, arguments }
                if function.has(Behaviour::AtomizesInput)
                    && !function.has(Behaviour::Streams(0)) =>
            {
                self.read_whole.insert(graph.uncoerced(arguments[0]));
            }
            Op::Apply { operator, operands } if matches!(**operator, Operator::Construct(..)) => {
                self.read_whole.extend(operands.last())
            }
            Op::Try { body } => _ = self.read_whole.insert(*body),
            _ if !is_whole => {}
            Op::Sequence { parts } => self.read_whole.extend(parts),
            Op::If { then, otherwise, .. } => self.read_whole.extend([then, otherwise]),
            Op::Let { body, .. }
            | Op::For { body, .. }
            | Op::Tuples { body, .. }
            | Op::Windows { body, .. } => _ = self.read_whole.insert(*body),
            _ => {}
        }
        is_whole
    }
}

impl Pass for Incremental<'_> {
    fn graph(&mut self) -> &mut Graph {
        self.graph
    }

    fn visit(&mut self, id: Id) -> Result<Id> {
        let is_function =
            usize::from(matches!(self.graph[id].op, Op::Function { .. } | Op::Routine { .. }));
        let may_wait = self.recursion != Recursion::None && !self.is_read_whole(id);
        self.functions += is_function;
        self.visit_and_infer(id)?;
        self.functions -= is_function;
        let replacement = match self.graph[id].op {
            Op::Compare { .. } => counts::limit(self.graph, id),
            Op::Filter { .. } => positions::stop_early(self.graph, id),
            Op::Sequence { .. } if may_wait && self.functions > 0 => {
                recursion::defer_calls(self.graph, id, self.recursion)
            }
            _ => None,
        };
        Ok(replacement.unwrap_or(id))
    }
}
