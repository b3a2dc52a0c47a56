//! Numbers for the names that a schema knows, so that validation compares no text.

use foldhash::HashMap;
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::name::namespace;
use xpath4_xdm::{QName, Result};

use crate::components::{AttributeId, Components, ElementId};

/// The number of a name. An element and an attribute of the same name have the same symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(u32);

impl Symbol {
    /// Stands for all the names that the schema does not mention.
    pub const UNKNOWN: Symbol = Symbol(0);
    pub const XSI_TYPE: Symbol = Symbol(1);
    pub const XSI_NIL: Symbol = Symbol(2);

    /// Whether this is one of the `xsi:` attributes, which any element may have.
    pub fn is_of_xsi(self) -> bool {
        (1..=XSI_NAMES.len()).contains(&self.index())
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The local names of the `xsi:` attributes, in the order of their symbols.
const XSI_NAMES: [&str; 4] = ["type", "nil", "schemaLocation", "noNamespaceSchemaLocation"];

/// A name with its symbol. Only wildcards and messages look at the name itself.
#[derive(Clone, Copy)]
pub struct Name<'a> {
    pub symbol: Symbol,
    pub full: &'a QName,
}

pub struct Symbols {
    by_name: HashMap<QName, Symbol>,
    of_elements: Vec<Symbol>,
    of_attributes: Vec<Symbol>,
    /// The global element and the global attribute of each symbol.
    globals: Vec<(Option<ElementId>, Option<AttributeId>)>,
    _charge: Charge,
}

impl Symbols {
    pub fn new(components: &Components) -> Result<Symbols> {
        const BYTES_PER_DECLARATION: usize = 56;
        let declarations = components.elements.len() + components.attributes.len();
        let mut charge = Charge::default();
        charge.grow_to(declarations * BYTES_PER_DECLARATION)?;
        budget::spend(declarations)?;
        let mut by_name = HashMap::with_capacity_and_hasher(declarations, Default::default());
        let mut intern = |name: &QName| {
            let next = Symbol(by_name.len() as u32 + 1);
            *by_name.entry(name.clone()).or_insert(next)
        };
        for local in XSI_NAMES {
            intern(&QName::new(namespace::XSI, "xsi", local));
        }
        let of_elements: Vec<_> = components.elements.iter().map(|it| intern(&it.name)).collect();
        let of_attributes: Vec<_> =
            components.attributes.iter().map(|it| intern(&it.name)).collect();
        for constraint in &components.identity_constraints {
            for paths in constraint.fields.iter().chain([&constraint.selector]) {
                paths.names().for_each(|name| _ = intern(name));
            }
        }
        let mut globals = vec![(None, None); by_name.len() + 1];
        for &id in components.global_elements.values() {
            globals[of_elements[id.0 as usize].index()].0 = Some(id);
        }
        for &id in components.global_attributes.values() {
            globals[of_attributes[id.0 as usize].index()].1 = Some(id);
        }
        Ok(Symbols { by_name, of_elements, of_attributes, globals, _charge: charge })
    }

    /// One more than the highest index.
    pub fn count(&self) -> usize {
        self.globals.len()
    }

    pub fn of(&self, name: &QName) -> Symbol {
        self.by_name.get(name).copied().unwrap_or(Symbol::UNKNOWN)
    }

    pub fn of_element(&self, id: ElementId) -> Symbol {
        self.of_elements[id.0 as usize]
    }

    pub fn of_attribute(&self, id: AttributeId) -> Symbol {
        self.of_attributes[id.0 as usize]
    }

    pub fn global_element(&self, symbol: Symbol) -> Option<ElementId> {
        self.globals[symbol.index()].0
    }

    pub fn global_attribute(&self, symbol: Symbol) -> Option<AttributeId> {
        self.globals[symbol.index()].1
    }
}
