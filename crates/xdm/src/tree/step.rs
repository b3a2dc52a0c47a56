//! One step from many nodes at once. Origins that others cover are skipped (the staircase
//! join), so the work is linear in the tree even when the origins are nested.

use smallvec::SmallVec;

use super::{Axis, Matcher, NodeKind, Tree};
use crate::{Result, budget};

impl Tree {
    /// The matching nodes on `axis` from any of `origins`, which are in document order.
    /// The result may be out of order or have duplicates, but has at most twice its final size.
    pub fn step(&self, axis: Axis, origins: &[u32], matcher: &Matcher) -> Result<Vec<u32>> {
        budget::reserve(if axis.includes_self() { size_of_val(origins) } else { 0 })?;
        let mut found = Vec::new();
        if axis.includes_self() {
            found.extend(origins.iter().filter(|&&origin| matcher.matches(self, origin)));
        }
        match axis.without_self() {
            Axis::Ancestor => self.add_ancestors(origins, matcher, &mut found),
            axis => {
                let mut outcome = Ok(());
                self.find_uncovered(axis, origins, |origin| {
                    outcome = self.drain(self.start(axis, origin, matcher), matcher, &mut found);
                    outcome.is_err()
                });
                outcome?;
            }
        }
        budget::spend((origins.len() + found.len()) / 4)?;
        Ok(found)
    }

    /// Whether [`Tree::step`] would find a node.
    pub fn finds_any(&self, axis: Axis, origins: &[u32], matcher: &Matcher) -> Result<bool> {
        if axis.without_self() == Axis::Ancestor {
            return Ok(!self.step(axis, origins, matcher)?.is_empty());
        }
        budget::spend(origins.len() / 4)?;
        let finds = |origin: u32| self.first(axis.without_self(), origin, matcher).is_some();
        Ok(axis.includes_self() && origins.iter().any(|&origin| matcher.matches(self, origin))
            || self.find_uncovered(axis.without_self(), origins, finds))
    }

    /// Calls `is_enough` for origins until it returns true, and says whether it did. An origin is
    /// skipped if the axes of the others cover its own.
    #[inline]
    fn find_uncovered(
        &self,
        axis: Axis,
        origins: &[u32],
        is_enough: impl FnMut(u32) -> bool,
    ) -> bool {
        let mut origins = origins.iter().copied();
        // The parents met so far that are ancestors of the present origin, outermost first.
        let mut open = SmallVec::<[u32; 8]>::new();
        let is_new_family = |&origin: &u32| {
            let parent = self.parent(origin).filter(|_| self.kind(origin) != NodeKind::Attribute);
            let Some(parent) = parent else { return false };
            while open.last().is_some_and(|&last| last >= origin || self.end(last) <= origin) {
                open.pop();
            }
            let is_new = open.last() != Some(&parent);
            if is_new {
                open.push(parent);
            }
            is_new
        };
        let mut covered_until = 0;
        let is_outermost = |&origin: &u32| {
            let is_outermost = origin >= covered_until;
            covered_until = covered_until.max(self.end(origin));
            is_outermost
        };
        match axis {
            Axis::SelfAxis => false,
            Axis::Descendant => origins.filter(is_outermost).any(is_enough),
            Axis::Following => {
                origins.min_by_key(|&origin| self.end(origin)).is_some_and(is_enough)
            }
            Axis::Preceding => origins.next_back().is_some_and(is_enough),
            Axis::FollowingSibling => origins.filter(is_new_family).any(is_enough),
            Axis::PrecedingSibling => origins.rev().filter(is_new_family).any(is_enough),
            _ => origins.any(is_enough),
        }
    }

    fn add_ancestors(&self, origins: &[u32], matcher: &Matcher, found: &mut Vec<u32>) {
        let mut previous = 0;
        for &origin in origins {
            let start = found.len();
            // The ancestors that lie before the previous origin are its ancestors too, and so have
            // been found.
            let ancestors = std::iter::successors(self.parent(origin), |&id| self.parent(id));
            let unseen = ancestors.take_while(|&id| id >= previous);
            found.extend(unseen.filter(|&id| matcher.matches(self, id)));
            found[start..].reverse();
            previous = origin;
        }
    }
}
