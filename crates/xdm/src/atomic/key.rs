//! Atomic items as keys: `fn:atomic-equal`, and a hash that agrees with it.

use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::LazyLock;

use foldhash::fast::RandomState;

use super::decimal::Scaled;
use super::{Atomic, Exact, Timezone, are_comparable, compare};

static HASHER: LazyLock<RandomState> = LazyLock::new(RandomState::default);

/// The [`Atomic::key_hash`] of a string with this text.
#[inline]
pub fn string_key_hash(text: &str) -> u64 {
    let mut hasher = HASHER.build_hasher();
    crate::string::hash_text(text, &mut hasher);
    hasher.finish()
}

#[inline]
fn hash(value: impl Hash) -> u64 {
    HASHER.hash_one(value)
}

impl Atomic {
    #[inline(always)]
    pub fn same_key(&self, other: &Atomic) -> bool {
        match (self, other) {
            (Atomic::String(a), Atomic::String(b)) => a == b,
            (Atomic::Integer(a, _), Atomic::Integer(b, _)) => a == b,
            _ => self.same_key_of_any_type(other),
        }
    }

    #[inline]
    pub fn key_hash(&self) -> u64 {
        match self {
            Atomic::String(text) => hash(text),
            Atomic::Integer(value, _) => hash(value),
            _ => self.key_hash_of_any_type(),
        }
    }

    #[inline(never)]
    fn same_key_of_any_type(&self, other: &Atomic) -> bool {
        match (self, other) {
            (Atomic::DateTime(a), Atomic::DateTime(b))
                if a.timezone().is_some() != b.timezone().is_some() =>
            {
                false
            }
            _ if !are_comparable(self, other) => false,
            _ if self.is_nan() => other.is_nan(),
            // `compare` may reach a limit on a long number, and this must not fail.
            _ if self.is_decimal() || other.is_decimal() => same_number(self, other),
            _ => matches!(compare(self, other, Timezone::UTC), Ok(Some(Ordering::Equal))),
        }
    }

    #[inline(never)]
    fn key_hash_of_any_type(&self) -> u64 {
        match self {
            Atomic::Boolean(value) => hash(value),
            Atomic::DateTime(value) => hash(value.instant(Timezone::UTC)),
            Atomic::Duration(value) => hash((value.months(), value.nanoseconds())),
            Atomic::QName(name) | Atomic::Notation(name) => hash(name),
            Atomic::Binary(octets, _) => hash(&octets[..]),
            Atomic::Double(value) => hash_double(*value),
            Atomic::Float(value) => hash_double((*value).into()),
            _ => hash_decimal(self),
        }
    }
}

fn same_number(a: &Atomic, b: &Atomic) -> bool {
    if let Some(order) = Scaled::of(a).zip(Scaled::of(b)).and_then(|(a, b)| a.compare(b)) {
        return order.is_eq();
    }
    match (a, b) {
        (Atomic::Integer(whole, _), Atomic::Double(double))
        | (Atomic::Double(double), Atomic::Integer(whole, _)) => {
            *whole as f64 == *double && *double as i128 == i128::from(*whole)
        }
        _ => Exact::canonical(a) == Exact::canonical(b),
    }
}

fn hash_double(value: f64) -> u64 {
    let whole = value as i64;
    if whole as f64 == value && whole != i64::MAX {
        hash(whole)
    } else {
        hash(if value.is_nan() { f64::NAN } else { value }.to_bits())
    }
}

/// A decimal hashes as the `i64` or the double that equals it, if there is one.
fn hash_decimal(number: &Atomic) -> u64 {
    if let Some(Scaled { mantissa, scale }) = Scaled::of(number).map(Scaled::normalized) {
        if let (Ok(whole), 0) = (i64::try_from(mantissa), scale) {
            return hash(whole);
        }
        let fives = 5_i128.pow(scale);
        if mantissa % fives != 0 {
            return hash((mantissa, scale));
        }
        // The number is `mantissa / fives` divided by a power of two, and a double does that
        // division exactly.
        if let short @ -0x1F_FFFF_FFFF_FFFF..=0x1F_FFFF_FFFF_FFFF = mantissa / fives {
            return hash_double(short as i64 as f64 / f64::from(1_u32 << scale));
        }
    }
    let exact = Exact::canonical(number);
    match number.to_f64() {
        Some(double) if Exact::canonical(&double.into()) == exact => hash_double(double),
        _ => hash(exact),
    }
}

#[test]
fn a_decimal_hashes_as_the_double_that_equals_it() {
    for numeral in [
        "0.25",
        "-1.50",
        "0.0000000037252902984619140625",
        "4503599627370495.5",
        "1180591620717411303424",
    ] {
        let decimal = Atomic::from(numeral).cast(super::AtomicType::Decimal).unwrap();
        let double = Atomic::Double(numeral.parse().unwrap());
        assert!(decimal.same_key(&double) && decimal.key_hash() == double.key_hash(), "{numeral}");
    }
}
