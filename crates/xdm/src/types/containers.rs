//! Converting long sequences, arrays and maps. A loop often adds one unconverted value to a
//! container that it has converted before, so only the new part is looked at, and the rest stays in
//! its place.

use std::ops::Range;

use super::{ItemType, MapType, SequenceType};
use crate::notes::FEWEST_NOTED;
use crate::{Array, Item, Map, Result, Value, bail, budget};

impl SequenceType {
    /// A range that needs no conversion and covers all of a long list but a few items at one end.
    pub(super) fn fitting_part(&self, value: &Value) -> Option<Range<usize>> {
        let is_list = matches!(value, Value::Items(_) | Value::Rope(_));
        let len = value.known_len().filter(|&len| is_list && len > FEWEST_NOTED)?;
        let ends = [1, 4, 16].into_iter().filter(|&few| few < len / 2);
        let fits = |part: &Range<usize>| {
            value.clone().slice(part.clone()).is_ok_and(|part| self.needs_no_coercion(&part))
        };
        ends.flat_map(|few| [0..len - few, few..len]).find(fits)
    }

    /// Converts the items before and after those that are `kept`.
    pub(super) fn convert_ends(&self, value: Value, kept: Range<usize>) -> Result<Value> {
        let any_number = SequenceType::new(self.item.clone(), super::Occurrence::ZeroOrMore);
        // The ends are copied, since another view of the buffer would keep it from growing in
        // place.
        let convert = |part: Value| any_number.coerce(Value::collect(part)?);
        let before = convert(value.clone().slice(0..kept.start)?)?;
        let after = convert(value.clone().skip(kept.end)?)?;
        before.concat(value.slice(kept)?)?.concat(after)
    }
}

impl ItemType {
    /// Converts an array to `self`, which must be the type of arrays of `member`.
    pub(super) fn convert_array(&self, member: &SequenceType, mut array: Array) -> Result<Value> {
        let Some(positions) = array.take_misfits(self)? else {
            return self.with_type_noted(Array::collect(
                array.iter().map(|it| member.coerce(it.clone())),
            )?);
        };
        for position in positions {
            let index = array.index_of_position(&position)?;
            let old = array.take_member(index).unwrap_or_default();
            array.set(index, &mut member.coerce(old)?)?;
        }
        Ok(array.into())
    }

    /// Converts a map to `self`, which must be the type of maps of `entry`.
    pub(super) fn convert_map(&self, entry: &MapType, mut map: Map) -> Result<Value> {
        let Some(keys) = map.take_misfits(self)? else {
            return self.with_type_noted(entry.convert(map)?);
        };
        for key in keys {
            let Some((key, _)) = map.entry(&key) else { continue };
            match entry.key.coerce(key.clone().into())? {
                Value::Item(Item::Atomic(converted)) if converted.same_key(key) => {
                    let old = map.take_value(&converted).unwrap_or_default();
                    map.put(&converted, &mut entry.value.coerce(old)?);
                }
                _ => return self.with_type_noted(entry.convert(map)?),
            }
        }
        Ok(map.into())
    }

    /// Checks a container that was just converted against this type, so that its notes remember the
    /// type.
    fn with_type_noted(&self, container: impl Into<Item>) -> Result<Value> {
        let container = container.into();
        let len = container.as_map().map(Map::len).or(container.as_array().map(Array::len));
        if len >= Some(FEWEST_NOTED) {
            budget::guarded(|| self.needs_no_coercion(&container))?;
        }
        Ok(container.into())
    }
}

impl MapType {
    fn convert(&self, map: Map) -> Result<Map> {
        let mut converted = Map::new();
        for (key, value) in map.iter() {
            budget::tick()?;
            let Value::Item(Item::Atomic(key)) = self.key.coerce(key.clone().into())?.atomize()?
            else {
                continue;
            };
            if converted.get(&key).is_some() {
                bail!(XPTY0004, "converting the keys to {} makes \"{key}\" a duplicate", self.key);
            }
            converted.insert(key, self.value.coerce(value.clone())?);
        }
        Ok(converted)
    }
}
