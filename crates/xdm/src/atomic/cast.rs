//! Casts between the atomic types.

use ibig::IBig;

use super::decimal::Scaled;
use super::scanner::trim;
use super::{Atomic, AtomicType, DateTime, Duration, Exact, RoundingMode, binary, number_text};
use crate::name::{is_ncname_char, is_ncname_start, is_whitespace, split_lexical};
use crate::text::{self, excerpt};
use crate::{Error, QName, Result, Str, bail, budget, error};

impl Atomic {
    /// Casts to any type; only [`cast_to_qname`] makes a name from text.
    pub fn cast(&self, to: AtomicType) -> Result<Atomic> {
        if self.kind() == to {
            return Ok(self.clone());
        }
        match self {
            Atomic::String(text) if text.kind() != AtomicType::AnyUri => from_text(text, to),
            _ if to.is_string_like() && to != AtomicType::AnyUri => from_text(&self.to_str()?, to),
            Atomic::Boolean(value) if to.is_numeric() => Atomic::from(i64::from(*value)).cast(to),
            _ if self.is_numeric() && to.is_numeric() => between_numbers(self, to),
            _ if self.is_numeric() && to == AtomicType::Boolean => {
                self.effective_boolean_value().map(Atomic::Boolean)
            }
            Atomic::DateTime(value)
                if value.kind().has_date()
                    && to.is_gregorian()
                    && (to != AtomicType::Time || value.kind().has_time()) =>
            {
                value.convert(to).map(Atomic::DateTime)
            }
            Atomic::Duration(value) if to.derives_from(AtomicType::Duration) => {
                value.convert(to).map(Atomic::Duration)
            }
            Atomic::Binary(octets, _)
                if matches!(to, AtomicType::HexBinary | AtomicType::Base64Binary) =>
            {
                Ok(Atomic::Binary(octets.clone(), to))
            }
            Atomic::Notation(name) if to == AtomicType::QName => Ok(name.clone().into()),
            _ => Err(no_cast(self.kind(), to)),
        }
    }

    /// The same datum as a `to`, if it is in that type's value space.
    pub fn relabel(&self, to: AtomicType) -> Option<Atomic> {
        if self.kind().primitive() != to.primitive() {
            return None;
        }
        self.cast(to).ok().filter(|relabeled| relabeled.same_key(self))
    }
}

/// Casts text to `xs:QName`. `resolve` gives the namespace of a prefix, which may be empty.
pub fn cast_to_qname(text: &str, resolve: &dyn Fn(&str) -> Option<String>) -> Result<Atomic> {
    let (prefix, local) =
        split_lexical(trim(text)).ok_or_else(|| invalid(text, AtomicType::QName))?;
    match resolve(prefix) {
        Some(uri) => QName::within_budget(&uri, prefix, local).map(Atomic::from),
        None if prefix.is_empty() => QName::within_budget("", "", local).map(Atomic::from),
        None => bail!(FONS0004, "no namespace is bound to the prefix {:?}", excerpt(prefix)),
    }
}

pub(super) fn from_text(text: &Str, to: AtomicType) -> Result<Atomic> {
    if matches!(to, AtomicType::String | AtomicType::UntypedAtomic) {
        return Ok(text.clone().with_kind(to).into());
    }
    budget::spend(text.len() / 64)?;
    let value = match to {
        _ if to.is_string_like() => restrict_string(text, to)?.map(Atomic::String),
        AtomicType::QName if text.is_untyped() => {
            bail!(XPTY0117, "an xs:untypedAtomic cannot be converted to xs:QName")
        }
        AtomicType::QName | AtomicType::Notation | AtomicType::AnyAtomic => {
            return Err(no_cast(text.kind(), to));
        }
        _ => parse_lexical(text, to)?,
    };
    value.ok_or_else(|| invalid(text, to))
}

/// The value that `text` stands for, if it is a lexical form of `to`, which is neither a string nor
/// a name. A value that is out of range is an error.
#[inline]
pub fn parse_lexical(text: &str, to: AtomicType) -> Result<Option<Atomic>> {
    Ok(match to {
        AtomicType::Double => number_text::parse_double(text).map(Atomic::Double),
        AtomicType::Float => number_text::parse_floating(text).map(Atomic::Float),
        AtomicType::Decimal => number_text::parse_decimal(text)?,
        _ if to.is_numeric() => {
            number_text::parse_integer(text)?.map(|whole| restrict(whole, to)).transpose()?
        }
        AtomicType::Boolean => match trim(text) {
            "true" | "1" => Some(true.into()),
            "false" | "0" => Some(false.into()),
            _ => None,
        },
        _ if to.is_gregorian() => DateTime::parse(trim(text), to)?.map(Atomic::DateTime),
        _ if to.derives_from(AtomicType::Duration) => {
            Duration::parse(trim(text), to)?.map(Atomic::Duration)
        }
        AtomicType::HexBinary => {
            binary::parse_hex(trim(text))?.map(|data| Atomic::binary(data, to))
        }
        AtomicType::Base64Binary => {
            binary::parse_base64(text)?.map(|data| Atomic::binary(data, to))
        }
        _ => None,
    })
}

fn between_numbers(number: &Atomic, to: AtomicType) -> Result<Atomic> {
    let value = match (number, to) {
        (_, AtomicType::Double) => number.to_f64().map(Atomic::Double),
        (_, AtomicType::Float) => number.to_f32().map(Atomic::Float),
        (Atomic::Integer(value, _), AtomicType::Decimal) => Some(Atomic::Decimal((*value).into())),
        (_, AtomicType::Decimal) => Exact::of(number).map(Atomic::try_from).transpose()?,
        _ => truncate(number)?.map(|whole| restrict(whole, to)).transpose()?,
    };
    value.ok_or_else(|| error!(FOCA0002, "{number} cannot be cast to {to}"))
}

/// The whole part of a finite number.
fn truncate(number: &Atomic) -> Result<Option<Atomic>> {
    const MODE: RoundingMode = RoundingMode::TowardZero;
    Ok(match number {
        Atomic::Integer(..) | Atomic::BigInteger(..) => Some(number.clone()),
        Atomic::Double(value) if value.abs() < 9e18 => Some((*value as i64).into()),
        Atomic::Decimal(_) => {
            Scaled::of(number).and_then(|value| value.round(0, MODE)).map(|n| n.mantissa.into())
        }
        _ => match Exact::of(number) {
            Some(exact) => Some(exact.round(0, MODE)?.mantissa.into()),
            None => None,
        },
    })
}

/// Gives an integer the type `to`, if its bounds allow.
fn restrict(whole: Atomic, to: AtomicType) -> Result<Atomic> {
    let bounds = match to {
        AtomicType::NonPositiveInteger => i128::MIN..=0,
        AtomicType::NegativeInteger => i128::MIN..=-1,
        AtomicType::NonNegativeInteger => 0..=i128::MAX,
        AtomicType::PositiveInteger => 1..=i128::MAX,
        AtomicType::Long => i64::MIN.into()..=i64::MAX.into(),
        AtomicType::Int => i32::MIN.into()..=i32::MAX.into(),
        AtomicType::Short => i16::MIN.into()..=i16::MAX.into(),
        AtomicType::Byte => i8::MIN.into()..=i8::MAX.into(),
        AtomicType::UnsignedLong => 0..=u64::MAX.into(),
        AtomicType::UnsignedInt => 0..=u32::MAX.into(),
        AtomicType::UnsignedShort => 0..=u16::MAX.into(),
        AtomicType::UnsignedByte => 0..=u8::MAX.into(),
        _ => i128::MIN..=i128::MAX,
    };
    let saturated = |big: &IBig| {
        i128::try_from(big).unwrap_or(if *big < IBig::from(0) { i128::MIN } else { i128::MAX })
    };
    match whole {
        Atomic::Integer(value, _) if bounds.contains(&value.into()) => {
            Ok(Atomic::Integer(value, to))
        }
        Atomic::BigInteger(value, _) if bounds.contains(&saturated(&value)) => {
            Ok(Atomic::BigInteger(value, to))
        }
        _ => bail!(FORG0001, "{} is outside the range of {to}", excerpt(&whole.to_str()?)),
    }
}

/// Applies the whitespace and pattern facets of `xs:anyURI` or a subtype of `xs:string`.
fn restrict_string(text: &Str, to: AtomicType) -> Result<Option<Str>> {
    let text: Str = if text::all(text, |c| !is_whitespace(c))? {
        text.clone()
    } else if to == AtomicType::NormalizedString {
        text::rewrite(text, |piece| piece.replace(is_whitespace, " ").into())?.into()
    } else {
        text::collapse_whitespace(text)?.into()
    };
    Ok(is_string_of(&text, to)?.then(|| text.with_kind(to)))
}

/// Whether a text whose whitespace is normalized has the form that a type of strings asks for.
#[inline]
pub fn is_string_of(text: &str, to: AtomicType) -> Result<bool> {
    let is_name =
        |allows_colon: bool| text::all(text, |c| is_ncname_char(c) || allows_colon && c == ':');
    Ok(match to {
        AtomicType::Language => is_language(text),
        AtomicType::NmToken => !text.is_empty() && is_name(true)?,
        AtomicType::Name => text.starts_with(|c| c == ':' || is_ncname_start(c)) && is_name(true)?,
        _ => {
            !to.derives_from(AtomicType::NcName)
                || text.starts_with(is_ncname_start) && is_name(false)?
        }
    })
}

fn is_language(text: &str) -> bool {
    text.split('-').enumerate().all(|(index, subtag)| {
        let is_allowed =
            |byte: u8| byte.is_ascii_alphabetic() || index > 0 && byte.is_ascii_digit();
        (1..=8).contains(&subtag.len()) && subtag.bytes().all(is_allowed)
    })
}

#[cold]
fn no_cast(from: AtomicType, to: AtomicType) -> Error {
    match to {
        AtomicType::AnyAtomic | AtomicType::Notation => {
            error!(XPST0080, "nothing can be cast to the abstract type {to}")
        }
        _ => error!(XPTY0004, "an {from} cannot be cast to {to}"),
    }
}

#[cold]
fn invalid(text: &str, to: AtomicType) -> Error {
    error!(FORG0001, "{:?} is not a valid {to}", excerpt(text))
}
