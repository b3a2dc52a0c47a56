//! Regular expressions of the XPath flavour.
//!
//! A pattern is parsed here into a tree, and compiled on first use: once for ASCII text, where
//! classes such as `\w` shrink to a few ranges, and once for any text. Only what an automaton
//! cannot do (back-references, look-around, huge counts) goes to a backtracking engine.

mod automaton;
mod backtracking;
mod class_run;
mod classes;
mod flags;
mod matches;
mod parser;
mod replacement;
mod syntax;
#[cfg(test)]
mod tests;

use std::sync::OnceLock;

use memchr::memmem;
use xpath4_xdm::{Result, Str, budget};

use automaton::Automaton;
use backtracking::Backtracker;
use class_run::ClassRun;
use flags::Flags;
pub use matches::Matches;
pub use replacement::Replacement;
pub use syntax::Group;
use syntax::{Alphabet, Syntax};

/// Native stack that the engines' recursive compilers get for each level of parentheses.
const STACK_PER_LEVEL: usize = 48 << 10;

#[derive(Debug)]
pub struct Regex {
    syntax: Syntax,
    flags: Flags,
    /// Set when the pattern is plain text, which needs no engine.
    literal: Option<memmem::Finder<'static>>,
    class_run: Option<Box<ClassRun>>,
    /// Indexed by [`Alphabet`].
    engines: [Engines; 2],
}

#[derive(Debug, Default)]
struct Engines {
    automaton: OnceLock<Option<Automaton>>,
    backtracker: OnceLock<Result<Backtracker>>,
}

/// The text to search.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    text: &'a str,
    alphabet: Alphabet,
}

impl<'a> Subject<'a> {
    #[inline]
    fn new(text: &'a str, is_ascii: bool) -> Subject<'a> {
        debug_assert!(!is_ascii || text.is_ascii());
        Subject { text, alphabet: if is_ascii { Alphabet::Ascii } else { Alphabet::Unicode } }
    }
}

impl<'a> From<&'a str> for Subject<'a> {
    fn from(text: &'a str) -> Subject<'a> {
        Subject::new(text, text.is_ascii())
    }
}

impl<'a> From<&'a Str> for Subject<'a> {
    #[inline]
    fn from(text: &'a Str) -> Subject<'a> {
        Subject::new(text, text.is_ascii())
    }
}

impl Regex {
    pub fn new(pattern: &str, flags: &str) -> Result<Regex> {
        // Compiling the pattern before this one may have taken milliseconds.
        budget::check()?;
        let flags = Flags::parse(flags)?;
        let syntax = parser::parse(pattern, flags)?;
        let literal = syntax.root.as_text().map(|text| memmem::Finder::new(&text).into_owned());
        let class_run = ClassRun::of(&syntax.root);
        Ok(Regex { syntax, flags, literal, class_run, engines: Default::default() })
    }

    /// The capturing groups; group 1 comes first.
    pub fn groups(&self) -> &[Group] {
        &self.syntax.groups
    }

    pub fn is_match(&self, subject: Subject) -> Result<bool> {
        if self.literal.is_none()
            && !self.anchors_need_care(subject)
            && let Some(automaton) = self.automaton(subject.alphabet)
        {
            matches::spend_on(subject.text.len())?;
            return Ok(automaton.is_match(subject.text));
        }
        Ok(self.matches(subject).advance()?.is_some())
    }

    /// The disjoint matching segments, without their groups.
    pub fn matches<'a>(&'a self, subject: Subject<'a>) -> Matches<'a> {
        Matches::new(self, subject, 0)
    }

    pub fn matches_with_groups<'a>(&'a self, subject: Subject<'a>) -> Matches<'a> {
        Matches::new(self, subject, self.groups().len())
    }

    /// After a final newline no line starts or ends, though the automaton thinks so.
    fn anchors_need_care(&self, subject: Subject) -> bool {
        self.syntax.has_line_anchors && subject.text.ends_with('\n')
    }

    fn automaton(&self, alphabet: Alphabet) -> Option<&Automaton> {
        let compile = || self.with_stack(|| Automaton::new(&self.syntax, alphabet));
        self.engines[alphabet as usize].automaton.get_or_init(compile).as_ref()
    }

    fn backtracker(&self, alphabet: Alphabet) -> Result<&Backtracker> {
        let compile = || self.with_stack(|| Backtracker::new(&self.syntax, self.flags, alphabet));
        let compiled = self.engines[alphabet as usize].backtracker.get_or_init(compile);
        compiled.as_ref().map_err(Clone::clone)
    }

    fn with_stack<T>(&self, compile: impl FnOnce() -> T) -> T {
        let needed = (self.syntax.depth + 4) * STACK_PER_LEVEL;
        stacker::maybe_grow(needed, needed, compile)
    }
}
