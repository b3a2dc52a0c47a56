//! English number words and calendar names. The words follow British use: "one hundred and five".

use super::{Form, Language, followed_by, leading_thousands, replace_ending};

#[rustfmt::skip]
pub(in super::super) static ENGLISH: Language = Language {
    code: "en",
    words,
    ordinal_suffix,
    months: [
        "January", "February", "March", "April", "May", "June", "July", "August", "September",
        "October", "November", "December",
    ],
    weekdays: ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"],
    eras: ["BC", "AD"],
};

#[rustfmt::skip]
const SMALL: [&str; 20] = [
    "zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven",
    "twelve", "thirteen", "fourteen", "fifteen", "sixteen", "seventeen", "eighteen", "nineteen",
];
const TENS: [&str; 8] =
    ["twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty", "ninety"];
const THOUSANDS: [&str; 6] =
    ["thousand", "million", "billion", "trillion", "quadrillion", "quintillion"];
#[rustfmt::skip]
const ORDINAL_ENDINGS: [(&str, &str); 8] = [
    ("one", "first"), ("two", "second"), ("three", "third"), ("ve", "fth"), ("eight", "eighth"),
    ("nine", "ninth"), ("y", "ieth"), ("", "th"),
];

fn words(number: u64, form: Form) -> String {
    let text = cardinal(number);
    replace_ending(&text, &ORDINAL_ENDINGS).filter(|_| form.is_ordinal).unwrap_or(text)
}

fn cardinal(number: u64) -> String {
    match number {
        0..20 => SMALL[number as usize].into(),
        20..100 => followed_by(TENS[number as usize / 10 - 2].into(), "-", number % 10, cardinal),
        100..1000 => {
            followed_by(cardinal(number / 100) + " hundred", " and ", number % 100, cardinal)
        }
        _ => {
            let (count, exponent, rest) = leading_thousands(number);
            let head = cardinal(count) + " " + THOUSANDS[exponent - 1];
            followed_by(head, if rest < 100 { " and " } else { " " }, rest, cardinal)
        }
    }
}

fn ordinal_suffix<'a>(digits: &str, _: Form<'a>) -> &'a str {
    match digits.as_bytes() {
        [.., b'1', _] => "th",
        [.., b'1'] => "st",
        [.., b'2'] => "nd",
        [.., b'3'] => "rd",
        _ => "th",
    }
}
