//! Finds where each register is read for the last time, and makes use of that.
//!
//! A last `Copy` becomes a `Move`, and an instruction is told that it may use up its operand. The
//! value then has one holder, so a map or a sequence can change in place, and a lazy sequence can
//! forget what was read. A register that may hold a lazy sequence is also released when it dies.

use std::collections::{BTreeMap, BTreeSet};

use smallvec::SmallVec;
use xpath4_vm::Instruction as I;
use xpath4_vm::operand::{Operand, Register};
use xpath4_xdm::budget;

/// A set of registers, among 64 neighbours that are analyzed together.
type Live = u64;

/// For each address, the registers to release just before it.
pub type Releases = BTreeMap<u32, BTreeSet<u32>>;

/// Marks the last reads in `code`, which is one routine with addresses from zero. Returns where to
/// release the `holders`, which are the registers that may hold an endless sequence.
pub fn use_up_operands(code: &mut [I], parameters: u32, holders: &BTreeSet<u32>) -> Releases {
    let usable: SmallVec<[(usize, u32); 16]> = (code.iter_mut().enumerate())
        .filter_map(|(address, instruction)| Some((address, usable_operand(instruction)?.0)))
        .collect();
    let mut analyzed: SmallVec<[u32; 16]> =
        usable.iter().map(|&(_, register)| register).chain(holders.iter().copied()).collect();
    analyzed.sort_unstable();
    analyzed.dedup();
    let mut releases = Releases::new();
    for registers in analyzed.chunk_by(|a, b| a / Live::BITS == b / Live::BITS) {
        if !budget::may_go_on(code.len() / 2) {
            break;
        }
        let (lowest, highest) = (registers[0], registers[registers.len() - 1]);
        let place =
            |register: u32| Live::checked_shl(1, register.wrapping_sub(lowest)).unwrap_or(0);
        let members = registers.iter().fold(0, |members, &register| members | place(register));
        let bit = |register: u32| place(register) & members;
        let effects: Vec<Effect> =
            code.iter_mut().map(|instruction| Effect::of(instruction, bit)).collect();
        let live_before = liveness(&effects);
        for &(address, register) in &usable {
            let is_read_again = live_before[address + 1] & !effects[address].written;
            if bit(register) & !is_read_again != 0 {
                use_up(&mut code[address]);
            }
        }
        let held = holders.range(lowest..=highest).fold(0, |held, &register| held | bit(register));
        if held == 0 {
            continue;
        }
        let given = (0..parameters).fold(0, |given, register| given | bit(register));
        for (address, dead) in deaths(code, &effects, &live_before, given, bit) {
            let dead = registers.iter().filter(|&&register| bit(register) & dead & held != 0);
            dead.for_each(|&register| _ = releases.entry(address).or_default().insert(register));
        }
    }
    releases
}

/// The register that the instruction could use up, were this its last read.
fn usable_operand(instruction: &mut I) -> Option<Register> {
    if let I::Copy { source, target } = *instruction {
        return Some(source).filter(|&source| source != target);
    }
    let (mut first_read, mut can_use_up) = (None, false);
    instruction.visit_operands(|operand| match operand {
        Operand::Read(register) => first_read = first_read.or(Some(register)),
        Operand::Last(_) => can_use_up = true,
        _ => {}
    });
    first_read.filter(|_| can_use_up)
}

fn use_up(instruction: &mut I) {
    if let I::Copy { target, source } = *instruction {
        *instruction = I::Move { target, source };
    }
    instruction.visit_operands(|operand| {
        if let Operand::Last(is_last) = operand {
            *is_last = true;
        }
    });
}

/// What one instruction does to the registers that are analyzed.
#[derive(Default)]
struct Effect {
    read: Live,
    written: Live,
    falls_through: bool,
    jumps_to: Option<u32>,
}

impl Effect {
    #[inline(always)]
    fn of(instruction: &mut I, bit: impl Fn(u32) -> Live) -> Effect {
        let mut effect = Effect { falls_through: instruction.falls_through(), ..Effect::default() };
        instruction.visit_operands(
            #[inline(always)]
            |operand| match operand {
                Operand::Read(register) | Operand::Update(register) => {
                    effect.read |= bit(register.0)
                }
                Operand::Arguments(block) => {
                    block.range().for_each(|register| effect.read |= bit(register as u32))
                }
                Operand::Results(block) => {
                    block.range().for_each(|register| effect.written |= bit(register as u32))
                }
                Operand::Write(register) => effect.written |= bit(register.0),
                Operand::Label(address) => effect.jumps_to = Some(*address),
                _ => {}
            },
        );
        effect
    }

    fn successors(&self, address: usize) -> impl Iterator<Item = usize> {
        self.falls_through
            .then_some(address + 1)
            .into_iter()
            .chain(self.jumps_to.map(|to| to as usize))
    }
}

/// For each instruction, the registers whose present value it or a later one may read. The backward
/// sweep is repeated until nothing changes, since a loop carries reads around.
fn liveness(effects: &[Effect]) -> Vec<Live> {
    let mut live_before = vec![0; effects.len() + 1];
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) && budget::may_go_on(effects.len() / 8) {
        for (address, effect) in effects.iter().enumerate().rev() {
            let after = effect.successors(address).fold(0, |live, next| live | live_before[next]);
            let live = after & !effect.written | effect.read;
            has_changed |= std::mem::replace(&mut live_before[address], live) != live;
        }
    }
    live_before
}

/// Each address with the registers that may still hold a value on the way there, but are dead.
fn deaths<'a>(
    code: &'a [I],
    effects: &'a [Effect],
    live_before: &'a [Live],
    parameters: Live,
    bit: impl Fn(u32) -> Live + Copy + 'a,
) -> impl Iterator<Item = (u32, Live)> + 'a {
    let steps = effects.iter().enumerate().flat_map(move |(address, effect)| {
        let harmless = match code[address] {
            I::Move { source, .. } | I::Concatenate { source, .. } => bit(source.0),
            // An operand of arithmetic has at most one item, and calls let go of their arguments.
            I::AddInteger { .. }
            | I::SubtractInteger { .. }
            | I::MultiplyInteger { .. }
            | I::ModuloInteger { .. }
            | I::Add { .. }
            | I::Subtract { .. }
            | I::Multiply { .. }
            | I::Modulo { .. }
            | I::Apply { .. }
            | I::Make { .. }
            | I::Call { .. }
            | I::Closure { .. }
            | I::Enter { .. } => effect.read,
            _ => 0,
        };
        let held = live_before[address] & !harmless | effect.written;
        effect.successors(address).map(move |next| (next, held))
    });
    let ends_frame = |address: usize| matches!(code[address], I::Return { .. } | I::End {});
    let steps = steps.chain([(0, parameters)]).filter(move |&(next, _)| !ends_frame(next));
    steps.map(|(next, held)| (next as u32, held & !live_before[next])).filter(|step| step.1 != 0)
}
