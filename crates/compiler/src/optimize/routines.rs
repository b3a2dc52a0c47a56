//! A function that is only ever called needs no function item, and becomes a routine. An XPath
//! function recurses by being passed to itself, and the routine loses that parameter.
//!
//! ```text
//! let $f := fn($self, $n) { $k + $self($self, $n) } return $f($f, 9)
//!   →  let $f := routine($n) { $k + enter $f($n) } return enter $f(9)
//! ```
//!
//! Every use of the function is a call with the right number of arguments, so nothing can tell that
//! the function item is gone.

use xpath4_xdm::types::ItemType;
use xpath4_xdm::{Result, Value, budget};

use crate::ir::{Graph, Id, Ids, Op, Usage, Var};

pub fn run(graph: &mut Graph, root: Id) -> Result<Id> {
    if !graph.has_any(|op| matches!(op, Op::Invoke { .. })) {
        return Ok(root);
    }
    let survey = Survey::of(graph, root);
    let mut has_changed = false;
    for &binding in &survey.bindings {
        budget::check()?;
        has_changed |= survey.lift(graph, binding).is_some();
    }
    if has_changed {
        graph.infer_all(root)?;
    }
    Ok(root)
}

struct Survey {
    usage: Usage,
    /// The `Let`s that may bind a function, each before those within it.
    bindings: Vec<Id>,
    /// For each variable, the dynamic calls of its value.
    calls: Vec<Vec<Id>>,
    /// For each parameter that is declared as `fn(*)`, the variable that holds its coerced value,
    /// and the node of that coercion.
    declared: Vec<Option<(Var, Id)>>,
}

impl Survey {
    fn of(graph: &Graph, root: Id) -> Survey {
        let (mut calls, mut declared) =
            (vec![Vec::new(); graph.variable_count()], vec![None; graph.variable_count()]);
        let mut bindings = Vec::new();
        for id in graph.subtree(root) {
            match graph[id].op {
                Op::Invoke { function, .. } if let Some(callee) = graph.variable(function) => {
                    calls[callee.index()].push(id)
                }
                Op::Let { variable, value, .. } => match &graph[value].op {
                    Op::Function { .. } | Op::Cached { tree: None, .. } => bindings.push(id),
                    Op::Coerce { value: raw, coercion }
                        if matches!(coercion.wanted.item, ItemType::AnyFunction)
                            && coercion.wanted.occurrence.allows(1)
                            && let Some(raw) = graph.variable(*raw) =>
                    {
                        declared[raw.index()] = Some((variable, value))
                    }
                    _ => {}
                },
                _ => {}
            }
        }
        Survey { usage: Usage::of(graph, root), bindings, calls, declared }
    }

    fn count(&self, variable: Var) -> usize {
        self.usage.get(variable).map_or(0, |uses| uses.count as usize)
    }

    /// Turns the function that `binding` binds into a routine, if all its uses allow that.
    fn lift(&self, graph: &mut Graph, binding: Id) -> Option<()> {
        let Op::Let { variable: name, value, .. } = graph[binding].op else { return None };
        let function = if let Op::Cached { value, .. } = graph[value].op { value } else { value };
        let Op::Function { ref parameters, body, .. } = graph[function].op else { return None };
        let (mut parameters, outer_calls) = (parameters.clone(), &self.calls[name.index()]);

        // `own_place` is the argument in which the function is passed to itself. Each call must
        // pass it there, and so mentions the variable twice.
        let first_arguments = arguments_of(graph, *outer_calls.first()?);
        let own_place =
            first_arguments.iter().position(|&given| graph.variable(given) == Some(name));
        let is_only_called = |variable: Var| {
            let calls = &self.calls[variable.index()];
            self.count(variable) == calls.len() * (1 + usize::from(own_place.is_some()))
                && calls.iter().map(|&call| arguments_of(graph, call)).all(|arguments| {
                    arguments.len() == parameters.len()
                        && own_place
                            .is_none_or(|place| graph.variable(arguments[place]) == Some(variable))
                })
        };
        if !is_only_called(name) {
            return None;
        }
        // `own` is the variable by which the body knows the function.
        let own = own_place.map(|place| match self.declared[parameters[place].index()] {
            Some((variable, coercion)) if self.count(parameters[place]) == 1 => {
                (variable, Some(coercion))
            }
            _ => (parameters[place], None),
        });
        if own.is_some_and(|(own, _)| !is_only_called(own)) {
            return None;
        }

        let inner_calls = own.map_or(&[][..], |(own, _)| &self.calls[own.index()]);
        for &call in outer_calls.iter().chain(inner_calls) {
            let mut arguments = arguments_of(graph, call);
            own_place.map(|place| arguments.remove(place));
            graph[call].op = Op::Enter { routine: name, arguments };
        }
        if let Some((_, Some(coercion))) = own {
            graph[coercion].op = Op::Constant(Value::Empty);
            graph.infer(coercion);
        }
        own_place.map(|place| parameters.remove(place));
        let arity = parameters.len();
        graph[function].op = Op::Routine { name, parameters, arity, body };
        graph[binding].op.set_children([function]);
        Some(())
    }
}

fn arguments_of(graph: &Graph, call: Id) -> Ids {
    if let Op::Invoke { arguments, .. } = &graph[call].op { arguments.clone() } else { Ids::new() }
}
