//! Number words and calendar names in the supported languages, with one file for each.
//!
//! A language knows words and their grammar. It knows nothing of pictures or of the context.

mod english;
mod french;
mod german;
mod italian;

pub(super) use english::ENGLISH;

pub(super) struct Language {
    pub code: &'static str,
    /// Writes a number in words, in lower case.
    pub words: fn(u64, Form) -> String,
    /// Gives the suffix that makes an ordinal of these ASCII digits, such as "nd" for "22".
    pub ordinal_suffix: for<'a> fn(&str, Form<'a>) -> &'a str,
    pub months: [&'static str; 12],
    /// The days of the week, starting with Monday.
    pub weekdays: [&'static str; 7],
    /// The names of the era before the year one, and of the era that starts with it.
    pub eras: [&'static str; 2],
}

impl Language {
    /// Finds the language of a tag such as `de-CH`, whose region is ignored.
    pub fn find(tag: &str) -> Option<&'static Language> {
        let tag = tag.trim();
        let code = &tag[..tag.bytes().position(|byte| byte == b'-').unwrap_or(tag.len())];
        [&ENGLISH, &german::GERMAN, &french::FRENCH, &italian::ITALIAN]
            .into_iter()
            .find(|language| language.code.eq_ignore_ascii_case(code))
    }
}

/// The grammatical form of a number.
#[derive(Clone, Copy, Default)]
pub(super) struct Form<'a> {
    pub is_ordinal: bool,
    /// An ending such as `-er`, or a CLDR rule set such as `%spellout-ordinal-feminine`.
    pub variation: &'a str,
}

impl Form<'_> {
    /// Whether the variation names the feminine, or is one of its `endings`.
    fn is_feminine(self, endings: &[&str]) -> bool {
        self.variation.contains("-feminine") || endings.contains(&self.variation)
    }
}

#[derive(Clone, Copy)]
pub(super) enum Case {
    Lower,
    Upper,
    Title,
}

impl Case {
    pub fn apply(self, text: &str) -> String {
        match self {
            Case::Lower => text.to_lowercase(),
            Case::Upper => text.to_uppercase(),
            Case::Title => text.split_inclusive([' ', '-']).map(capitalize).collect(),
        }
    }
}

/// Gives a word a capital, unless it is the conjunction within a number.
fn capitalize(word: &str) -> String {
    let mut letters = word.chars();
    match letters.next() {
        Some(first) if !matches!(word, "and " | "et ") => {
            first.to_uppercase().chain(letters).collect()
        }
        _ => word.to_owned(),
    }
}

/// Splits a number at its highest power of a thousand, and gives the count of that power, its
/// exponent and the rest. So 42,000,007 gives 42, 2 and 7.
fn leading_thousands(number: u64) -> (u64, usize, u64) {
    let exponent = number.max(1).ilog(1000);
    let unit = 1000_u64.pow(exponent);
    (number / unit, exponent as usize, number % unit)
}

/// Appends `joint` and the words for `rest` to `head`, unless `rest` is zero.
fn followed_by(head: String, joint: &str, rest: u64, words: impl Fn(u64) -> String) -> String {
    if rest == 0 { head } else { head + joint + &words(rest) }
}

/// Replaces the first of the `endings` that the text has by its partner. An empty ending fits any
/// text, and so serves as the last resort of a table.
fn replace_ending(text: &str, endings: &[(&str, &str)]) -> Option<String> {
    endings.iter().find_map(|(old, new)| Some([text.strip_suffix(old)?, new].concat()))
}
