//! Sinks: what is done with each item of a loop.

use xpath4_stdlib::operators::compare::{Comparison, Relation};
use xpath4_vm::Instruction as I;
use xpath4_vm::operand::Register;
use xpath4_xdm::budget;

use super::branch::Comparand;
use super::{Emitter, Label};
use crate::ir::{Binding, Id, Span, Var};

pub(super) enum Sink<'a> {
    /// Adds it to the current list.
    Push,
    Yield,
    Count(Register),
    Sum(Register),
    Last(Register),
    /// Leaves the loop.
    Exit(Label),
    /// Keeps it and leaves the loop.
    First {
        target: Register,
        found: Label,
    },
    /// Leaves the loop if the comparison holds.
    Compare {
        comparison: Comparison,
        right: Comparand,
        found: Label,
        span: Span,
    },
    Fold {
        item: Var,
        body: Id,
        accumulator: Register,
    },
    /// Hands on the items of `body`.
    For {
        binding: Binding,
        position: Option<Register>,
        body: Id,
        next: &'a Sink<'a>,
    },
    /// Hands it on if the condition holds.
    Filter {
        binding: Binding,
        position: Option<Register>,
        condition: Id,
        next: &'a Sink<'a>,
    },
    /// Hands on the nodes on an axis from it.
    Walk {
        step: u32,
        span: Span,
        next: &'a Sink<'a>,
    },
    /// Hands it on from position `first`, and leaves the loop after `last`.
    Slice {
        first: i32,
        last: i32,
        position: Option<Register>,
        done: Label,
        next: &'a Sink<'a>,
    },
}

impl Sink<'_> {
    /// Whether its code is short enough to be emitted once for each of several producers.
    pub fn is_small(&self) -> bool {
        use Sink::*;
        let sink = if let Slice { position: None, next, .. } = self { next } else { self };
        matches!(
            sink,
            Push | Yield | Count(_) | Sum(_) | Last(_) | Exit(_) | First { .. } | Compare { .. }
        )
    }

    /// Whether the outcome is the same in whatever order the items come.
    pub fn ignores_order(&self) -> bool {
        // Chains are short in practice; the limit keeps very long ones linear.
        let mut sink = self;
        for _ in 0..16 {
            sink = match sink {
                Sink::Exit(_) | Sink::Compare { .. } | Sink::Count(_) => return true,
                Sink::For { position: None, next, .. }
                | Sink::Filter { position: None, next, .. }
                | Sink::Walk { next, .. } => next,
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
            Sink::Push => self.emit(I::Push { source: item }),
            Sink::Yield => self.emit(I::Yield { source: item }),
            Sink::Count(count) => self.increment(count),
            Sink::Sum(total) => self.emit(I::Accumulate { total, source: item }),
            Sink::Last(target) => self.emit(I::Copy { target, source: item }),
            Sink::Exit(to) => self.emit(I::Jump { to }),
            Sink::First { target, found } => {
                self.emit(I::Copy { target, source: item });
                self.emit(I::Jump { to: found });
            }
            Sink::Compare { comparison, right, found, span } => {
                self.at(span, |this| this.compare(item, comparison, right, true, found))
            }
            Sink::Fold { item: variable, body, accumulator } => {
                self.bind(variable, item);
                self.update(accumulator, body);
            }
            Sink::For { binding, position, body, next } => {
                self.bind_item(binding, item, position);
                self.stream(body, next);
            }
            Sink::Filter { binding, position, condition, next } => {
                self.bind_item(binding, item, position);
                if let Sink::Exit(to) = *next {
                    return self.branch(condition, true, to);
                }
                self.until(|this, rejected| {
                    this.branch(condition, false, rejected);
                    this.feed(item, next);
                });
            }
            Sink::Walk { step, span, next } => self.at(span, |this| this.walk(item, step, next)),
            Sink::Slice { position: None, done, next, .. } => {
                self.feed(item, next);
                self.emit(I::Jump { to: done });
            }
            Sink::Slice { first, last, position: Some(position), done, next } => {
                self.until(|this, skipped| {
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
        if let Some((variable, counter)) = binding.position.zip(position) {
            self.increment(counter);
            self.bind(variable, counter);
        }
    }

    fn walk(&mut self, origin: Register, step: u32, sink: &Sink<'_>) {
        match *sink {
            Sink::Exit(to) => return self.emit(I::JumpIfStep { when: true, origin, step, to }),
            Sink::Count(total) => return self.emit(I::CountStep { total, origin, step }),
            Sink::Compare { comparison, right: Comparand::Text(right), found: to, span } => {
                let branch = I::BranchStep { when: true, origin, step, comparison, right, to };
                return self.at(span, |this| this.emit(branch));
            }
            _ => {}
        }
        let (axis, test) = &self.tables.steps[step as usize];
        let finds_one = test.finds_at_most_one(*axis);
        let (node, cursor, body) = (self.temporary(), self.temporary(), self.label());
        self.until(|this, to| {
            this.emit(I::BeginWalk { node, cursor, origin, step, to });
            this.place(body);
            this.feed(node, sink);
            if !finds_one {
                this.emit(I::Walk { node, cursor, step, to: body });
            }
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
        self.until(|this, test| {
            this.emit(I::Jump { to: test });
            this.place(body);
            this.feed(item, sink);
        });
        self.emit(advance(body));
    }
}
