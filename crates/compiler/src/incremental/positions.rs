//! A filter stops when no later position can pass. A *bound* is a value that the condition compares
//! with the position, anywhere within `and`, `or` and `not`.
//!
//! ```text
//! E[G and position() le B]  →  the same filter, which goes on while position() + 1 can be le B
//! ```
//!
//! Evaluating the bound before its guard `G` must not raise an error or do anything else that
//! shows. So the test for going on gets the value of the bound in one of three ways:
//!
//! - A constant or a variable that is one number is simply read.
//! - A plain bound, such as `$o?n + 1`, is evaluated once, as an [`Op::Attempt`]. If that fails,
//!   there is no limit.
//! - Any other bound stays where it was written, and leaves its value in a slot when it is
//!   evaluated. Until then there is no limit.

use xpath4_stdlib::operators::Operator;
use xpath4_stdlib::operators::compare::{Comparison, Relation};
use xpath4_xdm::atomic::ArithmeticOp;
use xpath4_xdm::budget;

use crate::ir::{Binding, Graph, Id, Ids, Items, Op, Properties, Var};

pub(super) fn stop_early(graph: &mut Graph, id: Id) -> Option<Id> {
    let Op::Filter {
        source, binding: Binding { item, position: Some(position) }, condition, ..
    } = graph[id].op
    else {
        return None;
    };
    let Op::PredicateTruth { value: test, .. } = graph[condition].op else { return None };
    let mut bounds = Bounds { graph, item, position, slots: Vec::new() };
    let plan = bounds.plan(test, true)?;
    if let Some(start) = bounds.start_of(source, &plan) {
        graph[id].op.set_children([start]);
        graph.infer(id);
        return None;
    }
    let later = bounds.condition(plan);
    let Bounds { graph, slots, .. } = bounds;
    if let Op::Filter { goes_on, .. } = &mut graph[id].op {
        *goes_on = Some(later);
    }
    graph.infer(id);
    let span = graph[id].span;
    Some(slots.into_iter().fold(id, |body, slot| graph.add(Op::Slot { slot, body }, span)))
}

/// The variables of one filter, and the slots that must be made around it.
struct Bounds<'a> {
    graph: &'a mut Graph,
    item: Var,
    position: Var,
    slots: Vec<Var>,
}

/// What must hold for a later item to pass.
enum Plan {
    All(Vec<Plan>),
    Any(Vec<Plan>),
    /// `position() + 1 op bound` has the truth value `wanted`. The bound is an operand of `test`.
    Bound {
        test: Id,
        comparison: Comparison,
        bound: Id,
        wanted: bool,
    },
}

impl Bounds<'_> {
    /// What must hold for `test` to have the truth value `wanted` at a later position. The answer
    /// is `None` if `test` may have that value however great the position gets.
    fn plan(&self, test: Id, wanted: bool) -> Option<Plan> {
        budget::with_stack(|| match &self.graph[test].op {
            Op::Not { condition } => self.plan(*condition, !wanted),
            op @ (Op::And { conditions } | Op::Or { conditions }) => {
                let plans = conditions.iter().map(|&condition| self.plan(condition, wanted));
                // A true `or` or a false `and` needs only one of its parts, so each part must have
                // a bound. The other two cases need all their parts, so one bound is enough.
                if matches!(op, Op::And { .. }) != wanted {
                    return plans.collect::<Option<_>>().map(Plan::Any);
                }
                Some(plans.flatten().collect::<Vec<_>>())
                    .filter(|all| !all.is_empty())
                    .map(Plan::All)
            }
            &Op::Compare { left, comparison, right } => {
                let sides = [(left, comparison, right), (right, comparison.mirrored(), left)];
                let (_, comparison, bound) = sides
                    .into_iter()
                    .find(|side| self.graph.variable(side.0) == Some(self.position))?;
                // Once one of these has lost the wanted value, no greater position brings it back.
                let relation = match (comparison.relation, wanted) {
                    (Relation::Equal, true) => Relation::LessOrEqual,
                    (Relation::Less | Relation::LessOrEqual, true)
                    | (Relation::Greater | Relation::GreaterOrEqual, false) => comparison.relation,
                    _ => return None,
                };
                let varies =
                    [self.item, self.position].iter().any(|&own| self.graph.mentions(bound, own));
                let comparison = Comparison { relation, ..comparison };
                (!varies).then_some(Plan::Bound { test, comparison, bound, wanted })
            }
            _ => None,
        })
    }

    /// `source[position() op bound]`, if the source is stored and its only bound is a known number.
    /// Taking that slice costs nothing, and spares a test for each item.
    fn start_of(&mut self, source: Id, plan: &Plan) -> Option<Id> {
        let Plan::All(plans) = plan else { return None };
        let [Plan::Bound { test, comparison, bound, wanted: true }] = plans[..] else {
            return None;
        };
        let is_stored = self.graph.is_trivial(source) && !self.graph[source].properties.may_be_lazy;
        (is_stored && self.is_known_number(bound)).then(|| {
            let (bound, span) = (self.reread(test, bound), self.graph[test].span);
            self.graph.add(Op::Select { source, comparison: Some(comparison), bound }, span)
        })
    }

    fn is_known_number(&self, bound: Id) -> bool {
        let known = self.graph[bound].properties;
        self.graph.is_trivial(bound) && known.items.is_within(Items::NUMERIC) && known.is_one()
    }

    /// Writes the plan as a condition.
    fn condition(&mut self, plan: Plan) -> Id {
        let mut all = |plans: Vec<Plan>| -> Ids {
            plans.into_iter().map(|plan| budget::with_stack(|| self.condition(plan))).collect()
        };
        let (op, first) = match plan {
            Plan::All(plans) => {
                let conditions = all(plans);
                (Op::And { conditions: conditions.clone() }, conditions[0])
            }
            Plan::Any(plans) => {
                let conditions = all(plans);
                (Op::Or { conditions: conditions.clone() }, conditions[0])
            }
            Plan::Bound { test, comparison, bound, wanted } => {
                let condition = self.at_next_position(test, comparison, bound, wanted);
                if wanted {
                    return condition;
                }
                (Op::Not { condition }, condition)
            }
        };
        self.graph.add(op, self.graph[first].span)
    }

    /// The test `position() + 1 op bound`.
    fn at_next_position(
        &mut self,
        test: Id,
        comparison: Comparison,
        bound: Id,
        wanted: bool,
    ) -> Id {
        let span = self.graph[test].span;
        // The bound may have items that are no numbers, and comparing the next position with it
        // might fail. `CountLimit` turns it into one integer, and raises no error.
        let limit = |graph: &mut Graph, bound| {
            graph.add(Op::apply(Operator::CountLimit(comparison), &[bound]), span)
        };
        let below = Comparison::value(Relation::Less);
        let (comparison, right) = if self.is_known_number(bound) || !wanted {
            (comparison, self.reread(test, bound))
        } else if self.is_plain(bound) {
            let value = self.graph.copy(bound);
            let value = self.graph.add(Op::Attempt { value }, span);
            let (value, slot) = (limit(self.graph, value), self.new_slot());
            (below, self.graph.add(Op::Cached { slot, value, tree: None }, span))
        } else {
            let bound = self.reread(test, bound);
            (below, limit(self.graph, bound))
        };
        let mut add = |op| self.graph.add(op, span);
        let (position, one) = (add(Op::Variable(self.position)), add(Op::Constant(1_i64.into())));
        let left = add(Op::Arithmetic { left: position, operator: ArithmeticOp::Add, right: one });
        add(Op::Compare { left, comparison, right })
    }

    /// Whether `bound` is short and has no loop or call, so that its only effect may be an error.
    fn is_plain(&self, bound: Id) -> bool {
        const MOST_NODES: usize = 24;
        self.graph.subtree(bound).enumerate().all(|(index, id)| match &self.graph[id].op {
            _ if index == MOST_NODES => false,
            Op::Apply { operator, .. } => {
                matches!(**operator, Operator::Cast(_) | Operator::Negate)
            }
            Op::Arithmetic { .. } | Op::Lookup { .. } | Op::Step { .. } => true,
            _ => self.graph.is_trivial(id),
        })
    }

    fn new_slot(&mut self) -> Var {
        let slot = self.graph.add_variable(Properties::UNKNOWN);
        self.slots.push(slot);
        slot
    }

    /// A node with the value of `bound`, which evaluates nothing that `test` has not evaluated.
    /// Until `test` has reached the bound, that value is infinity.
    fn reread(&mut self, test: Id, bound: Id) -> Id {
        if self.is_known_number(bound) {
            return self.graph.copy(bound);
        }
        let (slot, span) = (self.new_slot(), self.graph[bound].span);
        let graph = &mut *self.graph;
        let cached = graph.add(Op::Cached { slot, value: bound, tree: None }, span);
        let operands = graph[test].op.children().into_iter();
        graph[test].op.set_children(operands.map(|(id, _)| if id == bound { cached } else { id }));
        let otherwise = graph.add(Op::Constant(f64::INFINITY.into()), span);
        graph.add(Op::Kept { slot, otherwise }, span)
    }
}
