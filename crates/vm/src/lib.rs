//! The bytecode and the virtual machine that runs it.
//!
//! A [`Program`] is immutable. Everything that changes while it runs belongs to a fiber: a stack
//! of frames on the heap, which a lazy sequence keeps while it is suspended.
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
