//! Which register a value goes to: a variable's own, a slot's, a spare one or a new one.

use xpath4_vm::Instruction as I;
use xpath4_vm::operand::{Block, Register};

use super::Emitter;
use crate::ir::{Id, Items, Op, Var};

impl Emitter<'_> {
    /// A register that holds the value, and must not be changed.
    pub(super) fn operand(&mut self, id: Id) -> Register {
        match self.graph[id].op {
            Op::Variable(variable) => self.draft.homes[&variable],
            Op::Cached { value, .. } if self.would_keep_items(value) => self.owned(id),
            Op::Cached { slot, value, tree } => self.cached(slot, value, tree),
            _ => self.owned(id),
        }
    }

    /// Whether a slot would be the only reason to keep the items of `value`, if that is lazy.
    fn would_keep_items(&self, value: Id) -> bool {
        self.graph[value].properties.may_be_lazy
            && !matches!(self.graph[value].op, Op::Lookup { .. })
    }

    /// Like `operand`, but uses `spare` instead of a new register unless the expression may read it.
    pub(super) fn operand_in(&mut self, id: Id, spare: Register) -> Register {
        if self.draft.assigned.contains(&spare.0)
            || matches!(self.graph[id].op, Op::Variable(_) | Op::Cached { .. })
            || !self.graph[id].properties.items.overlaps(Items::NUMERIC)
        {
            return self.operand(id);
        }
        self.value(id, spare);
        spare
    }

    /// A new register that holds the value.
    pub(super) fn owned(&mut self, id: Id) -> Register {
        let target = self.temporary();
        self.value(id, target);
        target
    }

    /// For `code` that writes its register before it has read everything else. If `target` is a
    /// variable being updated, the code gets a spare register instead.
    pub(super) fn through_spare(
        &mut self,
        target: Register,
        code: impl FnOnce(&mut Self, Register),
    ) {
        if !self.draft.assigned.contains(&target.0) {
            return code(self, target);
        }
        let source = self.temporary();
        code(self, source);
        self.emit(I::Move { target, source });
    }

    /// Gives a variable's register a new value, which may be computed from the old one.
    pub(super) fn update(&mut self, variable: Register, id: Id) {
        self.draft.assigned.push(variable.0);
        self.value(id, variable);
        self.draft.assigned.pop();
    }

    pub(super) fn bind_value(&mut self, variable: Var, value: Id) {
        let register = self.operand(value);
        self.bind(variable, register);
    }

    /// Variables come last, so that in `map:put($m, $k, $m?$k + 1)` the map can be moved.
    pub(super) fn arguments(&mut self, operands: &[Id]) -> Block {
        let block = self.block(operands.len());
        let graph = self.graph;
        let is_variable = |id: Id| match &graph[id].op {
            Op::Coerce { value, coercion } if !coercion.wanted.item.is_atomic() => {
                graph.variable(*value).is_some()
            }
            op => matches!(op, Op::Variable(_)),
        };
        for variables in [false, true] {
            for (target, &operand) in (block.first..)
                .map(Register)
                .zip(operands)
                .filter(|pair| is_variable(*pair.1) == variables)
            {
                self.value(operand, target);
            }
        }
        block
    }
}
