//! What was skipped, repaired or guessed in reading.

use std::mem::MaybeUninit;

use crate::boundary::with;
use crate::text::Str;
use crate::value::Value;

/// Something of one kind that was skipped, repaired or guessed. The message and the place are those
/// of its first occurrence; the line and the column count from 1, and are 0 if it has no place.
#[repr(C)]
pub struct Warning<'a> {
    message: Str<'a>,
    count: usize,
    line: usize,
    column: usize,
}

/// A warning that a handle keeps, in order to lend out its texts.
pub struct Noted {
    warning: xpath4::Warning,
    text: String,
}

/// What was skipped, repaired or guessed in reading a document: one text for each kind, from index
/// 0 on, and then the empty text. Only the value that the reading gave has them.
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
    with(noted, |Noted { warning: first, .. }| describe(first, first.count(), warning))
}

/// Stores the parts of a warning that has occurred `count` times by now, and gives true.
pub fn describe<'a>(
    warning: &'a xpath4::Warning,
    count: usize,
    place: Option<&mut MaybeUninit<Warning<'a>>>,
) -> bool {
    let (line, column) = warning.line().zip(warning.column()).unwrap_or_default();
    place.map(|it| it.write(Warning { message: warning.message().into(), count, line, column }));
    true
}

impl From<xpath4::Warning> for Noted {
    fn from(warning: xpath4::Warning) -> Noted {
        Noted { text: warning.to_string(), warning }
    }
}
