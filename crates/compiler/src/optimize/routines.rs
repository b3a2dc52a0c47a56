//! A function that is only ever called needs no function item. It becomes a routine, which is given
//! what it would capture. XPath recurses by passing a function to itself; that parameter goes.
//!
//! ```text
//! let $f := fn($self, $n) { $k + $self($self, $n) } return $f($f, 9)
//!   →  let $f := routine($n, $k) { $k + enter $f($n, $k) } return enter $f(9, $k)
//! ```

use std::collections::BTreeSet;

use xpath4_xdm::types::ItemType;
use xpath4_xdm::{Result, Value, budget};

use crate::ir::{Graph, Id, Lambda, Op, Var};

#[derive(Clone, Default)]
struct Uses {
    count: usize,
    /// The `Invoke`s of the variable.
    calls: Vec<Id>,
    /// A variable that is bound to this one as `fn(*)`, and the coercion.
    declared: Option<(Var, Id)>,
}

pub fn run(graph: &mut Graph, root: Id) -> Result<()> {
    let mut uses = vec![Uses::default(); graph.variable_count()];
    let mut bindings = Vec::new();
    for id in graph.subtree(root) {
        match graph.shape(id) {
            (Op::Variable(variable), _) => uses[variable.index()].count += 1,
            (Op::Invoke, &[function, ..]) if let Op::Variable(variable) = graph[function].op => {
                uses[variable.index()].calls.push(id)
            }
            (&Op::Let(variable), &[value, _]) => match graph.shape(value) {
                (Op::Function(_), _) | (Op::Cached(_), [_]) => bindings.push((variable, id)),
                (Op::Coerce(coercion), &[raw])
                    if let (ItemType::AnyFunction, true, &Op::Variable(raw)) = (
                        &coercion.wanted.item,
                        coercion.wanted.occurrence.allows(1),
                        &graph[raw].op,
                    ) =>
                {
                    uses[raw.index()].declared = Some((variable, value))
                }
                _ => {}
            },
            _ => {}
        }
    }
    // Outermost first: what a routine captures must be known to those that call it.
    for (name, binding) in bindings {
        budget::check()?;
        lift(graph, &uses, name, binding);
    }
    Ok(())
}

fn lift(graph: &mut Graph, uses: &[Uses], name: Var, binding: Id) -> Option<()> {
    let value = graph[binding].operands[0];
    let function = if let (Op::Cached(_), &[kept]) = graph.shape(value) { kept } else { value };
    let Op::Function(lambda) = &graph[function].op else { return None };
    let (mut parameters, outer) = (lambda.parameters.clone(), &uses[name.index()]);
    let passes = |call: Id, place: usize, variable: Var| {
        graph[call].operands.get(place + 1).is_some_and(|&given| graph.is_variable(given, variable))
    };
    let first_call = *outer.calls.first()?;
    let own_place = (0..parameters.len()).find(|&place| passes(first_call, place, name));
    let is_only_called = |variable: Var| {
        let Uses { count, calls, .. } = &uses[variable.index()];
        *count == calls.len() * (1 + usize::from(own_place.is_some()))
            && calls.iter().all(|&call| {
                graph[call].operands.len() == parameters.len() + 1
                    && own_place.is_none_or(|place| passes(call, place, variable))
            })
    };
    let own = own_place.map(|place| match uses[parameters[place].index()] {
        Uses { count: 1, declared: Some((variable, coercion)), .. } => (variable, Some(coercion)),
        _ => (parameters[place], None),
    });
    if !is_only_called(name) || own.is_some_and(|(own, _)| !is_only_called(own)) {
        return None;
    }

    let captured = graph.free_variables(function);
    let inner = own.map_or(&[][..], |(own, _)| &uses[own.index()].calls);
    for &call in outer.calls.iter().chain(inner).collect::<BTreeSet<_>>() {
        let (mut arguments, span) = (graph.operands(call), graph[call].span);
        arguments.remove(0);
        own_place.map(|place| arguments.remove(place));
        arguments.extend(
            captured.iter().map(|&variable| graph.add_typed(Op::Variable(variable), &[], span)),
        );
        (graph[call].op, graph[call].operands) = (Op::Enter(name), arguments);
    }
    if let Some((_, Some(coercion))) = own {
        graph[coercion].op = Op::Constant(Value::Empty);
        graph[coercion].operands.clear();
    }
    own_place.map(|place| parameters.remove(place));
    parameters.extend(captured);
    graph[function].op = Op::Routine(name, Box::new(Lambda { parameters, signature: None }));
    graph[binding].operands[0] = function;
    Some(())
}
