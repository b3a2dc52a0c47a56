//! Flags, and the whitespace and comments that they remove from a pattern.

use std::borrow::Cow;

use xpath4_xdm::name::is_whitespace;
use xpath4_xdm::{Result, bail};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Flags {
    pub dot_all: bool,
    pub multi_line: bool,
    pub ignore_case: bool,
    pub quoted: bool,
    /// The pattern is a facet of XSD, whose grammar is narrower, and which matches whole texts.
    pub is_facet: bool,
    pub ignore_whitespace: bool,
    pub comments: bool,
}

impl Flags {
    pub(super) fn parse(letters: &str) -> Result<Flags> {
        let mut flags = Flags::default();
        for letter in letters.chars() {
            match letter {
                's' => flags.dot_all = true,
                'm' => flags.multi_line = true,
                'i' => flags.ignore_case = true,
                'q' => flags.quoted = true,
                'x' => flags.ignore_whitespace = true,
                'c' => flags.comments = true,
                _ => bail!(FORX0001, "expected the flags s, m, i, x, q or c, found {letter:?}"),
            }
        }
        Ok(flags)
    }

    /// Removes the whitespace that the flag `x` ignores and the comments that `c` allows. Within
    /// square brackets both stay.
    pub(super) fn strip(self, pattern: &str) -> Cow<'_, str> {
        if self.quoted || !(self.ignore_whitespace || self.comments) {
            return Cow::Borrowed(pattern);
        }
        let mut kept = String::with_capacity(pattern.len());
        let (mut brackets, mut escaped) = (0_usize, false);
        let mut characters = pattern.chars();
        while let Some(c) = characters.next() {
            if brackets == 0 && self.ignore_whitespace && is_whitespace(c) {
                continue;
            }
            match c {
                _ if escaped => escaped = false,
                '\\' => escaped = true,
                '[' => brackets += 1,
                ']' => brackets = brackets.saturating_sub(1),
                '#' if brackets == 0 && self.comments => {
                    characters.find(|&c| c == '#');
                    continue;
                }
                _ => {}
            }
            kept.push(c);
        }
        Cow::Owned(kept)
    }
}
