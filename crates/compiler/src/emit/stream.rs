//! Emits an expression as a loop that feeds a sink.

use xpath4_stdlib::catalog::BuiltIn;
use xpath4_stdlib::operators::Operator;
use xpath4_vm::Instruction as I;
use xpath4_xdm::{Axis, Value};

use super::Emitter;
use super::lazy::Start;
use super::sink::Sink;
use crate::ir::{Binding, Id, Items, Op};

impl<'g> Emitter<'g> {
    /// Whether a sink that ignores order can take the items of `id` without their being stored.
    pub(super) fn fuses(&self, id: Id) -> bool {
        match self.graph[id].op {
            Op::Sequence { .. } | Op::If { .. } | Op::Let { .. } => true,
            Op::Step { origins, axis, .. } if self.walks_without_duplicates(axis, origins) => true,
            _ => self.graph.streams(id),
        }
    }

    fn walks_without_duplicates(&self, axis: Axis, origins: Id) -> bool {
        let origins = self.graph[origins].properties;
        !origins.may_be_many
            || origins.is_sorted() && matches!(axis, Axis::Child | Axis::Attribute | Axis::SelfAxis)
    }

    /// Emits code that hands each item of `id` to the sink.
    pub(super) fn stream(&mut self, id: Id, sink: &Sink<'_>) {
        self.within(id, |this| this.stream_node(id, sink));
    }

    fn stream_node(&mut self, id: Id, next: &Sink<'_>) {
        let graph = self.graph;
        let gives_nothing = |id: Id| graph[id].properties.items == Items::NONE;
        match graph[id].op {
            Op::Constant(Value::Empty) => {}
            Op::Constant(_) if let Sink::Exit(to) = *next => self.emit(I::Jump { to }),
            Op::Sequence { ref parts } if next.is_small() || gives_nothing(id) => {
                parts.iter().for_each(|&part| self.stream(part, next))
            }
            Op::Defer { value } => {
                self.fork(None);
                self.stream(value, next);
            }
            Op::If { condition, then, otherwise }
                if matches!(graph.constant(otherwise), Some(Value::Empty)) =>
            {
                self.with_end(|this, is_false| {
                    this.branch(condition, false, is_false);
                    this.stream(then, next);
                });
            }
            Op::If { condition, then, otherwise }
                if next.is_small() || gives_nothing(then) || gives_nothing(otherwise) =>
            {
                self.either(
                    condition,
                    |this| this.stream(then, next),
                    |this| this.stream(otherwise, next),
                );
            }
            // This is a join on a step. One loop serves both the index and the walk without it.
            Op::If { condition, then, otherwise }
                if matches!(graph[then].op, Op::Probe { .. })
                    && let Some((origin, axis, test)) = graph.as_walk(otherwise)
                    && graph.is_trivial(origin) =>
            {
                let (origin, step) = (self.operand(origin), self.step(axis, test));
                self.walk_or(origin, step, Some((condition, then)), next);
            }
            _ if let (Sink::ArrayJoin, Some((Operator::SquareArray, members))) =
                (next, graph.application(id)) =>
            {
                let values = self.arguments(members);
                self.emit(I::PushAll { values });
            }
            _ if matches!(next, Sink::Merge)
                && let Some(entry) = self.as_entry(id) =>
            {
                let entry = self.arguments(entry);
                self.emit(I::PushEntry { entry });
            }
            _ if matches!(next, Sink::Content) && self.write_in_place(id) => {}
            _ if let Some((Operator::Tuple, values)) = graph.application(id)
                && self.hand_over_tuple(values, next) => {}
            Op::Tuples { .. } => self.tuples(id, next),
            Op::Windows { source, ref window, starts, ends, body } => {
                self.windows(source, window, starts, ends, body, next)
            }
            Op::Apply { ref operator, ref operands }
                if matches!(
                    **operator,
                    Operator::LookupAll | Operator::Members | Operator::Entries
                ) && !graph.facts.has_endless_source
                    && (next.binds_item() || matches!(next, Sink::Push)) =>
            {
                self.stream_parts(operator, operands[0], next)
            }
            Op::TakeWhile { source, binding, condition } => {
                let position = binding.position.map(|_| self.counter());
                self.with_end(|this, done| {
                    this.stream(
                        source,
                        &Sink::TakeWhile { binding, position, condition, done, next },
                    )
                });
            }
            Op::Pairs { source, partners, binding, partner, body } => {
                let (is_lazy, partners) =
                    (graph[partners].properties.may_be_lazy, self.owned(partners));
                if is_lazy {
                    self.fork(Some(partners));
                }
                let position = binding.position.map(|_| self.counter());
                self.with_end(|this, done| {
                    this.emit(I::JumpIfSpent { source: partners, to: done });
                    let next = &Sink::For { binding, position, body, next };
                    this.stream(source, &Sink::Pair { partner, partners, done, next })
                });
            }
            Op::Let { variable, value, body } => {
                self.bind_value(variable, value);
                self.stream(body, next);
            }
            Op::Slot { slot, body } => {
                self.bind_slot(slot);
                self.stream(body, next);
            }
            Op::For { source, binding, body } => {
                let position = binding.position.map(|_| self.counter());
                self.stream(source, &Sink::For { binding, position, body, next });
            }
            Op::Filter { source, binding, condition, goes_on } => {
                let position = binding.position.map(|_| self.counter());
                self.with_end(|this, done| {
                    // Bounds that need no slot are known already, and may rule out the first item.
                    if let (Some(goes_on), Some((variable, counter))) =
                        (goes_on, binding.position.zip(position))
                        && !graph.needs_slot(goes_on)
                    {
                        this.bind(variable, counter);
                        this.branch(goes_on, false, done);
                    }
                    let goes_on = goes_on.zip(Some(done));
                    this.stream(
                        source,
                        &Sink::Filter { binding, position, condition, goes_on, next },
                    )
                });
            }
            Op::Slice { source, first, last } => {
                let position = (last > 1).then(|| self.counter());
                self.with_end(|this, done| {
                    this.stream(source, &Sink::Slice { first, last, position, done, next })
                });
            }
            Op::Generate { first, binding, step } => self.generate(first, binding, step, next),
            Op::Walk { origin: origins, axis, ref test } | Op::Step { origins, axis, ref test }
                if graph.streams(id)
                    || next.ignores_order(graph)
                        && self.walks_without_duplicates(axis, origins) =>
            {
                let step = self.step(axis, test);
                self.stream(origins, &Sink::Walk { step, span: self.span, next });
            }
            _ if gives_nothing(id) && !graph[id].properties.may_be_lazy => {
                self.operand(id);
            }
            _ => self.stream_stored(id, next),
        }
    }

    /// The key and the value, if `id` makes a map of one entry.
    fn as_entry(&self, id: Id) -> Option<&'g [Id]> {
        match &self.graph[id].op {
            Op::Call { function, arguments } if function.id == BuiltIn::MapEntry => Some(arguments),
            Op::Apply { operator, operands } if matches!(&**operator, Operator::Map(pairs) if pairs[..] == [true]) => {
                Some(operands)
            }
            _ => None,
        }
    }

    fn generate(&mut self, first: Id, binding: Binding, step: Id, sink: &Sink<'_>) {
        self.fork(None);
        let (state, position) = (self.owned(first), binding.position.map(|_| self.counter()));
        let body = self.label();
        self.place(body);
        self.feed(state, sink);
        self.bind_item(binding, state, position);
        self.update(state, step);
        self.emit(I::JumpIfExists { when: true, source: state, to: body });
    }

    /// Evaluates `id` as a value, and then feeds its items.
    fn stream_stored(&mut self, id: Id, sink: &Sink<'_>) {
        let known = self.graph[id].properties;
        let takes_any_value = matches!(
            sink,
            Sink::Push
                | Sink::Arrange
                | Sink::Content
                | Sink::Merge
                | Sink::ArrayJoin
                | Sink::Yield
                | Sink::Settle(_)
        ) || matches!(sink, Sink::Sum(_)) && !self.gives_away(id);
        if !known.may_be_many {
            let item = self.operand(id);
            return self.with_end(|this, is_empty| {
                if known.may_be_empty && !takes_any_value {
                    this.emit(I::JumpIfExists { when: false, source: item, to: is_empty });
                }
                this.feed(item, sink);
            });
        }
        let source = self.temporary();
        // A sequence or an `if` gets here only because the sink is too large to emit for each part.
        // Without the optimizer it might have been a lazy sequence of its own, in which the error
        // of a later part waits for its reader. An attempt keeps that behaviour.
        let is_choice = matches!(self.graph[id].op, Op::Sequence { .. } | Op::If { .. });
        self.with_end(|this, failed| {
            if is_choice && this.graph.facts.has_endless_source && this.graph.may_fail_midway(id) {
                this.draft.holders.insert(source.0);
                this.collect_lazily(id, source, Start::Attempt(Some(failed)));
            } else {
                this.value(id, source);
            }
            // A failed attempt jumps past this fork. Its waiting error is no reason to turn lazy,
            // since the same error might not have waited after other optimizations.
            if known.may_be_lazy {
                this.fork(Some(source));
            }
        });
        match *sink {
            _ if takes_any_value => self.feed(source, sink),
            Sink::Exit(to) => self.emit(I::JumpIfExists { when: true, source, to }),
            Sink::Count { total, limit: None } => {
                self.emit(I::Count { target: source, source, is_last: false });
                self.emit(I::Add { target: total, left: total, right: source });
            }
            _ if self.graph.keeps_arrays_whole(known) && sink.binds_item() => {
                let item = self.temporary();
                self.repeat(item, sink, |to| I::NextWhole { item, source, to });
            }
            _ => {
                let item = self.temporary();
                self.repeat(item, sink, |to| I::Next { item, source, to });
            }
        }
    }
}
