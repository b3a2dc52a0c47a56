//! One step of restriction: new facets laid over those of a base type, which they may only narrow.

use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

use xpath4_xdm::text::{excerpt, message};
use xpath4_xdm::{Atomic, AtomicType, Result};

use super::facets::Facet::{self, *};
use super::facets::{FacetSet, Facets, SourcedPattern};
use super::judge::Judge;
use super::values::Enumeration as Values;
use super::whitespace::Whitespace;
use super::{Checked, Fault, Prefixes, order};
use crate::components::{self, Components, SimpleType, TypeId, Variety};

const NARROWING: &str = "1|Derivation Valid (Restriction, Simple)|1.3.2";

pub struct Restriction<'a> {
    components: &'a Components,
    base_id: TypeId,
    base: &'a SimpleType,
    facets: Facets,
    given: FacetSet,
    values: Values,
}

macro_rules! refuse {
    ($($message:tt)*) => {
        return Ok(Err(fault(NARROWING, format_args!($($message)*))))
    };
}

impl<'a> Restriction<'a> {
    /// Begins a restriction, or returns `None` if the base is a complex type.
    pub fn of(components: &'a Components, base_id: TypeId) -> Option<Restriction<'a>> {
        let base = components.simple_type(base_id)?;
        let (facets, (given, values)) = (base.facets.clone(), Default::default());
        Some(Restriction { components, base_id, base, facets, given, values })
    }

    /// Checks that the facet may be given here. [`Restriction::set`] then takes its value.
    pub fn admit(&mut self, facet: Facet) -> std::result::Result<(), Fault> {
        let name = facet.name();
        if !facet.applies_to(&self.base.variety) {
            let base = self.components.type_label(self.base_id);
            let message = format_args!("the facet {name} does not apply to {base}");
            return Err(fault("2|Applicable Facets|", message));
        }
        if self.given.has(facet) && !matches!(facet, Pattern | Enumeration | Assertion) {
            let message = format_args!("the facet {name} is given twice");
            return Err(fault("1|Simple Type Definition Representation OK|1", message));
        }
        self.given = self.given.with(facet);
        if facet != WhiteSpace {
            self.facets.checked = self.facets.checked.with(facet);
        }
        Ok(())
    }

    /// Gives the value of any facet but a pattern or an assertion.
    pub fn set(
        &mut self,
        facet: Facet,
        text: &str,
        is_fixed: bool,
        prefixes: Prefixes,
    ) -> Checked<()> {
        if is_fixed {
            self.facets.fixed = self.facets.fixed.with(facet);
        }
        let outcome = match facet {
            Enumeration => super::value(self.components, self.base_id, text, prefixes)?
                .map(|value| self.values.add(value)),
            WhiteSpace => self.set_whitespace(&Whitespace::Collapse.apply(text)?)?,
            ExplicitTimezone => self.set_timezone(&Whitespace::Collapse.apply(text)?)?,
            _ if Facet::BOUNDS.contains(&facet) => self.set_bound(facet, text)?,
            _ => self.set_count(facet, text)?,
        };
        Ok(outcome
            .map_err(|it| fault(it.rule, format_args!("in {}: {}", facet.name(), it.message))))
    }

    fn set_whitespace(&mut self, text: &str) -> Checked<()> {
        let old = self.base.facets.whitespace;
        match Whitespace::ALL.into_iter().find(|it| it.keyword() == text) {
            None => refuse!("expected preserve, replace or collapse, found {:?}", excerpt(text)),
            Some(new) if new < old || new != old && self.base.facets.fixed.has(WhiteSpace) => {
                refuse!("the base type has {}, which cannot become {text}", old.keyword())
            }
            Some(new) => self.facets.whitespace = new,
        }
        Ok(Ok(()))
    }

    fn set_timezone(&mut self, text: &str) -> Checked<()> {
        const KEYWORDS: [(&str, Option<bool>); 3] =
            [("optional", None), ("required", Some(true)), ("prohibited", Some(false))];
        let Some(&(_, new)) = KEYWORDS.iter().find(|it| it.0 == text) else {
            refuse!("expected optional, required or prohibited, found {:?}", excerpt(text))
        };
        let old = self.base.facets.needs_timezone;
        if new != old && (old.is_some() || self.base.facets.fixed.has(ExplicitTimezone)) {
            let old = KEYWORDS.iter().find(|it| it.1 == old).map_or("", |it| it.0);
            refuse!("the base type has {old}, which cannot become {text}");
        }
        self.facets.needs_timezone = new;
        Ok(Ok(()))
    }

    fn set_count(&mut self, facet: Facet, text: &str) -> Checked<()> {
        let kind = match facet {
            TotalDigits => AtomicType::PositiveInteger,
            _ => AtomicType::NonNegativeInteger,
        };
        let count = match super::value(self.components, TypeId::of_atomic(kind), text, &|_| None)? {
            Ok(value) => value.atoms[0].0.saturating_i64().map_or(0, i64::unsigned_abs),
            Err(fault) => return Ok(Err(fault)),
        };
        match self.base.facets.count(facet) {
            Some(old) if old != count && self.base.facets.fixed.has(facet) => {
                refuse!("the base type fixes it at {old}, found {count}")
            }
            Some(old) if !facet.admits(count.cmp(&old)) => {
                refuse!("expected {} {old}, as in the base type, found {count}", facet.relation())
            }
            _ => self.facets.counts[facet as usize] = Some(count),
        }
        Ok(Ok(()))
    }

    fn set_bound(&mut self, facet: Facet, text: &str) -> Checked<()> {
        let Variety::Atomic(kind) = self.base.variety else { refuse!("the type has no order") };
        let (old, text) = (&self.base.facets, Whitespace::Collapse.apply(text)?);
        let judge = Judge { id: self.base_id, facets: old };
        let bound = match judge.parse(kind, &text) {
            Ok(bound) => bound,
            Err(stop) => return stop.into_fault(self.components, &text).map(Err),
        };
        // An exclusive bound lies outside its own type, and yet a restriction may repeat it.
        let is_repeated = old.bound(facet).is_some_and(|old| old.same_key(&bound));
        if !is_repeated {
            if let Some(fixed) = old.bound(facet).filter(|_| old.fixed.has(facet)) {
                refuse!("the base type fixes it at {fixed}, found {bound}");
            } else if let Err(stop) = judge.check_atom(&bound, &text) {
                return stop.into_fault(self.components, &text).map(Err);
            }
        }
        for other in Facet::BOUNDS.into_iter().filter(|other| !is_repeated || *other != facet) {
            let Some(limit) = old.bound(other) else { continue };
            // An exclusive bound on the far end of the base's range would leave no value.
            let relation = match (facet, other) {
                (MaxExclusive, MinInclusive) => MinExclusive,
                (MinExclusive, MaxInclusive) => MaxExclusive,
                _ => other,
            };
            if order::compare(&bound, limit)?.is_some_and(|order| !relation.admits(order)) {
                let (relation, other) = (relation.relation(), other.name());
                refuse!("expected {relation} {limit}, the {other} of the base type, found {bound}");
            }
        }
        *self.facets.bound_mut(facet) = Some(bound);
        Ok(Ok(()))
    }

    /// Checks that the facets agree with each other, and adds those that the caller has compiled.
    pub fn finish(
        mut self,
        patterns: Vec<Arc<SourcedPattern>>,
        assertions: Vec<components::Assertion>,
    ) -> Checked<SimpleType> {
        for (one, other) in [(MinInclusive, MinExclusive), (MaxInclusive, MaxExclusive)] {
            if self.given.has(one) && self.given.has(other) {
                refuse!("{} and {} cannot both be given", one.name(), other.name());
            }
        }
        let facets = &self.facets;
        for facet in [MinLength, MaxLength] {
            // Beside a `length`, XSD allows these only with values inherited from a type that had
            // no `length`.
            if facets.count(Length).is_some()
                && facets.count(facet) != self.base.facets.count(facet)
            {
                refuse!("{} cannot be given to a type that has a length", facet.name());
            }
        }
        for (low, high) in [
            (MinLength, MaxLength),
            (MinLength, Length),
            (Length, MaxLength),
            (FractionDigits, TotalDigits),
        ] {
            if let Some((least, most)) = facets.count(low).zip(facets.count(high))
                && least > most
            {
                refuse!("{} {least} is more than {} {most}", low.name(), high.name());
            }
        }
        for low in [MinInclusive, MinExclusive] {
            for high in [MaxInclusive, MaxExclusive] {
                if let Some((least, most)) = facets.bound(low).zip(facets.bound(high))
                    && are_out_of_order(
                        least,
                        most,
                        (low == MinInclusive) == (high == MaxInclusive),
                    )?
                {
                    refuse!("{} {least} must be below {} {most}", low.name(), high.name());
                }
            }
        }
        if !patterns.is_empty() {
            self.facets.patterns.push(patterns.into());
        }
        self.facets.assertions.extend(assertions);
        if self.given.has(Enumeration) {
            self.facets.enumeration = Some(Arc::new(self.values));
        }
        let (variety, yields) = (self.base.variety.clone(), self.base.yields);
        Ok(Ok(SimpleType { variety, facets: self.facets, yields }))
    }
}

fn are_out_of_order(least: &Atomic, most: &Atomic, may_meet: bool) -> Result<bool> {
    Ok(match order::compare(least, most)? {
        Some(Ordering::Greater) => true,
        Some(Ordering::Equal) => !may_meet,
        _ => false,
    })
}

fn fault(rule: &'static str, text: fmt::Arguments) -> Fault {
    Fault { message: message(text), rule }
}
