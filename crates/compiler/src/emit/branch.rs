//! Emits an expression as a condition, which jumps instead of giving a boolean.

use xpath4_stdlib::operators::Operator;
use xpath4_stdlib::operators::compare::{Comparison, text_of};
use xpath4_vm::operand::{Block, Register};
use xpath4_vm::{Instruction as I, Search};

use super::lazy::Start;
use super::sink::Sink;
use super::{Emitter, Label, add_entry};
use crate::ir::{Effects, Id, Items, Op, TextSearch};

/// The right operand of a comparison.
#[derive(Clone, Copy)]
pub(super) enum Comparand {
    Integer(i32),
    /// The index of a string among the constants.
    Text(u32),
    Register(Register),
}

impl Emitter<'_> {
    /// Emits `if (condition) then … else …`.
    pub(super) fn either(
        &mut self,
        condition: Id,
        then: impl FnOnce(&mut Self),
        otherwise: impl FnOnce(&mut Self),
    ) {
        self.with_end(|this, done| {
            this.with_end(|this, is_false| {
                this.branch(condition, false, is_false);
                then(this);
                this.emit(I::Jump { to: done });
            });
            otherwise(this);
        });
    }

    /// Jumps if the effective boolean value of `id` equals `when`.
    pub(super) fn branch(&mut self, id: Id, when: bool, to: Label) {
        self.apart(id, |this| this.branch_on_node(id, when, to));
    }

    fn branch_on_node(&mut self, id: Id, when: bool, to: Label) {
        let graph = self.graph;
        match graph[id].op {
            Op::Not { condition } => self.branch(condition, !when, to),
            Op::And { ref conditions } | Op::Or { ref conditions } => {
                // One true part decides an `or`, and one false part decides an `and`.
                let deciding = matches!(graph[id].op, Op::Or { .. });
                match &conditions[..] {
                    _ if when == deciding => {
                        conditions.iter().for_each(|&condition| self.branch(condition, when, to))
                    }
                    [] => self.emit(I::Jump { to }),
                    [others @ .., last] => self.with_end(|this, decided| {
                        others
                            .iter()
                            .for_each(|&condition| this.branch(condition, deciding, decided));
                        this.branch(*last, when, to);
                    }),
                }
            }
            Op::Let { variable, value, body } => {
                self.bind_value(variable, value);
                self.branch(body, when, to);
            }
            Op::Slot { slot, body } => {
                self.bind_slot(slot);
                self.branch(body, when, to);
            }
            Op::Exists { source } => self.branch_on_existence(source, when, to),
            Op::PredicateTruth { value, position } => {
                let (source, position) = (self.operand(value), self.operand(position));
                self.emit(I::JumpIfSelected { when, source, position, to });
            }
            Op::Compare { left, comparison, right } if comparison.is_general => {
                let may_fail = graph.own_effects(id) != Effects::NONE;
                self.branch_on_any_pair(left, comparison, right, may_fail, when, to)
            }
            Op::Compare { left, comparison, right } => {
                let (left, right) = (self.operand(left), self.comparand(right));
                self.compare(left, comparison, right, when, to);
            }
            Op::Search { text, ref search } => {
                let (source, TextSearch { place, part, coercion }) =
                    (self.operand(text), &**search);
                let search = add_entry(
                    &mut self.tables.searches,
                    Search::new(*place, part, coercion.clone()),
                );
                self.emit(I::BranchSearch { when, source, search, to });
            }
            _ if let Some((test @ Operator::InstanceOf(_), &[value])) = graph.application(id)
                && !self.gives_away(value) =>
            {
                let (source, operator) =
                    (self.operand(value), add_entry(&mut self.tables.operators, test.clone()));
                self.emit(I::BranchType { when, source, operator, to });
            }
            _ if self.graph[id].properties.items.is_within(Items::GNODE) => {
                self.branch_on_existence(id, when, to)
            }
            _ => {
                let source = self.operand(id);
                self.emit(I::JumpIf { when, source, to });
            }
        }
    }

    /// `search` emits code that jumps to its label on success and falls through on failure.
    fn branch_on_search(&mut self, when: bool, to: Label, search: impl FnOnce(&mut Self, Label)) {
        if when {
            return search(self, to);
        }
        self.with_end(|this, found| {
            search(this, found);
            this.emit(I::Jump { to });
        });
    }

    fn branch_on_existence(&mut self, id: Id, when: bool, to: Label) {
        let graph = self.graph;
        match graph[id].op {
            Op::Walk { origin, axis, ref test } | Op::Step { origins: origin, axis, ref test }
                if !self.graph[origin].properties.may_be_many || !self.fuses(id) =>
            {
                let (origin, step) = (self.operand(origin), self.step(axis, test));
                self.within(id, |this| this.emit(I::JumpIfStep { when, origin, step, to }));
            }
            _ if self.fuses(id) => {
                self.branch_on_search(when, to, |this, found| this.stream(id, &Sink::Exit(found)))
            }
            _ => {
                let source = self.operand(id);
                self.emit(I::JumpIfExists { when, source, to });
            }
        }
    }

    /// Emits a general comparison. All the forms of it meet the same errors: each tries an item on
    /// the left with all those on the right before the next, unless no pair can fail.
    fn branch_on_any_pair(
        &mut self,
        left: Id,
        comparison: Comparison,
        right: Id,
        may_fail: bool,
        when: bool,
        to: Label,
    ) {
        let graph = self.graph;
        if let Op::Step { origins, axis, ref test } = graph[left].op
            && !graph[origins].properties.may_be_many
            && let Some(right) = self.text(right)
        {
            let (origin, step) = (self.operand(origins), self.step(axis, test));
            return self.emit(I::BranchStep { when, origin, step, comparison, right, to });
        }
        // An operand that may fail midway counts as a loop, since the optimizer may have made it
        // from one that would have stopped before the error.
        let is_loop = |id: Id| {
            graph[id].properties.may_be_many && graph.streams(id) || graph.may_fail_midway(id)
        };
        // Two endless operands must be read in turns, which only the operator does.
        let is_endless =
            |id: Id| graph.facts.has_endless_source && graph[id].properties.may_be_lazy;
        let any_order_will_do = graph[left].properties.is_at_most_one_atom()
            || !may_fail && !graph[right].properties.may_fail() && !is_endless(left);
        let (items, comparison, other) = if is_loop(left) && !is_endless(right) {
            (left, comparison, right)
        } else if is_loop(left) && graph.may_fail_midway(left) {
            return self.compare_attempt(left, comparison, right, when, to);
        } else if is_loop(right) && any_order_will_do {
            (right, comparison.mirrored(), left)
        } else {
            return self.compare_values(left, comparison, right, when, to);
        };
        let (right, span) = (self.comparand(other), self.span);
        // If the other operand is empty, the loop must read no more than the operator would: one
        // item on the left, and none on the right.
        let may_stop = graph[other].properties.may_be_empty
            && (graph[items].properties.may_be_lazy
                || graph.facts.has_endless_source
                || graph.may_fail_midway(items));
        self.branch_on_search(when, to, |this, found| {
            this.with_end(|this, end| {
                if let (true, Comparand::Register(source)) = (may_stop && other == left, right) {
                    this.emit(I::JumpIfExists { when: false, source, to: end });
                }
                let has_no_pairs = may_stop.then_some(end);
                let sink = Sink::Compare { comparison, right, found, has_no_pairs, span, may_fail };
                this.stream(items, &sink)
            })
        });
    }

    /// Compares two values. The branch instructions only borrow their operands, which would keep
    /// all the items of a lazy one. So lazy operands go to the operator, which uses them up.
    fn compare_values(
        &mut self,
        left: Id,
        comparison: Comparison,
        right: Id,
        when: bool,
        to: Label,
    ) {
        if !self.gives_away(left) && !self.gives_away(right) {
            let (left, right) = (self.operand(left), self.comparand(right));
            return self.compare(left, comparison, right, when, to);
        }
        let operands = [left, right].map(|operand| self.operand(operand));
        let (is_lazy, done) = (self.label(), self.label());
        for (id, source) in [left, right].into_iter().zip(operands) {
            if self.gives_away(id) {
                self.emit(I::JumpIfLazy { when: true, source, to: is_lazy });
            }
        }
        self.compare(operands[0], comparison, Comparand::Register(operands[1]), when, to);
        self.emit(I::Jump { to: done });
        self.place(is_lazy);
        let taken = self.block(2);
        for (target, source) in (taken.first..).map(Register).zip(operands) {
            self.emit(I::Copy { target, source });
        }
        self.compare_taken(taken, comparison, when, to);
        self.place(done);
    }

    /// Compares a loop on the left that cannot be fused with the comparison. The loop runs as an
    /// attempt, so it still fails only if no earlier item has a match.
    fn compare_attempt(
        &mut self,
        left: Id,
        comparison: Comparison,
        right: Id,
        when: bool,
        to: Label,
    ) {
        let taken = self.block(2);
        self.apart(left, |this| {
            this.collect_lazily(left, Register(taken.first), Start::Attempt(None))
        });
        self.value(right, Register(taken.first + 1));
        self.compare_taken(taken, comparison, when, to);
    }

    fn compare_taken(&mut self, taken: Block, comparison: Comparison, when: bool, to: Label) {
        self.apply(Operator::Compare(comparison), taken, Register(taken.first));
        self.emit(I::JumpIf { when, source: Register(taken.first), to });
    }

    pub(super) fn comparand(&mut self, id: Id) -> Comparand {
        let integer = self.small_integer(id).map(Comparand::Integer);
        let constant = integer.or_else(|| self.text(id).map(Comparand::Text));
        constant.unwrap_or_else(|| Comparand::Register(self.operand(id)))
    }

    /// The place of `id` among the constants, if it is a string that compares by codepoints.
    fn text(&mut self, id: Id) -> Option<u32> {
        let text =
            self.graph.constant(id).filter(|value| value.as_item().and_then(text_of).is_some())?;
        self.graph.statics.default_collation.is_none().then(|| self.constant(text))
    }

    pub(super) fn compare(
        &mut self,
        left: Register,
        comparison: Comparison,
        right: Comparand,
        when: bool,
        to: Label,
    ) {
        self.emit(match right {
            Comparand::Integer(right) => I::BranchInteger { when, left, comparison, right, to },
            Comparand::Text(right) => I::BranchText { when, left, comparison, right, to },
            Comparand::Register(right) => I::Branch { when, left, comparison, right, to },
        });
    }
}
