//! Patterns such as `\s+`, `[^a-z]` and `,`. Their matches are many and short, so that starting an
//! engine for each would cost more than the search.

use std::ops::Range;

use super::character_set::CharacterSet;
use super::classes;
use super::syntax::Node;
use crate::runs::runs;

#[derive(Debug)]
pub(super) struct ClassRun {
    members: CharacterSet,
    repeats: bool,
    /// No member lies beyond ASCII, so that any text can be read by bytes.
    pub is_ascii: bool,
}

impl ClassRun {
    pub(super) fn of(pattern: &Node) -> Option<Box<ClassRun>> {
        let (member, repeats) = match pattern {
            Node::Sequence(nodes) if nodes.len() == 1 => return ClassRun::of(&nodes[0]),
            Node::Repeat { body, min: 1, max: None, greedy: true } => (&**body, true),
            single => (single, false),
        };
        let class = match member {
            Node::Class(class) => class,
            &Node::Character(c) => &classes::of_ranges(&[(c, c)]),
            _ => return None,
        };
        let (members, is_ascii) = (CharacterSet::new(class), class.is_ascii());
        Some(Box::new(ClassRun { members, repeats, is_ascii }))
    }

    pub(super) fn bytes(&self) -> usize {
        self.members.bytes()
    }

    #[inline]
    pub(super) fn find(&self, text: &str, mut start: usize) -> Option<Range<usize>> {
        // The bytes from 0xC0 on start a character beyond ASCII, which has to be decoded.
        let may_begin = |&byte: &u8| self.members.has_ascii(byte) || byte >= 0xC0;
        loop {
            start += text.as_bytes()[start..].iter().position(may_begin)?;
            match self.members.skip_one(text, start) {
                Some(end) if self.repeats => {
                    return Some(start..self.members.skip_all(text, end, text.len()));
                }
                Some(end) => return Some(start..end),
                None => start += 1,
            }
        }
    }

    /// What lies before, between and after the matches, in text that can be read by bytes.
    #[inline]
    pub(super) fn tokens(&self, bytes: &[u8]) -> impl Iterator<Item = Range<usize>> {
        let mut separators = runs(bytes, |byte| self.members.has_ascii(byte));
        // Without repetition, each byte of a run is a separator of its own.
        let (mut next_start, mut run_end) = (Some(0), 0);
        std::iter::from_fn(move || {
            let start = next_start?;
            let run = if start < run_end { Some(start..run_end) } else { separators.next() };
            let Some(run) = run else { return next_start.take().map(|_| start..bytes.len()) };
            (next_start, run_end) =
                (Some(if self.repeats { run.end } else { run.start + 1 }), run.end);
            Some(start..run.start)
        })
    }
}
