//! Identity constraints.

use xpath4_xdm::text::excerpt;
use xpath4_xdm::{Result, budget};

use super::Mapper;
use crate::build::documents::{Part, Tag};
use crate::components::*;
use crate::validate::Paths;

const RULE: &str = "1|Identity-constraint Definition Properties Correct|";

impl<'a> Mapper<'a, '_> {
    pub(super) fn identity_constraint(&mut self, element: ElementId, part: Part<'a>) -> Result<()> {
        if part.has("ref") {
            self.reused_constraints.push((element, part));
            return Ok(());
        }
        let mut paths = Vec::new();
        for child in part.children() {
            self.charge::<IdentityConstraint>(1)?;
            paths.extend(self.paths(child));
        }
        let (mut paths, name) = (paths.into_iter(), part.global_name());
        let Some(selector) = paths.next() else { return Ok(()) };
        let id = ConstraintId(self.components.identity_constraints.len() as u32);
        if self.constraint_names.insert(name.clone(), id).is_some() {
            report!(
                self.log,
                part,
                "1|Schema Properties Correct|2",
                "the identity constraint {} is already defined",
                name.local()
            );
        }
        let category = match part.tag {
            Tag::Key => Category::Key,
            Tag::Unique => Category::Unique,
            _ => {
                self.keyrefs.push((id, part));
                Category::KeyRef(id)
            }
        };
        let fields = paths.collect();
        self.components.identity_constraints.push(IdentityConstraint {
            name,
            category,
            selector,
            fields,
        });
        self.components[element].identity_constraints.push(id);
        Ok(())
    }

    fn paths(&self, part: Part) -> Option<Paths> {
        let (source, is_field) = (part.text("xpath")?, part.tag == Tag::Field);
        budget::spend_unchecked(source.len());
        let rule = if is_field { "1|Fields Value OK|" } else { "1|Selector Value OK|" };
        Paths::parse(source, is_field, &|it| part.namespace_of(it), part.xpath_namespace())
            .map_err(|cause| {
                report!(
                    self.log,
                    part,
                    rule,
                    "the {} \"{}\" is not valid: {cause}",
                    part.tag,
                    excerpt(source)
                )
            })
            .ok()
    }

    /// Follows `refer` and `ref`, once all constraints have their names.
    pub(super) fn link_constraints(&mut self) -> Result<()> {
        // A constraint may be missing, or short of a field, for a reason that is already reported.
        if !self.log.is_clean() {
            return Ok(());
        }
        for (id, part) in std::mem::take(&mut self.keyrefs) {
            budget::tick()?;
            let Some(key) = self.named_constraint(part, "refer") else { continue };
            let (own, referred) = (&self.components[id], &self.components[key]);
            let (name, expected, found) =
                (referred.name.local(), referred.fields.len(), own.fields.len());
            if matches!(referred.category, Category::KeyRef(_)) {
                report!(
                    self.log,
                    part,
                    RULE,
                    "expected the name of an xs:key or an xs:unique, but {name} is an xs:keyref"
                );
            } else if expected != found {
                report!(
                    self.log,
                    part,
                    RULE,
                    "expected as many fields as {name} has, which is {expected}, found {found}"
                );
            }
            self.components[id].category = Category::KeyRef(key);
        }
        let reused = std::mem::take(&mut self.reused_constraints);
        for same_element in reused.chunk_by(|one, other| one.0 == other.0) {
            let element = same_element[0].0;
            for (_, part) in same_element {
                budget::tick()?;
                let reused = self.reused_constraint(*part);
                self.components[element].identity_constraints.extend(reused);
            }
            self.components[element].identity_constraints.sort_unstable();
            self.components[element].identity_constraints.dedup();
        }
        Ok(())
    }

    fn reused_constraint(&self, part: Part) -> Option<ConstraintId> {
        let id = self.named_constraint(part, "ref")?;
        let found = match self.components[id].category {
            Category::Key => Tag::Key,
            Category::Unique => Tag::Unique,
            Category::KeyRef(_) => Tag::KeyRef,
        };
        if found != part.tag {
            let (tag, name) = (part.tag, self.components[id].name.local());
            report!(
                self.log,
                part,
                "1|Identity-constraint Definition Representation OK|5",
                "expected the name of an {tag}, but {name} is an {found}"
            );
        }
        Some(id)
    }

    fn named_constraint(&self, part: Part, attribute: &str) -> Option<ConstraintId> {
        let name = part.name_in(attribute)?;
        self.visible(self.constraint_names.get(&name).copied(), &"identity constraint", &name, part)
    }
}
