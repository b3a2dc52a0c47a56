//! German number words and calendar names.

use super::{Form, Language, followed_by, leading_thousands, replace_ending};

#[rustfmt::skip]
pub(super) static GERMAN: Language = Language {
    code: "de",
    words,
    ordinal_suffix: |_, _| ".",
    months: [
        "Januar", "Februar", "März", "April", "Mai", "Juni", "Juli", "August", "September",
        "Oktober", "November", "Dezember",
    ],
    weekdays: ["Montag", "Dienstag", "Mittwoch", "Donnerstag", "Freitag", "Samstag", "Sonntag"],
    eras: ["v. Chr.", "n. Chr."],
};

#[rustfmt::skip]
const SMALL: [&str; 20] = [
    "null", "ein", "zwei", "drei", "vier", "fünf", "sechs", "sieben", "acht", "neun", "zehn", "elf",
    "zwölf", "dreizehn", "vierzehn", "fünfzehn", "sechzehn", "siebzehn", "achtzehn", "neunzehn",
];
const TENS: [&str; 8] =
    ["zwanzig", "dreißig", "vierzig", "fünfzig", "sechzig", "siebzig", "achtzig", "neunzig"];
const MILLIONS: [&str; 5] = ["million", "milliarde", "billion", "billiarde", "trillion"];
const SMALL_ORDINALS: [(&str, &str); 5] =
    [("ein", "erst"), ("drei", "dritt"), ("sieben", "siebt"), ("acht", "acht"), ("", "t")];
const LARGE_ORDINALS: [(&str, &str); 4] =
    [("ionen", "ionst"), ("arden", "ardst"), ("arde", "ardst"), ("", "st")];

fn words(number: u64, form: Form) -> String {
    let text = stem(number);
    if !form.is_ordinal {
        let ending = if number % 100 == 1 { declension(form).unwrap_or("s") } else { "" };
        return text + ending;
    }
    let text = text.replace("eine ", "ein").replace(' ', "");
    let is_small = number == 0 || (1..20).contains(&(number % 100));
    let endings: &[_] = if is_small { &SMALL_ORDINALS } else { &LARGE_ORDINALS };
    replace_ending(&text, endings).unwrap_or(text) + declension(form).unwrap_or("e")
}

/// Gives the ending that the variation asks for, as in `-er` or `%spellout-ordinal-feminine`.
fn declension(form: Form<'_>) -> Option<&str> {
    Some(match form.variation.rsplit_once('-')?.1 {
        "e" | "feminine" => "e",
        "er" | "r" => "er",
        "es" | "s" => "es",
        "en" | "n" => "en",
        "em" | "m" => "em",
        "masculine" | "neuter" if !form.is_ordinal => "",
        _ => return None,
    })
}

/// Writes the cardinal with a final "ein" left bare, since its ending depends on the form.
fn stem(number: u64) -> String {
    let index = number as usize;
    let (count, exponent, rest) = leading_thousands(number);
    match number {
        0..20 => SMALL[index].into(),
        20..100 if number.is_multiple_of(10) => TENS[index / 10 - 2].into(),
        20..100 => [SMALL[index % 10], "und", TENS[index / 10 - 2]].concat(),
        100..1000 => followed_by(stem(number / 100) + "hundert", "", number % 100, stem),
        1000..1_000_000 => followed_by(stem(count) + "tausend", "", rest, stem),
        _ => {
            let (unit, feminine) =
                (MILLIONS[exponent - 2], if count % 100 == 1 { "e" } else { "" });
            let unit =
                if count == 1 { unit.into() } else { [unit.trim_end_matches('e'), "en"].concat() };
            followed_by(format!("{}{feminine} {unit}", stem(count)), " ", rest, stem)
        }
    }
}
