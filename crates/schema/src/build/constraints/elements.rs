//! Whether the types of an element fit those of its heads and its alternatives, and which elements
//! may stand for which.

use xpath4_xdm::{Result, budget};

use super::Check;
use crate::components::*;

impl Check<'_, '_> {
    pub(super) fn element(&self, element: &ElementDeclaration) -> Result<()> {
        let (components, name) = (self.components, element.name.local());
        for head in element.affiliations.iter().map(|head| &components[*head]) {
            if let Some(objection) =
                self.misfit(element.type_id, head.type_id, head.substitution_exclusions)?
            {
                let head = head.name.local();
                report!(
                    self.log,
                    &element.place,
                    "1|Element Declaration Properties Correct|4",
                    "{name} cannot be in the substitution group of {head}: {objection}"
                );
            }
        }
        let Some(table) = &element.type_table else { return Ok(()) };
        let types = table.alternatives.iter().map(|(_, id)| *id).chain([table.default]);
        for id in types.filter(|id| *id != TypeId::ERROR) {
            if let Some(objection) =
                self.misfit(id, element.type_id, element.disallowed_substitutions)?
            {
                report!(
                    self.log,
                    &element.place,
                    "1|Element Declaration Properties Correct|7",
                    "an alternative does not fit the type of {name}: {objection}"
                );
            }
        }
        Ok(())
    }

    /// Why one type cannot stand for another.
    fn misfit(&self, derived: TypeId, base: TypeId, blocked: Methods) -> Result<Option<String>> {
        if self.components.derives(derived, base, blocked)? {
            return Ok(None);
        }
        let is_blocked = self.components.derives(derived, base, Methods::NONE)?;
        let [derived, base] = [derived, base].map(|id| self.components.type_label(id));
        Ok(Some(match is_blocked {
            true => format!("{derived} is derived from {base} in a way that is ruled out"),
            false => format!("{derived} is not derived from {base}"),
        }))
    }
}

pub(super) fn gather_substitutes(components: &mut Components) -> Result<()> {
    // For each head, the last member that has reached it.
    let mut reached_by = vec![None; components.elements.len()];
    for member in (0..components.elements.len() as u32).map(ElementId) {
        let mut waiting = components[member].affiliations.clone();
        while let Some(head) = waiting.pop() {
            budget::tick()?;
            if reached_by[head.0 as usize].replace(member) != Some(member) {
                waiting.extend(&components[head].affiliations);
                if may_substitute(components, member, head)? {
                    components.charge.grow_by(2 * size_of::<ElementId>())?;
                    components[head].substitutes.push(member);
                }
            }
        }
    }
    Ok(())
}

fn may_substitute(components: &Components, member: ElementId, head: ElementId) -> Result<bool> {
    let (derived, base) = (components[member].type_id, components[head].type_id);
    let mut blocked = components[head].disallowed_substitutions;
    if blocked.includes(Methods::SUBSTITUTION) || derived == base {
        return Ok(!blocked.includes(Methods::SUBSTITUTION));
    }
    // The types on the way block too.
    for step in components.lineage(derived).skip(1) {
        budget::tick()?;
        blocked = blocked.with(
            components.complex_type(step).map_or(Methods::NONE, |it| it.prohibited_substitutions),
        );
        if step == base {
            break;
        }
    }
    components.derives(derived, base, blocked)
}
