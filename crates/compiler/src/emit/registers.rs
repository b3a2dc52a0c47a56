//! Which register a value goes to: a variable's own, a slot's, a spare one or a new one.

use xpath4_stdlib::operators::compare::{Comparison, Relation};
use xpath4_vm::Instruction as I;
use xpath4_vm::operand::{Block, Register};

use super::Emitter;
use super::branch::Comparand;
use crate::ir::{Id, Items, Op, Var};

impl Emitter<'_> {
    /// A register that holds the value, and must not be changed.
    pub(super) fn operand(&mut self, id: Id) -> Register {
        match self.graph.shape(id) {
            (Op::Variable(variable), _) => self.draft.homes[variable],
            (Op::Cached(slot), &[value, ref tree @ ..]) if self.draft.homes.contains_key(slot) => {
                let filled = self.draft.homes[slot];
                let kept = Register(filled.0 + 1);
                let tree = tree.first().map(|&tree| self.operand(tree));
                self.until(|this, is_filled| {
                    let mark = tree.map_or(Comparand::Integer(1), Comparand::Register);
                    this.compare(filled, Comparison::value(Relation::Equal), mark, true, is_filled);
                    this.value(value, kept);
                    this.emit(tree.map_or(I::LoadInteger { target: filled, value: 1 }, |source| {
                        I::Copy { target: filled, source }
                    }));
                });
                kept
            }
            _ => self.owned(id),
        }
    }

    /// Like `operand`, but uses `spare` instead of a new register unless the expression may read it.
    pub(super) fn operand_in(&mut self, id: Id, spare: Register) -> Register {
        if self.draft.assigned.contains(&spare.0)
            || matches!(self.graph[id].op, Op::Variable(_) | Op::Cached(_))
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

    /// Two registers: a number that is zero while the slot is empty, and its value.
    pub(super) fn bind_slot(&mut self, slot: Var) {
        let filled = Register(self.block(2).first);
        self.emit(I::LoadInteger { target: filled, value: 0 });
        self.bind(slot, filled);
    }

    /// Variables come last, so that in `map:put($m, $k, $m?$k + 1)` the map can be moved.
    pub(super) fn arguments(&mut self, operands: &[Id]) -> Block {
        let block = self.block(operands.len());
        let graph = self.graph;
        let is_variable = |id: Id| match graph.shape(id) {
            (Op::Coerce(coercion), &[value]) if !coercion.wanted.item.is_atomic() => {
                matches!(graph[value].op, Op::Variable(_))
            }
            (op, _) => matches!(op, Op::Variable(_)),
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
