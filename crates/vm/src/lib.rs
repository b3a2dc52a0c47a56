//! The bytecode, and the virtual machine that runs it.
//!
//! A [`Program`] is immutable. Everything that changes while it runs belongs to a *fiber*: a stack
//! of frames on the heap, which a lazy sequence keeps while it is suspended. A frame holds the
//! registers of one running *routine*, which is the code of a function or of the whole expression.
//!
//! `instruction` has the table of instructions, `verify` checks a program against it, and
//! `dispatch` is the loop that runs them. That loop leaves all but the shortest cases to `numeric`,
//! `axes`, `lists`, `parts` and `operations`. `evaluation` is where a run starts.
//!
//! This crate must not know the syntax or the IR. What an operator or a function means is defined
//! in `xpath4_stdlib`; a quick case here only gives the same answer sooner.
//!
//! Internal to `xpath4`: anything here may change in any release.

mod axes;
mod closure;
mod coercion;
mod disassemble;
mod dispatch;
mod evaluation;
mod fiber;
mod generator;
pub mod instruction;
mod lists;
mod memories;
mod numeric;
pub mod operand;
mod operations;
mod parts;
mod program;
mod search;
mod sieve;
mod unchecked;
mod verify;

pub use coercion::{Coercion, Role};
pub use disassemble::describe_constant;
pub use evaluation::{DEFAULT_MAX_CALL_DEPTH, Input, evaluate, evaluate_module, iterate, stream};
pub use instruction::Instruction;
pub use numeric::Bound;
pub use program::{Claim, Program, Routine, Split, Tables, Title};
pub use search::{Place, Search};
pub use sieve::{Condition, Sieve};
