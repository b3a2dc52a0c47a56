//! Atomic items.

use std::fmt;

use xpath4_xdm::name::split_lexical;
use xpath4_xdm::{self as xdm, AtomicType, QName, error};

use crate::{Error, Limits, Result};

/// A string, a number, a date or the like. `Display` gives its string value, which is also how
/// large integers, decimals, dates and times are read without loss.
///
/// ```
/// use xpath4::{Atomic, AtomicKind};
///
/// let price = Atomic::parse("xs:decimal", "19.90")?;
/// assert_eq!(price.kind(), AtomicKind::Decimal);
/// assert_eq!(price.to_string(), "19.9");
/// # Ok::<(), xpath4::Error>(())
/// ```
#[derive(Clone)]
pub struct Atomic(pub(crate) xdm::Atomic);

/// The family that an atomic item's type belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum AtomicKind {
    /// `xs:string` and its subtypes, `xs:anyURI` and `xs:untypedAtomic`.
    String,
    /// `xs:boolean`.
    Boolean,
    /// `xs:integer` and its subtypes, of any size.
    Integer,
    /// Any other `xs:decimal`.
    Decimal,
    /// `xs:double`.
    Double,
    /// `xs:float`.
    Float,
    /// `xs:dateTime` and `xs:dateTimeStamp`.
    DateTime,
    /// `xs:date`.
    Date,
    /// `xs:time`.
    Time,
    /// `xs:gYear`, `xs:gMonthDay` and the other parts of a date.
    PartialDate,
    /// `xs:duration` and its subtypes.
    Duration,
    /// `xs:QName`.
    QName,
    /// `xs:hexBinary` and `xs:base64Binary`.
    Binary,
}

impl Atomic {
    /// Casts text to a built-in type, such as `xs:integer` or `xs:date`. The `xs:` is optional.
    pub fn parse(type_name: &str, text: &str) -> Result<Atomic> {
        let cast = || match AtomicType::from_name(type_name.trim_start_matches("xs:")) {
            Some(target) => xdm::Atomic::from(text).cast(target),
            None => Err(error!(XPST0051, "there is no atomic type {type_name}")),
        };
        Limits::new().join(cast).map(Atomic).map_err(Error::dynamic)
    }

    /// An `xs:QName`, from its namespace and its name with any prefix.
    pub fn qname(namespace: &str, name: &str) -> Result<Atomic> {
        let invalid = || Error::dynamic(error!(FOCA0002, "expected a name, found \"{name}\""));
        let (prefix, local) = split_lexical(name).ok_or_else(invalid)?;
        Ok(Atomic(QName::new(namespace, prefix, local).into()))
    }

    /// An `xs:base64Binary`.
    pub fn binary(bytes: impl Into<Vec<u8>>) -> Atomic {
        Atomic(xdm::Atomic::binary(bytes.into(), AtomicType::Base64Binary))
    }

    /// The family of its type.
    pub fn kind(&self) -> AtomicKind {
        match &self.0 {
            xdm::Atomic::String(_) => AtomicKind::String,
            xdm::Atomic::Boolean(_) => AtomicKind::Boolean,
            xdm::Atomic::Integer(..) | xdm::Atomic::BigInteger(..) => AtomicKind::Integer,
            xdm::Atomic::Decimal(_) | xdm::Atomic::BigDecimal(_) => AtomicKind::Decimal,
            xdm::Atomic::Double(_) => AtomicKind::Double,
            xdm::Atomic::Float(_) => AtomicKind::Float,
            xdm::Atomic::DateTime(value) => match value.kind().primitive() {
                AtomicType::DateTime => AtomicKind::DateTime,
                AtomicType::Date => AtomicKind::Date,
                AtomicType::Time => AtomicKind::Time,
                _ => AtomicKind::PartialDate,
            },
            xdm::Atomic::Duration(_) => AtomicKind::Duration,
            xdm::Atomic::QName(_) | xdm::Atomic::Notation(_) => AtomicKind::QName,
            xdm::Atomic::Binary(..) => AtomicKind::Binary,
        }
    }

    /// The local name of its exact type, such as `untypedAtomic`.
    pub fn type_name(&self) -> &'static str {
        self.0.kind().name()
    }

    /// The text of an item of the kind [`AtomicKind::String`].
    pub fn as_str(&self) -> Option<&str> {
        self.0.as_str()
    }

    /// The value of a boolean.
    pub fn as_bool(&self) -> Option<bool> {
        if let xdm::Atomic::Boolean(value) = self.0 { Some(value) } else { None }
    }

    /// The value of an integer that fits.
    pub fn as_i64(&self) -> Option<i64> {
        self.0.as_i64()
    }

    /// The double nearest to any number.
    pub fn as_f64(&self) -> Option<f64> {
        self.0.to_f64()
    }

    /// The octets of a binary item.
    pub fn as_bytes(&self) -> Option<&[u8]> {
        if let xdm::Atomic::Binary(octets, _) = &self.0 { Some(octets) } else { None }
    }

    /// The namespace and the local name of a QName.
    pub fn as_qname(&self) -> Option<(&str, &str)> {
        if let xdm::Atomic::QName(name) | xdm::Atomic::Notation(name) = &self.0 {
            Some((name.uri(), name.local()))
        } else {
            None
        }
    }

    /// The months and the nanoseconds of a duration.
    pub fn as_duration(&self) -> Option<(i64, i128)> {
        let xdm::Atomic::Duration(duration) = self.0 else { return None };
        Some((duration.months(), duration.nanoseconds()))
    }

    /// The string value. It is computed without limits, because formatting has no way to report
    /// one.
    fn text(&self) -> xdm::Str {
        let text = match &self.0 {
            xdm::Atomic::String(text) => Ok(text.clone()),
            other => xdm::budget::Budget::default().run(|| other.to_str()),
        };
        text.unwrap_or_default()
    }
}

impl fmt::Display for Atomic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text())
    }
}

impl fmt::Debug for Atomic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}({:?})", self.0.kind(), self.text().as_str())
    }
}
