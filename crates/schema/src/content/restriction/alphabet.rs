//! The names that two models can tell apart.
//!
//! A *letter* is a name that one of them mentions, or else stands for all the other names of a
//! namespace, which both treat alike.

use foldhash::{HashMap, HashSet};
use xpath4_xdm::{List, QName, Result, budget};

use super::bindings;
use crate::components::{Components, Namespaces, Wildcard, WildcardId};
use crate::content::shape::{Kind, members};
use crate::content::{Match, Model, Name, Symbol, Symbols};

/// No real name has this local part, and no real namespace has the URI below.
const ANY_OTHER: &str = "*";
const OTHER_NAMESPACE: &str = "\0";

pub type Letter = u32;

/// The two models that are compared, with their common alphabet.
pub struct Pair<'a> {
    pub components: &'a Components,
    symbols: &'a Symbols,
    names: List<(Symbol, QName)>,
    pub derived: Side<'a>,
    pub base: Side<'a>,
}

pub struct Side<'a> {
    pub model: &'a Model,
    /// For each node, the letters that it takes, in order. A group has none.
    pub letters: Vec<List<Letter>>,
}

impl<'a> Pair<'a> {
    pub fn new(
        components: &'a Components,
        symbols: &'a Symbols,
        derived: &'a Model,
        base: &'a Model,
    ) -> Result<Pair<'a>> {
        let (mut names, mut known) = (List::new(), HashMap::default());
        let mut sides = [derived, base].map(|model| Side { model, letters: Vec::new() });
        for side in &mut sides {
            for node in side.model.shape.nodes.iter() {
                let mut letters = List::new();
                if let Kind::Element(id) = node.kind {
                    for member in members(components, id) {
                        let (symbol, next) = (symbols.of_element(member), names.len() as Letter);
                        let letter = *known.entry(symbol).or_insert(next);
                        if letter == next {
                            names.push((symbol, components[member].name.clone()))?;
                        }
                        letters.push(letter)?;
                    }
                }
                letters.sort_unstable();
                side.letters.push(letters);
            }
        }
        let wildcards = [derived, base].into_iter().flat_map(|model| {
            model.wildcards.iter().map(|it| it.1).chain(model.open.map(|open| open.wildcard))
        });
        let wildcards: Vec<_> = wildcards.map(|id| &components[id]).collect();
        if !wildcards.is_empty() {
            add_other_names(components, symbols, &wildcards, &mut names)?;
        }
        for Side { model, letters } in &mut sides {
            for &(leaf, id) in &model.wildcards {
                for (letter, (symbol, full)) in (0..).zip(names.iter()) {
                    budget::tick()?;
                    if model.admits(components, id, Name { symbol: *symbol, full }) {
                        letters[leaf as usize].push(letter)?;
                    }
                }
            }
        }
        let [derived, base] = sides;
        Ok(Pair { components, symbols, names, derived, base })
    }

    pub fn letters(&self) -> std::ops::Range<Letter> {
        0..self.names.len() as Letter
    }

    pub fn name(&self, letter: Letter) -> Name<'_> {
        let (symbol, full) = &self.names[letter as usize];
        Name { symbol: *symbol, full }
    }

    /// The letter in a message.
    pub fn label(&self, letter: Letter) -> String {
        let name = self.name(letter).full;
        if name.uri() == OTHER_NAMESPACE { "*:*".to_owned() } else { name.to_string() }
    }

    pub fn admits(&self, model: &Model, wildcard: WildcardId, letter: Letter) -> bool {
        model.admits(self.components, wildcard, self.name(letter))
    }

    /// Why the base does not allow a child that matches `specific` in the derived model and
    /// `general` in the base, if it does not.
    pub fn objection(
        &self,
        specific: Match,
        general: Match,
        letter: Letter,
    ) -> Result<Option<String>> {
        let global = self.symbols.global_element(self.name(letter).symbol);
        bindings::objection(self.components, specific, general, global)
    }

    /// Whether both leaves take the letter, and that of the base asks no more of it.
    pub fn agree(&self, derived: u32, base: u32, letter: Letter) -> Result<bool> {
        budget::tick()?;
        let terms =
            self.term(&self.base, base, letter).zip(self.term(&self.derived, derived, letter));
        let Some((general, specific)) = terms else { return Ok(false) };
        Ok(self.objection(specific, general, letter)?.is_none())
    }

    fn term(&self, side: &Side, leaf: u32, letter: Letter) -> Option<Match> {
        side.letters[leaf as usize].binary_search(&letter).ok()?;
        let named = side.model.leaves_named(self.name(letter).symbol);
        match named.binary_search_by_key(&leaf, |entry| entry.0) {
            Ok(index) => Some(Match::Element(named[index].1)),
            Err(_) => side.model.term(leaf),
        }
    }
}

/// Adds the letters that only wildcards take.
fn add_other_names(
    components: &Components,
    symbols: &Symbols,
    wildcards: &[&Wildcard],
    names: &mut List<(Symbol, QName)>,
) -> Result<()> {
    let mut known: HashSet<QName> = names.iter().map(|entry| entry.1.clone()).collect();
    let mut add = |name: &QName| -> Result<bool> {
        let is_new = known.insert(name.clone());
        if is_new { names.push((symbols.of(name), name.clone())) } else { budget::tick() }?;
        Ok(is_new)
    };
    let mut uris = HashSet::default();
    for wildcard in wildcards {
        let (Namespaces::Only(listed) | Namespaces::Not(listed)) = &wildcard.namespaces;
        for uri in listed.iter().filter(|uri| uris.insert(uri.as_str())) {
            add(&QName::new(uri, "", ANY_OTHER))?;
        }
        wildcard.disallowed_names.iter().try_for_each(|name| add(name).map(drop))?;
    }
    add(&QName::new(OTHER_NAMESPACE, "", ANY_OTHER))?;
    if wildcards.iter().any(|wildcard| wildcard.disallows_defined) {
        // One global element stands for the rest of those in its namespace.
        let mut covered = HashSet::default();
        for element in components.elements.iter().filter(|it| it.is_global) {
            budget::tick()?;
            let uri = uris.get(element.name.uri());
            if !covered.contains(&uri) && add(&element.name)? {
                covered.insert(uri);
            }
        }
    }
    Ok(())
}
