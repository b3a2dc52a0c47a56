//! Whether a text is valid for a simple type.
//!
//! No value is made unless the caller or a facet needs it, and no message until the verdict is
//! final, because a union tries its members one after another.

use smallvec::SmallVec;
use xpath4_xdm::name::{namespace, split_lexical};
use xpath4_xdm::{Atomic, AtomicType, QName, Str, budget};

use super::facets::Facet;
use super::judge::Judge;
use super::refusal::{Reason, Stop, Verdict};
use super::whitespace::{Whitespace, words};
use super::{Prefixes, SimpleValue};
use crate::components::{Components, TypeId, Variety};

/// The unions that have already refused the text. Without this list, unions that share members
/// could take exponential time.
type Refusers = SmallVec<[TypeId; 4]>;

pub(super) struct Assessment<'a> {
    pub components: &'a Components,
    pub prefixes: Prefixes<'a>,
}

impl Assessment<'_> {
    /// Assesses `text` under a type, and appends its atoms to `value`. Returns how the whitespace
    /// was normalized, which a union needs for its own patterns.
    #[inline]
    pub fn of(
        &self,
        id: TypeId,
        text: &str,
        value: Option<&mut SimpleValue>,
    ) -> Verdict<Whitespace> {
        let Some(simple) = self.components.simple_type(id) else {
            return Err(Stop::new(id, Reason::Form));
        };
        let judge = Judge { id, facets: &simple.facets };
        match &simple.variety {
            Variety::Absent => self.atomic(judge, AtomicType::AnyAtomic, text, value)?,
            Variety::Atomic(kind) => self.atomic(judge, *kind, text, value)?,
            Variety::List(item) => self.list(judge, *item, text, value)?,
            Variety::Union(members) => {
                return self.union(judge, members, text, value, &mut Refusers::new());
            }
        }
        Ok(simple.facets.whitespace)
    }

    #[inline]
    fn atomic(
        &self,
        judge: Judge,
        kind: AtomicType,
        text: &str,
        value: Option<&mut SimpleValue>,
    ) -> Verdict {
        use AtomicType::*;
        let facets = judge.facets;
        let takes_any_text =
            matches!(kind, AnyAtomic | UntypedAtomic | String | NormalizedString | Token | AnyUri);
        if takes_any_text && value.is_none() && facets.is_empty() {
            return Ok(());
        }
        let text = &*facets.whitespace.apply(text)?;
        let atom = if takes_any_text || kind.is_string_like() {
            judge.check_string(kind, text)?;
            if value.is_none() && facets.assertions.is_empty() {
                return Ok(());
            }
            let kind = if kind == AnyAtomic { UntypedAtomic } else { kind };
            Str::copy_of(text)?.with_kind(kind).into()
        } else {
            let atom = match kind {
                QName | Notation => self.name(judge.id, kind, text)?,
                _ => judge.parse(kind, text)?,
            };
            if !facets.is_empty() {
                judge.check_patterns(text)?;
                judge.check_bounds(&atom)?;
                judge.check_atom(&atom, text)?;
            }
            atom
        };
        if !facets.assertions.is_empty() {
            judge.check_assertions(atom.clone().into())?;
        }
        if let Some(value) = value {
            value.atoms.push((atom, judge.id));
        }
        Ok(())
    }

    fn name(&self, id: TypeId, kind: AtomicType, text: &str) -> Verdict<Atomic> {
        let (prefix, local) = split_lexical(text).ok_or(Stop::new(id, Reason::Form))?;
        let uri = match (self.prefixes)(prefix) {
            _ if prefix == "xml" => namespace::XML.to_owned(),
            Some(uri) if !uri.is_empty() => uri,
            _ if prefix.is_empty() => String::new(),
            _ => return Err(Stop::new(id, Reason::Prefix)),
        };
        let name = QName::within_budget(&uri, prefix, local)?;
        if kind == AtomicType::Notation && !self.components.notations.contains(&name) {
            return Err(Stop::new(id, Reason::Notation));
        }
        Ok(name.into())
    }

    #[inline(never)]
    fn list(
        &self,
        judge: Judge,
        item: TypeId,
        text: &str,
        value: Option<&mut SimpleValue>,
    ) -> Verdict {
        let mut own = SimpleValue::default();
        let mut value = value.or(judge.needs_value().then_some(&mut own));
        let mut count = 0;
        for word in words(text) {
            budget::tick()?;
            if let Some(value) = value.as_deref().filter(|it| it.atoms.len() == it.atoms.capacity())
            {
                budget::reserve(2 * size_of_val(&value.atoms[..]))?;
            }
            self.of(item, word, value.as_deref_mut()).map_err(|stop| stop.in_item(count))?;
            count += 1;
        }
        judge.check_counts(&Facet::LENGTHS, count)?;
        if let Some(value) = &mut value {
            value.is_list = true;
        }
        judge.check_whole(text, Whitespace::Collapse, value.as_deref())
    }

    #[inline(never)]
    fn union(
        &self,
        judge: Judge,
        members: &[TypeId],
        text: &str,
        value: Option<&mut SimpleValue>,
        refusers: &mut Refusers,
    ) -> Verdict<Whitespace> {
        // The members write into a value of their own, since one that refuses the text may have
        // written some atoms already.
        let mut own = (value.is_some() || judge.needs_value()).then(SimpleValue::default);
        for &member in members {
            budget::spend(1 + refusers.len() / 16)?;
            match self.member(member, text, own.as_mut(), refusers) {
                Ok(whitespace) => {
                    judge.check_whole(text, whitespace, own.as_ref())?;
                    if let Some((value, own)) = value.zip(own) {
                        value.is_list |= own.is_list;
                        value.atoms.extend(own.atoms);
                    }
                    return Ok(whitespace);
                }
                Err(limit @ Stop::Limit(_)) => return Err(limit),
                Err(_) => own = own.map(|_| SimpleValue::default()),
            }
        }
        Err(Stop::new(judge.id, Reason::Form))
    }

    fn member(
        &self,
        id: TypeId,
        text: &str,
        value: Option<&mut SimpleValue>,
        refusers: &mut Refusers,
    ) -> Verdict<Whitespace> {
        let simple = self.components.simple_type(id);
        let Some((Variety::Union(members), facets)) = simple.map(|it| (&it.variety, &it.facets))
        else {
            return self.of(id, text, value);
        };
        if refusers.contains(&id) {
            return Err(Stop::new(id, Reason::Form));
        }
        let judge = Judge { id, facets };
        let verdict = budget::descend(|| Ok(self.union(judge, members, text, value, refusers)))?;
        verdict.inspect_err(|_| refusers.push(id))
    }
}
