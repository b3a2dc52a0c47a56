//! A parsed pattern.

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};
use xpath4_xdm::budget::Charge;

#[derive(Debug)]
pub(super) struct Syntax {
    pub root: Node,
    pub groups: Vec<Group>,
    /// The deepest nesting of parentheses.
    pub depth: usize,
    /// No match has fewer characters.
    pub shortest_match: usize,
    /// What one byte of text costs an automaton at worst.
    pub size: usize,
    pub has_line_anchors: bool,
    pub charge: Charge,
}

/// A capturing group.
#[derive(Debug)]
pub struct Group {
    pub name: Option<Box<str>>,
    /// The number of the nearest capturing group around this one, or 0.
    pub parent: usize,
    pub in_lookahead: bool,
}

#[derive(Debug)]
pub(super) enum Node {
    Character(char),
    Class(ClassUnicode),
    Sequence(Vec<Node>),
    Choice(Vec<Node>),
    Repeat { body: Box<Node>, min: u32, max: Option<u32>, greedy: bool },
    Capture { number: usize, body: Box<Node> },
    BackReference(usize),
    Anchor(Anchor),
    WordBoundary { negated: bool },
    LookAround { behind: bool, negated: bool, body: Box<Node> },
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Anchor {
    TextStart,
    TextEnd,
    LineStart,
    LineEnd,
}

/// The characters that a subject may hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Alphabet {
    Ascii,
    Unicode,
}

impl Alphabet {
    pub(super) fn restrict(self, class: &ClassUnicode) -> ClassUnicode {
        match self {
            Alphabet::Unicode => class.clone(),
            Alphabet::Ascii => {
                let ranges = class.iter().take_while(|range| range.start().is_ascii());
                let clip =
                    |r: &ClassUnicodeRange| ClassUnicodeRange::new(r.start(), r.end().min('\x7F'));
                ClassUnicode::new(ranges.map(clip))
            }
        }
    }
}

impl Node {
    /// The one string that this node matches, if it is just a run of characters.
    pub(super) fn as_text(&self) -> Option<String> {
        let Node::Sequence(nodes) = self else { return None };
        let character = |node: &Node| if let Node::Character(c) = node { Some(*c) } else { None };
        nodes.iter().map(character).collect()
    }

    pub(super) fn shortest_match(&self) -> usize {
        match self {
            Node::Character(_) | Node::Class(_) => 1,
            Node::Sequence(nodes) => {
                nodes.iter().map(Node::shortest_match).fold(0, usize::saturating_add)
            }
            Node::Choice(nodes) => nodes.iter().map(Node::shortest_match).min().unwrap_or(0),
            Node::Repeat { body, min, .. } => body.shortest_match().saturating_mul(*min as usize),
            Node::Capture { body, .. } => body.shortest_match(),
            _ => 0,
        }
    }

    /// The number of characters, classes and groups once the counts are written out.
    pub(super) fn size(&self) -> usize {
        match self {
            Node::Sequence(nodes) | Node::Choice(nodes) => {
                nodes.iter().map(Node::size).fold(0, usize::saturating_add).max(1)
            }
            Node::Repeat { body, min, max, .. } => {
                body.size().saturating_mul(max.unwrap_or(*min).max(1) as usize)
            }
            Node::Capture { body, .. } | Node::LookAround { body, .. } => {
                body.size().saturating_add(1)
            }
            _ => 1,
        }
    }
}
