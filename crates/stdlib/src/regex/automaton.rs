//! Matching in linear time, with `regex-automata`.

use regex_automata::util::primitives::NonMaxUsize;
use regex_automata::{Input, meta};
use regex_syntax::hir::{Capture, Class, Hir, Look, Repetition};
use xpath4_xdm::budget::Charge;

use super::syntax::{Alphabet, Anchor, Node, Syntax};

/// Where a group starts or ends. Group `n` has the slots `2n` and `2n + 1`.
pub(super) type Slot = Option<NonMaxUsize>;

/// Building a larger automaton takes too long for a deadline to wait.
const MAX_BYTES: usize = 2 << 20;

#[derive(Debug)]
pub(super) struct Automaton {
    regex: meta::Regex,
    _charge: Charge,
}

impl Automaton {
    /// `None` if the pattern needs backtracking, or its automaton would be too large.
    pub(super) fn new(syntax: &Syntax, alphabet: Alphabet) -> Option<Automaton> {
        let config = meta::Config::new().nfa_size_limit(Some(MAX_BYTES));
        let translated = translate(&syntax.root, alphabet)?;
        let regex = meta::Builder::new().configure(config).build_from_hir(&translated).ok()?;
        Some(Automaton { _charge: Charge::new(regex.memory_usage()), regex })
    }

    #[inline]
    pub(super) fn is_match(&self, text: &str) -> bool {
        self.regex.is_match(text)
    }

    /// Groups are tracked only if there are slots for them.
    #[inline]
    pub(super) fn search(&self, text: &str, start: usize, slots: &mut [Slot]) -> bool {
        slots.fill(None);
        self.regex.search_slots(&Input::new(text).range(start..), slots).is_some()
    }
}

fn translate(node: &Node, alphabet: Alphabet) -> Option<Hir> {
    let each = |nodes: &[Node]| -> Option<Vec<Hir>> {
        nodes.iter().map(|node| translate(node, alphabet)).collect()
    };
    Some(match node {
        Node::Character(c) => Hir::literal(c.encode_utf8(&mut [0; 4]).as_bytes()),
        Node::Class(class) => Hir::class(Class::Unicode(alphabet.restrict(class))),
        Node::Sequence(nodes) => Hir::concat(each(nodes)?),
        Node::Choice(nodes) => Hir::alternation(each(nodes)?),
        &Node::Repeat { ref body, min, max, greedy } => {
            let sub = Box::new(translate(body, alphabet)?);
            Hir::repetition(Repetition { min, max, greedy, sub })
        }
        Node::Capture { number, body } => {
            let sub = Box::new(translate(body, alphabet)?);
            Hir::capture(Capture { index: u32::try_from(*number).ok()?, name: None, sub })
        }
        Node::Anchor(Anchor::TextStart) => Hir::look(Look::Start),
        Node::Anchor(Anchor::TextEnd) => Hir::look(Look::End),
        Node::Anchor(Anchor::LineStart) => Hir::look(Look::StartLF),
        Node::Anchor(Anchor::LineEnd) => Hir::look(Look::EndLF),
        // XPath's word characters are not those of the automaton's `\b`.
        Node::WordBoundary { .. } | Node::BackReference(_) | Node::LookAround { .. } => {
            return None;
        }
    })
}
