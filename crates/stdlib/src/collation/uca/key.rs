//! Sort keys within the budget. ICU can be stopped only when it writes a part of a key.

use icu_collator::{CollationKeySink, Collator};
use xpath4_formats::normalization::check_marks;
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::text::{PIECE, pieces};
use xpath4_xdm::{Error, Result, bail};

/// The longest text that ICU may read without writing, and so without a check of the budget. It
/// writes nothing for ignorable characters, and reads all digits of a number first.
const MAX_SILENT_BYTES: usize = 1 << 20;

#[derive(Default)]
pub(in crate::collation) struct Key {
    pub bytes: Vec<u8>,
    charge: Charge,
}

impl Key {
    #[inline]
    pub(super) fn push(&mut self, bytes: &[u8]) -> Result<()> {
        if bytes.len() > self.bytes.capacity() - self.bytes.len() {
            let capacity = (2 * self.bytes.capacity()).max(self.bytes.len() + bytes.len()).max(32);
            self.charge.grow_to(capacity)?;
            self.bytes.reserve_exact(capacity - self.bytes.len());
        }
        self.bytes.extend_from_slice(bytes);
        budget::tick()
    }

    /// Appends the key of a text that has passed [`check`].
    pub(super) fn push_text(&mut self, collator: &Collator, text: &str) -> Result<()> {
        budget::spend(text.len() / 4)?;
        collator.as_borrowed().write_sort_key_to(text, self)
    }
}

impl CollationKeySink for Key {
    type Error = Error;
    type State = ();
    type Output = ();

    fn write(&mut self, (): &mut (), bytes: &[u8]) -> Result<()> {
        self.push(bytes)
    }

    fn finish(&mut self, (): ()) -> Result<()> {
        Ok(())
    }
}

/// Refuses a text on which ICU would work for long without writing.
pub(super) fn check(primary: &Collator, text: &str) -> Result<()> {
    check_marks(text)?;
    let mut silent_bytes = 0;
    for piece in pieces(text).filter(|_| text.len() > MAX_SILENT_BYTES) {
        budget::spend(PIECE / 4)?;
        let is_silent = piece.chars().all(char::is_numeric) || super::is_ignorable(primary, piece);
        silent_bytes = if is_silent { silent_bytes + piece.len() } else { 0 };
        if silent_bytes > MAX_SILENT_BYTES {
            bail!(
                XPDY0130,
                "a UCA collation takes at most a megabyte of digits or of ignorable characters in a row"
            );
        }
    }
    Ok(())
}
