//! Making components of the definitions in schema documents.
//!
//! A component is first *announced*, which gives it its index, so that anything may refer to it at
//! once. It is *completed* later, which gives it its properties. Only a base type, an item type, a
//! member type or a nested group must be complete before its user. What cannot be made is reported
//! once and then left out in silence.
//!
//! Each file adds the methods for one kind of component to the `Mapper`, and `references` resolves
//! names for all of them. This folder finds no documents, and knows nothing of instances.

mod attribute_groups;
mod attributes;
mod complex_types;
mod content;
mod elements;
mod expressions;
mod identity;
mod particles;
mod references;
mod simple_types;
mod substitution;
mod types;
mod value_constraints;
mod wildcards;

use std::sync::Arc;

use attribute_groups::AttributeGroup;
use foldhash::{HashMap, HashSet};
use xpath4_xdm::{QName, Result, budget};

use super::Log;
use super::documents::{Library, Part, SymbolSpace};
use crate::components::*;
use crate::simple::SourcedPattern;
use crate::{Engine, Place};

/// What the constraints need to know besides the components.
#[derive(Default)]
pub struct Facts {
    /// For each model group, whether it accepts an empty sequence of elements.
    emptiable: Vec<bool>,
    /// The complex types that restrict a type other than `xs:anyType`, or derive from one that
    /// does.
    pub narrowed: HashSet<TypeId>,
    /// Each attribute group that a `redefine` replaces without referring to it.
    pub restricting_attributes: Vec<RestrictingAttributes>,
}

pub struct RestrictingAttributes {
    pub place: Place,
    pub new: (Vec<AttributeUse>, Option<WildcardId>),
    pub old: (Vec<AttributeUse>, Option<WildcardId>),
}

impl Facts {
    pub fn is_emptiable(&self, particle: &Particle) -> bool {
        particle.min == 0
            || matches!(particle.term, Term::Group(id) if self.emptiable[id.0 as usize])
    }
}

#[derive(Clone, Copy)]
enum State<'a> {
    Waiting(Part<'a>),
    InProgress(Part<'a>),
    Complete,
    Broken,
}

struct Mapper<'a, 'p> {
    library: &'a Library,
    engine: &'a dyn Engine,
    log: &'a Log<'p>,
    components: &'a mut Components,
    facts: Facts,
    /// For each definition of the library, its index among the components of its kind.
    indexes: Vec<u32>,
    type_states: Vec<State<'a>>,
    group_states: Vec<State<'a>>,
    /// For each element declaration, the `xs:element` that it is made from.
    element_parts: Vec<Part<'a>>,
    attribute_groups: Vec<AttributeGroup>,
    /// All attribute uses, which groups and types refer to by index. Equal indexes show that a use
    /// which is reached in two ways is still one use.
    uses: Vec<AttributeUse>,
    uses_of_types: HashMap<TypeId, Vec<usize>>,
    constraint_names: HashMap<QName, ConstraintId>,
    /// The keyrefs, and below them the constraints with a `ref`. They are linked last, since what
    /// they name may come later.
    keyrefs: Vec<(ConstraintId, Part<'a>)>,
    reused_constraints: Vec<(ElementId, Part<'a>)>,
    patterns: HashMap<&'a str, Arc<SourcedPattern>>,
}

pub fn map(
    library: &Library,
    components: &mut Components,
    engine: &dyn Engine,
    log: &Log,
) -> Result<Facts> {
    components.namespaces.extend(library.documents.iter().map(|it| it.target.clone()));
    let mut mapper = Mapper {
        library,
        engine,
        log,
        facts: Facts { emptiable: vec![true; components.groups.len()], ..Facts::default() },
        indexes: Vec::new(),
        type_states: vec![State::Complete; components.types.len()],
        group_states: vec![State::Complete; components.groups.len()],
        components,
        element_parts: Vec::new(),
        attribute_groups: Vec::new(),
        uses: Vec::new(),
        uses_of_types: HashMap::default(),
        constraint_names: HashMap::default(),
        keyrefs: Vec::new(),
        reused_constraints: Vec::new(),
        patterns: HashMap::default(),
    };
    mapper.announce_definitions()?;
    mapper.complete_definitions()?;
    mapper.link_constraints()?;
    mapper.link_substitution_groups()?;
    if log.is_clean() {
        mapper.add_element_values()?;
        mapper.pair_redefinitions()?;
    }
    Ok(mapper.facts)
}

impl<'a> Mapper<'a, '_> {
    fn announce_definitions(&mut self) -> Result<()> {
        for (index, definition) in self.library.definitions.iter().enumerate() {
            let (part, name) = (self.library.part(definition), definition.name.clone());
            let own = match definition.space {
                SymbolSpace::Type
                    if self.library.by_name[&(SymbolSpace::Type, name.clone())] == index =>
                {
                    let id = self.announce_type(part, Some(name.clone()), None)?;
                    self.components.global_types.insert(name, id);
                    id.0
                }
                // A type that is redefined loses its name.
                SymbolSpace::Type => self.announce_type(part, None, Some(name))?.0,
                SymbolSpace::Element => {
                    let id = self.announce_element(part, name.clone(), true)?;
                    self.components.global_elements.insert(name, id);
                    id.0
                }
                SymbolSpace::Attribute => {
                    let id = self.announce_attribute(part, name.clone())?;
                    self.components.global_attributes.insert(name, id);
                    id.0
                }
                SymbolSpace::Group => self.announce_group(part)?.0,
                SymbolSpace::AttributeGroup => {
                    self.attribute_groups.push(AttributeGroup::default());
                    self.attribute_groups.len() as u32 - 1
                }
                SymbolSpace::Notation => {
                    self.components.notations.insert(name);
                    0
                }
            };
            self.indexes.push(own);
        }
        Ok(())
    }

    fn complete_definitions(&mut self) -> Result<()> {
        for (index, part) in self.definitions(SymbolSpace::Attribute) {
            self.complete_attribute(AttributeId(index), part)?;
        }
        for (index, part) in self.definitions(SymbolSpace::AttributeGroup) {
            self.attribute_groups[index as usize] = self.attribute_group(part)?;
        }
        self.check_attribute_groups()?;
        for (index, part) in self.definitions(SymbolSpace::Element) {
            self.complete_element(ElementId(index), part)?;
        }
        for (index, part) in self.definitions(SymbolSpace::Group) {
            self.complete_group(GroupId(index), part)?;
        }
        // Anonymous types join the list while it is worked through.
        let mut next = 0;
        while next < self.type_states.len() {
            self.complete_type(TypeId(next as u32))?;
            next += 1;
        }
        self.check_document_defaults()
    }

    /// The defaults of a document must be sound even if no type takes them.
    fn check_document_defaults(&mut self) -> Result<()> {
        for document in self.library.documents.iter().filter(|it| !it.is_ignored()) {
            budget::tick()?;
            self.default_attribute_group(document);
            let wildcard = document.default_open_content().and_then(|it| it.children().next());
            wildcard.map(|part| self.wildcard(part)).transpose()?;
        }
        Ok(())
    }

    fn pair_redefinitions(&mut self) -> Result<()> {
        for (index, definition) in self.library.definitions.iter().enumerate() {
            let Some(old) = definition.restricts else { continue };
            let (new, old, part) =
                (self.indexes[index], self.indexes[old], self.library.part(definition));
            if definition.space == SymbolSpace::Group {
                self.components.restricting_groups.push((GroupId(new), GroupId(old)));
            } else {
                let (new, old) = (self.group_content(new)?, self.group_content(old)?);
                self.facts.restricting_attributes.push(RestrictingAttributes {
                    place: part.into(),
                    new,
                    old,
                });
            }
        }
        Ok(())
    }

    /// The definitions in one symbol space, each with its index among the components of its kind.
    fn definitions(&self, space: SymbolSpace) -> Vec<(u32, Part<'a>)> {
        let all = self.library.definitions.iter().zip(&self.indexes);
        all.filter(|(it, _)| it.space == space)
            .map(|(it, index)| (*index, self.library.part(it)))
            .collect()
    }

    /// Pays for `count` components, with the spare room of their list.
    fn charge<T>(&mut self, count: usize) -> Result<()> {
        budget::spend(count)?;
        self.components.charge.grow_by(2 * count * size_of::<T>())
    }
}
