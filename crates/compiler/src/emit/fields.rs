//! Which lookups may move their value out of a map or an array, because nothing will look at that
//! place again. A sequence, string or map in a field of a loop's state then has one holder, and
//! changes in place. At run time, the value moves only if the container has one holder too.

use smallvec::SmallVec;
use xpath4_vm::Instruction as I;
use xpath4_vm::operand::{Operand, Register};
use xpath4_xdm::Value;

/// The most instructions that are searched for other readers of a container.
const MOST_FOLLOWED: usize = 128;

/// A `Fetch` within the new value of a `put`, and the copy of the container that the `put` gets.
pub(super) struct Replaced {
    pub fetch: usize,
    pub copy: usize,
}

/// Marks the lookups that may move their value. `code` is one routine, with addresses from zero, in
/// which `liveness` has already turned the last copies into moves.
pub(super) fn move_out(code: &mut [I], constants: &[Value], replaced: &[Replaced]) {
    let key_at = |constant: u32| constants[constant as usize].as_atomic();
    for address in 0..code.len() {
        if let I::LookupConstant { source, key, target, .. } = code[address]
            && let Some(key) = key_at(key)
        {
            let is_of_other_field = |_: usize, reader: &I| matches!(*reader, I::LookupConstant { key: other, .. } if key_at(other).is_some_and(|other| is_other_key(key, other)));
            let is_unread =
                target == source || all_readers(code, address + 1, source, is_of_other_field);
            if let I::LookupConstant { takes, .. } = &mut code[address] {
                *takes = is_unread;
            }
        }
    }
    for &Replaced { fetch, copy } in replaced {
        let (I::Fetch { source, to, .. }, I::Move { .. }) = (code[fetch], code[copy]) else {
            continue;
        };
        // A fetch is followed by a lookup for the rare cases, which shows whether the key is a
        // constant.
        let own =
            if let I::LookupConstant { key, .. } = code[fetch + 1] { key_at(key) } else { None };
        let is_harmless = |address: usize, reader: &I| match (*reader, own) {
            (I::LookupConstant { key, .. }, Some(own)) => {
                key_at(key).is_some_and(|key| is_other_key(own, key))
            }
            _ => address == copy,
        };
        let is_unread = all_readers(code, to as usize, source, is_harmless);
        if let I::Fetch { takes, .. } = &mut code[fetch] {
            *takes = is_unread;
        }
    }
}

/// Whether two keys surely name different fields. Keys of different types might not: untyped text
/// and a number can name one member of an array.
fn is_other_key(a: &xpath4_xdm::Atomic, b: &xpath4_xdm::Atomic) -> bool {
    a.kind() == b.kind() && !a.same_key(b)
}

/// Whether every instruction from `start` on that reads the present value of `register` passes.
fn all_readers(
    code: &[I],
    start: usize,
    register: Register,
    passes: impl Fn(usize, &I) -> bool,
) -> bool {
    let (mut seen, mut pending) =
        (SmallVec::<[usize; 32]>::new(), SmallVec::<[usize; 8]>::from_slice(&[start]));
    while let Some(address) = pending.pop() {
        if seen.contains(&address) {
            continue;
        }
        seen.push(address);
        let (mut instruction, mut reads, mut writes, mut jumps_to) =
            (code[address], false, false, None);
        instruction.visit_operands(|operand| match operand {
            Operand::Read(own) | Operand::Update(own) => reads |= own == register,
            Operand::Arguments(block) => reads |= block.range().contains(&(register.0 as usize)),
            Operand::Write(own) => writes |= own == register,
            Operand::Results(block) => writes |= block.range().contains(&(register.0 as usize)),
            Operand::Label(to) => jumps_to = Some(*to as usize),
            _ => {}
        });
        if seen.len() > MOST_FOLLOWED || reads && !passes(address, &instruction) {
            return false;
        }
        let has_moved = matches!(instruction, I::Move { source, .. } if source == register);
        if !writes && !has_moved {
            pending.extend(
                instruction.falls_through().then_some(address + 1).into_iter().chain(jumps_to),
            );
        }
    }
    true
}
