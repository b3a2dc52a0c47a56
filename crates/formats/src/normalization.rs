//! Unicode normalization that stays within the budget.
//!
//! Normalizing may make a text eleven times as long, and the library cannot be interrupted, so it
//! gets long texts in pieces.

use std::borrow::Cow;

use icu_normalizer::properties::CanonicalCombiningClassMapBorrowed;
use icu_normalizer::{
    ComposingNormalizerBorrowed as Composer, DecomposingNormalizerBorrowed as Decomposer,
};
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::{Result, bail};

/// The bytes that the library gets at a time, unless no place to cut follows soon.
const PIECE: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NormalizationForm {
    Nfc,
    Nfd,
    Nfkc,
    Nfkd,
}

impl NormalizationForm {
    pub fn apply(self, mut text: &str) -> Result<Cow<'_, str>> {
        if text.len() <= PIECE {
            return self.at_once(text);
        }
        check_marks(text)?;
        let (mut output, mut charge) = (String::new(), Charge::default());
        let mut push = |text: &str| charge.grow_by(text.len()).map(|()| output.push_str(text));
        while !text.is_empty() {
            // Nothing combines with an ASCII character that follows it, or moves past one.
            let cut = text.bytes().skip(PIECE).position(|byte| byte.is_ascii());
            let piece;
            (piece, text) = text.split_at(cut.map_or(text.len(), |cut| PIECE + cut));
            if piece.len() <= 2 * PIECE {
                push(&self.at_once(piece)?)?;
                continue;
            }
            let input = piece.chars().take_while(|_| budget::may_go_on(1));
            let put = |c: char| push(c.encode_utf8(&mut [0; 4]));
            budget::guarded(|| self.by_character(input, put))??;
        }
        Ok(output.into())
    }

    fn at_once(self, text: &str) -> Result<Cow<'_, str>> {
        budget::spend(text.len() / 8)?;
        Ok(match self {
            NormalizationForm::Nfc => Composer::new_nfc().normalize(text),
            NormalizationForm::Nfd => Decomposer::new_nfd().normalize(text),
            NormalizationForm::Nfkc => Composer::new_nfkc().normalize(text),
            NormalizationForm::Nfkd => Decomposer::new_nfkd().normalize(text),
        })
    }

    fn by_character(
        self,
        input: impl Iterator<Item = char>,
        put: impl FnMut(char) -> Result<()>,
    ) -> Result<()> {
        match self {
            NormalizationForm::Nfc => Composer::new_nfc().normalize_iter(input).try_for_each(put),
            NormalizationForm::Nfd => Decomposer::new_nfd().normalize_iter(input).try_for_each(put),
            NormalizationForm::Nfkc => Composer::new_nfkc().normalize_iter(input).try_for_each(put),
            NormalizationForm::Nfkd => {
                Decomposer::new_nfkd().normalize_iter(input).try_for_each(put)
            }
        }
    }
}

/// Refuses a longer run of combining marks than the library sorts in milliseconds.
pub fn check_marks(text: &str) -> Result<()> {
    const MAX_MARKS: usize = 2048;
    let (classes, mut marks) = (CanonicalCombiningClassMapBorrowed::new(), 0);
    for piece in xpath4_xdm::text::pieces(text).filter(|_| text.len() > 2 * MAX_MARKS) {
        budget::spend(piece.len() / 16)?;
        for c in piece.chars() {
            // These few characters are no marks, but decompose into marks.
            let is_mark = !c.is_ascii()
                && (classes.get_u8(c) != 0 || "\u{F73}\u{F75}\u{F81}\u{FF9E}\u{FF9F}".contains(c));
            marks = if is_mark { marks + 1 } else { 0 };
            if marks > MAX_MARKS {
                bail!(
                    XPDY0130,
                    "at most {MAX_MARKS} combining marks in a row can be normalized or collated"
                );
            }
        }
    }
    Ok(())
}

#[test]
fn pieces_give_the_same_text_as_one_call() {
    use NormalizationForm::*;
    for unit in ["e\u{301}\u{323}", "\u{1100}\u{1161}\u{FDFA}", "é\u{301}\u{323}", "é x"] {
        for (form, shift) in [Nfc, Nfd, Nfkc, Nfkd].into_iter().zip(0..) {
            let text = "a".repeat(shift) + &unit.repeat(3000) + "=\u{338}";
            assert_eq!(form.apply(&text).unwrap(), form.at_once(&text).unwrap());
        }
    }
}
