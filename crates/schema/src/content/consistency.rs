//! Element Declarations Consistent: within one model, a name has one type.

use xpath4_xdm::{Result, budget};

use super::shape::{Kind, Shape, members};
use super::{Flaw, Symbol, Symbols};
use crate::components::{Components, ElementId, OpenContent, ProcessContents, WildcardId};

const RULE: &str = "1|Element Declarations Consistent|";

/// Records which names the leaves of a shape take, for one shape after another. The table is not
/// cleared between shapes, so that a small shape costs little in a large schema.
pub struct Census<'a> {
    components: &'a Components,
    symbols: &'a Symbols,
    /// An entry for each symbol. It is valid only if it is from the present round.
    entries: Vec<Entry>,
    /// The number of the latest shape.
    round: u32,
    /// Whether two leaves of the latest shape take the same name, or two are wildcards.
    pub has_rivals: bool,
}

#[derive(Clone, Copy)]
struct Entry {
    round: u32,
    first: ElementId,
    is_repeated: bool,
}

impl<'a> Census<'a> {
    pub fn new(components: &'a Components, symbols: &'a Symbols) -> Census<'a> {
        let unseen = Entry { round: 0, first: ElementId(0), is_repeated: false };
        let entries = vec![unseen; symbols.count()];
        Census { components, symbols, entries, round: 0, has_rivals: false }
    }

    /// Whether several leaves of the latest shape take this name. At least one of them must take
    /// it, or the entry is stale.
    pub fn is_repeated(&self, symbol: Symbol) -> bool {
        self.entries[symbol.index()].is_repeated
    }

    pub fn take(&mut self, shape: &Shape, open: Option<OpenContent>) -> Result<Option<Flaw>> {
        let wildcard = |kind| if let Kind::Wildcard(id) = kind { Some(id) } else { None };
        let mut wildcards: Vec<_> = shape.nodes.iter().filter_map(|it| wildcard(it.kind)).collect();
        (self.round, self.has_rivals) = (self.round + 1, wildcards.len() > 1);
        wildcards.extend(open.map(|open| open.wildcard));
        for node in shape.nodes.iter() {
            let Kind::Element(id) = node.kind else { continue };
            for member in members(self.components, id) {
                budget::spend(1 + wildcards.len() / 8)?;
                if let Some(flaw) = self.add(member, &wildcards) {
                    return Ok(Some(flaw));
                }
            }
        }
        Ok(None)
    }

    fn add(&mut self, id: ElementId, wildcards: &[WildcardId]) -> Option<Flaw> {
        let (components, symbol) = (self.components, self.symbols.of_element(id));
        let (entry, own) = (&mut self.entries[symbol.index()], &components[id]);
        let name = &own.name;
        if entry.round != self.round {
            *entry = Entry { round: self.round, first: id, is_repeated: false };
            let global = self.symbols.global_element(symbol).filter(|&global| global != id)?;
            let finds_global = |&wildcard: &WildcardId| {
                let wildcard = &components[wildcard];
                wildcard.process != ProcessContents::Skip
                    && !wildcard.disallows_defined
                    && !wildcard.disallows_siblings
                    && wildcard.allows_name(name)
            };
            let is_flawed = wildcards.iter().any(finds_global)
                && !components.have_equivalent_tables(id, global);
            return is_flawed.then(|| Flaw {
                message: format!(
                    "declares {name} with other type alternatives than the global {name}, which \
                     a wildcard lets in"
                ),
                rule: RULE,
            });
        }
        (entry.is_repeated, self.has_rivals) = (true, true);
        let first = &components[entry.first];
        let message = if entry.first == id {
            return None;
        } else if first.type_id != own.type_id || components[own.type_id].name.is_none() {
            let [one, other] = [first, own].map(|it| components.type_label(it.type_id));
            format!("declares {name} twice, which needs one named type, not {one} and {other}")
        } else if !components.have_equivalent_tables(entry.first, id) {
            format!("declares {name} twice, with different type alternatives")
        } else {
            return None;
        };
        Some(Flaw { message, rule: RULE })
    }
}
