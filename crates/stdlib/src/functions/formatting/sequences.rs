//! Numberings by letters and symbols.

use std::ops::RangeInclusive;

pub(super) enum Sequence {
    /// a, b, ... z, aa, ab ...
    Alphabetic(&'static str),
    Roman {
        is_upper: bool,
    },
    /// One character for each number from 1.
    Symbols(&'static [RangeInclusive<char>]),
    Kanji,
}

const ALPHABETS: [&str; 9] = [
    "abcdefghijklmnopqrstuvwxyz",
    "ABCDEFGHIJKLMNOPQRSTUVWXYZ",
    "αβγδεζηθικλμνξοπρστυφχψω",
    "ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩ",
    "абвгдежзиклмнопрстуфхцчшщыэюя",
    "АБВГДЕЖЗИКЛМНОПРСТУФХЦЧШЩЫЭЮЯ",
    "אבגדהוזחטיכלמנסעפצקרשת",
    "あいうえおかきくけこさしすせそたちつてとなにぬねのはひふへほまみむめもやゆよらりるれろわゐゑをん",
    "アイウエオカキクケコサシスセソタチツテトナニヌネノハヒフヘホマミムメモヤユヨラリルレロワヰヱヲン",
];

const SYMBOLS: [&[RangeInclusive<char>]; 5] = [
    &['①'..='⑳', '㉑'..='㉟', '㊱'..='㊿'],
    &['⑴'..='⒇'],
    &['⒈'..='⒛'],
    &['❶'..='❿', '⓫'..='⓴'],
    &['➀'..='➉'],
];

impl Sequence {
    /// The numbering in which `first` stands for one.
    pub fn starting_with(first: char) -> Option<Sequence> {
        let alphabet = || ALPHABETS.into_iter().find(|letters| letters.starts_with(first));
        let symbols = || SYMBOLS.into_iter().find(|ranges| *ranges[0].start() == first);
        match first {
            'i' | 'I' => Some(Sequence::Roman { is_upper: first == 'I' }),
            '一' => Some(Sequence::Kanji),
            _ => alphabet().map(Sequence::Alphabetic).or_else(|| symbols().map(Sequence::Symbols)),
        }
    }

    /// `None` for a number outside the range of the numbering.
    pub fn format(&self, number: u64) -> Option<String> {
        match self {
            Sequence::Kanji => Some(kanji(number)),
            _ if number == 0 => None,
            Sequence::Alphabetic(letters) => Some(alphabetic(number, letters)),
            Sequence::Roman { .. } if number >= 5000 => None,
            Sequence::Roman { is_upper: true } => Some(roman(number).to_ascii_uppercase()),
            Sequence::Roman { is_upper: false } => Some(roman(number)),
            Sequence::Symbols(ranges) => {
                let index = usize::try_from(number - 1).ok()?;
                ranges.iter().cloned().flatten().nth(index).map(String::from)
            }
        }
    }
}

fn alphabetic(mut number: u64, letters: &str) -> String {
    let base = letters.chars().count() as u64;
    let mut reversed = Vec::new();
    while number > 0 {
        reversed.extend(letters.chars().nth(((number - 1) % base) as usize));
        number = (number - 1) / base;
    }
    reversed.into_iter().rev().collect()
}

fn roman(mut number: u64) -> String {
    const VALUES: [u64; 13] = [1000, 900, 500, 400, 100, 90, 50, 40, 10, 9, 5, 4, 1];
    const NUMERALS: [&str; 13] =
        ["m", "cm", "d", "cd", "c", "xc", "l", "xl", "x", "ix", "v", "iv", "i"];
    let mut out = String::new();
    for (value, numeral) in VALUES.into_iter().zip(NUMERALS) {
        out.extend(std::iter::repeat_n(numeral, (number / value) as usize));
        number %= value;
    }
    out
}

fn kanji(number: u64) -> String {
    const DIGITS: [char; 10] = ['〇', '一', '二', '三', '四', '五', '六', '七', '八', '九'];
    const UNITS: [(u32, char); 7] =
        [(16, '京'), (12, '兆'), (8, '億'), (4, '万'), (3, '千'), (2, '百'), (1, '十')];
    let Some((power, unit)) = UNITS.into_iter().find(|(power, _)| number >= 10_u64.pow(*power))
    else {
        return DIGITS[number as usize].into();
    };
    let (count, rest) = (number / 10_u64.pow(power), number % 10_u64.pow(power));
    let count = if count == 1 && power < 4 { String::new() } else { kanji(count) };
    format!("{count}{unit}{}", if rest == 0 { String::new() } else { kanji(rest) })
}
