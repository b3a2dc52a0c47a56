//! Suspended fibers as lazy sequences, and the instructions that split them off a running one.

use xpath4_xdm::Handle;
use xpath4_xdm::sequence::{Lazy, Piece, Source};
use xpath4_xdm::{Result, Value};

use crate::evaluation::Evaluation;
use crate::fiber::{Fiber, Resumption};
use crate::operand::Register;
use crate::{Instruction as I, Program};

/// This many nested calls may yield straight to the reader of their caller's fiber. A deeper one
/// starts a list, which forks. The new fiber then replaces the old one if its frames have nothing
/// left to do, and so endless recursion runs in constant memory.
const MOST_SHARING_A_FIBER: usize = 32;

/// The source of a lazy sequence: each pull runs a fiber up to its next `Yield`.
pub struct Generator {
    evaluation: Handle<Evaluation>,
    /// Absent once it has ended.
    fiber: Option<Box<Fiber>>,
}

impl Generator {
    pub fn new(evaluation: Handle<Evaluation>, fiber: Box<Fiber>) -> Generator {
        Generator { evaluation, fiber: Some(fiber) }
    }
}

impl Source for Generator {
    #[inline]
    fn next_piece(&mut self) -> Result<Piece> {
        let Some(fiber) = &mut self.fiber else { return Ok(Piece::Last(Value::Empty)) };
        // A sequence that is yielded last is handed over as the last piece. The reader then drops
        // this generator, so a chain of them does not grow. A single item is not worth that test.
        let last = match fiber.run(&self.evaluation) {
            Ok(true)
                if (fiber.output.as_item().is_some() && fiber.delivers.is_none())
                    || !fiber.ends_next(&self.evaluation.program) =>
            {
                return Ok(Piece::More(fiber.output.take()));
            }
            Ok(_) => fiber.output.take(),
            Err(error) => {
                self.fiber = None;
                return Err(error);
            }
        };
        // The last holder of an evaluation has nobody to leave its fiber to.
        if let Some(mut fiber) = self.fiber.take()
            && !self.evaluation.is_unique()
        {
            fiber.stack.unwind();
            (fiber.delivers, fiber.keeper) = (None, None);
            self.evaluation.return_fiber(fiber);
        }
        Ok(Piece::Last(last))
    }
}

impl Fiber {
    /// Whether a suspended fiber has nothing left to do. What it yielded last then takes its place,
    /// as a callee does in a tail call.
    fn ends_next(&self, program: &Program) -> bool {
        // This follows the code from `address` for as long as it can have no effect.
        let ends_frame = |base: usize, mut address: usize| loop {
            let is_spent = |source: Register| {
                self.stack.registers[base + source.0 as usize].known_len() == Some(0)
            };
            address = match program.tables.code[address] {
                I::Release { .. } => address + 1,
                I::Next { source, .. } if is_spent(source) => address + 1,
                I::Jump { to } if to as usize > address => to as usize,
                I::End {} | I::EndList { .. } | I::Deliver { .. } => return true,
                _ => return false,
            };
        };
        ends_frame(self.stack.base, self.address)
            && self.stack.waiting().all(|(base, caller)| {
                after_yield(program, caller).is_some_and(|address| ends_frame(base, address))
            })
    }

    /// Starts a list for a function's result, unless its items can go straight to the reader.
    #[inline(never)]
    pub fn begin_result(&mut self, program: &Program) {
        let goes_to_reader = !self.lists.is_open()
            && self.stack.depth() <= MOST_SHARING_A_FIBER
            && self
                .stack
                .waiting()
                .next()
                .and_then(|(_, caller)| after_yield(program, caller))
                .is_some();
        if !goes_to_reader {
            self.lists.begin();
        }
    }

    /// Ends the current list with what a new fiber yields from `address` on.
    #[cold]
    #[inline(never)]
    pub fn fork(
        &mut self,
        evaluation: &Handle<Evaluation>,
        target: Register,
        split: u32,
        address: usize,
    ) -> Result<()> {
        let rest = self.split_off(evaluation, split, address, None)?;
        let mut so_far = Value::Empty;
        self.lists.end(&mut so_far)?;
        *self.stack.register(target) = so_far.concat(rest)?;
        Ok(())
    }

    /// Leaves the value that the code from `address` on delivers to a new fiber.
    #[cold]
    #[inline(never)]
    pub fn defer(
        &mut self,
        evaluation: &Handle<Evaluation>,
        target: Register,
        split: u32,
        address: usize,
    ) -> Result<()> {
        *self.stack.register(target) = self.split_off(evaluation, split, address, Some(split))?;
        Ok(())
    }

    /// A lazy sequence whose fiber runs the code from `address` on, in a copy of the running frame.
    fn split_off(
        &mut self,
        evaluation: &Handle<Evaluation>,
        split: u32,
        address: usize,
        delivers: Option<u32>,
    ) -> Result<Value> {
        let mut fiber = evaluation.borrow_fiber();
        self.stack
            .share_frame(&evaluation.program.tables.splits[split as usize], &mut fiber.stack)?;
        (fiber.address, fiber.delivers) = (address, delivers);
        Ok(Value::Lazy(Lazy::of_pieces(Generator::new(evaluation.clone(), fiber))))
    }
}

/// Where a caller goes on after yielding the result, if that is all it does with it.
fn after_yield(program: &Program, Resumption { target, mut address }: Resumption) -> Option<usize> {
    loop {
        address = match program.tables.code[address] {
            I::Release { .. } | I::Check { .. } => address + 1,
            I::JumpIfLazy { when: false, source, to } if source == target => to as usize,
            I::Yield { source } if source == target => return Some(address + 1),
            _ => return None,
        };
    }
}
