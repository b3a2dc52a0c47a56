//! The registers of the running frame.

use std::ops::{Index, IndexMut};

use xpath4_xdm::Value;

use crate::operand::{Block, Register};

pub struct Registers<'a>(&'a mut [Value]);

impl<'a> Registers<'a> {
    #[inline(always)]
    pub fn new(frame: &'a mut [Value]) -> Registers<'a> {
        Registers(frame)
    }

    /// Two registers at once; `None` if they are the same one.
    #[inline(always)]
    pub fn pair(&mut self, first: Register, second: Register) -> Option<[&mut Value; 2]> {
        self.0.get_disjoint_mut([first.0 as usize, second.0 as usize]).ok()
    }

    #[inline(always)]
    pub fn block(&mut self, block: Block) -> &mut [Value] {
        &mut self.0[block.range()]
    }

    /// The verifier has checked that the function lies below its arguments.
    pub fn call_operands(
        &mut self,
        function: Register,
        arguments: Block,
    ) -> (&Value, &mut [Value]) {
        let (below, rest) = self.0.split_at_mut(arguments.first as usize);
        (&below[function.0 as usize], &mut rest[..arguments.count as usize])
    }

    /// Stores the result of a call. Its arguments let go of containers, which could otherwise
    /// not be changed in place later; nodes and text stay, to be overwritten cheaply.
    #[inline(always)]
    pub fn finish_call(&mut self, target: Register, arguments: Block, result: Value) {
        for argument in self.block(arguments).iter_mut().filter(|argument| argument.is_container())
        {
            argument.release();
        }
        self[target].set(result);
    }
}

impl Index<Register> for Registers<'_> {
    type Output = Value;

    #[inline(always)]
    fn index(&self, register: Register) -> &Value {
        &self.0[register.0 as usize]
    }
}

impl IndexMut<Register> for Registers<'_> {
    #[inline(always)]
    fn index_mut(&mut self, register: Register) -> &mut Value {
        &mut self.0[register.0 as usize]
    }
}
