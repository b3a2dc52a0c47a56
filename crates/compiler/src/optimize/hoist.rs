//! Loop invariants. An expression that does not depend on a loop stays where it is, so that it
//! still runs only if it is reached, and keeps its first value in a slot made outside the loop.
//!
//! ```text
//! for $x in S return $x + count(//a)  →  slot $s: for $x in S return $x + cached($s, count(//a))
//! ```
//!
//! A path from `/` within a predicate depends on the item only through its tree. Its slot keeps
//! the value for as long as the items stay in one tree.

use xpath4_stdlib::operators::Operator;
use xpath4_xdm::{Result, budget};

use super::joins;
use crate::ir::{Graph, Id, Op, Operands, Var};

/// The loops that a value depends on: bit `n` stands for the loop at depth `n`, from one.
/// All the loops deeper than the last bit share it, and it is never cleared.
type Loops = u64;

#[derive(Clone, Copy, Default)]
struct Dependence {
    on_items: Loops,
    /// The loops of whose items only the root is used.
    on_roots: Loops,
}

impl Dependence {
    fn all(self) -> Loops {
        self.on_items | self.on_roots
    }

    fn and(self, other: Dependence) -> Dependence {
        Dependence {
            on_items: self.on_items | other.on_items,
            on_roots: self.on_roots | other.on_roots,
        }
    }

    fn only(self, kept: Loops) -> Dependence {
        Dependence { on_items: self.on_items & kept, on_roots: self.on_roots & kept }
    }
}

fn innermost(loops: Loops) -> usize {
    loops.checked_ilog2().unwrap_or(0) as usize
}

fn bit(depth: usize) -> Loops {
    1 << depth.min(Loops::BITS as usize - 1)
}

pub fn run(graph: &mut Graph, root: Id) -> Result<Id> {
    let (of_node, of_variable) = (Vec::new(), Vec::new());
    let mut hoister = Hoister {
        graph,
        of_node,
        of_variable,
        items: Vec::new(),
        slots: Vec::new(),
        function_depth: 0,
        may_find_any: false,
    };
    hoister.analyze_new(root)?;
    if hoister.may_find_any { hoister.hoist(root, 0) } else { Ok(root) }
}

pub(super) struct Hoister<'a> {
    pub graph: &'a mut Graph,
    of_node: Vec<Dependence>,
    of_variable: Vec<Dependence>,
    /// For each enclosing loop or function, its first variable.
    items: Vec<Option<Var>>,
    /// For each enclosing loop or function, the slots to make around it.
    slots: Vec<Vec<Var>>,
    /// The depth of the innermost function's body. Slots do not cross into a function.
    function_depth: usize,
    /// Whether an operation lies in a loop that it may not depend on. Most paths have none.
    may_find_any: bool,
}

impl Hoister<'_> {
    fn analyze_new(&mut self, root: Id) -> Result<()> {
        self.of_node.resize(self.graph.node_count(), Dependence::default());
        self.of_variable.resize(self.graph.variable_count(), Dependence::default());
        self.analyze(root).map(drop)
    }

    /// Finds the loops that `id` and each node below it depend on.
    fn analyze(&mut self, id: Id) -> Result<Dependence> {
        let (operands, depth) = (self.graph.operands(id), self.items.len());
        let variables = self.graph[id].op.loop_variables();
        let mut found = match self.graph[id].op {
            Op::Variable(variable) => self.of_variable[variable.index()],
            _ => Dependence::default(),
        };
        for (index, &operand) in operands.iter().enumerate() {
            if let Some(variables) = variables.as_ref().filter(|_| index + 1 == operands.len()) {
                let own = Dependence { on_items: bit(depth + 1), on_roots: 0 };
                variables.iter().for_each(|variable| self.of_variable[variable.index()] = own);
                self.items.push(variables.first().copied());
                found = found.and(
                    budget::descend(|| self.analyze(operand))?
                        .only(!bit(depth + 1) | bit(usize::MAX)),
                );
                self.items.pop();
                continue;
            }
            found = found.and(budget::descend(|| self.analyze(operand))?);
            if let (Op::Let(variable), 0) = (&self.graph[id].op, index) {
                let fresh = if self.graph[operand].properties.has_effects { bit(depth) } else { 0 };
                self.of_variable[variable.index()] =
                    found.and(Dependence { on_items: fresh, on_roots: 0 });
            }
        }
        if let (Some(Operator::Root), &[origin]) = (self.graph.operator(id), &operands[..])
            && let Some(Some(item)) =
                innermost(found.on_items).checked_sub(1).and_then(|outer| self.items.get(outer))
            && self.graph.is_variable(origin, *item)
            && self.graph[origin].properties.is_one()
        {
            found = Dependence { on_items: 0, on_roots: found.on_items };
        }
        self.of_node[id.index()] = found;
        let is_constant = matches!(self.graph[id].op, Op::Constant(_));
        let is_list = self.graph[id].properties.may_be_many;
        self.may_find_any |= innermost(found.on_items) < depth && (!is_constant || is_list);
        Ok(found)
    }

    /// The number of loops around the current place.
    pub(super) fn depth(&self) -> usize {
        self.slots.len()
    }

    /// The depth of the innermost of these loops, if `id` can be kept at all.
    fn level_among(&self, id: Id, loops: impl FnOnce(Dependence) -> Loops) -> usize {
        let (properties, dependence) = (self.graph[id].properties, self.of_node[id.index()]);
        if properties.has_effects
            || properties.may_be_endless
            || dependence.all() & bit(usize::MAX) != 0
        {
            return usize::MAX;
        }
        innermost(loops(dependence)).max(self.function_depth)
    }

    /// The depth of the innermost loop that makes `id` change, ignoring those deeper than `limit`.
    pub(super) fn level_within(&self, id: Id, limit: usize) -> usize {
        self.level_among(id, |dependence| dependence.all() & (bit(limit.saturating_add(1)) - 1))
    }

    /// The depth of the loop for whose iterations a slot can keep `id`, watching one item's tree.
    pub(super) fn level(&self, id: Id) -> usize {
        self.level_among(id, |Dependence { on_items, on_roots }| {
            on_items | on_roots & !bit(innermost(on_roots))
        })
    }

    /// The tree that a slot at `level` must watch, if any.
    fn watched_tree(&mut self, id: Id, level: usize) -> Option<Id> {
        let (depth, span) = (innermost(self.of_node[id.index()].on_roots), self.graph[id].span);
        let item = (depth > level).then(|| self.items[depth - 1])??;
        let item = self.graph.add_typed(Op::Variable(item), &[], span);
        Some(self.graph.add_typed(Op::apply(Operator::TreeOf), &[item], span))
    }

    /// `evaluated_at` is the depth of the loop for each iteration of which `id` is evaluated.
    fn hoist(&mut self, id: Id, evaluated_at: usize) -> Result<Id> {
        if self.graph.is_trivial(id) {
            return Ok(id);
        }
        budget::tick()?;
        budget::descend(|| {
            let level = self.level(id);
            if level < evaluated_at && self.is_worth_a_slot(id) {
                let slot = self.graph.add_variable(0);
                self.slots[level].push(slot);
                let operands: Operands = [self.hoist_operands(id, level)?]
                    .into_iter()
                    .chain(self.watched_tree(id, level))
                    .collect();
                return Ok(self.graph.add_typed(Op::Cached(slot), &operands, self.graph[id].span));
            }
            let id = match joins::rewrite(self, id, evaluated_at) {
                Some(joined) => {
                    self.analyze_new(joined)?;
                    joined
                }
                None => id,
            };
            self.hoist_operands(id, evaluated_at)
        })
    }

    fn hoist_operands(&mut self, id: Id, evaluated_at: usize) -> Result<Id> {
        let count = self.graph[id].operands.len();
        let variables = self.graph[id].op.loop_variables();
        for index in 0..count - usize::from(variables.is_some()) {
            self.graph[id].operands[index] =
                self.hoist(self.graph[id].operands[index], evaluated_at)?;
        }
        let Some(variables) = variables else { return Ok(id) };
        self.items.push(variables.first().copied());
        self.slots.push(Vec::new());
        let outer_function = self.function_depth;
        if matches!(self.graph[id].op, Op::Function(_)) {
            self.function_depth = self.depth();
        }
        self.graph[id].operands[count - 1] =
            self.hoist(self.graph[id].operands[count - 1], self.depth())?;
        self.function_depth = outer_function;
        self.items.pop();
        let (slots, span) = (self.slots.pop().unwrap_or_default(), self.graph[id].span);
        Ok(slots
            .into_iter()
            .fold(id, |body, slot| self.graph.add_typed(Op::Slot(slot), &[body], span)))
    }

    fn is_worth_a_slot(&self, id: Id) -> bool {
        let (op, operands) = self.graph.shape(id);
        match op {
            Op::Constant(_) | Op::Variable(_) => false,
            Op::Apply(operator) if matches!(**operator, Operator::Fail(_) | Operator::Root) => {
                false
            }
            Op::Arithmetic(_) | Op::Not | Op::Exists => {
                !operands.iter().all(|&operand| self.graph.is_trivial(operand))
            }
            _ => true,
        }
    }
}
