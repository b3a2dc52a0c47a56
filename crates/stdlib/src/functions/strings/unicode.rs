//! Functions that follow Unicode's algorithms: case, normalization and graphemes.

use std::borrow::Cow;
use std::sync::LazyLock;

use icu_normalizer::properties::{
    CanonicalCombiningClassMapBorrowed, CanonicalCompositionBorrowed,
    CanonicalDecompositionBorrowed, Decomposed,
};
use icu_normalizer::{ComposingNormalizerBorrowed, DecomposingNormalizerBorrowed};
use icu_segmenter::GraphemeClusterSegmenter;
use xpath4_xdm::name::is_whitespace;
use xpath4_xdm::{Result, Str, Value, bail, budget};

use super::text::{map_ascii, spend_on};
use crate::Context;

pub fn upper_case(_: &Context, value: &Str) -> Result<Str> {
    prepare_copy(value)?;
    Ok(match value.is_ascii() {
        true => map_ascii(value, |byte| byte.to_ascii_uppercase()),
        false => value.to_uppercase().into(),
    })
}

pub fn lower_case(_: &Context, value: &Str) -> Result<Str> {
    prepare_copy(value)?;
    Ok(match value.is_ascii() {
        true => map_ascii(value, |byte| byte.to_ascii_lowercase()),
        false => value.to_lowercase().into(),
    })
}

#[inline]
fn prepare_copy(text: &str) -> Result<()> {
    spend_on(text)?;
    budget::reserve(text.len())
}

pub fn normalize_unicode(_: &Context, value: &Str, form: Option<&str>) -> Result<Str> {
    prepare_copy(value)?;
    let composed = |text| ComposingNormalizerBorrowed::new_nfc().normalize(text);
    let form = form.unwrap_or("NFC").trim_matches(is_whitespace);
    let normalized = match form.to_uppercase().as_str() {
        "" => Cow::Borrowed(value.as_str()),
        "FULLY-NORMALIZED" if value.starts_with(is_composing) => {
            format!(" {}", composed(value)).into()
        }
        "NFC" | "FULLY-NORMALIZED" => composed(value),
        "NFD" => DecomposingNormalizerBorrowed::new_nfd().normalize(value),
        "NFKC" => ComposingNormalizerBorrowed::new_nfkc().normalize(value),
        "NFKD" => DecomposingNormalizerBorrowed::new_nfkd().normalize(value),
        _ => bail!(FOCH0003, "expected NFC, NFD, NFKC, NFKD or FULLY-NORMALIZED, found {form:?}"),
    };
    Ok(match normalized {
        Cow::Borrowed(_) => value.slice(0..value.len()),
        Cow::Owned(changed) => changed.into(),
    })
}

/// Whether `c` may combine with a character before it.
fn is_composing(c: char) -> bool {
    // No character beyond the first two planes is composed of two others.
    static SECOND_HALVES: LazyLock<Vec<char>> = LazyLock::new(|| {
        let second_half = |whole| match CanonicalDecompositionBorrowed::new().decompose(whole) {
            Decomposed::Expansion(first, second) => {
                CanonicalCompositionBorrowed::new().compose(first, second).map(|_| second)
            }
            _ => None,
        };
        let mut halves: Vec<char> = ('\0'..'\u{20000}').filter_map(second_half).collect();
        halves.sort_unstable();
        halves.dedup();
        halves
    });
    CanonicalCombiningClassMapBorrowed::new().get_u8(c) != 0
        || (!c.is_ascii() && SECOND_HALVES.binary_search(&c).is_ok())
}

pub fn graphemes(_: &Context, value: &Str) -> Result<Value> {
    let mut start = 0;
    let ends = GraphemeClusterSegmenter::new().segment_str(value).filter(|&end| end > 0);
    Value::collect(ends.map(|end| Ok(value.slice(std::mem::replace(&mut start, end)..end))))
}
