//! Turns the last `Copy` of a register into a `Move`. The value then has one holder, so a map or
//! a sequence can change in place, and a lazy sequence can forget what was read.

use xpath4_vm::Instruction;
use xpath4_vm::operand::Operand;

/// A set of up to 64 registers that are analyzed together.
type Live = u64;

/// `code` is one routine, whose first instruction has the address `start`.
pub fn move_last_uses(code: &mut [Instruction], start: u32) {
    let copied = code.iter().filter_map(|instruction| match instruction {
        Instruction::Copy { source, .. } => Some(source.0),
        _ => None,
    });
    let mut copied: Vec<u32> = copied.collect();
    copied.sort_unstable();
    copied.dedup();
    for registers in copied.chunks(Live::BITS as usize) {
        let (lowest, highest) = (registers[0], registers[registers.len() - 1]);
        let bit = |register: u32| match (lowest..=highest).contains(&register) {
            true => registers.binary_search(&register).map_or(0, |index| 1 << index),
            false => 0,
        };
        let live_before = liveness(code, start, bit);
        for (instruction, live_after) in code.iter_mut().zip(&live_before[1..]) {
            if let Instruction::Copy { target, source } = *instruction
                && bit(source.0) & !live_after != 0
            {
                *instruction = Instruction::Move { target, source };
            }
        }
    }
}

/// What one instruction does to the registers that are analyzed.
#[derive(Default)]
struct Effect {
    read: Live,
    written: Live,
    falls_through: bool,
    jumps_to: Option<u32>,
}

/// For each instruction, the registers whose present value it or a later one may read.
fn liveness(code: &mut [Instruction], start: u32, bit: impl Fn(u32) -> Live) -> Vec<Live> {
    let effect = |instruction: &mut Instruction| {
        let mut effect = Effect { falls_through: instruction.falls_through(), ..Effect::default() };
        instruction.visit_operands(|operand| match operand {
            Operand::Read(register) | Operand::Update(register) => effect.read |= bit(register.0),
            Operand::Arguments(block) => {
                block.range().for_each(|register| effect.read |= bit(register as u32))
            }
            Operand::Write(register) => effect.written |= bit(register.0),
            Operand::Label(address) => effect.jumps_to = Some(*address - start),
            _ => {}
        });
        effect
    };
    let effects: Vec<Effect> = code.iter_mut().map(effect).collect();
    let mut live_before = vec![0; code.len() + 1];
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for (index, effect) in effects.iter().enumerate().rev() {
            let below = if effect.falls_through { live_before[index + 1] } else { 0 };
            let after = below | effect.jumps_to.map_or(0, |to| live_before[to as usize]);
            let live = after & !effect.written | effect.read;
            has_changed |= std::mem::replace(&mut live_before[index], live) != live;
        }
    }
    live_before
}
