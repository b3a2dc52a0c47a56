//! The attributes of a complex type or of an attribute group, gathered from wherever they are.

use foldhash::{HashMap, HashSet};
use xpath4_xdm::{QName, Result, budget};

use super::Mapper;
use crate::Place;
use crate::build::documents::{Document, Part, SymbolSpace, Tag};
use crate::components::*;

/// The attributes, wildcard and groups that a type or an attribute group lists among its own
/// children.
#[derive(Clone, Default)]
pub(super) struct AttributeGroup {
    uses: Vec<usize>,
    prohibited: Vec<QName>,
    wildcard: Option<WildcardId>,
    groups: Vec<u32>,
}

type Attributes = (Vec<AttributeUse>, Option<WildcardId>);

impl<'a> Mapper<'a, '_> {
    pub(super) fn attribute_group(&mut self, part: Part<'a>) -> Result<AttributeGroup> {
        let mut group = AttributeGroup::default();
        for child in part.children() {
            budget::tick()?;
            match child.tag {
                Tag::Attribute => match self.attribute_use(child)? {
                    Some(usage) if child.token("use") == Some("prohibited") => {
                        group.prohibited.push(self.components[usage.declaration].name.clone());
                    }
                    Some(usage) => {
                        self.charge::<AttributeUse>(1)?;
                        group.uses.push(self.uses.len());
                        self.uses.push(usage);
                    }
                    None => {}
                },
                Tag::AttributeGroup => {
                    group.groups.extend(self.resolve_in(SymbolSpace::AttributeGroup, child, "ref"))
                }
                Tag::AnyAttribute => group.wildcard = Some(self.wildcard(child)?),
                _ => {}
            }
        }
        Ok(group)
    }

    pub(super) fn default_attribute_group(&self, document: &Document) -> Option<u32> {
        self.resolve_in(SymbolSpace::AttributeGroup, document.root(), "defaultAttributes")
    }

    /// The uses and the wildcard of a complex type, whose attributes are the children of `body`.
    pub(super) fn attributes_of_type(
        &mut self,
        id: TypeId,
        part: Part<'a>,
        body: Part<'a>,
        base: TypeId,
    ) -> Result<Attributes> {
        let mut own = self.attribute_group(body)?;
        if part.boolean("defaultAttributesApply") != Some(false) {
            own.groups.extend(self.default_attribute_group(part.host));
        }
        let (own_uses, mut wildcard) = self.closure(&own)?;
        let mut uses = self.uses_of_types.get(&base).cloned().unwrap_or_default();
        if body.tag == Tag::Extension {
            let inherited = self.components.complex_type(base).and_then(|it| it.attribute_wildcard);
            wildcard = self.combine(wildcard, inherited, Wildcard::union)?;
        } else if !uses.is_empty() {
            let replaced = own_uses.iter().map(|index| self.name_of_use(*index));
            let replaced: HashSet<&QName> = replaced.chain(&own.prohibited).collect();
            uses.retain(|index| !replaced.contains(self.name_of_use(*index)));
        }
        uses.extend(own_uses);
        self.drop_repeated(&mut uses, part.into());
        let attributes = self.copy_uses(&uses, wildcard)?;
        if !uses.is_empty() {
            self.uses_of_types.insert(id, uses);
        }
        Ok(attributes)
    }

    /// The uses and the wildcard of a named group.
    pub(super) fn group_content(&mut self, index: u32) -> Result<Attributes> {
        let (uses, wildcard) =
            self.closure(&AttributeGroup { groups: vec![index], ..AttributeGroup::default() })?;
        self.copy_uses(&uses, wildcard)
    }

    /// Checks that no group has two attributes of one name, even if no type refers to the group.
    pub(super) fn check_attribute_groups(&mut self) -> Result<()> {
        // A group that another reaches is checked as part of that one, so those that no group
        // refers to go first.
        let mut is_checked = vec![false; self.attribute_groups.len()];
        let referred: HashSet<u32> =
            self.attribute_groups.iter().flat_map(|it| &it.groups).copied().collect();
        let mut definitions = self.definitions(SymbolSpace::AttributeGroup);
        definitions.sort_by_key(|(index, _)| referred.contains(index));
        for (index, part) in definitions {
            if !is_checked[index as usize] {
                let reached = self.reached(&[index])?;
                reached.iter().for_each(|index| is_checked[*index] = true);
                let uses = reached.iter().flat_map(|index| &self.attribute_groups[*index].uses);
                self.drop_repeated(&mut uses.copied().collect(), part.into());
            }
        }
        Ok(())
    }

    /// The uses of `own` and of all the groups that it reaches, and what all their wildcards allow.
    fn closure(&mut self, own: &AttributeGroup) -> Result<(Vec<usize>, Option<WildcardId>)> {
        let (mut uses, mut wildcard) = (own.uses.clone(), own.wildcard);
        for index in self.reached(&own.groups)? {
            let group = &self.attribute_groups[index];
            uses.extend(&group.uses);
            wildcard = self.combine(wildcard, group.wildcard, Wildcard::intersection)?;
        }
        Ok((uses, wildcard))
    }

    /// These groups and all that they refer to, in document order. Each comes once, even in a circle.
    fn reached(&self, groups: &[u32]) -> Result<Vec<usize>> {
        let (mut reached, mut seen) = (Vec::new(), HashSet::default());
        let mut waiting: Vec<u32> = groups.iter().rev().copied().collect();
        while let Some(index) = waiting.pop() {
            budget::tick()?;
            if seen.insert(index) {
                reached.push(index as usize);
                waiting.extend(self.attribute_groups[index as usize].groups.iter().rev());
            }
        }
        Ok(reached)
    }

    /// Keeps the first use of each name, and reports any other use of that name.
    fn drop_repeated(&self, uses: &mut Vec<usize>, place: Place) {
        budget::spend_unchecked(uses.len());
        let mut by_name = HashMap::default();
        by_name.reserve(uses.len());
        uses.retain(|&index| {
            let name = self.name_of_use(index);
            let earlier = by_name.insert(name, index);
            if earlier.is_some_and(|earlier| earlier != index) {
                report!(
                    self.log,
                    &place,
                    "1|Complex Type Definition Properties Correct|4",
                    "the attribute {} is there twice",
                    name.local()
                );
            }
            earlier.is_none()
        });
    }

    fn copy_uses(&mut self, uses: &[usize], wildcard: Option<WildcardId>) -> Result<Attributes> {
        self.charge::<AttributeUse>(uses.len())?;
        Ok((uses.iter().map(|index| self.uses[*index].clone()).collect(), wildcard))
    }

    fn name_of_use(&self, index: usize) -> &QName {
        &self.components[self.uses[index].declaration].name
    }
}
