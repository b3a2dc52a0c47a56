//! How a declared record type refers to itself, or to one that refers back to it.

use std::cell::RefCell;
use std::sync::{OnceLock, Weak};

use super::{ItemType, RecordType, Shared};
use crate::QName;

/// A reference to a record type. It does not own its target, since that would make a cycle. The
/// query that declares the type owns it.
pub struct RecordLink {
    pub name: QName,
    pub record: OnceLock<Weak<RecordType>>,
}

impl RecordLink {
    /// The record type. A record may outlive the query that declared its type, and the link then
    /// stands for `map(*)`.
    pub fn target(&self) -> ItemType {
        let record = self.record.get().and_then(Weak::upgrade);
        record.map_or(ItemType::AnyMap, |record| ItemType::Record(Shared::Owned(record)))
    }
}

thread_local! {
    /// The addresses of the pairs of record types that are being compared through a link.
    static ASSUMED: RefCell<Vec<[usize; 2]>> = const { RefCell::new(Vec::new()) };
}

/// The subtype relation where either type is a link. A pair that comes up again within its own
/// comparison is assumed to hold, since any difference is found on the way there.
pub(super) fn is_subtype(ours: &ItemType, theirs: &ItemType) -> bool {
    let [ours, theirs] = [ours, theirs].map(|item| match item {
        ItemType::Link(link) => link.target(),
        other => other.clone(),
    });
    let (ItemType::Record(own), ItemType::Record(other)) = (&ours, &theirs) else {
        return ours.is_subtype_of(&theirs);
    };
    let pair = [own, other].map(|record| std::ptr::from_ref::<RecordType>(record).addr());
    if pair[0] == pair[1] || ASSUMED.with_borrow(|assumed| assumed.contains(&pair)) {
        return true;
    }
    ASSUMED.with_borrow_mut(|assumed| assumed.push(pair));
    let holds = ours.is_subtype_of(&theirs);
    ASSUMED.with_borrow_mut(Vec::pop);
    holds
}
