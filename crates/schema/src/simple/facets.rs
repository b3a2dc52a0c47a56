//! The facets of a simple type.

use std::cmp::Ordering;
use std::sync::Arc;

use xpath4_xdm::{Atomic, AtomicType};

use super::SimpleValue;
use super::values::Enumeration;
use super::whitespace::Whitespace;
use crate::Pattern;
use crate::components::{Assertion, Variety};

/// The order of the variants matters, since they index arrays: the five facets that count something
/// come first, and then the four bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Facet {
    Length,
    MinLength,
    MaxLength,
    TotalDigits,
    FractionDigits,
    MinInclusive,
    MinExclusive,
    MaxInclusive,
    MaxExclusive,
    WhiteSpace,
    ExplicitTimezone,
    Pattern,
    Enumeration,
    Assertion,
}

use Facet::*;

#[derive(Clone, Default)]
pub struct Facets {
    pub(super) whitespace: Whitespace,
    /// The facets that a text must be checked against. The others are absent, or are those of a
    /// built-in atomic type, which its lexical mapping enforces.
    pub(super) checked: FacetSet,
    pub(super) fixed: FacetSet,
    pub(super) counts: [Option<u64>; 5],
    /// The bounds are boxed, since few types have any and they would make every type larger.
    pub(super) bounds: Option<Box<[Option<Atomic>; 4]>>,
    /// Whether a timezone is required or prohibited, or `None` if it is optional.
    pub(super) needs_timezone: Option<bool>,
    /// A text must match one pattern of each step of the derivation.
    pub(super) patterns: Vec<Arc<[Arc<SourcedPattern>]>>,
    pub(super) enumeration: Option<Arc<Enumeration>>,
    pub(super) assertions: Vec<Assertion>,
}

pub struct SourcedPattern {
    pub source: Box<str>,
    pub pattern: Box<dyn Pattern>,
}

impl Facet {
    const NAMES: [(Facet, &str); 14] = [
        (Length, "length"),
        (MinLength, "minLength"),
        (MaxLength, "maxLength"),
        (TotalDigits, "totalDigits"),
        (FractionDigits, "fractionDigits"),
        (MinInclusive, "minInclusive"),
        (MinExclusive, "minExclusive"),
        (MaxInclusive, "maxInclusive"),
        (MaxExclusive, "maxExclusive"),
        (WhiteSpace, "whiteSpace"),
        (ExplicitTimezone, "explicitTimezone"),
        (Pattern, "pattern"),
        (Enumeration, "enumeration"),
        (Assertion, "assertion"),
    ];
    pub(super) const LENGTHS: [Facet; 3] = [Length, MinLength, MaxLength];
    pub(super) const DIGITS: [Facet; 2] = [TotalDigits, FractionDigits];
    pub(super) const BOUNDS: [Facet; 4] = [MinInclusive, MinExclusive, MaxInclusive, MaxExclusive];

    pub fn from_name(local: &str) -> Option<Facet> {
        Facet::NAMES.iter().find(|(_, name)| *name == local).map(|(facet, _)| *facet)
    }

    pub fn name(self) -> &'static str {
        Facet::NAMES[self as usize].1
    }

    /// Whether this facet admits a value whose order against the facet's own count or bound is
    /// `order`.
    #[inline]
    pub(super) fn admits(self, order: Ordering) -> bool {
        match self {
            MinLength | MinInclusive => order.is_ge(),
            MaxLength | TotalDigits | FractionDigits | MaxInclusive => order.is_le(),
            MinExclusive => order.is_gt(),
            MaxExclusive => order.is_lt(),
            _ => order.is_eq(),
        }
    }

    /// [`Facet::admits`] in words.
    pub(super) fn relation(self) -> &'static str {
        match self {
            MinLength | MinInclusive => "at least",
            MaxLength | TotalDigits | FractionDigits | MaxInclusive => "at most",
            MinExclusive => "more than",
            MaxExclusive => "less than",
            _ => "exactly",
        }
    }

    pub(super) fn applies_to(self, variety: &Variety) -> bool {
        let primitive = match variety {
            Variety::Absent | Variety::Atomic(AtomicType::AnyAtomic) => return false,
            Variety::Union(_) => return matches!(self, Pattern | Enumeration | Assertion),
            Variety::List(_) => AtomicType::String,
            Variety::Atomic(kind) => kind.primitive(),
        };
        let is_ordered =
            primitive.is_numeric() || primitive.is_gregorian() || primitive == AtomicType::Duration;
        match self {
            Length | MinLength | MaxLength => !is_ordered && primitive != AtomicType::Boolean,
            TotalDigits | FractionDigits => primitive == AtomicType::Decimal,
            MinInclusive | MinExclusive | MaxInclusive | MaxExclusive => is_ordered,
            ExplicitTimezone => primitive.is_gregorian(),
            Enumeration => primitive != AtomicType::Boolean,
            WhiteSpace | Pattern | Assertion => true,
        }
    }
}

impl Facets {
    pub fn built_in(kind: AtomicType) -> Facets {
        let mut facets = match kind {
            AtomicType::AnyAtomic | AtomicType::UntypedAtomic | AtomicType::String => {
                Facets::default()
            }
            AtomicType::NormalizedString => {
                Facets { whitespace: Whitespace::Replace, ..Facets::default() }
            }
            _ => Facets::collapsing_whitespace(),
        };
        if kind.derives_from(AtomicType::Integer) {
            facets.counts[FractionDigits as usize] = Some(0);
            for (facet, bound) in [MinInclusive, MaxInclusive].into_iter().zip(range(kind)) {
                *facets.bound_mut(facet) = bound.map(Atomic::from);
            }
        } else if kind == AtomicType::DateTimeStamp {
            facets.needs_timezone = Some(true);
        }
        facets
    }

    pub fn collapsing_whitespace() -> Facets {
        Facets { whitespace: Whitespace::Collapse, ..Facets::default() }
    }

    /// Adds the minimum length of one that the built-in list types have.
    pub fn never_empty(mut self) -> Facets {
        self.counts[MinLength as usize] = Some(1);
        Facets { checked: self.checked.with(MinLength), ..self }
    }

    /// Whether no facet refuses anything that the built-in type, the items or the members accept.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.checked == FacetSet::NONE
    }

    /// Whether a length, an enumeration or a pattern says outright that the only value is empty.
    pub fn is_zero_length(&self) -> bool {
        let is_empty = |value: &SimpleValue| value.atoms.iter().all(|it| it.0.as_str() == Some(""));
        [Length, MaxLength].into_iter().any(|facet| self.count(facet) == Some(0))
            || self.enumeration.as_ref().is_some_and(|it| it.values.iter().all(is_empty))
            || self.patterns.iter().any(|step| step.iter().all(|it| it.source.is_empty()))
    }

    /// The bytes that these facets hold and share with no others.
    pub fn own_size(&self) -> usize {
        size_of_val(&self.patterns[..])
            + size_of_val(&self.assertions[..])
            + self.bounds.as_deref().map_or(0, size_of_val)
    }

    #[inline]
    pub(super) fn count(&self, facet: Facet) -> Option<u64> {
        self.counts[facet as usize]
    }

    #[inline]
    pub(super) fn bound(&self, facet: Facet) -> Option<&Atomic> {
        self.bounds.as_ref()?[facet as usize - MinInclusive as usize].as_ref()
    }

    pub(super) fn bound_mut(&mut self, facet: Facet) -> &mut Option<Atomic> {
        &mut self.bounds.get_or_insert_default()[facet as usize - MinInclusive as usize]
    }
}

/// The least and the greatest value of a built-in type of integers.
fn range(kind: AtomicType) -> [Option<i128>; 2] {
    let signed = |bits: u32| [Some(-1 << (bits - 1)), Some((1 << (bits - 1)) - 1)];
    let unsigned = |bits: u32| [Some(0), Some((1 << bits) - 1)];
    match kind {
        AtomicType::NonPositiveInteger => [None, Some(0)],
        AtomicType::NegativeInteger => [None, Some(-1)],
        AtomicType::NonNegativeInteger => [Some(0), None],
        AtomicType::PositiveInteger => [Some(1), None],
        AtomicType::Long => signed(64),
        AtomicType::Int => signed(32),
        AtomicType::Short => signed(16),
        AtomicType::Byte => signed(8),
        AtomicType::UnsignedLong => unsigned(64),
        AtomicType::UnsignedInt => unsigned(32),
        AtomicType::UnsignedShort => unsigned(16),
        AtomicType::UnsignedByte => unsigned(8),
        _ => [None, None],
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct FacetSet(u16);

impl FacetSet {
    pub const NONE: FacetSet = FacetSet(0);

    #[inline]
    pub fn with(self, facet: Facet) -> FacetSet {
        FacetSet(self.0 | 1 << facet as u16)
    }

    #[inline]
    pub fn has(self, facet: Facet) -> bool {
        self.0 >> facet as u16 & 1 == 1
    }

    #[inline]
    pub fn has_any(self, facets: &[Facet]) -> bool {
        self.0 & facets.iter().fold(FacetSet::NONE, |set, facet| set.with(*facet)).0 != 0
    }
}
