//! Values that are made from sequences: lists, reductions and selections.

use xpath4_stdlib::operators::Operator;
use xpath4_vm::Instruction as I;
use xpath4_vm::operand::{Block, Register};

use super::Emitter;
use super::sink::Sink;
use crate::ir::{Id, Op};

/// A sequence of more parts than this is collected in a list instead of joined pair by pair.
const MOST_CONCATENATED: usize = 8;

impl Emitter<'_> {
    pub(super) fn collect(&mut self, id: Id, target: Register) {
        // A later part of a sequence gives no item then, but may still raise an error.
        if self.graph[id].properties.may_be_many || matches!(self.graph[id].op, Op::Sequence) {
            self.emit(I::BeginList {});
            self.stream(id, &Sink::Push);
            return self.emit(I::EndList { target });
        }
        self.until(|this, found| {
            this.stream(id, &Sink::First { target, found });
            this.emit(I::Clear { target });
        });
    }

    pub(super) fn reduce(&mut self, id: Id, target: Register) {
        let result =
            if self.draft.assigned.contains(&target.0) { self.temporary() } else { target };
        let (op, operands) = self.graph.shape(id);
        let sink = match *op {
            Op::Fold { accumulator, item } => {
                self.value(operands[1], result);
                self.bind(accumulator, result);
                Sink::Fold { item, body: operands[2], accumulator: result }
            }
            Op::Count => Sink::Count(result),
            Op::Sum => Sink::Sum(result),
            _ => Sink::Last(result),
        };
        match sink {
            Sink::Fold { .. } => {}
            Sink::Count(_) => self.emit(I::LoadInteger { target: result, value: 0 }),
            _ => self.emit(I::Clear { target: result }),
        }
        self.stream(operands[0], &sink);
        if result != target {
            self.emit(I::Move { target, source: result });
        }
    }

    /// A selection or a probe, whose second operand is guarded by the first having items.
    pub(super) fn guarded(&mut self, id: Id, source: Id, argument: Id, target: Register) {
        let is_read_in_place = matches!(self.graph[id].op, Op::Select(None))
            && !self.graph[source].properties.may_be_endless;
        let first = if is_read_in_place { self.operand(source) } else { self.owned(source) };
        let second = self.temporary();
        self.until(|this, done| {
            if !this.graph.is_trivial(argument) {
                this.until(|this, has_items| {
                    this.emit(I::JumpIfExists { when: true, source: first, to: has_items });
                    this.emit(I::Clear { target });
                    this.emit(I::Jump { to: done });
                });
            }
            if is_read_in_place {
                let position = this.operand(argument);
                return this.emit(I::Select { target, source: first, position });
            }
            this.value(argument, second);
            let both = Block { first: first.0, count: 2 };
            match this.graph[id].op {
                Op::Select(None) => this.apply(Operator::Select, both, target),
                Op::Select(Some(comparison)) => {
                    this.apply(Operator::SelectWhere(comparison), both, target)
                }
                _ => this.emit(I::Invoke {
                    target,
                    function: first,
                    arguments: Block { first: second.0, count: 1 },
                }),
            }
        });
    }

    pub(super) fn can_grow_in_place(&self, parts: &[Id]) -> bool {
        let is_stored =
            |&part: &Id| self.graph[part].properties.may_be_many && !self.graph.streams(part);
        parts.len() <= MOST_CONCATENATED && parts.iter().any(is_stored)
    }

    /// What follows a part that turns out to be lazy is evaluated only if it is read.
    pub(super) fn lazy_sequence(&mut self, parts: &[Id], target: Register) {
        let (whole, next) = (self.temporary(), self.temporary());
        self.emit(I::Clear { target: whole });
        let mut may_be_lazy = false;
        for &part in parts {
            if may_be_lazy && !self.graph.is_trivial(part) {
                self.within(part, |this| this.closure(&[], None, part, next));
                self.until(|this, done| {
                    this.until(|this, is_stored| {
                        this.emit(I::JumpIfLazy { when: false, source: whole, to: is_stored });
                        this.apply(Operator::Defer, Block { first: next.0, count: 1 }, next);
                        this.emit(I::Jump { to: done });
                    });
                    let arguments = this.block(0);
                    this.emit(I::Invoke { target: next, function: next, arguments });
                });
            } else {
                self.value(part, next);
            }
            self.emit(I::Concatenate { target: whole, source: next });
            may_be_lazy |= self.graph[part].properties.may_be_endless;
        }
        self.emit(I::Move { target, source: whole });
    }
}
