//! The emitter turns the IR into bytecode.
//!
//! The emitter knows only the IR, and neither the syntax nor the passes. It emits an expression in
//! one of three ways, as the consumer needs:
//!
//! - `value` puts the value in a register.
//! - `branch` tests the expression as a condition, and jumps.
//! - `stream` runs a loop that hands each item to a *sink*, which is the code of the consumer (see
//!   `sink`). That fuses producers, filters and consumers, with no list between them.
//!
//! Registers are allocated like a stack, so a call's arguments are always on top and become the
//! start of the callee's frame.
//!
//! `routine` puts the code of a routine together, and has `liveness` and `fields` improve it.
//! `registers` decides where values go, and `lazy` lets a loop turn lazy. Each other file emits one
//! family of operations. `docs/bytecode.md` defines the terms of the VM.

mod branch;
mod construct;
mod containers;
mod fields;
mod lazy;
mod liveness;
mod parts;
mod registers;
mod routine;
mod sequences;
mod sieves;
mod sink;
mod slots;
mod stream;
mod tuples;
mod value;
mod windows;

use std::collections::BTreeMap;

use xpath4_stdlib::operators::node_test::NodeTest;
use xpath4_vm::operand::{Block, Register};
use xpath4_vm::{Claim, Instruction, Program, Tables};
use xpath4_xdm::{Axis, Result, Value, budget};

use crate::ir::{Graph, Id, Op, Properties, Span, Var};
use routine::{Draft, Use};
use sink::Sink;

/// Emits the program for `root`. With `checks`, the code also checks each inferred property on the
/// values that pass.
pub fn program(graph: &Graph, root: Id, parameters: &[Var], checks: bool) -> Result<Program> {
    // An attempt that has failed is lazy, whatever was inferred.
    let has_attempts = || graph.has_any(|op| matches!(op, Op::Attempt { .. }));
    let mut emitter = Emitter {
        graph,
        checks: checks.then(|| Checks { allows_lazy: has_attempts() }),
        tables: Tables {
            // A part that is folded to a constant has no variables.
            uses_variable: graph.uses_variable.iter().take(parameters.len() - 2).copied().collect(),
            uses_context: graph.uses_context,
            prolog: graph.prolog.clone(),
            ..Tables::default()
        },
        definitions: if graph.has_closed_routines { graph.routines(root) } else { BTreeMap::new() },
        routines: BTreeMap::new(),
        draft: Draft::default(),
        span: graph[root].span,
    };
    emitter.routine(parameters, &[], |emitter| {
        emitter.stream(root, &Sink::Yield);
        emitter.emit(Instruction::End {});
    });
    budget::tick()?;
    Program::new(emitter.tables, graph.statics.clone())
}

struct Emitter<'a> {
    graph: &'a Graph,
    checks: Option<Checks>,
    tables: Tables,
    /// The node of each routine that has a name.
    definitions: BTreeMap<Var, Id>,
    /// For each name and use of a routine that has been emitted, its index in the table of
    /// routines.
    routines: BTreeMap<(Var, Use), u32>,
    /// The routine being emitted.
    draft: Draft,
    /// The span of the expression being emitted.
    span: Span,
}

struct Checks {
    allows_lazy: bool,
}

/// A place in the code, known by its number until the routine is finished.
type Label = u32;

/// Adds an entry to a table and gives its index.
fn add_entry<T>(table: &mut Vec<T>, entry: T) -> u32 {
    table.push(entry);
    table.len() as u32 - 1
}

impl Emitter<'_> {
    fn emit(&mut self, instruction: Instruction) {
        if self.draft.code.len() == self.draft.code.capacity() {
            // The code is held with its spans, and once more when it joins the program.
            let bytes = 4 * size_of_val(&self.draft.code[..]);
            self.draft.charge.set(bytes);
        }
        self.draft.code.push(instruction);
        self.draft.spans.push(self.span.start..self.span.end);
    }

    fn label(&mut self) -> Label {
        add_entry(&mut self.draft.labels, u32::MAX)
    }

    fn place(&mut self, label: Label) {
        self.draft.labels[label as usize] = self.draft.code.len() as u32;
    }

    /// Emits `code`, and gives it a label for jumping to its end.
    fn with_end(&mut self, code: impl FnOnce(&mut Self, Label)) {
        let end = self.label();
        code(self, end);
        self.place(end);
    }

    /// Takes `count` consecutive registers, which stay taken until [`Emitter::within`] frees them.
    fn block(&mut self, count: usize) -> Block {
        let block = Block { first: self.draft.in_use, count: count as u32 };
        self.draft.in_use += block.count;
        self.draft.registers = self.draft.registers.max(self.draft.in_use);
        block
    }

    fn temporary(&mut self) -> Register {
        Register(self.block(1).first)
    }

    /// Runs `code`, which emits `id`, and then frees the registers that it took.
    ///
    /// Once a limit is reached nothing more is emitted, and [`program`] fails.
    fn within(&mut self, id: Id, code: impl FnOnce(&mut Self)) {
        if !budget::may_go_on(2) {
            return;
        }
        let (in_use, span) =
            (self.draft.in_use, std::mem::replace(&mut self.span, self.graph[id].span));
        budget::with_stack(|| code(self));
        (self.draft.in_use, self.span) = (in_use, span);
    }

    /// Like [`Emitter::within`], for an expression whose loops do not feed the current list, and so
    /// must not fork it.
    fn apart(&mut self, id: Id, code: impl FnOnce(&mut Self)) {
        let forkable = self.draft.forkable.take();
        self.within(id, code);
        self.draft.forkable = forkable;
    }

    fn bind(&mut self, variable: Var, register: Register) {
        self.draft.homes.insert(variable, register);
    }

    /// Records that `register` has just got a value with these properties.
    fn note_content(&mut self, register: Register, known: Properties) {
        if self.graph.facts.has_endless_source && known.may_hold_lazy() {
            self.draft.holders.insert(register.0);
        }
        if let Some(checks) = &self.checks {
            let known = known.lazy_if(known.may_be_lazy || known.may_be_many && checks.allows_lazy);
            let text = format!("{known} for bytes {} to {}", self.span.start, self.span.end);
            let holds = Box::new(move |value: &Value| known.holds_for(value));
            let claim = add_entry(&mut self.tables.claims, Claim { text, holds });
            self.emit(Instruction::Check { source: register, claim });
        }
    }

    /// Whether a lazy value of `id` should be moved to its reader. A lazy sequence with only one
    /// holder keeps none of the items that have been read.
    fn gives_away(&self, id: Id) -> bool {
        self.graph[id].properties.may_be_lazy
            && (self.graph.facts.has_endless_source || self.graph.streams(id))
    }

    fn constant(&mut self, value: &Value) -> u32 {
        add_entry(&mut self.tables.constants, value.clone())
    }

    fn step(&mut self, axis: Axis, test: &NodeTest) -> u32 {
        add_entry(&mut self.tables.steps, (axis, test.clone()))
    }

    /// The value of `id`, if it is a constant that fits in an instruction.
    fn small_integer(&self, id: Id) -> Option<i32> {
        self.graph.constant(id)?.as_i64()?.try_into().ok()
    }

    /// A new register that holds zero.
    fn counter(&mut self) -> Register {
        let target = self.temporary();
        self.emit(Instruction::LoadInteger { target, value: 0 });
        target
    }

    fn increment(&mut self, counter: Register) {
        self.emit(Instruction::AddInteger { target: counter, left: counter, right: 1 });
    }
}
