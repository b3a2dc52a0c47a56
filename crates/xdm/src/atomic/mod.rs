//! Atomic items: their values, lexical forms, casts, comparisons and arithmetic.
//!
//! Numbers have two tiers. `decimal` works in machine integers, and declines what does not fit.
//! `big` then works at any size, with `long` for the operations that take long. Dates and times are
//! in `date_time`, `duration` and `calendar`. The `_text` modules and `scanner` read and write
//! lexical forms. `cast`, `compare`, `key`, `arithmetic` and `rounding` hold the operations.
//! Nothing here knows of sequences, collations or the facets of a schema.

mod arithmetic;
mod atomic_type;
mod big;
mod binary;
pub mod calendar;
mod cast;
mod compare;
mod date_time;
mod date_time_text;
mod decimal;
mod duration;
mod key;
mod long;
mod number_text;
mod rounding;
mod scanner;
#[cfg(test)]
mod tests;

use std::fmt;

pub use arithmetic::{ArithmeticOp, arithmetic, exact_decimal, negate, unary_plus};
pub use atomic_type::AtomicType;
pub use big::{BigDecimal, BigInteger, Exact, digits};
pub use binary::Binary;
pub use cast::{cast_to_qname, is_string_of, parse_lexical};
pub use compare::{are_comparable, compare, convert_untyped};
pub use date_time::{Components, DateTime, Timezone};
pub use duration::{Duration, NANOSECONDS_PER_SECOND};
pub use ibig::IBig;
pub use key::string_key_hash;
pub use number_text::{
    decimal_literal, integer_literal, parse_double, short_decimal, short_integer,
};
pub use rounding::{RoundingMode, round, round_decimal, round_double};
pub use rust_decimal::Decimal;

use crate::handle::Handle;
use crate::text::excerpt;
use crate::{QName, Result, Str, bail};

/// An atomic item of a built-in type.
///
/// The enum's tag lives in a niche of [`Str`], so the other payloads must leave its first bytes
/// free.
#[derive(Clone, Debug)]
pub enum Atomic {
    /// A string or one of its subtypes, a URI or an untyped atomic.
    String(Str),
    Boolean(bool),
    /// An `xs:integer` or one of its subtypes.
    Integer(i64, AtomicType),
    /// An integer that does not fit `i64`.
    BigInteger(Handle<BigInteger>, AtomicType),
    Decimal(Decimal),
    /// A decimal that does not fit [`Decimal`].
    BigDecimal(Handle<BigDecimal>),
    Double(f64),
    Float(f32),
    DateTime(DateTime),
    Duration(Duration),
    QName(QName),
    /// An `xs:NOTATION`, which only a schema can make.
    Notation(QName),
    Binary(Handle<Binary>, AtomicType),
}

#[cfg(target_pointer_width = "64")]
const _: () = assert!(size_of::<Atomic>() == 24);

impl Atomic {
    /// An `xs:hexBinary` or `xs:base64Binary`, as `kind` says.
    pub fn binary(octets: Vec<u8>, kind: AtomicType) -> Atomic {
        Atomic::Binary(Handle::new(Binary::new(octets)), kind)
    }

    /// `clone`, with the most common cases inline.
    #[inline(always)]
    pub fn quick_clone(&self) -> Atomic {
        match *self {
            Atomic::Integer(value, kind) => Atomic::Integer(value, kind),
            Atomic::String(ref text) => Atomic::String(text.clone()),
            _ => self.clone(),
        }
    }

    #[inline]
    pub fn kind(&self) -> AtomicType {
        match self {
            Atomic::String(text) => text.kind(),
            Atomic::Boolean(_) => AtomicType::Boolean,
            Atomic::Integer(_, kind) | Atomic::BigInteger(_, kind) | Atomic::Binary(_, kind) => {
                *kind
            }
            Atomic::Decimal(_) | Atomic::BigDecimal(_) => AtomicType::Decimal,
            Atomic::Double(_) => AtomicType::Double,
            Atomic::Float(_) => AtomicType::Float,
            Atomic::DateTime(value) => value.kind(),
            Atomic::Duration(value) => value.kind(),
            Atomic::QName(_) => AtomicType::QName,
            Atomic::Notation(_) => AtomicType::Notation,
        }
    }

    /// The cast to `xs:string`, which fails only at a limit.
    pub fn to_str(&self) -> Result<Str> {
        Ok(match self {
            Atomic::String(text) => text.clone().with_kind(AtomicType::String),
            Atomic::Boolean(value) => if *value { "true" } else { "false" }.into(),
            Atomic::Integer(value, _) => (*value).into(),
            Atomic::BigInteger(value, _) => Exact::whole(IBig::clone(value)).to_str()?,
            Atomic::Decimal(value) => number_text::decimal_to_str(*value),
            Atomic::BigDecimal(value) => value.to_str()?,
            Atomic::Double(value) => number_text::double_to_str(*value),
            Atomic::Float(value) => number_text::float_to_str(*value),
            Atomic::DateTime(value) => value.to_str(),
            Atomic::Duration(value) => value.to_str(),
            Atomic::QName(name) | Atomic::Notation(name) => Str::copy_of(name.lexical())?,
            Atomic::Binary(octets, AtomicType::HexBinary) => octets.to_hex()?.into(),
            Atomic::Binary(octets, _) => octets.to_base64()?.into(),
        })
    }

    /// The text of a string, a URI or an untyped atomic.
    #[inline]
    pub fn as_str(&self) -> Option<&str> {
        if let Atomic::String(text) = self { Some(text) } else { None }
    }

    #[inline]
    pub fn is_numeric(&self) -> bool {
        self.is_decimal() || matches!(self, Atomic::Double(_) | Atomic::Float(_))
    }

    /// Whether this is an `xs:decimal`, which includes the integers.
    #[inline]
    pub fn is_decimal(&self) -> bool {
        self.is_integer() || matches!(self, Atomic::Decimal(_) | Atomic::BigDecimal(_))
    }

    #[inline]
    pub fn is_integer(&self) -> bool {
        matches!(self, Atomic::Integer(..) | Atomic::BigInteger(..))
    }

    #[inline]
    pub fn is_nan(&self) -> bool {
        match self {
            Atomic::Double(value) => value.is_nan(),
            Atomic::Float(value) => value.is_nan(),
            _ => false,
        }
    }

    /// Whether this is a number below zero, or negative zero.
    pub fn is_sign_negative(&self) -> bool {
        match self {
            Atomic::Integer(value, _) => *value < 0,
            Atomic::BigInteger(value, _) => ***value < IBig::from(0),
            Atomic::Decimal(value) => value.mantissa() < 0,
            Atomic::BigDecimal(value) => value.is_negative(),
            Atomic::Double(value) => value.is_sign_negative() && !value.is_nan(),
            Atomic::Float(value) => value.is_sign_negative() && !value.is_nan(),
            _ => false,
        }
    }

    #[inline]
    pub fn is_untyped(&self) -> bool {
        matches!(self, Atomic::String(text) if text.is_untyped())
    }

    /// The value of an integer that fits.
    #[inline]
    pub fn as_i64(&self) -> Option<i64> {
        if let Atomic::Integer(value, _) = self { Some(*value) } else { None }
    }

    /// The value of an integer, or the nearest `i64` to it.
    #[inline]
    pub fn saturating_i64(&self) -> Option<i64> {
        match self {
            Atomic::BigInteger(..) if self.is_sign_negative() => Some(i64::MIN),
            Atomic::BigInteger(..) => Some(i64::MAX),
            _ => self.as_i64(),
        }
    }

    /// The double nearest to a number.
    #[inline]
    pub fn to_f64(&self) -> Option<f64> {
        match self {
            Atomic::Double(value) => Some(*value),
            Atomic::Integer(value, _) => Some(*value as f64),
            Atomic::Float(value) => Some(f64::from(*value)),
            Atomic::Decimal(value) => Some(decimal::to_f64(*value)),
            Atomic::BigInteger(value, _) => Some(value.to_f64()),
            Atomic::BigDecimal(value) => value.to_floating(),
            _ => None,
        }
    }

    /// The float nearest to a number.
    pub fn to_f32(&self) -> Option<f32> {
        match self {
            Atomic::Float(value) => Some(*value),
            Atomic::Double(value) => Some(*value as f32),
            Atomic::Integer(value, _) => Some(*value as f32),
            Atomic::BigInteger(value, _) => Some(value.to_f32()),
            // Going through a double would round twice.
            Atomic::Decimal(value) => number_text::decimal_to_str(*value).parse().ok(),
            Atomic::BigDecimal(value) => value.to_floating(),
            _ => None,
        }
    }

    #[inline]
    pub fn effective_boolean_value(&self) -> Result<bool> {
        Ok(match self {
            Atomic::Boolean(value) => *value,
            Atomic::String(text) => !text.is_empty(),
            Atomic::Integer(value, _) => *value != 0,
            Atomic::Decimal(value) => !value.is_zero(),
            Atomic::BigInteger(..) | Atomic::BigDecimal(_) => true,
            Atomic::Double(value) => value.abs() > 0.0,
            Atomic::Float(value) => value.abs() > 0.0,
            _ => bail!(FORG0006, "an {} has no effective boolean value", self.kind()),
        })
    }
}

/// For messages: the start of the text. [`Atomic::to_str`] gives all of it.
impl fmt::Display for Atomic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Atomic::QName(name) | Atomic::Notation(name) => f.write_str(&excerpt(name.lexical())),
            Atomic::Binary(octets, _) if octets.len() > 1000 => {
                write!(f, "({} octets)", octets.len())
            }
            _ => f.write_str(&self.to_str().map_or("…".into(), |text| excerpt(&text).into_owned())),
        }
    }
}

macro_rules! conversions {
    ($($source:ty: $convert:expr;)*) => {$(
        impl From<$source> for Atomic {
            #[inline]
            fn from(value: $source) -> Atomic {
                $convert(value)
            }
        }
    )*};
}

conversions! {
    bool: Atomic::Boolean;
    i64: |value| Atomic::Integer(value, AtomicType::Integer);
    i128: |value| i64::try_from(value).map_or_else(|_| IBig::from(value).into(), Atomic::from);
    usize: |value| i64::try_from(value).map_or_else(|_| Atomic::from(value as i128), Atomic::from);
    f64: Atomic::Double;
    f32: Atomic::Float;
    Decimal: Atomic::Decimal;
    Str: Atomic::String;
    &str: |text| Atomic::String(Str::from(text));
    String: |text| Atomic::String(Str::from(text));
    QName: Atomic::QName;
    DateTime: Atomic::DateTime;
    Duration: Atomic::Duration;
}
