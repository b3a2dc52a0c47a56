//! The instructions that do too much to be inline. Keeping them out of the interpreter's loop
//! leaves its few variables in machine registers.

use std::sync::Arc;

use xpath4_stdlib::operators::compare::Comparison;
use xpath4_stdlib::operators::{arithmetic, call, lookup};
use xpath4_xdm::{Item, Result, SequenceBuilder, Value};

use crate::closure::{Closure, Generator};
use crate::evaluation::Evaluation;
use crate::operand::{Block, Register};
use crate::unchecked::Registers;

impl Registers<'_> {
    /// Stores the result of a call. Its arguments let go of containers, which could otherwise
    /// not be changed in place later; nodes and text stay, to be overwritten cheaply.
    #[inline(always)]
    fn finish_call(
        mut self,
        target: Register,
        arguments: Block,
        result: Result<Value>,
    ) -> Result<()> {
        for argument in self.block(arguments) {
            if argument.is_container() {
                argument.release();
            }
        }
        self[target].set(result?);
        Ok(())
    }

    #[inline(never)]
    pub fn call(
        mut self,
        evaluation: &Evaluation,
        target: Register,
        function: u32,
        arguments: Block,
    ) -> Result<()> {
        let body = evaluation.program.tables.functions[function as usize].body;
        let result = body(&evaluation.context, self.block(arguments));
        self.finish_call(target, arguments, result)
    }

    #[inline(never)]
    pub fn apply(
        mut self,
        evaluation: &Evaluation,
        target: Register,
        operator: u32,
        operands: Block,
    ) -> Result<()> {
        let result = evaluation.program.tables.operators[operator as usize]
            .apply(&evaluation.context, self.block(operands));
        self.finish_call(target, operands, result)
    }

    /// Calls anything but a closure of this evaluation.
    #[inline(never)]
    pub fn invoke_natively(
        mut self,
        target: Register,
        function: Register,
        arguments: Block,
    ) -> Result<()> {
        let (function, given) = self.call_operands(function, arguments);
        let result = call::call(function, given);
        self.finish_call(target, arguments, result)
    }

    #[inline(never)]
    pub fn join(mut self, target: Register, parts: Block) -> Result<()> {
        let joined = arithmetic::concatenate(self.block(parts));
        self.finish_call(target, parts, joined.map(Value::from))
    }

    #[inline(never)]
    pub fn compare(
        mut self,
        evaluation: &Evaluation,
        target: Register,
        left: Register,
        comparison: Comparison,
        right: Register,
    ) -> Result<()> {
        let result = comparison.evaluate(&evaluation.context, &self[left], &self[right])?;
        self[target].set(result.into());
        Ok(())
    }

    #[inline(never)]
    pub fn concatenate(mut self, target: Register, source: Register) -> Result<()> {
        let joined = self[target].take().concat(self[source].take())?;
        self[target].set(joined);
        Ok(())
    }

    #[inline(never)]
    pub fn lookup(mut self, target: Register, source: Register, key: Register) -> Result<()> {
        let found = lookup::lookup(&self[source], &self[key])?;
        self[target].set(found);
        Ok(())
    }

    #[inline(never)]
    pub fn lookup_constant(
        mut self,
        evaluation: &Evaluation,
        target: Register,
        source: Register,
        key: u32,
    ) -> Result<()> {
        let found =
            lookup::lookup(&self[source], &evaluation.program.tables.constants[key as usize])?;
        self[target].set(found);
        Ok(())
    }

    #[inline(never)]
    pub fn coerce(
        mut self,
        evaluation: &Evaluation,
        target: Register,
        source: Register,
        coercion: u32,
    ) -> Result<()> {
        let coercion = &evaluation.program.tables.coercions[coercion as usize];
        match self.pair(target, source) {
            Some([target, source]) => coercion.apply(target, source),
            None => coercion.apply_in_place(&mut self[target]),
        }
    }

    #[inline(never)]
    pub fn close(
        mut self,
        evaluation: &Arc<Evaluation>,
        target: Register,
        routine: u32,
        captures: Block,
    ) {
        self[target] = Closure::create(evaluation, routine, self.block(captures));
    }

    #[inline(never)]
    pub fn suspend(
        mut self,
        evaluation: &Arc<Evaluation>,
        target: Register,
        routine: u32,
        captures: Block,
    ) -> Result<()> {
        self[target] = Generator::create(evaluation, routine, self.block(captures))?;
        Ok(())
    }
}

/// The lists being built, innermost last.
#[derive(Default)]
pub struct Lists(Vec<SequenceBuilder>);

impl Lists {
    #[inline(never)]
    pub fn begin(&mut self) {
        self.0.push(SequenceBuilder::new());
    }

    #[inline(never)]
    pub fn push(&mut self, source: &mut Value) -> Result<()> {
        let Some(list) = self.0.last_mut() else { return Ok(()) };
        match source {
            Value::Item(Item::Node(node)) => list.push_node(node),
            Value::Item(item) => list.push(item.quick_clone()),
            _ => list.extend(source.take()),
        }
    }

    #[inline(never)]
    pub fn end(&mut self, target: &mut Value) {
        *target = self.0.pop().map(SequenceBuilder::finish).unwrap_or_default();
    }
}
