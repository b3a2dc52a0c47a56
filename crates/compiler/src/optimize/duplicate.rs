//! A small function that is called in several places gets a copy in each, which is then inlined.
//!
//! ```text
//! let $f := fn($x) { B } return $f(1) + $f(2)  →  fn($x) { B }(1) + fn($x) { B }(2)
//! ```
//!
//! The function is only ever called, so nothing can see that there are several function items.

use xpath4_xdm::{Result, budget};

use crate::ir::{Graph, Id, Op, Usage};

/// The most nodes of a function that is copied.
const LARGEST_COPIED: usize = 80;
/// The most nodes of all the copies of one function.
const MOST_PER_FUNCTION: usize = 480;

pub fn run(graph: &mut Graph, root: Id) -> Result<Id> {
    if !graph.has_any(|op| matches!(op, Op::Invoke { .. })) {
        return Ok(root);
    }
    let (usage, nodes) = (Usage::of(graph, root), graph.subtree(root).collect::<Vec<_>>());
    let most_nodes = 2 * graph.node_count() + 4 * MOST_PER_FUNCTION;
    let mut reads = vec![Vec::new(); graph.variable_count()];
    nodes.iter().for_each(|&id| {
        graph.variable(id).into_iter().for_each(|variable| reads[variable.index()].push(id))
    });
    // Outer bindings come first, so a function is measured and copied together with the copies that
    // were put into its body.
    for id in nodes {
        budget::tick()?;
        let Op::Let { variable, value, .. } = graph[id].op else { continue };
        let Some(uses) =
            usage.get(variable).filter(|uses| uses.count > 1 && uses.count == uses.calls)
        else {
            continue;
        };
        let largest = LARGEST_COPIED.min(MOST_PER_FUNCTION / uses.count as usize);
        if matches!(graph[value].op, Op::Function { .. })
            && graph.is_within_size(value, largest)
            && graph.node_count() < most_nodes
        {
            // One call keeps the original.
            for &read in &reads[variable.index()][1..] {
                let copy = graph.copy(value);
                graph[read].op = graph[copy].op.clone();
            }
        }
    }
    graph.infer_all(root).map(|()| root)
}
