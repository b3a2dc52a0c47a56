//! Walks over the IR that replace its nodes.

use xpath4_xdm::{Result, budget};

use super::{Graph, Id, Op, Scope};

/// A rule may return a node to take the place of the one that it is given.
type Rule = fn(&mut Graph, Id) -> Option<Id>;

/// A walk from the root down, in which each node may be replaced.
pub trait Pass {
    fn graph(&mut self) -> &mut Graph;

    /// Returns the node that takes the place of `id`, which may be `id` itself.
    fn visit(&mut self, id: Id) -> Result<Id>;

    /// Visits the children of `id` that do not see its variables.
    fn visit_operands(&mut self, id: Id) -> Result<()> {
        self.visit_children(id, |scope| scope == Scope::Outside)
    }

    /// Visits the children of `id` that see its variables.
    fn visit_bodies(&mut self, id: Id) -> Result<()> {
        self.visit_children(id, |scope| scope != Scope::Outside)
    }

    fn visit_children(&mut self, id: Id, is_wanted: impl Fn(Scope) -> bool) -> Result<()> {
        let (mut children, mut has_changed) = (self.graph()[id].op.children(), false);
        for (child, _) in children.iter_mut().filter(|(_, scope)| is_wanted(*scope)) {
            let replacement = match self.graph()[*child].op {
                // A constant has its properties from the start, and no pass changes one.
                Op::Constant(_) => continue,
                _ => budget::descend(|| self.visit(*child))?,
            };
            has_changed |= std::mem::replace(child, replacement) != replacement;
        }
        if has_changed {
            self.graph()[id].op.set_children(children.iter().map(|(child, _)| *child));
        }
        budget::tick()
    }

    /// Visits all the children of `id`, and infers its properties from theirs.
    fn visit_and_infer(&mut self, id: Id) -> Result<()> {
        if !self.graph().is_trivial(id) {
            self.visit_operands(id)?;
            if self.graph().bind(id) {
                self.visit_bodies(id)?;
            }
        }
        self.graph().infer(id);
        Ok(())
    }
}

impl Graph {
    /// Infers the properties of `root` and of everything below it afresh.
    pub fn infer_all(&mut self, root: Id) -> Result<()> {
        struct Inference<'a>(&'a mut Graph);

        impl Pass for Inference<'_> {
            fn graph(&mut self) -> &mut Graph {
                self.0
            }

            fn visit(&mut self, id: Id) -> Result<Id> {
                self.visit_and_infer(id).map(|()| id)
            }
        }
        Inference(self).visit_and_infer(root)
    }

    /// Applies `rule` to each node that passes `may_apply`, children first, and keeps the
    /// properties up to date.
    pub fn rewrite_where(
        &mut self,
        root: Id,
        may_apply: fn(&Op) -> bool,
        rule: Rule,
    ) -> Result<Id> {
        struct Rewriting<'a> {
            graph: &'a mut Graph,
            may_apply: fn(&Op) -> bool,
            rule: Rule,
            has_changed: bool,
        }

        impl Pass for Rewriting<'_> {
            fn graph(&mut self) -> &mut Graph {
                self.graph
            }

            fn visit(&mut self, id: Id) -> Result<Id> {
                self.visit_and_infer(id)?;
                let applies = (self.may_apply)(&self.graph[id].op);
                let replacement = applies.then(|| (self.rule)(self.graph, id)).flatten();
                self.has_changed |= replacement.is_some();
                Ok(replacement.unwrap_or(id))
            }
        }
        if !self.has_any(may_apply) {
            return Ok(root);
        }
        let mut rewriting = Rewriting { graph: self, may_apply, rule, has_changed: false };
        let root = rewriting.visit(root)?;
        if rewriting.has_changed { self.infer_all(root).map(|()| root) } else { Ok(root) }
    }
}
