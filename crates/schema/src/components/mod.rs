//! The components of a schema, with the properties that part 1 of XSD gives them.
//!
//! `types`, `declarations` and `particles` define them, and `built_in` makes those that every
//! schema has. `relations` and `wildcard_sets` answer questions about them.
//!
//! Components refer to each other by their indexes in [`Components`], so cycles need no care. An
//! absent namespace is the empty string. This folder knows nothing of schema documents.

mod built_in;
mod declarations;
mod particles;
mod relations;
mod types;
mod wildcard_sets;

use std::ops::{Index, IndexMut};

pub use declarations::*;
use foldhash::{HashMap, HashSet};
pub use particles::*;
pub use types::*;
use xpath4_xdm::QName;
use xpath4_xdm::budget::Charge;

#[derive(Default)]
pub struct Components {
    /// The built-in types come first.
    pub types: Vec<TypeDefinition>,
    pub elements: Vec<ElementDeclaration>,
    pub attributes: Vec<AttributeDeclaration>,
    pub groups: Vec<ModelGroup>,
    pub wildcards: Vec<Wildcard>,
    pub identity_constraints: Vec<IdentityConstraint>,
    pub global_types: HashMap<QName, TypeId>,
    pub global_elements: HashMap<QName, ElementId>,
    /// The four attributes of `xsi:` are among them.
    pub global_attributes: HashMap<QName, AttributeId>,
    pub notations: HashSet<QName>,
    /// The target namespaces of the documents that were read.
    pub namespaces: HashSet<String>,
    /// Each group that a `redefine` replaces without referring to it: the new one, and the old one
    /// that it must restrict.
    pub restricting_groups: Vec<(GroupId, GroupId)>,
    pub charge: Charge,
}

macro_rules! indexes {
    ($($id:ident: $component:ident in $list:ident,)*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $id(pub u32);

        impl Index<$id> for Components {
            type Output = $component;

            fn index(&self, id: $id) -> &$component {
                &self.$list[id.0 as usize]
            }
        }

        impl IndexMut<$id> for Components {
            fn index_mut(&mut self, id: $id) -> &mut $component {
                &mut self.$list[id.0 as usize]
            }
        }
    )*};
}

indexes! {
    TypeId: TypeDefinition in types,
    ElementId: ElementDeclaration in elements,
    AttributeId: AttributeDeclaration in attributes,
    GroupId: ModelGroup in groups,
    WildcardId: Wildcard in wildcards,
    ConstraintId: IdentityConstraint in identity_constraints,
}
