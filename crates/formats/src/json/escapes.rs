//! JSON's escape sequences.

use std::fmt::Write;

pub const EXPECTED: &str = r#"one of " \ / b f n r t, or u and four hex digits, after '\'"#;

/// Each letter with the character that it stands for after a backslash.
const SHORT: [(u8, u8); 8] = [
    (b'"', b'"'),
    (b'\\', b'\\'),
    (b'/', b'/'),
    (b'n', b'\n'),
    (b'r', b'\r'),
    (b't', b'\t'),
    (b'b', 0x08),
    (b'f', 0x0C),
];

/// The codepoint and the length of the escape, or pair of surrogates, that starts `bytes`.
pub fn read(bytes: &[u8]) -> Option<(u32, usize)> {
    let Some(first) = code_unit(bytes) else {
        let letter = bytes.get(1)?;
        return SHORT.iter().find(|short| short.0 == *letter).map(|short| (short.1.into(), 2));
    };
    Some(match (first, code_unit(&bytes[6..])) {
        (0xD800..0xDC00, Some(second @ 0xDC00..0xE000)) => {
            (0x10000 + ((first - 0xD800) << 10) + (second - 0xDC00), 12)
        }
        _ => (first, 6),
    })
}

fn code_unit(bytes: &[u8]) -> Option<u32> {
    let digits = bytes.strip_prefix(b"\\u")?.get(..4)?;
    digits.iter().try_fold(0, |unit, digit| Some(unit << 4 | char::from(*digit).to_digit(16)?))
}

/// Adds the shortest escape for a codepoint up to U+FFFF.
pub fn push_escape(code: u32, text: &mut String) {
    match SHORT.iter().find(|short| u32::from(short.1) == code) {
        Some((letter, _)) => text.extend(['\\', char::from(*letter)]),
        None => _ = write!(text, "\\u{code:04X}"),
    }
}
