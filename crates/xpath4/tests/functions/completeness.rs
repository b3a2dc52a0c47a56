//! Holds the sections against the catalog, so that no function or option goes without a case.

use std::collections::HashMap;

use xpath4_stdlib::catalog::{self, Entry};

use crate::sections::Section;
use crate::surroundings;

/// What is missing, and what is there for no function.
pub fn gaps(sections: &[Section]) -> Vec<String> {
    let (mut gaps, options) = (Vec::new(), option_keys());
    for entry in catalog::entries() {
        let name = name_of(entry);
        match sections.iter().filter(|section| section.name == name).collect::<Vec<_>>()[..] {
            [] => gaps
                .push(format!("{name} has no cases: add a section `## {name}` to a .cases file")),
            [section] => {
                gaps.extend(gaps_of(entry, options.get(&name).map_or(&[], Vec::as_slice), section))
            }
            _ => gaps.push(format!("{name} has more than one section")),
        }
    }
    for Section { name, .. } in sections {
        if !catalog::entries().iter().any(|entry| name_of(entry) == *name) {
            gaps.push(format!("the section `## {name}` names no function of the catalog"));
        }
    }
    gaps
}

fn name_of(entry: &Entry) -> String {
    format!("{}:{}", entry.prefix, entry.local)
}

/// The keys of each function's options. The compiled catalog does not tie them to the function.
fn option_keys() -> HashMap<String, Vec<String>> {
    let path = surroundings::folder().join("../../../../spec-catalog/functions.toml");
    let catalog: toml::Table = std::fs::read_to_string(path).unwrap().parse().unwrap();
    let text = |value: &toml::Value| value.as_str().unwrap().to_owned();
    let keys = |function: &toml::Value| {
        let options = function.get("options")?.as_array().unwrap();
        Some((text(&function["name"]), options.iter().map(|option| text(&option["key"])).collect()))
    };
    catalog["function"].as_array().unwrap().iter().filter_map(keys).collect()
}

fn gaps_of(entry: &Entry, option_keys: &[String], section: &Section) -> Vec<String> {
    let name = &section.name;
    let has = |text: &str| section.cases.iter().any(|case| case.expression.contains(text));
    let mut gaps = Vec::new();
    if !has(&format!("{}(", entry.local)) {
        gaps.push(format!("no case of {name} calls it"));
    }
    for key in option_keys {
        if !has(&format!("\"{key}\"")) && !has(&format!("'{key}'")) {
            gaps.push(format!("no case of {name} gives the option {key}"));
        }
    }
    gaps
}
