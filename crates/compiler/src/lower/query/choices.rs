//! `switch`, `typeswitch` and `try`, which all become chains of conditions.

use xpath4_frontend::ast::{Catch, Expr, SwitchCase, TypeCase};
use xpath4_stdlib::operators::Operator;
use xpath4_stdlib::operators::query::{ErrorCodes, ErrorPart, QueryOperator, QueryText};
use xpath4_vm::Role;
use xpath4_xdm::name::namespace;
use xpath4_xdm::types::{ItemType, Occurrence, SequenceType};
use xpath4_xdm::{AtomicType, NodeKind, QName, Result};

use crate::ir::{Id, Ids, Op, Span, Var};
use crate::lower::Lowering;
use crate::lower::bindings::{Binder, Binders};

/// The type of a switch value, and of a key to sort or group by.
pub(super) static OPTIONAL_ATOM: SequenceType =
    SequenceType::new(ItemType::Atomic(AtomicType::AnyAtomic), Occurrence::ZeroOrOne);

impl Lowering<'_> {
    pub(super) fn switch(
        &mut self,
        comparand: Option<&Expr<'_>>,
        cases: &[SwitchCase<'_>],
        default: &Expr<'_>,
        span: Span,
    ) -> Result<Id> {
        let value = match comparand {
            Some(comparand) => self.expression(comparand)?,
            None => self.constant(true, span),
        };
        let value = self.coerce(value, &OPTIONAL_ATOM, Role::Other("the value of the switch"));
        let mut matches = Operator::Query(QueryOperator::SwitchCase);
        if self.has_other_collation() {
            matches = self.here(matches);
        }
        self.bind(value, |this, value| {
            let mut branches = Vec::new();
            for case in cases {
                let tests = case.operands.iter().map(|operand| {
                    let operands = [this.read(value, operand.span), this.expression(operand)?];
                    Ok(this.apply(matches.clone(), &operands, operand.span))
                });
                branches.push((tests.collect::<Result<_>>()?, this.expression(case.action)?));
            }
            let otherwise = this.expression(default)?;
            Ok(this.first_of(branches, otherwise))
        })
    }

    pub(super) fn typeswitch(&mut self, operand: &Expr<'_>, cases: &[TypeCase<'_>]) -> Result<Id> {
        let value = self.expression(operand)?;
        self.bind(value, |this, value| {
            let mut branches = Vec::new();
            for case in cases {
                let tests = case.types.iter().map(|written| {
                    let (wanted, tested) =
                        (this.names().sequence_type(written)?, this.read(value, written.span));
                    Ok(this.apply(Operator::InstanceOf(wanted), &[tested], written.span))
                });
                let tests: Ids = tests.collect::<Result<_>>()?;
                let action = this.scoped(|this| {
                    if let Some(name) = case.variable {
                        this.declare(this.names().expand(name, "")?, value);
                    }
                    this.expression(case.action)
                })?;
                branches.push((tests, action));
            }
            let (_, default) = branches.pop().expect("the grammar requires a default");
            Ok(this.first_of(branches, default))
        })
    }

    /// The action of the first branch of which a test holds.
    fn first_of(&mut self, branches: Vec<(Ids, Id)>, last: Id) -> Id {
        branches.into_iter().rfold(last, |otherwise, (conditions, then)| {
            let span = self.graph[conditions[0]].span;
            let condition = match conditions[..] {
                [only] => only,
                _ => self.add(Op::Or { conditions }, span),
            };
            self.add(Op::If { condition, then, otherwise }, span)
        })
    }

    pub(super) fn try_catch(
        &mut self,
        body: &Expr<'_>,
        catches: &[Catch<'_>],
        finally: Option<&Expr<'_>>,
        span: Span,
    ) -> Result<Id> {
        let outcome = self.tried(body)?;
        let result = self.bind(outcome, |this, outcome| {
            let mut branches = Vec::new();
            for catch in catches {
                let codes = catch
                    .codes
                    .iter()
                    .map(|code| this.names().name_test(code, NodeKind::Attribute));
                let test = this.ask(
                    QueryOperator::Catches(ErrorCodes(codes.collect::<Result<_>>()?)),
                    outcome,
                    span,
                );
                branches.push(([test][..].into(), this.catch_action(catch.action, outcome)?));
            }
            let uncaught = this.ask(QueryOperator::Uncaught, outcome, span);
            let (condition, then) = (
                this.ask(QueryOperator::HasFailed, outcome, span),
                this.first_of(branches, uncaught),
            );
            let otherwise = this.read(outcome, span);
            Ok(this.add(Op::If { condition, then, otherwise }, span))
        })?;
        let Some(finally) = finally else { return Ok(result) };
        let outcome = self.add(Op::Try { body: result }, span);
        self.bind(outcome, |this, outcome| {
            let checked =
                this.operator(Operator::Query(QueryOperator::Finally), &[*finally], finally.span)?;
            this.bind(checked, |this, _| Ok(this.ask(QueryOperator::Resume, outcome, span)))
        })
    }

    /// The *outcome* of `body`: its value, or else its error as one item.
    pub(super) fn tried(&mut self, body: &Expr<'_>) -> Result<Id> {
        let outside = self.graph.variable_count();
        self.place_mut().tries.push(outside);
        let lowered = self.expression(body);
        self.place_mut().tries.pop();
        Ok(self.add(Op::Try { body: lowered? }, body.span))
    }

    fn ask(&mut self, operator: QueryOperator, outcome: Var, span: Span) -> Id {
        let outcome = self.read(outcome, span);
        self.apply(Operator::Query(operator), &[outcome], span)
    }

    fn catch_action(&mut self, action: &Expr<'_>, outcome: Var) -> Result<Id> {
        self.scoped(|this| {
            let parts = ErrorPart::ALL.map(|(local, part)| {
                let variable = this.new_variable();
                this.declare(QName::new(namespace::ERR, "err", local), variable);
                (variable, part)
            });
            let (body, mut binders) = (this.expression(action)?, Binders::new());
            for (variable, part) in parts {
                if this.is_read(variable) {
                    let query = QueryText(this.place().symbols.types.sources[0].text.clone());
                    let value =
                        this.ask(QueryOperator::ErrorPart(part, query), outcome, action.span);
                    binders.push(Binder::Let { variable, value });
                }
            }
            Ok(this.wrap(binders, body))
        })
    }

    /// Reads a variable. A lazy value fails where it is read, and a `try` must not catch that error
    /// if the variable is bound outside it.
    pub(in crate::lower) fn read_through_tries(&mut self, variable: Var, span: Span) -> Id {
        let value = self.read(variable, span);
        let tries = self.query.as_ref().map_or(&[][..], |place| &place.tries);
        match tries.len() - tries.partition_point(|&outside| outside <= variable.index()) {
            0 => value,
            passed => {
                self.apply(Operator::Query(QueryOperator::Outside(passed as u32)), &[value], span)
            }
        }
    }

    /// [`Lowering::scoped`] for the body of a function, which may run outside the `try` that it is
    /// in.
    pub(in crate::lower) fn in_function<T>(
        &mut self,
        lower: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let tries = self.query.as_mut().map(|place| std::mem::take(&mut place.tries));
        let lowered = self.scoped(lower);
        if let Some(tries) = tries {
            self.place_mut().tries = tries;
        }
        lowered
    }
}
