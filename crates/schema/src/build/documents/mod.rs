//! Schema documents: their grammar, and how they include, import, redefine and override each other.
//!
//! `composition` walks from document to document, and the `shelf` reads each of them once. Reading
//! means that `syntax` checks a document against the `grammar`, with its `tags` and the forms of
//! its `values`, and skips what `conditions` hide. The result is an `outline`, whose elements later
//! steps read as a `part`. `definitions` then settles what each name stands for.
//!
//! This folder knows no components but the built-in ones.

mod composition;
mod conditions;
mod definitions;
mod grammar;
mod outline;
mod part;
mod shelf;
mod syntax;
mod tags;
mod values;

pub use definitions::{Definition, SymbolSpace};
use foldhash::HashMap;
pub use part::{Document, Part};
pub use tags::Tag;
pub use values::count;
use xpath4_xdm::QName;
use xpath4_xdm::budget::Charge;

use crate::Problem;

/// All the documents of a schema, and the top-level definitions that count.
#[derive(Default)]
pub struct Library {
    pub documents: Vec<Document>,
    /// A definition that `xs:redefine` replaces stays in this list, since its replacement builds on
    /// it. One that `xs:override` replaces does not.
    pub definitions: Vec<Definition>,
    /// The index of the definition that each name stands for.
    pub by_name: HashMap<(SymbolSpace, QName), usize>,
    /// Within a redefinition, a reference to its own name means the definition that it replaces.
    /// This has the index of that definition for each such reference.
    pub self_references: HashMap<Location, usize>,
    pub missing: Vec<Missing>,
    charge: Charge,
}

/// An element of a schema document.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Location {
    document: usize,
    node: u32,
}

/// A document that was referred to and not found.
pub struct Missing {
    pub namespace: String,
    pub warning: Problem,
}

impl Library {
    pub fn part(&self, definition: &Definition) -> Part<'_> {
        self.at(definition.location).hosted_by(&self.documents[definition.host])
    }

    fn at(&self, location: Location) -> Part<'_> {
        self.documents[location.document].part(location.node)
    }
}
