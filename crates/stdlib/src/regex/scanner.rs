//! Matching in long texts. A lazy DFA is fed a piece at a time, so that the search can stop between
//! pieces and pays for just what it has read.

use std::ops::Range;

use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_automata::util::prefilter::Prefilter;
use regex_automata::{Anchored, Input, MatchKind, Span};
use xpath4_xdm::Result;
use xpath4_xdm::budget::{self, Charge};

use super::automaton::{FIXED_BYTES, MAX_BYTES, MAX_WORK, translate};
use super::scratch::{Measured, Scratch, Tables};
use super::syntax::{Alphabet, Syntax};

/// A prefilter reads this much text between two looks at the budget.
const MAX_SKIPPED: usize = 1 << 20;
/// Only a configuration that lets a DFA give up makes it fail.
const NEVER_FAILS: &str = "the DFA has no reason to give up";

#[derive(Debug)]
pub(super) struct Scanner {
    /// Finds the end of the leftmost match.
    forward: DFA,
    /// Finds the start of the match from its end.
    backward: DFA,
    prefilter: Option<Prefilter>,
    pattern_size: usize,
    scratch: Scratch<[Cache; 2]>,
    charge: Charge,
}

impl Tables for [Cache; 2] {
    fn used_bytes(&self) -> usize {
        self.iter().map(Cache::memory_usage).sum()
    }
}

impl Scanner {
    /// Gives `None` if the pattern needs backtracking, or its automaton would be too large.
    pub(super) fn new(syntax: &Syntax, alphabet: Alphabet) -> Option<Scanner> {
        let pattern = translate(syntax, alphabet)?;
        let prefilter = Prefilter::from_hir_prefix(MatchKind::LeftmostFirst, &pattern);
        let prefilter = prefilter.filter(|it| it.is_fast() && it.max_needle_len() < MAX_SKIPPED);
        let build = |is_backward: bool| {
            let config = thompson::Config::new()
                .nfa_size_limit(Some(MAX_BYTES))
                .which_captures(WhichCaptures::None)
                .reverse(is_backward);
            let nfa = thompson::Compiler::new().configure(config).build_from_hir(&pattern).ok()?;
            let config = DFA::config()
                .skip_cache_capacity_check(true)
                .specialize_start_states(!is_backward && prefilter.is_some())
                .match_kind(if is_backward { MatchKind::All } else { MatchKind::LeftmostFirst });
            DFA::builder().configure(config).build_from_nfa(nfa).ok()
        };
        let (forward, backward) = (build(false)?, build(true)?);
        let bytes = forward.get_nfa().memory_usage()
            + backward.get_nfa().memory_usage()
            + prefilter.as_ref().map_or(0, Prefilter::memory_usage);
        let (scratch, charge) = (Scratch::new(), Charge::new(FIXED_BYTES + bytes));
        Some(Scanner { forward, backward, prefilter, pattern_size: syntax.size, scratch, charge })
    }

    pub(super) fn bytes(&self) -> usize {
        self.charge.bytes() + self.scratch.bytes()
    }

    pub(super) fn is_match(&self, text: &str) -> Result<bool> {
        self.with_tables(|tables| Ok(self.end(tables, text.as_bytes(), 0, true)?.is_some()))
    }

    pub(super) fn find(&self, text: &str, from: usize) -> Result<Option<Range<usize>>> {
        self.with_tables(|tables| {
            let Some(end) = self.end(tables, text.as_bytes(), from, false)? else {
                return Ok(None);
            };
            Ok(Some(self.start(tables, text.as_bytes(), from..end)?..end))
        })
    }

    fn with_tables<R>(&self, search: impl FnOnce(&mut Measured<[Cache; 2]>) -> R) -> R {
        self.scratch.lend(|| [&self.forward, &self.backward].map(DFA::create_cache), search)
    }

    /// Finds the end of the leftmost match from `at` on, or of the first one seen if `any_will_do`.
    ///
    /// A DFA reports a match one byte late, so a match at the end of the text needs one more step.
    fn end(
        &self,
        scratch: &mut Measured<[Cache; 2]>,
        text: &[u8],
        mut at: usize,
        any_will_do: bool,
    ) -> Result<Option<usize>> {
        let dfa = &self.forward;
        let begin = |cache: &mut Cache, at: usize| {
            dfa.start_state_forward(cache, &Input::new(text).range(at..)).expect(NEVER_FAILS)
        };
        let (mut state, mut end) = (begin(&mut scratch.tables[0], at), None);
        while at < text.len() && !state.is_dead() && !(any_will_do && end.is_some()) {
            let cache = &mut scratch.tables[0];
            if let Some(prefilter) = self.prefilter.as_ref().filter(|_| state.is_start()) {
                let Some(candidate) = skip(prefilter, text, at)? else { return Ok(end) };
                if candidate > at {
                    (at, state) = (candidate, begin(cache, candidate));
                }
            }
            let piece = &text[at..text.len().min(at + self.piece_length())];
            let (read, matched) = feed(dfa, cache, &mut state, piece.iter());
            end = matched.map(|offset| at + offset).or(end);
            at += read;
            scratch.pay(read * self.pattern_size)?;
        }
        let at_the_end = at == text.len()
            && dfa.next_eoi_state(&mut scratch.tables[0], state).expect(NEVER_FAILS).is_match();
        Ok(if at_the_end { Some(at) } else { end })
    }

    /// Finds the start of the match that ends with `within`, by reading backwards.
    fn start(
        &self,
        scratch: &mut Measured<[Cache; 2]>,
        text: &[u8],
        within: Range<usize>,
    ) -> Result<usize> {
        let dfa = &self.backward;
        let input = Input::new(text).range(within.clone()).anchored(Anchored::Yes);
        let mut state = dfa.start_state_reverse(&mut scratch.tables[1], &input).expect(NEVER_FAILS);
        // The byte before the range makes the DFA report a match that begins with the range.
        let (lowest, mut at, mut start) = (within.start.saturating_sub(1), within.end, within.end);
        while at > lowest && !state.is_dead() {
            let piece = &text[at.saturating_sub(self.piece_length()).max(lowest)..at];
            let (read, matched) = feed(dfa, &mut scratch.tables[1], &mut state, piece.iter().rev());
            start = matched.map_or(start, |offset| at - offset);
            at -= read;
            scratch.pay(read * self.pattern_size)?;
        }
        let at_the_start = (at, within.start) == (0, 0)
            && dfa.next_eoi_state(&mut scratch.tables[1], state).expect(NEVER_FAILS).is_match();
        Ok(if at_the_start { 0 } else { start })
    }

    fn piece_length(&self) -> usize {
        (MAX_WORK / self.pattern_size).max(1)
    }
}

/// Feeds `bytes` to the DFA until it is dead or back at its start. It gives the number of bytes
/// read, and how many of them came before the end of the last match.
#[inline]
fn feed<'a>(
    dfa: &DFA,
    cache: &mut Cache,
    state: &mut LazyStateID,
    bytes: impl Iterator<Item = &'a u8>,
) -> (usize, Option<usize>) {
    let (mut current, mut read, mut matched) = (*state, 0, None);
    for &byte in bytes {
        current = dfa.next_state(cache, current, byte).expect(NEVER_FAILS);
        read += 1;
        if current.is_match() {
            matched = Some(read - 1);
        } else if current.is_tagged() {
            break;
        }
    }
    *state = current;
    (read, matched)
}

/// Skips text in which no match can begin. It gives the place to go on from, or `None` if the rest
/// of the text has no match.
fn skip(prefilter: &Prefilter, text: &[u8], start: usize) -> Result<Option<usize>> {
    let end = text.len().min(start + 2 * MAX_SKIPPED);
    let found = prefilter.find(text, Span { start, end }).map(|found| found.start);
    // A longer needle may begin earlier and reach past the end of the piece.
    let safe =
        if end < text.len() { Some(found.unwrap_or(end).min(start + MAX_SKIPPED)) } else { found };
    budget::spend((safe.unwrap_or(end) - start) / 16)?;
    Ok(safe)
}
