//! Fibers: the state of running code, all of it on the heap.

use std::cell::Cell;
use std::mem;

use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::tree::Cursor;
use xpath4_xdm::{Error, Limit, Result, Value};

use crate::axes::Axes;
use crate::closure::Closure;
use crate::lists::Lists;
use crate::memories::Keeper;
use crate::operand::{Block, Register};
use crate::{Program, Routine, Split};

pub struct Fiber {
    pub stack: Stack,
    pub lists: Lists,
    pub axes: Axes,
    /// The value that the fiber has returned or yielded, until whoever runs the fiber takes it.
    pub output: Value,
    /// The instruction at which the fiber goes on when it is next run.
    pub address: usize,
    /// The split whose `Deliver` ends the fiber, if `Defer` made it.
    pub delivers: Option<u32>,
    /// The owner of the evaluation's remembered values. Only its first fiber has one.
    pub keeper: Option<Keeper>,
}

/// The frames of a fiber. A callee's frame starts at the arguments at the top of its caller's
/// frame, so a call copies nothing.
#[derive(Default)]
pub struct Stack {
    pub registers: Vec<Value>,
    /// For a register that a walk uses as its cursor, the place on the axis.
    pub cursors: Vec<Cursor>,
    /// The running frame has the registers from `base` up to `top`.
    pub base: usize,
    top: usize,
    callers: Vec<Caller>,
    /// How many callers fit before the list must grow or `max_depth` is reached.
    room_for_callers: usize,
    max_depth: usize,
    /// The memory that the rest of the fiber holds. It is charged together with the stack.
    other_bytes: usize,
    charge: Charge,
}

/// Where a caller wants its result, and where it goes on.
#[derive(Clone, Copy)]
pub struct Resumption {
    pub target: Register,
    pub address: usize,
}

/// A frame that goes on after an error, whatever it has called in the meantime.
pub struct Checkpoint {
    callers: usize,
    base: usize,
    top: usize,
    resumption: Resumption,
}

/// A frame that waits for a result.
struct Caller {
    address: usize,
    base: usize,
    top: usize,
    /// The register for the result, counted from the bottom of the stack.
    target: usize,
}

/// A stack of more registers is freed rather than kept as the spare.
const LARGEST_SPARE: usize = 48;

thread_local! {
    /// The emptied buffers of a small stack. A short evaluation would otherwise spend much of its
    /// time allocating them.
    static SPARE: Cell<(Vec<Value>, Vec<Cursor>)> = const { Cell::new((Vec::new(), Vec::new())) };
}

impl Fiber {
    /// The first fiber of an evaluation. Only this one gets the thread's spare buffers, because
    /// nothing charges them to the memory limit.
    #[inline]
    pub fn first(program: &Program, max_depth: usize) -> Box<Fiber> {
        let mut fiber = Box::new(Fiber::new(program, max_depth));
        (fiber.stack.registers, fiber.stack.cursors) =
            SPARE.try_with(Cell::take).unwrap_or_default();
        fiber
    }

    #[inline]
    pub fn new(program: &Program, max_depth: usize) -> Fiber {
        let mut stack = Stack::default();
        let axes = Axes::new(program);
        (stack.max_depth, stack.other_bytes) = (max_depth, axes.bytes());
        budget::spend_bytes_unchecked(stack.other_bytes);
        let (lists, output) = (Lists::default(), Value::Empty);
        Fiber { stack, lists, axes, output, address: 0, delivers: None, keeper: None }
    }

    /// Sets up the first frame of an idle fiber, and takes the arguments.
    #[inline(always)]
    pub fn enter(
        &mut self,
        routine: &Routine,
        arguments: &mut [Value],
        captures: &[Value],
    ) -> Result<()> {
        self.stack.open_frame(0, routine)?;
        let (parameters, rest) = self.stack.registers.split_at_mut(arguments.len());
        parameters.iter_mut().zip(arguments).for_each(|(place, value)| place.move_from(value));
        rest.iter_mut().zip(captures).for_each(|(place, value)| place.assign(value));
        self.address = routine.code.start as usize;
        Ok(())
    }

    /// Hands `error` to the innermost attempt or `try`, or gives it back if there is none.
    #[cold]
    pub fn recover(&mut self, error: Error) -> Result<()> {
        let (outcome, Checkpoint { callers, base, top, resumption }) = self.lists.catch(error)?;
        let stack = &mut self.stack;
        // Only the frames that are given up hold values, and the stack may be far longer.
        let end = stack.callers.drain(callers..).fold(stack.top, |end, caller| end.max(caller.top));
        stack.registers.iter_mut().take(end).skip(top).for_each(Value::release);
        (stack.base, stack.top, self.address) = (base, top, resumption.address);
        *stack.register(resumption.target) = outcome;
        Ok(())
    }
}

impl Stack {
    pub fn register(&mut self, register: Register) -> &mut Value {
        &mut self.registers[self.base + register.0 as usize]
    }

    /// The number of frames below the running one.
    pub fn depth(&self) -> usize {
        self.callers.len()
    }

    /// The frames that wait for a result, innermost first: the base of each, and where it goes on.
    pub fn waiting(&self) -> impl Iterator<Item = (usize, Resumption)> {
        self.callers.iter().rev().map(|&Caller { address, base, target, .. }| {
            (base, Resumption { target: Register((target - base) as u32), address })
        })
    }

    /// Gives up all the frames.
    pub fn unwind(&mut self) {
        let top = self.callers.drain(..).fold(self.top, |top, caller| top.max(caller.top));
        // A frame that could not be opened ends beyond the registers.
        self.registers.iter_mut().take(top).for_each(Value::release);
    }

    pub fn checkpoint(&self, resumption: Resumption) -> Checkpoint {
        Checkpoint { callers: self.callers.len(), base: self.base, top: self.top, resumption }
    }

    /// Makes a first frame on the idle stack `other` from the running frame: it copies the registers
    /// that `split` shares, and moves those that `split` owns.
    pub fn share_frame(&mut self, split: &Split, other: &mut Stack) -> Result<()> {
        (other.base, other.top) = (0, self.top - self.base);
        if other.top > other.registers.len() {
            other.grow()?;
        }
        for &shared in &split.shared {
            other.register(shared).assign(self.register(shared));
        }
        for own in split.first_own as usize..other.top {
            other.registers[own].set(self.registers[self.base + own].take());
            other.cursors[own] = self.cursors[self.base + own];
        }
        Ok(())
    }

    #[inline(always)]
    fn open_frame(&mut self, base: usize, routine: &Routine) -> Result<()> {
        (self.base, self.top) = (base, base + routine.registers as usize);
        if self.top > self.registers.len() { self.grow() } else { Ok(()) }
    }

    #[cold]
    fn grow(&mut self) -> Result<()> {
        let len = self.top.max(self.registers.len() * 2);
        self.charge_for(len)?;
        self.registers.resize_with(len, || Value::Empty);
        self.cursors.resize(len, Cursor::ENDED);
        Ok(())
    }

    fn charge_for(&mut self, registers: usize) -> Result<()> {
        let frames = registers * (size_of::<Value>() + size_of::<Cursor>());
        self.charge.grow_to(
            size_of::<Fiber>()
                + self.other_bytes
                + frames
                + self.callers.capacity() * size_of::<Caller>(),
        )
    }

    /// Opens a frame that starts at its arguments.
    #[inline(always)]
    pub fn call(&mut self, routine: &Routine, arguments: Block, caller: Resumption) -> Result<()> {
        if self.callers.len() >= self.room_for_callers {
            self.add_room_for_callers()?;
        }
        let (base, top, address) = (self.base, self.top, caller.address);
        self.callers.push(Caller { address, base, top, target: base + caller.target.0 as usize });
        self.open_frame(base + arguments.first as usize, routine)
    }

    #[cold]
    #[inline(never)]
    fn add_room_for_callers(&mut self) -> Result<()> {
        if self.callers.len() >= self.max_depth {
            return Err(too_deep(self.max_depth));
        }
        self.callers.reserve(1);
        self.room_for_callers = self.callers.capacity().min(self.max_depth);
        self.charge_for(self.registers.len())
    }

    /// Replaces the running frame with one for `routine`, whose parameters get the `arguments`.
    #[inline(never)]
    pub fn tail_call(&mut self, routine: &Routine, arguments: Block) -> Result<()> {
        let frame = &mut self.registers[self.base..self.top];
        for (parameter, argument) in arguments.range().enumerate() {
            if let Ok([parameter, argument]) = frame.get_disjoint_mut([parameter, argument]) {
                parameter.move_from(argument);
            }
        }
        frame[arguments.count as usize..].iter_mut().for_each(Value::release);
        self.open_frame(self.base, routine)
    }

    /// Calls the closure in `function`. Without a `caller` to come back to, it is a tail call.
    #[inline(never)]
    pub fn invoke(
        &mut self,
        routine: &Routine,
        function: Register,
        arguments: Block,
        caller: Option<Resumption>,
        is_last: bool,
    ) -> Result<()> {
        let (function, count) = (self.base + function.0 as usize, arguments.count as usize);
        if let Some(caller) = caller {
            self.call(routine, arguments, caller)?;
            let (callers, frame) = self.registers.split_at_mut(self.base);
            add_captures(routine, &callers[function], &mut frame[count..]);
            if is_last {
                callers[function].release();
            }
        } else {
            let function = self.registers[function].take();
            self.tail_call(routine, arguments)?;
            add_captures(routine, &function, &mut self.registers[self.base + count..]);
        }
        Ok(())
    }

    /// Hands `result` to the caller and gives its address, unless there is no caller.
    #[inline(always)]
    pub fn return_from(&mut self, result: Register) -> Option<usize> {
        let caller = self.callers.pop()?;
        let (callers, frame) = self.registers[..self.top].split_at_mut(self.base);
        callers[caller.target].move_from(&mut frame[result.0 as usize]);
        frame.iter_mut().for_each(Value::release);
        (self.base, self.top) = (caller.base, caller.top);
        Some(caller.address)
    }

    /// Ends the first frame, with the value of `result`.
    #[inline(never)]
    pub fn finish(&mut self, result: Register, output: &mut Value) {
        let frame = &mut self.registers[self.base..self.top];
        output.move_from(&mut frame[result.0 as usize]);
        frame.iter_mut().for_each(Value::release);
    }

    /// Ends the first frame without a value.
    #[inline(never)]
    pub fn release_frame(&mut self) {
        self.registers[self.base..self.top].iter_mut().for_each(Value::release);
        self.top = self.base;
    }
}

impl Drop for Stack {
    fn drop(&mut self) {
        if self.registers.len() <= LARGEST_SPARE {
            self.unwind();
            debug_assert!(self.registers.iter().all(Value::needs_no_drop));
            let buffers = (mem::take(&mut self.registers), mem::take(&mut self.cursors));
            // A thread that is ending has no use for them.
            let _ = SPARE.try_with(|spare| spare.set(buffers));
        }
    }
}

#[inline(always)]
fn add_captures(routine: &Routine, function: &Value, places: &mut [Value]) {
    if routine.captures > 0
        && let Some(closure) = Closure::of(function)
    {
        places.iter_mut().zip(&closure.captures).for_each(|(place, value)| place.assign(value));
    }
}

#[cold]
pub fn too_deep(max_depth: usize) -> Error {
    Error::limit_reached(
        Limit::CallDepth,
        format!("the limit of {max_depth} nested calls was reached"),
    )
}
