//! Numberings by letters and symbols.

use std::ops::RangeInclusive;

pub(super) enum Sequence {
    /// Counts through these letters as the columns of a spreadsheet do: a to z, then aa, ab and so
    /// on.
    Alphabetic(&'static str),
    Roman {
        is_upper: bool,
    },
    /// Has one character for each number from 1, taken from these ranges in turn.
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
    /// Finds the numbering in which `first` stands for one.
    pub fn starting_with(first: char) -> Option<Sequence> {
        let alphabet = || ALPHABETS.into_iter().find(|letters| letters.starts_with(first));
        let symbols = || SYMBOLS.into_iter().find(|ranges| *ranges[0].start() == first);
        match first {
            'i' | 'I' => Some(Sequence::Roman { is_upper: first == 'I' }),
            '一' => Some(Sequence::Kanji),
            _ => alphabet().map(Sequence::Alphabetic).or_else(|| symbols().map(Sequence::Symbols)),
        }
    }

    /// Writes the number. For one that the numbering lacks, it writes nothing and gives false.
    pub fn write(&self, out: &mut String, number: u64) -> bool {
        match self {
            Sequence::Kanji => out.push_str(&kanji(number)),
            _ if number == 0 => return false,
            Sequence::Alphabetic(letters) => out.push_str(&alphabetic(number, letters)),
            Sequence::Roman { .. } if number >= 5000 => return false,
            Sequence::Roman { is_upper } => write_roman(out, number as usize, *is_upper),
            Sequence::Symbols(ranges) => {
                let index = usize::try_from(number - 1).unwrap_or(usize::MAX);
                let Some(symbol) = ranges.iter().cloned().flatten().nth(index) else {
                    return false;
                };
                out.push(symbol);
            }
        }
        true
    }
}

fn alphabetic(mut number: u64, letters: &str) -> String {
    let base = letters.chars().count() as u64;
    let mut reversed = Vec::new();
    while number > 0 {
        // All letters of one alphabet have the same length in UTF-8, so each can be found directly.
        let start = ((number - 1) % base) as usize * (letters.len() / base as usize);
        reversed.extend(letters[start..].chars().next());
        number = (number - 1) / base;
    }
    reversed.into_iter().rev().collect()
}

fn write_roman(out: &mut String, number: usize, is_upper: bool) {
    /// The letters of each decimal digit, where 0, 1 and 2 stand for one, five and ten of its unit.
    const SHAPES: [&[usize]; 10] = [
        &[],
        &[0],
        &[0, 0],
        &[0, 0, 0],
        &[0, 1],
        &[1],
        &[1, 0],
        &[1, 0, 0],
        &[1, 0, 0, 0],
        &[0, 2],
    ];
    let letters = if is_upper { b"IVXLCDM" } else { b"ivxlcdm" };
    (0..number / 1000).for_each(|_| out.push(letters[6].into()));
    for (digit, one) in [(number / 100 % 10, 4), (number / 10 % 10, 2), (number % 10, 0)] {
        SHAPES[digit].iter().for_each(|place| out.push(letters[one + place].into()));
    }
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
    // The "one" is left out before ten, hundred and thousand, but not before the larger units.
    let count = if count == 1 && power < 4 { String::new() } else { kanji(count) };
    format!("{count}{unit}{}", if rest == 0 { String::new() } else { kanji(rest) })
}
