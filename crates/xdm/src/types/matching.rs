//! Whether a value is an instance of a type.

use super::{FunctionType, ItemType, JNodeKey, NamedNodeType, SequenceType};
use crate::{Atomic, AtomicType, Item, Node, NodeKind, Result, Value, budget};

impl SequenceType {
    /// Whether `value` is an instance of the type. It stops reading at the first sign that it is
    /// not.
    pub fn matches(&self, value: &Value) -> Result<bool> {
        if let Value::Item(item) = value {
            return Ok(self.occurrence.allows(1) && self.item.matches(item)?);
        }
        let checks_items = !matches!(self.item, ItemType::Any);
        if let Some(len) = value.known_len() {
            if !self.occurrence.allows(len) || !checks_items {
                return Ok(self.occurrence.allows(len));
            }
            if let Value::Range { first, .. } = value {
                return self.item.matches(&(*first).into());
            } else if self.needs_no_coercion(value) {
                return Ok(true);
            }
        }
        self.matches_items(value.clone())
    }

    /// Like [`SequenceType::matches`], item by item, so that a lazy sequence need not keep its
    /// items.
    pub fn matches_items(&self, value: Value) -> Result<bool> {
        if matches!(self.item, ItemType::Any | ItemType::AnyFunction | ItemType::AnyArray)
            && value.lazy_array_members().is_some()
        {
            return Ok(self.occurrence.allows(1));
        }
        let (checks_items, mut count) = (!matches!(self.item, ItemType::Any), 0);
        for item in value {
            count += 1;
            if !self.occurrence.allows(count) || !self.item.matches(&item?)? {
                return Ok(false);
            }
            if !checks_items && self.occurrence.allows_many() {
                break;
            }
        }
        Ok(self.occurrence.allows(count))
    }

    fn matches_all<'a>(&self, values: impl Iterator<Item = &'a Value>) -> Result<bool> {
        budget::descend(|| {
            for value in values {
                budget::tick()?;
                if !self.matches(value)? {
                    return Ok(false);
                }
            }
            Ok(true)
        })
    }
}

impl ItemType {
    #[inline]
    pub fn matches(&self, item: &Item) -> Result<bool> {
        Ok(match (self, item) {
            (ItemType::Any, _)
            | (ItemType::GNode, Item::Node(_) | Item::JNode(_))
            | (ItemType::AnyNode, Item::Node(_))
            | (ItemType::AnyFunction, Item::Function(_) | Item::Map(_) | Item::Array(_))
            | (ItemType::AnyMap, Item::Map(_))
            | (ItemType::AnyArray, Item::Array(_)) => true,
            (ItemType::Atomic(kind), Item::Atomic(atomic)) => atomic.kind().derives_from(*kind),
            (ItemType::Numeric, Item::Atomic(atomic)) => atomic.is_numeric(),
            (ItemType::Kind(kind), Item::Node(node)) => node.kind() == *kind,
            _ => return self.matches_in_depth(item),
        })
    }

    fn matches_in_depth(&self, item: &Item) -> Result<bool> {
        Ok(match (self, item) {
            (ItemType::Choice(alternatives), _) => {
                budget::spend(alternatives.len())?;
                for alternative in alternatives.iter() {
                    if budget::descend(|| alternative.matches(item))? {
                        return Ok(true);
                    }
                }
                false
            }
            (ItemType::Enum(values), Item::Atomic(atomic)) => {
                budget::spend(values.len())?;
                atomic.kind().derives_from(AtomicType::String)
                    && values.iter().any(|value| Some(&**value) == atomic.as_str())
            }
            (ItemType::Simple(wanted), _) => budget::guarded(|| wanted.matches(item))?,
            (_, Item::Derived(derived)) => self.matches(&derived.datum().clone().into())?,
            (ItemType::Named(named), Item::Node(node)) => named.matches(node),
            (ItemType::DocumentOf(element), Item::Node(node))
                if node.kind() == NodeKind::Document =>
            {
                let mut content = node
                    .children()
                    .filter(|child| matches!(child.kind(), NodeKind::Element | NodeKind::Text));
                match (content.next(), content.next()) {
                    (Some(only), None) => element.matches(&only.into())?,
                    _ => false,
                }
            }
            (ItemType::JNode(wanted), Item::JNode(node)) => {
                let key_matches = match &wanted.key {
                    JNodeKey::Any => true,
                    JNodeKey::Root => node.key().is_none(),
                    JNodeKey::Is(key) => node.key().is_some_and(|found| found.same_key(key)),
                };
                key_matches && wanted.value.matches_all([node.value()].into_iter())?
            }
            (ItemType::Function(wanted), Item::Function(function)) => {
                function.arity() == wanted.parameters.len()
                    && budget::guarded(|| function.signature().is_subtype_of(wanted))?
            }
            (ItemType::Function(wanted), Item::Map(map)) => {
                budget::guarded(|| takes_only(wanted, AtomicType::AnyAtomic))?
                    && wanted.result.occurrence.allows_none()
                    && wanted.result.matches_all(map.values())?
            }
            (ItemType::Function(wanted), Item::Array(array)) => {
                budget::guarded(|| takes_only(wanted, AtomicType::Integer))?
                    && wanted.result.matches_all(array.iter())?
            }
            (ItemType::Map(_) | ItemType::Array(_), _) if self.needs_no_coercion(item) => true,
            (ItemType::Map(wanted), Item::Map(map)) => {
                for key in map.keys() {
                    budget::tick()?;
                    if !wanted.key.matches_key(key)? {
                        return Ok(false);
                    }
                }
                wanted.value.matches_all(map.values())?
            }
            (ItemType::Array(member), Item::Array(array)) => member.matches_all(array.iter())?,
            (ItemType::Link(link), _) => link.target().matches(item)?,
            (ItemType::AnyRecord, Item::Map(map)) => map.record_type().is_some(),
            (ItemType::Record(wanted), Item::Map(map)) => {
                budget::guarded(|| map.record_type().is_some_and(|own| own.is_subtype_of(wanted)))?
            }
            _ => false,
        })
    }
}

impl ItemType {
    /// Whether a map's key matches. A map keeps no labels on its keys, so a key matches a type from
    /// a schema if it could have that type's label.
    fn matches_key(&self, key: &Atomic) -> Result<bool> {
        let item = Item::from(key.clone());
        if self.matches(&item)? || !matches!(self, ItemType::Simple(_)) || key.is_untyped() {
            return self.matches(&item);
        }
        match self.coerce(item) {
            Err(error) if error.limit().is_some() => Err(error),
            coerced => Ok(matches!(coerced, Ok(Value::Item(Item::Derived(_))))),
        }
    }
}

/// Whether the function type has one parameter, whose values are all of type `key`.
pub(super) fn takes_only(function: &FunctionType, key: AtomicType) -> bool {
    matches!(&*function.parameters, [only] if only.is_subtype_of(&SequenceType::atomic(key)))
}

impl NamedNodeType {
    pub fn matches(&self, node: &Node) -> bool {
        node.kind() == self.kind
            && self.names.iter().any(|test| test.matches(node.namespace_uri(), node.local_name()))
            && self.annotation.as_ref().is_none_or(|wanted| {
                node.schema_type().derives_from(wanted) && (self.nillable || !node.is_nilled())
            })
    }
}
