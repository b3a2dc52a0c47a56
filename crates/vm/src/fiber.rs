//! Fibers: the state of running code, all of it on the heap.

use xpath4_xdm::budget::Charge;
use xpath4_xdm::tree::Cursor;
use xpath4_xdm::{Error, Limit, Result, SequenceBuilder, Value};

use crate::axes::Matchers;
use crate::operand::Register;
use crate::{Program, Routine};

pub struct Fiber {
    pub stack: Stack,
    /// The lists being built, innermost last.
    pub lists: Vec<SequenceBuilder>,
    pub matchers: Matchers,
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
    pub top: usize,
    callers: Vec<Caller>,
    charge: Charge,
}

/// A frame that waits for a result.
struct Caller {
    address: usize,
    base: usize,
    top: usize,
    target: Register,
}

impl Fiber {
    pub fn new(program: &Program) -> Fiber {
        let matchers = Matchers::new(program.tables.steps.len());
        Fiber { stack: Stack::default(), lists: Vec::new(), matchers, address: 0, collects: false }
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

    /// Opens a frame at the arguments, which start at register `first` of the running frame.
    #[inline(always)]
    pub fn call(
        &mut self,
        routine: &Routine,
        first: usize,
        target: Register,
        return_address: usize,
        max_depth: usize,
    ) -> Result<()> {
        if self.callers.len() >= max_depth {
            return Err(too_deep(max_depth));
        }
        self.callers.push(Caller {
            address: return_address,
            base: self.base,
            top: self.top,
            target,
        });
        self.open_frame(self.base + first, routine)
    }

    /// Replaces the running frame by one for `routine`, whose arguments start at `first`.
    #[inline]
    pub fn tail_call(&mut self, routine: &Routine, first: usize) -> Result<()> {
        let (frame, count) =
            (&mut self.registers[self.base..self.top], routine.parameters as usize);
        for index in 0..count {
            frame.swap(index, first + index);
        }
        frame[count..].iter_mut().for_each(Value::release);
        self.open_frame(self.base, routine)
    }

    /// Puts a closure's captured values after the arguments of the frame just opened.
    pub fn add_captures(&mut self, routine: &Routine, captures: &[Value]) {
        let places = &mut self.registers[self.base + routine.parameters as usize..];
        places.iter_mut().zip(captures).for_each(|(place, value)| place.assign(value));
    }

    /// Ends the running frame. Gives the caller's address and the register for the result,
    /// unless there is no caller.
    #[inline(always)]
    pub fn leave(&mut self) -> Option<(usize, Register)> {
        self.registers[self.base..self.top].iter_mut().for_each(Value::release);
        let caller = self.callers.pop()?;
        (self.base, self.top) = (caller.base, caller.top);
        Some((caller.address, caller.target))
    }
}

#[cold]
fn too_deep(max_depth: usize) -> Error {
    Error::limit_reached(
        Limit::CallDepth,
        format!("the limit of {max_depth} nested calls was reached"),
    )
}
