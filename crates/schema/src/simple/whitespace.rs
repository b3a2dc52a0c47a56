//! The normalization of whitespace.

use std::borrow::Cow;

use xpath4_xdm::name::is_whitespace;
use xpath4_xdm::{Result, budget, text};

/// The values of the `whiteSpace` facet, from the weakest to the strongest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Whitespace {
    #[default]
    Preserve,
    Replace,
    Collapse,
}

impl Whitespace {
    pub const ALL: [Whitespace; 3] =
        [Whitespace::Preserve, Whitespace::Replace, Whitespace::Collapse];

    pub fn keyword(self) -> &'static str {
        ["preserve", "replace", "collapse"][self as usize]
    }

    /// Normalizes a text. It is copied only if trimming is not enough.
    #[inline]
    pub fn apply(self, text: &str) -> Result<Cow<'_, str>> {
        budget::spend_bytes_unchecked(text.len());
        match self {
            Whitespace::Replace if has_breaks(text) => {
                text::rewrite(text, |piece| piece.replace(is_whitespace, " ").into())
            }
            Whitespace::Collapse
                if text.bytes().fold(false, |seen, byte| seen | (byte <= b' ')) =>
            {
                match text.trim_matches(is_whitespace) {
                    words if has_breaks(words) || words.contains("  ") => {
                        text::collapse_whitespace(words).map(Cow::Owned)
                    }
                    words => Ok(words.into()),
                }
            }
            _ => Ok(text.into()),
        }
    }
}

/// The items of a list.
pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(is_whitespace).filter(|word| !word.is_empty())
}

fn has_breaks(text: &str) -> bool {
    text.bytes().any(|byte| matches!(byte, b'\t' | b'\n' | b'\r'))
}
