//! Simple types at work: facets, and the way from a text to its value. This folder knows nothing
//! of trees or schema documents.

use smallvec::SmallVec;
use xpath4_xdm::{Atomic, Result};

use crate::components::{Components, TypeId};

#[derive(Clone, Default)]
pub struct Facets {}

/// The value of a text under a simple type. Equality and hashing follow "equal or identical" of
/// XSD, as fixed values, enumerations and identity constraints need it.
#[derive(Clone, Default)]
pub struct SimpleValue {
    /// Each is an instance of the nearest built-in type, and comes with the atomic type that
    /// accepted it. Under `xs:anySimpleType` and `xs:anyAtomicType` it is an `xs:untypedAtomic`.
    pub atoms: SmallVec<[(Atomic, TypeId); 1]>,
    pub is_list: bool,
}

/// Why a text is not valid.
pub struct Fault {
    /// Says in plain words what was expected and what was found.
    pub message: String,
    pub rule: &'static str,
}

/// Gives the URI of a prefix, which is empty for the default namespace.
pub type Prefixes<'a> = &'a dyn Fn(&str) -> Option<String>;

/// The outer error is a limit.
pub type Checked<T> = Result<std::result::Result<T, Fault>>;

/// Normalizes whitespace, and applies all facets. The caller checks IDs, IDREFs and entities.
pub fn value(_: &Components, _type: TypeId, _text: &str, _: Prefixes) -> Checked<SimpleValue> {
    unimplemented!()
}

/// [`value`] for a caller who needs only the verdict, which is often much cheaper.
pub fn check(_: &Components, _type: TypeId, _text: &str, _: Prefixes) -> Checked<()> {
    unimplemented!()
}
