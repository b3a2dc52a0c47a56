//! A filter whose condition is made of steps and comparisons with constants gets a *sieve*: the
//! same condition as data, with which a walk passes over failing nodes without the interpreter. The
//! condition is emitted as code too, for the nodes that the sieve cannot judge.

use xpath4_stdlib::operators::Operator;
use xpath4_stdlib::operators::compare::{Comparison, text_of};
use xpath4_stdlib::operators::node_test::NodeTest;
use xpath4_vm::operand::Register;
use xpath4_vm::{Bound, Condition, Instruction as I, Search, Sieve};
use xpath4_xdm::{Atomic, Axis};

use super::sink::Sink;
use super::{Emitter, add_entry};
use crate::ir::{Binding, Id, Items, Op, Var};

/// The most nodes of a condition. This also bounds the depth to which a sieve recurses.
const LARGEST: usize = 48;

impl Emitter<'_> {
    /// Like [`Emitter::feed`] for the `node` of a walk on the step `walk`, but with a sieve if the
    /// sink is a filter that can have one.
    pub(super) fn feed_sifted(
        &mut self,
        node: Register,
        cursor: Register,
        walk: u32,
        sink: &Sink<'_>,
    ) {
        let &Sink::Filter {
            binding: binding @ Binding { item, position: None },
            condition,
            goes_on: None,
            next,
            ..
        } = sink
        else {
            return self.feed(node, sink);
        };
        let Some(sieve) = self.sieve(walk, condition, item) else { return self.feed(node, sink) };
        if let Sink::Count { total, limit: None } = *next {
            let is_undecided = self.label();
            let count = |advances: bool| I::CountSifted {
                node,
                cursor,
                advances,
                sieve,
                total,
                to: is_undecided,
            };
            self.emit(count(false));
            return self.with_end(|this, done| {
                this.emit(I::Jump { to: done });
                this.place(is_undecided);
                this.feed(node, sink);
                this.emit(count(true));
            });
        }
        let (is_undecided, [passed, rejected, stopped]) =
            (self.temporary(), [(); 3].map(|()| self.label()));
        let sift =
            |advances: bool| I::Sift { node, cursor, advances, sieve, is_undecided, to: passed };
        self.emit(sift(false));
        self.emit(I::Jump { to: stopped });
        self.place(passed);
        self.feed(node, next);
        self.place(rejected);
        self.emit(sift(true));
        self.place(stopped);
        self.with_end(|this, to| {
            this.emit(I::JumpIf { when: false, source: is_undecided, to });
            this.bind_item(binding, node, None);
            this.branch(condition, true, passed);
            this.emit(I::Jump { to: rejected });
        });
    }

    fn sieve(&mut self, walk: u32, condition: Id, item: Var) -> Option<u32> {
        let graph = self.graph;
        if !graph.is_within_size(condition, LARGEST) || !graph[item].items.overlaps(Items::XNODE) {
            return None;
        }
        let (steps, searches) = (self.tables.steps.len(), self.tables.searches.len());
        let Some(condition) = self.condition(condition, item) else {
            self.tables.steps.truncate(steps);
            self.tables.searches.truncate(searches);
            return None;
        };
        let steps = steps as u32..self.tables.steps.len() as u32;
        Some(add_entry(&mut self.tables.sieves, Sieve { walk, steps, condition }))
    }

    fn condition(&mut self, id: Id, item: Var) -> Option<Condition> {
        let graph = self.graph;
        let mut each = |parts: &[Id]| {
            parts.iter().map(|&part| self.condition(part, item)).collect::<Option<_>>()
        };
        match graph[id].op {
            Op::And { ref conditions } => each(conditions).map(Condition::All),
            Op::Or { ref conditions } => each(conditions).map(Condition::Any),
            Op::Not { condition } => Some(Condition::Not(self.condition(condition, item)?.into())),
            Op::Exists { source } => self.some_node(source, item, None),
            Op::Compare { left, comparison, right } => {
                self.comparison(left, comparison, right, item)
            }
            Op::Search { text, ref search } => {
                let step = if graph.variable(text) == Some(item) {
                    None
                } else {
                    Some(self.step_from(text, item)?)
                };
                let search = Search::new(search.place, &search.part, search.coercion.clone());
                Some(Condition::Search {
                    step,
                    search: add_entry(&mut self.tables.searches, search),
                })
            }
            _ => self.some_node(id, item, None),
        }
    }

    fn comparison(
        &mut self,
        left: Id,
        comparison: Comparison,
        right: Id,
        item: Var,
    ) -> Option<Condition> {
        let graph = self.graph;
        if let Op::Count { source, .. } = graph[left].op {
            let bound = self.small_integer(right)?;
            return Some(Condition::Count(self.step_from(source, item)?, comparison, bound));
        }
        let constant = graph.constant(right)?.as_item()?;
        let is_paired = comparison.is_general || !graph[left].properties.may_be_many;
        let is_by_codepoints =
            text_of(constant).is_some() && graph.statics.default_collation.is_none();
        let test = match constant.as_atomic()? {
            Atomic::String(text) if is_paired && is_by_codepoints => {
                Condition::Text(comparison, text.clone())
            }
            number if comparison.is_general => Condition::Number(comparison, Bound::of(number)?),
            _ => return None,
        };
        self.some_node(left, item, Some(test))
    }

    /// The condition that the path `id` finds a node from `item`, for which `test` holds if there
    /// is a test.
    fn some_node(&mut self, id: Id, item: Var, test: Option<Condition>) -> Option<Condition> {
        let graph = self.graph;
        match graph[id].op {
            Op::Variable(variable) if variable == item => {
                Some(test.unwrap_or(Condition::All(Vec::new())))
            }
            Op::Walk { origin: origins, axis, test: ref node_test }
            | Op::Step { origins, axis, test: ref node_test } => {
                // On other axes, several origins may share their nodes, which would be tested
                // again.
                let stays_linear = matches!(axis, Axis::Child | Axis::Attribute | Axis::SelfAxis);
                (stays_linear || !graph[origins].properties.may_be_many).then_some(())?;
                let step = self.stored_step(axis, node_test)?;
                let test =
                    test.map_or(Condition::Finds(step), |test| Condition::Some(step, test.into()));
                self.some_node(origins, item, Some(test))
            }
            Op::Filter {
                source,
                binding: Binding { item: own, position: None },
                condition,
                goes_on: None,
            } => {
                let own = self.condition(condition, own)?;
                self.some_node(
                    source,
                    item,
                    Some(match test {
                        Some(test) => Condition::All(vec![own, test]),
                        None => own,
                    }),
                )
            }
            Op::For { source, binding: Binding { item: own, position: None }, body } => {
                let test = self.some_node(body, own, test)?;
                self.some_node(source, item, Some(test))
            }
            _ => match graph.application(id)? {
                (Operator::DocumentOrder | Operator::Origins, &[nodes]) => {
                    self.some_node(nodes, item, test)
                }
                _ => None,
            },
        }
    }

    /// The place of the step, if `id` is one from `item`.
    fn step_from(&mut self, id: Id, item: Var) -> Option<u32> {
        let (Op::Walk { origin, axis, ref test } | Op::Step { origins: origin, axis, ref test }) =
            self.graph[id].op
        else {
            return None;
        };
        (self.graph.variable(origin) == Some(item)).then(|| self.stored_step(axis, test))?
    }

    /// Adds a step to the table, unless it is on the namespace axis, whose nodes a tree does not
    /// store.
    fn stored_step(&mut self, axis: Axis, test: &NodeTest) -> Option<u32> {
        (axis != Axis::Namespace).then(|| self.step(axis, test))
    }
}
