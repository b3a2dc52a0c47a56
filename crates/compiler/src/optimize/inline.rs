//! Inlining. These rules see nodes before their operands are simplified, so that a body is
//! simplified once, where the types of its arguments are known.
//!
//! ```text
//! let $x := E return f($x)           →  f(E)
//! fn($x) { B }(E)                    →  let $x := E return B
//! fold-left(S, I, fn($a, $x) { B })  →  a loop over S that evaluates B in place
//! ```

use xpath4_stdlib::catalog::{self, Entry};
use xpath4_vm::{Coercion, Role};
use xpath4_xdm::name::namespace;
use xpath4_xdm::types::ItemType;

use super::{Optimizer, Replacement};
use crate::ir::{Binding, Id, Op, Var};

/// Gives a node, not yet simplified, to take the place of `id`.
pub(super) fn expand(optimizer: &mut Optimizer<'_>, id: Id) -> Option<Id> {
    let graph = &*optimizer.graph;
    match graph.shape(id) {
        (Op::Variable(_), _) => match optimizer.replacement(id)? {
            Replacement::Move(value) => Some(value),
            Replacement::Copy(value) => {
                let (op, span) = (graph[value].op.clone(), graph[id].span);
                Some(optimizer.graph.add(op, &[], span))
            }
        },
        (&Op::Let(variable), &[value, body]) => {
            let is_function = matches!(graph[value].op, Op::Function(_));
            let moves =
                graph[variable].uses == 1 && (is_function || !graph[variable].is_used_repeatedly);
            let is_dead = graph[variable].uses == 0 && is_function;
            (moves || is_dead).then(|| {
                optimizer.replace(variable, Replacement::Move(value));
                body
            })
        }
        (Op::Invoke, &[function, ref arguments @ ..]) => {
            let function = literal_function(optimizer, function)
                .filter(|function| function.parameters.len() == arguments.len())?;
            let arguments = arguments.to_vec();
            Some(function.called_with(optimizer, &arguments))
        }
        (&Op::Call(entry), _) if entry.prefix == "fn" => higher_order(optimizer, id, entry),
        _ => None,
    }
}

struct Literal {
    parameters: Vec<Var>,
    body: Id,
}

fn literal_function(optimizer: &Optimizer<'_>, id: Id) -> Option<Literal> {
    let id =
        if let Some(Replacement::Move(value)) = optimizer.replacement(id) { value } else { id };
    match optimizer.graph.shape(id) {
        (Op::Function(lambda), &[body]) => {
            Some(Literal { parameters: lambda.parameters.clone(), body })
        }
        _ => None,
    }
}

impl Literal {
    fn called_with(self, optimizer: &mut Optimizer<'_>, arguments: &[Id]) -> Id {
        let span = optimizer.graph[self.body].span;
        let bindings = self.parameters.into_iter().zip(arguments);
        bindings.rfold(self.body, |body, (parameter, &argument)| {
            optimizer.graph.add(Op::Let(parameter), &[argument, body], span)
        })
    }
}

/// The function's parameters become the variables of a loop.
fn higher_order(optimizer: &mut Optimizer<'_>, id: Id, entry: &'static Entry) -> Option<Id> {
    if !matches!(
        entry.local,
        "for-each" | "filter" | "some" | "every" | "fold-left" | "fold-right" | "generate"
    ) {
        return None;
    }
    let (operands, span) = (optimizer.graph.operands(id), optimizer.graph[id].span);
    let last = operands.len() - 1;
    let ItemType::Function(expected) = &entry.parameters[last].value_type.item else { return None };
    let function = literal_function(optimizer, optimizer.uncoerced(entry, operands[last]));
    let Literal { mut parameters, body } =
        function.filter(|function| function.parameters.len() <= 2)?;
    let graph = &mut *optimizer.graph;
    let position = parameters.get(1).copied();
    parameters.resize_with(2, || graph.add_variable(0));
    let binding = Binding { item: parameters[0], position };
    let coercion =
        Coercion { wanted: expected.result.clone(), role: Role::Other("the function's result") };
    let body = graph.add(Op::Coerce(Box::new(coercion)), &[body], graph[body].span);
    let mut add = |op: Op, operands: &[Id]| graph.add(op, operands, span);
    Some(match entry.local {
        "for-each" => add(Op::For(binding), &[operands[0], body]),
        "filter" => add(Op::Filter(binding), &[operands[0], body]),
        "generate" => add(Op::Generate(binding), &[operands[0], body]),
        "fold-left" => add(
            Op::Fold { accumulator: parameters[0], item: parameters[1] },
            &[operands[0], operands[1], body],
        ),
        "fold-right" => {
            let reversed = add(Op::Call(catalog::find(namespace::FN, "reverse")?), &[operands[0]]);
            let fold = Op::Fold { accumulator: parameters[1], item: parameters[0] };
            add(fold, &[reversed, operands[1], body])
        }
        quantifier => {
            let is_every = quantifier == "every";
            let condition = if is_every { add(Op::Not, &[body]) } else { body };
            let witnesses = add(Op::Filter(binding), &[operands[0], condition]);
            let exists = add(Op::Exists, &[witnesses]);
            if is_every { add(Op::Not, &[exists]) } else { exists }
        }
    })
}
