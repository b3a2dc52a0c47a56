//! Processing maps.

use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::{Array, Atomic, Function, Item, Map, Result, Value, bail};

use super::sequences::stream::{self, Positioned};
use crate::catalog::{self, BuiltIn, is_reference_to};
use crate::reducer::Reducer;
use crate::{Context, Options};

pub fn size(_: &Context, map: &Map) -> Result<usize> {
    Ok(map.len())
}

pub fn empty(_: &Context, map: &Map) -> Result<bool> {
    Ok(map.is_empty())
}

pub fn contains(_: &Context, map: &Map, key: &Atomic) -> Result<bool> {
    Ok(map.get(key).is_some())
}

pub fn get(_: &Context, map: &Map, key: &Atomic, default: Value) -> Result<Value> {
    Ok(map.get(key).cloned().unwrap_or(default))
}

pub fn keys(_: &Context, map: &Map) -> Result<Value> {
    match map.as_flat() {
        Some((keys, _)) => Value::collect_at_most(keys.len(), keys.iter().map(Atomic::quick_clone)),
        None => Value::collect(map.keys().cloned().map(Ok)),
    }
}

pub fn items(_: &Context, map: &Map) -> Result<Value> {
    map.items()
}

pub fn entry(_: &Context, key: Atomic, value: Value) -> Result<Map> {
    Ok(Map::singleton(key, value))
}

pub fn entries(context: &Context, map: &Map) -> Result<Value> {
    Value::collect(map.iter().map(|(key, value)| entry(context, key.clone(), value.clone())))
}

#[inline(always)]
pub fn put(_: &Context, mut map: Map, key: &Atomic, value: &mut Value) -> Result<Map> {
    map.unshare()?;
    map.put(key, value);
    Ok(map)
}

pub fn remove(_: &Context, mut map: Map, keys: Value) -> Result<Map> {
    for key in keys.atoms() {
        map.remove(&key?)?;
    }
    Ok(map)
}

pub fn filter(_: &Context, map: &Map, predicate: Function) -> Result<Map> {
    let mut kept = Map::new();
    for ((key, value), position) in map.iter().zip(1..) {
        if predicate.test([key.clone().into(), value.clone(), Value::integer(position)])? {
            kept.insert(key.clone(), value.clone());
        }
    }
    Ok(kept)
}

pub fn keys_where(context: &Context, map: &Map, predicate: Function) -> Result<Value> {
    keys(context, &filter(context, map, predicate)?)
}

pub fn for_each(_: &Context, map: &Map, action: Function) -> Result<Value> {
    let mut charge = Charge::default();
    charge.grow_to(map.len() * size_of::<(Atomic, Value)>())?;
    // The entries are copied because the result may be lazy, and so outlive the borrowed map.
    let entries: Vec<_> = map.iter().map(|(key, value)| (key.clone(), value.clone())).collect();
    let mut entries = entries.into_iter().zip(1..);
    stream::concatenation(false, move || {
        let Some(((key, value), position)) = entries.next() else { return Ok(None) };
        action.call([key.into(), value, Value::integer(position)]).map(Some)
    })
}

pub fn find(_: &Context, input: Value, key: &Atomic) -> Result<Array> {
    let mut found = Array::default();
    search(input, key, &mut found)?;
    Ok(found)
}

fn search(input: Value, wanted: &Atomic, found: &mut Array) -> Result<()> {
    let search_within = |value: &Value, found: &mut Array| match value.is_container() {
        true => budget::descend(|| search(value.clone(), wanted, found)),
        false => Ok(()),
    };
    for item in input {
        match item? {
            Item::Array(array) => {
                budget::spend(array.len() + 1)?;
                array.iter().try_for_each(|member| search_within(member, found))?;
            }
            Item::Map(map) => {
                budget::spend(map.len() + 1)?;
                for (key, value) in map.iter() {
                    if key.same_key(wanted) {
                        found.push(value.clone())?;
                    }
                    search_within(value, found)?;
                }
            }
            _ => {}
        }
    }
    Ok(())
}

pub fn merge(_: &Context, mut maps: Value, options: Options) -> Result<Value> {
    let mut merger = Merger::new(&options);
    merger.add(&mut maps)?;
    merger.finish()
}

/// Starts a `map:merge` that a loop feeds with one map or entry at a time.
pub(crate) fn begin_merge(options: &Value) -> Result<Box<dyn Reducer>> {
    Ok(Box::new(Merger::new(&Options::new(options, catalog::options::MAP_MERGE)?)))
}

/// Turns the options of `map:build` into those of a `map:merge` that does the same. The two have
/// different defaults for `duplicates`.
pub(crate) fn merge_options(of_build: &Value) -> Result<Value> {
    let duplicates = Options::new(of_build, catalog::options::MAP_BUILD)?.get("duplicates");
    Ok(Map::singleton("duplicates".into(), duplicates).into())
}

pub fn build(
    _: &Context,
    input: Value,
    key: Option<Function>,
    value: Option<Function>,
    options: Options,
) -> Result<Value> {
    let [key, value] = [key, value]
        .map(|given| given.filter(|given| !is_reference_to(given, BuiltIn::Identity, 1)));
    let (mut merger, mut items) = (Merger::new(&options), Positioned::new(input));
    while let Some((item, position)) = items.try_next()? {
        let apply = |function: &Option<Function>| match function {
            Some(function) => function.call([item.clone().into(), position.clone()]),
            None => Ok(item.clone().into()),
        };
        for key in apply(&key)?.atoms() {
            merger.add_entry(&key?, &mut apply(&value)?)?;
        }
    }
    merger.finish()
}

enum Duplicates {
    Reject,
    UseFirst,
    UseLast,
    Combine,
    Call(Function),
}

/// Gathers entries into one map, and treats a repeated key as the option `duplicates` says.
struct Merger {
    /// The result so far. It starts as `None`, so that the first map can be adopted without a copy.
    map: Option<Map>,
    duplicates: Duplicates,
    /// For each key whose value is lazy, this holds an array of the values that are to follow it.
    /// Appending those one by one would nest as deeply as there are values.
    postponed: Option<Map>,
}

impl Merger {
    fn new(options: &Options) -> Merger {
        let duplicates = match (options.function("duplicates"), options.word("duplicates")) {
            // The option's type accepts any arguments and result, so its coercion can be left out.
            (Some(function), _) => Duplicates::Call(function.before_coercion().clone()),
            (_, Some("reject")) => Duplicates::Reject,
            (_, Some("use-last")) => Duplicates::UseLast,
            (_, Some("combine")) => Duplicates::Combine,
            _ => Duplicates::UseFirst,
        };
        Merger { map: None, duplicates, postponed: None }
    }

    fn add_map(&mut self, map: Item) -> Result<()> {
        let Item::Map(map) = map else { return Ok(()) };
        let earlier = self.map.as_mut().filter(|earlier| !earlier.is_empty());
        // A record is not adopted, because the result must not keep its type.
        if earlier.is_none() && map.record_type().is_none() {
            self.map = Some(map);
            return Ok(());
        }
        // If the new map is much larger, the earlier entries are put in front of it instead. A
        // recursion that merges one entry with a growing map would otherwise copy that map each
        // time.
        if let Some(earlier) = earlier
            && map.len() > 4 * earlier.len()
            && self.postponed.is_none()
            && (matches!(self.duplicates, Duplicates::UseFirst | Duplicates::UseLast)
                || earlier.keys().all(|key| map.get(key).is_none()))
        {
            if let Duplicates::UseLast = self.duplicates {
                for key in earlier.clone().keys() {
                    if let Some((later, earlier)) = map.get(key).zip(earlier.get_mut(key)) {
                        *earlier = later.clone();
                    }
                }
            }
            *earlier = map.with_entries_in_front(earlier)?;
            return Ok(());
        }
        map.iter().try_for_each(|(key, value)| self.add_entry(key, &mut value.quick_clone()))
    }
}

impl Reducer for Merger {
    fn take(&mut self, maps: &mut Value) -> Result<()> {
        match maps.take() {
            Value::Item(only) => self.add_map(only),
            mut maps => self.add(&mut maps),
        }
    }

    fn add_entry(&mut self, key: &Atomic, value: &mut Value) -> Result<()> {
        budget::tick()?;
        let map = self.map.get_or_insert_default();
        map.unshare()?;
        let Some(earlier) = map.get_mut_or_put(key, value) else { return Ok(()) };
        match &self.duplicates {
            Duplicates::Reject => bail!(FOJS0003, "the key \"{key}\" occurs twice"),
            Duplicates::UseFirst => {}
            Duplicates::UseLast => earlier.move_from(value),
            Duplicates::Combine if earlier.is_lazy() => {
                let postponed = self.postponed.get_or_insert_default();
                match postponed.get_mut(key) {
                    Some(Value::Item(Item::Array(values))) => values.push_from(value)?,
                    _ => postponed.insert(key.clone(), Array::new(vec![value.take()])),
                }
            }
            Duplicates::Combine => earlier.append(value)?,
            Duplicates::Call(function) => {
                let mut both = [Value::Empty, Value::Empty];
                both[0].move_from(earlier);
                both[1].move_from(value);
                function.call_into(&mut both, earlier)?
            }
        }
        Ok(())
    }

    fn add(&mut self, maps: &mut Value) -> Result<()> {
        match maps {
            Value::Item(only) => self.add_map(only.clone()),
            // The maps are moved out of the sequence, so that a first map without another owner can
            // grow in place.
            Value::Items(_) => {
                let maps = maps.take().into_vec()?;
                let _charge = Charge::new(size_of_val(&maps[..]));
                maps.into_iter().try_for_each(|map| self.add_map(map))
            }
            _ => maps.take().into_iter().try_for_each(|map| self.add_map(map?)),
        }
    }

    fn finish(&mut self) -> Result<Value> {
        let mut map = self.map.take().unwrap_or_default();
        for (key, later) in self.postponed.iter().flat_map(Map::iter) {
            if let (Some(earlier), Value::Item(Item::Array(later))) = (map.get_mut(key), later) {
                *earlier = earlier.take().concat(later.items()?)?;
            }
        }
        Ok(map.into())
    }
}
