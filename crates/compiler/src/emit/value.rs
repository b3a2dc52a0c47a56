//! Expressions for their value.

use xpath4_stdlib::operators::Operator;
use xpath4_stdlib::{catalog, reducer};
use xpath4_vm::operand::{Block, Register};
use xpath4_vm::{Coercion, Instruction as I};
use xpath4_xdm::atomic::ArithmeticOp;
use xpath4_xdm::name::namespace;
use xpath4_xdm::{Atomic, AtomicType, Item, Value};

use super::sink::Sink;
use super::{Emitter, enter};
use crate::ir::{Id, Op};

impl Emitter<'_> {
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
                if (graph.streams(items)
                    || matches!(graph[items].op, Op::Sequence) && entry.prefix == "fn")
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

    pub(super) fn apply(&mut self, operator: Operator, operands: Block, target: Register) {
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
