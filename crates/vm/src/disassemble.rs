//! Programs as text.

use std::fmt;

use xpath4_xdm::{Atomic, Item, Value};

use crate::operand::{Operand, Table};
use crate::{Program, Tables};

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let tables = &self.tables;
        for (index, routine) in tables.routines.iter().enumerate().rev() {
            if index + 1 == tables.routines.len() {
                writeln!(f, "main:")?;
            } else {
                writeln!(
                    f,
                    "routine {index} ({} parameters, {} captures):",
                    routine.parameters, routine.captures
                )?;
            }
            for address in routine.code.clone() {
                let mut instruction = tables.code[address as usize];
                let mut operands = Vec::new();
                instruction.visit_operands(|operand| {
                    operands.push(describe(operand, routine.code.start, tables))
                });
                let line = format!(
                    "{:4}  {:16}{}",
                    address - routine.code.start,
                    instruction.name(),
                    operands.join(" ")
                );
                writeln!(f, "{}", line.trim_end())?;
            }
        }
        Ok(())
    }
}

fn describe(operand: Operand<'_>, start: u32, tables: &Tables) -> String {
    match operand {
        Operand::Read(register)
        | Operand::Write(register)
        | Operand::Maybe(register)
        | Operand::Update(register) => {
            format!("r{}", register.0)
        }
        Operand::Arguments(block) | Operand::Results(block) => {
            format!(
                "({})",
                block.range().map(|register| format!("r{register}")).collect::<Vec<_>>().join(" ")
            )
        }
        Operand::Label(address) => format!("-> {}", *address - start),
        Operand::Flag(flag) => flag.to_string(),
        Operand::Last(is_last) => if *is_last { "last" } else { "" }.to_owned(),
        Operand::Integer(value) => value.to_string(),
        Operand::Comparison(comparison) => comparison.symbol().to_owned(),
        Operand::Entry(table, index) => describe_entry(table, index as usize, tables),
    }
}

fn describe_entry(table: Table, index: usize, tables: &Tables) -> String {
    match table {
        Table::Constants => describe_constant(&tables.constants[index]),
        Table::Steps => format!("{}::{:?}", tables.steps[index].0, tables.steps[index].1),
        Table::Functions => format!("{:?}", tables.functions[index]),
        Table::Operators => tables.operators[index].to_string(),
        Table::Coercions => format!("as {}", tables.coercions[index].wanted),
        Table::Sieves => tables.sieves[index].to_string(),
        Table::Searches => tables.searches[index].to_string(),
        Table::Routines => format!("routine {index}"),
        Table::Splits => {
            let shared = tables.splits[index].shared.iter().map(|shared| format!("r{}", shared.0));
            format!("with ({})", shared.collect::<Vec<_>>().join(" "))
        }
        Table::Claims => tables.claims[index].text.clone(),
    }
}

/// A constant as it would be written, or else in a few words.
pub fn describe_constant(value: &Value) -> String {
    match value {
        Value::Empty => "()".to_owned(),
        Value::Range { first, len } => format!("{first} to {}", first + (*len - 1) as i64),
        Value::Item(Item::Atomic(Atomic::String(text))) => format!("{text:?}"),
        Value::Item(Item::Atomic(Atomic::Double(number))) => format!("{number:e}"),
        Value::Item(Item::Atomic(atomic)) => atomic.to_string(),
        _ => format!("<{}>", value.describe()),
    }
}
