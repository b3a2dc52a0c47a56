//! Routines: the whole expression, inline functions and lazy sequences.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use xpath4_vm::operand::{Block, Operand, Register};
use xpath4_vm::{Instruction as I, Routine};
use xpath4_xdm::types::{FunctionType, Shared};

use super::sink::Sink;
use super::{Emitter, enter, moves};
use crate::ir::{Id, Op, Var};

#[derive(Default)]
pub(super) struct Draft {
    pub code: Vec<I>,
    pub spans: Vec<Range<u32>>,
    /// The address of each label.
    pub labels: Vec<u32>,
    pub homes: BTreeMap<Var, Register>,
    /// The registers of the enclosing accumulators and states, which their own update still reads.
    pub assigned: Vec<u32>,
    pub in_use: u32,
    pub registers: u32,
}

impl Emitter<'_> {
    pub(super) fn routine(
        &mut self,
        parameters: &[Var],
        captures: &[Var],
        signature: Option<Shared<FunctionType>>,
        body: impl FnOnce(&mut Self),
    ) -> u32 {
        let outer = std::mem::take(&mut self.draft);
        for &variable in parameters.iter().chain(captures) {
            let register = self.temporary();
            self.bind(variable, register);
        }
        body(self);
        let Draft { mut code, spans, labels, registers, .. } =
            std::mem::replace(&mut self.draft, outer);

        let start = self.tables.code.len() as u32;
        for instruction in &mut code {
            instruction.visit_operands(|operand| {
                if let Operand::Label(label) = operand {
                    *label = start + labels[*label as usize];
                }
            });
        }
        moves::move_last_uses(&mut code, start);
        self.tables.code.extend(code);
        self.tables.spans.extend(spans);
        let (code, parameters, captures) =
            (start..self.tables.code.len() as u32, parameters.len() as u32, captures.len() as u32);
        enter(
            &mut self.tables.routines,
            Routine { code, registers, parameters, captures, signature },
        )
    }

    pub(super) fn yield_all(&mut self, id: Id) {
        self.stream(id, &Sink::Yield);
        self.emit(I::End {});
    }

    /// A function item whose result is `body`.
    pub(super) fn closure(
        &mut self,
        parameters: &[Var],
        signature: Option<Shared<FunctionType>>,
        body: Id,
        target: Register,
    ) {
        let (variables, captures) = self.capture(body);
        let routine = self.routine(parameters, &variables, signature, |this| this.tail(body));
        self.emit(I::Closure { target, routine, captures });
    }

    /// The items of `id` as a lazy sequence.
    pub(super) fn suspend(&mut self, id: Id, target: Register) {
        let (variables, captures) = self.capture(id);
        let routine = self.routine(&[], &variables, None, |this| this.yield_all(id));
        self.emit(I::Suspend { target, routine, captures });
    }

    /// Copies the variables that `body` takes from outside into a block.
    fn capture(&mut self, body: Id) -> (Vec<Var>, Block) {
        let (mut used, mut bound_inside, mut pending) =
            (BTreeSet::new(), BTreeSet::new(), vec![body]);
        while let Some(id) = pending.pop() {
            match self.graph[id].op {
                Op::Variable(variable) => drop(used.insert(variable)),
                // A join binds its loop's variable twice, so it may have a home already.
                Op::For(binding) | Op::Filter(binding) => bound_inside.extend(binding.variables()),
                _ => {}
            }
            pending.extend(&self.graph[id].operands);
        }
        let outside = used
            .difference(&bound_inside)
            .filter_map(|variable| Some((*variable, *self.draft.homes.get(variable)?)));
        let (variables, sources): (Vec<Var>, Vec<Register>) = outside.unzip();
        let block = self.block(variables.len());
        for (target, source) in (block.first..).map(Register).zip(sources) {
            self.emit(I::Copy { target, source });
        }
        (variables, block)
    }

    /// Returns the value of `id`.
    fn tail(&mut self, id: Id) {
        self.within(id, |this| match this.graph.shape(id) {
            (Op::If, &[condition, then, otherwise]) => {
                this.until(|this, is_false| {
                    this.branch(condition, false, is_false);
                    this.tail(then);
                });
                this.tail(otherwise);
            }
            (&Op::Let(variable), &[value, body]) => {
                this.bind_value(variable, value);
                this.tail(body);
            }
            (Op::Invoke, [function, arguments @ ..]) => {
                let target = this.temporary();
                let (function, arguments) = (this.operand(*function), this.arguments(arguments));
                this.emit(I::TailInvoke { target, function, arguments });
                this.emit(I::Return { source: target });
            }
            _ => {
                let source = this.operand(id);
                this.emit(I::Return { source });
            }
        });
    }
}
