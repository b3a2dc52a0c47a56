//! Loop invariants. An expression that does not depend on a loop stays where it is, so that it
//! still runs only if it is reached, and keeps its first value in a slot made outside the loop.
//!
//! ```text
//! for $x in S return $x + count(//a)  →  slot $s: for $x in S return $x + cached($s, count(//a))
//! ```

use xpath4_stdlib::operators::Operator;
use xpath4_xdm::{Result, budget};

use super::joins;
use crate::ir::{Graph, Id, Op, Var};

/// The loops that a value depends on: bit `n` stands for the loop at depth `n`, from one.
/// All the loops deeper than the last bit share it, and it is never cleared.
pub(super) type Loops = u64;

fn bit(depth: usize) -> Loops {
    1 << depth.min(Loops::BITS as usize - 1)
}

pub fn run(graph: &mut Graph, root: Id) -> Result<Id> {
    let (of_node, of_variable) = (vec![0; graph.node_count()], vec![0; graph.variable_count()]);
    let mut hoister = Hoister { graph, of_node, of_variable, slots: Vec::new(), function_depth: 0 };
    hoister.analyze(root, 0)?;
    hoister.hoist(root, 0)
}

pub(super) struct Hoister<'a> {
    pub graph: &'a mut Graph,
    of_node: Vec<Loops>,
    of_variable: Vec<Loops>,
    /// For each enclosing loop or function, the slots to make around it.
    slots: Vec<Vec<Var>>,
    /// The depth of the innermost function's body. Slots do not cross into a function.
    function_depth: usize,
}

/// The variables that change with each evaluation of the last operand, if it is evaluated often.
fn loop_variables(op: &Op) -> Option<Vec<Var>> {
    match op {
        Op::For(binding) | Op::Filter(binding) | Op::Generate(binding) => {
            Some(binding.variables().collect())
        }
        Op::Fold { accumulator, item } => Some(vec![*accumulator, *item]),
        Op::Function(lambda) => Some(lambda.parameters.clone()),
        _ => None,
    }
}

impl Hoister<'_> {
    /// Finds the loops that `id` and each node below it depend on.
    pub(super) fn analyze(&mut self, id: Id, depth: usize) -> Result<Loops> {
        budget::descend(|| {
            let operands = self.graph[id].operands.clone();
            let variables = loop_variables(&self.graph[id].op);
            let mut loops = if let Op::Variable(variable) = self.graph[id].op {
                self.of_variable[variable.index()]
            } else {
                0
            };
            for (index, &operand) in operands.iter().enumerate() {
                if let Some(variables) = variables.as_ref().filter(|_| index + 1 == operands.len())
                {
                    variables
                        .iter()
                        .for_each(|variable| self.of_variable[variable.index()] = bit(depth + 1));
                    loops |=
                        self.analyze(operand, depth + 1)? & (!bit(depth + 1) | bit(usize::MAX));
                    continue;
                }
                loops |= self.analyze(operand, depth)?;
                if let (Op::Let(variable), 0) = (&self.graph[id].op, index) {
                    let is_fresh = self.graph[operand].properties.has_effects;
                    self.of_variable[variable.index()] =
                        if is_fresh { loops | bit(depth) } else { loops };
                }
            }
            self.of_node.resize(self.graph.node_count(), 0);
            self.of_node[id.index()] = loops;
            Ok(loops)
        })
    }

    /// The number of loops around the current place.
    pub(super) fn depth(&self) -> usize {
        self.slots.len()
    }

    /// The depth of the innermost loop that makes `id` change, ignoring those deeper than `limit`.
    pub(super) fn level_within(&self, id: Id, limit: usize) -> usize {
        let properties = self.graph[id].properties;
        let loops = self.of_node[id.index()];
        if properties.has_effects || properties.may_be_endless || loops & bit(usize::MAX) != 0 {
            return usize::MAX;
        }
        let relevant =
            if limit < Loops::BITS as usize - 1 { loops & (bit(limit + 1) - 1) } else { loops };
        (relevant.checked_ilog2().unwrap_or(0) as usize).max(self.function_depth)
    }

    pub(super) fn level(&self, id: Id) -> usize {
        self.level_within(id, usize::MAX)
    }

    /// `evaluated_at` is the depth of the loop for each iteration of which `id` is evaluated.
    fn hoist(&mut self, id: Id, evaluated_at: usize) -> Result<Id> {
        budget::tick()?;
        budget::descend(|| {
            let level = self.level(id);
            if level < evaluated_at && self.is_worth_a_slot(id) {
                let slot = self.graph.add_variable(0);
                self.slots[level].push(slot);
                let value = self.hoist_operands(id, level)?;
                return Ok(self.graph.add_typed(Op::Cached(slot), &[value], self.graph[id].span));
            }
            let id = match joins::rewrite(self, id, evaluated_at) {
                Some(joined) => {
                    self.of_variable.resize(self.graph.variable_count(), 0);
                    self.analyze(joined, self.depth())?;
                    joined
                }
                None => id,
            };
            self.hoist_operands(id, evaluated_at)
        })
    }

    fn hoist_operands(&mut self, id: Id, evaluated_at: usize) -> Result<Id> {
        let count = self.graph[id].operands.len();
        let has_body = loop_variables(&self.graph[id].op).is_some();
        for index in 0..count - usize::from(has_body) {
            self.graph[id].operands[index] =
                self.hoist(self.graph[id].operands[index], evaluated_at)?;
        }
        if !has_body {
            return Ok(id);
        }
        self.slots.push(Vec::new());
        let outer_function = self.function_depth;
        if matches!(self.graph[id].op, Op::Function(_)) {
            self.function_depth = self.depth();
        }
        self.graph[id].operands[count - 1] =
            self.hoist(self.graph[id].operands[count - 1], self.depth())?;
        self.function_depth = outer_function;
        let (slots, span) = (self.slots.pop().unwrap_or_default(), self.graph[id].span);
        Ok(slots
            .into_iter()
            .fold(id, |body, slot| self.graph.add_typed(Op::Slot(slot), &[body], span)))
    }

    fn is_worth_a_slot(&self, id: Id) -> bool {
        let (op, operands) = self.graph.shape(id);
        match op {
            Op::Constant(_) | Op::Variable(_) => false,
            Op::Apply(operator) if matches!(**operator, Operator::Fail(_)) => false,
            Op::Arithmetic(_) | Op::Not | Op::Exists => {
                !operands.iter().all(|&operand| self.graph.is_trivial(operand))
            }
            _ => true,
        }
    }
}
