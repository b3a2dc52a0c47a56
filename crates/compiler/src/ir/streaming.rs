//! Which expressions give their items one by one, and what that means for their errors.

use xpath4_xdm::budget;

use super::{Effects, Graph, Id, Items, Op};

impl Graph {
    /// Whether the items of `id` come one by one from a loop, which a consumer can fuse with or
    /// leave early.
    pub fn streams(&self, mut id: Id) -> bool {
        let gives_nothing = |id: Id| self[id].properties.items == Items::NONE;
        loop {
            id = match self[id].op {
                Op::For { .. }
                | Op::Filter { .. }
                | Op::Slice { .. }
                | Op::Generate { .. }
                | Op::TakeWhile { .. }
                | Op::Pairs { .. }
                | Op::Tuples { .. }
                | Op::Windows { .. }
                | Op::Walk { .. } => return true,
                Op::Step { origins, axis, .. } => {
                    return self[origins].properties.walks_in_order(axis);
                }
                Op::Let { body, .. } | Op::Slot { body, .. } => body,
                Op::If { then, otherwise, .. } if gives_nothing(otherwise) => then,
                Op::If { then, otherwise, .. } if gives_nothing(then) => otherwise,
                _ => return false,
            }
        }
    }

    /// Whether `id` is a sequence whose second part is deferred.
    pub fn defers(&self, id: Id) -> bool {
        let is_deferred = |part: &Id| matches!(self[*part].op, Op::Defer { .. });
        matches!(&self[id].op, Op::Sequence { parts } if parts.get(1).is_some_and(is_deferred))
    }

    /// Whether the consumer of `child` may stop before its last item. `is_cut_short` says the same
    /// of its `parent`.
    pub fn may_cut_short(&self, parent: Id, child: Id, is_cut_short: bool) -> bool {
        let passes_on = is_cut_short || self[parent].properties.may_be_lazy;
        match self[parent].op {
            Op::Let { value, .. } => child != value && passes_on,
            Op::If { condition, .. } => child == condition || passes_on,
            Op::Sequence { .. } | Op::Slot { .. } | Op::Defer { .. } => passes_on,
            Op::Attempt { .. } => true,
            Op::For { .. }
            | Op::Filter { .. }
            | Op::TakeWhile { .. }
            | Op::Pairs { .. }
            | Op::Tuples { .. }
            | Op::Windows { .. }
            | Op::Slice { .. }
            | Op::Step { .. }
            | Op::Count { .. }
            | Op::Exists { .. }
            | Op::And { .. }
            | Op::Or { .. }
            | Op::Not { .. }
            | Op::Compare { .. } => true,
            _ => false,
        }
    }

    /// Makes `id` safe to evaluate whole where its consumer might have stopped early. An error that
    /// the consumer would never have reached then waits behind the items before it.
    pub fn attempted(&mut self, id: Id) -> Id {
        if self.may_fail_midway(id) {
            self.add(Op::Attempt { value: id }, self[id].span)
        } else {
            id
        }
    }

    /// A copy of `id` that raises no error by itself. If the copy fails, its value is a lazy
    /// sequence that holds the error.
    pub fn attempted_copy(&mut self, id: Id) -> Id {
        let value = self.copy(id);
        let is_safe = self.is_trivial(value) || !self[value].properties.may_fail();
        if is_safe { value } else { self.add(Op::Attempt { value }, self[id].span) }
    }

    /// Whether `id` may raise an error after it has given an item.
    pub fn may_fail_midway(&self, id: Id) -> bool {
        let of = |id: Id| self[id].properties;
        if !of(id).may_fail() || !of(id).may_be_many {
            return false;
        }
        budget::with_stack(|| match self[id].op {
            Op::Sequence { ref parts } => {
                parts[1..].iter().any(|&part| of(part).may_fail()) || self.may_fail_midway(parts[0])
            }
            Op::For { source, body, .. } => {
                of(source).may_be_many && of(body).may_fail()
                    || self.may_fail_midway(body)
                    || self.may_fail_midway(source)
            }
            Op::Filter { source, condition, .. } | Op::TakeWhile { source, condition, .. } => {
                self.own_effects(id) != Effects::NONE
                    || of(condition).may_fail()
                    || self.may_fail_midway(source)
            }
            Op::If { then, otherwise, .. } => {
                self.may_fail_midway(then) || self.may_fail_midway(otherwise)
            }
            Op::Pairs { .. } | Op::Tuples { .. } | Op::Windows { .. } => true,
            Op::Let { body: inner, .. }
            | Op::Slot { body: inner, .. }
            | Op::Slice { source: inner, .. }
            | Op::Step { origins: inner, .. } => self.may_fail_midway(inner),
            _ => false,
        })
    }
}
