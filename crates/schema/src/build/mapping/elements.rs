//! Element declarations.

use xpath4_xdm::{QName, Result, budget};

use super::Mapper;
use crate::build::documents::{Part, SymbolSpace, Tag};
use crate::components::*;

impl<'a> Mapper<'a, '_> {
    pub(super) fn announce_element(
        &mut self,
        part: Part<'a>,
        name: QName,
        is_global: bool,
    ) -> Result<ElementId> {
        self.charge::<(ElementDeclaration, Part)>(1)?;
        let derivations = Methods::EXTENSION.with(Methods::RESTRICTION);
        let blocks = derivations.with(Methods::SUBSTITUTION);
        self.components.elements.push(ElementDeclaration {
            name,
            is_global,
            type_id: TypeId::ANY_TYPE,
            type_table: None,
            value: None,
            is_nillable: part.is("nillable"),
            is_abstract: part.is("abstract"),
            identity_constraints: Vec::new(),
            affiliations: Vec::new(),
            substitutes: Vec::new(),
            disallowed_substitutions: part.methods("block", "blockDefault", blocks),
            substitution_exclusions: part.methods("final", "finalDefault", derivations),
            place: part.into(),
        });
        self.element_parts.push(part);
        Ok(ElementId(self.element_parts.len() as u32 - 1))
    }

    /// Completes a declaration, except for its default or fixed value and for a type that it takes
    /// from the head of its substitution group.
    pub(super) fn complete_element(&mut self, id: ElementId, part: Part<'a>) -> Result<()> {
        let owner = Some(self.components[id].name.clone());
        let type_id =
            self.type_of(part, "type", owner, TypeId::ANY_TYPE)?.unwrap_or(TypeId::ANY_TYPE);
        self.components[id].type_id = type_id;
        for name in part.words("substitutionGroup").filter_map(|word| part.expand(word)) {
            self.charge::<ElementId>(1)?;
            let head = self.resolve(SymbolSpace::Element, name, part);
            self.components[id].affiliations.extend(head.map(ElementId));
        }
        for child in part.children() {
            budget::tick()?;
            match child.tag {
                Tag::Key | Tag::KeyRef | Tag::Unique => self.identity_constraint(id, child)?,
                Tag::Alternative if self.components[id].type_table.is_none() => {
                    self.components[id].type_table = Some(self.type_table(id, part)?);
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn type_table(&mut self, id: ElementId, part: Part<'a>) -> Result<TypeTable> {
        let (alternatives, tests_in_context) = Default::default();
        let mut table =
            TypeTable { alternatives, default: self.components[id].type_id, tests_in_context };
        let mut children = part.children().filter(|child| child.tag == Tag::Alternative).peekable();
        while let Some(child) = children.next() {
            let owner = Some(self.components[id].name.clone());
            let type_id =
                self.type_of(child, "type", owner, TypeId::ERROR)?.unwrap_or(TypeId::ERROR);
            if !child.has("test") {
                table.default = type_id;
                if children.peek().is_some() {
                    report!(
                        self.log,
                        child,
                        "1|Element Declaration Representation OK|5",
                        "only the last xs:alternative may lack a test"
                    );
                }
            } else if let Some(test) = self.test(child)? {
                table.alternatives.push((test, type_id));
                let text = self.test_in_context(child)?;
                self.components.charge.grow_by(2 * text.len())?;
                table.tests_in_context += &text;
            }
        }
        Ok(table)
    }

    /// Gives an element that has no type of its own that of its first head.
    pub(super) fn inherit_type(&mut self, id: ElementId) {
        let part = self.element_parts[id.0 as usize];
        if let Some(&head) = self.components[id].affiliations.first()
            && !part.has("type")
            && part.child(&[Tag::SimpleType, Tag::ComplexType]).is_none()
        {
            let type_id = self.components[head].type_id;
            let element = &mut self.components[id];
            element.type_id = type_id;
            if let Some(table) = &mut element.type_table
                && part.children().all(|child| child.tag != Tag::Alternative || child.has("test"))
            {
                table.default = type_id;
            }
        }
    }
}
