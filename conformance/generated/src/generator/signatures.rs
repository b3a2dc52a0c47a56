//! Translates the catalog's types into the generator's.

use xpath4_stdlib::catalog::Entry;
use xpath4_xdm::types::{ItemType, SequenceType};
use xpath4_xdm::{AtomicType, NodeKind};

use crate::types::{Count, Kind, Type};

/// The kinds that stand for a signature's open types in one call. A signature does not say that
/// `reverse` of integers gives integers, but it nearly always holds when every `item()` is one kind.
pub struct Instance {
    pub item: Kind,
    pub atomic: Kind,
    pub numeric: Kind,
    /// The kind that stands for `gnode()`. It has the nodes of only one tree.
    pub gnode: Kind,
}

impl Instance {
    /// Makes the result of `entry` be of the `wanted` kind, where the arguments can decide that.
    pub fn aim(&mut self, entry: &Entry, wanted: &Kind) {
        match (&entry.result.item, wanted) {
            (ItemType::Any, _) => self.item = wanted.clone(),
            (ItemType::AnyArray | ItemType::Array(_), Kind::Array(inner))
            | (ItemType::AnyMap, Kind::Map(inner)) => self.item = inner.kind.clone(),
            (ItemType::Atomic(AtomicType::AnyAtomic), _) if wanted.fits(&Kind::ATOMIC) => {
                self.atomic = wanted.clone();
                self.item = wanted.clone();
            }
            (ItemType::Numeric, _) if wanted.fits(&Kind::Numeric) => self.numeric = wanted.clone(),
            (ItemType::GNode, Kind::JNode) => self.gnode = Kind::JNode,
            _ => {}
        }
    }

    /// What a call of `entry` gives.
    pub fn result(&self, entry: &Entry) -> Type {
        let takes_items = entry.parameters.iter().any(|parameter| {
            let item = &parameter.value_type.item;
            matches!(item, ItemType::Any | ItemType::AnyArray | ItemType::AnyMap)
                && parameter.name != "options"
        });
        let mut result = self.given(&entry.result);
        // Items from elsewhere, such as those of `parse-json`, can be of any kind.
        match (&entry.result.item, &mut result.kind) {
            (ItemType::Any, kind) if !takes_items => *kind = Kind::Item,
            (_, Kind::Map(inner) | Kind::Array(inner)) if !takes_items => inner.kind = Kind::Item,
            _ => {}
        }
        result
    }

    /// The type of a value that the engine supplies.
    fn given(&self, declared: &SequenceType) -> Type {
        let kind = match &declared.item {
            ItemType::Any => self.item.clone(),
            ItemType::Atomic(AtomicType::AnyAtomic) => self.atomic.clone(),
            ItemType::Atomic(atomic) => Kind::Atomic(*atomic),
            ItemType::Numeric => self.numeric.clone(),
            ItemType::Enum(_) => Kind::STRING,
            ItemType::GNode => self.gnode.clone(),
            ItemType::AnyNode
            | ItemType::Kind(_)
            | ItemType::Named(_)
            | ItemType::DocumentOf(_) => Kind::AnyNode,
            ItemType::AnyMap => Kind::Map(self.item.clone().with(Count::Many).into()),
            ItemType::AnyArray => Kind::Array(self.item.clone().with(Count::Many).into()),
            ItemType::Array(member) => Kind::Array(self.given(member).into()),
            ItemType::Map(_) | ItemType::AnyRecord | ItemType::Record(_) => {
                Kind::Map(Kind::Item.with(Count::Many).into())
            }
            _ => Kind::Item,
        };
        kind.with(count(declared))
    }

    /// The type to generate for a parameter. For a choice of types, the first one is taken.
    pub fn taken(&self, declared: &SequenceType) -> Type {
        let kind = match &declared.item {
            ItemType::Choice(alternatives) => {
                return self
                    .taken(&SequenceType::new(alternatives[0].clone(), declared.occurrence));
            }
            ItemType::Kind(NodeKind::Element) | ItemType::Named(_) => Kind::Element,
            ItemType::JNode(_) => Kind::JNode,
            ItemType::AnyFunction => {
                let item = self.item.clone().with(Count::Many);
                Kind::Function(vec![item.clone()], item.into())
            }
            ItemType::Function(signature) => Kind::Function(
                signature.parameters.iter().map(|parameter| self.given(parameter)).collect(),
                self.taken(&signature.result).into(),
            ),
            _ => return self.given(declared),
        };
        kind.with(count(declared))
    }
}

fn count(declared: &SequenceType) -> Count {
    match declared.occurrence {
        occurrence if occurrence.allows_many() => Count::Many,
        occurrence if occurrence.allows_none() => Count::Optional,
        _ => Count::One,
    }
}
