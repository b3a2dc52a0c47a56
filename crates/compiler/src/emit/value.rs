//! Emits an expression so that its value ends up in a register.

use xpath4_stdlib::catalog::{Behaviour, BuiltIn, Entry};
use xpath4_stdlib::operators::Operator;
use xpath4_stdlib::operators::compare::{Comparison, Relation};
use xpath4_stdlib::operators::index::Stage;
use xpath4_stdlib::reducer;
use xpath4_vm::operand::{Block, Register};
use xpath4_vm::{Coercion, Instruction as I};
use xpath4_xdm::atomic::ArithmeticOp;
use xpath4_xdm::{Atomic, AtomicType, Item, NodeKind, Value};

use super::lazy::Start;
use super::parts::as_splice;
use super::routine::Use;
use super::sink::Sink;
use super::{Emitter, add_entry};
use crate::ir::{Binding, Effects, Graph, Id, Items, Op};

/// `min` and `max` of up to this many operands compare them in registers.
const MOST_CHOICES: usize = 6;

impl Emitter<'_> {
    /// Puts the value of `id` in `target`. If `target` is a variable that is being updated, it is
    /// written only after everything else has been read.
    pub(super) fn value(&mut self, id: Id, target: Register) {
        self.apart(id, |this| {
            this.value_of_node(id, target);
            if !matches!(this.graph[id].op, Op::Routine { .. } | Op::Cell { .. }) {
                this.note_content(target, this.graph[id].properties);
            }
        });
    }

    fn value_of_node(&mut self, id: Id, target: Register) {
        let (graph, known) = (self.graph, self.graph[id].properties);
        match graph[id].op {
            Op::Constant(ref value) => self.load(value, target),
            Op::Cached { slot, value, tree } if known.may_be_lazy => {
                self.cached_unless_lazy(slot, value, tree, target)
            }
            Op::Variable(_) | Op::Cached { .. } => {
                let source = self.operand(id);
                self.emit(I::Copy { target, source });
            }
            Op::Kept { slot, otherwise } => self.kept(slot, otherwise, target),
            Op::Let { variable, value, body } => {
                self.bind_value(variable, value);
                self.value(body, target);
            }
            Op::Cell { .. } | Op::Routine { .. } => {}
            Op::Assign { ref cells, ref values } => {
                self.assign(cells, values);
                self.emit(I::Clear { target });
            }
            Op::Slot { slot, body } => {
                self.bind_slot(slot);
                self.value(body, target);
            }
            Op::If { condition, then, otherwise } => self.either(
                condition,
                |this| this.value(then, target),
                |this| this.value(otherwise, target),
            ),
            Op::Sequence { ref parts } => self.sequence(id, parts, target),
            Op::Defer { value } => self.defer(value, target, None),
            Op::Attempt { value } => self.collect_lazily(value, target, Start::Attempt(None)),
            Op::Try { body } => self.through_spare(target, |this, target| {
                this.with_end(|this, to| {
                    this.emit(I::BeginTry { target, to });
                    this.value(body, target);
                    this.emit(I::EndTry { source: target });
                })
            }),
            Op::Walk { .. } if !known.is_ordered => self.collect(id, target),
            Op::Step { origins, .. } if graph.streams(id) && graph.streams(origins) => {
                self.collect(id, target)
            }
            Op::Walk { origin: origins, axis, ref test } | Op::Step { origins, axis, ref test } => {
                let (origins, step) = (self.operand(origins), self.step(axis, test));
                self.emit(I::Step { target, origins, step });
            }
            Op::For { .. }
            | Op::Filter { .. }
            | Op::TakeWhile { .. }
            | Op::Pairs { .. }
            | Op::Tuples { .. }
            | Op::Windows { .. }
            | Op::Slice { .. }
            | Op::Generate { .. } => self.collect(id, target),
            Op::Last { source } => self.last(source, target),
            Op::Count { source, limit } => self.count(source, limit, target),
            Op::Sum { source } => self.reduce(source, target, Sink::Sum),
            Op::Fold { source, initial, accumulator: variable, item, body } => {
                self.through_spare(target, |this, accumulator| {
                    this.value(initial, accumulator);
                    this.bind(variable, accumulator);
                    this.stream(source, &Sink::Fold { item, body, accumulator });
                })
            }
            Op::While { initial, state, position, condition, body, tests_first } => self
                .through_spare(target, |this, current| {
                    this.value(initial, current);
                    let (counter, again) = (position.map(|_| this.counter()), this.label());
                    this.with_end(|this, done| {
                        this.place(again);
                        this.bind_item(Binding { item: state, position }, current, counter);
                        if tests_first {
                            this.branch(condition, false, done);
                        }
                        this.update(current, body);
                        if tests_first {
                            this.emit(I::Jump { to: again })
                        } else {
                            this.branch(condition, true, again)
                        }
                    });
                }),
            Op::SortWith { source, pair, verdict } => self.sort_with(source, pair, verdict, target),
            Op::Select { source, comparison, bound } => {
                self.select(source, comparison, bound, target)
            }
            Op::Probe { ref join, ref operands, .. } => {
                let operands = self.arguments(operands);
                self.apply(Operator::Join(Stage::Probe, join.clone()), operands, target);
            }
            Op::Remembered { ref watched, value, leaves_subtrees } => {
                self.remembered(watched, value, leaves_subtrees, target)
            }
            Op::Compare { left, comparison, right } if !known.is_one() => {
                let (left, right) = (self.operand(left), self.operand(right));
                self.emit(I::Compare { target, left, comparison, right });
            }
            Op::And { .. }
            | Op::Or { .. }
            | Op::Not { .. }
            | Op::Exists { .. }
            | Op::PredicateTruth { .. }
            | Op::Compare { .. }
            | Op::Search { .. } => {
                let load = |value: bool| {
                    move |this: &mut Self| this.emit(I::LoadBoolean { target, value })
                };
                self.either(id, load(true), load(false));
            }
            Op::Arithmetic { left, operator, right } => {
                self.arithmetic(operator, left, right, target)
            }
            Op::Concat { ref parts } => {
                let parts = self.arguments(parts);
                self.emit(I::Join { target, parts });
            }
            Op::Lookup { source, keys } => self.lookup(source, keys, target),
            Op::Coerce { value, ref coercion } => self.coerce(coercion, value, target),
            Op::Apply { ref operator, ref operands } => match (&**operator, &operands[..]) {
                (Operator::Range, &[first, last]) => {
                    let (first, last) = (self.operand(first), self.operand(last));
                    self.emit(I::Range { target, first, last });
                }
                (Operator::Construct(NodeKind::Element | NodeKind::Document, _), _) => {
                    self.tree(operator, operands, target)
                }
                (Operator::CurlyArray, &[items])
                    if let Some((place, parts)) = as_splice(graph, items) =>
                {
                    let parts = self.arguments(&parts);
                    self.apply(Operator::Splice(place), parts, target);
                }
                (Operator::CurlyArray, &[items])
                    if graph.streams(items) || matches!(graph[items].op, Op::Sequence { .. }) =>
                {
                    self.array(items, &Sink::Push, target)
                }
                (operator, operands) => {
                    let operands = self.arguments(operands);
                    self.apply(operator.clone(), operands, target);
                }
            },
            Op::Call { function, ref arguments } => self.built_in(function, arguments, target),
            Op::Function { ref parameters, ref signature, ref title, body } => {
                self.closure(parameters, signature.clone(), title.clone(), body, target)
            }
            Op::Invoke { function, ref arguments } => self.invoke(function, arguments, target),
            Op::Enter { routine, ref arguments } => {
                let (routine, arguments) =
                    (self.named_routine(routine, Use::Returns), self.arguments(arguments));
                self.emit(I::Enter { target, routine, arguments });
            }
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
        let is_container = matches!(operator, Operator::Shape(_) | Operator::SquareArray);
        let operator = add_entry(&mut self.tables.operators, operator);
        self.emit(match is_container {
            true => I::Make { target, operator, operands },
            false => I::Apply { target, operator, operands },
        });
    }

    fn built_in(&mut self, function: &'static Entry, arguments: &[Id], target: Register) {
        let graph = self.graph;
        if self.access(function, arguments, target) {
            return;
        }
        // A *reducer* takes the input of a function item by item. The loop that feeds it must read
        // no more of a lazy input than the function would.
        let must_stop =
            |items: Id| graph[items].properties.may_be_lazy && function.has(Behaviour::Streams(0));
        // If the callback acts, its messages or nodes would come between those of the loop.
        let acts_in_turns = matches!(function.id, BuiltIn::Lowest | BuiltIn::Highest)
            && graph.facts.acts
            && graph.effects_of_call(function, arguments).includes(Effects::ACTS);
        let is_reduced = |items: Id| {
            (graph.streams(items)
                || matches!(graph[items].op, Op::Sequence { .. })
                    && function.has(Behaviour::AtomizesInput))
                && (!must_stop(items) || reducer::may_settle(function))
                && !acts_in_turns
        };
        match *arguments {
            [items, collation]
                if matches!(function.id, BuiltIn::Min | BuiltIn::Max)
                    && matches!(graph.constant(collation), Some(Value::Empty))
                    && let Op::Sequence { ref parts } = graph[items].op
                    && (2..=MOST_CHOICES).contains(&parts.len())
                    && !graph.facts.has_endless_source
                    && !parts.iter().any(|&part| graph.streams(part)) =>
            {
                self.extreme_of_few(function, parts, target)
            }
            [arrays]
                if function.id == BuiltIn::ArrayJoin
                    && graph.streams(arrays)
                    && !graph.facts.has_endless_source =>
            {
                self.array(arrays, &Sink::ArrayJoin, target)
            }
            [item]
                if let Some(node) =
                    accessed_node(graph, function, item).filter(|&node| !self.gives_away(node)) =>
            {
                self.access_node(function, item, node, target)
            }
            [maps, options]
                if function.id == BuiltIn::MapMerge
                    && let Some(parts) = few_maps(graph, maps) =>
            {
                let (values, others) = (self.arguments(parts), self.arguments(&[options]));
                let function = add_entry(&mut self.tables.functions, function);
                self.emit(I::BeginReduce { function, others });
                self.emit(I::PushAll { values });
                self.emit(I::EndList { target });
            }
            [items, ref others @ ..] if reducer::of(function).is_some() && is_reduced(items) => {
                let merges = function.id == BuiltIn::MapMerge;
                let (others, function) =
                    (self.arguments(others), add_entry(&mut self.tables.functions, function));
                self.emit(I::BeginReduce { function, others });
                self.with_end(|this, done| {
                    let sink = match merges {
                        true => Sink::Merge,
                        false if must_stop(items) => Sink::Settle(done),
                        false => Sink::Push,
                    };
                    this.stream(items, &sink)
                });
                self.emit(I::EndList { target });
            }
            _ => {
                let releases = arguments
                    .iter()
                    .map(|&id| graph[id].properties)
                    .any(|known| known.may_be_many || known.items.overlaps(Items::CONTAINER));
                let (arguments, function) =
                    (self.arguments(arguments), add_entry(&mut self.tables.functions, function));
                self.emit(I::Call { target, function, arguments, releases });
            }
        }
    }

    /// `max((a, b, …))` or `min((a, b, …))`, which for numbers of one type needs no list.
    fn extreme_of_few(&mut self, function: &'static Entry, parts: &[Id], target: Register) {
        let parts: Vec<Register> = parts.iter().map(|&part| self.operand(part)).collect();
        let [first, ref between @ .., last] = parts[..] else { return };
        let better = if function.id == BuiltIn::Max { Relation::Greater } else { Relation::Less };
        let (comparison, best) = (Comparison::value(better), self.temporary());
        self.with_end(|this, done| {
            this.with_end(|this, undecided| {
                let mut left = first;
                for &right in between {
                    this.with_end(|this, to| {
                        this.emit(I::Choose { target: best, left, comparison, right, to });
                        this.emit(I::Jump { to: undecided });
                    });
                    left = best;
                }
                this.emit(I::Choose { target, left, comparison, right: last, to: done });
            });
            let arguments = this.block(2);
            let [all, other] = [0, 1].map(|place| Register(arguments.first + place));
            this.emit(I::Copy { target: all, source: first });
            for &source in &parts[1..] {
                this.emit(I::Copy { target: other, source });
                this.emit(I::Concatenate { target: all, source: other });
            }
            this.emit(I::Clear { target: other });
            this.call(function, arguments, target);
        });
    }

    /// `function(argument)`, which needs no coercion, copy or call if `node` is one XML node.
    fn access_node(&mut self, function: &'static Entry, argument: Id, node: Id, target: Register) {
        let (source, function) =
            (self.operand(node), add_entry(&mut self.tables.functions, function));
        self.with_end(|this, to| {
            this.emit(I::Access { target, function, source, to });
            let arguments = this.block(1);
            let place = Register(arguments.first);
            this.emit(I::Copy { target: place, source });
            if let (Op::Coerce { coercion, .. }, true) =
                (&this.graph[argument].op, argument != node)
            {
                let coercion = add_entry(&mut this.tables.coercions, (**coercion).clone());
                this.within(argument, |this| {
                    this.emit(I::Coerce { target: place, source: place, coercion })
                });
            }
            this.emit(I::Call { target, function, arguments, releases: true });
        });
    }

    pub(super) fn call(&mut self, function: &'static Entry, arguments: Block, target: Register) {
        let function = add_entry(&mut self.tables.functions, function);
        self.emit(I::Call { target, function, arguments, releases: true });
    }

    fn arithmetic(&mut self, operator: ArithmeticOp, left: Id, right: Id, target: Register) {
        // An integer goes into the instruction, on whichever side it may stand.
        let commutes = matches!(operator, ArithmeticOp::Add | ArithmeticOp::Multiply)
            && self.graph[right].properties.items.is_within(Items::NUMERIC);
        let (left, right) = if commutes && self.small_integer(left).is_some() {
            (right, left)
        } else {
            (left, right)
        };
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

    fn coerce(&mut self, coercion: &Coercion, value: Id, target: Register) {
        // A single atomic result gets another register than its operand. In a loop, one register
        // then goes from node to node, which only changes its index, and the other from text to
        // text.
        let source =
            if coercion.wanted.item.is_atomic() && !coercion.wanted.occurrence.allows_many() {
                self.operand(value)
            } else {
                self.value(value, target);
                target
            };
        let coercion = add_entry(&mut self.tables.coercions, coercion.clone());
        self.emit(I::Coerce { target, source, coercion });
    }
}

/// The argument before its coercion, if `Access` may serve it: the function reads only the text or
/// the name of a node, or the digits of an integer.
fn accessed_node(graph: &Graph, function: &Entry, argument: Id) -> Option<Id> {
    let node = graph.argument_as_written(function, argument);
    let is_accessor = matches!(
        function.id,
        BuiltIn::String | BuiltIn::Name | BuiltIn::LocalName | BuiltIn::Number
    );
    let served =
        if function.id == BuiltIn::String { Items::XNODE | Items::INTEGER } else { Items::XNODE };
    (is_accessor && graph[node].properties.items.overlaps(served)).then_some(node)
}

/// The parts of `maps`, if it is a short sequence in which no part is a loop or lazy.
fn few_maps(graph: &Graph, maps: Id) -> Option<&[Id]> {
    let Op::Sequence { parts } = &graph[maps].op else { return None };
    (parts.len() <= 8
        && !parts.iter().any(|&part| graph.streams(part) || graph[part].properties.may_be_lazy))
    .then_some(parts)
}
