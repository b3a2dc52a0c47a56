//! Emits the operations that keep a value for later: slots and memories.
//!
//! A slot is two registers: a mark, and the value. The mark is zero while the slot is empty. That
//! of a full slot is one, or the number of the tree that it was filled for.

use xpath4_stdlib::operators::compare::{Comparison, Relation};
use xpath4_vm::Instruction as I;
use xpath4_vm::operand::Register;

use super::branch::Comparand;
use super::{Emitter, Label};
use crate::ir::{Id, Var};

const EQUAL: Comparison = Comparison::value(Relation::Equal);

impl Emitter<'_> {
    pub(super) fn bind_slot(&mut self, slot: Var) {
        let mark = Register(self.block(2).first);
        self.emit(I::LoadInteger { target: mark, value: 0 });
        self.bind(slot, mark);
    }

    fn registers_of(&self, slot: Var) -> (Register, Register) {
        let mark = self.draft.homes[&slot];
        (mark, Register(mark.0 + 1))
    }

    /// Fills the slot if need be, and gives the register with its value.
    pub(super) fn cached(&mut self, slot: Var, value: Id, tree: Option<Id>) -> Register {
        self.fill(slot, value, tree, None)
    }

    /// Like [`Emitter::cached`], but a lazy value goes to `target` and leaves the slot empty, since
    /// the slot would keep all that is read of it.
    pub(super) fn cached_unless_lazy(
        &mut self,
        slot: Var,
        value: Id,
        tree: Option<Id>,
        target: Register,
    ) {
        let (is_lazy, done) = (self.label(), self.label());
        let source = self.fill(slot, value, tree, Some(is_lazy));
        self.emit(I::Copy { target, source });
        self.emit(I::Jump { to: done });
        self.place(is_lazy);
        self.emit(I::Move { target, source });
        self.place(done);
    }

    fn fill(&mut self, slot: Var, value: Id, tree: Option<Id>, if_lazy: Option<Label>) -> Register {
        let (mark, kept) = self.registers_of(slot);
        let tree = tree.map(|tree| self.operand(tree));
        self.with_end(|this, is_full| {
            this.compare(
                mark,
                EQUAL,
                tree.map_or(Comparand::Integer(1), Comparand::Register),
                true,
                is_full,
            );
            if tree.is_some() {
                // The old value is about to go, and the new one may not come.
                this.emit(I::LoadInteger { target: mark, value: 0 });
            }
            this.value(value, kept);
            if let Some(to) = if_lazy {
                this.emit(I::JumpIfLazy { when: true, source: kept, to });
            }
            this.emit(match tree {
                Some(source) => I::Copy { target: mark, source },
                None => I::LoadInteger { target: mark, value: 1 },
            });
        });
        kept
    }

    pub(super) fn remembered(
        &mut self,
        watched: &[Id],
        value: Id,
        leaves_subtrees: bool,
        target: Register,
    ) {
        let memory = self.tables.memories as i32;
        self.tables.memories += 1;
        self.through_spare(target, |this, target| {
            let ticket = this.temporary();
            this.with_end(|this, to| {
                let watched = this.arguments(watched);
                this.emit(I::Watch { ticket, memory, watched, leaves_subtrees });
                this.emit(I::Recall { target, ticket, memory, to });
                this.value(value, target);
                this.emit(I::Remember { source: target, ticket, memory });
            });
        });
    }

    pub(super) fn kept(&mut self, slot: Var, otherwise: Id, target: Register) {
        let (mark, source) = self.registers_of(slot);
        self.value(otherwise, target);
        self.with_end(|this, is_empty| {
            this.compare(mark, EQUAL, Comparand::Integer(0), true, is_empty);
            this.emit(I::Copy { target, source });
        });
    }
}
