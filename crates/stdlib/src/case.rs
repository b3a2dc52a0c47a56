//! Upper and lower case, within the budget.

use std::borrow::Cow;

use icu_properties::CodePointSetData;
use icu_properties::props::{CaseIgnorable, Cased};
use xpath4_xdm::text::{PIECE, TextBuilder, pieces, rewrite};
use xpath4_xdm::{Result, budget};

pub fn upper(text: &str) -> Result<Cow<'_, str>> {
    rewrite(text, |piece| piece.to_uppercase().into())
}

pub fn lower(text: &str) -> Result<Cow<'_, str>> {
    if text.len() <= PIECE {
        return rewrite(text, |whole| whole.to_lowercase().into());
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

/// Whether the first character that matters to case is a letter with case.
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
