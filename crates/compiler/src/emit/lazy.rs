//! Code that is eager while its values are stored, and turns lazy when it meets a lazy one.
//!
//! Whether a sequence is lazy is decided at run time, so it does not depend on how much the
//! optimizer has inferred. The code exists once. At the point of turning, a new fiber takes it over
//! together with the registers that it needs, and the running fiber jumps past it.

use xpath4_vm::operand::{Operand, Register};
use xpath4_vm::{Instruction as I, Split};

use super::sink::Sink;
use super::{Emitter, Label, add_entry};
use crate::ir::Id;

/// A list that is being collected, whose remainder a `Fork` can leave to a new fiber.
#[derive(Clone, Copy)]
pub(super) struct Forkable {
    target: Register,
    done: Label,
    /// The index of the split and the address of the first `Fork`, once there is one.
    split: Option<(u32, usize)>,
}

/// The instruction that starts a list.
pub(super) enum Start {
    List,
    /// After an error, the code goes on at this label, or else just after the list.
    Attempt(Option<Label>),
    Result,
}

impl Emitter<'_> {
    /// Puts the items of `id` in `target`: stored up to the first lazy source, and lazy from there.
    pub(super) fn collect_lazily(&mut self, id: Id, target: Register, start: Start) {
        self.through_spare(target, |this, target| {
            let (done, first_own) = (this.label(), this.draft.in_use);
            let forkable = this.graph[id].properties.may_be_lazy.then_some(Forkable {
                target,
                done,
                split: None,
            });
            let outer = std::mem::replace(&mut this.draft.forkable, forkable);
            this.emit(match start {
                Start::List => I::BeginList {},
                Start::Attempt(failed) => I::BeginAttempt { target, to: failed.unwrap_or(done) },
                Start::Result => I::BeginResult {},
            });
            this.stream(id, &Sink::Yield);
            this.emit(I::EndList { target });
            this.place(done);
            if let Some(Forkable { split: Some((split, start)), .. }) =
                std::mem::replace(&mut this.draft.forkable, outer)
            {
                this.describe_split(split, start, first_own, target);
            }
        });
    }

    /// Forks, which leaves the rest of the current list to a new fiber. With a `source`, this
    /// happens only if that register holds a lazy value.
    pub(super) fn fork(&mut self, source: Option<Register>) {
        let Some(Forkable { target, done, split }) = self.draft.forkable else { return };
        self.with_end(|this, is_stored| {
            if let Some(source) = source {
                this.emit(I::JumpIfLazy { when: false, source, to: is_stored });
            }
            let split = split.unwrap_or_else(|| {
                (add_entry(&mut this.tables.splits, Split::default()), this.draft.code.len())
            });
            this.draft.forkable = Some(Forkable { target, done, split: Some(split) });
            this.emit(I::Fork { target, split: split.0, to: done });
        });
    }

    /// Puts the value of `id` in `target`, to be evaluated only when it is read. With
    /// `unless_stored`, it is evaluated at once if all those registers hold stored values.
    pub(super) fn defer(&mut self, id: Id, target: Register, unless_stored: Option<&[Register]>) {
        self.through_spare(target, |this, target| {
            let (split, first_own) =
                (add_entry(&mut this.tables.splits, Split::default()), this.draft.in_use);
            this.with_end(|this, done| {
                this.with_end(|this, at_once| {
                    if let Some([others @ .., last]) = unless_stored {
                        this.with_end(|this, is_lazy| {
                            for &source in others {
                                this.emit(I::JumpIfLazy { when: true, source, to: is_lazy });
                            }
                            this.emit(I::JumpIfLazy { when: false, source: *last, to: at_once });
                        });
                    }
                    this.emit(I::Defer { target, split, to: done });
                });
                let start = this.draft.code.len();
                this.value(id, target);
                this.emit(I::Deliver { source: target, split });
                this.describe_split(split, start, first_own, target);
            });
        });
    }

    /// Finds the registers of the enclosing code that a fiber needs in order to run the code from
    /// `start` to here. That includes the earlier part of any loop that `start` lies in.
    fn describe_split(&mut self, split: u32, mut start: usize, first_own: u32, target: Register) {
        let (mut shared, mut address) = (Vec::new(), self.draft.code.len());
        while address > start {
            address -= 1;
            self.draft.code[address].visit_operands(|operand| match operand {
                Operand::Read(register) | Operand::Update(register) => shared.push(register),
                Operand::Label(label) => {
                    start = start.min(self.draft.labels[*label as usize] as usize)
                }
                _ => {}
            });
        }
        shared.retain(|&register| register.0 < first_own && register != target);
        shared.sort_unstable_by_key(|register| register.0);
        shared.dedup();
        self.tables.splits[split as usize] = Split { shared, first_own };
    }
}
