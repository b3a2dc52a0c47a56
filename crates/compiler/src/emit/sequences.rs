//! Values that are made from sequences: lists, reductions and selections.

use xpath4_stdlib::catalog::BuiltIn;
use xpath4_stdlib::operators::Operator;
use xpath4_stdlib::operators::compare::Comparison;
use xpath4_vm::Instruction as I;
use xpath4_vm::operand::{Block, Register};

use super::Emitter;
use super::lazy::Start;
use super::sink::Sink;
use crate::ir::{Binding, Id, Op, Var};

/// A sequence of more parts than this is collected in a list instead of joined pair by pair.
const MOST_CONCATENATED: usize = 8;

impl Emitter<'_> {
    /// Runs the loop that `id` is, and keeps its items.
    pub(super) fn collect(&mut self, id: Id, target: Register) {
        let known = self.graph[id].properties;
        if known.may_be_lazy {
            return self.collect_lazily(id, target, Start::List);
        }
        if known.may_be_many {
            self.emit(I::BeginList {});
            self.stream(id, &Sink::Push);
            return self.emit(I::EndList { target });
        }
        self.with_end(|this, found| {
            this.stream(id, &Sink::First { target, found });
            this.emit(I::Clear { target });
        });
    }

    pub(super) fn sequence(&mut self, id: Id, parts: &[Id], target: Register) {
        let graph = self.graph;
        let is_stored = |&part: &Id| graph[part].properties.may_be_many && !graph.streams(part);
        if parts.len() > MOST_CONCATENATED || !parts.iter().any(is_stored) || graph.defers(id) {
            return self.collect(id, target);
        }
        // Concatenation lets the longest part grow in place if it has one holder. So a variable is
        // taken last, when nothing else needs it and it can be moved.
        let block = self.block(parts.len());
        let places = || (block.first..).map(Register).zip(parts.iter().copied());
        let mut maybe_lazy = Vec::new();
        for (place, part) in places() {
            match graph[part].op {
                Op::Variable(_) => {}
                _ if maybe_lazy.is_empty() || graph.is_cheap(part) => self.value(part, place),
                // What follows a lazy part is evaluated only if it is read.
                _ => self.within(part, |this| this.defer(part, place, Some(&maybe_lazy))),
            }
            if graph[part].properties.may_be_lazy {
                maybe_lazy.push(
                    graph.variable(part).map_or(place, |variable| self.draft.homes[&variable]),
                );
            }
        }
        for (place, part) in places().filter(|&(_, part)| graph.variable(part).is_some()) {
            self.value(part, place);
        }
        let first = Register(block.first);
        places()
            .skip(1)
            .for_each(|(source, _)| self.emit(I::Concatenate { target: first, source }));
        self.emit(I::Move { target, source: first });
    }

    pub(super) fn count(&mut self, source: Id, limit: Option<Id>, target: Register) {
        if self.fuses(source) {
            return self.through_spare(target, |this, total| {
                let limit = limit.map(|limit| this.comparand(limit));
                this.emit(I::LoadInteger { target: total, value: 0 });
                this.with_end(|this, done| {
                    this.stream(source, &Sink::Count { total, limit: limit.zip(Some(done)) })
                });
            });
        }
        let source = self.operand(source);
        self.with_end(|this, done| {
            if let Some(limit) = limit {
                this.with_end(|this, is_stored| {
                    this.emit(I::JumpIfLazy { when: false, source, to: is_stored });
                    this.apply_to(Operator::CountUpTo, source, limit, target);
                    this.emit(I::Jump { to: done });
                });
            }
            this.emit(I::Count { target, source, is_last: false });
        });
    }

    pub(super) fn last(&mut self, source: Id, target: Register) {
        if let Some((origin, axis, test)) = self.graph.as_walk(source) {
            let (origin, step) = (self.operand(origin), self.step(axis, test));
            return self.within(source, |this| this.emit(I::StepLast { target, origin, step }));
        } else if self.graph.streams(source) {
            return self.reduce(source, target, Sink::Last);
        }
        let arguments = self.arguments(&[source]);
        self.call(BuiltIn::Foot.entry(), arguments, target);
    }

    /// Feeds `source` to a sink that works on a register, which starts empty.
    pub(super) fn reduce(
        &mut self,
        source: Id,
        target: Register,
        sink: fn(Register) -> Sink<'static>,
    ) {
        self.through_spare(target, |this, result| {
            this.emit(I::Clear { target: result });
            this.stream(source, &sink(result));
        });
    }

    pub(super) fn sort_with(&mut self, source: Id, pair: [Var; 2], verdict: Id, target: Register) {
        let source = self.owned(source);
        self.emit(I::BeginSort { source });
        let ([left, right], answer, again) =
            ([(); 2].map(|()| self.temporary()), self.counter(), self.label());
        self.with_end(|this, test| {
            this.emit(I::Jump { to: test });
            this.place(again);
            this.bind_item(Binding::of_item(pair[0]), left, None);
            this.bind_item(Binding::of_item(pair[1]), right, None);
            this.value(verdict, answer);
        });
        self.emit(I::NextPair { left, right, answer, to: again });
        self.emit(I::EndList { target });
    }

    /// Emits [`Op::Select`]. The `bound` is not evaluated unless the `source` has items.
    pub(super) fn select(
        &mut self,
        source: Id,
        comparison: Option<Comparison>,
        bound: Id,
        target: Register,
    ) {
        let walk = self.graph.as_walk(source).filter(|_| comparison.is_none());
        let step = walk.map(|(_, axis, test)| self.step(axis, test));
        let source = self.operand(walk.map_or(source, |(origin, ..)| origin));
        self.with_end(|this, done| {
            if !this.graph.is_cheap(bound) {
                this.with_end(|this, to| {
                    this.emit(match step {
                        Some(step) => I::JumpIfStep { when: true, origin: source, step, to },
                        None => I::JumpIfExists { when: true, source, to },
                    });
                    this.emit(I::Clear { target });
                    this.emit(I::Jump { to: done });
                });
            }
            if let Some(comparison) = comparison {
                return this.apply_to(Operator::SelectWhere(comparison), source, bound, target);
            }
            let position = this.operand(bound);
            this.emit(match step {
                Some(step) => I::StepAt { target, origin: source, step, position },
                None => I::Select { target, source, position, is_last: false },
            });
        });
    }

    /// `target = operator(first, second)`, where `first` is already in a register.
    fn apply_to(&mut self, operator: Operator, first: Register, second: Id, target: Register) {
        let both @ Block { first: place, .. } = self.block(2);
        self.value(second, Register(place + 1));
        self.emit(I::Copy { target: Register(place), source: first });
        self.apply(operator, both, target);
    }
}
