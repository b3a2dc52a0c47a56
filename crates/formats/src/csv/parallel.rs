//! Reading the rows of a large table on several threads.
//!
//! Each thread starts after a line break, in the hope that the break is not within quotes. Its rows
//! are kept only if the thread before it stopped at just that place. The caller reads on from the
//! first part that is not kept, so the rows and the errors are those of a single thread.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use xpath4_xdm::budget::{self, Budget, Charge};
use xpath4_xdm::{List, Result, Value};

use super::Rows;
use crate::warnings::Warnings;

/// A smaller part of the text is not worth a thread.
const SMALLEST_PART: usize = 1 << 20;
/// How often the waiting caller checks its budget.
const POLL: Duration = Duration::from_millis(2);

/// What a thread has made of the rows in a range of the text.
struct Part {
    members: List<Value>,
    range: Range<usize>,
    warnings: Warnings,
    /// The memory that the thread has charged to its own budget for the members.
    bytes: usize,
}

/// Adds to `members` as many of the `rows` as `threads` can read, and moves past them.
/// `read` adds the members of the rows that start before an offset.
pub fn read_ahead(
    rows: &mut Rows,
    members: &mut List<Value>,
    threads: usize,
    read: impl Fn(&mut Rows, usize, &mut List<Value>) -> Result<()> + Sync,
) -> Result<()> {
    let threads = threads.min(rows.rest().len() / SMALLEST_PART);
    if threads < 2 {
        return Ok(());
    }
    let must_stop = Arc::new(AtomicBool::new(false));
    let budget = share_of_budget(threads, must_stop.clone());
    let read_part = |range: Range<usize>| {
        let (mut rows, mut members) = (rows.starting_at(range.start), List::new());
        let work = || budget::weigh(|| read(&mut rows, range.end, &mut members));
        let (outcome, bytes) = budget.clone().run(work);
        let range = range.start..rows.position();
        outcome.ok().map(|()| Part { members, range, warnings: rows.warnings, bytes })
    };
    let parts = on_threads(split(rows, threads), read_part, &must_stop)?;
    for mut part in parts {
        if part.range.start != rows.position() {
            break;
        }
        let mut warnings = std::mem::take(&mut rows.warnings);
        warnings.absorb(&mut part.warnings);
        *rows = rows.starting_at(part.range.end);
        rows.warnings = warnings;
        if members.is_empty() {
            *members = part.members;
        } else {
            part.members.into_vec().into_iter().try_for_each(|member| members.push(member))?;
        }
    }
    Ok(())
}

/// Ranges of about one length, which cover the rest of the text and start after line feeds.
fn split(rows: &Rows, count: usize) -> Vec<Range<usize>> {
    let (offset, rest) = (rows.position(), rows.rest().as_bytes());
    let length = rest.len() / count;
    let line_start = |index: usize| {
        let from = index * length;
        Some(offset + from + memchr::memchr(b'\n', &rest[from..from + length])? + 1)
    };
    let inner = (1..count).filter_map(line_start);
    let bounds: Vec<_> = [offset].into_iter().chain(inner).chain([offset + rest.len()]).collect();
    bounds.windows(2).map(|pair| pair[0]..pair[1]).collect()
}

/// Together, the threads have the memory that the caller has left. The caller watches the clock.
fn share_of_budget(threads: usize, must_stop: Arc<AtomicBool>) -> Budget {
    Budget::default()
        .with_max_memory(budget::room() / threads)
        .with_interrupt(Arc::new(move || must_stop.load(Ordering::Relaxed)))
}

/// The parts that could be read, in order. All threads have ended when this returns.
fn on_threads(
    ranges: Vec<Range<usize>>,
    read_part: impl Fn(Range<usize>) -> Option<Part> + Sync,
    must_stop: &AtomicBool,
) -> Result<Vec<Part>> {
    let (sender, receiver) = mpsc::channel();
    let (mut parts, mut outcome) = (Vec::new(), Ok(()));
    std::thread::scope(|scope| {
        for range in ranges {
            let (sender, read_part) = (sender.clone(), &read_part);
            let work = move || read_part(range).map(|part| sender.send(part).is_ok());
            // Where the system has no more threads, the caller reads that part.
            _ = std::thread::Builder::new().spawn_scoped(scope, work);
        }
        drop(sender);
        loop {
            match receiver.recv_timeout(POLL) {
                Ok(part) => {
                    // A value gives its charge back to the thread that drops it, which is this one.
                    std::mem::forget(Charge::new(part.bytes));
                    parts.push(part);
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return,
            }
            if outcome.is_ok() {
                outcome = budget::check();
                must_stop.store(outcome.is_err(), Ordering::Relaxed);
            }
        }
    });
    parts.sort_by_key(|part| part.range.start);
    outcome.map(|()| parts)
}
