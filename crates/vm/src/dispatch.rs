//! The interpreter's loop.
//!
//! Its speed depends on `next` and `r` staying in machine registers. So an arm either does very
//! little, or calls a function that is never inlined and hands it a copy of `r` (`reborrow`). `r`
//! points into the stack, and is made anew after anything that may move or switch the frame.

use xpath4_stdlib::operators::compare;
use xpath4_xdm::Handle;
use xpath4_xdm::atomic::ArithmeticOp::{Add, Divide, IntegerDivide, Modulo, Multiply, Subtract};
use xpath4_xdm::tree::Cursor;
use xpath4_xdm::{Atomic, Item, Result, Value, budget};

use crate::axes::Walker;
use crate::closure::Closure;
use crate::evaluation::Evaluation;
use crate::fiber::{Fiber, Resumption};
use crate::unchecked::{Pointer, Registers};
use crate::{Instruction as I, numeric};

impl Fiber {
    /// Runs until the fiber yields or its first frame ends, and tells whether that has left a value
    /// in `output`.
    #[inline]
    pub fn run(&mut self, evaluation: &Handle<Evaluation>) -> Result<bool> {
        loop {
            match self.interpret(evaluation) {
                Err(error) => self.recover(error)?,
                outcome => return outcome,
            }
        }
    }

    #[inline(never)]
    fn interpret(&mut self, evaluation: &Handle<Evaluation>) -> Result<bool> {
        let (shared, program, context) = (&**evaluation, &*evaluation.program, &evaluation.context);
        let mut next = Pointer::new(program, self.address);
        let mut r = Registers::new(&mut self.stack.registers[self.stack.base..]);

        let error = 'run: loop {
            /// Like `?`, but keeps `next` for the error's span.
            macro_rules! attempt {
                ($result:expr) => {
                    match $result {
                        Ok(value) => value,
                        Err(error) => {
                            std::hint::cold_path();
                            break 'run error;
                        }
                    }
                };
            }
            /// Like `attempt!`, for an instruction that may pass over a value of any size. It ticks
            /// the budget first, so that a long run of them without a jump still meets the limits.
            macro_rules! work {
                ($result:expr) => {
                    attempt!(budget::tick().and_then(|()| $result))
                };
            }
            /// Jumps. Every loop and every call passes through here, so this tick bounds them all.
            macro_rules! go {
                ($to:expr) => {{
                    attempt!(budget::tick());
                    next = Pointer::new(program, $to as usize);
                }};
            }
            macro_rules! jump_if {
                ($test:expr, $when:expr, $to:expr) => {
                    if attempt!($test) == $when {
                        go!($to);
                    }
                };
            }

            let instruction = next.fetch();
            match *instruction {
                I::Load { target, constant } => {
                    r[target].assign(&program.tables.constants[constant as usize])
                }
                I::LoadInteger { target, value } => r[target].set_integer(value.into()),
                I::LoadBoolean { target, value } => r[target].set_boolean(value),
                I::Clear { target } => r[target].clear(),
                I::Copy { target, source } => {
                    if let Some([target, source]) = r.pair(target, source) {
                        target.assign(source);
                    }
                }
                I::Move { target, source } => {
                    if let Some([target, source]) = r.pair(target, source) {
                        target.move_from(source);
                    }
                }
                I::Release { target } => {
                    if r[target].is_container() {
                        r[target].release();
                    }
                }
                I::Check { source, claim } => r.reborrow().check(shared, source, claim),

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
                I::Accumulate { total, source } => attempt!(r.accumulate(total, source)),
                I::Choose { target, left, comparison, right, to } => {
                    if r.choose(target, left, comparison, right) {
                        go!(to);
                    }
                }
                I::Range { target, first, last } => {
                    attempt!(r.reborrow().range(target, first, last))
                }
                I::Join { target, parts } => attempt!(r.reborrow().join(target, parts)),
                I::Compare { target, left, comparison, right } => {
                    work!(r.reborrow().compare(shared, target, left, comparison, right))
                }

                I::Jump { to } => go!(to),
                I::JumpIf { when, source, to } => {
                    jump_if!(r[source].effective_boolean_value(), when, to)
                }
                I::JumpIfExists { when, source, to } => jump_if!(r[source].is_empty(), !when, to),
                I::JumpIfLazy { when, source, to } => {
                    jump_if!(Result::Ok(r[source].is_lazy()), when, to)
                }
                I::JumpIfMap { when, source, to } => {
                    jump_if!(Result::Ok(matches!(r[source], Value::Item(Item::Map(_)))), when, to)
                }
                I::BranchType { when, source, operator, to } => {
                    if work!(r.reborrow().has_type(shared, source, operator)) == when {
                        go!(to);
                    }
                }
                I::JumpIfSpent { source, to } => {
                    jump_if!(Result::Ok(r[source].known_len() == Some(0)), true, to)
                }
                I::JumpIfSettled { to } => jump_if!(Result::Ok(self.lists.is_settled()), true, to),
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
                    let right = &program.tables.constants[right as usize];
                    jump_if!(
                        numeric::compare_with_text(context, &r[left], comparison, right),
                        when,
                        to
                    );
                }
                I::BranchSearch { when, source, search, to } => {
                    if work!(program.tables.searches[search as usize].succeeds(&r[source])) == when
                    {
                        go!(to);
                    }
                }

                I::Next { item, source, to } => {
                    if let Some([item, source]) = r.pair(item, source) {
                        jump_if!(source.pop_into(item), true, to);
                    }
                }
                I::NextWhole { item, source, to } => {
                    jump_if!(r.reborrow().next_whole(item, source), true, to)
                }
                I::BeginParts { source, index, operator } => {
                    work!(r.reborrow().begin_parts(shared, source, index, operator))
                }
                I::NextPart { item, second, source, index, unwraps, to } => {
                    jump_if!(
                        r.reborrow().next_part([item, second], source, index, unwraps),
                        true,
                        to
                    )
                }
                I::NextTuple { values, source, index, to } => {
                    if r.reborrow().next_tuple(values, source, index) {
                        go!(to);
                    }
                }
                I::CountTo { counter, last, to } => {
                    let count = r[counter].as_i64().unwrap_or(0).wrapping_add(1);
                    r[counter].set_integer(count);
                    if count == i64::from(last) {
                        go!(to);
                    }
                }
                I::BeginList {} => self.lists.begin(),
                I::BeginAttempt { target, to } => {
                    let resumption = Resumption { target, address: to as usize };
                    self.lists.begin_attempt(self.stack.checkpoint(resumption));
                    r = Registers::new(&mut self.stack.registers[self.stack.base..]);
                }
                I::BeginTry { target, to } => {
                    let resumption = Resumption { target, address: to as usize };
                    self.lists.begin_try(self.stack.checkpoint(resumption));
                    r = Registers::new(&mut self.stack.registers[self.stack.base..]);
                }
                I::EndTry { source } => attempt!(self.lists.end_try(&mut r[source])),
                I::BeginTuples { operator } => self.lists.begin_tuples(shared, operator),
                I::BeginResult {} => {
                    self.begin_result(program);
                    r = Registers::new(&mut self.stack.registers[self.stack.base..]);
                }
                I::BeginReduce { function, others } => {
                    attempt!(self.lists.begin_reduce(shared, function, r.block(others)))
                }
                I::BeginSort { source } => work!(self.lists.begin_sort(&mut r[source])),
                I::NextPair { left, right, answer, to } => {
                    let sign = r[answer].as_atomic().and_then(Atomic::saturating_i64);
                    if let Some([first, second]) = self.lists.next_pair(sign <= Some(0)) {
                        r[left].assign(first);
                        r[right].assign(second);
                        go!(to);
                    }
                }
                I::Push { source } => attempt!(self.lists.push(&mut r[source])),
                I::PushAll { values } => work!(self.lists.push_all(r.block(values))),
                I::PushContent { source } => work!(self.lists.push_content(&r[source])),
                I::PushMembers { source } => work!(self.lists.push_members(&r[source])),
                I::BeginArray {} => self.lists.begin_array(),
                I::BeginTree {} => self.lists.begin_tree(),
                I::WriteNode { operator, operands } => {
                    work!(self.lists.write_node(shared, operator, r.block(operands)))
                }
                I::EndElement {} => work!(self.lists.end_element()),
                I::EndTree { target } => work!(self.lists.end_tree(&mut r[target])),
                I::PushEntry { entry } => attempt!(self.lists.push_entry(r.block(entry))),
                I::EndList { target } if self.lists.is_open() => {
                    attempt!(self.lists.end(&mut r[target]))
                }
                I::Select { target, source, position, is_last } => {
                    work!(r.reborrow().select(context, target, source, position, is_last))
                }
                I::Count { target, source, is_last } => {
                    attempt!(r.reborrow().count(target, source, is_last))
                }
                I::Concatenate { target, source } => {
                    attempt!(r.reborrow().concatenate(target, source))
                }

                I::Access { target, function, source, to } => {
                    if r.reborrow().access(shared, target, function, source) {
                        go!(to);
                    }
                }
                I::Step { target, origins, step } => {
                    work!(self.axes.step(r.reborrow(), program, target, origins, step))
                }
                I::StepAt { target, origin, step, position } => {
                    work!(self.axes.select(
                        r.reborrow(),
                        shared,
                        target,
                        origin,
                        step,
                        Some(position)
                    ))
                }
                I::StepLast { target, origin, step } => {
                    work!(self.axes.select(r.reborrow(), shared, target, origin, step, None))
                }
                I::JumpIfStep { when, origin, step, to } => {
                    if work!(self.axes.exists(program, &r[origin], step)) == when {
                        go!(to);
                    }
                }
                I::BranchStep { when, origin, step, comparison, right, to } => {
                    let right = &program.tables.constants[right as usize];
                    if work!(self.axes.compare(shared, &r[origin], step, comparison, right)) == when
                    {
                        go!(to);
                    }
                }
                I::CountStep { total, origin, step } => {
                    let count = work!(self.axes.count(program, &r[origin], step));
                    let sum = r[total].as_i64().unwrap_or(0).wrapping_add(count as i64);
                    r[total].set_integer(sum);
                }
                I::BeginWalk { node, cursor, origin, step, to } => {
                    let place = &mut self.stack.cursors[self.stack.base + cursor.0 as usize];
                    let walker = Walker { node, cursor, step };
                    jump_if!(
                        self.axes.begin(r.reborrow(), program, place, walker, origin),
                        false,
                        to
                    );
                }
                I::BeginListed { node, cursor, to } => {
                    self.stack.cursors[self.stack.base + cursor.0 as usize] = Cursor::ENDED;
                    jump_if!(r.reborrow().take_pending(node, cursor), true, to);
                }
                I::Sift { node, cursor, advances, sieve, is_undecided, to } => {
                    let place = &mut self.stack.cursors[self.stack.base + cursor.0 as usize];
                    match self.axes.sift(program, place, &mut r[node], sieve, advances, None) {
                        Some(true) => go!(to),
                        verdict => r[is_undecided].set_boolean(verdict.is_none()),
                    }
                }
                I::CountSifted { node, cursor, advances, sieve, total, to } => {
                    let place = &mut self.stack.cursors[self.stack.base + cursor.0 as usize];
                    let mut sum = r[total].as_i64().unwrap_or(0);
                    let verdict = self.axes.sift(
                        program,
                        place,
                        &mut r[node],
                        sieve,
                        advances,
                        Some(&mut sum),
                    );
                    r[total].set_integer(sum);
                    if verdict.is_none() {
                        go!(to);
                    }
                }
                I::Walk { node, cursor, step, to } => {
                    let place = &mut self.stack.cursors[self.stack.base + cursor.0 as usize];
                    if self.axes.advance(program, place, &mut r[node], step) {
                        go!(to);
                    } else if !matches!(r[cursor], Value::Empty) {
                        jump_if!(r.reborrow().take_pending(node, cursor), true, to);
                    }
                }

                I::Lookup { target, source, key, is_last } => {
                    work!(r.reborrow().lookup(target, source, key, is_last))
                }
                I::LookupConstant { target, source, key, is_last, takes } => {
                    let key = &program.tables.constants[key as usize];
                    attempt!(r.reborrow().lookup_constant(target, source, key, is_last, takes))
                }
                I::Fetch { target, source, key, replaced, takes, to } => {
                    if r.reborrow().fetch(target, source, key, takes.then_some(replaced)) {
                        go!(to);
                    }
                }
                I::Make { target, operator, operands } => {
                    work!(r.reborrow().make(shared, target, operator, operands))
                }
                I::Coerce { target, source, coercion } => {
                    work!(r.reborrow().coerce(shared, target, source, coercion))
                }
                I::Apply { target, operator, operands } => {
                    work!(r.reborrow().apply(shared, target, operator, operands))
                }
                I::Call { target, function, arguments, releases } => {
                    let entry = program.tables.functions[function as usize];
                    match r.target_and_block(target, arguments) {
                        (Some(place), given) if !releases => {
                            work!((entry.body)(context, given, place))
                        }
                        _ => work!(r.reborrow().call(context, target, entry, arguments)),
                    }
                }

                I::Watch { ticket, memory, watched, leaves_subtrees } => {
                    let number = shared.memories.watch(memory, r.block(watched), leaves_subtrees);
                    r[ticket].set(number.into());
                }
                I::Recall { target, ticket, memory, to } => {
                    if let Some(value) =
                        r[ticket].as_i64().and_then(|ticket| shared.memories.recall(memory, ticket))
                    {
                        r[target].set(value);
                        go!(to);
                    }
                }
                I::Remember { source, ticket, memory } => {
                    if let Some(ticket) = r[ticket].as_i64() {
                        shared.memories.remember(memory, ticket, &r[source]);
                    }
                }

                I::Closure { target, routine, captures } => {
                    r.reborrow().make_closure(evaluation, target, routine, captures)
                }
                I::Invoke { target, function, arguments, is_last }
                | I::TailInvoke { target, function, arguments, is_last } => {
                    let Some(routine) = Closure::routine_of(&r[function], shared, arguments.count)
                    else {
                        attempt!(
                            r.reborrow().invoke_natively(target, function, arguments, is_last)
                        );
                        continue;
                    };
                    let caller = matches!(instruction, I::Invoke { .. })
                        .then(|| Resumption { target, address: next.address(program) });
                    attempt!(self.stack.invoke(routine, function, arguments, caller, is_last));
                    r = Registers::new(&mut self.stack.registers[self.stack.base..]);
                    go!(routine.code.start);
                }
                I::Enter { target, routine, arguments } => {
                    let routine = &program.tables.routines[routine as usize];
                    let caller = Resumption { target, address: next.address(program) };
                    attempt!(self.stack.call(routine, arguments, caller));
                    r = Registers::new(&mut self.stack.registers[self.stack.base..]);
                    go!(routine.code.start);
                }
                I::TailEnter { routine, arguments } => {
                    let routine = &program.tables.routines[routine as usize];
                    attempt!(self.stack.tail_call(routine, arguments));
                    r = Registers::new(&mut self.stack.registers[self.stack.base..]);
                    go!(routine.code.start);
                }
                I::Return { source } => {
                    let Some(address) = self.stack.return_from(source) else {
                        self.stack.finish(source, &mut self.output);
                        return Ok(true);
                    };
                    r = Registers::new(&mut self.stack.registers[self.stack.base..]);
                    go!(address);
                }

                I::Fork { .. } if !self.lists.is_open() => {}
                I::Fork { target, split, to } => {
                    attempt!(self.fork(evaluation, target, split, next.address(program)));
                    r = Registers::new(&mut self.stack.registers[self.stack.base..]);
                    go!(to);
                }
                I::Defer { target, split, to } => {
                    attempt!(self.defer(evaluation, target, split, next.address(program)));
                    r = Registers::new(&mut self.stack.registers[self.stack.base..]);
                    go!(to);
                }
                I::Deliver { split, .. } if self.delivers != Some(split) => {}
                I::Deliver { source, .. } => {
                    if self.stack.depth() == 0 {
                        // The fiber stays at this instruction, where `ends_next` sees its end.
                        self.address = next.address(program) - 1;
                        self.output.move_from(self.stack.register(source));
                        return Ok(true);
                    }
                    r = Registers::new(&mut self.stack.registers[self.stack.base..]);
                }
                I::Yield { source } if self.lists.is_open() => {
                    attempt!(self.lists.push(&mut r[source]))
                }
                I::Yield { source } => {
                    self.address = next.address(program);
                    let source = &mut r[source];
                    // As with `Push`, a single item stays, since a loop may go on from it.
                    match source.as_item() {
                        Some(_) => self.output.assign(source),
                        None => self.output.move_from(source),
                    }
                    return Ok(true);
                }
                // No list is open if this fiber has taken it over from a `Fork`, or if `BeginResult`
                // has let the items go to the reader.
                I::EndList { target } => {
                    r[target].clear();
                    if self.stack.depth() == 0 {
                        return Ok(false);
                    }
                    r = Registers::new(&mut self.stack.registers[self.stack.base..]);
                }
                I::End {} => {
                    self.stack.release_frame();
                    return Ok(false);
                }
            }
        };
        Err(program.locate(error, next.address(program) - 1))
    }
}
