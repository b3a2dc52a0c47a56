//! Expressions as loops that feed a sink.

use xpath4_vm::Instruction as I;
use xpath4_xdm::{Axis, Value};

use super::Emitter;
use super::sink::Sink;
use crate::ir::{Binding, Id, Items, Op};

impl Emitter<'_> {
    /// Whether a sink that ignores order can take the items without their being stored.
    pub(super) fn fuses(&self, id: Id) -> bool {
        match self.graph.shape(id) {
            (Op::Sequence | Op::If | Op::Let(_), _) => true,
            (&Op::Step(axis, _), &[origins]) if self.walks_without_duplicates(axis, origins) => {
                true
            }
            _ => self.graph.streams(id),
        }
    }

    fn walks_without_duplicates(&self, axis: Axis, origins: Id) -> bool {
        let origins = self.graph[origins].properties;
        !origins.may_be_many
            || origins.is_sorted() && matches!(axis, Axis::Child | Axis::Attribute | Axis::SelfAxis)
    }

    pub(super) fn stream(&mut self, id: Id, sink: &Sink<'_>) {
        self.within(id, |this| this.stream_node(id, sink));
    }

    fn stream_node(&mut self, id: Id, next: &Sink<'_>) {
        let graph = self.graph;
        let gives_nothing = |id: Id| graph[id].properties.items == Items::NONE;
        match graph.shape(id) {
            (Op::Constant(Value::Empty), _) => {}
            (Op::Constant(_), _) if let Sink::Exit(to) = *next => self.emit(I::Jump { to }),
            (Op::Sequence, parts) if next.is_small() || gives_nothing(id) => {
                parts.iter().for_each(|&part| self.stream(part, next))
            }
            (Op::If, &[condition, then, otherwise])
                if matches!(graph.constant(otherwise), Some(Value::Empty)) =>
            {
                self.until(|this, is_false| {
                    this.branch(condition, false, is_false);
                    this.stream(then, next);
                });
            }
            (Op::If, &[condition, then, otherwise])
                if next.is_small() || gives_nothing(then) || gives_nothing(otherwise) =>
            {
                self.either(
                    condition,
                    |this| this.stream(then, next),
                    |this| this.stream(otherwise, next),
                );
            }
            (&Op::Let(variable), &[value, body]) => {
                self.bind_value(variable, value);
                self.stream(body, next);
            }
            (&Op::Slot(slot), &[body]) => {
                self.bind_slot(slot);
                self.stream(body, next);
            }
            (&Op::For(binding), &[source, body]) => {
                let position = binding.position.map(|_| self.counter());
                self.stream(source, &Sink::For { binding, position, body, next });
            }
            (&Op::Filter(binding), &[source, condition]) => {
                let position = binding.position.map(|_| self.counter());
                self.stream(source, &Sink::Filter { binding, position, condition, next });
            }
            (&Op::Slice { first, last }, &[source]) => {
                let position = (last > 1).then(|| self.counter());
                self.until(|this, done| {
                    this.stream(source, &Sink::Slice { first, last, position, done, next })
                });
            }
            (&Op::Generate(binding), &[first, step]) => self.generate(binding, first, step, next),
            (Op::Walk(axis, test) | Op::Step(axis, test), &[origins])
                if graph.streams(id)
                    || next.ignores_order() && self.walks_without_duplicates(*axis, origins) =>
            {
                let step = self.step(*axis, test);
                self.stream(origins, &Sink::Walk { step, span: self.span, next });
            }
            _ if gives_nothing(id) => {
                self.operand(id);
            }
            _ => self.stream_stored(id, next),
        }
    }

    fn generate(&mut self, binding: Binding, first: Id, step: Id, sink: &Sink<'_>) {
        let (state, position) = (self.owned(first), binding.position.map(|_| self.counter()));
        let body = self.label();
        self.place(body);
        self.feed(state, sink);
        self.bind_item(binding, state, position);
        self.update(state, step);
        self.emit(I::JumpIfExists { when: true, source: state, to: body });
    }

    /// Evaluates `id` whole, and then feeds its items.
    fn stream_stored(&mut self, id: Id, sink: &Sink<'_>) {
        let properties = self.graph[id].properties;
        let takes_any_value = matches!(sink, Sink::Push | Sink::Yield)
            || matches!(sink, Sink::Sum(_)) && !properties.may_be_endless;
        if !properties.may_be_many {
            let item = self.operand(id);
            return self.until(|this, is_empty| {
                if properties.may_be_empty && !takes_any_value {
                    this.emit(I::JumpIfExists { when: false, source: item, to: is_empty });
                }
                this.feed(item, sink);
            });
        }
        let source = self.owned(id);
        match *sink {
            _ if takes_any_value => self.feed(source, sink),
            Sink::Exit(to) => self.emit(I::JumpIfExists { when: true, source, to }),
            Sink::Count(count) => {
                self.call_on("count", source, source);
                self.emit(I::Add { target: count, left: count, right: source });
            }
            _ => {
                let item = self.temporary();
                self.repeat(item, sink, |to| I::Next { item, source, to });
            }
        }
    }
}
