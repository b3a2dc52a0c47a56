//! What was skipped, repaired or guessed in reading.

use std::mem::MaybeUninit;

use crate::boundary::with;
use crate::text::Str;
use crate::value::Value;

/// One kind of thing that was skipped, repaired or guessed. The message and the place are those of
/// its first occurrence; the line and the column count from 1, and are 0 if it has no place.
#[repr(C)]
pub struct Warning<'a> {
    message: Str<'a>,
    count: usize,
    line: usize,
    column: usize,
}

/// A warning that a handle keeps, in order to lend out its texts.
pub struct KeptWarning {
    warning: xpath4::Warning,
    text: String,
}

/// The text of a document's warning at `index`, counted from zero, or the empty text after the last
/// one. There is one warning for each kind of thing that was skipped, repaired or guessed. Only the
/// handle that the reading function gave has warnings.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_document_warning<'a>(
    document: Option<&'a Value>,
    index: usize,
) -> Str<'a> {
    with(document.and_then(|document| document.warnings.get(index)), |it| it.text.as_str().into())
}

/// Whether a document has a warning at `index`. If so, this stores its parts, unless `warning` is
/// NULL.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_document_warning_at<'a>(
    document: Option<&'a Value>,
    index: usize,
    warning: Option<&mut MaybeUninit<Warning<'a>>>,
) -> bool {
    let noted = document.and_then(|document| document.warnings.get(index));
    with(noted, |KeptWarning { warning: first, .. }| describe(first, first.count(), warning))
}

/// Stores the parts of a warning that has occurred `count` times by now, unless `place` is null. It
/// returns true, which the callers pass on as "found".
pub fn describe<'a>(
    warning: &'a xpath4::Warning,
    count: usize,
    place: Option<&mut MaybeUninit<Warning<'a>>>,
) -> bool {
    let (line, column) = warning.line().zip(warning.column()).unwrap_or_default();
    place.map(|it| it.write(Warning { message: warning.message().into(), count, line, column }));
    true
}

impl From<xpath4::Warning> for KeptWarning {
    fn from(warning: xpath4::Warning) -> KeptWarning {
        KeptWarning { text: warning.to_string(), warning }
    }
}
