//! A class of characters in the form that is quick to search.

use regex_syntax::hir::ClassUnicode;

const TWO_BYTES_END: usize = 0x800;
const FEW_RANGES: usize = 8;

#[derive(Debug)]
pub(super) struct CharacterSet {
    /// Whether each byte is a member. No byte beyond ASCII is marked, but they have entries so that
    /// no index needs a check.
    ascii: [bool; 256],
    /// The ranges that reach beyond ASCII.
    others: Box<[(char, char)]>,
    /// A bit for each character of two bytes, which covers most alphabets. It is there only if
    /// `others` has so many ranges that searching them would be slow.
    two_bytes: Option<Box<[u64; TWO_BYTES_END / 64]>>,
}

impl CharacterSet {
    pub(super) fn new(class: &ClassUnicode) -> CharacterSet {
        let mut ascii = [false; 256];
        for range in class.iter().take_while(|range| range.start().is_ascii()) {
            ascii[range.start() as usize..=(range.end() as usize).min(127)].fill(true);
        }
        let ranges = class.ranges();
        let others = &ranges[ranges.partition_point(|range| range.end().is_ascii())..];
        let others: Box<[_]> = others.iter().map(|range| (range.start(), range.end())).collect();
        let two_bytes = (others.len() > FEW_RANGES).then(|| {
            let mut bits = Box::new([0; TWO_BYTES_END / 64]);
            let members = others.iter().flat_map(|&(start, end)| start as usize..end as usize + 1);
            members.take_while(|&c| c < TWO_BYTES_END).for_each(|c| bits[c / 64] |= 1 << (c % 64));
            bits
        });
        CharacterSet { ascii, others, two_bytes }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of::<CharacterSet>()
            + size_of_val(&*self.others)
            + self.two_bytes.as_deref().map_or(0, size_of_val)
    }

    /// Whether the byte is a whole character of the set.
    #[inline(always)]
    pub(super) fn has_ascii(&self, byte: u8) -> bool {
        self.ascii[usize::from(byte)]
    }

    #[inline]
    pub(super) fn contains(&self, c: char) -> bool {
        if c.is_ascii() {
            return self.has_ascii(c as u8);
        }
        if let Some(bits) = self.two_bytes.as_ref().and_then(|bits| bits.get(c as usize / 64)) {
            return bits >> (c as usize % 64) & 1 == 1;
        }
        let first_not_below = self.others.partition_point(|&(_, end)| end < c);
        self.others.get(first_not_below).is_some_and(|&(start, _)| start <= c)
    }

    /// The end of the character at `at`, if there is one and it is a member.
    #[inline(always)]
    pub(super) fn skip_one(&self, text: &str, at: usize) -> Option<usize> {
        match *text.as_bytes().get(at)? {
            byte if self.has_ascii(byte) => Some(at + 1),
            ..0x80 => None,
            _ => self.skip_one_beyond_ascii(text, at),
        }
    }

    /// Skips the members from `at` on, and gives the position after them. It takes no character
    /// that starts at `limit` or later.
    #[inline(always)]
    pub(super) fn skip_all(&self, text: &str, mut at: usize, limit: usize) -> usize {
        let bytes = &text.as_bytes()[..limit.min(text.len())];
        while let Some(&byte) = bytes.get(at) {
            at = match byte {
                _ if self.has_ascii(byte) => at + 1,
                0x80.. if let Some(end) = self.skip_one_beyond_ascii(text, at) => end,
                _ => break,
            };
        }
        at
    }

    #[inline(never)]
    fn skip_one_beyond_ascii(&self, text: &str, at: usize) -> Option<usize> {
        let c = text[at..].chars().next().filter(|&c| self.contains(c))?;
        Some(at + c.len_utf8())
    }
}

#[test]
fn a_set_has_the_members_of_its_class() {
    for letter in ['w', 'W', 'd', 's', 'S', 'c'] {
        let class = super::classes::multi_character(letter).unwrap();
        let set = CharacterSet::new(&class);
        let members = class.iter().flat_map(|range| range.start()..=range.end());
        let first = ('\0'..'\u{2100}').filter(|&c| set.contains(c));
        assert!(first.eq(members.take_while(|&c| c < '\u{2100}')), "{letter}");
    }
}
