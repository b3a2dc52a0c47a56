//! Checking a document against its DTD while it is read.

use std::rc::Rc;

use foldhash::HashSet;
use xpath4_xdm::Result;
use xpath4_xdm::budget::{self, Charge};

use super::dtd::{AttributeType, ContentModel, Dtd, ElementType, ValueType};
use super::tags::Attribute;
use super::valid_if;

/// The memory that an ID takes in a half-full collection, apart from its text.
const BYTES_PER_ID: usize = 2 * size_of::<String>();

pub struct Validator {
    dtd: Rc<Dtd>,
    is_standalone: bool,
    open: Vec<Open>,
    ids: HashSet<String>,
    /// References to IDs that were not yet seen.
    forward_references: Vec<String>,
    charge: Charge,
}

struct Open {
    name: String,
    content: Rc<ContentModel>,
    is_declared_outside: bool,
    states: Vec<usize>,
    _charge: Charge,
}

/// Content other than an element.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Piece {
    Text,
    Space,
    /// A comment, a processing instruction or a reference to an entity.
    Markup,
}

impl Validator {
    pub fn new(dtd: Rc<Dtd>, is_standalone: bool) -> Validator {
        let (open, ids, forward_references, charge) = Default::default();
        Validator { dtd, is_standalone, open, ids, forward_references, charge }
    }

    pub fn start_element(&mut self, name: &str, attributes: &[Attribute]) -> Result<()> {
        self.admit(name)?;
        let dtd = self.dtd.clone();
        let Some(element @ ElementType { content: Some(content), .. }) = dtd.elements.get(name)
        else {
            xpath4_xdm::bail!(FODC0007, "the element {name} is not declared");
        };
        budget::spend(element.attributes.len())?;
        let mut given = vec![None; element.attributes.len()];
        for attribute in attributes {
            let Some(&place) = element.attribute_places.get(attribute.name.text) else {
                xpath4_xdm::bail!(
                    FODC0007,
                    "{name} has no declared attribute {}",
                    attribute.name.text
                );
            };
            given[place] = Some(&*attribute.value);
        }
        for (declared, value) in element.attributes.iter().zip(given) {
            self.attribute(declared, value)?;
        }
        let states = match &**content {
            ContentModel::Children(automaton) => automaton.start()?,
            _ => Vec::new(),
        };
        let is_declared_outside = element.is_declared_outside;
        self.open.push(Open {
            _charge: Charge::new(size_of::<Open>() + name.len() + size_of_val(&states[..])),
            name: name.to_owned(),
            content: content.clone(),
            is_declared_outside,
            states,
        });
        Ok(())
    }

    pub fn end_element(&mut self) -> Result<()> {
        if let Some(Open { name, content, states, .. }) = self.open.pop()
            && let ContentModel::Children(automaton) = &*content
        {
            valid_if!(
                automaton.accepts(&states),
                "expected {}, found </{name}>",
                automaton.expectation(&states)
            );
        }
        Ok(())
    }

    pub fn piece(&self, piece: Piece) -> Result<()> {
        let Some(Open { name, content, is_declared_outside, .. }) = self.open.last() else {
            return Ok(());
        };
        valid_if!(!matches!(**content, ContentModel::Empty), "{name} must be empty");
        if self.ignores_space() {
            valid_if!(piece != Piece::Text, "{name} may not contain text");
            valid_if!(
                !(piece == Piece::Space && self.is_standalone && *is_declared_outside),
                "a standalone document must itself declare {name}, which contains whitespace"
            );
        }
        Ok(())
    }

    /// Whether the innermost element has only elements for content.
    pub fn ignores_space(&self) -> bool {
        self.open.last().is_some_and(|open| matches!(*open.content, ContentModel::Children(_)))
    }

    pub fn finish(&self) -> Result<()> {
        for id in &self.forward_references {
            valid_if!(self.ids.contains(id), "no element has the ID \"{id}\"");
        }
        Ok(())
    }

    /// Checks that `child` may come next.
    fn admit(&mut self, child: &str) -> Result<()> {
        let Some(Open { name, content, states, .. }) = self.open.last_mut() else {
            valid_if!(child == self.dtd.root, "expected the root {}, found {child}", self.dtd.root);
            return Ok(());
        };
        match &**content {
            ContentModel::Any => {}
            ContentModel::Empty => xpath4_xdm::bail!(FODC0007, "{name} must be empty"),
            ContentModel::Mixed(names) => {
                valid_if!(names.contains(child), "{name} may not contain {child}")
            }
            ContentModel::Children(automaton) => {
                let next = automaton.step(states, child)?;
                valid_if!(
                    !next.is_empty(),
                    "expected {} in {name}, found {child}",
                    automaton.expectation(states)
                );
                *states = next;
            }
        }
        Ok(())
    }

    fn attribute(&mut self, declared: &AttributeType, given: Option<&str>) -> Result<()> {
        let AttributeType { name, value_type, default, .. } = declared;
        let Some(value) =
            given.or(default.as_deref()).map(|value| value_type.normalize(value)).transpose()?
        else {
            valid_if!(!declared.is_required, "the attribute {name} is required");
            return Ok(());
        };
        valid_if!(
            !(self.is_standalone && declared.is_declared_outside) || given == Some(&value),
            "a standalone document must itself declare {name}, since that changes its value"
        );
        let is_as_fixed = !declared.is_fixed || default.as_deref() == Some(&value);
        valid_if!(
            declared.allows(&value) && is_as_fixed,
            "{name} may not have the value \"{value}\""
        );
        match value_type {
            ValueType::Id => {
                self.charge.grow_by(BYTES_PER_ID + value.len())?;
                valid_if!(self.ids.insert(value.to_string()), "the ID \"{value}\" appears twice")
            }
            ValueType::Idref | ValueType::Idrefs => {
                for id in value.split(' ') {
                    budget::tick()?;
                    if !self.ids.contains(id) {
                        self.charge.grow_by(BYTES_PER_ID + id.len())?;
                        self.forward_references.push(id.to_owned());
                    }
                }
            }
            ValueType::Entity | ValueType::Entities => {
                for name in value.split(' ') {
                    budget::tick()?;
                    let entity = self.dtd.entities.get(name);
                    valid_if!(
                        entity.is_some_and(|entity| entity.notation.is_some()),
                        "{name} is no unparsed entity"
                    );
                }
            }
            _ => {}
        }
        Ok(())
    }
}
