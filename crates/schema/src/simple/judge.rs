//! The checks of single facets.

use xpath4_xdm::atomic::{is_string_of, parse_lexical};
use xpath4_xdm::{Atomic, AtomicType, Value, budget};

use super::facets::{Facet, Facets};
use super::refusal::{Reason, Stop, Verdict};
use super::whitespace::Whitespace;
use super::{SimpleValue, order};
use crate::components::TypeId;

/// A type whose facets are being checked.
#[derive(Clone, Copy)]
pub(super) struct Judge<'a> {
    pub id: TypeId,
    pub facets: &'a Facets,
}

impl Judge<'_> {
    #[inline]
    pub fn parse(self, kind: AtomicType, text: &str) -> Verdict<Atomic> {
        match parse_lexical(text, kind) {
            Ok(Some(atom)) => Ok(atom),
            Ok(None) => self.refuse(Reason::Form),
            Err(error) if error.limit().is_some() => Err(error.into()),
            Err(error) => self.refuse(Reason::Range(error)),
        }
    }

    /// Checks a value that is not a string against all facets but patterns, bounds and assertions.
    #[inline]
    pub fn check_atom(self, atom: &Atomic, text: &str) -> Verdict {
        match atom {
            Atomic::Binary(octets, _) => self.check_counts(&Facet::LENGTHS, octets.len())?,
            Atomic::DateTime(moment)
                if self.facets.needs_timezone == Some(moment.timezone().is_none()) =>
            {
                return self.refuse(Reason::Timezone);
            }
            _ if self.facets.checked.has_any(&Facet::DIGITS) => {
                let digits = text.trim_start_matches(['+', '-', '0']);
                let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
                let fraction = fraction.trim_end_matches('0').len();
                self.check_counts(&[Facet::TotalDigits], whole.len() + fraction)?;
                self.check_counts(&[Facet::FractionDigits], fraction)?;
            }
            _ => {}
        }
        match &self.facets.enumeration {
            Some(values) if !values.has_atom(atom) => self.refuse(Reason::Enumeration),
            _ => Ok(()),
        }
    }

    /// Checks a string against its built-in type, and against all facets but assertions.
    #[inline]
    pub fn check_string(self, kind: AtomicType, text: &str) -> Verdict {
        if !is_string_of(text, kind)? {
            return self.refuse(Reason::Form);
        }
        if self.facets.checked.has_any(&Facet::LENGTHS) {
            self.check_counts(&Facet::LENGTHS, text.chars().count())?;
        }
        if self.facets.enumeration.as_ref().is_some_and(|values| !values.has_text(text)) {
            return self.refuse(Reason::Enumeration);
        }
        self.check_patterns(text)
    }

    /// Checks the facets that lists and unions have in common: patterns, enumerations and
    /// assertions.
    pub fn check_whole(
        self,
        text: &str,
        whitespace: Whitespace,
        value: Option<&SimpleValue>,
    ) -> Verdict {
        if !self.facets.patterns.is_empty() {
            self.check_patterns(&whitespace.apply(text)?)?;
        }
        match (value, &self.facets.enumeration) {
            (Some(value), Some(values)) if !values.has(value) => self.refuse(Reason::Enumeration),
            (Some(value), _) if !self.facets.assertions.is_empty() => {
                self.check_assertions(value.to_sequence()?)
            }
            _ => Ok(()),
        }
    }

    pub fn needs_value(self) -> bool {
        self.facets.checked.has_any(&[Facet::Enumeration, Facet::Assertion])
    }

    #[inline]
    pub fn check_counts(self, facets: &[Facet], found: usize) -> Verdict {
        for &facet in facets {
            if self.facets.count(facet).is_some_and(|it| !facet.admits((found as u64).cmp(&it))) {
                return self.refuse(Reason::Count(facet, found));
            }
        }
        Ok(())
    }

    #[inline]
    pub fn check_bounds(self, atom: &Atomic) -> Verdict {
        for facet in Facet::BOUNDS {
            if self.facets.checked.has(facet)
                && let Some(bound) = self.facets.bound(facet)
                && !order::compare(atom, bound)?.is_some_and(|order| facet.admits(order))
            {
                return self.refuse(Reason::Bound(facet));
            }
        }
        Ok(())
    }

    #[inline]
    pub fn check_patterns(self, text: &str) -> Verdict {
        'steps: for (index, step) in self.facets.patterns.iter().enumerate() {
            for choice in step.iter() {
                budget::tick()?;
                if choice.pattern.matches(text)? {
                    continue 'steps;
                }
            }
            return self.refuse(Reason::Pattern(index));
        }
        Ok(())
    }

    #[inline(never)]
    pub fn check_assertions(self, value: Value) -> Verdict {
        for (index, assertion) in self.facets.assertions.iter().enumerate() {
            match assertion.test.holds(None, value.clone()) {
                Ok(true) => {}
                Err(error) if error.limit().is_some() => return Err(error.into()),
                outcome => return self.refuse(Reason::Assertion(index, outcome.err())),
            }
        }
        Ok(())
    }

    fn refuse<T>(self, reason: Reason) -> Verdict<T> {
        Err(Stop::new(self.id, reason))
    }
}
