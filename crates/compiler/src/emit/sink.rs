//! A *sink* says what is done with each item of a loop. It exists only at compile time: its code is
//! emitted into the body of the loop. Many sinks hand items on to a `next` one, so a chain of them
//! becomes one nest of loops.

use xpath4_stdlib::operators::compare::{Comparison, Relation};
use xpath4_vm::Instruction as I;
use xpath4_vm::operand::Register;
use xpath4_xdm::budget;

use super::branch::Comparand;
use super::tuples::Clauses;
use super::{Emitter, Label};
use crate::ir::{Binding, Graph, Id, Span, Var};

pub(super) enum Sink<'a> {
    /// Adds the item to the current list.
    Push,
    /// Like `Push`, but without a current list the item goes to the reader of the fiber.
    Yield,
    /// Adds the item to the current tree. A node constructor can write there directly.
    Content,
    /// Adds a tuple to the list that is ordered or grouped. Its values need not be in an array.
    Arrange,
    /// Binds the values of a tuple, and runs the later clauses. The values need not be in an array.
    Tuple(&'a Clauses<'a>),
    /// Hands a map to `map:merge`. A single entry need not be in a map.
    Merge,
    /// Adds the members of an array to the current array. They need not be in an array.
    ArrayJoin,
    /// Hands the item to the current reducer, and leaves the loop once no further item can change
    /// the result.
    Settle(Label),
    /// Counts the item, and leaves the loop once the total has reached the limit.
    Count { total: Register, limit: Option<(Comparand, Label)> },
    /// Adds the item to the sum in the register.
    Sum(Register),
    /// Keeps the item in the register, where the last one stays.
    Last(Register),
    /// Leaves the loop.
    Exit(Label),
    /// Keeps the item and leaves the loop.
    First { target: Register, found: Label },
    /// Leaves the loop if the comparison holds.
    Compare {
        comparison: Comparison,
        right: Comparand,
        found: Label,
        /// Where to go after one item if `right` is empty.
        has_no_pairs: Option<Label>,
        span: Span,
        may_fail: bool,
    },
    /// Binds the item, and puts the value of `body` in the accumulator.
    Fold { item: Var, body: Id, accumulator: Register },
    /// Binds the item, and hands on the items of `body`.
    For { binding: Binding, position: Option<Register>, body: Id, next: &'a Sink<'a> },
    /// Hands the item on if the condition holds. Then it leaves the loop, unless `goes_on` holds.
    Filter {
        binding: Binding,
        position: Option<Register>,
        condition: Id,
        goes_on: Option<(Id, Label)>,
        next: &'a Sink<'a>,
    },
    /// Hands the item on if the condition holds, and leaves the loop if not.
    TakeWhile {
        binding: Binding,
        position: Option<Register>,
        condition: Id,
        done: Label,
        next: &'a Sink<'a>,
    },
    /// Binds the next of the `partners` and hands the item on. It leaves the loop when they end.
    Pair { partner: Var, partners: Register, done: Label, next: &'a Sink<'a> },
    /// Hands on the nodes on an axis from the item.
    Walk { step: u32, span: Span, next: &'a Sink<'a> },
    /// Hands on the items from position `first`, and leaves the loop after `last`.
    Slice { first: i32, last: i32, position: Option<Register>, done: Label, next: &'a Sink<'a> },
}

impl Sink<'_> {
    /// Whether the sink's code is short enough to be emitted once for each of several producers.
    pub fn is_small(&self) -> bool {
        use Sink::*;
        let sink = if let Slice { position: None, next, .. } = self { next } else { self };
        matches!(
            sink,
            Push | Yield
                | Arrange
                | Content
                | Merge
                | ArrayJoin
                | Settle(_)
                | Count { .. }
                | Sum(_)
                | Last(_)
                | Exit(_)
                | First { .. }
                | Compare { .. }
        )
    }

    pub fn binds_item(&self) -> bool {
        matches!(
            self,
            Sink::For { .. } | Sink::Filter { .. } | Sink::TakeWhile { .. } | Sink::Fold { .. }
        )
    }

    /// Whether the outcome is the same in whatever order the items come. For a sink that leaves
    /// the loop early, the order also decides whether an item that fails is reached.
    pub fn ignores_order(&self, graph: &Graph) -> bool {
        // Chains are short in practice; the limit keeps very long ones linear.
        let (mut sink, mut is_safe) = (self, true);
        for _ in 0..16 {
            sink = match *sink {
                Sink::Count { limit: None, .. } => return true,
                Sink::Exit(_) | Sink::Count { .. } => return is_safe,
                Sink::Compare { may_fail, .. } => return is_safe && !may_fail,
                Sink::For { position: None, body, next, .. } => {
                    is_safe &= !graph[body].properties.may_fail();
                    next
                }
                Sink::Filter { position: None, condition, next, .. } => {
                    let known = graph[condition].properties;
                    is_safe &= !known.may_fail() && known.has_truth_value();
                    next
                }
                Sink::Walk { next, .. } => next,
                _ => return false,
            };
        }
        false
    }
}

impl Emitter<'_> {
    /// Emits what `sink` does with the one item in `item`.
    pub(super) fn feed(&mut self, item: Register, sink: &Sink<'_>) {
        budget::with_stack(|| match *sink {
            Sink::Push | Sink::Arrange | Sink::Content | Sink::Merge => {
                self.emit(I::Push { source: item })
            }
            Sink::Tuple(clauses) => {
                let source = self.temporary();
                self.emit(I::Copy { target: source, source: item });
                self.each_tuple(source, clauses)
            }
            Sink::ArrayJoin => self.emit(I::PushMembers { source: item }),
            Sink::Yield => self.emit(I::Yield { source: item }),
            Sink::Settle(to) => {
                self.emit(I::Push { source: item });
                self.emit(I::JumpIfSettled { to });
            }
            Sink::Count { total, limit } => {
                self.increment(total);
                self.leave_at_limit(total, limit);
            }
            Sink::Sum(total) => self.emit(I::Accumulate { total, source: item }),
            Sink::Last(target) => self.emit(I::Copy { target, source: item }),
            Sink::Exit(to) => self.emit(I::Jump { to }),
            Sink::First { target, found } => {
                self.emit(I::Copy { target, source: item });
                self.emit(I::Jump { to: found });
            }
            Sink::Compare { comparison, right, found, has_no_pairs, span, .. } => {
                self.at(span, |this| this.compare(item, comparison, right, true, found));
                if let (Comparand::Register(source), Some(to)) = (right, has_no_pairs) {
                    self.emit(I::JumpIfExists { when: false, source, to });
                }
            }
            Sink::Fold { item: variable, body, accumulator } => {
                self.bind_item(Binding::of_item(variable), item, None);
                self.update(accumulator, body);
            }
            Sink::For { binding, position, body, next } => {
                self.bind_item(binding, item, position);
                self.stream(body, next);
            }
            Sink::Filter { binding, position, condition, goes_on, next } => {
                self.bind_item(binding, item, position);
                match *next {
                    Sink::Exit(to) => self.branch(condition, true, to),
                    _ => self.with_end(|this, rejected| {
                        this.branch(condition, false, rejected);
                        this.feed(item, next);
                    }),
                }
                if let Some((goes_on, done)) = goes_on {
                    self.branch(goes_on, false, done);
                }
            }
            Sink::TakeWhile { binding, position, condition, done, next } => {
                self.bind_item(binding, item, position);
                self.branch(condition, false, done);
                self.feed(item, next);
            }
            Sink::Pair { partner, partners, done, next } => {
                let other = self.temporary();
                self.with_end(|this, to| {
                    this.emit(I::Next { item: other, source: partners, to });
                    this.emit(I::Jump { to: done });
                });
                self.bind_item(Binding::of_item(partner), other, None);
                self.feed(item, next);
                self.emit(I::JumpIfSpent { source: partners, to: done });
            }
            Sink::Walk { step, span, next } => self.at(span, |this| this.walk(item, step, next)),
            Sink::Slice { position: None, done, next, .. } => {
                self.feed(item, next);
                self.emit(I::Jump { to: done });
            }
            Sink::Slice { first, last, position: Some(position), done, next } => {
                self.with_end(|this, skipped| {
                    if first > 1 {
                        let (less, before) =
                            (Comparison::value(Relation::Less), Comparand::Integer(first - 1));
                        this.compare(position, less, before, true, skipped);
                    }
                    this.feed(item, next);
                });
                self.emit(I::CountTo { counter: position, last, to: done });
            }
        });
    }

    fn leave_at_limit(&mut self, total: Register, limit: Option<(Comparand, Label)>) {
        if let Some((limit, done)) = limit {
            self.compare(total, Comparison::value(Relation::GreaterOrEqual), limit, true, done);
        }
    }

    fn at(&mut self, span: Span, code: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.span, span);
        code(self);
        self.span = outer;
    }

    pub(super) fn bind_item(
        &mut self,
        binding: Binding,
        item: Register,
        position: Option<Register>,
    ) {
        self.bind(binding.item, item);
        if !self.draft.loose.contains(&binding.item) {
            self.note_content(item, self.graph[binding.item]);
        }
        if let Some((variable, counter)) = binding.position.zip(position) {
            self.increment(counter);
            self.bind(variable, counter);
        }
    }

    fn walk(&mut self, origin: Register, step: u32, sink: &Sink<'_>) {
        match *sink {
            Sink::Exit(to) => return self.emit(I::JumpIfStep { when: true, origin, step, to }),
            Sink::Count { total, limit } => {
                self.emit(I::CountStep { total, origin, step });
                return self.leave_at_limit(total, limit);
            }
            Sink::Compare {
                comparison, right: Comparand::Text(right), found: to, span, ..
            } => {
                let branch = I::BranchStep { when: true, origin, step, comparison, right, to };
                return self.at(span, |this| this.emit(branch));
            }
            _ => {}
        }
        self.walk_or(origin, step, None, sink);
    }

    /// Emits a walk from `origin`. The `alternative` is a condition and the nodes of an index: if
    /// the condition holds, the same loop goes over those nodes instead.
    pub(super) fn walk_or(
        &mut self,
        origin: Register,
        step: u32,
        alternative: Option<(Id, Id)>,
        sink: &Sink<'_>,
    ) {
        let (axis, test) = &self.tables.steps[step as usize];
        let finds_one = test.finds_at_most_one(*axis) && alternative.is_none();
        let (node, cursor, body) = (self.temporary(), self.temporary(), self.label());
        self.with_end(|this, to| {
            if let Some((condition, nodes)) = alternative {
                this.with_end(|this, is_false| {
                    this.branch(condition, false, is_false);
                    this.value(nodes, cursor);
                    this.emit(I::BeginListed { node, cursor, to: body });
                    this.emit(I::Jump { to });
                });
            }
            this.emit(I::BeginWalk { node, cursor, origin, step, to });
            this.place(body);
            if finds_one {
                return this.feed(node, sink);
            }
            this.feed_sifted(node, cursor, step, sink);
            this.emit(I::Walk { node, cursor, step, to: body });
        });
    }

    /// A loop with its test at the bottom: `advance` fetches an item and jumps back.
    pub(super) fn repeat(
        &mut self,
        item: Register,
        sink: &Sink<'_>,
        advance: impl FnOnce(Label) -> I,
    ) {
        let body = self.label();
        self.with_end(|this, test| {
            this.emit(I::Jump { to: test });
            this.place(body);
            this.feed(item, sink);
        });
        self.emit(advance(body));
    }
}
