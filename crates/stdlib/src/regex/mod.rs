//! Regular expressions of the XPath flavour. This folder finds ranges of bytes in a text, and knows
//! nothing of the functions that turn them into values.
//!
//! A pattern is parsed here into a tree, and compiled on first use: once for ASCII text, where
//! classes such as `\w` shrink to a few ranges, and once for any text. Short texts go to an
//! [`Automaton`] and long ones to a [`Scanner`]. The [`Backtracker`] does what those cannot:
//! back-references, look-around, huge patterns, and the groups of a long match. Since it is quick
//! to build, it also takes the short texts for as long as the pattern's [`Trial`] lasts.

mod automaton;
mod backtracking;
mod character_set;
mod class_run;
mod classes;
mod flags;
mod matches;
mod parser;
mod replacement;
mod scanner;
mod scratch;
mod syntax;
#[cfg(test)]
mod tests;
mod trial;

use std::ops::Range;
use std::sync::OnceLock;

use memchr::memmem;
use regex_automata::util::primitives::NonMaxUsize;
use xpath4_xdm::{Result, Str, budget};

use crate::cache::Weighed;
use automaton::{Automaton, MAX_WORK};
use backtracking::Backtracker;
use class_run::ClassRun;
use flags::Flags;
pub use matches::Matches;
pub use replacement::Replacement;
use scanner::Scanner;
pub use syntax::Group;
use syntax::{Alphabet, Syntax};
use trial::Trial;

/// Native stack that the engines' recursive compilers get for each level of parentheses.
const STACK_PER_LEVEL: usize = 48 << 10;

/// A [`ClassRun`] cannot be interrupted, so it gets only as much text as it reads in milliseconds.
const MAX_RUN_TEXT: usize = 1 << 20;

/// Where a group starts or ends. Group `n` has the slots `2n` and `2n + 1`.
type Slot = Option<NonMaxUsize>;

#[derive(Debug)]
pub struct Regex {
    syntax: Syntax,
    flags: Flags,
    /// This is set if the pattern is plain text, which needs no engine.
    literal: Option<memmem::Finder<'static>>,
    class_run: Option<Box<ClassRun>>,
    /// A text of at most this many bytes is short.
    longest_short_text: usize,
    /// The engines for each [`Alphabet`].
    engines: [Engines; 2],
    backtracker: OnceLock<Backtracker>,
    trial: Trial,
}

/// Each engine is built when it is first needed, and is `None` if it cannot do the pattern.
#[derive(Debug, Default)]
struct Engines {
    automaton: OnceLock<Option<Automaton>>,
    scanner: OnceLock<Option<Box<Scanner>>>,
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
        Regex::with_flags(pattern, Flags::parse(flags)?)
    }

    /// Parses the value of an XSD `pattern` facet.
    pub fn of_facet(pattern: &str) -> Result<Regex> {
        Regex::with_flags(pattern, Flags { is_facet: true, ..Flags::default() })
    }

    fn with_flags(pattern: &str, flags: Flags) -> Result<Regex> {
        let syntax = parser::parse(pattern, flags)?;
        let literal = syntax.root.as_text().map(|text| memmem::Finder::new(&text).into_owned());
        let class_run = budget::with_stack(|| ClassRun::of(&syntax.root));
        let longest_short_text = MAX_WORK / syntax.size;
        let trial = budget::with_stack(|| Trial::new(&syntax, flags));
        let (engines, backtracker) = Default::default();
        Ok(Regex {
            syntax,
            flags,
            literal,
            class_run,
            longest_short_text,
            engines,
            backtracker,
            trial,
        })
    }

    /// The capturing groups; group 1 comes first.
    pub fn groups(&self) -> &[Group] {
        &self.syntax.groups
    }

    pub fn is_match(&self, subject: Subject) -> Result<bool> {
        if let Some(literal) = &self.literal {
            let found = literal.find(subject.text.as_bytes());
            budget::spend(found.unwrap_or(subject.text.len()) / 16)?;
            return Ok(found.is_some());
        }
        if self.is_on_trial(subject) {
            return self.try_backtracker(subject, 0, &mut [None; 2]);
        }
        if !self.anchors_need_care(subject) {
            if let Some(automaton) = self.automaton(subject.alphabet, subject.text.len())? {
                return automaton.is_match(subject.text);
            }
            if let Some(scanner) = self.scanner(subject.alphabet)? {
                return scanner.is_match(subject.text);
            }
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

    /// The text before, between and after the matches, if the pattern is so simple that no engine
    /// is needed. It then matches no empty text.
    #[inline]
    pub fn simple_tokens<'a>(
        &'a self,
        subject: Subject<'a>,
    ) -> Option<impl Iterator<Item = Range<usize>>> {
        const LONG_TOKEN: usize = 256;
        // Between separators that are far apart, the search for a literal is several times quicker.
        if let (Some(literal), Some(start)) =
            (&self.literal, subject.text.as_bytes().get(..LONG_TOKEN))
        {
            literal.find(start)?;
        }
        let run = self.class_run(subject)?;
        (run.is_ascii || subject.alphabet == Alphabet::Ascii)
            .then(|| run.tokens(subject.text.as_bytes()))
    }

    #[inline]
    fn class_run(&self, subject: Subject) -> Option<&ClassRun> {
        // Text beyond ASCII is read more slowly.
        let longest = MAX_RUN_TEXT * if subject.alphabet == Alphabet::Ascii { 16 } else { 1 };
        self.class_run.as_deref().filter(|_| subject.text.len() <= longest)
    }

    #[inline]
    fn is_on_trial(&self, Subject { text, alphabet }: Subject) -> bool {
        text.len() <= self.longest_short_text && self.trial.allows(alphabet, text.len())
    }

    #[inline]
    fn try_backtracker(&self, subject: Subject, start: usize, slots: &mut [Slot]) -> Result<bool> {
        let (is_found, time) = self.backtracker()?.timed_search(subject.text, start, slots)?;
        let end = slots[1].filter(|_| is_found).map_or(subject.text.len(), |end| end.get());
        self.trial.record(subject.alphabet, time, end - start, slots.len() > 2);
        Ok(is_found)
    }

    /// Whether an automaton may be wrong about `^` and `$`. It sees an empty line after a final
    /// newline, and XPath does not.
    fn anchors_need_care(&self, subject: Subject) -> bool {
        self.syntax.has_line_anchors && subject.text.ends_with('\n')
    }

    /// The automaton, if the pattern has one and a text of this length is short.
    #[inline]
    fn automaton(&self, alphabet: Alphabet, length: usize) -> Result<Option<&Automaton>> {
        if length > self.longest_short_text {
            return Ok(None);
        }
        let compile = || self.compile(|| Automaton::new(&self.syntax, alphabet));
        budget::made_once(&self.engines[alphabet as usize].automaton, compile).map(Option::as_ref)
    }

    fn scanner(&self, alphabet: Alphabet) -> Result<Option<&Scanner>> {
        let compile = || self.compile(|| Scanner::new(&self.syntax, alphabet).map(Box::new));
        budget::made_once(&self.engines[alphabet as usize].scanner, compile).map(Option::as_deref)
    }

    #[inline]
    fn backtracker(&self) -> Result<&Backtracker> {
        budget::made_once(&self.backtracker, || {
            self.compile(|| Backtracker::new(&self.syntax, self.flags))?
        })
    }

    #[cold]
    fn compile<T>(&self, build: impl FnOnce() -> T) -> Result<T> {
        // Building an engine may take milliseconds and cannot be interrupted, so the deadline is
        // checked first. The library recurses on the pattern, so it needs stack as well.
        budget::check()?;
        let needed = (self.syntax.depth + 4) * STACK_PER_LEVEL;
        let built = stacker::maybe_grow(needed, needed, build);
        // The time that this took was not counted, so the next step must look at the clock.
        budget::spend_unchecked(usize::MAX);
        Ok(built)
    }
}

impl Weighed for Regex {
    fn bytes(&self) -> usize {
        let engines = self.engines.iter().map(|Engines { automaton, scanner }| {
            automaton.get().and_then(Option::as_ref).map_or(0, Automaton::bytes)
                + scanner.get().and_then(Option::as_deref).map_or(0, Scanner::bytes)
        });
        size_of::<Regex>()
            + self.syntax.charge.bytes()
            + self.class_run.as_deref().map_or(0, ClassRun::bytes)
            + self.backtracker.get().map_or(0, Backtracker::bytes)
            + engines.sum::<usize>()
    }
}
