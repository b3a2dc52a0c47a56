//! Where variables are used. Nothing here is stored in the IR, so no rule has to keep it right.

use std::collections::BTreeMap;

use smallvec::{SmallVec, smallvec};
use xpath4_stdlib::catalog::Behaviour;
use xpath4_stdlib::operators::Operator;
use xpath4_xdm::NodeKind;
use xpath4_xdm::budget;
use xpath4_xdm::types::ItemType;

use super::{Graph, Id, Op, Scope, Var};

impl Graph {
    /// `root` and all the nodes below it, each before its children.
    pub fn subtree(&self, root: Id) -> impl Iterator<Item = Id> {
        let mut pending: SmallVec<[Id; 16]> = smallvec![root];
        std::iter::from_fn(move || {
            budget::spend_unchecked(1);
            pending.pop().inspect(|&id| self[id].op.for_each_child(|child, _| pending.push(child)))
        })
    }

    pub fn mentions(&self, root: Id, variable: Var) -> bool {
        self.subtree(root).any(|id| self.variable(id) == Some(variable))
    }

    /// Whether `root` fills or reads a slot.
    pub fn needs_slot(&self, root: Id) -> bool {
        self.subtree(root).any(|id| matches!(self[id].op, Op::Cached { .. } | Op::Kept { .. }))
    }

    /// The variables that `root` reads and does not bind.
    pub fn free_variables(&self, root: Id) -> Vec<Var> {
        let (mut used, mut bound) = (Vec::new(), SmallVec::<[Var; 8]>::new());
        let mut pending: SmallVec<[Id; 16]> = smallvec![root];
        while let Some(id) = pending.pop() {
            budget::spend_unchecked(2);
            used.extend(self.variable(id));
            // A routine gets its outer variables from its callers, so those are the readers.
            if !matches!(self[id].op, Op::Routine { .. }) {
                bound.extend(self[id].op.variables());
                self[id].op.for_each_child(|child, _| pending.push(child));
            }
        }
        used.sort_unstable();
        used.dedup();
        bound.sort_unstable();
        used.retain(|variable| bound.binary_search(variable).is_err());
        used
    }

    /// Each routine at or below `root`, by its name.
    pub fn routines(&self, root: Id) -> BTreeMap<Var, Id> {
        if !self.has_any(|op| matches!(op, Op::Routine { .. })) {
            return BTreeMap::new();
        }
        let named = |id: Id| match self[id].op {
            Op::Routine { name, .. } => Some((name, id)),
            _ => None,
        };
        self.subtree(root).filter_map(named).collect()
    }

    /// `id` without the coercion around it, if there is one.
    pub fn uncoerced(&self, id: Id) -> Id {
        if let Op::Coerce { value, .. } = self[id].op { value } else { id }
    }

    /// The operands that `id` calls: the function of a dynamic call, or a built-in's callbacks.
    pub fn callees(&self, id: Id) -> impl Iterator<Item = Id> {
        let (function, callbacks) = match &self[id].op {
            Op::Invoke { function, .. } => (Some(*function), None),
            Op::Call { function, arguments } => {
                // A parameter of the type `fn(*)` may also have its identity looked at, or passed
                // on.
                let is_called = |(index, _): &(usize, &Id)| {
                    function.has(Behaviour::Calls(*index))
                        && matches!(
                            function.parameter(*index).value_type.item,
                            ItemType::Function(_)
                        )
                };
                (None, Some(arguments.iter().enumerate().filter(is_called)))
            }
            _ => (None, None),
        };
        let callbacks = callbacks.into_iter().flatten().map(|(_, &id)| self.uncoerced(id));
        function.into_iter().chain(callbacks)
    }
}

/// How each variable is used. This is a snapshot, which later rewrites do not update.
pub struct Usage(Vec<Uses>);

#[derive(Clone, Copy, Default)]
pub struct Uses {
    pub count: u32,
    /// How many of the uses only call the variable's value.
    pub calls: u32,
    /// Whether a use lies in a loop, function or `try` that the binding does not lie in.
    pub is_repeated: bool,
    /// Whether a use is content of a new element or document, which gets copies of its nodes.
    pub is_content: bool,
    /// The number of loops and functions around the scope of the binding.
    depth: u32,
}

impl Usage {
    pub fn of(graph: &Graph, root: Id) -> Usage {
        let mut all = vec![Uses::default(); graph.variable_count()];
        budget::spend_unchecked(graph.node_count() / 2);
        let mut pending = Vec::with_capacity(32);
        pending.push((root, 0));
        while let Some((id, depth)) = pending.pop() {
            match graph[id].op {
                Op::Variable(variable) => {
                    let uses = &mut all[variable.index()];
                    uses.count += 1;
                    uses.is_repeated |= depth > uses.depth;
                }
                Op::Invoke { .. } | Op::Call { .. } => {
                    let callees = graph.callees(id).filter_map(|callee| graph.variable(callee));
                    callees.for_each(|callee| all[callee.index()].calls += 1);
                }
                Op::Apply { ref operator, ref operands }
                    if let Operator::Construct(NodeKind::Element | NodeKind::Document, _) =
                        **operator
                        && let Some(content) = operands.last() =>
                {
                    let parts = match &graph[*content].op {
                        Op::Sequence { parts } => &parts[..],
                        _ => std::slice::from_ref(content),
                    };
                    let variables = parts.iter().filter_map(|&part| graph.variable(part));
                    variables.for_each(|variable| all[variable.index()].is_content = true);
                }
                _ => {}
            }
            graph[id].op.for_each_child(|child, scope| {
                // A value that moved into a `try` would have its error caught.
                let is_tried = matches!(graph[id].op, Op::Try { .. });
                let depth = depth + u32::from(scope == Scope::Repeated || is_tried);
                if scope != Scope::Outside {
                    graph[id].op.variables().iter().for_each(|own| all[own.index()].depth = depth);
                }
                pending.push((child, depth));
            });
        }
        Usage(all)
    }

    /// The uses of `variable`, or `None` if it was added after the snapshot.
    pub fn get(&self, variable: Var) -> Option<Uses> {
        self.0.get(variable.index()).copied()
    }
}
