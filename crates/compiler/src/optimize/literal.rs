//! Function items whose definition the compiler can see, so that a call of one can be spelled out.

use xpath4_stdlib::catalog::{BuiltIn, Entry, Fallback};
use xpath4_stdlib::operators::Operator;
use xpath4_stdlib::operators::cast::CastTarget;
use xpath4_vm::{Coercion, Role};
use xpath4_xdm::Value;
use xpath4_xdm::atomic::ArithmeticOp;

use super::inline::Replacement;
use super::simplify::Simplifier;
use crate::ir::{Graph, Id, Ids, Op, Span};

pub(super) enum Literal {
    /// `fn($x) { … }`
    Inline(Id),
    /// `name#arity`, whose other parameters have constant defaults.
    BuiltIn(&'static Entry, usize, Span),
    /// `xs:integer#1`
    Constructor(CastTarget, Span),
    /// `op('+')`
    Arithmetic(ArithmeticOp, Span),
}

impl Literal {
    /// Like [`Literal::at`], but it also sees through a variable whose value is being inlined.
    pub fn of(simplifier: &Simplifier<'_>, id: Id) -> Option<Literal> {
        match simplifier.replacement(id) {
            Some(Replacement::Move(value)) => Literal::at(simplifier.graph, value),
            _ => Literal::at(simplifier.graph, id),
        }
    }

    /// The function that `id` makes, if the compiler can see it.
    pub fn at(graph: &Graph, id: Id) -> Option<Literal> {
        let span = graph[id].span;
        match (&graph[id].op, graph.application(id)) {
            (Op::Function { .. }, _) => Some(Literal::Inline(id)),
            (_, Some((&Operator::Reference(function, arity), []))) => {
                let is_constant = |default: &Option<Fallback>| {
                    matches!(default, Some(Fallback::Constant(_) | Fallback::DefaultCollation))
                };
                let is_plain = !function.is_variadic
                    && function
                        .parameters
                        .iter()
                        .skip(arity)
                        .all(|parameter| is_constant(&parameter.default));
                is_plain.then_some(Literal::BuiltIn(function, arity, span))
            }
            (_, Some((Operator::Constructor(target, 1), _))) => {
                Some(Literal::Constructor(target.clone(), span))
            }
            (Op::Call { function, arguments }, _) if function.id == BuiltIn::Op => {
                use ArithmeticOp::*;
                let symbol = graph.constant(graph.uncoerced(arguments[0]))?.as_str()?;
                let all = [Add, Subtract, Multiply, Divide, IntegerDivide, Modulo];
                let operator = all.into_iter().find(|operator| operator.to_string() == symbol)?;
                Some(Literal::Arithmetic(operator, span))
            }
            _ => None,
        }
    }

    pub fn arity(&self, graph: &Graph) -> usize {
        match self {
            Literal::Inline(id) => graph[*id].op.variables().len(),
            Literal::BuiltIn(_, arity, _) => *arity,
            Literal::Constructor(..) => 1,
            Literal::Arithmetic(..) => 2,
        }
    }

    /// Spells out a call with as many arguments as the arity. The result is not simplified yet.
    pub fn called_with(self, graph: &mut Graph, arguments: &[Id]) -> Id {
        let (op, span) = match self {
            Literal::Inline(id) => {
                let (parameters, body) = (graph[id].op.variables(), graph[id].op.children()[0].0);
                let span = graph[body].span;
                return parameters
                    .into_iter()
                    .zip(arguments)
                    .rfold(body, |body, (variable, &value)| {
                        graph.add(Op::Let { variable, value, body }, span)
                    });
            }
            Literal::BuiltIn(function, _, span) => {
                let mut all = Ids::new();
                for (index, parameter) in function.parameters.iter().enumerate() {
                    let value = arguments.get(index).copied().unwrap_or_else(|| {
                        let default = if let Some(Fallback::Constant(constant)) = &parameter.default
                        {
                            constant.to_value()
                        } else {
                            Value::Empty
                        };
                        graph.add(Op::Constant(default), span)
                    });
                    let coercion = Box::new(Coercion::new(
                        parameter.value_type.clone(),
                        Role::Argument(function, index),
                    ));
                    all.push(graph.add(Op::Coerce { value, coercion }, span));
                }
                (Op::Call { function, arguments: all }, span)
            }
            Literal::Constructor(target, span) => {
                (Op::apply(Operator::Cast(target), arguments), span)
            }
            Literal::Arithmetic(operator, span) => {
                (Op::Arithmetic { left: arguments[0], operator, right: arguments[1] }, span)
            }
        };
        graph.add(op, span)
    }
}
