//! A stable sort whose comparison may fail or contradict itself, and which a deadline can stop.

use std::cmp::Ordering;

use xpath4_xdm::{Result, budget};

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
