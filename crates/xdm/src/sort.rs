//! A stable sort whose comparison may fail or contradict itself, and which a deadline can stop.

use std::cmp::Ordering;
use std::ops::Range;

use crate::Result;
use crate::budget::{self, Charge};

/// Runs of this many entries are sorted by insertion, which needs no memory.
const RUN: usize = 8;

/// A stable sort for comparisons that may be slow, and that note their own work.
pub fn sort_by<T: Copy>(
    entries: &mut [T],
    mut compare: impl FnMut(&T, &T) -> Ordering,
) -> Result<()> {
    for run in entries.chunks_mut(RUN) {
        for next in 1..run.len() {
            for at in (0..next).rev() {
                budget::tick()?;
                if compare(&run[at], &run[at + 1]).is_le() {
                    break;
                }
                run.swap(at, at + 1);
            }
        }
    }
    if entries.len() > RUN {
        let mut charge = Charge::default();
        charge.grow_to(2 * size_of_val(entries))?;
        entries.copy_from_slice(&merge_runs(entries.to_vec(), RUN, |a, b| Ok(compare(a, b)))?);
    }
    Ok(())
}

/// Sorts `entries`, in which each chunk of `run` entries is in order already.
pub fn merge_runs<T: Copy>(
    entries: Vec<T>,
    run: usize,
    mut compare: impl FnMut(&T, &T) -> Result<Ordering>,
) -> Result<Vec<T>> {
    let mut merger = Merger::new(entries, run);
    while let Some([a, b]) = merger.question() {
        budget::tick()?;
        merger.answer(compare(a, b)?.is_le());
    }
    Ok(merger.entries)
}

/// A bottom-up merge sort that its owner drives: it gets a pair of entries from
/// [`Merger::question`], and tells their order to [`Merger::answer`].
pub struct Merger<T> {
    entries: Vec<T>,
    merged: Vec<T>,
    /// The length of the runs that are being merged.
    run: usize,
    /// What is left of the two current runs. The right one is empty once all is in order.
    left: Range<usize>,
    right: Range<usize>,
    /// Whether the question is about the last entry of the left run and the first of the right. If
    /// those are in order, the runs need no merging, so ordered input is cheap.
    asks_about_whole_runs: bool,
}

impl<T: Copy> Merger<T> {
    /// Starts to sort `entries`, in which each chunk of `run` entries is in order already.
    pub fn new(entries: Vec<T>, run: usize) -> Merger<T> {
        let merged = Vec::with_capacity(if run < entries.len() { entries.len() } else { 0 });
        let (left, right) = (0..0, 0..0);
        let mut merger = Merger { entries, merged, run, left, right, asks_about_whole_runs: false };
        merger.take_next_runs();
        merger
    }

    /// The pair to compare next, or `None` when the entries are sorted.
    #[inline(always)]
    pub fn question(&self) -> Option<[&T; 2]> {
        if self.right.is_empty() {
            return None;
        }
        let left = if self.asks_about_whole_runs { self.left.end - 1 } else { self.left.start };
        Some([&self.entries[left], &self.entries[self.right.start]])
    }

    /// Says whether the first entry of the question may stand before the second.
    #[inline(always)]
    pub fn answer(&mut self, is_in_order: bool) {
        let are_merged = if std::mem::take(&mut self.asks_about_whole_runs) {
            is_in_order
        } else {
            let side = if is_in_order { &mut self.left } else { &mut self.right };
            self.merged.extend(side.next().map(|index| self.entries[index]));
            side.start == side.end
        };
        if are_merged {
            self.take_next_runs();
        }
    }

    /// Entries that a question will soon be about, for the owner to prefetch.
    #[inline(always)]
    pub fn upcoming(&self) -> impl Iterator<Item = &T> {
        [&self.left, &self.right].into_iter().filter_map(|side| self.entries.get(side.start + 3))
    }

    /// The entries, which are sorted once there is no question left.
    pub fn entries(&self) -> &[T] {
        &self.entries
    }

    #[inline(never)]
    fn take_next_runs(&mut self) {
        let len = self.entries.len();
        loop {
            for rest in [&mut self.left, &mut self.right] {
                self.merged.extend_from_slice(&self.entries[std::mem::take(rest)]);
            }
            if self.merged.len() == len {
                std::mem::swap(&mut self.entries, &mut self.merged);
                self.merged.clear();
                self.run *= 2;
            }
            if self.run >= len {
                return;
            }
            let middle = len.min(self.merged.len() + self.run);
            (self.left, self.right) =
                (self.merged.len()..middle, middle..len.min(middle + self.run));
            if !self.right.is_empty() {
                self.asks_about_whole_runs = self.run >= 4;
                return;
            }
        }
    }
}

#[test]
fn equal_entries_keep_their_order() {
    for len in [0, 1, 7, 8, 9, 100] {
        let mut entries: Vec<(u32, u32)> = (0..len).map(|place| (place * 7 % 5, place)).collect();
        sort_by(&mut entries, |a, b| a.0.cmp(&b.0)).unwrap();
        assert!(entries.is_sorted() && entries.len() == len as usize, "{entries:?}");
    }
}
