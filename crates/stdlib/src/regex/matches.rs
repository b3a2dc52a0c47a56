//! Walks through the disjoint matching segments of a text.

use std::ops::Range;

use regex_automata::util::primitives::NonMaxUsize;
use smallvec::{SmallVec, smallvec};
use xpath4_xdm::{Result, budget};

use super::automaton::Slot;
use super::syntax::Alphabet;
use super::{Regex, Subject};

/// A cursor over matches. All ranges are in bytes.
pub struct Matches<'a> {
    regex: &'a Regex,
    subject: Subject<'a>,
    /// Where the next search starts; past the end when there is none.
    position: usize,
    slots: SmallVec<[Slot; 16]>,
}

impl<'a> Matches<'a> {
    pub(super) fn new(regex: &'a Regex, subject: Subject<'a>, groups: usize) -> Matches<'a> {
        Matches { regex, subject, position: 0, slots: smallvec![None; 2 * (groups + 1)] }
    }

    /// Moves to the next match. An empty match may directly follow one that is not empty.
    pub fn advance(&mut self) -> Result<Option<Range<usize>>> {
        let text = self.subject.text;
        let Some(remaining) = text.len().checked_sub(self.position) else { return Ok(None) };
        let long_enough = remaining >= self.regex.syntax.shortest_match;
        let found = if long_enough && self.search()? { self.group(0) } else { None };
        let next = match &found {
            Some(found) if !found.is_empty() => found.end,
            Some(found) if found.end < text.len() => text.ceil_char_boundary(found.end + 1),
            _ => text.len() + 1,
        };
        spend_on(next - std::mem::replace(&mut self.position, next))?;
        Ok(found)
    }

    /// What the current match captured, if the group took part and groups were asked for.
    #[inline]
    pub fn group(&self, number: usize) -> Option<Range<usize>> {
        match self.slots.get(2 * number..2 * number + 2)? {
            [Some(start), Some(end)] => Some(start.get()..end.get()),
            _ => None,
        }
    }

    #[inline]
    fn search(&mut self) -> Result<bool> {
        let (regex, Subject { text, alphabet }) = (self.regex, self.subject);
        let mut start = self.position;
        if let Some(literal) = &regex.literal {
            let Some(offset) = literal.find(&text.as_bytes()[start..]) else { return Ok(false) };
            self.slots[0] = NonMaxUsize::new(start + offset);
            self.slots[1] = NonMaxUsize::new(start + offset + literal.needle().len());
            return Ok(true);
        }
        if let (Some(run), Alphabet::Ascii) = (&regex.class_run, alphabet) {
            let Some(found) = run.find(text.as_bytes(), start) else { return Ok(false) };
            (self.slots[0], self.slots[1]) =
                (NonMaxUsize::new(found.start), NonMaxUsize::new(found.end));
            return Ok(true);
        }
        if let Some(automaton) = regex.automaton(alphabet) {
            if !automaton.search(text, start, &mut self.slots) {
                return Ok(false);
            }
            // Only a match that reaches the end can have relied on a line there.
            match self.group(0) {
                Some(found) if found.end == text.len() && regex.anchors_need_care(self.subject) => {
                    start = found.start;
                }
                _ => return Ok(true),
            }
        }
        regex.backtracker(alphabet)?.search(text, start, &mut self.slots)
    }
}

#[inline]
pub(super) fn spend_on(searched_bytes: usize) -> Result<()> {
    budget::spend(1 + searched_bytes / 16)
}
