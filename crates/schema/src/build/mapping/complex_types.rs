//! Complex type definitions.

use xpath4_xdm::Result;

use super::Mapper;
use super::types::Derivation;
use crate::build::documents::{Part, SymbolSpace, Tag};
use crate::components::*;

pub(super) const REPRESENTATION: &str = "1|Complex Type Definition Representation OK|";

impl<'a> Mapper<'a, '_> {
    pub(super) fn complex_type(
        &mut self,
        id: TypeId,
        part: Part<'a>,
    ) -> Result<Option<Derivation>> {
        let wrapper = part.child(&[Tag::SimpleContent, Tag::ComplexContent]);
        // The *body* is the element that has the particle and the attributes as its children.
        let body = wrapper.and_then(|wrapper| wrapper.children().next()).unwrap_or(part);
        let method =
            if body.tag == Tag::Extension { Methods::EXTENSION } else { Methods::RESTRICTION };
        let base = match wrapper {
            Some(_) => self.resolve_in(SymbolSpace::Type, body, "base").map(TypeId),
            None => Some(TypeId::ANY_TYPE),
        };
        let Some(base) = base else { return Ok(None) };
        if !self.complete_type(base)? || !self.check_not_final(base, method, body) {
            return Ok(None);
        }
        if method == Methods::RESTRICTION && base != TypeId::ANY_TYPE
            || self.facts.narrowed.contains(&base)
        {
            self.facts.narrowed.insert(id);
        }
        let (outer, inner) = (part.boolean("mixed"), wrapper.and_then(|it| it.boolean("mixed")));
        let content = if wrapper.is_some_and(|wrapper| wrapper.tag == Tag::SimpleContent) {
            if outer == Some(true) {
                report!(
                    self.log,
                    part,
                    REPRESENTATION,
                    "a type with simple content cannot be mixed"
                );
            }
            self.simple_content(id, body, base)?.map(Content::Simple)
        } else {
            if outer.zip(inner).is_some_and(|(outer, inner)| outer != inner) {
                report!(
                    self.log,
                    part,
                    REPRESENTATION,
                    "xs:complexType and xs:complexContent disagree on mixed"
                );
            }
            self.complex_content(body, base, inner.or(outer) == Some(true))?
        };
        let (attribute_uses, attribute_wildcard) = self.attributes_of_type(id, part, body, base)?;
        let inherited = self.components.complex_type(base).map(|base| base.assertions.clone());
        let mut assertions = inherited.unwrap_or_default();
        self.charge::<Assertion>(assertions.len())?;
        for child in body.children().filter(|child| child.tag == Tag::Assert) {
            assertions.extend(self.test(child)?);
        }
        Ok(content.map(|content| {
            let relevant = Methods::EXTENSION.with(Methods::RESTRICTION);
            let kind = TypeKind::Complex(ComplexType {
                is_abstract: part.is("abstract"),
                prohibited_substitutions: part.methods("block", "blockDefault", relevant),
                attribute_uses,
                attribute_wildcard,
                content,
                assertions,
            });
            Derivation { base, method, kind }
        }))
    }

    fn simple_content(
        &mut self,
        id: TypeId,
        body: Part<'a>,
        base: TypeId,
    ) -> Result<Option<TypeId>> {
        let (inherited, own) = (self.components.type_of_text(base), body.child(&[Tag::SimpleType]));
        let content = self.components.complex_type(base).map(|base| &base.content);
        let needed = match content {
            _ if body.tag == Tag::Extension && inherited.is_some() => return Ok(inherited),
            _ if body.tag == Tag::Extension => Some("a simple type, or one with simple content"),
            Some(Content::Simple(TypeId::ANY_SIMPLE_TYPE)) if own.is_none() => {
                Some("a base narrower than xs:anySimpleType, or else an xs:simpleType of its own")
            }
            Some(Content::Simple(_)) => None,
            Some(Content::Elements { is_mixed: true, particle, .. })
                if self.facts.is_emptiable(particle) =>
            {
                own.is_none()
                    .then_some("a type with simple content, or else an xs:simpleType of its own")
            }
            _ => Some("a complex type that allows text alone"),
        };
        if let Some(needed) = needed {
            let (tag, label) = (body.tag, self.components.type_label(base));
            report!(
                self.log,
                body,
                REPRESENTATION,
                "the {tag} of simple content needs {needed}, but its base is {label}"
            );
            return Ok(None);
        }
        let owner = self.owner_within(id);
        let start = own.map(|own| self.announce_type(own, None, owner.clone())).transpose()?;
        let Some(start) = self.complete_simple(start.or(inherited), body)? else { return Ok(None) };
        if !body.children().any(|child| matches!(child.tag, Tag::Facet(_))) {
            return Ok(Some(start));
        } else if !self.check_not_final(start, Methods::RESTRICTION, body) {
            return Ok(None);
        }
        let (narrowed, derivation) =
            (self.announce_type(body, None, owner)?, self.restriction(start, body)?);
        Ok(self.finish_type(narrowed, derivation).then_some(narrowed))
    }
}
