//! One step from many nodes at once. Origins that others cover are skipped (the staircase
//! join), so the work is linear in the tree even when the origins are nested.

use foldhash::HashSet;

use super::{Axis, Matcher, NodeKind, Tree};
use crate::{Result, budget};

impl Tree {
    /// The matching nodes on `axis` from any of `origins`, which are in document order.
    /// The result may be out of order or have duplicates, but has at most twice its final size.
    pub fn step(&self, axis: Axis, origins: &[u32], matcher: &Matcher) -> Result<Vec<u32>> {
        let mut found = Vec::new();
        if axis.includes_self() {
            found.extend(origins.iter().filter(|&&origin| matcher.matches(self, origin)));
        }
        let axis = axis.without_self();
        let mut walk = |origin: u32| {
            self.drain(self.start(axis, origin, matcher), matcher, &mut found);
            budget::tick()
        };
        let content =
            origins.iter().copied().filter(|&origin| self.kind(origin) != NodeKind::Attribute);
        let mut seen = HashSet::default();
        let is_new_family = |&origin: &u32| seen.insert(self.parent(origin));
        match axis {
            Axis::SelfAxis => {}
            Axis::Descendant => {
                let mut covered_until = 0;
                for &origin in origins {
                    if origin >= covered_until {
                        covered_until = self.end(origin);
                        walk(origin)?;
                    }
                }
            }
            Axis::Following => {
                origins
                    .iter()
                    .copied()
                    .min_by_key(|&origin| self.end(origin))
                    .map(walk)
                    .transpose()?;
            }
            Axis::Preceding => {
                origins.last().copied().map(walk).transpose()?;
            }
            Axis::FollowingSibling => content.filter(is_new_family).try_for_each(walk)?,
            Axis::PrecedingSibling => content.rev().filter(is_new_family).try_for_each(walk)?,
            Axis::Ancestor => self.add_ancestors(origins, matcher, &mut found),
            _ => origins.iter().copied().try_for_each(walk)?,
        }
        budget::spend((origins.len() + found.len()) / 4)?;
        Ok(found)
    }

    fn add_ancestors(&self, origins: &[u32], matcher: &Matcher, found: &mut Vec<u32>) {
        let mut previous = 0;
        for &origin in origins {
            let start = found.len();
            // An ancestor that lies before the previous origin is an ancestor of that one too.
            let ancestors = std::iter::successors(self.parent(origin), |&id| self.parent(id));
            let unseen = ancestors.take_while(|&id| id >= previous);
            found.extend(unseen.filter(|&id| matcher.matches(self, id)));
            found[start..].reverse();
            previous = origin;
        }
    }
}
