//! Italian number words and calendar names.

use super::{Form, Language, followed_by, leading_thousands, replace_ending};

#[rustfmt::skip]
pub(super) static ITALIAN: Language = Language {
    code: "it",
    words,
    ordinal_suffix: |_, form| if form.is_feminine(&FEMININE) { "ª" } else { "º" },
    months: [
        "gennaio", "febbraio", "marzo", "aprile", "maggio", "giugno", "luglio", "agosto",
        "settembre", "ottobre", "novembre", "dicembre",
    ],
    weekdays: ["lunedì", "martedì", "mercoledì", "giovedì", "venerdì", "sabato", "domenica"],
    eras: ["a.C.", "d.C."],
};

#[rustfmt::skip]
const SMALL: [&str; 20] = [
    "zero", "uno", "due", "tre", "quattro", "cinque", "sei", "sette", "otto", "nove", "dieci",
    "undici", "dodici", "tredici", "quattordici", "quindici", "sedici", "diciassette", "diciotto",
    "diciannove",
];
const TENS: [&str; 8] =
    ["venti", "trenta", "quaranta", "cinquanta", "sessanta", "settanta", "ottanta", "novanta"];
const MILLIONS: [&str; 5] = ["milione", "miliardo", "bilione", "biliardo", "trilione"];
const ORDINAL_STEMS: [&str; 10] =
    ["prim", "second", "terz", "quart", "quint", "sest", "settim", "ottav", "non", "decim"];
#[rustfmt::skip]
const ORDINAL_ENDINGS: [(&str, &str); 8] = [
    ("tre", "treesim"), ("sei", "seiesim"), ("dieci", "decim"), ("mila", "millesim"),
    ("a", "esim"), ("e", "esim"), ("i", "esim"), ("o", "esim"),
];
const FEMININE: [&str; 3] = ["-a", "-ª", "-e"];

fn words(number: u64, form: Form) -> String {
    let (text, is_feminine) = (cardinal(number), form.is_feminine(&FEMININE));
    if !form.is_ordinal {
        // A final "tre" takes an accent when it is part of a longer word.
        let endings = [("tre", "tré"), ("uno", if is_feminine { "una" } else { "uno" })];
        let is_lone_three = text == "tre" || text.ends_with(" tre");
        return replace_ending(&text, &endings).filter(|_| !is_lone_three).unwrap_or(text);
    }
    let stem = match number {
        1..=10 => ORDINAL_STEMS[number as usize - 1].into(),
        _ => {
            let joined = text.strip_prefix("un ").unwrap_or(&text).replace(' ', "");
            replace_ending(&joined, &ORDINAL_ENDINGS).unwrap_or(joined)
        }
    };
    let is_plural = form.variation.ends_with("-plural") || matches!(form.variation, "-i" | "-e");
    stem + [["o", "i"], ["a", "e"]][usize::from(is_feminine)][usize::from(is_plural)]
}

fn cardinal(number: u64) -> String {
    let (count, exponent, rest) = leading_thousands(number);
    match number {
        0..20 => SMALL[number as usize].into(),
        20..100 => {
            let tens = TENS[number as usize / 10 - 2];
            // A ten loses its last vowel before "uno" and "otto".
            let tens = if matches!(number % 10, 1 | 8) { without_vowel(tens) } else { tens };
            followed_by(tens.into(), "", number % 10, cardinal)
        }
        100..1000 => {
            let count = if number < 200 { "" } else { SMALL[number as usize / 100] };
            let hundred = if matches!(number % 100, 8 | 80..90) { "cent" } else { "cento" };
            followed_by([count, hundred].concat(), "", number % 100, cardinal)
        }
        1000..2000 => followed_by("mille".into(), "", rest, cardinal),
        2000..1_000_000 => followed_by(cardinal(count) + "mila", "", rest, cardinal),
        _ => {
            let head = match (count, MILLIONS[exponent - 2]) {
                (1, unit) => format!("un {unit}"),
                (_, unit) => format!("{} {}i", words(count, Form::default()), without_vowel(unit)),
            };
            followed_by(head, " ", rest, cardinal)
        }
    }
}

fn without_vowel(word: &str) -> &str {
    &word[..word.len() - 1]
}
