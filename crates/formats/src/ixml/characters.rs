//! The sets of characters that terminals match.

use std::fmt;
use std::ops::RangeInclusive;

use icu_properties::props::{GeneralCategory, GeneralCategoryGroup};
use icu_properties::{CodePointMapData, PropertyParser};
use xpath4_xdm::budget;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct CharacterSet {
    ranges: Vec<RangeInclusive<char>>,
    /// The codes of Unicode general categories, and all of them as a mask.
    codes: Vec<String>,
    categories: u32,
    is_exclusion: bool,
}

impl CharacterSet {
    pub fn of(characters: &str) -> CharacterSet {
        characters.chars().fold(CharacterSet::default(), |set, c| set.with_range(c..=c))
    }

    pub fn with_range(mut self, range: RangeInclusive<char>) -> CharacterSet {
        self.ranges.push(range);
        self
    }

    /// Adds a general category. Returns `None` if Unicode has no such category.
    pub fn with_category(mut self, code: &str) -> Option<CharacterSet> {
        let group = PropertyParser::<GeneralCategoryGroup>::new().get_strict(code);
        self.categories |= u32::from(group.filter(|_| code.len() <= 2)?);
        self.codes.push(code.into());
        Some(self)
    }

    pub fn excluded(self) -> CharacterSet {
        CharacterSet { is_exclusion: true, ..self }
    }

    pub fn bytes(&self) -> usize {
        size_of::<CharacterSet>()
            + self.ranges.capacity() * size_of::<RangeInclusive<char>>()
            + self.codes.capacity() * size_of::<String>()
    }

    pub fn contains(&self, c: char) -> bool {
        budget::spend_unchecked(self.ranges.len() / 16);
        let category = || CodePointMapData::<GeneralCategory>::new().get(c);
        let is_listed = self.ranges.iter().any(|range| range.contains(&c))
            || self.categories != 0
                && GeneralCategoryGroup::from(self.categories).contains(category());
        is_listed != self.is_exclusion
    }

    /// The bit of a [summary](Self::summary) that stands for `c`, or for the end of the input.
    ///
    /// Bit 0 also serves all characters beyond ASCII, and bit 1 also serves the end of the input.
    /// So only from U+0002 to U+007F does a set bit prove that the set has the character.
    pub fn bit(c: Option<char>) -> u128 {
        1 << c.map_or(1, |c| if c.is_ascii() { c as u32 } else { 0 })
    }

    /// The set in 128 bits, for quick tests of the next character.
    pub fn summary(&self) -> u128 {
        let is_ascii = self.ranges.iter().all(|range| range.end().is_ascii());
        let has_others = self.is_exclusion || self.categories != 0 || !is_ascii;
        let members = ('\0'..='\x7F').filter(|&c| self.contains(c));
        members.fold(has_others.into(), |bits, c| bits | CharacterSet::bit(Some(c)))
    }
}

impl fmt::Display for CharacterSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ranges = self.ranges.iter().map(|range| match (range.start(), range.end()) {
            (from, to) if from == to => format!("{from:?}"),
            (from, to) => format!("{from:?}-{to:?}"),
        });
        let members: Vec<String> = ranges.chain(self.codes.iter().cloned()).collect();
        match &members[..] {
            _ if self.is_exclusion => write!(f, "~[{}]", members.join("; ")),
            [only] if self.codes.is_empty() => f.write_str(only),
            _ => write!(f, "[{}]", members.join("; ")),
        }
    }
}
