//! Expressions for their value.

use xpath4_stdlib::operators::Operator;
use xpath4_stdlib::operators::compare::{Comparison, Relation};
use xpath4_stdlib::{catalog, reducer};
use xpath4_vm::operand::{Block, Register};
use xpath4_vm::{Coercion, Instruction as I};
use xpath4_xdm::atomic::ArithmeticOp;
use xpath4_xdm::name::namespace;
use xpath4_xdm::{Atomic, AtomicType, Item, Value};

use super::branch::Comparand;
use super::sink::Sink;
use super::{Emitter, enter};
use crate::ir::{Id, Items, Op, Var};

/// A sequence of more parts than this is collected in a list instead of joined pair by pair.
const MOST_CONCATENATED: usize = 8;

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
    fn operand_in(&mut self, id: Id, spare: Register) -> Register {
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

    /// Puts the value in `target`. If that is a variable being updated, it is written only after
    /// everything else has been read.
    pub(super) fn value(&mut self, id: Id, target: Register) {
        self.within(id, |this| this.value_of_node(id, target));
    }

    fn value_of_node(&mut self, id: Id, target: Register) {
        let (graph, properties) = (self.graph, self.graph[id].properties);
        match graph.shape(id) {
            (Op::Constant(value), _) => self.load(value, target),
            (Op::Cached(slot), &[value, ..]) if !self.draft.homes.contains_key(slot) => {
                self.value(value, target)
            }
            (Op::Variable(_) | Op::Cached(_), _) => {
                let source = self.operand(id);
                self.emit(I::Copy { target, source });
            }
            (Op::For(_) | Op::Filter(_) | Op::Slice { .. } | Op::Generate(_) | Op::Slot(_), _)
                if properties.may_be_endless =>
            {
                self.suspend(id, target)
            }
            (&Op::Let(variable), &[value, body]) => {
                self.bind_value(variable, value);
                self.value(body, target);
            }
            (&Op::Slot(slot), &[body]) => {
                self.bind_slot(slot);
                self.value(body, target);
            }
            (Op::If, &[condition, then, otherwise]) => {
                self.either(
                    condition,
                    |this| this.value(then, target),
                    |this| this.value(otherwise, target),
                );
            }
            (Op::Sequence, parts) if properties.may_be_endless => self.lazy_sequence(parts, target),
            (Op::Sequence, parts) if self.can_grow_in_place(parts) => {
                let block = self.arguments(parts);
                let first = Register(block.first);
                block.range().skip(1).for_each(|part| {
                    self.emit(I::Concatenate { target: first, source: Register(part as u32) })
                });
                self.emit(I::Move { target, source: first });
            }
            (Op::Walk(axis, test), &[origins]) if properties.is_ordered => {
                let (origins, step) = (self.operand(origins), self.step(*axis, test));
                self.emit(I::Step { target, origins, step });
            }
            (Op::Step(axis, test), &[origins])
                if !(graph.streams(id) && graph.streams(origins)) =>
            {
                let (origins, step) = (self.operand(origins), self.step(*axis, test));
                self.emit(I::Step { target, origins, step });
            }
            (
                Op::Sequence
                | Op::For(_)
                | Op::Filter(_)
                | Op::Slice { .. }
                | Op::Generate(_)
                | Op::Walk(..)
                | Op::Step(..),
                _,
            ) => self.collect(id, target),
            (Op::Last, &[source]) if !graph.streams(source) => {
                self.call_by_name("foot", source, target)
            }
            (Op::Count, &[source])
                if !self.fuses(source) && !graph[source].properties.may_be_endless =>
            {
                let source = self.operand(source);
                self.emit(I::Count { target, source });
            }
            (Op::Count, &[source]) if !self.fuses(source) => {
                self.call_by_name("count", source, target)
            }
            (Op::Last | Op::Count | Op::Sum | Op::Fold { .. }, _) => self.reduce(id, target),
            (Op::Select(_) | Op::Probe, &[source, argument]) => {
                self.guarded(id, source, argument, target)
            }
            (&Op::Compare(comparison), &[left, right]) if !properties.is_one() => {
                let (left, right) = (self.operand(left), self.operand(right));
                self.emit(I::Compare { target, left, comparison, right });
            }
            (
                Op::And
                | Op::Or
                | Op::Not
                | Op::Exists
                | Op::Selects
                | Op::Compare(_)
                | Op::Search(..),
                _,
            ) => {
                let load = |value: bool| {
                    move |this: &mut Self| this.emit(I::LoadBoolean { target, value })
                };
                self.either(id, load(true), load(false));
            }
            (&Op::Arithmetic(operator), &[left, right]) => {
                self.arithmetic(operator, left, right, target)
            }
            (Op::Join, parts) => {
                let parts = self.arguments(parts);
                self.emit(I::Join { target, parts });
            }
            (Op::Lookup, &[source, key]) => self.lookup(source, key, target),
            (Op::Coerce(coercion), &[value]) => self.coerce(coercion, value, target),
            (Op::Apply(operator), &[first, last]) if matches!(**operator, Operator::Range) => {
                let (first, last) = (self.operand(first), self.operand(last));
                self.emit(I::Range { target, first, last });
            }
            (Op::Apply(operator), operands) => {
                let operands = self.arguments(operands);
                self.apply(Operator::clone(operator), operands, target);
            }
            (&Op::Call(entry), &[items, ref others @ ..])
                if (graph.streams(items) || matches!(graph[items].op, Op::Sequence))
                    && !graph[items].properties.may_be_endless
                    && reducer::of(entry).is_some() =>
            {
                let (others, function) =
                    (self.arguments(others), enter(&mut self.tables.functions, entry));
                self.emit(I::BeginReduce { function, others });
                self.stream(items, &Sink::Push);
                self.emit(I::EndList { target });
            }
            (&Op::Call(entry), arguments) => {
                let (arguments, function) =
                    (self.arguments(arguments), enter(&mut self.tables.functions, entry));
                self.emit(I::Call { target, function, arguments });
            }
            (Op::Function(lambda), &[body]) => {
                self.closure(&lambda.parameters, lambda.signature.clone(), body, target)
            }
            (Op::Invoke, [function, arguments @ ..]) => {
                let (function, arguments) = (self.operand(*function), self.arguments(arguments));
                self.emit(I::Invoke { target, function, arguments });
            }
            (Op::Routine(name, lambda), &[body]) => {
                self.named_routine(*name, &lambda.parameters, body)
            }
            (Op::Enter(name), arguments) => {
                let (routine, arguments) = (self.routines[name], self.arguments(arguments));
                self.emit(I::Enter { target, routine, arguments });
            }
            _ => unreachable!("lowering gives each operation its operands"),
        }
    }

    fn load(&mut self, value: &Value, target: Register) {
        let instruction = match value {
            Value::Empty => I::Clear { target },
            &Value::Item(Item::Atomic(Atomic::Boolean(value))) => I::LoadBoolean { target, value },
            &Value::Item(Item::Atomic(Atomic::Integer(value, AtomicType::Integer)))
                if i32::try_from(value).is_ok() =>
            {
                I::LoadInteger { target, value: value as i32 }
            }
            _ => I::Load { target, constant: self.constant(value) },
        };
        self.emit(instruction);
    }

    fn apply(&mut self, operator: Operator, operands: Block, target: Register) {
        let operator = enter(&mut self.tables.operators, operator);
        self.emit(I::Apply { target, operator, operands });
    }

    fn call_by_name(&mut self, local: &str, argument: Id, target: Register) {
        let argument = self.owned(argument);
        self.call_on(local, argument, target);
    }

    /// Calls a function of the `fn` namespace on the topmost register.
    pub(super) fn call_on(&mut self, local: &str, argument: Register, target: Register) {
        let entry = catalog::find(namespace::FN, local)
            .expect("the emitter names only functions of the catalog");
        let function = enter(&mut self.tables.functions, entry);
        self.emit(I::Call { target, function, arguments: Block { first: argument.0, count: 1 } });
    }

    fn collect(&mut self, id: Id, target: Register) {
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

    fn reduce(&mut self, id: Id, target: Register) {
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
    fn guarded(&mut self, id: Id, source: Id, argument: Id, target: Register) {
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

    fn can_grow_in_place(&self, parts: &[Id]) -> bool {
        let is_stored =
            |&part: &Id| self.graph[part].properties.may_be_many && !self.graph.streams(part);
        parts.len() <= MOST_CONCATENATED && parts.iter().any(is_stored)
    }

    /// What follows a part that turns out to be lazy is evaluated only if it is read.
    fn lazy_sequence(&mut self, parts: &[Id], target: Register) {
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

    fn arithmetic(&mut self, operator: ArithmeticOp, left: Id, right: Id, target: Register) {
        let left = self.operand_in(left, target);
        let instruction = match (operator, self.small_integer(right)) {
            (ArithmeticOp::Add, Some(right)) => I::AddInteger { target, left, right },
            (ArithmeticOp::Subtract, Some(right)) => I::SubtractInteger { target, left, right },
            (ArithmeticOp::Multiply, Some(right)) => I::MultiplyInteger { target, left, right },
            (ArithmeticOp::IntegerDivide, Some(right)) => {
                I::QuotientInteger { target, left, right }
            }
            (ArithmeticOp::Modulo, Some(right)) => I::ModuloInteger { target, left, right },
            (ArithmeticOp::Add, _) => I::Add { target, left, right: self.operand(right) },
            (ArithmeticOp::Subtract, _) => I::Subtract { target, left, right: self.operand(right) },
            (ArithmeticOp::Multiply, _) => I::Multiply { target, left, right: self.operand(right) },
            (ArithmeticOp::Divide, _) => I::Divide { target, left, right: self.operand(right) },
            (ArithmeticOp::IntegerDivide, _) => {
                I::Quotient { target, left, right: self.operand(right) }
            }
            (ArithmeticOp::Modulo, _) => I::Modulo { target, left, right: self.operand(right) },
        };
        self.emit(instruction);
    }

    fn lookup(&mut self, container: Id, key: Id, target: Register) {
        let is_endless = self.graph[container].properties.may_be_endless;
        let source = if is_endless { self.owned(container) } else { self.operand(container) };
        let instruction = match self.graph.constant(key) {
            Some(key) => I::LookupConstant { target, source, key: self.constant(key) },
            None => I::Lookup { target, source, key: self.operand(key) },
        };
        self.emit(instruction);
        if is_endless {
            // Holding the start of a lazy sequence would keep all that is read of it.
            self.emit(I::Clear { target: source });
        }
    }

    fn coerce(&mut self, coercion: &Coercion, value: Id, target: Register) {
        // Apart, one register can go from node to node and the other from text to text.
        let source =
            if coercion.wanted.item.is_atomic() && !coercion.wanted.occurrence.allows_many() {
                self.operand(value)
            } else {
                self.value(value, target);
                target
            };
        let coercion = enter(&mut self.tables.coercions, coercion.clone());
        self.emit(I::Coerce { target, source, coercion });
    }
}
