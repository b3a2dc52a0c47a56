//! Whether the types of an element fit those of its heads and its alternatives, and which elements
//! may stand for which.

use foldhash::HashMap;
use xpath4_xdm::{Result, budget};

use super::Check;
use crate::components::*;

impl Check<'_, '_> {
    pub(super) fn element(&self, element: &ElementDeclaration) -> Result<()> {
        let (components, name) = (self.components, element.name.local());
        // Only the head's `final` counts here. What the head's type blocks does not bar an element
        // from the group, but only from standing for the head in an instance.
        for head in element.affiliations.iter().map(|head| &components[*head]) {
            if let Some(objection) = self.derivation_objection(
                element.type_id,
                head.type_id,
                head.substitution_exclusions,
            )? {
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
        let by_type =
            components.complex_type(element.type_id).map(|it| it.prohibited_substitutions);
        let blocked = element.disallowed_substitutions.with(by_type.unwrap_or_default());
        for id in table.types().filter(|id| *id != TypeId::ERROR) {
            if let Some(objection) = self.derivation_objection(id, element.type_id, blocked)? {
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
    fn derivation_objection(
        &self,
        derived: TypeId,
        base: TypeId,
        blocked: Methods,
    ) -> Result<Option<String>> {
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

/// Adds each element to the substitutes of all the heads that it may stand for, directly or through
/// other heads.
pub(super) fn gather_substitutes(components: &mut Components) -> Result<()> {
    // For each head, the last member that has reached it.
    let mut reached_by = vec![None; components.elements.len()];
    for member in (0..components.elements.len() as u32).map(ElementId) {
        let (mut waiting, own) =
            (components[member].affiliations.clone(), components[member].type_id);
        if waiting.is_empty() {
            continue;
        }
        let ways = ways_up(components, own)?;
        while let Some(head) = waiting.pop() {
            budget::tick()?;
            if reached_by[head.0 as usize].replace(member) == Some(member) {
                continue;
            }
            let ElementDeclaration {
                type_id, disallowed_substitutions: blocked, affiliations, ..
            } = &components[head];
            waiting.extend(affiliations);
            let fits = match ways.get(type_id) {
                Some(way) => !way.methods.overlaps(blocked.with(way.blocked)),
                // The head's type is no ancestor, so it is a union that has the element's type as a
                // member.
                None => components.derives(
                    own,
                    *type_id,
                    blocked.with(ways[&TypeId::ANY_TYPE].blocked),
                )?,
            };
            if fits && !blocked.includes(Methods::SUBSTITUTION) {
                components.charge.grow_by(2 * size_of::<ElementId>())?;
                components[head].substitutes.push(member);
            }
        }
    }
    Ok(())
}

/// The steps from a type up to one of its ancestors.
#[derive(Clone, Copy, Default)]
struct Way {
    methods: Methods,
    /// What the ancestor and the types in between block.
    blocked: Methods,
}

fn ways_up(components: &Components, start: TypeId) -> Result<HashMap<TypeId, Way>> {
    let (mut ways, mut way) = (HashMap::default(), Way::default());
    for step in components.lineage(start) {
        budget::tick()?;
        if let Some(complex) = components.complex_type(step).filter(|_| step != start) {
            way.blocked = way.blocked.with(complex.prohibited_substitutions);
        }
        ways.insert(step, way);
        way.methods = way.methods.with(components[step].method);
    }
    Ok(ways)
}
