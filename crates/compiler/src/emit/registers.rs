//! Which register a value goes to: a variable's own, a slot's, a spare one or a new one.

use xpath4_stdlib::catalog::BuiltIn;
use xpath4_vm::Instruction as I;
use xpath4_vm::operand::{Block, Register};

use super::Emitter;
use crate::ir::{Graph, Id, Items, Op, Var};

impl Emitter<'_> {
    /// A register that holds the value of `id`. The caller must not change it.
    pub(super) fn operand(&mut self, id: Id) -> Register {
        match self.graph[id].op {
            Op::Variable(variable) => self.draft.homes[&variable],
            Op::Lookup { source, keys } if let Some(part) = self.loose_part(source, keys) => part,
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

    /// Like `operand`, but uses `spare` instead of a new register unless the expression may read
    /// it.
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

    /// A new register that holds the value of `id`. The caller may change it.
    pub(super) fn owned(&mut self, id: Id) -> Register {
        let target = self.temporary();
        self.value(id, target);
        target
    }

    /// Runs `code`, which writes its register before it has read everything else. If `target` is a
    /// variable that is being updated, `code` gets a spare register, which is then moved there.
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

    /// Assigns the `values` to the `cells` as if all at once. A value goes straight to its cell,
    /// unless a later value still reads that cell.
    pub(super) fn assign(&mut self, cells: &[Var], values: &[Id]) {
        let (graph, mut waiting) = (self.graph, Vec::new());
        for (place, (cell, &value)) in cells.iter().zip(values).enumerate() {
            let target = self.draft.homes[cell];
            let is_cell = |id: Id| {
                graph.variable(id).and_then(|own| self.draft.homes.get(&own)) == Some(&target)
            };
            if is_cell(value) {
                continue;
            } else if values[place + 1..]
                .iter()
                .flat_map(|&later| graph.subtree(later))
                .any(is_cell)
            {
                waiting.push(I::Move { target, source: self.owned(value) });
            } else {
                self.update(target, value);
            }
        }
        waiting.into_iter().for_each(|instruction| self.emit(instruction));
    }

    pub(super) fn bind_value(&mut self, variable: Var, value: Id) {
        let register = self.operand(value);
        self.bind(variable, register);
    }

    /// Evaluates the `operands` into consecutive registers. Variables come last, so that in
    /// `map:put($m, $k, $m?$k + 1)` the map is moved and not copied. For the same reason, the calls
    /// that change a variable's map or array come just before the variables.
    pub(super) fn arguments(&mut self, operands: &[Id]) -> Block {
        let (block, graph) = (self.block(operands.len()), self.graph);
        let turn = |id: Id| match &graph[id].op {
            Op::Variable(_) => 2,
            Op::Coerce { value, coercion }
                if !coercion.wanted.item.is_atomic() && graph.variable(*value).is_some() =>
            {
                2
            }
            _ => u8::from(!graph.acts(id) && changes_variable(graph, id)),
        };
        for now in 0..3 {
            let places = (block.first..).map(Register).zip(operands);
            places
                .filter(|pair| turn(*pair.1) == now)
                .for_each(|(target, &operand)| self.value(operand, target));
        }
        block
    }
}

/// Whether `id` makes a changed version of the map or array in a variable.
fn changes_variable(graph: &Graph, id: Id) -> bool {
    use BuiltIn::{
        ArrayAppend, ArrayPut, ArrayRemove, ArraySubarray, ArrayTail, ArrayTrunk, MapPut, MapRemove,
    };
    let Op::Call { function, arguments } = &graph[graph.uncoerced(id)].op else { return false };
    matches!(
        function.id,
        MapPut
            | MapRemove
            | ArrayPut
            | ArrayAppend
            | ArrayRemove
            | ArraySubarray
            | ArrayTail
            | ArrayTrunk
    ) && graph.variable(graph.uncoerced(arguments[0])).is_some()
}
