//! The DOCTYPE, its subsets, and the declarations of entities and notations.

use std::collections::hash_map::Entry;
use std::rc::Rc;

use xpath4_xdm::name::is_public_id_char;
use xpath4_xdm::{Result, budget};

use super::tokens::DtdParser;
use super::{ContentModel, ValueType};
use crate::xml::entities::{Content, Entity};
use crate::xml::{malformed, valid_if};

impl DtdParser<'_, '_> {
    pub fn doctype(&mut self) -> Result<()> {
        self.expect("<!DOCTYPE")?;
        self.require_space()?;
        self.dtd.root = self.name()?;
        let system = if self.skip_space()? { self.external_id()? } else { None };
        self.dtd.has_outside_part = system.is_some();
        self.skip_space()?;
        if self.eat("[") {
            self.subset()?;
            self.expect("]")?;
            self.skip_space()?;
        }
        self.expect(">")?;
        if let Some(system) = system {
            let external = Some((system, self.base_uri()));
            self.enter(Rc::new(Entity { external, ..Entity::default() }), true)?;
            self.subset()?;
        }
        if self.expander.options.validate { self.check_notations() } else { Ok(()) }
    }

    /// Reads declarations up to a `]` or the end of the document's own text.
    fn subset(&mut self) -> Result<()> {
        // For each open INCLUDE section, the entity that must close it.
        let mut sections: Vec<usize> = Vec::new();
        loop {
            budget::tick()?;
            self.scan(|scanner| scanner.skip_space());
            let serial = self.entity_serial();
            if self.is_in_document() && matches!(self.rest().bytes().next(), None | Some(b']')) {
                return Ok(());
            } else if self.rest().is_empty() {
                if sections.last() == Some(&serial) {
                    malformed!("a conditional section is not closed");
                }
                self.leave();
            } else if self.rest().starts_with('%') {
                self.reference(true)?;
            } else if self.eat("<!--") {
                self.scan(|scanner| scanner.comment().map(drop))?;
            } else if self.eat("<?") {
                self.scan(|scanner| scanner.processing_instruction().map(drop))?;
            } else if !self.is_in_document() && self.eat("<![") {
                let owner = self.whole_entity_serial();
                sections.extend(self.conditional_section()?.then_some(owner));
            } else if self.rest().starts_with("]]>")
                && sections.last() == Some(&self.whole_entity_serial())
            {
                sections.pop();
                self.expect("]]>")?;
            } else {
                self.declaration()?;
            }
        }
    }

    /// Reads the start of an INCLUDE section and returns true, or skips a whole IGNORE section and
    /// returns false.
    fn conditional_section(&mut self) -> Result<bool> {
        let serial = self.entity_serial();
        self.skip_space()?;
        let is_included = self.eat("INCLUDE");
        if !is_included && !self.eat("IGNORE") {
            return Err(self.expected("INCLUDE or IGNORE"));
        }
        self.skip_space()?;
        self.expect("[")?;
        self.check_nesting(serial, "the start of a conditional section")?;
        let mut depth = usize::from(!is_included);
        while depth > 0 {
            self.scan(|scanner| {
                scanner.take_until(|block| block.is(b'<').or(block.is(b']')));
            });
            if self.eat("<![") {
                depth += 1;
            } else if self.eat("]]>") {
                depth -= 1;
            } else if !(self.eat("<")
                || self.eat("]")
                || self.entity_serial() > serial && self.leave())
            {
                malformed!("a conditional section is not closed");
            }
        }
        Ok(is_included)
    }

    fn declaration(&mut self) -> Result<()> {
        type Read<P> = fn(&mut P) -> Result<()>;
        let kinds: [(&str, Read<Self>); 4] = [
            ("<!ELEMENT", Self::element_declaration),
            ("<!ATTLIST", Self::attribute_list),
            ("<!ENTITY", Self::entity_declaration),
            ("<!NOTATION", Self::notation_declaration),
        ];
        let serial = self.entity_serial();
        let Some((_, read)) = kinds.into_iter().find(|(keyword, _)| self.eat(keyword)) else {
            return Err(self.expected("a declaration"));
        };
        self.require_space()?;
        read(self)?;
        self.skip_space()?;
        self.expect(">")?;
        self.check_nesting(serial, "a declaration")
    }

    fn entity_declaration(&mut self) -> Result<()> {
        let (base, is_declared_outside) = (self.base_uri(), !self.is_in_document());
        let is_parameter = self.eat("%");
        if is_parameter {
            self.require_space()?;
        }
        let name = self.name_without_colon()?;
        let label = format!("{}{name};", if is_parameter { '%' } else { '&' });
        let mut entity = Entity { label, is_declared_outside, ..Entity::default() };
        self.require_space()?;
        if let Some(system) = self.external_id()? {
            entity.external = Some((system, base));
            if !is_parameter && self.skip_space()? && self.eat("NDATA") {
                self.require_space()?;
                let notation = self.name()?;
                self.want_notation(&notation)?;
                entity.notation = Some(notation);
            }
        } else {
            entity.content = Content::internal(self.entity_value()?);
        }
        if self.is_processing() {
            let table = if is_parameter { &mut self.parameters } else { &mut self.dtd.entities };
            if let Entry::Vacant(place) = table.entry(name) {
                let text_bytes = place.key().len() + entity.text_bytes();
                place.insert(Rc::new(entity));
                self.keep::<(String, Entity)>(text_bytes)?;
            }
        }
        Ok(())
    }

    fn notation_declaration(&mut self) -> Result<()> {
        let name = self.name_without_colon()?;
        self.require_space()?;
        if self.public_id()? {
            if self.skip_space()? && self.rest().starts_with(['"', '\'']) {
                self.quoted()?;
            }
        } else if self.external_id()?.is_none() {
            return Err(self.expected("SYSTEM or PUBLIC"));
        }
        let is_new = self.dtd.notations.insert(name.clone());
        if is_new {
            self.keep::<String>(name.len())?;
        }
        self.valid_if(is_new, format_args!("the notation {name} is declared twice"))
    }

    /// Notes that a notation must be declared by the end, if the document is being validated.
    pub fn want_notation(&mut self, name: &str) -> Result<()> {
        if self.expander.options.validate {
            self.keep::<String>(name.len())?;
            self.wanted_notations.push(name.to_owned());
        }
        Ok(())
    }

    /// The system identifier, if an external identifier follows.
    fn external_id(&mut self) -> Result<Option<String>> {
        if !self.eat("SYSTEM") && !self.public_id()? {
            return Ok(None);
        }
        self.require_space()?;
        self.quoted().map(Some)
    }

    fn public_id(&mut self) -> Result<bool> {
        if !self.eat("PUBLIC") {
            return Ok(false);
        }
        self.require_space()?;
        match self.quoted()?.chars().find(|&c| !is_public_id_char(c)) {
            Some(wrong) => malformed!("a public identifier may not contain {wrong:?}"),
            None => Ok(true),
        }
    }

    fn check_notations(&self) -> Result<()> {
        for name in &self.wanted_notations {
            valid_if!(self.dtd.notations.contains(name), "the notation {name} is not declared");
        }
        for (name, element) in &self.dtd.elements {
            valid_if!(
                !matches!(element.content.as_deref(), Some(ContentModel::Empty))
                    || element.attributes.iter().all(|a| a.value_type != ValueType::Notation),
                "the empty element {name} may not have a NOTATION attribute"
            );
        }
        Ok(())
    }
}
