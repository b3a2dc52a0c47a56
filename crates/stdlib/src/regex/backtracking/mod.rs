//! Matching by backtracking. It can do any pattern, and stop at any step.

mod attempt;
mod program;
mod visits;

use regex_automata::util::primitives::NonMaxUsize;
use xpath4_xdm::{Result, budget};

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
    /// The bytes at which a match may begin, unless it may be empty.
    first_bytes: Option<Box<[bool; 256]>>,
}

impl Backtracker {
    pub(super) fn new(syntax: &Syntax, flags: Flags) -> Result<Backtracker> {
        let mut first_bytes = Box::new([false; 256]);
        let may_be_empty = mark_first_bytes(&syntax.root, &mut first_bytes);
        let first_bytes = (!may_be_empty).then_some(first_bytes);
        Ok(Backtracker {
            program: Program::new(syntax)?,
            ignores_case: flags.ignore_case,
            first_bytes,
        })
    }

    pub(super) fn bytes(&self) -> usize {
        self.program.charge.bytes() + size_of::<[bool; 256]>()
    }

    pub(super) fn search(&self, text: &str, from: usize, slots: &mut [Slot]) -> Result<bool> {
        let is_anchored = matches!(self.program.code[0], Instruction::Anchor(Anchor::TextStart));
        let last_start = if is_anchored { 0 } else { text.len() };
        let mut attempt = Attempt::new(&self.program, text, self.ignores_case);
        let mut visits = Visits::new();
        for start in from..=last_start {
            if start % 64 == 0 {
                budget::spend(4)?;
            }
            let may_begin = match &self.first_bytes {
                Some(first) => {
                    text.as_bytes().get(start).is_some_and(|&byte| first[usize::from(byte)])
                }
                None => text.is_char_boundary(start),
            };
            if may_begin && let Some(end) = attempt.at(start, &mut visits)? {
                slots.copy_from_slice(&attempt.registers[..slots.len()]);
                (slots[0], slots[1]) = (NonMaxUsize::new(start), NonMaxUsize::new(end));
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// Marks each byte that may be the first of a match of `node`, and says whether a match may be empty.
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
            return nodes.iter().filter(|node| mark_first_bytes(node, bytes)).count() > 0;
        }
        Node::Repeat { body, min, .. } => return mark_first_bytes(body, bytes) || *min == 0,
        Node::Capture { body, .. } => return mark_first_bytes(body, bytes),
        Node::BackReference(_) => {
            mark('\0', char::MAX);
            return true;
        }
        Node::Anchor(_) | Node::WordBoundary { .. } | Node::LookAround { .. } => return true,
    }
    false
}
