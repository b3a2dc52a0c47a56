//! How components relate to each other.

use xpath4_xdm::Result;

use super::{Components, ElementId, Methods, TypeId};

impl Components {
    /// Type Derivation OK, simple or complex: no step of the derivation uses a `blocked` method.
    pub fn derives(&self, _derived: TypeId, _base: TypeId, _blocked: Methods) -> Result<bool> {
        unimplemented!()
    }

    /// Whether the two have no type tables, or equivalent ones.
    pub fn have_equivalent_tables(&self, _one: ElementId, _other: ElementId) -> bool {
        unimplemented!()
    }

    /// Names a type in a message: `xs:int`, `Address`, or "the type of price" if it is anonymous.
    pub fn type_label(&self, _id: TypeId) -> String {
        unimplemented!()
    }
}
