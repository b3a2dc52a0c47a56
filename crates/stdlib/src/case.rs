//! Upper and lower case, within the budget.

use std::borrow::Cow;

use icu_properties::CodePointSetData;
use icu_properties::props::{CaseIgnorable, Cased};
use xpath4_xdm::text::{PIECE, TextBuilder, pieces, rewrite};
use xpath4_xdm::{Result, budget};

pub fn upper(text: &str) -> Result<Cow<'_, str>> {
    rewrite(text, |piece| convert(piece, common_upper, char::to_uppercase).into())
}

pub fn lower(text: &str) -> Result<Cow<'_, str>> {
    if text.len() <= PIECE {
        return rewrite(text, |whole| match whole.contains('Σ') {
            true => whole.to_lowercase().into(),
            false => convert(whole, common_lower, char::to_lowercase).into(),
        });
    }
    // Only a sigma depends on its neighbours, which may lie in another piece.
    let (mut lowered, mut at) = (TextBuilder::with_capacity(text.len())?, 0);
    for run in pieces(text).flat_map(|piece| piece.split_inclusive('Σ')) {
        budget::spend(1 + run.len() / 16)?;
        let before_sigma = run.strip_suffix('Σ');
        lowered.push(&before_sigma.unwrap_or(run).to_lowercase())?;
        at += run.len();
        if before_sigma.is_some() {
            let ends_word =
                is_cased(text[..at].chars().rev().skip(1))? && !is_cased(text[at..].chars())?;
            lowered.push(if ends_word { "ς" } else { "σ" })?;
        }
    }
    Ok(lowered.finish().into())
}

/// Converts each character with `common` if that knows it, or else with `any`. The standard library
/// searches a long table for each character beyond ASCII, and `common` avoids that.
#[inline]
fn convert<I: Iterator<Item = char>>(
    text: &str,
    common: impl Fn(char) -> Option<char>,
    any: impl Fn(char) -> I,
) -> String {
    let mut converted = String::with_capacity(text.len());
    for c in text.chars() {
        match common(c) {
            Some(c) => converted.push(c),
            None => converted.extend(any(c)),
        }
    }
    converted
}

#[inline]
fn common_lower(c: char) -> Option<char> {
    match c {
        ..'\u{80}' => Some(c.to_ascii_lowercase()),
        'À'..='Ö' | 'Ø'..='Þ' | 'А'..='Я' => char::from_u32(u32::from(c) + 32),
        'ß'..='ÿ' | 'а'..='я' => Some(c),
        _ => has_no_case(c).then_some(c),
    }
}

#[inline]
fn common_upper(c: char) -> Option<char> {
    match c {
        ..'\u{80}' => Some(c.to_ascii_uppercase()),
        'à'..='ö' | 'ø'..='þ' | 'а'..='я' => char::from_u32(u32::from(c) - 32),
        'À'..='Þ' | 'А'..='Я' => Some(c),
        _ => has_no_case(c).then_some(c),
    }
}

/// A quick test for ranges without case: accents, punctuation, and the scripts of most of Asia.
#[inline]
fn has_no_case(c: char) -> bool {
    matches!(c, '\u{300}'..='\u{344}' | '\u{590}'..='\u{109F}' | '\u{2000}'..='\u{2125}' | '\u{3000}'..='\u{9FFF}')
}

/// Whether the first character that is not case-ignorable is cased, as Unicode's rule for a final
/// sigma asks.
fn is_cased(characters: impl Iterator<Item = char>) -> Result<bool> {
    for c in characters {
        budget::tick()?;
        if !CodePointSetData::new::<CaseIgnorable>().contains(c) {
            return Ok(CodePointSetData::new::<Cased>().contains(c));
        }
    }
    Ok(false)
}

#[test]
fn a_sigma_sees_its_neighbours_across_pieces() {
    for shift in 0..12 {
        let text = "x".repeat(PIECE - shift) + "ΑΣ'Α ΑΣ' Σ İΣΣ";
        assert_eq!(lower(&text).unwrap(), text.to_lowercase());
    }
}

#[test]
fn the_common_characters_agree_with_the_library() {
    for c in '\0'..='\u{FFFF}' {
        assert!(common_lower(c).is_none_or(|lower| c.to_lowercase().eq([lower])), "{c}");
        assert!(common_upper(c).is_none_or(|upper| c.to_uppercase().eq([upper])), "{c}");
    }
}
