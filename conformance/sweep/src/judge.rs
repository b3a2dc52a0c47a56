//! The promises that each case must keep.

use std::time::Duration;

use xpath4::Limit;

use crate::run::{self, Observation, Plan};
use crate::work::Job;

const MB: usize = 1 << 20;
/// How much a case may hold beyond twice its limit. The manual promises 16 MB, but with less, even
/// small inputs show a missing charge.
const SLACK: usize = 2 * MB;
/// The slack for a regular expression. The regex library builds its tables, up to a fixed size,
/// before they can be charged or checked.
const PATTERN_SLACK: usize = 16 * MB;
const SMALL_LIMIT: usize = MB / 4;
const AMPLE_LIMIT: usize = 128 * MB;
/// The memory limit while waits are measured. Work that is stopped frees what it holds before it
/// returns, so a wait grows with this limit.
const SERVICE_LIMIT: usize = 64 * MB;
const MAX_CHECKS: usize = 160;

/// A check comes every 4,096 steps. These allow for a few allocations in each step, and for a few
/// copies of the largest input, which no check can interrupt.
const MAX_UNCHECKED_ALLOCATIONS: usize = 120_000;
const MAX_UNCHECKED_VOLUME: usize = 48 * MB;
/// Allocating this much must count as steps, or a loop around it would never be checked.
const MAX_UNCOUNTED_VOLUME: usize = 2 * MB;

pub struct Case<'a> {
    pub name: String,
    pub prepare: Box<dyn Fn() -> Job + Sync + 'a>,
}

impl Case<'_> {
    /// Says which promise about memory or steps is broken. No verdict depends on the clock.
    pub fn judge(&self) -> Result<(), String> {
        if self.run_within(SMALL_LIMIT)?.limit != Some(Limit::Memory) {
            return Ok(());
        }
        let ample = self.run_within(AMPLE_LIMIT)?;
        // The next limit is just under half of what the case needs. That is about the largest one
        // at which the case would be undercharged if it ran to its end.
        if let Some(excess) = ample.peak.checked_sub(self.slack() + 2 * SMALL_LIMIT) {
            self.run_within(SMALL_LIMIT + excess * 9 / 20)?;
        }
        let enough = 2 * ample.peak + SLACK;
        // Deep values take stack segments, which are charged but are not the allocator's.
        let is_deep = self.name.replace("deep-equal", "").contains("deep");
        if ample.succeeded && !is_deep && self.run_within(enough)?.limit == Some(Limit::Memory) {
            return Err(format!(
                "overcharged: it needs {}, and is refused under {}",
                mb(ample.peak),
                mb(enough)
            ));
        }
        Ok(())
    }

    /// The longest time for which a deadline or a cancellation would go unnoticed.
    pub fn longest_wait(&self, scale: usize) -> Result<Duration, String> {
        let repeats_for = Duration::from_millis(250);
        let plan = Plan { max_memory: SERVICE_LIMIT, max_checks: MAX_CHECKS * scale, repeats_for };
        Ok(self.observe(plan)?.unchecked.time)
    }

    fn run_within(&self, limit: usize) -> Result<Observation, String> {
        let plan = Plan { max_memory: limit, max_checks: MAX_CHECKS, repeats_for: Duration::ZERO };
        let seen = self.observe(plan)?;
        Err(if seen.peak > 2 * limit + self.slack() {
            format!("undercharged: it holds {} under a limit of {}", mb(seen.peak), mb(limit))
        } else if seen.unchecked.allocations > MAX_UNCHECKED_ALLOCATIONS && !self.has_pattern() {
            format!("unchecked: {} allocations between two checks", seen.unchecked.allocations)
        } else if seen.unchecked.volume > MAX_UNCHECKED_VOLUME {
            format!("unchecked: {} allocated between two checks", mb(seen.unchecked.volume))
        } else if seen.checks == 0 && seen.limit.is_none() && seen.volume > MAX_UNCOUNTED_VOLUME {
            format!("uncounted: {} allocated without a check", mb(seen.volume))
        } else {
            return Ok(seen);
        })
    }

    fn observe(&self, plan: Plan) -> Result<Observation, String> {
        Ok(run::observe(&self.name, (self.prepare)(), plan)?)
    }

    fn has_pattern(&self) -> bool {
        self.name.contains(" with pattern/")
    }

    fn slack(&self) -> usize {
        if self.has_pattern() { PATTERN_SLACK } else { SLACK }
    }
}

fn mb(bytes: usize) -> String {
    format!("{:.1} MB", bytes as f64 / MB as f64)
}

#[cfg(test)]
mod tests {
    use xpath4::Limits;

    use super::*;

    fn verdict(work: fn() -> xpath4::Result<Vec<Vec<u8>>>) -> String {
        let prepare = Box::new(move || -> Job { Box::new(move || Ok(Box::new(work()?))) });
        Case { name: "a test".into(), prepare }.judge().err().unwrap_or_default()
    }

    #[test]
    fn each_kind_of_fault_is_found() {
        assert_eq!(verdict(|| Limits::check(8 * MB).map(|()| vec![vec![1; 8 * MB]])), "");
        for (found, expected) in [
            (verdict(|| Limits::check(0).map(|()| vec![vec![1; 8 * MB]])), "undercharged"),
            (verdict(|| Limits::check(MB).map(|()| vec![vec![1; 8 * MB]])), "undercharged"),
            (verdict(|| Limits::check(8 * MB).map(|()| vec![vec![1; MB]])), "overcharged"),
            (verdict(|| Limits::check(8 * MB).map(|()| vec![vec![1; 8]; 200_000])), "unchecked"),
            (
                verdict(|| Ok((0..9).map(|_| vec![1; MB]).filter(|block| block[0] == 0).collect())),
                "uncounted",
            ),
            (verdict(|| panic!("a fault")), "it panics"),
        ] {
            assert!(found.starts_with(expected), "{expected}: {found}");
        }
    }
}
