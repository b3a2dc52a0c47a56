//! Deciding when a pattern has earned an automaton.
//!
//! Building one takes from tens of microseconds to milliseconds, while the backtracker is ready at
//! once, and on short texts often as quick. So a pattern begins there. It moves on once the
//! backtracker has lost as much time against an automaton as building that takes, which at worst
//! doubles the cost of the better choice. Times are estimates, in about nanoseconds.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::flags::Flags;
use super::syntax::{Alphabet, Node, Syntax};

/// The backtracker records its visits in a hash table, which is too slow for a larger pattern.
const MAX_SIZE: usize = 500;
/// A longer text pays for an automaton by itself.
const MAX_LENGTH: usize = 8 << 10;

#[derive(Debug)]
pub(super) struct Trial {
    /// The time that the backtracker may still lose, for each [`Alphabet`].
    credits: [AtomicUsize; 2],
}

impl Trial {
    pub(super) fn new(syntax: &Syntax, flags: Flags) -> Trial {
        // A result must not depend on how often the pattern has been used, so a pattern on which
        // the engines differ gets no trial.
        let Some(ranges) = count_ranges(&syntax.root).filter(|_| syntax.size <= MAX_SIZE) else {
            return Trial::over();
        };
        // For the `i` flag, the library prepares a search for every spelling of the first letters.
        let ascii = 40_000 + syntax.size * if flags.ignore_case { 20_000 } else { 4000 };
        Trial { credits: [ascii, ascii + 500 * ranges].map(AtomicUsize::new) }
    }

    /// A trial that has ended, so that the automaton is built at once.
    pub(super) fn over() -> Trial {
        Trial { credits: Default::default() }
    }

    /// Whether the backtracker should search a text of this length.
    #[inline]
    pub(super) fn allows(&self, alphabet: Alphabet, length: usize) -> bool {
        let credit = self.credits[alphabet as usize].load(Relaxed);
        credit > 0 && length <= MAX_LENGTH
    }

    /// Records a search that took `time` to pass `length` bytes.
    #[inline]
    pub(super) fn record(&self, alphabet: Alphabet, time: usize, length: usize, has_groups: bool) {
        let of_automaton = if has_groups { 80 + 6 * length } else { 40 + length / 8 };
        // Threads write nothing that they share while no time is lost, and a lost update is harmless.
        if time > of_automaton {
            let credit = &self.credits[alphabet as usize];
            credit.store(credit.load(Relaxed).saturating_sub(time - of_automaton), Relaxed);
        }
    }
}

/// Counts the ranges of all classes, which make an automaton for Unicode slow to build. It gives
/// `None` if something that may be empty is repeated, since the engines then differ in what they
/// capture.
fn count_ranges(node: &Node) -> Option<usize> {
    match node {
        Node::Class(class) => Some(class.ranges().len()),
        Node::Sequence(nodes) | Node::Choice(nodes) => nodes.iter().map(count_ranges).sum(),
        Node::Repeat { body, max, .. } if *max != Some(1) && body.shortest_match() == 0 => None,
        Node::Repeat { body, .. } | Node::Capture { body, .. } => count_ranges(body),
        _ => Some(0),
    }
}
