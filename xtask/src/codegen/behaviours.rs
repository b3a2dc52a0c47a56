//! The behaviours of each function: those that `behaviours.toml` lists, and those that follow
//! from its signature and properties.

use anyhow::{Context, Result, ensure};

use super::names;
use crate::facts::{Behaviours, Facts, Function};

const NEVER_FOLDED: &str = "never-folded";

/// Fails if the file names a function that the catalog lacks.
pub fn check(behaviours: &Behaviours, facts: &Facts) -> Result<()> {
    for name in behaviours.lists.values().flatten().chain(behaviours.streams.keys()) {
        let is_known = facts.functions.iter().any(|function| function.name == *name);
        ensure!(is_known, "{name} in behaviours.toml is unknown");
    }
    Ok(())
}

/// The behaviours of a function, as Rust expressions. `Behaviour` has a variant for the name of
/// each list.
pub fn of(function: &Function, behaviours: &Behaviours, facts: &Facts) -> Result<Vec<String>> {
    let listed = behaviours.lists.iter().filter(|(_, names)| names.contains(&function.name));
    let (never_folded, listed): (Vec<_>, Vec<_>) =
        listed.map(|(list, _)| list).partition(|list| *list == NEVER_FOLDED);
    let mut found: Vec<String> = listed.into_iter().map(|list| names::camel_case(list)).collect();
    let is_pure = function.properties.iter().all(|property| property == "variadic");
    if is_pure && never_folded.is_empty() {
        found.push("MayBeFolded".to_owned());
    }
    for (index, parameter) in function.parameters.iter().enumerate() {
        let holds_callback = match parameter.name.as_str() {
            "options" => has_callback_option(function, facts),
            _ => mentions_function(&parameter.r#type, facts),
        };
        found.extend(holds_callback.then(|| format!("Calls({index})")));
    }
    for name in behaviours.streams.get(&function.name).into_iter().flatten() {
        let index = function.parameters.iter().position(|parameter| parameter.name == *name);
        let index = index.with_context(|| format!("behaviours.toml names no parameter: {name}"))?;
        found.push(format!("Streams({index})"));
    }
    Ok(found)
}

fn has_callback_option(function: &Function, facts: &Facts) -> bool {
    let owner = function.same_options_as.as_ref().unwrap_or(&function.name);
    let owners = facts.functions.iter().filter(|function| function.name == *owner);
    owners.flat_map(|owner| &owner.options).any(|option| mentions_function(&option.r#type, facts))
}

/// Whether the type is that of a function, or of a named record with a function in a field.
fn mentions_function(sequence_type: &str, facts: &Facts) -> bool {
    let is_function = |written: &str| written.contains("fn(") || written.contains("function(");
    let named = facts.records.iter().filter(|record| sequence_type.contains(&record.name));
    is_function(sequence_type)
        || named.flat_map(|record| &record.fields).any(|field| is_function(&field.r#type))
}
