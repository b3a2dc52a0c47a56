//! The interpreter's loop.

use std::sync::Arc;

use xpath4_stdlib::operators::{arithmetic, call, compare, lookup};
use xpath4_xdm::atomic::ArithmeticOp::{Add, Divide, IntegerDivide, Modulo, Multiply, Subtract};
use xpath4_xdm::{Item, Result, SequenceBuilder, Value, budget};

use crate::axes::Step;
use crate::closure::{Closure, Generator};
use crate::evaluation::Evaluation;
use crate::fiber::Fiber;
use crate::registers::Registers;
use crate::{Instruction as I, numeric};

/// Loop iterations and calls between two reports to the budget.
const FUEL: usize = 256;

impl Fiber {
    /// Runs until the first frame returns or yields a value, or ends without one.
    pub fn run(&mut self, evaluation: &Arc<Evaluation>) -> Result<Option<Value>> {
        let Fiber { stack, lists, matchers, collects, .. } = self;
        let (tables, context) = (&evaluation.program.tables, &evaluation.context);
        let code = &tables.code[..];
        let step_at = |index: u32| {
            let (axis, test) = &tables.steps[index as usize];
            Step { index: index as usize, axis: *axis, test }
        };
        let mut address = self.address;
        let mut fuel = FUEL;
        let mut r = Registers::new(&mut stack.registers[stack.base..]);

        let error = 'run: loop {
            /// Like `?`, but keeps `address` for the error's span.
            macro_rules! attempt {
                ($result:expr) => {
                    match $result {
                        Ok(value) => value,
                        Err(error) => break 'run error,
                    }
                };
            }
            /// Every loop and every call passes through here.
            macro_rules! go {
                ($to:expr) => {{
                    fuel -= 1;
                    if fuel == 0 {
                        fuel = FUEL;
                        attempt!(budget::spend(FUEL));
                    }
                    address = $to as usize;
                }};
            }
            macro_rules! jump_if {
                ($test:expr, $when:expr, $to:expr) => {
                    if attempt!($test) == $when {
                        go!($to);
                    }
                };
            }

            let instruction = &code[address];
            address += 1;
            match *instruction {
                I::Load { target, constant } => {
                    r[target].assign(&tables.constants[constant as usize])
                }
                I::LoadInteger { target, value } => r[target].set_integer(value.into()),
                I::LoadBoolean { target, value } => r[target].set(value.into()),
                I::Clear { target } => r[target].set(Value::Empty),
                I::Copy { target, source } => {
                    if let Some([target, source]) = r.pair(target, source) {
                        target.assign(source);
                    }
                }
                I::Move { target, source } => match r.pair(target, source) {
                    Some([target, source @ Value::Item(Item::Node(_))]) => target.assign(source),
                    Some([target, source]) => match source.as_i64() {
                        Some(_) => target.assign(source),
                        None => target.set(source.take()),
                    },
                    None => {}
                },

                I::Add { target, left, right } => {
                    attempt!(r.calculate(context, Add, target, left, right))
                }
                I::Subtract { target, left, right } => {
                    attempt!(r.calculate(context, Subtract, target, left, right))
                }
                I::Multiply { target, left, right } => {
                    attempt!(r.calculate(context, Multiply, target, left, right))
                }
                I::Divide { target, left, right } => {
                    attempt!(r.calculate(context, Divide, target, left, right))
                }
                I::Quotient { target, left, right } => {
                    attempt!(r.calculate(context, IntegerDivide, target, left, right))
                }
                I::Modulo { target, left, right } => {
                    attempt!(r.calculate(context, Modulo, target, left, right))
                }
                I::AddInteger { target, left, right } => {
                    attempt!(r.calculate_with(context, Add, target, left, right))
                }
                I::SubtractInteger { target, left, right } => {
                    attempt!(r.calculate_with(context, Subtract, target, left, right))
                }
                I::MultiplyInteger { target, left, right } => {
                    attempt!(r.calculate_with(context, Multiply, target, left, right))
                }
                I::QuotientInteger { target, left, right } => {
                    attempt!(r.calculate_with(context, IntegerDivide, target, left, right))
                }
                I::ModuloInteger { target, left, right } => {
                    attempt!(r.calculate_with(context, Modulo, target, left, right))
                }
                I::Accumulate { total, source } => attempt!(r.accumulate(context, total, source)),
                I::Join { target, parts } => {
                    let joined = attempt!(arithmetic::concatenate(r.block(parts)));
                    r.finish_call(target, parts, joined.into());
                }
                I::Compare { target, left, comparison, right } => {
                    let result = attempt!(comparison.evaluate(context, &r[left], &r[right]));
                    r[target].set(result.into());
                }

                I::Jump { to } => go!(to),
                I::JumpIf { when, source, to } => {
                    jump_if!(r[source].effective_boolean_value(), when, to)
                }
                I::JumpIfExists { when, source, to } => jump_if!(r[source].is_empty(), !when, to),
                I::JumpIfLazy { when, source, to } => {
                    jump_if!(Result::Ok(r[source].is_lazy()), when, to)
                }
                I::JumpIfSelected { when, source, position, to } => {
                    jump_if!(compare::selects(context, &r[source], &r[position]), when, to)
                }
                I::Branch { when, left, comparison, right, to } => {
                    jump_if!(numeric::compare(context, &r[left], comparison, &r[right]), when, to)
                }
                I::BranchInteger { when, left, comparison, right, to } => {
                    jump_if!(
                        numeric::compare_with_integer(context, &r[left], comparison, right),
                        when,
                        to
                    );
                }
                I::BranchText { when, left, comparison, right, to } => {
                    let right = &tables.constants[right as usize];
                    jump_if!(
                        numeric::compare_with_text(context, &r[left], comparison, right),
                        when,
                        to
                    );
                }
                I::BranchSearch { when, source, search, to } => {
                    jump_if!(tables.searches[search as usize].succeeds(&r[source]), when, to)
                }

                I::Next { item, source, to } => {
                    if let Some([item, source]) = r.pair(item, source) {
                        jump_if!(source.pop_into(item), true, to);
                    }
                }
                I::BeginList {} => lists.push(SequenceBuilder::new()),
                I::Push { source } => attempt!(push(lists, &mut r[source])),
                I::EndList { target } => {
                    r[target] = lists.pop().map(SequenceBuilder::finish).unwrap_or_default()
                }
                I::Concatenate { target, source } => {
                    r[target] = attempt!(r[target].take().concat(r[source].take()))
                }

                I::Step { target, origins, step } => match r.pair(target, origins) {
                    Some([target, origins]) => {
                        attempt!(matchers.step(step_at(step), origins, target))
                    }
                    None => {
                        attempt!(matchers.step(step_at(step), &r[origins].take(), &mut r[target]))
                    }
                },
                I::JumpIfStep { when, origin, step, to } => {
                    jump_if!(matchers.exists(step_at(step), &r[origin]), when, to)
                }
                I::BeginWalk { node, cursor, origin, step } => {
                    if let Some([node, origin]) = r.pair(node, origin) {
                        let (place, pending) =
                            attempt!(matchers.begin(step_at(step), origin, node));
                        stack.cursors[stack.base + cursor.0 as usize] = place;
                        r[cursor].set(pending);
                    }
                }
                I::Walk { node, cursor, step, to } => {
                    let place = &mut stack.cursors[stack.base + cursor.0 as usize];
                    if matchers.advance(step_at(step), place, &mut r[node]) {
                        go!(to);
                    } else if let Some([node, pending]) = r.pair(node, cursor)
                        && !matches!(pending, Value::Empty)
                    {
                        jump_if!(pending.pop_into(node), true, to);
                    }
                }

                I::Lookup { target, source, key } => {
                    r[target] = attempt!(lookup::lookup(&r[source], &r[key]))
                }
                I::LookupConstant { target, source, key } => {
                    let found =
                        attempt!(lookup::lookup(&r[source], &tables.constants[key as usize]));
                    r[target].set(found);
                }
                I::Coerce { target, source, coercion } => {
                    let coercion = &tables.coercions[coercion as usize];
                    match r.pair(target, source) {
                        Some([target, source]) => attempt!(coercion.apply(target, source)),
                        None => attempt!(coercion.apply_in_place(&mut r[target])),
                    }
                }
                I::Apply { target, operator, operands } => {
                    let result = attempt!(
                        tables.operators[operator as usize].apply(context, r.block(operands))
                    );
                    r.finish_call(target, operands, result);
                }
                I::Call { target, function, arguments } => {
                    let result = attempt!((tables.functions[function as usize].body)(
                        context,
                        r.block(arguments)
                    ));
                    r.finish_call(target, arguments, result);
                }

                I::Closure { target, routine, captures } => {
                    r[target] = Closure::create(evaluation, routine, r.block(captures))
                }
                I::Invoke { target, function, arguments }
                | I::TailInvoke { target, function, arguments } => {
                    let Some(routine) =
                        Closure::routine_of(&r[function], evaluation, arguments.count)
                    else {
                        let (function, given) = r.call_operands(function, arguments);
                        let result = attempt!(call::call(function, given));
                        r.finish_call(target, arguments, result);
                        continue;
                    };
                    let holder = (routine.captures > 0).then(|| r[function].clone());
                    let first = arguments.first as usize;
                    attempt!(match instruction {
                        I::Invoke { .. } =>
                            stack.call(routine, first, target, address, evaluation.max_call_depth),
                        _ => stack.tail_call(routine, first),
                    });
                    if let Some(holder) = holder {
                        stack.add_captures(
                            routine,
                            Closure::of(&holder).map_or(&[], |closure| &closure.captures),
                        );
                    }
                    r = Registers::new(&mut stack.registers[stack.base..]);
                    go!(routine.code.start);
                }
                I::Return { source } => {
                    let result = r[source].take();
                    let Some((return_address, target)) = stack.leave() else {
                        return Ok(Some(result));
                    };
                    r = Registers::new(&mut stack.registers[stack.base..]);
                    r[target].set(result);
                    address = return_address;
                }

                I::Suspend { target, routine, captures } => {
                    r[target] = attempt!(Generator::create(evaluation, routine, r.block(captures)))
                }
                I::Yield { source } if *collects => attempt!(push(lists, &mut r[source])),
                I::Yield { source } => {
                    self.address = address;
                    let source = &mut r[source];
                    return Ok(Some(if source.as_item().is_some() {
                        source.clone()
                    } else {
                        source.take()
                    }));
                }
                I::End {} => {
                    stack.leave();
                    return Ok(None);
                }
            }
        };
        let span = &tables.spans[address - 1];
        Err(error.at(span.start as usize..span.end as usize))
    }
}

#[inline]
fn push(lists: &mut [SequenceBuilder], source: &mut Value) -> Result<()> {
    let Some(list) = lists.last_mut() else { return Ok(()) };
    match source {
        Value::Item(Item::Node(node)) => list.push_node(node),
        Value::Item(item) => list.push(item.clone()),
        _ => list.extend(source.take()),
    }
}
