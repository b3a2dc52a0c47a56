//! Declarations of elements and attributes, and what belongs to them.

use std::sync::Arc;

use xpath4_xdm::QName;

use super::{Assertion, AttributeId, ConstraintId, ElementId, Methods, TypeId};
use crate::Place;
use crate::simple::SimpleValue;
use crate::validate::Paths;

pub struct ElementDeclaration {
    pub name: QName,
    pub is_global: bool,
    pub type_id: TypeId,
    pub type_table: Option<TypeTable>,
    pub value: Option<ValueConstraint>,
    pub is_nillable: bool,
    pub is_abstract: bool,
    pub identity_constraints: Vec<ConstraintId>,
    /// The heads that the declaration names in `substitutionGroup`.
    pub affiliations: Vec<ElementId>,
    /// The other declarations that may stand for this one, directly or through other heads, and
    /// that are not blocked. Abstract ones are among them.
    pub substitutes: Vec<ElementId>,
    pub disallowed_substitutions: Methods,
    pub substitution_exclusions: Methods,
    pub place: Place,
}

pub struct TypeTable {
    pub alternatives: Vec<(Assertion, TypeId)>,
    pub default: TypeId,
    /// The tests with their static contexts, as one text. Two tables are equivalent if they have
    /// the same types and the same text here.
    pub tests_in_context: String,
}

impl TypeTable {
    /// The type of each alternative, and then the default.
    pub fn types(&self) -> impl Iterator<Item = TypeId> {
        self.alternatives.iter().map(|(_, id)| *id).chain([self.default])
    }
}

pub struct AttributeDeclaration {
    pub name: QName,
    pub type_id: TypeId,
    pub value: Option<ValueConstraint>,
    pub is_inheritable: bool,
}

#[derive(Clone)]
pub struct AttributeUse {
    pub declaration: AttributeId,
    pub is_required: bool,
    /// The use's own value constraint, or else that of the declaration.
    pub value: Option<ValueConstraint>,
    pub is_inheritable: bool,
}

#[derive(Clone)]
pub struct ValueConstraint {
    /// Whether the value is fixed, and not just a default.
    pub is_fixed: bool,
    /// The value as it is written.
    pub text: Arc<str>,
    /// The namespaces in scope where the value is written, for any QName in it.
    pub namespaces: Arc<[(String, String)]>,
    /// The value under the declared type. Mixed content has a string.
    pub value: SimpleValue,
}

pub struct IdentityConstraint {
    pub name: QName,
    pub category: Category,
    pub selector: Paths,
    pub fields: Vec<Paths>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Category {
    Unique,
    Key,
    KeyRef(ConstraintId),
}
