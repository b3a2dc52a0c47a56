//! The constraints that hold between complete components.
//!
//! `derivation` compares a complex type with its base, with the help of `attributes`, and
//! `elements` checks element declarations. This folder knows nothing of schema documents, and does
//! not ask which sequences of elements a content model accepts.

mod attributes;
mod derivation;
mod elements;

use xpath4_xdm::{Result, budget};

use super::Log;
use super::mapping::Facts;
use crate::components::Components;

struct Check<'a, 'p> {
    components: &'a Components,
    facts: &'a Facts,
    log: &'a Log<'p>,
}

/// Checks all the constraints, and then gives each head of a substitution group its substitutes.
pub fn check(components: &mut Components, facts: &Facts, log: &Log) -> Result<()> {
    let check = Check { components, facts, log };
    for id in components.defined_types() {
        budget::tick()?;
        check.derivation(id)?;
    }
    for pair in &facts.restricting_attributes {
        check.attribute_restriction(
            (&pair.new.0, pair.new.1),
            (&pair.old.0, pair.old.1),
            "the redefined group",
            &pair.place,
        )?;
    }
    components.elements.iter().try_for_each(|element| check.element(element))?;
    elements::gather_substitutes(components)
}
