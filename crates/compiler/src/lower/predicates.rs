//! Predicates. Those that depend on nothing but the position become selections here, and not in
//! the optimizer, because stopping at the last possible position is a guarantee.

use xpath4_frontend::ast::Expr;
use xpath4_stdlib::operators::compare::Comparison;
use xpath4_xdm::Result;

use super::{ItemFocus, Lowering};
use crate::ir::{Id, Op};

impl Lowering<'_> {
    pub(super) fn predicate(&mut self, source: Id, predicate: &Expr<'_>) -> Result<Id> {
        let span = predicate.span;
        let (focus, test) = self.with_item_focus(|this, _| this.expression(predicate))?;
        if self.graph.variable(test) == Some(focus.size) {
            return Ok(self.add(Op::Last { source }, span));
        }
        if let Some((comparison, bound)) = self.selection(test, focus) {
            return self.with_size(focus, source, span, |source| Op::Select {
                source,
                comparison,
                bound,
            });
        }
        let position = self.read(focus.position, span);
        let condition = self.add(Op::PredicateTruth { value: test, position }, span);
        let binding = self.binding_of(focus);
        self.with_size(focus, source, span, |source| Op::filter(source, binding, condition))
    }

    /// The parts of `bound` or of `position() op bound`, if the bound is the same for all items.
    fn selection(&self, test: Id, focus: ItemFocus) -> Option<(Option<Comparison>, Id)> {
        if self.is_read(focus.item) {
            return None;
        }
        if !self.is_read(focus.position) {
            return Some((None, test));
        }
        let Op::Compare { left, comparison, right } = self.graph[test].op else { return None };
        let sides = [(left, comparison, right), (right, comparison.mirrored(), left)];
        let (_, comparison, bound) =
            sides.into_iter().find(|side| self.graph.variable(side.0) == Some(focus.position))?;
        (!self.graph.mentions(bound, focus.position)).then_some((Some(comparison), bound))
    }
}
