//! The part of a declared type that a lazy sequence applies to each item as it is read.

use super::ItemType;
use crate::{Item, Result, Value, bail};

#[derive(Clone)]
pub enum ItemCheck {
    Coerce(ItemType),
    /// `treat as`
    Treat(ItemType),
}

impl ItemCheck {
    pub(crate) fn apply(&self, item: Item) -> Result<Value> {
        match self {
            ItemCheck::Coerce(wanted) => wanted.coerce(item),
            ItemCheck::Treat(wanted) if wanted.matches(&item)? => Ok(item.into()),
            ItemCheck::Treat(wanted) => {
                bail!(XPDY0050, "\"treat as {wanted}\" found {}", item.describe())
            }
        }
    }

    /// Whether `later` would leave alone every item that has passed this check.
    pub(crate) fn covers(&self, later: &ItemCheck) -> bool {
        match later {
            // Coercion also changes a function, map or array that already matches the type.
            ItemCheck::Coerce(wanted) if !wanted.is_atomic() => self == later,
            // Coercion may have to take labels off items that this check lets pass.
            ItemCheck::Coerce(_) if self.lets_labels_pass() => self == later,
            _ => self.item_type().is_subtype_of(later.item_type()),
        }
    }

    fn lets_labels_pass(&self) -> bool {
        match self {
            ItemCheck::Coerce(wanted) => wanted.keeps_labels(),
            ItemCheck::Treat(_) => crate::typed_data_exists(),
        }
    }

    fn item_type(&self) -> &ItemType {
        let (ItemCheck::Coerce(item_type) | ItemCheck::Treat(item_type)) = self;
        item_type
    }
}

impl PartialEq for ItemCheck {
    fn eq(&self, other: &ItemCheck) -> bool {
        let (ours, theirs) = (self.item_type(), other.item_type());
        std::mem::discriminant(self) == std::mem::discriminant(other)
            && self.lets_labels_pass() == other.lets_labels_pass()
            && ours.is_subtype_of(theirs)
            && theirs.is_subtype_of(ours)
    }
}
