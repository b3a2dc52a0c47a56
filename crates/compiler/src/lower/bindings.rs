//! `for`, `let`, `some` and `every`.

use xpath4_frontend::ast::{self, Clause, Expr, ForBinding, QuantifierBinding, Shape};
use xpath4_stdlib::operators::Operator;
use xpath4_stdlib::operators::compare::{Comparison, Relation};
use xpath4_vm::Role;
use xpath4_xdm::types::{ItemType, Occurrence, SequenceType};
use xpath4_xdm::{Result, error};

use super::Lowering;
use crate::ir::{Binding, Id, Op, Span, Var};

/// A clause that waits for its body.
pub(super) enum Binder {
    Let { variable: Var, value: Id },
    For { source: Id, binding: Binding },
}

/// Outermost first.
pub(super) type Binders = Vec<Binder>;

impl Lowering<'_> {
    pub(super) fn flwor(&mut self, clauses: &[Clause<'_>], result: &Expr<'_>) -> Result<Id> {
        self.scoped(|this| {
            let mut binders = Binders::new();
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
                }
            }
            let body = this.expression(result)?;
            Ok(this.wrap(binders, body))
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
                let declared = this.names.declared_type(binding.variable.declared_type)?;
                let source = this.expression(binding.source)?;
                let role = Role::Variable(this.names.expand(binding.variable.name, "")?);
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

    pub(super) fn wrap(&mut self, binders: Binders, body: Id) -> Id {
        binders.into_iter().rfold(body, |body, binder| match binder {
            Binder::Let { variable, value } => {
                self.add(Op::Let { variable, value, body }, self.graph[value].span)
            }
            Binder::For { source, binding } => {
                self.add(Op::For { source, binding, body }, self.graph[source].span)
            }
        })
    }

    fn let_variable(
        &mut self,
        variable: ast::Variable<'_>,
        value: Id,
        binders: &mut Binders,
    ) -> Result<()> {
        let name = self.names.expand(variable.name, "")?;
        let value = self.coerce(
            value,
            &self.names.declared_type(variable.declared_type)?,
            Role::Variable(name.clone()),
        );
        let bound = self.new_variable();
        self.declare(name, bound);
        binders.push(Binder::Let { variable: bound, value });
        Ok(())
    }

    /// Gives `raw` the variable's name, after coercion if it declares a type.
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
        self.declare(self.names.expand(variable.name, "")?, raw);
        Ok(())
    }

    fn for_clause(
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
            self.names
                .check_distinct(names)
                .map_err(|error| if error.is("XQST0039") { same_name(error) } else { error })?;
        }
        let bound =
            Binding { item: self.new_variable(), position: position.map(|_| self.new_variable()) };
        binders.push(Binder::For { source: items, binding: bound });
        if let Some((name, position)) = position.zip(bound.position) {
            self.declare(self.names.expand(name, "")?, position);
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
        let lowered = self.coerce(lowered, &self.names.declared_type(declared_type)?, ROLE);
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

fn same_name(error: xpath4_xdm::Error) -> xpath4_xdm::Error {
    error!(XQST0089, "the variables of one \"for\" binding must have distinct names")
        .at(error.span().unwrap_or_default())
}
