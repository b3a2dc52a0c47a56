//! The `reorder` parameter, which ICU lacks: a further level in front of its sort key.

use icu_collator::Collator;
use icu_properties::props::{GeneralCategory, GeneralCategoryGroup, Script};
use icu_properties::{CodePointMapData, PropertyParser};
use xpath4_xdm::{Result, budget};

use super::{Key, is_ignorable};

/// These bytes end a run of characters if a later group follows it. They compare higher than any
/// primary weights, as the character that follows must.
const BEFORE_LATER_GROUP: [u8; 3] = [0xFF; 3];

#[derive(Debug)]
pub(super) struct Reordering(Vec<Group>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Group {
    Space,
    Punctuation,
    Symbol,
    Currency,
    Digit,
    Script(Script),
}

const OTHER_SCRIPTS: Group = Group::Script(Script::Unknown);

impl Reordering {
    pub(super) fn parse(codes: &str) -> Option<Reordering> {
        let groups = codes.split(',').map(Group::named).collect::<Option<Vec<_>>>()?;
        (groups.len() < usize::from(u8::MAX) - 2).then_some(Reordering(groups))
    }

    /// Writes each run of characters of one rank as the rank and the run's primary weights.
    pub(super) fn write_key(&self, primary: &Collator, text: &str, key: &mut Key) -> Result<()> {
        let (mut run_start, mut run_rank) = (0, None);
        for (offset, c) in text.char_indices() {
            budget::spend(2)?;
            let rank = self.rank(Group::of(c));
            if run_rank == Some(rank) || is_ignorable(primary, c.encode_utf8(&mut [0; 4])) {
                continue;
            }
            if let Some(previous) = run_rank {
                key.push_text(primary, &text[run_start..offset])?;
                key.push(if rank > previous { &BEFORE_LATER_GROUP[..] } else { &[1] })?;
            }
            key.push(&[rank])?;
            (run_start, run_rank) = (offset, Some(rank));
        }
        key.push_text(primary, &text[run_start..])?;
        key.push(&[0])
    }

    /// Scripts that are not listed come last, and other groups that are not listed come first.
    fn rank(&self, group: Group) -> u8 {
        let listed = |group| self.0.iter().position(|&other| other == group).map(|at| at as u8 + 2);
        listed(group).unwrap_or_else(|| match group {
            Group::Script(_) => listed(OTHER_SCRIPTS).unwrap_or(u8::MAX),
            _ => 1,
        })
    }
}

impl Group {
    fn named(code: &str) -> Option<Group> {
        Some(match code {
            "space" => Group::Space,
            "punct" => Group::Punctuation,
            "symbol" => Group::Symbol,
            "currency" => Group::Currency,
            "digit" => Group::Digit,
            "others" => OTHER_SCRIPTS,
            "Hans" | "Hant" => Group::Script(Script::Han),
            _ => Group::of_script(PropertyParser::<Script>::new().get_loose(code)?),
        })
    }

    fn of(c: char) -> Group {
        match CodePointMapData::<GeneralCategory>::new().get(c) {
            _ if c.is_whitespace() => Group::Space,
            GeneralCategory::CurrencySymbol => Group::Currency,
            GeneralCategory::DecimalNumber | GeneralCategory::OtherNumber => Group::Digit,
            other if GeneralCategoryGroup::Punctuation.contains(other) => Group::Punctuation,
            other if GeneralCategoryGroup::Symbol.contains(other) => Group::Symbol,
            _ => Group::of_script(CodePointMapData::<Script>::new().get(c)),
        }
    }

    /// The two kana scripts share their primary weights, so they move together.
    fn of_script(script: Script) -> Group {
        Group::Script(if script == Script::Katakana { Script::Hiragana } else { script })
    }
}
