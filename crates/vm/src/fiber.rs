//! Fibers: the state of running code, all of it on the heap.

use xpath4_xdm::budget::Charge;
use xpath4_xdm::tree::Cursor;
use xpath4_xdm::{Error, Limit, Result, Value};

use crate::axes::Axes;
use crate::closure::Closure;
use crate::operand::{Block, Register};
use crate::operations::Lists;
use crate::{Program, Routine};

pub struct Fiber {
    pub stack: Stack,
    pub lists: Lists,
    pub axes: Axes,
    /// Where to go on.
    pub address: usize,
    /// Whether `Yield` adds to the outermost list instead of suspending the fiber.
    pub collects: bool,
}

#[derive(Default)]
pub struct Stack {
    pub registers: Vec<Value>,
    /// For a register that a walk uses as its cursor, the place on the axis.
    pub cursors: Vec<Cursor>,
    /// The registers of the running frame.
    pub base: usize,
    top: usize,
    callers: Vec<Caller>,
    charge: Charge,
}

/// A frame that waits for a result.
struct Caller {
    address: usize,
    base: usize,
    top: usize,
    /// Where the result goes, from the bottom of the stack.
    target: usize,
}

impl Fiber {
    pub fn new(program: &Program) -> Fiber {
        Fiber {
            stack: Stack::default(),
            lists: Lists::default(),
            axes: Axes::new(program),
            address: 0,
            collects: false,
        }
    }

    /// Sets up the first frame of an idle fiber.
    pub fn enter(
        &mut self,
        routine: &Routine,
        arguments: impl Iterator<Item = Value>,
    ) -> Result<()> {
        self.stack.open_frame(0, routine)?;
        for (register, argument) in self.stack.registers.iter_mut().zip(arguments) {
            register.set(argument);
        }
        self.address = routine.code.start as usize;
        Ok(())
    }
}

impl Stack {
    #[inline(always)]
    fn open_frame(&mut self, base: usize, routine: &Routine) -> Result<()> {
        (self.base, self.top) = (base, base + routine.registers as usize);
        if self.top > self.registers.len() { self.grow() } else { Ok(()) }
    }

    #[cold]
    fn grow(&mut self) -> Result<()> {
        let len = self.top.max(self.registers.len() * 2);
        let per_register = size_of::<Value>() + size_of::<Cursor>();
        self.charge.grow_to(
            size_of::<Fiber>() + len * per_register + self.callers.capacity() * size_of::<Caller>(),
        )?;
        self.registers.resize(len, Value::Empty);
        self.cursors.resize(len, Cursor::ENDED);
        Ok(())
    }

    /// Opens a frame for the closure in `function`, starting at its arguments.
    #[inline(always)]
    pub fn call(
        &mut self,
        routine: &Routine,
        function: Register,
        arguments: Block,
        target: Register,
        address: usize,
        max_depth: usize,
    ) -> Result<()> {
        if self.callers.len() >= max_depth {
            return Err(too_deep(max_depth));
        }
        let base = self.base;
        self.callers.push(Caller {
            address,
            base,
            top: self.top,
            target: base + target.0 as usize,
        });
        self.open_frame(base + arguments.first as usize, routine)?;
        if routine.captures > 0 {
            let (callers, frame) = self.registers.split_at_mut(self.base);
            add_captures(
                &callers[base + function.0 as usize],
                &mut frame[arguments.count as usize..],
            );
        }
        Ok(())
    }

    /// Replaces the running frame by one for the closure in `function`.
    #[inline(never)]
    pub fn tail_call(
        &mut self,
        routine: &Routine,
        function: Register,
        arguments: Block,
    ) -> Result<()> {
        let (frame, count) = (&mut self.registers[self.base..self.top], arguments.count as usize);
        let function = frame[function.0 as usize].take();
        for (parameter, argument) in arguments.range().enumerate() {
            frame.swap(parameter, argument);
        }
        frame[count..].iter_mut().for_each(Value::release);
        self.open_frame(self.base, routine)?;
        if routine.captures > 0 {
            add_captures(&function, &mut self.registers[self.base + count..]);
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
    pub fn finish(&mut self, result: Register) -> Value {
        let result = self.registers[self.base + result.0 as usize].take();
        self.release_frame();
        result
    }

    #[inline(never)]
    pub fn release_frame(&mut self) {
        self.registers[self.base..self.top].iter_mut().for_each(Value::release);
    }
}

#[inline(never)]
fn add_captures(function: &Value, places: &mut [Value]) {
    let captures = Closure::of(function).map_or(&[][..], |closure| &closure.captures);
    places.iter_mut().zip(captures).for_each(|(place, value)| place.assign(value));
}

#[cold]
pub fn too_deep(max_depth: usize) -> Error {
    Error::limit_reached(
        Limit::CallDepth,
        format!("the limit of {max_depth} nested calls was reached"),
    )
}
