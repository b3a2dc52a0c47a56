//! Checks that code stays within its frames, its routines and the program's tables.

use xpath4_xdm::{Result, bail};

use crate::operand::{Block, Operand, Table};
use crate::{Instruction, Routine, Tables};

pub fn verify(tables: &Tables) -> Result<()> {
    if tables.routines.is_empty() || tables.spans.len() != tables.code.len() {
        bail!(FOER0000, "internal error: the compiler made an incomplete program");
    }
    for routine in &tables.routines {
        let code = tables
            .code
            .get(routine.code.start as usize..routine.code.end as usize)
            .unwrap_or_default();
        let has_room = u64::from(routine.parameters) + u64::from(routine.captures)
            <= u64::from(routine.registers);
        if !has_room || code.last().is_none_or(Instruction::falls_through) {
            bail!(
                FOER0000,
                "internal error: the compiler made a routine without an end or a frame"
            );
        }
        if let Some(instruction) =
            code.iter().find(|instruction| !is_valid(**instruction, routine, tables))
        {
            bail!(
                FOER0000,
                "internal error: the compiler made the invalid instruction {instruction:?}"
            );
        }
    }
    Ok(())
}

fn is_valid(mut instruction: Instruction, routine: &Routine, tables: &Tables) -> bool {
    let takes = |callee: u32, arguments: Block| {
        let callee = tables.routines.get(callee as usize);
        callee.is_some_and(|callee| (callee.parameters, callee.captures) == (arguments.count, 0))
    };
    let mut is_valid = match instruction {
        Instruction::Fork { split, .. } | Instruction::Defer { split, .. } => {
            tables.splits.get(split as usize).is_some_and(|split| {
                split.first_own <= routine.registers
                    && split.shared.iter().all(|shared| shared.0 < split.first_own)
            })
        }
        Instruction::Closure { routine, captures, .. } => tables
            .routines
            .get(routine as usize)
            .is_some_and(|callee| callee.captures == captures.count),
        Instruction::Invoke { target, function, arguments, .. }
        | Instruction::TailInvoke { target, function, arguments, .. } => {
            function.0 < arguments.first && target.0 < arguments.first
        }
        Instruction::Enter { target, routine, arguments } => {
            target.0 < arguments.first && takes(routine, arguments)
        }
        Instruction::TailEnter { routine, arguments } => takes(routine, arguments),
        _ => true,
    };
    instruction.visit_operands(
        #[inline(always)]
        |operand| {
            is_valid &= match operand {
                Operand::Read(register)
                | Operand::Write(register)
                | Operand::Maybe(register)
                | Operand::Update(register) => register.0 < routine.registers,
                Operand::Arguments(block) | Operand::Results(block) => {
                    block.range().end <= routine.registers as usize
                }
                Operand::Label(address) => routine.code.contains(address),
                Operand::Entry(table, index) => (index as usize) < length(tables, table),
                Operand::Flag(_)
                | Operand::Last(_)
                | Operand::Integer(_)
                | Operand::Comparison(_) => true,
            };
        },
    );
    is_valid
}

fn length(tables: &Tables, table: Table) -> usize {
    match table {
        Table::Constants => tables.constants.len(),
        Table::Steps => tables.steps.len(),
        Table::Functions => tables.functions.len(),
        Table::Operators => tables.operators.len(),
        Table::Coercions => tables.coercions.len(),
        Table::Sieves => tables.sieves.len(),
        Table::Searches => tables.searches.len(),
        Table::Routines => tables.routines.len(),
        Table::Splits => tables.splits.len(),
        Table::Claims => tables.claims.len(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::operand::Register;

    fn accepts(code: &[Instruction]) -> bool {
        let routine = Routine {
            code: 0..code.len() as u32,
            registers: 2,
            parameters: 2,
            captures: 0,
            ..Routine::default()
        };
        let tables = Tables {
            code: code.to_vec(),
            spans: vec![0..0; code.len()],
            routines: vec![routine],
            ..Tables::default()
        };
        verify(&tables).is_ok()
    }

    #[test]
    fn refuses_code_that_leaves_its_bounds() {
        let end = Instruction::End {};
        assert!(accepts(&[Instruction::Clear { target: Register(1) }, end]));
        assert!(!accepts(&[Instruction::Clear { target: Register(2) }, end]));
        assert!(!accepts(&[Instruction::Clear { target: Register(1) }]));
        assert!(!accepts(&[Instruction::Jump { to: 2 }, end]));
        assert!(!accepts(&[Instruction::Load { target: Register(0), constant: 0 }, end]));
    }
}
