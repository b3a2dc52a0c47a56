//! Copies of expressions, for rules that need one in two places.

use std::collections::BTreeMap;

use xpath4_xdm::budget;

use super::{Graph, Id, Ids, Op, Var};

impl Graph {
    /// Whether `root` and the nodes below it are no more than `most`.
    pub fn is_within_size(&self, root: Id, most: usize) -> bool {
        self.subtree(root).nth(most).is_none()
    }

    /// Copies `id`, with a new variable for each one that it binds. There must be no routine in it.
    pub fn copy(&mut self, id: Id) -> Id {
        self.copy_renaming(id, &mut BTreeMap::new())
    }

    /// Like [`Graph::copy`], but the copy reads `new` in place of `old`.
    pub fn copy_with(&mut self, id: Id, old: Var, new: Var) -> Id {
        self.copy_renaming(id, &mut BTreeMap::from([(old, new)]))
    }

    fn copy_renaming(&mut self, id: Id, names: &mut BTreeMap<Var, Var>) -> Id {
        budget::spend_unchecked(2);
        let mut op = self[id].op.clone();
        for old in op.variables() {
            names.insert(old, self.add_variable(self[old]));
        }
        let rename =
            |variable: &mut Var| *variable = names.get(variable).copied().unwrap_or(*variable);
        op.for_each_variable(rename);
        if let Op::Variable(variable)
        | Op::Cached { slot: variable, .. }
        | Op::Kept { slot: variable, .. } = &mut op
        {
            rename(variable);
        }
        let (children, span) = (op.children(), self[id].span);
        let copy = self.add_untyped(op, span);
        // Each child is inferred as it is made, so the variables must be bound before the bodies.
        let (mut copies, mut is_bound) = (Ids::new(), false);
        for (child, scope) in children {
            if scope != super::Scope::Outside && !std::mem::replace(&mut is_bound, true) {
                self[copy].op.set_children(copies.iter().copied());
                self.bind(copy);
            }
            copies.push(budget::with_stack(|| self.copy_renaming(child, names)));
        }
        self[copy].op.set_children(copies);
        self.infer(copy);
        copy
    }
}
