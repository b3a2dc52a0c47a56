//! Infers the types that depend on themselves: those of a loop's state, of a cell, and of the
//! parameters and the result of a routine. The coercions that these types prove needless are
//! removed, which also lets more calls be tail calls.
//!
//! ```text
//! fold-left(S, 0e0, fn($a as xs:double, $x) { $a + 1 })  →  the same without a coercion
//! ```
//!
//! The pass first assumes that each such variable gets no value at all. It then infers the whole
//! tree, widens each assumption by the values that flow into its variable, and repeats until
//! nothing changes. The assumptions then hold by induction: the first values fit them, and so do
//! all values that are computed from values that fit.

use xpath4_xdm::Result;

use crate::ir::{Effects, Graph, Id, Op, Properties, Var};

/// An assumption can only grow, so the rounds would end. But a long chain of assumptions advances
/// by only one link in each round, so the pass gives up after this many.
const MOST_ROUNDS: usize = 12;

pub fn run(graph: &mut Graph, root: Id) -> Result<Id> {
    let has_feedback = |op: &Op| {
        matches!(
            op,
            Op::Fold { .. }
                | Op::Generate { .. }
                | Op::While { .. }
                | Op::Routine { .. }
                | Op::Assign { .. }
                | Op::SortWith { .. }
        )
    };
    if !graph.has_any(has_feedback) {
        return Ok(root);
    }
    let flows = flows(graph, root);
    graph.assumed = flows.iter().map(|&(variable, _)| (variable, Properties::NEVER)).collect();
    let mut has_settled = false;
    for _ in 0..MOST_ROUNDS {
        graph.infer_all(root)?;
        has_settled = true;
        for &(variable, value) in &flows {
            let known = graph[value].properties;
            // A routine may hand the items of a lazy result straight to the reader, and return
            // none.
            let may_be_empty = known.may_be_empty || known.may_be_lazy;
            let seen = Properties { anchor: None, may_be_empty, effects: Effects::NONE, ..known };
            if let Some(assumed) = graph.assumed.get_mut(&variable)
                && !assumed.follows_from(seen)
            {
                (*assumed, has_settled) = (assumed.or(seen), false);
            }
        }
        if has_settled {
            break;
        }
    }
    if !has_settled {
        graph.assumed.values_mut().for_each(|assumed| *assumed = Properties::UNKNOWN);
        return graph.infer_all(root).map(|()| root);
    }
    graph.rewrite_where(
        root,
        |op| matches!(op, Op::Coerce { .. }),
        |graph, id| match graph[id].op {
            Op::Coerce { value, ref coercion } => {
                graph[value].properties.satisfies(&coercion.wanted).then_some(value)
            }
            _ => None,
        },
    )
}

/// Pairs each variable whose type is sought with each expression whose value it gets. The name of a
/// routine stands for its result.
fn flows(graph: &Graph, root: Id) -> Vec<(Var, Id)> {
    let (mut flows, mut routines) = (Vec::new(), std::collections::BTreeMap::new());
    for id in graph.subtree(root) {
        if let Op::Routine { name, parameters, arity, body } = &graph[id].op {
            flows.push((*name, *body));
            routines.insert(*name, &parameters[..*arity]);
        }
    }
    for id in graph.subtree(root) {
        match graph[id].op {
            Op::Fold { initial, accumulator: state, body, .. }
            | Op::While { initial, state, body, .. } => {
                flows.extend([(state, initial), (state, body)])
            }
            Op::Generate { first, binding, step } => {
                flows.extend([(binding.item, first), (binding.item, step)])
            }
            Op::Assign { ref cells, ref values } => {
                flows.extend(cells.iter().copied().zip(values.iter().copied()))
            }
            Op::Enter { routine, ref arguments } => {
                flows.extend(routines[&routine].iter().copied().zip(arguments.iter().copied()))
            }
            _ => {}
        }
    }
    flows
}
