//! Matching with `fancy-regex`, under a step limit.

use std::fmt::{self, Write};

use fancy_regex::{RegexBuilder, RegexInput};
use regex_automata::util::primitives::NonMaxUsize;
use regex_syntax::hir::ClassUnicode;
use xpath4_xdm::{Error, Limit, Result, budget};

use super::automaton::Slot;
use super::classes;
use super::flags::Flags;
use super::syntax::{Alphabet, Anchor, Node, Syntax};

/// Steps back that one attempt may take. The engine cannot be interrupted within an attempt.
const MAX_STEPS: usize = 1_000_000;
/// Counts above this are left to a counter, because the engine would unroll them.
const MAX_UNROLLED: u32 = 16;
/// Always true, but more than an automaton can do, so it keeps its context from being unrolled.
const NEEDS_BACKTRACKING: &str = r"(?!\z[^a])";

#[derive(Debug)]
pub(super) struct Backtracker(fancy_regex::Regex);

impl Backtracker {
    pub(super) fn new(syntax: &Syntax, flags: Flags, alphabet: Alphabet) -> Result<Backtracker> {
        let pattern = Notation { node: &syntax.root, flags, alphabet }.to_string();
        let mut builder = RegexBuilder::new(&pattern);
        builder.backtrack_limit(MAX_STEPS).backref_fold(Some(classes::fold_case));
        builder.build().map(Backtracker).map_err(|cause| {
            let message = format!("the regular expression is too complex: {cause}");
            Error::limit_reached(Limit::Backtracking, message)
        })
    }

    pub(super) fn search(&self, text: &str, start: usize, slots: &mut [Slot]) -> Result<bool> {
        let from = |start| RegexInput::new(text).from_pos(start);
        if let Ok(found) = self.attempt(from(start), slots) {
            budget::check()?;
            return Ok(found);
        }
        // Moving on to the next start counts as a step, so a long text alone can use them up.
        for start in (start..=text.len()).filter(|&at| text.is_char_boundary(at)) {
            budget::check()?;
            if self.attempt(from(start).anchored(true), slots)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn attempt(&self, input: RegexInput<str>, slots: &mut [Slot]) -> Result<bool> {
        let found = self.0.captures_input(input).map_err(|_| {
            let message = format!(
                "the regular expression reached the limit of {MAX_STEPS} backtracking steps; \
                 patterns without back-references, look-around and \\b have no such limit"
            );
            Error::limit_reached(Limit::Backtracking, message)
        })?;
        let Some(groups) = found else { return Ok(false) };
        for (number, pair) in slots.chunks_exact_mut(2).enumerate() {
            let group = groups.get(number);
            pair[0] = group.and_then(|group| NonMaxUsize::new(group.start()));
            pair[1] = group.and_then(|group| NonMaxUsize::new(group.end()));
        }
        Ok(true)
    }
}

/// Prints a node as `fancy-regex` reads it.
#[derive(Clone, Copy)]
struct Notation<'a> {
    node: &'a Node,
    flags: Flags,
    alphabet: Alphabet,
}

impl fmt::Display for Notation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let of = |node| Notation { node, ..*self };
        match self.node {
            Node::Character(c) => write!(f, r"\x{{{:X}}}", u32::from(*c)),
            Node::Class(class) => Ranges(self.alphabet.restrict(class)).fmt(f),
            Node::Sequence(nodes) => nodes.iter().try_for_each(|node| match node {
                Node::Choice(_) => write!(f, "(?:{})", of(node)),
                _ => of(node).fmt(f),
            }),
            Node::Choice(nodes) => nodes.iter().enumerate().try_for_each(|(index, node)| {
                write!(f, "{}{}", if index == 0 { "" } else { "|" }, of(node))
            }),
            // The engine refuses to repeat what is always empty.
            Node::Repeat { body, min, max, greedy } if body.consumes_nothing() => {
                match (min, max, greedy) {
                    (1.., ..) => write!(f, "(?:{})", of(body)),
                    (0, Some(0), _) => write!(f, r"(?:|\z[^a](?:{}))", of(body)),
                    (0, _, true) => write!(f, "(?:{}|)", of(body)),
                    (0, _, false) => write!(f, "(?:|{})", of(body)),
                }
            }
            Node::Repeat { body, min, max, greedy } => {
                let guard =
                    if max.unwrap_or(*min) > MAX_UNROLLED { NEEDS_BACKTRACKING } else { "" };
                let max = max.map(|max| max.to_string()).unwrap_or_default();
                let reluctance = if *greedy { "" } else { "?" };
                write!(f, "(?:{guard}{}){{{min},{max}}}{reluctance}", of(body))
            }
            Node::Capture { body, .. } => write!(f, "({})", of(body)),
            // A group that took no part in the match stands for the empty string.
            Node::BackReference(number) => {
                let flag = if self.flags.ignore_case { "i" } else { "" };
                write!(f, r"(?({number})(?{flag}:\k<{number}>)|)")
            }
            Node::Anchor(Anchor::TextStart) => f.write_str(r"\A"),
            Node::Anchor(Anchor::TextEnd) => f.write_str(r"\z"),
            Node::Anchor(Anchor::LineStart) => f.write_str(r"(?:\A|(?<=\n)(?!\z))"),
            Node::Anchor(Anchor::LineEnd) => f.write_str(r"(?:(?=\n)|(?<!\n)\z)"),
            Node::WordBoundary { negated } => {
                let word = Ranges(self.alphabet.restrict(&classes::WORD));
                let (after_word, after_other) = if *negated { ('=', '!') } else { ('!', '=') };
                write!(f, "(?:(?<={word})(?{after_word}{word})|(?<!{word})(?{after_other}{word}))")
            }
            Node::LookAround { behind, negated, body } => {
                let direction = if *behind { "<" } else { "" };
                write!(f, "(?{direction}{}{})", if *negated { '!' } else { '=' }, of(body))
            }
        }
    }
}

struct Ranges(ClassUnicode);

impl fmt::Display for Ranges {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('[')?;
        if self.0.ranges().is_empty() {
            f.write_str("a&&b")?;
        }
        for range in self.0.iter() {
            write!(f, r"\x{{{:X}}}-\x{{{:X}}}", u32::from(range.start()), u32::from(range.end()))?;
        }
        f.write_char(']')
    }
}
