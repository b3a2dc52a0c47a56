//! The clauses that work on whole tuples: `count`, `while`, `order by` and `group by`. A tuple goes
//! from one clause to the next in registers.

use xpath4_stdlib::operators::Operator;
use xpath4_vm::Instruction as I;
use xpath4_vm::operand::Register;

use super::sink::Sink;
use super::{Emitter, Label, add_entry};
use crate::ir::{Id, Op, Var};

/// What is done with each tuple.
pub(super) struct Clauses<'a> {
    variables: &'a [Var],
    position: Option<(Var, Register)>,
    condition: Option<Id>,
    done: Label,
    body: Id,
    next: &'a Sink<'a>,
}

impl Emitter<'_> {
    pub(super) fn tuples(&mut self, id: Id, next: &Sink<'_>) {
        let Op::Tuples { source, ref arrangement, ref variables, position, condition, body } =
            self.graph[id].op
        else {
            return;
        };
        let position = position.map(|variable| (variable, self.counter()));
        self.with_end(|this, done| {
            let clauses = Clauses { variables, position, condition, done, body, next };
            let Some(arrangement) = arrangement else {
                return this.stream(source, &Sink::Tuple(&clauses));
            };
            let target = this.temporary();
            this.apart(id, |this| {
                let operator = Operator::Arrange(arrangement.clone());
                let operator = add_entry(&mut this.tables.operators, operator);
                this.emit(I::BeginTuples { operator });
                this.stream(source, &Sink::Arrange);
                this.emit(I::EndList { target });
            });
            this.each_tuple(target, &clauses);
        });
    }

    /// Gives the sink a tuple without an array around it, if the sink can take that.
    pub(super) fn hand_over_tuple(&mut self, values: &[Id], sink: &Sink<'_>) -> bool {
        match sink {
            Sink::Arrange => {
                let values = self.arguments(values);
                self.emit(I::PushAll { values });
            }
            Sink::Tuple(clauses) => {
                for (&variable, &value) in clauses.variables.iter().zip(values) {
                    self.bind_value(variable, value);
                }
                self.after_binding(clauses);
            }
            _ => return false,
        }
        true
    }

    /// Emits a loop over an array that holds the values of one tuple after the other.
    pub(super) fn each_tuple(&mut self, source: Register, clauses: &Clauses<'_>) {
        let (index, values, body) =
            (self.counter(), self.block(clauses.variables.len()), self.label());
        self.with_end(|this, test| {
            this.emit(I::Jump { to: test });
            this.place(body);
            for (&variable, register) in
                clauses.variables.iter().zip((values.first..).map(Register))
            {
                this.bind(variable, register);
                this.note_content(register, this.graph[variable]);
            }
            this.after_binding(clauses);
        });
        self.emit(I::NextTuple { values, source, index, to: body });
    }

    fn after_binding(&mut self, clauses: &Clauses<'_>) {
        if let Some((variable, counter)) = clauses.position {
            self.increment(counter);
            self.bind(variable, counter);
        }
        if let Some(condition) = clauses.condition {
            self.branch(condition, false, clauses.done);
        }
        self.stream(clauses.body, clauses.next);
    }
}
