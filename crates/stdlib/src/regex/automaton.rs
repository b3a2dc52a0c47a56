//! Matching in short texts, with all the engines of `regex-automata`. A search cannot be interrupted,
//! so it is given only as much text as its worst case allows.

use std::ops::Range;

use regex_automata::{Anchored, Input, meta};
use regex_syntax::hir::{Capture, Class, Hir, Look, Repetition};
use xpath4_xdm::Result;
use xpath4_xdm::budget::Charge;

use super::Slot;
use super::scratch::{Scratch, Tables};
use super::syntax::{Alphabet, Anchor, Node, Syntax};

/// Building a larger automaton takes too long for a deadline to wait.
pub(super) const MAX_BYTES: usize = 2 << 20;
/// The work of a search is the length of its text times the size of its pattern. This much work
/// takes milliseconds at worst.
pub(super) const MAX_WORK: usize = 1 << 18;
/// The size of the library's pools and small tables, which it does not report.
pub(super) const FIXED_BYTES: usize = 6 << 10;
/// One of the library's engines keeps the positions of all groups for each state, so its memory
/// grows with the product of the two.
const MAX_BYTES_TIMES_GROUPS: usize = 8 << 20;

#[derive(Debug)]
pub(super) struct Automaton {
    regex: meta::Regex,
    pattern_size: usize,
    scratch: Scratch<meta::Cache>,
    charge: Charge,
}

impl Tables for meta::Cache {
    fn used_bytes(&self) -> usize {
        self.memory_usage()
    }
}

impl Automaton {
    /// Gives `None` if the pattern needs backtracking, or its automaton would be too large.
    pub(super) fn new(syntax: &Syntax, alphabet: Alphabet) -> Option<Automaton> {
        let config = meta::Config::new().nfa_size_limit(Some(MAX_BYTES));
        let translated = translate(syntax, alphabet)?;
        let regex = meta::Builder::new().configure(config).build_from_hir(&translated).ok()?;
        let bytes = regex.memory_usage();
        (bytes.saturating_mul(syntax.groups.len()) <= MAX_BYTES_TIMES_GROUPS).then(|| Automaton {
            regex,
            pattern_size: syntax.size,
            scratch: Scratch::new(),
            charge: Charge::new(FIXED_BYTES + bytes),
        })
    }

    pub(super) fn bytes(&self) -> usize {
        self.charge.bytes() + self.scratch.bytes()
    }

    #[inline]
    pub(super) fn is_match(&self, text: &str) -> Result<bool> {
        let input = Input::new(text).earliest(true);
        self.run(text.len(), |cache| self.regex.search_half_with(cache, &input).is_some())
    }

    /// Groups are tracked only if there are slots for them.
    #[inline]
    pub(super) fn search(&self, text: &str, start: usize, slots: &mut [Slot]) -> Result<bool> {
        self.fill(&Input::new(text).range(start..), slots)
    }

    /// Finds the groups of a match that is known.
    pub(super) fn capture(
        &self,
        text: &str,
        found: Range<usize>,
        slots: &mut [Slot],
    ) -> Result<bool> {
        self.fill(&Input::new(text).range(found).anchored(Anchored::Yes), slots)
    }

    #[inline]
    fn fill(&self, input: &Input, slots: &mut [Slot]) -> Result<bool> {
        slots.fill(None);
        self.run(input.get_span().len(), |cache| {
            self.regex.search_slots_with(cache, input, slots).is_some()
        })
    }

    #[inline]
    fn run(&self, length: usize, search: impl FnOnce(&mut meta::Cache) -> bool) -> Result<bool> {
        debug_assert!(length * self.pattern_size <= MAX_WORK);
        self.scratch.lend(
            || self.regex.create_cache(),
            |scratch| {
                let found = search(&mut scratch.tables);
                scratch.pay(length * self.pattern_size).map(|()| found)
            },
        )
    }
}

/// The pattern as the library takes it, if an automaton can do it.
pub(super) fn translate(syntax: &Syntax, alphabet: Alphabet) -> Option<Hir> {
    if syntax.charge.bytes() > 2 * MAX_BYTES {
        None
    } else {
        translate_node(&syntax.root, alphabet)
    }
}

fn translate_node(node: &Node, alphabet: Alphabet) -> Option<Hir> {
    let each = |nodes: &[Node]| -> Option<Vec<Hir>> {
        nodes.iter().map(|node| translate_node(node, alphabet)).collect()
    };
    Some(match node {
        Node::Character(c) => Hir::literal(c.encode_utf8(&mut [0; 4]).as_bytes()),
        Node::Class(class) => Hir::class(Class::Unicode(alphabet.restrict(class))),
        Node::Sequence(nodes) => Hir::concat(each(nodes)?),
        Node::Choice(nodes) => Hir::alternation(each(nodes)?),
        &Node::Repeat { ref body, min, max, greedy } => {
            let sub = Box::new(translate_node(body, alphabet)?);
            Hir::repetition(Repetition { min, max, greedy, sub })
        }
        Node::Capture { number, body } => {
            let sub = Box::new(translate_node(body, alphabet)?);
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
