//! The kinds of operand that an instruction can have.

use std::ops::Range;

use xpath4_stdlib::operators::compare::Comparison;

/// A register of the current frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Register(pub u32);

/// Consecutive registers, at the top of the frame.
#[derive(Clone, Copy, Debug)]
pub struct Block {
    pub first: u32,
    pub count: u32,
}

impl Block {
    #[inline]
    pub fn range(self) -> Range<usize> {
        self.first as usize..self.first as usize + self.count as usize
    }
}

/// One of a program's [`Tables`](crate::Tables).
#[derive(Clone, Copy, Debug)]
pub enum Table {
    Constants,
    Steps,
    Functions,
    Operators,
    Coercions,
    Searches,
    Sieves,
    Routines,
    Splits,
    Claims,
}

/// An operand as the verifier, the disassembler and the compiler's analyses see it.
pub enum Operand<'a> {
    Read(Register),
    Write(Register),
    /// Written only if the instruction jumps.
    Maybe(Register),
    /// Read, and then changed or emptied.
    Update(Register),
    /// Read, and then of no further use.
    Arguments(Block),
    /// Registers that are all written.
    Results(Block),
    Label(&'a mut u32),
    Entry(Table, u32),
    Flag(bool),
    /// Whether nothing reads the value of the first `Read` operand afterwards. The instruction may
    /// then use it up, so that a lazy sequence keeps none of the items that are read.
    Last(&'a mut bool),
    Integer(i32),
    Comparison(Comparison),
}

/// How an instruction uses one of its fields.
pub trait Usage {
    type Field;

    fn view(field: &mut Self::Field) -> Operand<'_>;
}

macro_rules! usages {
    ($($name:ident($field:ident: $stored:ty) => $view:expr;)*) => {
        /// The vocabulary of the instruction table.
        pub mod usage {
            use super::*;
            $(
                pub struct $name;

                impl Usage for $name {
                    type Field = $stored;

                    #[inline]
                    fn view($field: &mut $stored) -> Operand<'_> {
                        $view
                    }
                }
            )*
        }
    };
}

usages! {
    Read(register: Register) => Operand::Read(*register);
    Write(register: Register) => Operand::Write(*register);
    Update(register: Register) => Operand::Update(*register);
    Maybe(register: Register) => Operand::Maybe(*register);
    Arguments(block: Block) => Operand::Arguments(*block);
    Results(block: Block) => Operand::Results(*block);
    Label(address: u32) => Operand::Label(address);
    Flag(flag: bool) => Operand::Flag(*flag);
    Last(is_last: bool) => Operand::Last(is_last);
    Integer(value: i32) => Operand::Integer(*value);
    Compared(comparison: Comparison) => Operand::Comparison(*comparison);
    Constant(index: u32) => Operand::Entry(Table::Constants, *index);
    Step(index: u32) => Operand::Entry(Table::Steps, *index);
    Function(index: u32) => Operand::Entry(Table::Functions, *index);
    Operator(index: u32) => Operand::Entry(Table::Operators, *index);
    Coercion(index: u32) => Operand::Entry(Table::Coercions, *index);
    Search(index: u32) => Operand::Entry(Table::Searches, *index);
    Sieve(index: u32) => Operand::Entry(Table::Sieves, *index);
    Routine(index: u32) => Operand::Entry(Table::Routines, *index);
    Split(index: u32) => Operand::Entry(Table::Splits, *index);
    Claim(index: u32) => Operand::Entry(Table::Claims, *index);
}
