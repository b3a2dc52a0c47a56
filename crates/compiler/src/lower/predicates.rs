//! Predicates. Those that depend on nothing but the position become selections here, and not in
//! the optimizer, because stopping at the last possible position is a guarantee.

use xpath4_frontend::ast::Expr;
use xpath4_stdlib::operators::compare::{Comparison, Relation};
use xpath4_xdm::Result;
use xpath4_xdm::atomic::ArithmeticOp;

use super::{ItemFocus, Lowering};
use crate::ir::{Id, Op, Operands};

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
        let source = self.up_to_last_position(source, test, focus);
        let position = self.add(Op::Variable(focus.position), &[], span);
        let truth = self.add(Op::Selects, &[test, position], span);
        self.focus_loop(Op::Filter(self.binding_of(focus)), focus, source, truth)
    }

    /// For `… and position() lt B`: the source as far as `B`, where positions are what they were.
    fn up_to_last_position(&mut self, source: Id, test: Id, focus: ItemFocus) -> Id {
        let (Op::And, conjuncts) = self.graph.shape(test) else { return source };
        let upper_bound = conjuncts.iter().find_map(|&conjunct| {
            let (&Op::Compare(comparison), &[left, right]) = self.graph.shape(conjunct) else {
                return None;
            };
            let sides = [(left, comparison, right), (right, comparison.mirrored(), left)];
            let (_, comparison, bound) =
                sides.into_iter().find(|side| self.graph.is_variable(side.0, focus.position))?;
            let is_upper = matches!(
                comparison.relation,
                Relation::Less | Relation::LessOrEqual | Relation::Equal
            );
            (is_upper && self.is_plain_bound(bound, focus, 4)).then_some((comparison, bound))
        });
        let Some((comparison, bound)) = upper_bound.filter(|_| self.graph[focus.size].uses == 0)
        else {
            return source;
        };
        let (bound, span) = (self.duplicate(bound), self.graph[test].span);
        self.add(
            Op::Select(Some(Comparison { relation: Relation::LessOrEqual, ..comparison })),
            &[source, bound],
            span,
        )
    }

    /// Whether it is cheap, and safe to evaluate ahead of the conditions that guard it.
    fn is_plain_bound(&self, id: Id, focus: ItemFocus, depth: usize) -> bool {
        match self.graph.shape(id) {
            (Op::Constant(_), _) => true,
            (Op::Variable(variable), _) => ![focus.item, focus.position].contains(variable),
            (
                Op::Arithmetic(ArithmeticOp::Add | ArithmeticOp::Subtract | ArithmeticOp::Multiply),
                operands,
            ) => {
                depth > 0
                    && operands
                        .iter()
                        .all(|&operand| self.is_plain_bound(operand, focus, depth - 1))
            }
            _ => false,
        }
    }

    fn duplicate(&mut self, id: Id) -> Id {
        let operands: Operands = self.graph[id]
            .operands
            .clone()
            .into_iter()
            .map(|operand| self.duplicate(operand))
            .collect();
        self.add(self.graph[id].op.clone(), &operands, self.graph[id].span)
    }
}
