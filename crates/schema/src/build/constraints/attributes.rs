//! Whether one set of attributes restricts another.

use foldhash::HashMap;
use xpath4_xdm::{QName, Result, budget};

use super::Check;
use crate::Place;
use crate::components::*;

const RULE: &str = "1|Derivation Valid (Restriction, Complex)|3";

type Attributes<'a> = (&'a [AttributeUse], Option<WildcardId>);

impl Check<'_, '_> {
    /// Checks that the `new` attributes restrict the `old` ones. `base` names the owner of the old
    /// ones in messages.
    pub(super) fn attribute_restriction(
        &self,
        (new, new_wildcard): Attributes,
        (old, old_wildcard): Attributes,
        base: &str,
        place: &Place,
    ) -> Result<()> {
        let components = self.components;
        let name_of = |usage: &AttributeUse| &components[usage.declaration].name;
        budget::spend(old.len())?;
        let mut unmatched: HashMap<&QName, &AttributeUse> =
            old.iter().map(|it| (name_of(it), it)).collect();
        let old_wildcard = old_wildcard.map(|id| &components[id]);
        let by_wildcard = old_wildcard.map(Wildcard::name_test);
        for usage in new {
            budget::tick()?;
            let name = name_of(usage);
            let is_allowed = || {
                let is_excluded = old_wildcard.is_some_and(|it| it.disallows_defined)
                    && components.global_attributes.contains_key(name);
                !is_excluded && by_wildcard.as_ref().is_some_and(|allows| allows(name))
            };
            let objection = match unmatched.remove(name) {
                Some(old) => self.objection(usage, old)?,
                None if is_allowed() => match components.global_attributes.get(name) {
                    // The wildcard would have had the attribute validated against its declaration.
                    Some(&declaration)
                        if old_wildcard.is_some_and(|it| it.process != ProcessContents::Skip) =>
                    {
                        let AttributeDeclaration { value, is_inheritable, .. } =
                            &components[declaration];
                        let (value, is_inheritable) = (value.clone(), *is_inheritable);
                        self.objection(
                            usage,
                            &AttributeUse {
                                declaration,
                                is_required: false,
                                value,
                                is_inheritable,
                            },
                        )?
                    }
                    _ => None,
                },
                None => Some("is not allowed".to_owned()),
            };
            if let Some(objection) = objection {
                report!(
                    self.log,
                    place,
                    RULE,
                    "the attribute {} cannot be restricted like this: in {base} it {objection}",
                    name.local()
                );
            }
        }
        for usage in old.iter().filter(|it| it.is_required && unmatched.contains_key(name_of(it))) {
            report!(
                self.log,
                place,
                RULE,
                "the attribute {} cannot be left out: in {base} it is required",
                name_of(usage).local()
            );
        }
        match (new_wildcard.map(|id| &components[id]), old_wildcard) {
            (Some(new), old) if !old.is_some_and(|old| new.is_subset_of(old)) => {
                report!(
                    self.log,
                    place,
                    RULE,
                    "the attribute wildcard allows attributes that {base} does not"
                );
            }
            (Some(new), Some(old)) if new.process < old.process => {
                report!(
                    self.log,
                    place,
                    RULE,
                    "the attribute wildcard has a weaker processContents than that of {base}"
                );
            }
            _ => {}
        }
        Ok(())
    }

    /// Why the `new` use does not restrict the `old` one, as the end of a sentence about the old
    /// one.
    fn objection(&self, new: &AttributeUse, old: &AttributeUse) -> Result<Option<String>> {
        let [new_type, old_type] =
            [new, old].map(|usage| self.components[usage.declaration].type_id);
        let keeps = |fixed: &ValueConstraint| {
            new.value.as_ref().is_some_and(|it| it.is_fixed && it.value == fixed.value)
        };
        Ok(if old.is_required && !new.is_required {
            Some("is required".to_owned())
        } else if !self.components.derives(new_type, old_type, Methods::NONE)? {
            let [new, old] = [new_type, old_type].map(|id| self.components.type_label(id));
            Some(format!("has {old}, from which {new} is not derived"))
        } else if let Some(fixed) = old.value.as_ref().filter(|it| it.is_fixed && !keeps(it)) {
            Some(format!("is fixed at \"{}\"", fixed.value))
        } else if new.is_inheritable != old.is_inheritable {
            Some(
                if old.is_inheritable { "is inheritable" } else { "is not inheritable" }.to_owned(),
            )
        } else {
            None
        })
    }
}
