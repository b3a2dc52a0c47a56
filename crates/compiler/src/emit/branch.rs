//! Expressions as conditions.

use xpath4_stdlib::operators::compare::Comparison;
use xpath4_vm::operand::Register;
use xpath4_vm::{Coercion, Instruction as I, Search};

use xpath4_xdm::Value;

use super::sink::Sink;
use super::{Emitter, Label, enter};
use crate::ir::{Id, Items, Op};

/// The right operand of a comparison.
#[derive(Clone, Copy)]
pub(super) enum Comparand {
    Integer(i32),
    /// A string among the constants.
    Text(u32),
    Register(Register),
}

impl Emitter<'_> {
    pub(super) fn either(
        &mut self,
        condition: Id,
        then: impl FnOnce(&mut Self),
        otherwise: impl FnOnce(&mut Self),
    ) {
        self.until(|this, done| {
            this.until(|this, is_false| {
                this.branch(condition, false, is_false);
                then(this);
                this.emit(I::Jump { to: done });
            });
            otherwise(this);
        });
    }

    /// Jumps if the effective boolean value of `id` equals `when`.
    pub(super) fn branch(&mut self, id: Id, when: bool, to: Label) {
        self.within(id, |this| this.branch_on_node(id, when, to));
    }

    fn branch_on_node(&mut self, id: Id, when: bool, to: Label) {
        match self.graph.shape(id) {
            (Op::Not, &[condition]) => self.branch(condition, !when, to),
            (op @ (Op::And | Op::Or), conditions) => {
                let deciding = matches!(op, Op::Or);
                match conditions {
                    _ if when == deciding => {
                        conditions.iter().for_each(|&condition| self.branch(condition, when, to))
                    }
                    [] => self.emit(I::Jump { to }),
                    [others @ .., last] => self.until(|this, decided| {
                        others
                            .iter()
                            .for_each(|&condition| this.branch(condition, deciding, decided));
                        this.branch(*last, when, to);
                    }),
                }
            }
            (&Op::Let(variable), &[value, body]) => {
                self.bind_value(variable, value);
                self.branch(body, when, to);
            }
            (Op::Exists, &[source]) => self.branch_on_existence(source, when, to),
            (Op::Selects, &[source, position]) => {
                let (source, position) = (self.operand(source), self.operand(position));
                self.emit(I::JumpIfSelected { when, source, position, to });
            }
            (&Op::Compare(comparison), &[left, right]) => {
                self.branch_on_comparison(left, comparison, right, when, to)
            }
            (Op::Search(place, part, coercion), &[source]) => {
                let source = self.operand(source);
                let search = enter(
                    &mut self.tables.searches,
                    Search::new(*place, part, Coercion::clone(coercion)),
                );
                self.emit(I::BranchSearch { when, source, search, to });
            }
            _ if self.graph[id].properties.items.is_within(Items::GNODE) => {
                self.branch_on_existence(id, when, to)
            }
            _ => {
                let source = self.operand(id);
                self.emit(I::JumpIf { when, source, to });
            }
        }
    }

    /// `search` emits code that jumps to its label on success and falls through on failure.
    fn branch_on_search(&mut self, when: bool, to: Label, search: impl FnOnce(&mut Self, Label)) {
        if when {
            return search(self, to);
        }
        self.until(|this, found| {
            search(this, found);
            this.emit(I::Jump { to });
        });
    }

    fn branch_on_existence(&mut self, id: Id, when: bool, to: Label) {
        match self.graph.shape(id) {
            (Op::Walk(axis, test) | Op::Step(axis, test), &[origin])
                if !self.graph[origin].properties.may_be_many || !self.fuses(id) =>
            {
                let (origin, step) = (self.operand(origin), self.step(*axis, test));
                self.within(id, |this| this.emit(I::JumpIfStep { when, origin, step, to }));
            }
            _ if self.fuses(id) => {
                self.branch_on_search(when, to, |this, found| this.stream(id, &Sink::Exit(found)))
            }
            _ => {
                let source = self.operand(id);
                self.emit(I::JumpIfExists { when, source, to });
            }
        }
    }

    fn branch_on_comparison(
        &mut self,
        left: Id,
        comparison: Comparison,
        right: Id,
        when: bool,
        to: Label,
    ) {
        let graph = self.graph;
        if let (Op::Step(axis, test), &[origin]) = graph.shape(left)
            && comparison.is_general
            && !graph[origin].properties.may_be_many
            && let Some(right) = self.text(right)
        {
            let (origin, step) = (self.operand(origin), self.step(*axis, test));
            return self.emit(I::BranchStep { when, origin, step, comparison, right, to });
        }
        let is_searched = |id: Id| {
            let properties = graph[id].properties;
            let is_range = matches!(graph.constant(id), Some(Value::Range { .. }));
            comparison.is_general
                && properties.may_be_many
                && !is_range
                && (graph.streams(id) || properties.may_be_endless)
        };
        if is_searched(right)
            && !graph[left].properties.may_be_endless
            && (graph[right].properties.may_be_endless || !is_searched(left))
        {
            return self.search_for(right, comparison.mirrored(), left, when, to);
        }
        if is_searched(left) && !graph[right].properties.may_be_endless {
            return self.search_for(left, comparison, right, when, to);
        }
        let (left, right) = (self.operand(left), self.comparand(right));
        self.compare(left, comparison, right, when, to);
    }

    fn search_for(&mut self, items: Id, comparison: Comparison, other: Id, when: bool, to: Label) {
        let (right, span) = (self.comparand(other), self.span);
        self.branch_on_search(when, to, |this, found| {
            this.stream(items, &Sink::Compare { comparison, right, found, span })
        });
    }

    fn comparand(&mut self, id: Id) -> Comparand {
        let integer = self.small_integer(id).map(Comparand::Integer);
        let constant = integer.or_else(|| self.text(id).map(Comparand::Text));
        constant.unwrap_or_else(|| Comparand::Register(self.operand(id)))
    }

    /// The place of `id` among the constants, if it is a string that compares by codepoints.
    fn text(&mut self, id: Id) -> Option<u32> {
        let text = self.graph.constant(id).filter(|value| value.as_str().is_some())?;
        self.graph.statics.default_collation.is_none().then(|| self.constant(text))
    }

    pub(super) fn compare(
        &mut self,
        left: Register,
        comparison: Comparison,
        right: Comparand,
        when: bool,
        to: Label,
    ) {
        self.emit(match right {
            Comparand::Integer(right) => I::BranchInteger { when, left, comparison, right, to },
            Comparand::Text(right) => I::BranchText { when, left, comparison, right, to },
            Comparand::Register(right) => I::Branch { when, left, comparison, right, to },
        });
    }
}
