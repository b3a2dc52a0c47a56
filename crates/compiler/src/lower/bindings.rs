//! `for`, `let`, `some` and `every`.

use xpath4_frontend::ast::{self, Clause, Expr, ForBinding, QuantifierBinding, Shape};
use xpath4_stdlib::operators::Operator;
use xpath4_stdlib::operators::compare::{Comparison, Relation};
use xpath4_vm::Role;
use xpath4_xdm::types::{ItemType, Occurrence, SequenceType};
use xpath4_xdm::{Result, error};

use super::query::Stage;
use super::{Lowering, needs_xquery};
use crate::ir::{Binding, Id, Op, Span, Var, Window};

/// A clause that waits for its body.
pub(super) enum Binder {
    Let {
        variable: Var,
        value: Id,
    },
    For {
        source: Id,
        binding: Binding,
    },
    Where(Id),
    Windows {
        source: Id,
        window: Box<Window>,
        starts: Id,
        ends: Option<Id>,
    },
    /// A clause that works on the tuples of all the clauses before it, such as `order by`.
    Stage(Box<Stage>),
}

/// The clauses that wait for a body, from the outermost to the innermost.
pub(super) type Binders = Vec<Binder>;

impl Lowering<'_> {
    pub(super) fn flwor(&mut self, clauses: &[Clause<'_>], result: &Expr<'_>) -> Result<Id> {
        self.scoped(|this| {
            let (mut binders, mut outer) = (Binders::new(), Vec::new());
            // The tuple has the variables that are declared from this index of `hidden` on.
            let mut first_name = this.hidden.len();
            for clause in clauses {
                match *clause {
                    Clause::For { binding, position, source } => {
                        let source = this.expression(source)?;
                        this.for_clause(binding, position, source, &mut binders)?;
                    }
                    Clause::Let { variable, value } => {
                        let value = this.expression(value)?;
                        this.let_variable(variable, value, &mut binders)?;
                    }
                    Clause::Destructure { shape, variables, declared_type, value } => {
                        this.destructure(shape, variables, declared_type, value, &mut binders)?;
                    }
                    Clause::Return if this.query.is_none() => {}
                    Clause::Return => {
                        outer.push(std::mem::take(&mut binders));
                        first_name = this.hidden.len();
                    }
                    Clause::Query(clause) if cfg!(feature = "xquery") => {
                        this.query_clause(clause, first_name, &mut binders)?
                    }
                    Clause::Query(_) => return Err(needs_xquery()),
                }
            }
            let body = this.expression(result)?;
            Ok(outer.into_iter().chain([binders]).rfold(body, |body, own| this.wrap(own, body)))
        })
    }

    /// `some … satisfies C` is `exists(for … return if (C) { 1 })`.
    pub(super) fn quantified(
        &mut self,
        every: bool,
        bindings: &[QuantifierBinding<'_>],
        condition: &Expr<'_>,
        span: Span,
    ) -> Result<Id> {
        let negate_if_every = |this: &mut Self, test: Id| {
            if every { this.add(Op::Not { condition: test }, condition.span) } else { test }
        };
        let witnesses = self.scoped(|this| {
            let mut binders = Binders::new();
            for binding in bindings {
                let declared = this.names().declared_type(binding.variable.declared_type)?;
                let source = this.expression(binding.source)?;
                let role = Role::Variable(this.names().expand(binding.variable.name, "")?);
                let source = this.coerce(
                    source,
                    &SequenceType::new(declared.item, Occurrence::ZeroOrMore),
                    role,
                );
                this.for_clause(ForBinding::Item(binding.variable), None, source, &mut binders)?;
            }
            let condition = this.expression(condition)?;
            let condition = negate_if_every(this, condition);
            let (then, otherwise) = (this.constant(1_i64, span), this.constant((), span));
            let witness = this.add(Op::If { condition, then, otherwise }, span);
            Ok(this.wrap(binders, witness))
        })?;
        let exists = self.add(Op::Exists { source: witnesses }, span);
        Ok(negate_if_every(self, exists))
    }

    /// Puts the clauses around `body`, from the innermost to the outermost.
    pub(super) fn wrap(&mut self, binders: Binders, mut body: Id) -> Id {
        // A stage is built before the clauses that give it tuples, so it waits in `stages` for its
        // source. The `let` clauses at the start are the same for all tuples, and stay outside.
        let (mut stages, steady) = (Vec::new(), leading_lets(&binders));
        for (place, binder) in binders.into_iter().enumerate().rev() {
            if place < steady {
                body = self.feed_stages(body, &mut stages);
            }
            let (op, first) = match binder {
                Binder::Let { variable, value } => (Op::Let { variable, value, body }, value),
                Binder::For { source, binding } => (Op::For { source, binding, body }, source),
                Binder::Where(condition) => {
                    let otherwise = self.constant((), self.graph[condition].span);
                    (Op::If { condition, then: body, otherwise }, condition)
                }
                Binder::Windows { source, window, starts, ends } => {
                    let window = self.without_unread(window);
                    (Op::Windows { source, window, starts, ends, body }, source)
                }
                Binder::Stage(stage) => {
                    let (tuple, waiting) = self.split_at_stage(*stage, body);
                    stages.push(waiting);
                    body = tuple;
                    continue;
                }
            };
            body = self.add(op, self.graph[first].span);
        }
        self.feed_stages(body, &mut stages)
    }

    fn feed_stages(&mut self, source: Id, stages: &mut Vec<Id>) -> Id {
        stages.drain(..).rfold(source, |source, stage| {
            self.graph[stage].op.set_children([source]);
            stage
        })
    }

    pub(super) fn let_variable(
        &mut self,
        variable: ast::Variable<'_>,
        value: Id,
        binders: &mut Binders,
    ) -> Result<()> {
        let name = self.names().expand(variable.name, "")?;
        let value = self.coerce(
            value,
            &self.names().declared_type(variable.declared_type)?,
            Role::Variable(name.clone()),
        );
        let bound = self.new_variable();
        self.declare(name, bound);
        binders.push(Binder::Let { variable: bound, value });
        Ok(())
    }

    /// Brings the variable into scope with the value of `raw`, coerced if the variable declares a
    /// type.
    pub(super) fn name_variable(
        &mut self,
        variable: ast::Variable<'_>,
        raw: Var,
        binders: &mut Binders,
    ) -> Result<()> {
        if variable.declared_type.is_some() {
            let value = self.read(raw, variable.name.span);
            return self.let_variable(variable, value, binders);
        }
        self.declare(self.names().expand(variable.name, "")?, raw);
        Ok(())
    }

    pub(super) fn for_clause(
        &mut self,
        binding: ForBinding<'_>,
        position: Option<&ast::Name<'_>>,
        items: Id,
        binders: &mut Binders,
    ) -> Result<()> {
        let span = self.graph[items].span;
        // Members and entries come as arrays, and each variable takes its part of one.
        let (items, parts) = match binding {
            ForBinding::Item(variable) => (items, [Some(variable), None]),
            ForBinding::Member(member) => {
                (self.apply(Operator::Members, &[items], span), [Some(member), None])
            }
            ForBinding::Entry { key, value } => {
                (self.apply(Operator::Entries, &[items], span), [key, value])
            }
        };
        let names = parts.iter().flatten().map(|variable| variable.name).chain(position);
        if names.clone().count() > 1 {
            self.names()
                .check_distinct(names)
                .map_err(|error| if error.is("XQST0039") { same_name(error) } else { error })?;
        }
        let bound =
            Binding { item: self.new_variable(), position: position.map(|_| self.new_variable()) };
        binders.push(Binder::For { source: items, binding: bound });
        if let Some((name, position)) = position.zip(bound.position) {
            self.declare(self.names().expand(name, "")?, position);
        }
        if let ForBinding::Item(variable) = binding {
            return self.name_variable(variable, bound.item, binders);
        }
        for (position, variable) in (1_i64..).zip(parts) {
            if let Some(variable) = variable {
                let (source, keys) = (self.read(bound.item, span), self.constant(position, span));
                let part = self.add(Op::Lookup { source, keys }, span);
                self.let_variable(variable, part, binders)?;
            }
        }
        Ok(())
    }

    fn destructure(
        &mut self,
        shape: Shape,
        variables: &[ast::Variable<'_>],
        declared_type: Option<&ast::SequenceType<'_>>,
        value: &Expr<'_>,
        binders: &mut Binders,
    ) -> Result<()> {
        const ROLE: Role = Role::Other("the value to destructure");
        let lowered = self.expression(value)?;
        let lowered = self.coerce(lowered, &self.names().declared_type(declared_type)?, ROLE);
        let required = match shape {
            Shape::Sequence => SequenceType::ANY,
            Shape::Array => SequenceType::new(ItemType::AnyArray, Occurrence::One),
            Shape::Map => SequenceType::new(ItemType::AnyMap, Occurrence::One),
        };
        let whole = self.new_variable();
        binders.push(Binder::Let { variable: whole, value: self.coerce(lowered, &required, ROLE) });
        for (position, variable) in (1..).zip(variables) {
            let span = variable.name.span;
            let source = self.read(whole, span);
            let op = match shape {
                Shape::Map => Op::Lookup { source, keys: self.constant(variable.name.local, span) },
                Shape::Array => Op::Lookup { source, keys: self.constant(position, span) },
                Shape::Sequence => {
                    let comparison = (position == variables.len())
                        .then_some(Comparison::value(Relation::GreaterOrEqual));
                    Op::Select { source, comparison, bound: self.constant(position, span) }
                }
            };
            let part = self.add(op, span);
            self.let_variable(*variable, part, binders)?;
        }
        Ok(())
    }
}

pub(super) fn same_name(error: xpath4_xdm::Error) -> xpath4_xdm::Error {
    error!(XQST0089, "the variables of one \"for\" binding must have distinct names")
        .at(error.span().unwrap_or_default())
}

pub(super) fn leading_lets(binders: &Binders) -> usize {
    binders.iter().take_while(|binder| matches!(binder, Binder::Let { .. })).count()
}
