//! Counting repetitions.
//!
//! Each counted particle around the current leaf has a [`Span`]: how many further repetitions it
//! needs and allows. The spans of all of them, from the outside in, are a *reading* of the children
//! so far. The leaf is always certain, but the reading is not: under `(a{2,3}){2}` a third `a` may
//! belong to either repetition.
//!
//! So all readings are kept, with two exceptions that leave few of them. A reading is dropped if
//! another allows all that it does, and two readings are joined if their union is again a reading.

use xpath4_xdm::Result;
use xpath4_xdm::budget::{self, Charge};

use super::shape::{Node, ROOT, Shape, UNBOUNDED};
use super::too_complex;

const MOST_READINGS: usize = 2000;

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub needed: u64,
    pub allowed: u64,
}

/// The readings of all open elements, in one list. Those of the innermost element come last, and
/// the index at which they start is its *base*.
#[derive(Clone, Default)]
pub struct Counters {
    pub(super) spans: Vec<Span>,
    charge: Charge,
}

impl Span {
    pub const FREE: Span = Span { needed: 0, allowed: UNBOUNDED };

    pub fn of(node: &Node) -> Span {
        Span { needed: node.min, allowed: node.max }
    }

    /// What is left after one repetition.
    pub fn less_one(self) -> Span {
        let allowed = if self.allowed == UNBOUNDED { UNBOUNDED } else { self.allowed - 1 };
        Span { needed: self.needed.saturating_sub(1), allowed }
    }

    fn includes(self, other: Span) -> bool {
        self.needed <= other.needed && other.allowed <= self.allowed
    }

    fn touches(self, other: Span) -> bool {
        self.needed.max(other.needed) <= self.allowed.min(other.allowed).saturating_add(1)
    }
}

impl Counters {
    pub(super) fn extend(&mut self, spans: impl Iterator<Item = Span>) -> Result<()> {
        self.spans.extend(spans);
        self.pay()
    }

    /// Whether the particles around a leaf have all the repetitions that they need.
    pub(super) fn are_satisfied(&self, base: usize, leaf: &Node) -> bool {
        let is_satisfied = |reading: &[Span]| reading.iter().all(|span| span.needed == 0);
        leaf.counters == 0 || self.spans[base..].chunks(leaf.counters as usize).any(is_satisfied)
    }

    /// Moves from the position `from` to the leaf `to`, and returns whether any reading allows
    /// that. If none does, nothing changes.
    ///
    /// Each way between the two leaves makes a new reading of each old one that allows it. The new
    /// readings are appended, and the old ones are removed at the end.
    pub(super) fn advance(
        &mut self,
        base: usize,
        shape: &Shape,
        from: u32,
        to: u32,
    ) -> Result<bool> {
        let old_width = if from == ROOT { 0 } else { shape[from].counters as usize };
        let (old_end, width) = (self.spans.len(), shape[to].counters as usize);
        let readings = (old_end - base).checked_div(old_width).unwrap_or(1);
        let mut has_moved = false;
        budget::spend(1 + (shape[from].depth + shape[to].depth) as usize / 8)?;
        for way in shape.ways(from, to) {
            budget::spend(readings * (1 + (old_width + width) / 8))?;
            for start in (0..readings).map(|reading| base + reading * old_width) {
                let (kept, ended) = self.spans[start..start + old_width].split_at(way.kept);
                let is_used_up = way.repeats && kept[way.kept - 1].allowed == 0;
                if is_used_up || ended.iter().any(|span| span.needed > 0) {
                    continue;
                } else if width == 0 {
                    self.spans.truncate(base);
                    return Ok(true);
                }
                has_moved = true;
                let new = self.spans.len();
                self.spans.extend_from_within(start..start + way.kept);
                if way.repeats {
                    self.spans[new + way.kept - 1] = self.spans[new + way.kept - 1].less_one();
                }
                let begun = shape.lineage(to).map(|id| &shape[id]).filter(|it| it.is_counted());
                self.extend(begun.take(width - way.kept).map(|it| Span::of(it).less_one()))?;
                self.spans[new + way.kept..].reverse();
                self.absorb_last(old_end, width)?;
            }
        }
        if has_moved {
            self.spans.drain(base..old_end);
        }
        Ok(has_moved)
    }

    /// Compares the last reading with the others from `first` on, and drops or joins readings where
    /// that does not change what they allow together.
    fn absorb_last(&mut self, first: usize, width: usize) -> Result<()> {
        let mut start = first;
        while start + width < self.spans.len() {
            budget::spend(1 + width / 8)?;
            let last = self.spans.len() - width;
            let (others, new) = self.spans.split_at_mut(last);
            let other = &others[start..start + width];
            let pairs = || other.iter().zip(new.iter());
            if pairs().all(|(other, new)| other.includes(*new)) {
                self.spans.truncate(last);
                return Ok(());
            }
            let is_joined = pairs().all(|(other, new)| new.includes(*other))
                || pairs().filter(|(other, new)| other != new).count() == 1
                    && pairs().all(|(other, new)| other.touches(*new));
            if !is_joined {
                start += width;
                continue;
            }
            for (new, other) in new.iter_mut().zip(other) {
                new.needed = new.needed.min(other.needed);
                new.allowed = new.allowed.max(other.allowed);
            }
            self.spans.drain(start..start + width);
            // The last reading has grown, so it may now absorb one that it was already compared
            // with.
            start = first;
        }
        if self.spans.len() - first > MOST_READINGS * width {
            return Err(too_complex("its nested repetitions can be counted in too many ways"));
        }
        Ok(())
    }

    #[inline]
    fn pay(&mut self) -> Result<()> {
        let bytes = self.spans.capacity() * size_of::<Span>();
        if bytes > self.charge.bytes() { self.charge.grow_to(bytes) } else { Ok(()) }
    }
}
