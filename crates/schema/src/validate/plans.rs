//! The tables that a schema keeps for validation, other than its content models.

use std::sync::OnceLock;

use foldhash::HashMap;
use xpath4_xdm::Result;
use xpath4_xdm::budget::{self, Charge};

use super::keys::Routes;
use crate::components::{AttributeUse, Components, TypeId};
use crate::content::{Symbol, Symbols};

pub struct Plans {
    /// The table of each type, which is made on first use.
    attributes: Box<[OnceLock<Box<AttributeTable>>]>,
    pub(super) routes: Routes,
    /// Whether the schema has type alternatives. Only they can see inherited attributes.
    pub(super) has_alternatives: bool,
    _charge: Charge,
}

/// Indexes into the attribute uses of a type.
pub(super) struct AttributeTable {
    pub by_symbol: HashMap<Symbol, usize>,
    /// The uses that are required or have a default, so that their absence matters.
    pub awaited: Vec<usize>,
    _charge: Charge,
}

impl Plans {
    pub fn new(components: &Components, symbols: &Symbols) -> Plans {
        let attributes: Box<[_]> = components.types.iter().map(|_| OnceLock::new()).collect();
        Plans {
            _charge: Charge::new(size_of_val(&*attributes)),
            attributes,
            routes: Routes::new(components, symbols),
            has_alternatives: components.elements.iter().any(|it| it.type_table.is_some()),
        }
    }

    /// The table of a type, whose attribute uses are `uses`.
    #[inline]
    pub(super) fn attributes(
        &self,
        symbols: &Symbols,
        id: TypeId,
        uses: &[AttributeUse],
    ) -> Result<&AttributeTable> {
        const BYTES_PER_USE: usize = 40;
        let table = budget::made_once(&self.attributes[id.0 as usize], || {
            budget::spend(uses.len())?;
            let is_awaited =
                |&index: &usize| uses[index].is_required || uses[index].value.is_some();
            Ok(Box::new(AttributeTable {
                by_symbol: uses
                    .iter()
                    .map(|it| symbols.of_attribute(it.declaration))
                    .zip(0..)
                    .collect(),
                awaited: (0..uses.len()).filter(is_awaited).collect(),
                _charge: Charge::new(uses.len() * BYTES_PER_USE),
            }))
        });
        Ok(table?)
    }
}
