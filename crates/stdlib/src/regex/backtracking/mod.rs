//! Matching by backtracking, which can do any pattern and can be stopped at any step.
//!
//! `program` turns a parsed pattern into instructions, `attempt` runs them, and `visits` keeps an
//! attempt from trying the same thing twice. This folder does not know of the other engines.

mod attempt;
mod program;
mod visits;

use std::ops::Range;

use regex_automata::util::primitives::NonMaxUsize;
use xpath4_xdm::Result;
use xpath4_xdm::text::PIECE;

use super::Slot;
use super::flags::Flags;
use super::syntax::{Anchor, Node, Syntax};
use attempt::Attempt;
use program::{Instruction, Program};
use visits::Visits;

#[derive(Debug)]
pub(super) struct Backtracker {
    program: Program,
    ignores_case: bool,
    has_start_anchor: bool,
    /// The bytes with which a match may begin, anywhere but at the start of the text. It is `None`
    /// if a match may be empty, since that can begin anywhere.
    first_bytes: Option<Box<[bool; 256]>>,
}

impl Backtracker {
    pub(super) fn new(syntax: &Syntax, flags: Flags) -> Result<Backtracker> {
        let mut first_bytes = Box::new([false; 256]);
        let may_be_empty = mark_first_bytes(&syntax.root, &mut first_bytes);
        let first_bytes = (!may_be_empty).then_some(first_bytes);
        let program = Program::new(syntax)?;
        let has_start_anchor =
            program.code.iter().any(|it| matches!(it, Instruction::Anchor(Anchor::TextStart)));
        Ok(Backtracker { program, ignores_case: flags.ignore_case, has_start_anchor, first_bytes })
    }

    pub(super) fn bytes(&self) -> usize {
        self.program.charge.bytes() + size_of::<[bool; 256]>()
    }

    pub(super) fn search(&self, text: &str, from: usize, slots: &mut [Slot]) -> Result<bool> {
        self.timed_search(text, from, slots).map(|(is_found, _)| is_found)
    }

    /// Searches like [`Backtracker::search`], and also gives the work done, in about nanoseconds.
    pub(super) fn timed_search(
        &self,
        text: &str,
        from: usize,
        slots: &mut [Slot],
    ) -> Result<(bool, usize)> {
        let is_anchored = matches!(self.program.code[0], Instruction::Anchor(Anchor::TextStart));
        let last_start = if is_anchored { 0 } else { text.len() };
        let mut attempt = Attempt::new(&self.program, text, self.ignores_case);
        let (mut visits, mut start) = (Visits::new(), from);
        while start <= last_start {
            let end_of_piece = (last_start + 1).min(start + PIECE);
            let candidate = self.first_candidate(text, start..end_of_piece);
            attempt.spend(candidate.unwrap_or(end_of_piece) - start)?;
            if let Some(start) = candidate
                && let Some(end) = attempt.at(start, &mut visits)?
            {
                slots.copy_from_slice(&attempt.registers[..slots.len()]);
                (slots[0], slots[1]) = (NonMaxUsize::new(start), NonMaxUsize::new(end));
                return Ok((true, attempt.finish()?));
            }
            start = candidate.map_or(end_of_piece, |failed| failed + 1);
        }
        Ok((false, attempt.finish()?))
    }

    /// The first of these positions at which a match may begin.
    #[inline]
    fn first_candidate(&self, text: &str, mut starts: Range<usize>) -> Option<usize> {
        let Some(first) =
            self.first_bytes.as_ref().filter(|_| !self.has_start_anchor || starts.start > 0)
        else {
            return starts.find(|&start| text.is_char_boundary(start));
        };
        let bytes = &text.as_bytes()[starts.start..starts.end.min(text.len())];
        bytes.iter().position(|&byte| first[usize::from(byte)]).map(|offset| starts.start + offset)
    }
}

/// Marks each byte that may be the first of a match of `node` after the start of the text, and says
/// whether such a match may be empty.
fn mark_first_bytes(node: &Node, bytes: &mut [bool; 256]) -> bool {
    let mut mark = |start: char, end: char| {
        let [start, end] =
            [start, end].map(|c| usize::from(c.encode_utf8(&mut [0; 4]).as_bytes()[0]));
        // The bytes from 0x80 to 0xBF only continue a character.
        (start..=end).filter(|byte| byte >> 6 != 2).for_each(|byte| bytes[byte] = true);
    };
    match node {
        Node::Character(c) => mark(*c, *c),
        Node::Class(class) => class.iter().for_each(|range| mark(range.start(), range.end())),
        Node::Sequence(nodes) => return nodes.iter().all(|node| mark_first_bytes(node, bytes)),
        Node::Choice(nodes) => {
            // Every branch must mark its bytes, so this cannot stop early as `any` would.
            return nodes.iter().filter(|node| mark_first_bytes(node, bytes)).count() > 0;
        }
        Node::Repeat { body, min, .. } => return mark_first_bytes(body, bytes) || *min == 0,
        Node::Capture { body, .. } => return mark_first_bytes(body, bytes),
        Node::BackReference(_) => {
            mark('\0', char::MAX);
            return true;
        }
        Node::Anchor(Anchor::TextStart) => {}
        Node::Anchor(_) | Node::WordBoundary { .. } | Node::LookAround { .. } => return true,
    }
    false
}
