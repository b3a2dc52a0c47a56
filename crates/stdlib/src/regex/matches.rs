//! Walks through the disjoint matching segments of a text.

use std::ops::Range;

use regex_automata::util::primitives::NonMaxUsize;
use smallvec::{SmallVec, smallvec};
use xpath4_xdm::{Result, budget};

use super::{Regex, Slot, Subject};

/// A cursor over matches. All ranges are in bytes.
pub struct Matches<'a> {
    regex: &'a Regex,
    subject: Subject<'a>,
    /// Where the next search starts. It lies past the end of the text once no search is left.
    position: usize,
    slots: SmallVec<[Slot; 16]>,
}

impl<'a> Matches<'a> {
    #[inline]
    pub(super) fn new(regex: &'a Regex, subject: Subject<'a>, groups: usize) -> Matches<'a> {
        Matches { regex, subject, position: 0, slots: smallvec![None; 2 * (groups + 1)] }
    }

    /// Moves to the next match. An empty match may directly follow one that is not empty.
    #[inline]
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
        let passed = next - std::mem::replace(&mut self.position, next);
        budget::spend(1 + (passed + self.slots.len()) / 16)?;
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

    /// Fills the slots with the next match, using the cheapest engine that can find it.
    #[inline]
    fn search(&mut self) -> Result<bool> {
        let (regex, Subject { text, alphabet }) = (self.regex, self.subject);
        let mut start = self.position;
        if let Some(literal) = &regex.literal {
            let found = literal.find(&text.as_bytes()[start..]).map(|offset| start + offset);
            return Ok(self.set(found.map(|start| start..start + literal.needle().len())));
        }
        if let Some(run) = regex.class_run(self.subject) {
            return Ok(self.set(run.find(text, start)));
        }
        if regex.is_on_trial(self.subject) {
            return regex.try_backtracker(self.subject, start, &mut self.slots);
        }
        let verdict = match regex.automaton(alphabet, text.len())? {
            Some(automaton) => Some(automaton.search(text, start, &mut self.slots)?),
            None => self.scan()?,
        };
        if let Some(is_found) = verdict {
            // An automaton wrongly sees a line after a final newline. Only a match that reaches the
            // end can have relied on that, so only such a match is redone by the backtracker.
            match self.group(0).filter(|_| is_found) {
                Some(found) if found.end == text.len() && regex.anchors_need_care(self.subject) => {
                    start = found.start;
                }
                _ => return Ok(is_found),
            }
        }
        regex.backtracker()?.search(text, start, &mut self.slots)
    }

    /// Searches a long text, and says whether there is a match. It gives `None` if the pattern has
    /// no scanner.
    fn scan(&mut self) -> Result<Option<bool>> {
        let (regex, Subject { text, alphabet }) = (self.regex, self.subject);
        let Some(scanner) = regex.scanner(alphabet)? else { return Ok(None) };
        Ok(Some(match scanner.find(text, self.position)? {
            Some(found) if self.slots.len() > 2 => match regex.automaton(alphabet, found.len())? {
                Some(automaton) => automaton.capture(text, found, &mut self.slots)?,
                None => regex.backtracker()?.search(text, found.start, &mut self.slots)?,
            },
            found => self.set(found),
        }))
    }

    #[inline]
    fn set(&mut self, found: Option<Range<usize>>) -> bool {
        let Some(found) = found else { return false };
        (self.slots[0], self.slots[1]) =
            (NonMaxUsize::new(found.start), NonMaxUsize::new(found.end));
        true
    }
}
