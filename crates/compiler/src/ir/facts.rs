//! What is known about the query as a whole. Each fact is a hazard that most queries do not have,
//! so they need not pay for the care that it takes.

use xpath4_stdlib::catalog::{Behaviour, BuiltIn, Entry};
use xpath4_stdlib::operators::Operator;
use xpath4_stdlib::operators::query::QueryOperator;
use xpath4_xdm::{Item, Value};

use super::{Graph, Id, Items, Op};

#[derive(Clone, Copy, Default)]
pub struct Facts {
    /// Something starts a sequence that may be endless. No value is then kept longer than needed.
    pub has_endless_source: bool,
    /// An array may be made from such a sequence.
    pub has_endless_arrays: bool,
    /// Something may tell a function, map or array from an equal one that was made separately.
    pub observes_identity: bool,
    /// Something creates nodes or tells the host something, so the order of evaluation shows.
    pub acts: bool,
    /// Something tells the host something. Otherwise the order of evaluation shows only in the
    /// document order of new trees.
    pub reports: bool,
}

impl Facts {
    /// Finds the facts. The properties of the nodes must be inferred already.
    pub fn of(graph: &Graph) -> Facts {
        let has_endless_source = graph.parameters.iter().any(|&input| graph[input].may_be_lazy);
        // The host sees in which order its sequences are read.
        let mut facts = Facts {
            has_endless_source,
            acts: has_endless_source,
            reports: has_endless_source,
            ..Facts::default()
        };
        graph.nodes.iter().for_each(|node| facts.note(graph, &node.op));
        facts.has_endless_arrays &= facts.has_endless_source;
        facts
    }

    fn note(&mut self, graph: &Graph, op: &Op) {
        match op {
            Op::Defer { .. } => self.has_endless_source = true,
            Op::Constant(Value::Item(Item::Function(from_host))) => {
                self.has_endless_source |= from_host.signature().result.occurrence.allows_many();
                (self.acts, self.reports, self.observes_identity) = (true, true, true);
            }
            Op::Call { function, .. } => self.note_function(function),
            Op::Step { origins, .. } | Op::Walk { origin: origins, .. } => {
                self.note_path(graph, *origins)
            }
            Op::Apply { operator, operands } => match *operator.without_context() {
                Operator::Reference(function, _)
                | Operator::CallWithFocus(function)
                | Operator::Call(function) => self.note_function(function),
                Operator::Range => {
                    let range = graph.constant_range(operands);
                    self.has_endless_source |= range.is_some_and(|range| range.is_lazy());
                }
                Operator::Root | Operator::Origins => self.note_path(graph, operands[0]),
                Operator::Construct(..) | Operator::Query(QueryOperator::Validate(_)) => {
                    self.acts = true
                }
                _ => {}
            },
            _ => {}
        }
    }

    fn note_function(&mut self, function: &Entry) {
        // `fn:function-lookup` may return `fn:trace`.
        self.reports |= function.id == BuiltIn::FunctionLookup;
        for behaviour in function.behaviours {
            match behaviour {
                Behaviour::MayBeEndless => self.has_endless_source = true,
                Behaviour::MakesEndlessArrays => self.has_endless_arrays = true,
                Behaviour::ObservesIdentity => self.observes_identity = true,
                Behaviour::CreatesNodes => self.acts = true,
                Behaviour::Reports => (self.acts, self.reports) = (true, true),
                _ => {}
            }
        }
    }

    /// A path from a map or array gives JNodes, whose identity is that of the map or array.
    fn note_path(&mut self, graph: &Graph, origins: Id) {
        self.observes_identity |=
            graph[origins].properties.items.overlaps(Items::MAP | Items::ARRAY)
                && !is_from_host(graph, origins);
    }
}

fn is_from_host(graph: &Graph, id: Id) -> bool {
    match graph[id].op {
        Op::Variable(variable) => variable.index() < graph.parameters.len(),
        // The context value comes with a test for its presence.
        Op::If { condition, then, .. } => {
            graph.variable(condition) == Some(graph.parameters[0]) && is_from_host(graph, then)
        }
        _ => false,
    }
}
