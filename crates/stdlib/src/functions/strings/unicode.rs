//! Functions that follow Unicode's algorithms: case, normalization and graphemes.

use icu_segmenter::GraphemeClusterSegmenter;
use xpath4_formats::normalization::NormalizationForm;
use xpath4_xdm::name::is_whitespace;
use xpath4_xdm::text::{PIECE, excerpt};
use xpath4_xdm::{Result, Str, Value, bail};

use crate::{Context, case};

pub fn upper_case(_: &Context, value: &Str) -> Result<Str> {
    if is_short_ascii(value) {
        Ok(value.with_ascii_case(true))
    } else {
        case::upper(value).map(Str::from)
    }
}

pub fn lower_case(_: &Context, value: &Str) -> Result<Str> {
    if is_short_ascii(value) {
        Ok(value.with_ascii_case(false))
    } else {
        case::lower(value).map(Str::from)
    }
}

#[inline]
fn is_short_ascii(text: &Str) -> bool {
    text.len() <= PIECE && text.is_ascii()
}

pub fn normalize_unicode(_: &Context, value: &Str, form: Option<&str>) -> Result<Str> {
    const FORMS: [(&str, NormalizationForm); 4] = [
        ("NFC", NormalizationForm::Nfc),
        ("NFD", NormalizationForm::Nfd),
        ("NFKC", NormalizationForm::Nfkc),
        ("NFKD", NormalizationForm::Nfkd),
    ];
    let name = form.unwrap_or("NFC").trim_matches(is_whitespace);
    let form = match FORMS.iter().find(|known| known.0.eq_ignore_ascii_case(name)) {
        // ASCII text is the same in every form.
        Some((_, form)) if !value.is_ascii() => form,
        None if !name.is_empty() => {
            bail!(FOCH0003, "expected NFC, NFD, NFKC or NFKD, found {:?}", excerpt(name))
        }
        _ => return Ok(value.slice(0..value.len())),
    };
    Ok(value.rewritten(form.apply(value)?))
}

pub fn graphemes(_: &Context, value: &Str) -> Result<Value> {
    let mut start = 0;
    let ends = GraphemeClusterSegmenter::new().segment_str(value).filter(|&end| end > 0);
    Value::collect(ends.map(|end| Ok(value.slice(std::mem::replace(&mut start, end)..end))))
}
