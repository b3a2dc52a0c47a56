//! Routines: the whole expression, inline functions and lazy sequences.

use std::collections::BTreeMap;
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
        const TYPICAL_LEN: usize = 40;
        let (code, spans) = (Vec::with_capacity(TYPICAL_LEN), Vec::with_capacity(TYPICAL_LEN));
        let draft =
            Draft { code, spans, labels: Vec::with_capacity(TYPICAL_LEN), ..Draft::default() };
        let outer = std::mem::replace(&mut self.draft, draft);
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

    /// A routine that can be entered by its name, also from within.
    pub(super) fn named_routine(&mut self, name: Var, parameters: &[Var], body: Id) {
        let place = enter(&mut self.tables.routines, Routine::default());
        self.routines.insert(name, place);
        self.routine(parameters, &[], None, |this| this.tail(body));
        self.tables.routines.swap_remove(place as usize);
    }

    /// The items of `id` as a lazy sequence.
    pub(super) fn suspend(&mut self, id: Id, target: Register) {
        let (variables, captures) = self.capture(id);
        let routine = self.routine(&[], &variables, None, |this| this.yield_all(id));
        self.emit(I::Suspend { target, routine, captures });
    }

    /// Copies the variables that `body` takes from outside into a block.
    fn capture(&mut self, body: Id) -> (Vec<Var>, Block) {
        let free = self.graph.free_variables(body).into_iter();
        let outside =
            free.filter_map(|variable| Some((variable, *self.draft.homes.get(&variable)?)));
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
            (Op::Enter(name), arguments) => {
                let (routine, arguments) = (this.routines[name], this.arguments(arguments));
                this.emit(I::TailEnter { routine, arguments });
            }
            _ => {
                let source = this.operand(id);
                this.emit(I::Return { source });
            }
        });
    }
}
