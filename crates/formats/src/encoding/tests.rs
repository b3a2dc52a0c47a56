//! Decoding bytes, whole and as a stream, strictly and with replacement.

use std::io;

use super::*;

fn decoded(bytes: &[u8], label: &str) -> Result<String> {
    decode(bytes, Encoding::for_label(label).unwrap()).map(Cow::into_owned)
}

#[test]
fn labels_mean_what_they_say() {
    assert_eq!(decoded(b"\x80\xE9", "ISO-8859-1").unwrap(), "\u{80}é");
    assert_eq!(decoded(b"\x80\xE9", "Windows-1252").unwrap(), "€é");
    assert_eq!(decoded(b"\x93\x8C", "shift_jis").unwrap(), "東");
    assert_eq!(decoded(b"\xFF\xFEa\0", "latin1").unwrap(), "a");
    assert_eq!(Encoding::for_label("klingon"), None);
}

#[test]
fn characters_survive_the_ends_of_chunks() {
    let text = "a€😀".repeat(20_000);
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let utf32: Vec<u8> = text.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect();
    for (bytes, encoding) in [
        (text.as_bytes(), Encoding::Utf8),
        (&utf16, Encoding::UTF_16LE),
        (&utf32, Encoding::Utf32Be),
    ] {
        assert_eq!(io::read_to_string(Decoder::new(bytes, encoding)).unwrap(), text);
    }
}

#[test]
fn lossy_decoding_replaces_only_what_is_wrong() {
    let text = "a€😀".repeat(9000);
    let utf8 = [b"\xFF", text.as_bytes(), b"\xE2\x82"].concat();
    assert_eq!(decode_lossily(&utf8, Encoding::Utf8).unwrap(), format!("\u{FFFD}{text}\u{FFFD}"));
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).chain([0]).collect();
    assert_eq!(decode_lossily(&utf16, Encoding::UTF_16LE).unwrap(), format!("{text}\u{FFFD}"));
}

#[test]
fn wrong_and_missing_bytes_are_located() {
    for (bytes, label) in [
        (&b"a\nb\xFFc"[..], "utf-8"),
        (b"a\nb\xE2\x82", "utf-8"),
        (b"a\nb\xE9", "ascii"),
        (b"\0a\0\n\0b\0", "utf-16"),
    ] {
        let error = decoded(bytes, label).unwrap_err();
        assert!(error.message().starts_with("line 2, column 2: "), "{error}");
    }
}

#[test]
fn a_replacing_decoder_goes_on_after_wrong_bytes() {
    let long = "é".repeat(40_000);
    for (bytes, label, expected) in [
        (b"a\xFF\xFEb\xE2\x82".to_vec(), "utf-8", "a\u{FFFD}\u{FFFD}b\u{FFFD}".to_owned()),
        (
            [b"\xE9", long.as_bytes(), b"\xE9."].concat(),
            "utf-8",
            format!("\u{FFFD}{long}\u{FFFD}."),
        ),
        (b"a\xE9b".to_vec(), "ascii", "a\u{FFFD}b".into()),
        (b"\0a\xD8\0\0b\0".to_vec(), "utf-16", "a\u{FFFD}b\u{FFFD}".into()),
        (b"\0\0\0a\xFF\0\0\0\0\0\0b\0".to_vec(), "utf-32", "a\u{FFFD}b\u{FFFD}".into()),
    ] {
        let decoder = Decoder::new(&bytes[..], Encoding::for_label(label).unwrap());
        assert_eq!(io::read_to_string(decoder.replacing(true)).unwrap(), expected, "{label}");
    }
}

#[test]
fn a_mark_or_the_zeros_tell_the_width_and_the_order_of_bytes() {
    for (mark, letter, name) in [
        (&b"\xFE\xFF"[..], &b"\0a"[..], "UTF-16BE"),
        (b"\xFF\xFE", b"a\0", "UTF-16LE"),
        (b"\0\0\xFE\xFF", b"\0\0\0a", "UTF-32BE"),
        (b"\xFF\xFE\0\0", b"a\0\0\0", "UTF-32LE"),
    ] {
        let (encoding, length) = Encoding::from_bom(&[mark, letter].concat()).unwrap();
        assert_eq!((encoding.name(), length), (name, mark.len()));
        assert_eq!(Encoding::from_zeros(letter), Some(encoding));
    }
}

#[test]
fn lossy_decoding_replaces_units_that_are_no_characters() {
    for (bytes, encoding, expected) in [
        (&b"a\0\0\0\0\xD8\0\0b\0\0\0c"[..], Encoding::Utf32Le, "a\u{FFFD}b\u{FFFD}"),
        (b"\0\x11\0\0\0\x01\xF6\0", Encoding::Utf32Be, "\u{FFFD}😀"),
        (b"a\xE9b", Encoding::Ascii, "a\u{FFFD}b"),
    ] {
        assert_eq!(decode_lossily(bytes, encoding).unwrap(), expected);
    }
}
