//! Conditional inclusion: the attributes by which a document hides parts from some processors.

use std::cmp::Ordering;

use xpath4_xdm::atomic::{Decimal, Timezone, compare, parse_lexical};
use xpath4_xdm::name::namespace;
use xpath4_xdm::text::excerpt;
use xpath4_xdm::{AtomicType, QName, Result, Tree, budget};

use super::outline::Outline;
use super::values::Form;
use crate::build::Log;
use crate::components::Components;
use crate::simple::{Facet, words};

const VERSIONING: &str = "http://www.w3.org/2007/XMLSchema-versioning";
const RULE: &str = "1|Conditional Inclusion Constraints|";

pub struct Conditions<'a, 'p> {
    /// Whether the document has any attribute in the versioning namespace, which few do.
    are_used: bool,
    built_in: &'a Components,
    log: &'a Log<'p>,
}

impl<'a, 'p> Conditions<'a, 'p> {
    pub fn new(tree: &Tree, built_in: &'a Components, log: &'a Log<'p>) -> Conditions<'a, 'p> {
        Conditions { are_used: tree.names().iter().any(|it| it.uri() == VERSIONING), built_in, log }
    }

    /// Whether an element is meant for this processor.
    pub fn keep(&self, outline: &Outline, id: u32) -> Result<bool> {
        if !self.are_used {
            return Ok(true);
        }
        let (tree, mut is_kept) = (&outline.tree, true);
        for attribute in tree.attributes(id) {
            let Some(name) = tree.name(attribute).filter(|it| it.uri() == VERSIONING) else {
                continue;
            };
            let text = tree.text(attribute);
            budget::spend(text.len() / 4)?;
            let all_are = |is_known: &dyn Fn(&QName) -> bool| {
                let mut names = words(text).map(|word| outline.name(id, word, ""));
                names.try_fold(true, |so_far, name| Some(is_known(&name?) && so_far))
            };
            let is_type = |name: &QName| self.built_in.global_types.contains_key(name);
            let is_facet =
                |it: &QName| it.uri() == namespace::XS && Facet::from_name(it.local()).is_some();
            let verdict = match name.local() {
                "minVersion" => our_version_against(text)?.map(Ordering::is_ge),
                "maxVersion" => our_version_against(text)?.map(Ordering::is_lt),
                "typeAvailable" => all_are(&is_type),
                "typeUnavailable" => all_are(&is_type).map(|all| !all),
                "facetAvailable" => all_are(&is_facet),
                "facetUnavailable" => all_are(&is_facet).map(|all| !all),
                _ => Some(true),
            };
            if verdict.is_none() {
                let is_version = name.local().ends_with("Version");
                let expected =
                    if is_version { "a decimal".into() } else { Form::QNames.description() };
                let (name, found) = (name.lexical(), excerpt(text));
                report!(
                    self.log,
                    outline.place(id),
                    RULE,
                    "expected {expected} in the attribute {name}, found {found:?}"
                );
            }
            is_kept &= verdict == Some(true);
        }
        Ok(is_kept)
    }
}

/// Compares 1.1 with the version in `text`. Returns `None` if the text is not a decimal.
fn our_version_against(text: &str) -> Result<Option<Ordering>> {
    match parse_lexical(text, AtomicType::Decimal)? {
        Some(version) => compare(&Decimal::new(11, 1).into(), &version, Timezone::UTC),
        None => Ok(None),
    }
}
