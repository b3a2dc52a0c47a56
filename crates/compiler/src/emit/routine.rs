//! Routines: the whole expression, inline functions and named routines.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;
use xpath4_vm::operand::{Operand, Register};
use xpath4_vm::{Instruction as I, Routine, Title};
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::types::{FunctionType, Shared};

use super::containers::Put;
use super::fields::Replaced;
use super::lazy::{Forkable, Start};
use super::sink::Sink;
use super::{Emitter, Label, add_entry, fields, liveness};
use crate::ir::{Id, Items, Op, Var};

/// A routine that is being emitted.
#[derive(Default)]
pub(super) struct Draft {
    pub code: Vec<I>,
    pub spans: Vec<Range<u32>>,
    /// The address of each label.
    pub labels: Vec<u32>,
    /// The register of each variable.
    pub homes: BTreeMap<Var, Register>,
    /// The registers of the enclosing accumulators and states, which their own update still reads.
    pub assigned: Vec<u32>,
    /// The registers that may at some time hold an endless sequence, or a value that holds one.
    pub holders: BTreeSet<u32>,
    /// The list that the loop being emitted feeds, if that list may turn lazy.
    pub forkable: Option<Forkable>,
    /// The calls of `put` around the current place.
    pub puts: Vec<Put>,
    /// The lookups within the calls of `put` that have been emitted.
    pub replaced: Vec<Replaced>,
    /// The variables for a member or an entry whose array is not made (see
    /// [`Emitter::stream_parts`]). Its values are in consecutive registers, from the variable's own
    /// on.
    pub loose: BTreeSet<Var>,
    /// The name and the parameters of a named routine, and the label of its start.
    pub named: Option<(Var, Vec<Var>, Label)>,
    /// The number of registers that are taken now.
    pub in_use: u32,
    /// The most registers that were ever taken, which is the size of the frame.
    pub registers: u32,
    pub charge: Charge,
}

/// What a named routine does with its result. It is emitted once for each way that it is used.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Use {
    Returns,
    /// The routine adds its result to the tree that its caller is writing.
    Writes,
}

impl Emitter<'_> {
    /// Emits a routine, and returns its index in the table of routines.
    pub(super) fn routine(
        &mut self,
        parameters: &[Var],
        captures: &[Var],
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
            self.note_content(register, self.graph[variable]);
        }
        body(self);
        let draft = std::mem::replace(&mut self.draft, outer);
        let (start, registers) = (self.tables.code.len() as u32, draft.registers);
        self.append(draft, (parameters.len() + captures.len()) as u32);
        let (code, parameters, captures) =
            (start..self.tables.code.len() as u32, parameters.len() as u32, captures.len() as u32);
        add_entry(
            &mut self.tables.routines,
            Routine { code, registers, parameters, captures, signature: None, title: None },
        )
    }

    /// Adds the code of a finished routine to the program, with its labels as addresses.
    fn append(
        &mut self,
        Draft { mut code, spans, labels, holders, replaced, .. }: Draft,
        given: u32,
    ) {
        if !budget::may_go_on(code.len()) {
            return;
        }
        code.iter_mut()
            .for_each(|instruction| relabel(instruction, |label| labels[label as usize]));
        let releases = liveness::use_up_operands(&mut code, given, &holders);
        fields::move_out(&mut code, &self.tables.constants, &replaced);
        if releases.is_empty() && self.tables.code.is_empty() {
            // Most programs are one routine, whose addresses are right as they are.
            (self.tables.code, self.tables.spans) = (code, spans);
            return;
        }
        let (start, mut addresses) = (self.tables.code.len(), Vec::with_capacity(code.len()));
        for (address, (instruction, span)) in (0..).zip(code.into_iter().zip(spans)) {
            addresses.push(self.tables.code.len() as u32);
            let released = releases.get(&address).into_iter().flatten();
            self.tables
                .code
                .extend(released.map(|&register| I::Release { target: Register(register) }));
            self.tables.code.push(instruction);
            self.tables.spans.resize(self.tables.code.len(), span);
        }
        for instruction in &mut self.tables.code[start..] {
            relabel(instruction, |address| addresses[address as usize]);
        }
    }

    /// A function item whose result is `body`.
    pub(super) fn closure(
        &mut self,
        parameters: &[Var],
        signature: Option<Shared<FunctionType>>,
        title: Option<Arc<Title>>,
        body: Id,
        target: Register,
    ) {
        let mut variables = self.graph.free_variables(body);
        variables.retain(|variable| !parameters.contains(variable));
        let captures = self.block(variables.len());
        for (target, variable) in (captures.first..).map(Register).zip(&variables) {
            self.emit(I::Copy { target, source: self.draft.homes[variable] });
        }
        let routine = self.routine(parameters, &variables, |this| this.tail(body));
        let made = &mut self.tables.routines[routine as usize];
        (made.signature, made.title) = (signature, title);
        self.emit(I::Closure { target, routine, captures });
    }

    /// The place of the routine with this name, which is emitted when it is first needed.
    pub(super) fn named_routine(&mut self, name: Var, wanted: Use) -> u32 {
        if let Some(&place) = self.routines.get(&(name, wanted)) {
            return place;
        }
        let (parameters, body) = self.definition(name);
        // A recursive call needs the index before the routine is finished. So a placeholder takes
        // that index, and `swap_remove` below moves the finished routine into it.
        let place = add_entry(&mut self.tables.routines, Routine::default());
        self.routines.insert((name, wanted), place);
        self.routine(&parameters, &[], |this| match wanted {
            Use::Returns => {
                let start = this.label();
                this.place(start);
                this.draft.named = Some((name, parameters.to_vec(), start));
                this.tail(body)
            }
            Use::Writes => this.write_tail(body),
        });
        self.tables.routines.swap_remove(place as usize);
        place
    }

    /// The parameters and the body of a named routine.
    pub(super) fn definition(&self, name: Var) -> (SmallVec<[Var; 4]>, Id) {
        let op = &self.graph[self.definitions[&name]].op;
        (op.variables(), op.children()[0].0)
    }

    /// The parameters and the start of the current routine, if a tail call can just assign those
    /// parameters and jump there. The jump leaves old values in the other registers, where they
    /// would keep a map or a sequence from changing in place. So each parameter that changes must
    /// be at most one number, boolean or node.
    fn as_loop(&self, routine: Var, arguments: &[Id]) -> Option<(Vec<Var>, Label)> {
        let (graph, (name, parameters, start)) = (self.graph, self.draft.named.as_ref()?);
        let suits = |(&parameter, &argument): (&Var, &Id)| {
            let known = graph[argument].properties;
            graph.variable(argument) == Some(parameter)
                || !known.may_be_many
                    && known.items.is_within(Items::NUMERIC | Items::BOOLEAN | Items::XNODE)
        };
        let is_loop = *name == routine
            && !graph.facts.has_endless_source
            && !arguments.iter().any(|&argument| graph.acts(argument))
            && parameters.iter().zip(arguments).all(suits);
        is_loop.then(|| (parameters.clone(), *start))
    }

    /// Adds the items of `id` to the caller's tree, and returns.
    fn write_tail(&mut self, id: Id) {
        let graph = self.graph;
        self.within(id, |this| match graph[id].op {
            Op::If { condition, then, otherwise } => {
                this.with_end(|this, is_false| {
                    this.branch(condition, false, is_false);
                    this.write_tail(then);
                });
                this.write_tail(otherwise);
            }
            Op::Let { variable, value, body } => {
                this.bind_value(variable, value);
                this.write_tail(body);
            }
            Op::Sequence { ref parts } if let [ref first @ .., last] = parts[..] => {
                first.iter().for_each(|&part| this.stream(part, &Sink::Content));
                this.write_tail(last);
            }
            Op::Defer { value } => this.write_tail(value),
            Op::Enter { routine, ref arguments } if this.may_write(id) => {
                let (routine, arguments) =
                    (this.named_routine(routine, Use::Writes), this.arguments(arguments));
                this.emit(I::TailEnter { routine, arguments });
            }
            _ => {
                this.stream(id, &Sink::Content);
                let source = this.temporary();
                this.emit(I::Clear { target: source });
                this.emit(I::Return { source });
            }
        });
    }

    /// Returns the value of `id`.
    fn tail(&mut self, id: Id) {
        let graph = self.graph;
        self.within(id, |this| match graph[id].op {
            Op::If { condition, then, otherwise } => {
                this.with_end(|this, is_false| {
                    this.branch(condition, false, is_false);
                    this.tail(then);
                });
                this.tail(otherwise);
            }
            Op::Let { variable, value, body } => {
                this.bind_value(variable, value);
                this.tail(body);
            }
            Op::Slot { slot, body } => {
                this.bind_slot(slot);
                this.tail(body);
            }
            Op::Invoke { function, ref arguments } => {
                let target = this.temporary();
                let (function, arguments) = (this.operand(function), this.arguments(arguments));
                this.emit(I::TailInvoke { target, function, arguments, is_last: false });
                this.emit(I::Return { source: target });
            }
            Op::Enter { routine, ref arguments }
                if let Some((parameters, to)) = this.as_loop(routine, arguments) =>
            {
                this.assign(&parameters, arguments);
                this.emit(I::Jump { to });
            }
            Op::Enter { routine, ref arguments } => {
                let (routine, arguments) =
                    (this.named_routine(routine, Use::Returns), this.arguments(arguments));
                this.emit(I::TailEnter { routine, arguments });
            }
            // Handing the items straight to the reader must not hide an error in the first part.
            Op::Sequence { ref parts } if graph.defers(id) && !graph.may_fail_midway(parts[0]) => {
                let source = this.temporary();
                this.collect_lazily(id, source, Start::Result);
                this.emit(I::Return { source });
            }
            _ => {
                let source = this.operand(id);
                this.emit(I::Return { source });
            }
        });
    }
}

fn relabel(instruction: &mut I, address_of: impl Fn(u32) -> u32) {
    instruction.visit_operands(|operand| {
        if let Operand::Label(label) = operand {
            *label = address_of(*label);
        }
    });
}
