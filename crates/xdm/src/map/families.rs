//! The families of keys (text, numbers and others) that a map has had. They tell whether comparing
//! its keys with `=` gives the same answer as looking a key up.

use crate::{Atomic, AtomicType};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Families(u8);

impl Families {
    const TEXT: Families = Families(1);
    const NUMBERS: Families = Families(2);
    const OTHERS: Families = Families(4);

    #[inline(always)]
    pub fn of(key: &Atomic) -> Families {
        match key {
            Atomic::String(text) if text.kind() != AtomicType::AnyUri => Families::TEXT,
            Atomic::Integer(..) | Atomic::Decimal(_) => Families::NUMBERS,
            Atomic::Double(number) if !number.is_nan() => Families::NUMBERS,
            _ => Families::OTHERS,
        }
    }

    #[inline(always)]
    pub fn with(self, key: &Atomic) -> Families {
        Families(self.0 | Families::of(key).0)
    }

    /// Whether `sought` and all the keys are of one family, text or numbers. Then `=` under the
    /// codepoint collation converts nothing and raises no error.
    pub fn compare_plainly_with(self, sought: &Atomic) -> bool {
        matches!(self.with(sought), Families::TEXT | Families::NUMBERS)
    }
}
