//! Simple type definitions.

use xpath4_xdm::{AtomicType, Result};

use super::types::Derivation;
use super::{Mapper, State};
use crate::build::documents::{Part, SymbolSpace, Tag};
use crate::components::*;
use crate::simple::{Facet, Fault, Restriction, SimpleValue};

const RULE: &str = "1|Derivation Valid (Restriction, Simple)|";

impl<'a> Mapper<'a, '_> {
    pub(super) fn simple_type(&mut self, id: TypeId, part: Part<'a>) -> Result<Option<Derivation>> {
        let (Some(part), owner) = (part.children().next(), self.owner_within(id)) else {
            return Ok(None);
        };
        let simple = match part.tag {
            Tag::Restriction => {
                let base = self.type_of(part, "base", owner, TypeId::ANY_SIMPLE_TYPE)?;
                let Some(base) = self.complete_constituent(base, Methods::RESTRICTION, part)?
                else {
                    return Ok(None);
                };
                return self.restriction(base, part);
            }
            Tag::List => {
                let item = self.type_of(part, "itemType", owner, TypeId::ANY_SIMPLE_TYPE)?;
                self.complete_constituent(item, Methods::LIST, part)?
                    .and_then(|item| self.list(item, part))
            }
            _ => self.union(id, part)?,
        };
        let (base, method) = (TypeId::ANY_SIMPLE_TYPE, Methods::RESTRICTION);
        Ok(simple.map(|simple| Derivation { base, method, kind: TypeKind::Simple(simple) }))
    }

    /// Completes a type that `part` needs to be simple, and reports it if it is complex.
    pub(super) fn complete_simple(
        &mut self,
        id: Option<TypeId>,
        part: Part,
    ) -> Result<Option<TypeId>> {
        let Some(id) = id else { return Ok(None) };
        // A complex type is not even begun, as the attributes that it needs may not be there yet.
        let is_unfinished = match self.type_states[id.0 as usize] {
            State::Waiting(it) | State::InProgress(it) => it.tag == Tag::ComplexType,
            _ => false,
        };
        if is_unfinished || self.components.complex_type(id).is_some() {
            let (tag, label) = (part.tag, self.components.type_label(id));
            report!(self.log, part, RULE, "{tag} needs a simple type here, but {label} is complex");
            return Ok(None);
        }
        Ok(self.complete_type(id)?.then_some(id))
    }

    /// Completes the base, the item type or a member of a simple type.
    fn complete_constituent(
        &mut self,
        id: Option<TypeId>,
        method: Methods,
        part: Part,
    ) -> Result<Option<TypeId>> {
        let Some(id) = self.complete_simple(id, part)? else { return Ok(None) };
        if id == TypeId::ANY_SIMPLE_TYPE || id == TypeId::of_atomic(AtomicType::AnyAtomic) {
            let (label, keyword) = (self.components.type_label(id), part.tag.name());
            report!(self.log, part, RULE, "no {keyword} can be made of {label}");
            return Ok(None);
        }
        Ok(self.check_not_final(id, method, part).then_some(id))
    }

    fn list(&self, item: TypeId, part: Part) -> Option<SimpleType> {
        let yields = self.components.yields(item);
        if yields.lists {
            let label = self.components.type_label(item);
            report!(
                self.log,
                part,
                RULE,
                "the items of a list cannot be lists, as values of {label} can"
            );
            return None;
        }
        Some(SimpleType::list(item, yields))
    }

    fn union(&mut self, id: TypeId, part: Part<'a>) -> Result<Option<SimpleType>> {
        let mut members = Vec::new();
        for word in part.words("memberTypes") {
            let member =
                part.expand(word).and_then(|name| self.resolve(SymbolSpace::Type, name, part));
            members.push(self.complete_constituent(member.map(TypeId), Methods::UNION, part)?);
            self.charge::<TypeId>(1)?;
        }
        for child in part.children() {
            let member = self.announce_type(child, None, self.owner_within(id))?;
            members.push(self.complete_constituent(Some(member), Methods::UNION, part)?);
        }
        if members.is_empty() {
            report!(
                self.log,
                part,
                "1|Simple Type Definition Representation OK|4",
                "xs:union needs at least one member type"
            );
            return Ok(None);
        }
        Ok(members.into_iter().collect::<Option<Vec<_>>>().map(|members| {
            let yields = members.iter().map(|id| self.components.yields(*id));
            let yields = yields.fold(Yields::default(), Yields::with);
            SimpleType::without_facets(Variety::Union(members), yields)
        }))
    }

    /// `base`, narrowed by the facets among the children of `part`.
    pub(super) fn restriction(
        &mut self,
        base: TypeId,
        part: Part<'a>,
    ) -> Result<Option<Derivation>> {
        let facets = || {
            part.children().filter_map(|it| {
                if let Tag::Facet(facet) = it.tag { Some((facet, it)) } else { None }
            })
        };
        let (mut patterns, mut assertions) = (Vec::new(), Vec::new());
        for (facet, child) in facets() {
            self.charge::<SimpleValue>(1)?;
            match facet {
                Facet::Pattern => patterns.extend(self.pattern(child)?),
                Facet::Assertion => assertions.extend(self.test(child)?),
                _ => {}
            }
        }
        let Some(mut restriction) = Restriction::of(self.components, base) else { return Ok(None) };
        let mut is_sound = true;
        for (facet, child) in facets() {
            let outcome = match (restriction.admit(facet), child.text("value")) {
                (Ok(()), Some(text)) if facet != Facet::Pattern => {
                    restriction.set(facet, text, child.is("fixed"), &|it| child.namespace_of(it))?
                }
                (outcome, _) => outcome,
            };
            is_sound &= self.accept(outcome, child).is_some();
        }
        if !is_sound {
            return Ok(None);
        }
        let Some(simple) = self.accept(restriction.finish(patterns, assertions)?, part) else {
            return Ok(None);
        };
        let members = if let Variety::Union(members) = &simple.variety { members.len() } else { 0 };
        self.components.charge.grow_by(simple.facets.own_size() + members * size_of::<TypeId>())?;
        Ok(Some(Derivation { base, method: Methods::RESTRICTION, kind: TypeKind::Simple(simple) }))
    }

    fn accept<T>(&self, outcome: std::result::Result<T, Fault>, part: Part) -> Option<T> {
        outcome.map_err(|fault| report!(self.log, part, fault.rule, "{}", fault.message)).ok()
    }
}
