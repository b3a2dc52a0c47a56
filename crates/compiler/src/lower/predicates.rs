//! Predicates. Those that depend on nothing but the position become selections here, and not in
//! the optimizer, because stopping at the last possible position is a guarantee.

use xpath4_frontend::ast::Expr;
use xpath4_xdm::Result;

use super::Lowering;
use crate::ir::{Id, Op};

impl Lowering<'_> {
    pub(super) fn predicate(&mut self, source: Id, predicate: &Expr<'_>) -> Result<Id> {
        let span = predicate.span;
        let (focus, test) = self.with_item_focus(|this, _| this.expression(predicate))?;
        if self.graph.is_variable(test, focus.size) {
            return Ok(self.add(Op::Last, &[source], span));
        }
        let is_position = |id: Id| self.graph.is_variable(id, focus.position);
        let selection = match (
            self.graph[focus.item].uses,
            self.graph[focus.position].uses,
            self.graph.shape(test),
        ) {
            (0, 0, _) => Some((None, test)),
            (0, 1, (Op::Compare(comparison), &[left, right])) if is_position(left) => {
                Some((Some(*comparison), right))
            }
            (0, 1, (Op::Compare(comparison), &[left, right])) if is_position(right) => {
                Some((Some(comparison.mirrored()), left))
            }
            _ => None,
        };
        if let Some((comparison, bound)) = selection {
            return self.focus_loop(Op::Select(comparison), focus, source, bound);
        }
        let position = self.add(Op::Variable(focus.position), &[], span);
        let truth = self.add(Op::Selects, &[test, position], span);
        self.focus_loop(Op::Filter(self.binding_of(focus)), focus, source, truth)
    }
}
