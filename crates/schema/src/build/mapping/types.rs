//! What simple and complex type definitions have in common.

use xpath4_xdm::{QName, Result, budget};

use super::{Mapper, State};
use crate::build::documents::{Part, SymbolSpace, Tag};
use crate::components::*;

/// The properties of a type that depend on other types.
pub(super) struct Derivation {
    pub base: TypeId,
    pub method: Methods,
    pub kind: TypeKind,
}

impl<'a> Mapper<'a, '_> {
    /// Gives a type its index. Until it is complete, the type is like `xs:anySimpleType`.
    pub(super) fn announce_type(
        &mut self,
        part: Part<'a>,
        name: Option<QName>,
        owner: Option<QName>,
    ) -> Result<TypeId> {
        self.charge::<(TypeDefinition, State)>(1)?;
        let relevant = match part.tag {
            Tag::SimpleType => Methods::DERIVATIONS,
            Tag::ComplexType => Methods::EXTENSION.with(Methods::RESTRICTION),
            _ => Methods::NONE,
        };
        self.components.types.push(TypeDefinition {
            name,
            owner,
            base: TypeId::ANY_TYPE,
            method: Methods::RESTRICTION,
            final_for: part.methods("final", "finalDefault", relevant),
            kind: TypeKind::Simple(SimpleType::without_facets(Variety::Absent, Yields::default())),
            place: part.into(),
        });
        self.type_states.push(State::Waiting(part));
        Ok(TypeId(self.type_states.len() as u32 - 1))
    }

    /// Makes the properties of a type unless it has them. Tells whether the type is fit for use.
    pub(super) fn complete_type(&mut self, id: TypeId) -> Result<bool> {
        match self.type_states[id.0 as usize] {
            State::Waiting(part) => {
                self.type_states[id.0 as usize] = State::InProgress(part);
                let derivation = budget::descend(|| match part.tag {
                    Tag::SimpleType => self.simple_type(id, part),
                    _ => self.complex_type(id, part),
                })?;
                Ok(self.finish_type(id, derivation))
            }
            State::InProgress(_) => {
                let (place, label) = (&self.components[id].place, self.components.type_label(id));
                report!(
                    self.log,
                    place,
                    "1|Simple Type Definition Properties Correct|2",
                    "{label} is defined in terms of itself"
                );
                Ok(false)
            }
            State::Complete => Ok(true),
            State::Broken => Ok(false),
        }
    }

    pub(super) fn finish_type(&mut self, id: TypeId, derivation: Option<Derivation>) -> bool {
        let is_sound = derivation.is_some();
        self.type_states[id.0 as usize] = if is_sound { State::Complete } else { State::Broken };
        if let Some(Derivation { base, method, kind }) = derivation {
            let definition = &mut self.components[id];
            (definition.base, definition.method, definition.kind) = (base, method, kind);
        }
        is_sound
    }

    /// The type that `part` defines in a child, or else names in `attribute`, or else `default`.
    /// It may not be complete yet.
    pub(super) fn type_of(
        &mut self,
        part: Part<'a>,
        attribute: &str,
        owner: Option<QName>,
        default: TypeId,
    ) -> Result<Option<TypeId>> {
        Ok(match part.child(&[Tag::SimpleType, Tag::ComplexType]) {
            Some(child) => Some(self.announce_type(child, None, owner)?),
            None if part.has(attribute) => {
                self.resolve_in(SymbolSpace::Type, part, attribute).map(TypeId)
            }
            None => Some(default),
        })
    }

    /// The owner of the anonymous types within a type.
    pub(super) fn owner_within(&self, id: TypeId) -> Option<QName> {
        self.components[id].name.clone().or_else(|| self.components[id].owner.clone())
    }

    /// Whether `part` may make a new type from `id` in this way.
    pub(super) fn check_not_final(&self, id: TypeId, method: Methods, part: Part) -> bool {
        let is_final = self.components[id].final_for.includes(method);
        if is_final {
            let rule = match method {
                Methods::EXTENSION => "1|Derivation Valid (Extension)|1.1",
                _ => "1|Derivation Valid (Restriction, Simple)|",
            };
            let (label, keyword) = (self.components.type_label(id), part.tag.name());
            report!(self.log, part, rule, "{label} is final for {keyword}");
        }
        !is_final
    }
}
