//! Attribute declarations and their uses.

use xpath4_xdm::name::namespace;
use xpath4_xdm::{QName, Result};

use super::Mapper;
use crate::build::documents::{Part, SymbolSpace};
use crate::components::*;

const REPRESENTATION: &str = "1|Attribute Declaration Representation OK|";

impl<'a> Mapper<'a, '_> {
    pub(super) fn announce_attribute(&mut self, part: Part, name: QName) -> Result<AttributeId> {
        if name.local() == "xmlns" {
            report!(self.log, part, "1|xmlns Not Allowed|", "no attribute can be named xmlns");
        } else if name.uri() == namespace::XSI {
            report!(
                self.log,
                part,
                "1|xsi: Not Allowed|",
                "no attribute can be declared in the namespace {}",
                name.uri()
            );
        }
        self.charge::<AttributeDeclaration>(1)?;
        self.components.attributes.push(AttributeDeclaration {
            name,
            type_id: TypeId::ANY_SIMPLE_TYPE,
            value: None,
            is_inheritable: part.is("inheritable"),
        });
        Ok(AttributeId(self.components.attributes.len() as u32 - 1))
    }

    pub(super) fn complete_attribute(&mut self, id: AttributeId, part: Part<'a>) -> Result<()> {
        let owner = Some(self.components[id].name.clone());
        let type_id = self.type_of(part, "type", owner, TypeId::ANY_SIMPLE_TYPE)?;
        if let Some(type_id) = self.complete_simple(type_id, part)? {
            self.components[id].type_id = type_id;
            self.components[id].value = self.value_constraint(part, type_id)?;
        }
        Ok(())
    }

    /// The use that a local `xs:attribute` stands for, even if it is prohibited.
    pub(super) fn attribute_use(&mut self, part: Part<'a>) -> Result<Option<AttributeUse>> {
        let usage = part.token("use").unwrap_or("optional");
        if part.has("default") && usage != "optional" {
            report!(
                self.log,
                part,
                REPRESENTATION,
                "an attribute with a default must be optional, but this one is {usage}"
            );
        } else if part.has("fixed") && usage == "prohibited" {
            report!(
                self.log,
                part,
                REPRESENTATION,
                "a prohibited attribute cannot have a fixed value"
            );
        }
        let (declaration, own_value) = if part.has("ref") {
            let Some(id) = self.resolve_in(SymbolSpace::Attribute, part, "ref").map(AttributeId)
            else {
                return Ok(None);
            };
            (id, self.value_constraint(part, self.components[id].type_id)?)
        } else {
            let id =
                self.announce_attribute(part, self.local_name(part, "attributeFormDefault"))?;
            self.complete_attribute(id, part)?;
            (id, self.components[id].value.take())
        };
        let declared = &self.components[declaration];
        if let Some((own, fixed)) =
            own_value.as_ref().zip(declared.value.as_ref().filter(|it| it.is_fixed))
            && !(own.is_fixed && own.value == fixed.value)
        {
            let (name, value) = (declared.name.local(), &fixed.value);
            report!(
                self.log,
                part,
                "1|Attribute Use Correct|3",
                "the attribute {name} is fixed at \"{value}\", which a use of it may only repeat"
            );
        }
        Ok(Some(AttributeUse {
            declaration,
            is_required: usage == "required",
            value: own_value.or_else(|| declared.value.clone()),
            is_inheritable: part.boolean("inheritable").unwrap_or(declared.is_inheritable),
        }))
    }
}
