//! Unchecked access to the running frame and its code, which the verifier makes safe.
//! Bounds checks and the state that they need would add half to the instructions of a numeric loop.
#![allow(unsafe_code)]

use std::marker::PhantomData;
use std::ops::{Index, IndexMut};
use std::ptr::NonNull;

use xpath4_xdm::Value;

use crate::operand::{Block, Register};
use crate::{Instruction, Program};

/// The registers of the running frame. Only operands of that frame's routine may index them.
pub struct Registers<'a> {
    first: NonNull<Value>,
    #[cfg(debug_assertions)]
    len: usize,
    frame: PhantomData<&'a mut [Value]>,
}

impl<'a> Registers<'a> {
    /// `frame` has at least as many registers as its routine declares.
    #[inline(always)]
    pub fn new(frame: &'a mut [Value]) -> Registers<'a> {
        Registers {
            #[cfg(debug_assertions)]
            len: frame.len(),
            first: NonNull::from(frame).cast(),
            frame: PhantomData,
        }
    }

    /// A short-lived copy, to pass by value so that the original can stay in a machine register.
    #[inline(always)]
    pub fn reborrow(&mut self) -> Registers<'_> {
        Registers { frame: PhantomData, ..*self }
    }

    #[inline(always)]
    fn place(&self, index: u32, _count: u32) -> *mut Value {
        #[cfg(debug_assertions)]
        assert!(index as usize + _count as usize <= self.len);
        // SAFETY: the verifier keeps every operand within the registers that its routine declares.
        unsafe { self.first.add(index as usize).as_ptr() }
    }

    /// Two registers at once; `None` if they are the same one.
    #[inline(always)]
    pub fn pair(&mut self, first: Register, second: Register) -> Option<[&mut Value; 2]> {
        // SAFETY: both are in the frame, which is borrowed exclusively, and they differ.
        (first != second)
            .then(|| unsafe { [&mut *self.place(first.0, 1), &mut *self.place(second.0, 1)] })
    }

    /// One register to change and two to read; `None` if the first is among those.
    #[inline(always)]
    pub fn one_and_others(
        &mut self,
        one: Register,
        others: [Register; 2],
    ) -> Option<(&mut Value, [&Value; 2])> {
        // SAFETY: all are in the frame, which is borrowed exclusively, and the first is apart.
        (one != others[0] && one != others[1]).then(|| unsafe {
            (&mut *self.place(one.0, 1), others.map(|other| &*self.place(other.0, 1)))
        })
    }

    #[inline(always)]
    pub fn block(&mut self, block: Block) -> &mut [Value] {
        // SAFETY: the whole block is in the frame, which is borrowed exclusively.
        unsafe {
            std::slice::from_raw_parts_mut(
                self.place(block.first, block.count),
                block.count as usize,
            )
        }
    }

    /// A register and a block to change at once. The register is given only if it lies below the
    /// block, so that the two cannot overlap.
    #[inline(always)]
    pub fn target_and_block(
        &mut self,
        register: Register,
        block: Block,
    ) -> (Option<&mut Value>, &mut [Value]) {
        let (one, first) = (self.place(register.0, 1), self.place(block.first, block.count));
        // SAFETY: both are in the frame, which is borrowed exclusively, and they are apart.
        unsafe {
            let given = std::slice::from_raw_parts_mut(first, block.count as usize);
            ((register.0 < block.first).then(|| &mut *one), given)
        }
    }

    /// The verifier has checked that the function lies below its arguments.
    pub fn function_and_arguments(
        &mut self,
        function: Register,
        arguments: Block,
    ) -> (&Value, &mut [Value]) {
        let all = self.block(Block { first: 0, count: arguments.first + arguments.count });
        let (below, given) = all.split_at_mut(arguments.first as usize);
        (&below[function.0 as usize], given)
    }
}

impl Index<Register> for Registers<'_> {
    type Output = Value;

    #[inline(always)]
    fn index(&self, register: Register) -> &Value {
        // SAFETY: the register is in the frame.
        unsafe { &*self.place(register.0, 1) }
    }
}

impl IndexMut<Register> for Registers<'_> {
    #[inline(always)]
    fn index_mut(&mut self, register: Register) -> &mut Value {
        // SAFETY: the register is in the frame, which is borrowed exclusively.
        unsafe { &mut *self.place(register.0, 1) }
    }
}

/// The next instruction of a program.
#[derive(Clone, Copy)]
pub struct Pointer<'a>(*const Instruction, PhantomData<&'a Program>);

impl<'a> Pointer<'a> {
    /// `address` is a label, the start of a routine, or one that [`Pointer::address`] gave.
    #[inline(always)]
    pub fn new(program: &'a Program, address: usize) -> Pointer<'a> {
        debug_assert!(address < program.tables.code.len());
        Pointer(program.tables.code.as_ptr().wrapping_add(address), PhantomData)
    }

    #[inline(always)]
    pub fn fetch(&mut self) -> &'a Instruction {
        // SAFETY: the verifier keeps labels within their routine, and sees that no routine's last
        // instruction falls through.
        let instruction = unsafe { &*self.0 };
        self.0 = self.0.wrapping_add(1);
        instruction
    }

    #[inline(always)]
    pub fn address(self, program: &Program) -> usize {
        (self.0.addr() - program.tables.code.as_ptr().addr()) / size_of::<Instruction>()
    }
}
