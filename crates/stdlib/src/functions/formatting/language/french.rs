//! French number words and calendar names.

use super::{Form, Language, followed_by, leading_thousands, replace_ending};

#[rustfmt::skip]
pub(super) static FRENCH: Language = Language {
    code: "fr",
    words,
    ordinal_suffix,
    months: [
        "janvier", "février", "mars", "avril", "mai", "juin", "juillet", "août", "septembre",
        "octobre", "novembre", "décembre",
    ],
    weekdays: ["lundi", "mardi", "mercredi", "jeudi", "vendredi", "samedi", "dimanche"],
    eras: ["av. J.-C.", "ap. J.-C."],
};

#[rustfmt::skip]
const SMALL: [&str; 20] = [
    "zéro", "un", "deux", "trois", "quatre", "cinq", "six", "sept", "huit", "neuf", "dix", "onze",
    "douze", "treize", "quatorze", "quinze", "seize", "dix-sept", "dix-huit", "dix-neuf",
];
const TENS: [&str; 5] = ["vingt", "trente", "quarante", "cinquante", "soixante"];
const MILLIONS: [&str; 5] = ["million", "milliard", "billion", "billiard", "trillion"];
const FEMININE: [&str; 4] = ["-e", "-re", "-ère", "-ière"];
#[rustfmt::skip]
const ORDINAL_ENDINGS: [(&str, &str); 6] = [
    ("cinq", "cinquième"), ("neuf", "neuvième"), ("trois", "troisième"), ("s", "ième"),
    ("e", "ième"), ("", "ième"),
];

fn words(number: u64, form: Form) -> String {
    let (text, is_feminine) = (cardinal(number), form.is_feminine(&FEMININE));
    match (form.is_ordinal, number) {
        (false, _) if is_feminine && text.ends_with("un") => text + "e",
        (false, _) => text,
        (true, 1) => if is_feminine { "première" } else { "premier" }.into(),
        (true, _) => {
            let bare_unit = text.strip_prefix("un ").filter(|unit| MILLIONS.contains(unit));
            replace_ending(bare_unit.unwrap_or(&text), &ORDINAL_ENDINGS).unwrap_or_default()
        }
    }
}

fn cardinal(number: u64) -> String {
    let (count, exponent, rest) = leading_thousands(number);
    match number {
        0..20 => SMALL[number as usize].into(),
        20..80 => {
            // The seventies count on from sixty: 72 is "soixante-douze".
            let tens = (number / 10).min(6);
            let joint = if number % 10 == 1 { " et " } else { "-" };
            followed_by(TENS[tens as usize - 2].into(), joint, number - tens * 10, cardinal)
        }
        80 => "quatre-vingts".into(),
        81..100 => format!("quatre-vingt-{}", cardinal(number - 80)),
        100..200 => followed_by("cent".into(), " ", number % 100, cardinal),
        200..1000 if number.is_multiple_of(100) => cardinal(number / 100) + " cents",
        200..1000 => cardinal(number / 100) + " cent " + &cardinal(number % 100),
        1000..2000 => followed_by("mille".into(), " ", rest, cardinal),
        2000..1_000_000 => {
            // "Vingt" and "cent" take no plural before "mille".
            let count = cardinal(count);
            let count = replace_ending(&count, &[("ts", "t")]).unwrap_or(count);
            followed_by(count + " mille", " ", rest, cardinal)
        }
        _ => {
            let plural = if count > 1 { "s" } else { "" };
            followed_by(
                cardinal(count) + " " + MILLIONS[exponent - 2] + plural,
                " ",
                rest,
                cardinal,
            )
        }
    }
}

fn ordinal_suffix<'a>(digits: &str, form: Form<'a>) -> &'a str {
    match digits {
        "1" if form.is_feminine(&FEMININE) => "re",
        "1" => "er",
        _ => "e",
    }
}
