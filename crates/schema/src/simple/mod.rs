//! Simple types at work: facets, and the way from a text to its value.
//!
//! While a schema is built, `restriction` derives the `facets` of each type. During validation,
//! `assessment` takes a text through lists and unions to atomic types, and the `judge` checks each
//! facet, using `whitespace`, `order` and the equality of `values`. `refusal` words a failure. This
//! folder knows nothing of trees or schema documents.

mod assessment;
mod facets;
mod judge;
mod order;
mod refusal;
mod restriction;
mod values;
mod whitespace;

use assessment::Assessment;
pub use facets::{Facet, Facets, SourcedPattern};
pub use restriction::Restriction;
pub use values::SimpleValue;
pub use whitespace::words;
use xpath4_xdm::Result;

use crate::components::{Components, TypeId};

/// Why a text is not valid.
pub struct Fault {
    /// Says in plain words what was expected and what was found.
    pub message: String,
    pub rule: &'static str,
}

/// Gives the URI that a prefix is bound to. The empty prefix asks for the default namespace.
pub type Prefixes<'a> = &'a dyn Fn(&str) -> Option<String>;

/// The outer error is a limit, and the inner one says why the text is not valid.
pub type Checked<T> = Result<std::result::Result<T, Fault>>;

/// The value of a text under a type, after whitespace is normalized and all facets are checked. The
/// caller checks IDs, IDREFs and entities.
pub fn value(
    components: &Components,
    id: TypeId,
    text: &str,
    prefixes: Prefixes,
) -> Checked<SimpleValue> {
    let mut value = SimpleValue::default();
    match (Assessment { components, prefixes }).of(id, text, Some(&mut value)) {
        Ok(_) => Ok(Ok(value)),
        Err(stop) => stop.into_fault(components, text).map(Err),
    }
}

/// Like [`value`], for a caller who needs only the verdict, which is often much cheaper.
#[inline]
pub fn check(components: &Components, id: TypeId, text: &str, prefixes: Prefixes) -> Checked<()> {
    match (Assessment { components, prefixes }).of(id, text, None) {
        Ok(_) => Ok(Ok(())),
        Err(stop) => stop.into_fault(components, text).map(Err),
    }
}
