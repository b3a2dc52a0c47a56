//! The pass that turns the outer variables of a routine into further parameters.
//!
//! A routine is no function item, so it has nowhere to keep captured values. Each call passes them
//! as arguments instead, which means that the calling routine needs those variables too.
//!
//! ```text
//! let $f := routine($n) { $k + enter $f($n) } return enter $f(9)
//!   →  let $f := routine($n, $k) { $k + enter $f($n, $k) } return enter $f(9, $k)
//! ```
//!
//! Variables never change, so passing them at each call is the same as capturing them once. The
//! pass runs with the optimizer on and off, since recursive functions of XQuery start as routines.

use std::collections::{BTreeMap, BTreeSet};

use xpath4_xdm::Result;
use xpath4_xdm::budget::{self, Charge};

use crate::ir::{Graph, Id, Op, Var};

/// What one routine binds, which outer variables it needs, and which routines call it.
#[derive(Default)]
struct Survey {
    bound: BTreeSet<Var>,
    captured: BTreeSet<Var>,
    callers: BTreeSet<Var>,
}

pub fn run(graph: &mut Graph, root: Id) -> Result<Id> {
    graph.has_closed_routines = true;
    let routines = graph.routines(root);
    if routines.is_empty() {
        return Ok(root);
    }
    let mut surveys: BTreeMap<Var, Survey> =
        routines.keys().map(|&name| (name, Survey::default())).collect();
    // Each entry is a routine and a variable that it reads, itself or through a callee.
    let mut reads = Vec::new();
    for (&name, &routine) in &routines {
        let mut pending = vec![routine];
        while let Some(id) = pending.pop() {
            budget::tick()?;
            match graph[id].op {
                Op::Routine { .. } if id != routine => continue,
                Op::Variable(variable) => reads.push((name, variable)),
                Op::Enter { routine, .. } => {
                    _ = surveys.entry(routine).or_default().callers.insert(name)
                }
                ref op => surveys.entry(name).or_default().bound.extend(op.variables()),
            }
            graph[id].op.for_each_child(|child, _| pending.push(child));
        }
    }
    // A variable that a routine captures counts as read by each caller, until one of them binds it.
    let mut charge = Charge::default();
    while let Some((name, variable)) = reads.pop() {
        let survey = surveys.entry(name).or_default();
        if !survey.bound.contains(&variable) && survey.captured.insert(variable) {
            charge.grow_by(16 * (1 + survey.callers.len()))?;
            reads.extend(survey.callers.iter().map(|&caller| (caller, variable)));
        }
        budget::tick()?;
    }
    for id in graph.subtree(root).collect::<Vec<_>>() {
        let (Op::Routine { name, .. } | Op::Enter { routine: name, .. }) = graph[id].op else {
            continue;
        };
        budget::spend(surveys[&name].captured.len())?;
        for &variable in &surveys[&name].captured {
            let read = graph.add(Op::Variable(variable), graph[id].span);
            match &mut graph[id].op {
                Op::Routine { parameters, .. } => parameters.push(variable),
                Op::Enter { arguments, .. } => arguments.push(read),
                _ => {}
            }
        }
    }
    graph.infer_all(root).map(|()| root)
}
