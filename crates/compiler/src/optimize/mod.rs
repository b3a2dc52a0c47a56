//! The optimizer. One walk infers properties and applies local rules, inlining on the way down
//! and the others on the way up; a second walk takes invariants out of loops, and a third makes
//! routines of functions.
//!
//! With optimization off, the first walk still runs, for the properties and for the few rules
//! that laziness depends on.

mod built_ins;
mod conditions;
mod constants;
mod hoist;
mod inline;
mod joins;
mod lazy;
mod maps;
mod node_tests;
mod paths;
mod positions;
mod routines;
mod types;

use xpath4_stdlib::catalog::Entry;
use xpath4_vm::Role;
use xpath4_xdm::{Result, Value, budget};

use crate::ir::{Binding, Graph, Id, Items, Op, Properties, Span, Var};

/// Looks at a node whose operands are final, and may give a final node to replace it.
type Rule = fn(&mut Optimizer<'_>, Id) -> Option<Id>;

pub fn run(graph: &mut Graph, root: Id, optimize: bool) -> Result<Id> {
    let is_present = graph.parameters[0];
    graph[is_present].properties = Properties::one(Items::BOOLEAN);
    let replacements = vec![None; graph.variable_count()];
    let mut optimizer =
        Optimizer { graph, optimize, replacements, has_loops: false, has_functions: false };
    let root = optimizer.simplify(root)?;
    let Optimizer { has_loops, has_functions, .. } = optimizer;
    let root = if optimize && has_loops { hoist::run(graph, root)? } else { root };
    if optimize && has_functions {
        routines::run(graph, root)?;
    }
    Ok(root)
}

struct Optimizer<'a> {
    graph: &'a mut Graph,
    optimize: bool,
    /// For each variable that was inlined, what takes its place.
    replacements: Vec<Option<Replacement>>,
    has_loops: bool,
    has_functions: bool,
}

#[derive(Clone, Copy)]
enum Replacement {
    /// Not simplified yet; it moves to the variable's only use.
    Move(Id),
    /// A final constant or variable, which each use gets a copy of.
    Copy(Id),
}

impl Optimizer<'_> {
    fn simplify(&mut self, id: Id) -> Result<Id> {
        if self.graph.is_trivial(id) && self.replacement(id).is_none() {
            self.graph.infer(id);
            return Ok(id);
        }
        budget::tick()?;
        budget::descend(|| {
            if self.optimize
                && let Some(inlined) = inline::expand(self, id)
            {
                return self.simplify(inlined);
            }
            for index in 0..self.graph[id].operands.len() {
                if index + 1 == self.graph[id].operands.len()
                    && let Some(body) = self.bind_variables(id)
                {
                    return self.simplify(body);
                }
                self.graph[id].operands[index] = self.simplify(self.graph[id].operands[index])?;
            }
            Ok(self.finish(id))
        })
    }

    /// Gives the variables that `id` binds their properties, before its body is simplified.
    /// Returns the body if the binding has gone.
    fn bind_variables(&mut self, id: Id) -> Option<Id> {
        let binder = self.graph[id].op.clone_binder()?;
        let first = self.graph[id].operands[0];
        let value = self.graph[first].properties;
        let binder = match binder {
            Op::For(Binding { item, position: None }) if self.optimize && value.is_one() => {
                self.graph[id].op = Op::Let(item);
                Op::Let(item)
            }
            other => other,
        };
        let (unknown, one_of) = (self.graph.unknown(), Properties::one(value.items));
        match binder {
            Op::Let(variable) if self.optimize && self.graph.is_trivial(first) => {
                self.replace(variable, Replacement::Copy(first));
                return Some(self.graph[id].operands[1]);
            }
            Op::Let(variable) => self.graph[variable].properties = value,
            Op::For(binding) | Op::Filter(binding) => self.bind_loop(binding, one_of),
            Op::Generate(binding) => self.bind_loop(binding, Properties::one(Items::ANY)),
            Op::Fold { accumulator, item } => {
                self.graph[accumulator].properties = unknown;
                self.bind_loop(Binding { item, position: None }, one_of);
            }
            Op::Function(lambda) => {
                self.has_functions = true;
                lambda
                    .parameters
                    .iter()
                    .for_each(|&parameter| self.graph[parameter].properties = unknown)
            }
            _ => {}
        }
        None
    }

    fn bind_loop(&mut self, binding: Binding, item: Properties) {
        self.has_loops = true;
        self.graph[binding.item].properties = item;
        if let Some(position) = binding.position {
            self.graph[position].properties = Properties::one(Items::INTEGER);
        }
    }

    fn replace(&mut self, variable: Var, replacement: Replacement) {
        self.replacements.resize(self.graph.variable_count(), None);
        self.replacements[variable.index()] = Some(replacement);
    }

    fn replacement(&self, id: Id) -> Option<Replacement> {
        let Op::Variable(variable) = self.graph[id].op else { return None };
        *self.replacements.get(variable.index())?
    }

    fn finish(&mut self, id: Id) -> Id {
        self.graph.infer(id);
        let rules: &[Rule] = match self.graph[id].op {
            Op::Constant(_) | Op::Variable(_) => &[],
            _ if !self.optimize => &[lazy::rewrite],
            Op::Step(..) | Op::Walk(..) => &[paths::rewrite],
            Op::For(_) | Op::Filter(_) => &[types::rewrite, paths::rewrite],
            _ => &[
                lazy::rewrite,
                types::rewrite,
                conditions::rewrite,
                built_ins::rewrite,
                positions::rewrite,
                paths::rewrite,
                constants::fold,
                maps::rewrite,
            ],
        };
        rules.iter().find_map(|rule| rule(self, id)).unwrap_or(id)
    }

    /// A final node from final operands.
    fn make(&mut self, op: Op, operands: &[Id], span: Span) -> Id {
        let id = self.graph.add(op, operands, span);
        budget::with_stack(|| self.finish(id))
    }

    fn constant(&mut self, value: impl Into<Value>, span: Span) -> Id {
        self.graph.add_typed(Op::Constant(value.into()), &[], span)
    }

    /// An argument of `entry` as it was before coercion to the parameter's type.
    fn uncoerced(&self, entry: &Entry, argument: Id) -> Id {
        match self.graph.shape(argument) {
            (Op::Coerce(coercion), &[value]) if matches!(coercion.role, Role::Argument(own, _) if std::ptr::eq(own, entry)) => {
                value
            }
            _ => argument,
        }
    }
}

impl Op {
    /// A copy of the operation, if it binds variables.
    fn clone_binder(&self) -> Option<Op> {
        matches!(
            self,
            Op::Let(_)
                | Op::For(_)
                | Op::Filter(_)
                | Op::Generate(_)
                | Op::Fold { .. }
                | Op::Function(_)
        )
        .then(|| self.clone())
    }
}
