//! Dispatches on the kind of an expression, and lowers the kinds that need no file of their own.

use xpath4_frontend::ast::{
    self, Constructor, Expr, ExprKind, MapEntry, NcNameSource, Postfix, PostfixKind,
};
use xpath4_stdlib::operators::Operator;
use xpath4_stdlib::operators::compare::{Comparison, Relation};
use xpath4_xdm::atomic::ArithmeticOp;
use xpath4_xdm::sequence::SetOperator;
use xpath4_xdm::{NodeKind, Result, budget, error};

use super::{At, Focus, Lowering, hints, needs_xquery, types};
use crate::ir::{Id, Ids, Op, Span};

impl Lowering<'_> {
    pub(super) fn expression(&mut self, expr: &Expr<'_>) -> Result<Id> {
        budget::tick()?;
        budget::descend(|| self.expression_kind(expr.kind, expr.span)).at_span(expr.span)
    }

    pub(super) fn all(&mut self, exprs: &[Expr<'_>]) -> Result<Ids> {
        exprs.iter().map(|expr| self.expression(expr)).collect()
    }

    fn operation(
        &mut self,
        operands: &[Expr<'_>],
        span: Span,
        op: impl FnOnce(Ids) -> Op,
    ) -> Result<Id> {
        let operands = self.all(operands)?;
        Ok(self.add(op(operands), span))
    }

    pub(super) fn operator(
        &mut self,
        operator: Operator,
        operands: &[Expr<'_>],
        span: Span,
    ) -> Result<Id> {
        self.operation(operands, span, |operands| Op::apply(operator, &operands))
    }

    /// Folds a chain of at least one operand from the left.
    fn chain(
        &mut self,
        operands: &[Expr<'_>],
        link: impl Fn(&mut Self, Id, &Expr<'_>) -> Result<Id>,
    ) -> Result<Id> {
        let first = self.expression(&operands[0])?;
        operands[1..].iter().try_fold(first, |left, right| link(self, left, right))
    }

    fn expression_kind(&mut self, kind: ExprKind<'_>, span: Span) -> Result<Id> {
        match kind {
            ExprKind::Number(literal) => Ok(self.constant(types::number(literal)?, span)),
            ExprKind::String(text) => Ok(self.constant(text, span)),
            ExprKind::QName(name) => Ok(self.constant(self.names().expand(name, "")?, span)),
            ExprKind::Variable(name) => self.variable(name, span),
            ExprKind::ContextValue => Ok(self.context_value(span)),
            ExprKind::Sequence([]) => Ok(self.constant((), span)),
            ExprKind::Sequence(parts) => {
                self.operation(parts, span, |parts| Op::Sequence { parts })
            }
            ExprKind::Parenthesized(inner) => self.expression(inner),
            ExprKind::Flwor(clauses, result) => self.flwor(clauses, result),
            ExprKind::Quantified { every, bindings, condition } => {
                self.quantified(every, bindings, condition, span)
            }
            ExprKind::If { branches, otherwise } => self.conditional(branches, otherwise, span),
            ExprKind::Or(operands) => {
                self.operation(operands, span, |conditions| Op::Or { conditions })
            }
            ExprKind::And(operands) => {
                self.operation(operands, span, |conditions| Op::And { conditions })
            }
            ExprKind::Compare(left, comparison, right) => {
                let (left, right) = (self.expression(left)?, self.expression(right)?);
                Ok(self.add(self.comparison(left, comparison, right), span))
            }
            ExprKind::Otherwise(operands) => self.chain(operands, Lowering::otherwise),
            ExprKind::Concat(parts) => self.operation(parts, span, |parts| Op::Concat { parts }),
            ExprKind::Range(first, last) => {
                let bounds = [self.range_bound(first)?, self.range_bound(last)?];
                Ok(self.apply(Operator::Range, &bounds, span))
            }
            ExprKind::Arithmetic(first, rest) => self.arithmetic(first, rest),
            ExprKind::Set(first, rest) => self.set_operations(first, rest),
            ExprKind::RecordPut(operands) => self.chain(operands, |this, record, changes| {
                let changes = this.expression(changes)?;
                Ok(this.apply(Operator::RecordPut, &[record, changes], span))
            }),
            ExprKind::InstanceOf(value, wanted) => self.operator(
                Operator::InstanceOf(self.names().sequence_type(wanted)?),
                &[*value],
                span,
            ),
            ExprKind::Treat(value, wanted) => {
                self.operator(Operator::Treat(self.names().sequence_type(wanted)?), &[*value], span)
            }
            ExprKind::Castable(value, target) => {
                let operator = self.here(Operator::Castable(self.names().cast_target(target)?));
                self.operator(operator, &[*value], span)
            }
            ExprKind::Cast(value, target) => {
                let operator = self.here(Operator::Cast(self.names().cast_target(target)?));
                self.operator(operator, &[*value], span)
            }
            ExprKind::Pipeline(stages) => self.chain(stages, Lowering::pipeline_stage),
            ExprKind::Arrows(first, arrows) => {
                let first = self.expression(first)?;
                arrows.iter().try_fold(first, |input, arrow| self.arrow(input, arrow))
            }
            ExprKind::Unary { negate, operand } => {
                let operand = self.arithmetic_operand(operand)?;
                Ok(self.apply(
                    if negate { Operator::Negate } else { Operator::Plus },
                    &[operand],
                    span,
                ))
            }
            ExprKind::SimpleMap(operands) => self.chain(operands, |this, source, body| {
                let (focus, body) = this.with_item_focus(|this, _| this.expression(body))?;
                this.map_focus(focus, source, body)
            }),
            ExprKind::Root => {
                let context = self.context_value(span);
                Ok(self.apply(Operator::Root, &[context], span))
            }
            ExprKind::Path(steps) => self.chain(steps, Lowering::path_step),
            ExprKind::Step(step) => {
                let origins = self.context_value(span);
                self.axis_step(origins, step, span)
            }
            ExprKind::Postfix(base, suffixes) => {
                let base = self.expression(base)?;
                suffixes.iter().try_fold(base, |base, suffix| self.postfix(base, suffix))
            }
            ExprKind::Call(call) => self.static_call(call, None, span),
            ExprKind::FunctionRef(name, arity) => self.function_reference(name, arity, span),
            ExprKind::InlineFunction(function) => self.inline_function(function, span),
            ExprKind::Map(entries) => self.map(entries, span),
            ExprKind::SquareArray(members) => self.operator(Operator::SquareArray, members, span),
            ExprKind::CurlyArray(items) => self.operator(Operator::CurlyArray, &[*items], span),
            ExprKind::Template(parts) => {
                let parts = parts.iter().map(|part| match part.kind {
                    ExprKind::String(_) => self.expression(part),
                    _ => self.operator(Operator::TemplatePart, &[*part], part.span),
                });
                let parts: Ids = parts.collect::<Result<_>>()?;
                Ok(self.add(Op::Concat { parts }, span))
            }
            ExprKind::Construct(constructor, content) => {
                self.constructor(constructor, content, span)
            }
            ExprKind::Query(expr) if cfg!(feature = "xquery") => self.query_expression(expr, span),
            ExprKind::Query(_) => Err(needs_xquery()),
        }
    }

    fn variable(&mut self, name: &ast::Name<'_>, span: Span) -> Result<Id> {
        let name = self.names().expand(name, "")?;
        let global = || self.query.as_ref()?.variable(&name);
        let Some(variable) = self.scope.get(&name).copied().or_else(global) else {
            let known =
                self.scope.keys().chain(self.query.iter().flat_map(|it| it.variable_names()));
            let hint =
                hints::suggestion(name.lexical(), "$", known.map(|it| it.lexical().to_owned()));
            return Err(error!(XPST0008, "there is no variable ${name}{hint}"));
        };
        Ok(self.read_through_tries(variable, span))
    }

    fn conditional(
        &mut self,
        branches: &[ast::Branch<'_>],
        otherwise: Option<&Expr<'_>>,
        span: Span,
    ) -> Result<Id> {
        let lowered = branches.iter().map(|branch| {
            Ok([self.expression(branch.condition)?, self.expression(branch.action)?])
        });
        let lowered: Vec<[Id; 2]> = lowered.collect::<Result<_>>()?;
        let last = match otherwise {
            Some(otherwise) => self.expression(otherwise)?,
            None => self.constant((), span),
        };
        Ok(lowered.into_iter().rfold(last, |otherwise, [condition, then]| {
            self.add(Op::If { condition, then, otherwise }, span)
        }))
    }

    fn otherwise(&mut self, value: Id, fallback: &Expr<'_>) -> Result<Id> {
        let span = fallback.span;
        self.bind(value, |this, value| {
            let (tested, kept, fallback) =
                (this.read(value, span), this.read(value, span), this.expression(fallback)?);
            let condition = this.add(Op::Exists { source: tested }, span);
            Ok(this.add(Op::If { condition, then: kept, otherwise: fallback }, span))
        })
    }

    fn pipeline_stage(&mut self, input: Id, stage: &Expr<'_>) -> Result<Id> {
        self.bind(input, |this, value| {
            this.scoped(|this| {
                this.focus = Focus::Fixed(value);
                this.expression(stage)
            })
        })
    }

    fn comparison(&self, left: Id, written: ast::Comparison, right: Id) -> Op {
        let (ast::Comparison::Value(relation)
        | ast::Comparison::General(relation)
        | ast::Comparison::Node(relation)) = written;
        let relation = match relation {
            ast::Relation::Eq => Relation::Equal,
            ast::Relation::Ne => Relation::NotEqual,
            ast::Relation::Lt => Relation::Less,
            ast::Relation::Le => Relation::LessOrEqual,
            ast::Relation::Gt => Relation::Greater,
            ast::Relation::Ge => Relation::GreaterOrEqual,
        };
        let compare = |comparison| match self.has_other_collation() {
            true => Op::apply(self.here(Operator::Compare(comparison)), &[left, right]),
            false => Op::Compare { left, comparison, right },
        };
        match written {
            ast::Comparison::Value(_) => compare(Comparison::value(relation)),
            ast::Comparison::General(_) if self.graph.statics.xpath1_compatible => {
                Op::apply(self.here(Operator::Xpath1Compare(relation)), &[left, right])
            }
            ast::Comparison::General(_) => compare(Comparison::general(relation)),
            ast::Comparison::Node(_) => Op::apply(Operator::CompareNodes(relation), &[left, right]),
        }
    }

    fn range_bound(&mut self, bound: &Expr<'_>) -> Result<Id> {
        let value = self.expression(bound)?;
        if !self.graph.statics.xpath1_compatible {
            return Ok(value);
        }
        let first = self.constant(1_i64, bound.span);
        Ok(self.add(Op::Select { source: value, comparison: None, bound: first }, bound.span))
    }

    fn arithmetic_operand(&mut self, operand: &Expr<'_>) -> Result<Id> {
        match self.graph.statics.xpath1_compatible {
            true => self.operator(Operator::Xpath1Number, &[*operand], operand.span),
            false => self.expression(operand),
        }
    }

    fn arithmetic(
        &mut self,
        first: &Expr<'_>,
        rest: &[(ast::ArithmeticOp, Expr<'_>)],
    ) -> Result<Id> {
        let mut left = self.arithmetic_operand(first)?;
        for (operator, operand) in rest {
            let operator = match operator {
                ast::ArithmeticOp::Add => ArithmeticOp::Add,
                ast::ArithmeticOp::Subtract => ArithmeticOp::Subtract,
                ast::ArithmeticOp::Multiply => ArithmeticOp::Multiply,
                ast::ArithmeticOp::Divide => ArithmeticOp::Divide,
                ast::ArithmeticOp::IntegerDivide => ArithmeticOp::IntegerDivide,
                ast::ArithmeticOp::Modulo => ArithmeticOp::Modulo,
            };
            self.refuse_reserved_name(operator, operand)?;
            let right = self.arithmetic_operand(operand)?;
            left = self.add(
                Op::Arithmetic { left, operator, right },
                Span::new(first.span.start, operand.span.end),
            );
        }
        Ok(left)
    }

    fn set_operations(&mut self, first: &Expr<'_>, rest: &[(ast::SetOp, Expr<'_>)]) -> Result<Id> {
        let mut left = self.expression(first)?;
        for (operator, operand) in rest {
            let operator = match operator {
                ast::SetOp::Union => SetOperator::Union,
                ast::SetOp::Intersect => SetOperator::Intersect,
                ast::SetOp::Except => SetOperator::Except,
            };
            let right = self.expression(operand)?;
            left = self.apply(
                Operator::Set(operator),
                &[left, right],
                Span::new(first.span.start, operand.span.end),
            );
        }
        Ok(left)
    }

    fn postfix(&mut self, base: Id, suffix: &Postfix<'_>) -> Result<Id> {
        let span = suffix.span;
        match suffix.kind {
            PostfixKind::Predicate(predicate) => self.predicate(base, predicate),
            PostfixKind::Call(arguments) => self.dynamic_call(base, None, arguments, span),
            PostfixKind::Lookup(keys) => {
                let keys = self.expression(keys)?;
                Ok(self.add(Op::Lookup { source: base, keys }, span))
            }
            PostfixKind::LookupAll => Ok(self.apply(Operator::LookupAll, &[base], span)),
            PostfixKind::Method(name, arguments) => self.method_call(base, name, arguments, span),
        }
    }

    /// `element div { 1 }` divides a step by a map, which can only fail and is never what was
    /// meant.
    fn refuse_reserved_name(&self, operator: ArithmeticOp, operand: &Expr<'_>) -> Result<()> {
        let is_word = matches!(
            operator,
            ArithmeticOp::Divide | ArithmeticOp::IntegerDivide | ArithmeticOp::Modulo
        );
        if self.query.is_some() && is_word && matches!(operand.kind, ExprKind::Map(_)) {
            return Err(error!(XPTY0004, "expected a number, found a map; as the name of a new node, a keyword needs a '#', as in element #div {{ }}")).at_span(operand.span);
        }
        Ok(())
    }

    fn map(&mut self, entries: &[MapEntry<'_>], span: Span) -> Result<Id> {
        if self.query.is_some()
            && let [MapEntry::Maps(Expr { kind: ExprKind::String(_), .. })] = entries
        {
            return Err(error!(XPTY0004, "expected a key and a value, found a string; as the name of a new node, a keyword needs a '#', as in element #to {{ }}")).at_span(span);
        }
        let is_pair = entries.iter().map(|entry| matches!(entry, MapEntry::Pair(..))).collect();
        let operands = entries.iter().flat_map(|entry| match *entry {
            MapEntry::Pair(key, value) => [Some(*key), Some(*value)],
            MapEntry::Maps(maps) => [Some(*maps), None],
        });
        self.operator(Operator::Map(is_pair), &operands.flatten().collect::<Vec<_>>(), span)
    }

    fn constructor(
        &mut self,
        constructor: Constructor<'_>,
        content: &Expr<'_>,
        span: Span,
    ) -> Result<Id> {
        let mut ncname = |source| match source {
            NcNameSource::Literal(name) => Ok(self.constant(name.value, name.span)),
            NcNameSource::Computed(name) => self.expression(name),
        };
        let (kind, name) = match constructor {
            Constructor::Document => (NodeKind::Document, None),
            Constructor::Text => (NodeKind::Text, None),
            Constructor::Comment => (NodeKind::Comment, None),
            Constructor::Namespace(prefix) => (NodeKind::Namespace, Some(ncname(prefix)?)),
            Constructor::ProcessingInstruction(target) => {
                (NodeKind::ProcessingInstruction, Some(ncname(target)?))
            }
            Constructor::Element(Expr { kind: ExprKind::QName(name), .. }) => {
                let name = self
                    .names()
                    .expand(name, self.names().statics.constructed_element_namespace())?;
                (NodeKind::Element, Some(self.constant(name, span)))
            }
            Constructor::Element(name) => (NodeKind::Element, Some(self.expression(name)?)),
            Constructor::Attribute(name) => (NodeKind::Attribute, Some(self.expression(name)?)),
        };
        let operands: Ids = name.into_iter().chain([self.expression(content)?]).collect();
        self.construct(kind, &operands, span)
    }
}
