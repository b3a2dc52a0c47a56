//! A stable sort whose comparison may fail or contradict itself, and which a deadline can stop.

use std::cmp::Ordering;

use crate::Result;
use crate::budget::{self, Charge};

/// This many entries are sorted by insertion, which needs no memory.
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
    mut entries: Vec<T>,
    mut run: usize,
    mut compare: impl FnMut(&T, &T) -> Result<Ordering>,
) -> Result<Vec<T>> {
    let mut merged = Vec::new();
    while run < entries.len() {
        merged.reserve_exact(entries.len());
        for pair in entries.chunks(2 * run) {
            let (left, right) = pair.split_at(run.min(pair.len()));
            merge(left, right, &mut merged, &mut compare)?;
        }
        std::mem::swap(&mut entries, &mut merged);
        merged.clear();
        run *= 2;
    }
    Ok(entries)
}

fn merge<T: Copy>(
    mut left: &[T],
    mut right: &[T],
    merged: &mut Vec<T>,
    compare: &mut impl FnMut(&T, &T) -> Result<Ordering>,
) -> Result<()> {
    // One comparison settles long runs that follow each other, so ordered input is cheap.
    let are_in_order = match (left, right) {
        ([_, _, _, .., last], [first, ..]) => compare(last, first)?.is_le(),
        _ => false,
    };
    while let (false, [a, after_a @ ..], [b, after_b @ ..]) = (are_in_order, left, right) {
        budget::tick()?;
        if compare(a, b)?.is_le() {
            merged.push(*a);
            left = after_a;
        } else {
            merged.push(*b);
            right = after_b;
        }
    }
    merged.extend_from_slice(left);
    merged.extend_from_slice(right);
    Ok(())
}

#[test]
fn equal_entries_keep_their_order() {
    for len in [0, 1, 7, 8, 9, 100] {
        let mut entries: Vec<(u32, u32)> = (0..len).map(|place| (place * 7 % 5, place)).collect();
        sort_by(&mut entries, |a, b| a.0.cmp(&b.0)).unwrap();
        assert!(entries.is_sorted() && entries.len() == len as usize, "{entries:?}");
    }
}
