//! Which definition a name stands for, once `xs:redefine` has had its say.

use std::fmt;

use foldhash::{HashMap, HashSet};
use smallvec::SmallVec;
use xpath4_xdm::{QName, Result, budget};

use super::{Library, Location, Part, Tag, count};
use crate::Place;
use crate::build::Log;
use crate::components::Components;

const RULE: &str = "1|Redefinition Constraints and Semantics|";

pub struct Definition {
    pub space: SymbolSpace,
    pub name: QName,
    pub(super) location: Location,
    /// The index of the *host*, which is the document in which the definition counts as written.
    /// For a child of `xs:override`, that is the overridden document.
    pub(super) host: usize,
    /// The `xs:redefine` that the definition is a child of.
    pub(super) redefine: Option<Location>,
    /// A redefinition that does not refer to the definition that it replaces must restrict it. This
    /// is then the index of that definition.
    pub restricts: Option<usize>,
}

/// A symbol space of XSD. Two definitions may have the same name if they are in different spaces.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum SymbolSpace {
    Type,
    Element,
    Attribute,
    Group,
    AttributeGroup,
    Notation,
}

/// Where each reference to a document leads.
type Targets = HashMap<Location, Option<usize>>;

impl SymbolSpace {
    pub(super) fn of(tag: Tag) -> Option<SymbolSpace> {
        Some(match tag {
            Tag::SimpleType | Tag::ComplexType => SymbolSpace::Type,
            Tag::Element => SymbolSpace::Element,
            Tag::Attribute => SymbolSpace::Attribute,
            Tag::Group => SymbolSpace::Group,
            Tag::AttributeGroup => SymbolSpace::AttributeGroup,
            Tag::Notation => SymbolSpace::Notation,
            _ => return None,
        })
    }
}

impl fmt::Display for SymbolSpace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(
            ["type", "element", "attribute", "group", "attribute group", "notation"]
                [*self as usize],
        )
    }
}

impl Library {
    pub(super) fn settle_names(
        &mut self,
        targets: &Targets,
        built_in: &Components,
        log: &Log,
    ) -> Result<()> {
        // The schema for schemas describes the built-in types, and cannot replace them.
        self.definitions.retain(|it| {
            it.space != SymbolSpace::Type || !built_in.global_types.contains_key(&it.name)
        });
        let mut is_replaced = vec![false; self.definitions.len()];
        for (index, old) in self.redefined(targets, log)? {
            is_replaced[old] = true;
            let reference = self_reference(self.part(&self.definitions[index]), log)?;
            self.self_references.extend(reference.map(|reference| (reference, old)));
            self.definitions[index].restricts = reference.is_none().then_some(old);
        }
        if !log.is_clean() {
            return Ok(());
        }
        self.by_name.reserve(self.definitions.len());
        for (index, definition) in
            self.definitions.iter().enumerate().filter(|it| !is_replaced[it.0])
        {
            budget::tick()?;
            let Definition { space, name, .. } = definition;
            let first = *self.by_name.entry((*space, name.clone())).or_insert(index);
            if first != index {
                let Place { uri, line, .. } = self.part(&self.definitions[first]).into();
                let line = if line == 0 { String::new() } else { format!(" on line {line}") };
                let (uri, name) =
                    (uri.map_or(String::new(), |uri| format!(" in {uri}")), name.local());
                report!(
                    log,
                    self.part(definition),
                    "1|Schema Properties Correct|2",
                    "the {space} {name} is already defined{line}{uri}"
                );
            }
        }
        Ok(())
    }

    /// Each redefinition, with the definition that it replaces.
    fn redefined(&self, targets: &Targets, log: &Log) -> Result<Vec<(usize, usize)>> {
        let all = || self.definitions.iter().enumerate();
        let redefinitions = || all().filter_map(|(index, it)| Some((index, it, it.redefine?)));
        let mut namesakes: HashMap<(SymbolSpace, &QName), SmallVec<[usize; 2]>> =
            redefinitions().map(|(_, it, _)| ((it.space, &it.name), SmallVec::new())).collect();
        for (index, definition) in all() {
            namesakes.entry((definition.space, &definition.name)).and_modify(|it| it.push(index));
        }
        let (mut candidates, mut reach) = (HashMap::default(), (None, HashSet::default()));
        for (index, definition, redefine) in redefinitions() {
            if reach.0 != Some(redefine) {
                reach = (Some(redefine), self.reach(redefine, targets)?);
            }
            let mut found = namesakes[&(definition.space, &definition.name)].clone();
            budget::spend(found.len())?;
            budget::reserve(candidates.len() * size_of_val(&found[..]))?;
            found.retain(|other| reach.1.contains(&self.definitions[*other].host));
            candidates.insert(index, found);
        }
        // The candidates of a redefinition are the definitions of its name that it can reach. In a
        // chain of redefinitions, the one right below it is the candidate that has the most
        // candidates itself. If that has no fewer than the redefinition, the chain is a circle.
        let depth = |index: &&usize| candidates.get(*index).map_or(0, SmallVec::len);
        let mut pairs = Vec::new();
        for (index, definition, _) in redefinitions() {
            let (space, name, part) =
                (definition.space, definition.name.local(), self.part(definition));
            match candidates[&index].iter().max_by_key(depth) {
                Some(old) if depth(&old) < depth(&&index) => pairs.push((index, *old)),
                Some(_) => report!(
                    log,
                    part,
                    RULE,
                    "the redefinitions of the {space} {name} go in a circle"
                ),
                None => report!(log, part, RULE, "the redefined document has no {space} {name}"),
            }
        }
        Ok(pairs)
    }

    /// The documents whose definitions an `xs:redefine` may replace.
    fn reach(&self, redefine: Location, targets: &Targets) -> Result<HashSet<usize>> {
        let (mut reached, mut waiting) = (HashSet::default(), vec![redefine]);
        while let Some(reference) = waiting.pop() {
            budget::tick()?;
            if let Some(&Some(index)) = targets.get(&reference)
                && index != redefine.document
                && reached.insert(index)
            {
                let references = self.documents[index].root().children();
                let references = references.take_while(|it| SymbolSpace::of(it.tag).is_none());
                waiting.extend(references.filter(|it| it.tag != Tag::Import).map(Part::location));
            }
        }
        Ok(reached)
    }
}

/// The element by which a redefinition refers to what it replaces. A type must have one.
fn self_reference(definition: Part, log: &Log) -> Result<Option<Location>> {
    let (name, tag) = (definition.global_name(), definition.tag);
    let names_it = |part: Part, attribute| part.name_in(attribute).as_ref() == Some(&name);
    let (mut found, mut waiting) = (Vec::new(), vec![definition]);
    while let Some(part) = waiting.pop() {
        for child in part.children() {
            budget::tick()?;
            match (tag, child.tag) {
                (Tag::SimpleType | Tag::ComplexType, Tag::Restriction | Tag::Extension) => {
                    found.extend(Some(child).filter(|it| names_it(*it, "base")));
                }
                (Tag::Group, Tag::Group) | (Tag::AttributeGroup, Tag::AttributeGroup) => {
                    found.extend(Some(child).filter(|it| names_it(*it, "ref")));
                }
                (Tag::ComplexType, Tag::SimpleContent | Tag::ComplexContent)
                | (Tag::Group, Tag::All | Tag::Choice | Tag::Sequence) => waiting.push(child),
                _ => {}
            }
        }
    }
    let name = name.local();
    let is_once =
        |part: Part, attribute| part.token(attribute).is_none_or(|it| count(it) == Some(1));
    match found[..] {
        [] if SymbolSpace::of(tag) == Some(SymbolSpace::Type) => {
            report!(
                log,
                definition,
                RULE,
                "a redefinition of the type {name} must have {name} as its base"
            );
        }
        [_, second, ..] => {
            report!(log, second, RULE, "a redefinition of {name} may refer to {name} only once")
        }
        [only] if !is_once(only, "minOccurs") || !is_once(only, "maxOccurs") => {
            report!(
                log,
                only,
                RULE,
                "in a redefinition of {name}, the group {name} must occur exactly once"
            );
        }
        _ => {}
    }
    Ok(found.first().map(|part| part.location()))
}
