//! Whether the default binding of a child in the base subsumes that in the derived model.
//!
//! A *default binding* is XSD's term for what a model validates a child against: a declaration, or
//! else just the `processContents` of a wildcard.

use xpath4_xdm::Result;

use crate::components::{Components, ElementId, Methods, ProcessContents};
use crate::content::Match;

pub const ALL_BUT_RESTRICTION: Methods =
    Methods::EXTENSION.with(Methods::LIST).with(Methods::UNION);

/// What is wrong with `specific`, as the end of a sentence that begins with the child's name.
/// `global` is the global declaration of that name, which a wildcard finds.
pub fn objection(
    components: &Components,
    specific: Match,
    general: Match,
    global: Option<ElementId>,
) -> Result<Option<String>> {
    let binding = |term| match term {
        Match::Element(id) => Binding::Declared(id),
        Match::Wildcard(id) => match (components[id].process, global) {
            (ProcessContents::Lax | ProcessContents::Strict, Some(global)) => {
                Binding::Declared(global)
            }
            (process, _) => Binding::Undeclared(process),
        },
    };
    Ok(match (binding(specific), binding(general)) {
        (Binding::Declared(specific), Binding::Declared(general)) => {
            return compare_declarations(components, specific, general);
        }
        (Binding::Undeclared(specific), Binding::Undeclared(general)) => (specific < general)
            .then(|| "matches a wildcard with weaker processContents than in the base".to_owned()),
        (Binding::Undeclared(_), Binding::Declared(_)) => {
            Some("matches a wildcard, but has a declaration in the base".to_owned())
        }
        // By the letter of XSD 1.1, `strict` subsumes no declaration. But XSD 1.0 let a local
        // element restrict a strict wildcard, and schemas rely on that.
        (Binding::Declared(_), Binding::Undeclared(_)) => None,
    })
}

enum Binding {
    Declared(ElementId),
    Undeclared(ProcessContents),
}

fn compare_declarations(
    components: &Components,
    specific: ElementId,
    general: ElementId,
) -> Result<Option<String>> {
    if specific == general {
        return Ok(None);
    }
    let (own, base) = (&components[specific], &components[general]);
    let [own_fixed, base_fixed] = [own, base].map(|it| it.value.as_ref().filter(|it| it.is_fixed));
    let lost_value = base_fixed.filter(|base| own_fixed.is_none_or(|own| own.value != base.value));
    let keeps = |constraint| own.identity_constraints.contains(constraint);
    Ok(Some(if own.is_nillable && !base.is_nillable {
        "is nillable, but not in the base".to_owned()
    } else if let Some(fixed) = lost_value {
        format!("lacks the fixed value \"{}\" that it has in the base", fixed.text)
    } else if !base.identity_constraints.iter().all(keeps) {
        "lacks an identity constraint that it has in the base".to_owned()
    } else if !own.disallowed_substitutions.includes(base.disallowed_substitutions) {
        "blocks less than in the base".to_owned()
    } else if !components.derives(own.type_id, base.type_id, ALL_BUT_RESTRICTION)? {
        let [own, base] = [own, base].map(|it| components.type_label(it.type_id));
        format!("has the type {own}, which is no restriction of {base}")
    } else if !components.have_equivalent_tables(specific, general) {
        "has other type alternatives than in the base".to_owned()
    } else {
        return Ok(None);
    }))
}
