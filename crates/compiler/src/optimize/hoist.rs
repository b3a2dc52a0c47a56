//! Loop invariants: an expression that does not depend on a loop is evaluated once for all its
//! rounds. [`super::dependence`] defines depth and level.
//!
//! ```text
//! for $x in S return $x + count(//a)  →  slot $s: for $x in S return $x + cached($s, count(//a))
//! ```
//!
//! The expression does not move. Only an empty *slot*, a place for its value, is made outside the
//! loop, and the first round that reaches the expression fills it. So nothing is evaluated before
//! its guard, or in a loop that never runs. A slot holds the whole sequence, although the reader
//! might have stopped early. An error after the first item therefore waits behind the items (see
//! [`Graph::attempted`]).
//!
//! The pass walks down from the root, so the largest invariant is found first. An expression of
//! level `n` gets its slot just outside the loop at depth `n + 1`. The slot is thus emptied on each
//! round of loop `n`, which is when the value can change.
//!
//! A path from `/` within a predicate depends on the item only through its tree. Its slot keeps
//! the value for as long as the items stay in one tree.

use xpath4_stdlib::operators::Operator;
use xpath4_stdlib::operators::index::Stage;
use xpath4_xdm::Result;

use super::dependence::Dependences;
use crate::ir::{Graph, Id, Op, Pass, Properties, Scope, Var};

pub fn run(graph: &mut Graph, root: Id) -> Result<Id> {
    let mut dependences = Dependences::default();
    if graph.has_any(is_loop) {
        dependences.analyze(graph, root)?;
    }
    if !dependences.has_invariants {
        return Ok(root);
    }
    let (slots, parents) = Default::default();
    Hoister { graph, dependences, slots, parents, evaluated_at: 0, function_depth: 0 }.visit(root)
}

/// Whether `op` evaluates a child repeatedly. A function counts as a loop.
fn is_loop(op: &Op) -> bool {
    let mut is_loop = false;
    op.for_each_child(|_, scope| is_loop |= scope == Scope::Repeated);
    is_loop
}

struct Hoister<'a> {
    graph: &'a mut Graph,
    dependences: Dependences,
    /// For each loop around the current place, outermost first, the slots to make just outside it.
    slots: Vec<Vec<Var>>,
    /// The depth of the loop for each of whose rounds the current place is evaluated once. Within
    /// an expression that has a slot, this is the level of that slot, so that a part gets a slot of
    /// its own only if it changes even less often.
    evaluated_at: usize,
    /// The depth of the innermost function's body. A slot is a register, so it cannot lie outside.
    function_depth: usize,
    /// The nodes around the current place, and whether the consumer of each may stop early.
    parents: Vec<(Id, bool)>,
}

impl Pass for Hoister<'_> {
    fn graph(&mut self) -> &mut Graph {
        self.graph
    }

    fn visit(&mut self, id: Id) -> Result<Id> {
        if self.graph.is_trivial(id) {
            return Ok(id);
        }
        if self.is_worth_a_slot(id)
            && let Some((level, watched)) = self.place_of_slot(id)
        {
            return self.keep_in_slot(id, level, watched);
        }
        self.visit_within(id)
    }
}

impl Hoister<'_> {
    /// The number of loops around the current place.
    fn depth(&self) -> usize {
        self.slots.len()
    }

    /// Whether the current place is evaluated more often than an expression of this level changes.
    fn repeats(&self, level: usize) -> bool {
        level.max(self.function_depth) < self.evaluated_at
    }

    /// Whether the consumer of `id`, which is at the current place, may stop before its last item.
    fn is_cut_short(&self, id: Id) -> bool {
        self.parents.last().is_none_or(|&(parent, is_cut_short)| {
            self.graph.may_cut_short(parent, id, is_cut_short)
        })
    }

    /// If `id` is invariant here, returns the level of its slot, and the depth of the loop whose
    /// tree the slot must watch, if any.
    fn place_of_slot(&self, id: Id) -> Option<(usize, Option<usize>)> {
        let (level, watched) = self.dependences.level_in_slot(self.graph, id)?;
        let level = level.max(self.function_depth);
        self.repeats(level).then_some((level, watched.filter(|&watched| watched > level)))
    }

    /// Wraps `id` in an [`Op::Cached`], and asks the loop just within `level` to make the slot.
    fn keep_in_slot(&mut self, id: Id, level: usize, watched: Option<usize>) -> Result<Id> {
        let (slot, span) = (self.graph.add_variable(Properties::UNKNOWN), self.graph[id].span);
        self.slots[level].push(slot);
        let outer = std::mem::replace(&mut self.evaluated_at, level);
        let value = self.visit_within(id)?;
        self.evaluated_at = outer;
        let tree = watched.and_then(|depth| self.dependences.loops[depth - 1]).map(|item| {
            let item = self.graph.add(Op::Variable(item), span);
            self.graph.add(Op::apply(Operator::TreeOf, &[item]), span)
        });
        let value = if self.is_cut_short(id) { self.graph.attempted(value) } else { value };
        Ok(self.graph.add(Op::Cached { slot, value, tree }, span))
    }

    /// Looks for invariants within `id`, which itself gets no further slot.
    fn visit_within(&mut self, id: Id) -> Result<Id> {
        let is_cut_short = self.is_cut_short(id);
        self.parents.push((id, is_cut_short));
        self.visit_children(id, |scope| scope != Scope::Repeated)?;
        let id = if is_loop(&self.graph[id].op) { self.visit_loop(id)? } else { id };
        self.parents.pop();
        Ok(id)
    }

    /// Visits the bodies of a loop, and then wraps the loop in the slots that they have asked for.
    fn visit_loop(&mut self, id: Id) -> Result<Id> {
        let outer = (self.evaluated_at, self.function_depth);
        self.dependences.loops.push(self.graph[id].op.variables().first().copied());
        self.slots.push(Vec::new());
        self.evaluated_at = self.depth();
        if let Op::Function { .. } | Op::Routine { .. } = self.graph[id].op {
            self.function_depth = self.depth();
        }
        self.visit_bodies(id)?;
        (self.evaluated_at, self.function_depth) = outer;
        self.dependences.loops.pop();
        let (slots, span) = (self.slots.pop().unwrap_or_default(), self.graph[id].span);
        Ok(slots.into_iter().fold(id, |body, slot| self.graph.add(Op::Slot { slot, body }, span)))
    }

    /// Whether `id` costs more than testing a slot, which is about one simple instruction.
    fn is_worth_a_slot(&self, id: Id) -> bool {
        match &self.graph[id].op {
            _ if self
                .parents
                .last()
                .is_some_and(|&(parent, _)| self.graph.walks_for(parent, id)) =>
            {
                false
            }
            // A failure has no value to keep, and a root is quick to find. The answer of `Find`
            // changes as the loop runs, since an index is made only after some searches.
            Op::Apply { operator, .. } => !matches!(
                **operator,
                Operator::Fail(_) | Operator::Root | Operator::Join(Stage::Find | Stage::Domain, _)
            ),
            op @ (Op::Arithmetic { .. } | Op::Not { .. } | Op::Exists { .. }) => {
                !op.children().iter().all(|&(child, _)| self.graph.is_trivial(child))
            }
            _ => true,
        }
    }
}
