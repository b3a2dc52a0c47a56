//! Number words and calendar names in the supported languages.

mod english;
mod french;
mod german;
mod italian;

pub(super) use english::ENGLISH;

pub(super) struct Language {
    pub code: &'static str,
    /// A number in words, in lower case.
    pub words: fn(u64, Form) -> String,
    /// What makes an ordinal of ASCII digits.
    pub ordinal_suffix: for<'a> fn(&str, Form<'a>) -> &'a str,
    pub months: [&'static str; 12],
    /// From Monday.
    pub weekdays: [&'static str; 7],
    /// Before and after the year one begins.
    pub eras: [&'static str; 2],
}

impl Language {
    /// The language of a tag such as `de-CH`.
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

fn capitalize(word: &str) -> String {
    let mut letters = word.chars();
    match letters.next() {
        Some(first) if !matches!(word, "and " | "et ") => {
            first.to_uppercase().chain(letters).collect()
        }
        _ => word.to_owned(),
    }
}

/// Splits off the highest power of a thousand: its count, its exponent and the rest.
fn leading_thousands(number: u64) -> (u64, usize, u64) {
    let exponent = number.max(1).ilog(1000);
    let unit = 1000_u64.pow(exponent);
    (number / unit, exponent as usize, number % unit)
}

/// `head`, and unless `rest` is zero, `joint` and its words.
fn followed_by(head: String, joint: &str, rest: u64, words: impl Fn(u64) -> String) -> String {
    if rest == 0 { head } else { head + joint + &words(rest) }
}

/// Replaces the first of the `endings` that the text has.
fn replace_ending(text: &str, endings: &[(&str, &str)]) -> Option<String> {
    endings.iter().find_map(|(old, new)| Some([text.strip_suffix(old)?, new].concat()))
}
