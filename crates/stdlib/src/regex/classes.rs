//! The sets of characters that escapes stand for.

use std::sync::LazyLock;

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};

const CATEGORIES: &str = "L Lu Ll Lt Lm Lo M Mn Mc Me N Nd Nl No P Pc Pd Ps Pe Pi Pf Po \
                          Z Zs Zl Zp S Sm Sc Sk So C Cc Cf Co Cn";

const NAME_START: &[(char, char)] = &[
    (':', ':'),
    ('A', 'Z'),
    ('_', '_'),
    ('a', 'z'),
    ('\u{C0}', '\u{D6}'),
    ('\u{D8}', '\u{F6}'),
    ('\u{F8}', '\u{2FF}'),
    ('\u{370}', '\u{37D}'),
    ('\u{37F}', '\u{1FFF}'),
    ('\u{200C}', '\u{200D}'),
    ('\u{2070}', '\u{218F}'),
    ('\u{2C00}', '\u{2FEF}'),
    ('\u{3001}', '\u{D7FF}'),
    ('\u{F900}', '\u{FDCF}'),
    ('\u{FDF0}', '\u{FFFD}'),
    ('\u{10000}', '\u{EFFFF}'),
];

const NAME_REST: &[(char, char)] = &[
    ('-', '.'),
    ('0', '9'),
    ('\u{B7}', '\u{B7}'),
    ('\u{300}', '\u{36F}'),
    ('\u{203F}', '\u{2040}'),
];

static DIGIT: LazyLock<ClassUnicode> = LazyLock::new(|| from_tables(r"\p{Nd}"));
pub(super) static WORD: LazyLock<ClassUnicode> =
    LazyLock::new(|| from_tables(r"[\p{L}\p{M}\p{N}\p{S}]"));

pub(super) fn of_ranges(ranges: &[(char, char)]) -> ClassUnicode {
    ClassUnicode::new(ranges.iter().map(|&(start, end)| ClassUnicodeRange::new(start, end)))
}

pub(super) fn negated_if(negated: bool, mut class: ClassUnicode) -> ClassUnicode {
    if negated {
        class.negate();
    }
    class
}

pub(super) fn wildcard(dot_all: bool) -> ClassUnicode {
    negated_if(true, of_ranges(if dot_all { &[] } else { &[('\n', '\n'), ('\r', '\r')] }))
}

/// The class of `\s`, `\d` or a similar escape. A capital letter negates it.
pub(super) fn multi_character(letter: char) -> Option<ClassUnicode> {
    let class = match letter.to_ascii_lowercase() {
        's' => of_ranges(&[('\t', '\n'), ('\r', '\r'), (' ', ' ')]),
        'i' => of_ranges(NAME_START),
        'c' => of_ranges(&[NAME_START, NAME_REST].concat()),
        'd' => DIGIT.clone(),
        'w' => WORD.clone(),
        _ => return None,
    };
    Some(negated_if(letter.is_ascii_uppercase(), class))
}

/// The class of `\p{name}`, which is a general category or a block.
pub(super) fn property(name: &str) -> Option<ClassUnicode> {
    if let Some(name) = name.strip_prefix("Is") {
        return block(name);
    }
    CATEGORIES.split(' ').any(|known| known == name).then(|| from_tables(&format!(r"\p{{{name}}}")))
}

fn block(name: &str) -> Option<ClassUnicode> {
    let name = match name {
        // XSD keeps the names of Unicode 3.1.
        "Greek" => "GreekandCoptic",
        "CombiningMarksforSymbols" => "CombiningDiacriticalMarksforSymbols",
        "PrivateUse" => {
            return Some(of_ranges(&[('\u{E000}', '\u{F8FF}'), ('\u{F0000}', '\u{10FFFD}')]));
        }
        "HighSurrogates" | "HighPrivateUseSurrogates" | "LowSurrogates" => {
            return Some(ClassUnicode::empty());
        }
        _ => name,
    };
    // The tables can be searched by character only. Blocks start at multiples of 16.
    let mut codepoint = 0;
    while codepoint <= u32::from(char::MAX) {
        match char::from_u32(codepoint).and_then(unicode_blocks::find_unicode_block) {
            Some(block) if block.name().chars().filter(|&c| c != ' ').eq(name.chars()) => {
                let range = (char::from_u32(block.start())?, char::from_u32(block.end())?);
                return Some(of_ranges(&[range]));
            }
            Some(block) => codepoint = block.end() + 1,
            None => codepoint += 16,
        }
    }
    None
}

/// Reads a class in the notation of `regex_syntax`, which offers its tables in no other way.
fn from_tables(notation: &str) -> ClassUnicode {
    match regex_syntax::parse(notation).expect("a known category").into_kind() {
        HirKind::Class(Class::Unicode(class)) => class,
        HirKind::Literal(only) => {
            let characters = String::from_utf8_lossy(&only.0);
            ClassUnicode::new(characters.chars().map(|c| ClassUnicodeRange::new(c, c)))
        }
        _ => ClassUnicode::empty(),
    }
}

pub(super) fn add_case_variants(class: &mut ClassUnicode) {
    class.case_fold_simple();
    // Case folding leaves out the dotless i, but it shares its upper case with i.
    let holds = |c| class.iter().any(|range| (range.start()..=range.end()).contains(&c));
    if holds('i') || holds('ı') {
        class.union(&of_ranges(&[('I', 'I'), ('i', 'i'), ('ı', 'ı')]));
    }
}

/// One character that stands for `c` and its case variants.
pub(super) fn fold_case(c: char) -> char {
    fn single(mut mapping: impl ExactSizeIterator<Item = char>) -> Option<char> {
        if mapping.len() == 1 { mapping.next() } else { None }
    }
    let upper = single(c.to_uppercase()).unwrap_or(c);
    single(upper.to_lowercase()).unwrap_or(upper)
}
