//! Functions that follow Unicode's algorithms: case, normalization and graphemes.

use std::borrow::Cow;

use icu_segmenter::GraphemeClusterSegmenter;
use xpath4_formats::normalization::NormalizationForm;
use xpath4_xdm::name::is_whitespace;
use xpath4_xdm::{Result, Str, Value, bail, budget};

use super::text::spend_on;
use crate::Context;

pub fn upper_case(_: &Context, value: &Str) -> Result<Str> {
    prepare_copy(value)?;
    Ok(match value.is_ascii() {
        true => value.with_ascii_case(true),
        false => value.to_uppercase().into(),
    })
}

pub fn lower_case(_: &Context, value: &Str) -> Result<Str> {
    prepare_copy(value)?;
    Ok(match value.is_ascii() {
        true => value.with_ascii_case(false),
        false => value.to_lowercase().into(),
    })
}

#[inline]
fn prepare_copy(text: &str) -> Result<()> {
    spend_on(text)?;
    budget::reserve(text.len())
}

pub fn normalize_unicode(_: &Context, value: &Str, form: Option<&str>) -> Result<Str> {
    let form = form.unwrap_or("NFC").trim_matches(is_whitespace);
    let form = match form.to_uppercase().as_str() {
        "" => return Ok(value.slice(0..value.len())),
        "NFC" => NormalizationForm::Nfc,
        "NFD" => NormalizationForm::Nfd,
        "NFKC" => NormalizationForm::Nfkc,
        "NFKD" => NormalizationForm::Nfkd,
        _ => bail!(FOCH0003, "expected NFC, NFD, NFKC or NFKD, found {form:?}"),
    };
    Ok(match form.apply(value)? {
        Cow::Borrowed(_) => value.slice(0..value.len()),
        Cow::Owned(changed) => changed.into(),
    })
}

pub fn graphemes(_: &Context, value: &Str) -> Result<Value> {
    let mut start = 0;
    let ends = GraphemeClusterSegmenter::new().segment_str(value).filter(|&end| end > 0);
    Value::collect(ends.map(|end| Ok(value.slice(std::mem::replace(&mut start, end)..end))))
}
