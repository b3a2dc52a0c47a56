//! Shorthand for rules that write a whole loop.

use xpath4_stdlib::catalog::BuiltIn as F;
use xpath4_stdlib::operators::Operator;
use xpath4_stdlib::operators::compare::{Comparison, Relation};
use xpath4_xdm::Value;

use crate::ir::{Graph, Id, Ids, Op, Properties, Span, Var};

/// Adds nodes that all have one span.
pub(super) struct Code<'a> {
    pub graph: &'a mut Graph,
    pub span: Span,
}

impl Code<'_> {
    /// `body` in the scope of a new cell, which is a variable that can be assigned.
    pub fn with_cell(&mut self, variable: Var, initial: Id, body: Id) -> Id {
        let (value, body) =
            (self.add(Op::Cell { variable }), self.after(&[(variable, initial)], body));
        self.add(Op::Let { variable, value, body })
    }

    /// `body`, once the cells have got their new values.
    pub fn after(&mut self, assignments: &[(Var, Id)], body: Id) -> Id {
        let (cells, values) = assignments.iter().copied().unzip();
        let assignment = self.add(Op::Assign { cells, values });
        self.then(assignment, body)
    }

    /// `body`, after `value` has been evaluated for its assignments.
    pub fn then(&mut self, value: Id, body: Id) -> Id {
        let [variable] = self.variables();
        self.add(Op::Let { variable, value, body })
    }

    /// `$cell := ($cell, $item)`
    pub fn append(&mut self, cell: Var, item: Var) -> Id {
        let parts = self.reads(&[cell, item]);
        let longer = self.add(Op::Sequence { parts });
        self.add(Op::Assign { cells: vec![cell], values: [longer][..].into() })
    }

    pub fn equals(&mut self, variable: Var, number: i64) -> Id {
        let (left, right) = (self.read(variable), self.constant(number));
        self.add(Op::Compare { left, comparison: Comparison::value(Relation::Equal), right })
    }

    pub fn exists(&mut self, variable: Var) -> Id {
        let source = self.read(variable);
        self.add(Op::Exists { source })
    }

    pub fn sequence(&mut self, first: Id, second: Id) -> Id {
        self.add(Op::Sequence { parts: [first, second][..].into() })
    }

    pub fn call(&mut self, function: F, argument: Id) -> Id {
        self.add(Op::Call { function: function.entry(), arguments: [argument][..].into() })
    }

    pub fn apply(&mut self, operator: Operator, operands: &[Var]) -> Id {
        let operands = self.reads(operands);
        self.add(Op::apply(operator, &operands))
    }

    pub fn reads(&mut self, variables: &[Var]) -> Ids {
        variables.iter().map(|&variable| self.read(variable)).collect()
    }

    pub fn read(&mut self, variable: Var) -> Id {
        self.add(Op::Variable(variable))
    }

    pub fn constant(&mut self, value: impl Into<Value>) -> Id {
        self.add(Op::Constant(value.into()))
    }

    pub fn variables<const N: usize>(&mut self) -> [Var; N] {
        [(); N].map(|()| self.graph.add_variable(Properties::UNKNOWN))
    }

    pub fn add(&mut self, op: Op) -> Id {
        self.graph.add(op, self.span)
    }
}
