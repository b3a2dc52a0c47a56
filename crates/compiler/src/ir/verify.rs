//! Checks that a pass has kept the invariants of the IR. This runs with
//! [`crate::Settings::checks`].

use std::collections::BTreeSet;

use xpath4_xdm::budget;

use super::{Graph, Id, Op, Scope, Var};

impl Graph {
    /// Panics unless the IR is a tree, each variable is bound once and read only in its scope, and
    /// no node or variable claims more than follows from its operands.
    pub fn verify(&self, root: Id, pass: &str) {
        let mut verifier = Verifier {
            graph: self,
            is_seen: vec![false; self.node_count()],
            bound: BTreeSet::new(),
            routines: self.routines(root).into_keys().collect(),
            in_scope: self.parameters.iter().copied().collect(),
        };
        if let Err((id, fault)) = verifier.node(root) {
            panic!("after {pass}: {fault}\n{}\nwithin\n{}", self.describe(id), self.describe(root));
        }
    }
}

struct Verifier<'a> {
    graph: &'a Graph,
    is_seen: Vec<bool>,
    bound: BTreeSet<Var>,
    routines: BTreeSet<Var>,
    in_scope: BTreeSet<Var>,
}

impl Verifier<'_> {
    fn node(&mut self, id: Id) -> Result<(), (Id, String)> {
        let (graph, op) = (self.graph, &self.graph[id].op);
        let require =
            |holds: bool, fault: &str| holds.then_some(()).ok_or_else(|| (id, fault.to_owned()));
        require(!std::mem::replace(&mut self.is_seen[id.index()], true), "a node has two parents")?;
        if let Op::Variable(variable)
        | Op::Cached { slot: variable, .. }
        | Op::Kept { slot: variable, .. } = op
        {
            require(self.in_scope.contains(variable), "a variable is out of scope")?;
        }
        if let Op::Enter { routine, .. } = op {
            require(self.routines.contains(routine), "a routine is unknown")?;
        }
        let variables = op.variables();
        // After `captures`, a routine binds outer variables again, and sees only its parameters.
        let is_routine = matches!(op, Op::Routine { .. }) && graph.has_closed_routines;
        let are_new = variables.iter().all(|own| !self.bound.contains(own));
        self.bound.extend(&variables);
        require(are_new || is_routine, "a variable is bound twice")?;
        for (child, scope) in op.children() {
            let outer = is_routine.then(|| std::mem::take(&mut self.in_scope));
            let visible = if scope == Scope::Outside { &[][..] } else { &variables[..] };
            self.in_scope.extend(visible);
            budget::with_stack(|| self.node(child))?;
            visible.iter().for_each(|own| _ = self.in_scope.remove(own));
            self.in_scope.extend(outer.into_iter().flatten());
        }
        let bound = graph.bound_by(id).into_iter();
        let claims = bound.map(|(variable, known)| (graph[variable], known));
        for (claimed, known) in claims.chain([(graph[id].properties, graph.inferred(id))]) {
            if !claimed.follows_from(known) {
                return Err((id, format!("{claimed:?} does not follow from {known:?}")));
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::ir::Properties;
    use crate::ir::{Items, Span};

    const SPAN: Span = Span { start: 0, end: 0 };

    fn with_constant() -> (Graph, Id) {
        let mut graph = Graph::new(Default::default(), [Properties::UNKNOWN].into_iter());
        let constant = graph.add(Op::Constant("text".into()), SPAN);
        (graph, constant)
    }

    #[test]
    #[should_panic(expected = "a variable is out of scope")]
    fn a_variable_needs_its_binding() {
        let (mut graph, _) = with_constant();
        let variable = graph.add_variable(Properties::UNKNOWN);
        let root = graph.add(Op::Variable(variable), SPAN);
        graph.verify(root, "a test");
    }

    #[test]
    #[should_panic(expected = "a node has two parents")]
    fn a_node_is_not_shared() {
        let (mut graph, constant) = with_constant();
        let root = graph.add(Op::Sequence { parts: [constant; 2][..].into() }, SPAN);
        graph.verify(root, "a test");
    }

    #[test]
    #[should_panic(expected = "does not follow from")]
    fn a_claim_must_follow_from_the_operands() {
        let (mut graph, root) = with_constant();
        graph[root].properties.items = Items::INTEGER;
        graph.verify(root, "a test");
    }

    #[test]
    #[should_panic(expected = "the compiler inferred integer")]
    fn the_vm_checks_a_claim_on_the_value() {
        let (mut graph, root) = with_constant();
        graph[root].properties.items = Items::INTEGER;
        let program = crate::emit::program(&graph, root, &graph.parameters, true).unwrap();
        let _ = xpath4_vm::evaluate(&Arc::new(program), xpath4_vm::Input::default());
    }
}
