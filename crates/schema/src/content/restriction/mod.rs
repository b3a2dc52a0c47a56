//! Whether one content model restricts another: the base accepts all that the derived model does,
//! and asks no more of any child.
//!
//! A `search` through the pairs of states decides that, but large bounds and `all` groups have too
//! many states. So two quicker methods come first. A `proof` from the structure can only say yes.
//! The `counts` of children can say no, and can say yes if the base is an `all` group.
//!
//! All three work on the `alphabet` of the two models, and ask `bindings` whether the base asks
//! more of a child. This folder sees only models and components, and no instance.

mod alphabet;
mod bindings;
mod counts;
mod proof;
mod search;

use xpath4_xdm::{Result, budget};

use super::shape::{Kind, ROOT, members};
use super::{Flaw, Match, Model, Models, element_content};
use crate::components::{Components, Methods, TypeId};
use alphabet::Pair;

/// Checks the element content of a type against that of its base.
pub fn check_type(components: &Components, models: &Models, id: TypeId) -> Result<Option<Flaw>> {
    let base = components[id].base;
    let is_restriction = components[id].method == Methods::RESTRICTION;
    if base == TypeId::ANY_TYPE
        || element_content(components, id).is_none()
        || !is_restriction && !has_restricted_ancestor(components, id)?
    {
        return Ok(None);
    }
    let Some(own) = models.of(components, id)? else { return Ok(None) };
    if is_restriction
        && let Some(base) = models.of(components, base)?
        && let Some(flaw) = check(components, models, own, base)?
    {
        return Ok(Some(flaw));
    }
    check_local_types(components, models, own, base, is_restriction)
}

pub fn check(
    components: &Components,
    models: &Models,
    derived: &Model,
    base: &Model,
) -> Result<Option<Flaw>> {
    let root = &derived.shape[ROOT];
    if root.is_dead && !root.is_emptiable() {
        return Ok(None);
    }
    let pair = Pair::new(components, &models.symbols, derived, base)?;
    if is_proven(&pair)? {
        return Ok(None);
    }
    let reason = match counts::refute(&pair)? {
        None => search::counterexample(&pair)?,
        reason => reason,
    };
    Ok(reason.map(|message| Flaw { message, rule: "1|Content type restricts (Complex Content)|" }))
}

fn is_proven(pair: &Pair) -> Result<bool> {
    let (derived, base) = (pair.derived.model, pair.base.model);
    let is_alike = proof::are_alike(pair)?;
    if let Some(own) = derived.open {
        let Some(general) = base.open.filter(|it| own.is_suffix || !it.is_suffix) else {
            return Ok(false);
        };
        // Open content must stay open content, and not match a particle of the base instead.
        for letter in pair.letters().filter(|&it| pair.admits(derived, own.wildcard, it)) {
            let terms = [own, general].map(|it| Match::Wildcard(it.wildcard));
            let stays_open = is_alike && own.is_suffix == general.is_suffix
                || !pair.base.letters.iter().any(|it| it.binary_search(&letter).is_ok());
            if !stays_open
                || !pair.admits(base, general.wildcard, letter)
                || pair.objection(terms[0], terms[1], letter)?.is_some()
            {
                return Ok(false);
            }
        }
    }
    Ok(is_alike || if base.shape.is_all() { counts::prove(pair)? } else { proof::prove(pair)? })
}

/// Whether the type or an ancestor restricts a type other than `xs:anyType`. Only then can an
/// extension declare a name again that its base no longer has.
fn has_restricted_ancestor(components: &Components, mut id: TypeId) -> Result<bool> {
    while components[id].method != Methods::RESTRICTION && id != TypeId::ANY_TYPE {
        budget::tick()?;
        id = components[id].base;
    }
    Ok(components[id].base != TypeId::ANY_TYPE)
}

/// Checks that each name has a type derived from its locally declared type in the base. That must
/// hold even where a wildcard of the base takes the child.
fn check_local_types(
    components: &Components,
    models: &Models,
    own: &Model,
    base: TypeId,
    is_restriction: bool,
) -> Result<Option<Flaw>> {
    let (blocked, rule) = match is_restriction {
        true => (bindings::ALL_BUT_RESTRICTION, "1|Derivation Valid (Restriction, Complex)|4"),
        false => (Methods::NONE, "1|Derivation Valid (Extension)|1.6"),
    };
    for node in own.shape.nodes.iter() {
        let Kind::Element(id) = node.kind else { continue };
        for member in members(components, id) {
            let symbol = models.symbols.of_element(member);
            let Some(general) = models.local_declaration(components, base, symbol)? else {
                continue;
            };
            let types = [member, general].map(|it| components[it].type_id);
            if !components.derives(types[0], types[1], blocked)? {
                let [own, general] = types.map(|it| components.type_label(it));
                let name = &components[member].name;
                let message =
                    format!("gives {name} the type {own}, which cannot replace {general}");
                return Ok(Some(Flaw { message, rule }));
            }
        }
    }
    Ok(None)
}
