//! The built-in atomic types of XSD 1.1 and their hierarchy.

use std::fmt;

macro_rules! atomic_types {
    ($($variant:ident $name:literal $base:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum AtomicType { $($variant,)* }

        impl AtomicType {
            pub const ALL: &[AtomicType] = &[$(AtomicType::$variant,)*];

            /// The local name in the `xs` namespace.
            pub const fn name(self) -> &'static str {
                match self { $(AtomicType::$variant => $name,)* }
            }

            /// The type this one restricts; `xs:anyAtomicType` gives itself.
            pub const fn base(self) -> AtomicType {
                match self { $(AtomicType::$variant => AtomicType::$base,)* }
            }
        }
    };
}

// Variant, name, base type.
atomic_types! {
    AnyAtomic "anyAtomicType" AnyAtomic,
    UntypedAtomic "untypedAtomic" AnyAtomic,
    String "string" AnyAtomic,
    NormalizedString "normalizedString" String,
    Token "token" NormalizedString,
    Language "language" Token,
    NmToken "NMTOKEN" Token,
    Name "Name" Token,
    NcName "NCName" Name,
    Id "ID" NcName,
    IdRef "IDREF" NcName,
    Entity "ENTITY" NcName,
    AnyUri "anyURI" AnyAtomic,
    Boolean "boolean" AnyAtomic,
    Double "double" AnyAtomic,
    Float "float" AnyAtomic,
    Decimal "decimal" AnyAtomic,
    Integer "integer" Decimal,
    NonPositiveInteger "nonPositiveInteger" Integer,
    NegativeInteger "negativeInteger" NonPositiveInteger,
    Long "long" Integer,
    Int "int" Long,
    Short "short" Int,
    Byte "byte" Short,
    NonNegativeInteger "nonNegativeInteger" Integer,
    PositiveInteger "positiveInteger" NonNegativeInteger,
    UnsignedLong "unsignedLong" NonNegativeInteger,
    UnsignedInt "unsignedInt" UnsignedLong,
    UnsignedShort "unsignedShort" UnsignedInt,
    UnsignedByte "unsignedByte" UnsignedShort,
    Duration "duration" AnyAtomic,
    YearMonthDuration "yearMonthDuration" Duration,
    DayTimeDuration "dayTimeDuration" Duration,
    DateTime "dateTime" AnyAtomic,
    DateTimeStamp "dateTimeStamp" DateTime,
    Date "date" AnyAtomic,
    Time "time" AnyAtomic,
    GYearMonth "gYearMonth" AnyAtomic,
    GYear "gYear" AnyAtomic,
    GMonthDay "gMonthDay" AnyAtomic,
    GMonth "gMonth" AnyAtomic,
    GDay "gDay" AnyAtomic,
    HexBinary "hexBinary" AnyAtomic,
    Base64Binary "base64Binary" AnyAtomic,
    QName "QName" AnyAtomic,
    Notation "NOTATION" AnyAtomic,
}

/// For each type, a bit for itself and for each of its ancestors.
const ANCESTORS: [u64; AtomicType::ALL.len()] = {
    let mut table = [0; AtomicType::ALL.len()];
    let mut index = 0;
    while index < table.len() {
        // A base type is listed before the types derived from it.
        table[index] = table[AtomicType::ALL[index].base() as usize] | 1 << index;
        index += 1;
    }
    table
};

impl AtomicType {
    pub fn from_name(local: &str) -> Option<AtomicType> {
        AtomicType::ALL.iter().copied().find(|candidate| candidate.name() == local)
    }

    /// Whether this is `ancestor` or a restriction of it.
    #[inline]
    pub const fn derives_from(self, ancestor: AtomicType) -> bool {
        ANCESTORS[self as usize] >> ancestor as u32 & 1 == 1
    }

    /// The ancestor just below `xs:anyAtomicType`.
    pub fn primitive(self) -> AtomicType {
        if self.base() == AtomicType::AnyAtomic { self } else { self.base().primitive() }
    }

    #[inline]
    pub fn is_numeric(self) -> bool {
        matches!(self, AtomicType::Double | AtomicType::Float)
            || self.derives_from(AtomicType::Decimal)
    }

    /// Strings, URIs and untyped atomics, which compare as strings.
    #[inline]
    pub fn is_string_like(self) -> bool {
        matches!(self, AtomicType::UntypedAtomic | AtomicType::AnyUri)
            || self.derives_from(AtomicType::String)
    }
}

impl fmt::Display for AtomicType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "xs:{}", self.name())
    }
}
