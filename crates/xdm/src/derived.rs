//! Atomic items whose type a schema defines.
//!
//! Such an item is a *datum* of a built-in type with a *label*. It is a kind of item of its own, and
//! atomizing it gives the datum. So operators and functions never meet a label, and untyped queries
//! never test for one. Only [`ItemType::Simple`](crate::types::ItemType::Simple) keeps labels.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::budget::Charge;
use crate::types::SchemaType;
use crate::{Atomic, Handle, Item, Value};

#[derive(Clone, Debug)]
pub struct Derived(Handle<Parts>);

#[derive(Debug)]
struct Parts {
    datum: Atomic,
    label: SchemaType,
    _charge: Charge,
}

impl Derived {
    pub(crate) fn new(datum: Atomic, label: SchemaType) -> Derived {
        note_typed_data();
        let _charge = Charge::new(size_of::<Parts>() + 2 * size_of::<usize>());
        Derived(Handle::new(Parts { datum, label, _charge }))
    }

    pub fn datum(&self) -> &Atomic {
        &self.0.datum
    }

    pub fn label(&self) -> &SchemaType {
        &self.0.label
    }
}

/// Whether this process has ever made a typed node or a derived item. Most never do.
static HAS_TYPED_DATA: AtomicBool = AtomicBool::new(false);

pub(crate) fn note_typed_data() {
    // Reading first keeps threads from fighting over the cache line.
    if !typed_data_exists() {
        HAS_TYPED_DATA.store(true, Ordering::Relaxed);
    }
}

#[inline]
pub fn typed_data_exists() -> bool {
    HAS_TYPED_DATA.load(Ordering::Relaxed)
}

impl Value {
    /// False if a quick look shows that the value has no typed nodes and no labels anywhere in it.
    pub fn may_hold_types(&self) -> bool {
        const MOST_LOOKED_AT: usize = 256;
        let may_hold = |item: &Item| match item {
            Item::Atomic(_) => false,
            Item::Node(node) => node.tree().has_typed_values(),
            _ => true,
        };
        match (self, self.as_slice()) {
            _ if !typed_data_exists() => false,
            (Value::Range { .. }, _) => false,
            (Value::Nodes(nodes), _) => nodes.tree().has_typed_values(),
            (_, Some(items)) => items.len() > MOST_LOOKED_AT || items.iter().any(may_hold),
            _ => true,
        }
    }
}
