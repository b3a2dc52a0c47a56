//! Patterns such as `\s+` and `[^a-z]` on ASCII text. Their matches are many and short, so that
//! starting an automaton for each would cost more than the search.

use std::ops::Range;

use super::syntax::Node;

#[derive(Debug)]
pub(super) struct ClassRun {
    members: [bool; 128],
    repeats: bool,
}

impl ClassRun {
    pub(super) fn of(pattern: &Node) -> Option<Box<ClassRun>> {
        let (class, repeats) = match pattern {
            Node::Sequence(nodes) if nodes.len() == 1 => return ClassRun::of(&nodes[0]),
            Node::Repeat { body, min: 1, max: None, greedy: true } => (&**body, true),
            single => (single, false),
        };
        let Node::Class(class) = class else { return None };
        let mut members = [false; 128];
        for range in class.iter().take_while(|range| range.start().is_ascii()) {
            members[range.start() as usize..=(range.end() as usize).min(127)].fill(true);
        }
        Some(Box::new(ClassRun { members, repeats }))
    }

    #[inline]
    pub(super) fn find(&self, ascii: &[u8], from: usize) -> Option<Range<usize>> {
        let is_member = |byte: &u8| self.members[usize::from(byte & 0x7F)];
        let start = from + ascii[from..].iter().position(is_member)?;
        let more = ascii[start + 1..].iter().take_while(|byte| self.repeats && is_member(byte));
        Some(start..start + 1 + more.count())
    }
}
