//! Conversions between Rust's types and values.

use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasher, Hash};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use xpath4_xdm::atomic::{IBig, Timezone};
use xpath4_xdm::types::SequenceType;
use xpath4_xdm::{self as xdm, AtomicType, error};

use crate::evaluation::date_time;
use crate::{Array, Atomic, Error, Function, Item, JNode, Map, Node, Result, Value};

macro_rules! into_value {
    ($($source:ty),*) => {$(
        impl From<$source> for Value {
            fn from(source: $source) -> Value {
                Item::from(source).into()
            }
        }
    )*};
}

macro_rules! into_atomic {
    ($($($source:ty),+ => $convert:expr;)*) => {$($(
        impl From<$source> for Atomic {
            fn from(source: $source) -> Atomic {
                Atomic($convert(source).into())
            }
        }

        impl From<$source> for Item {
            fn from(source: $source) -> Item {
                Item::Atomic(source.into())
            }
        }

        into_value!($source);
    )+)*};
}

into_atomic! {
    bool, i64, i128, usize, f32, f64, &str, String => std::convert::identity;
    i8, i16, i32, u8, u16, u32 => i64::from;
    isize, u64, u128 => IBig::from;
    char => xdm::Str::from;
    &String => String::as_str;
    SystemTime => |time| date_time(time, Timezone::UTC);
}

/// Implements `TryFrom` for each target, from a function `convert` that takes one item. A value
/// must have exactly one item, or at most one for an `Option`, or any number for a `Vec`.
macro_rules! from_item {
    ($($($target:ty),+ => $convert:expr;)*) => {$($(
        impl TryFrom<Item> for $target {
            type Error = Error;

            fn try_from(item: Item) -> Result<$target> {
                $convert(item)
            }
        }

        impl TryFrom<&Value> for $target {
            type Error = Error;

            fn try_from(value: &Value) -> Result<$target> {
                let only = value.first().filter(|_| value.len() == 1);
                only.ok_or_else(|| mismatch("one item", value.clone()))?.try_into()
            }
        }

        impl TryFrom<Value> for $target {
            type Error = Error;

            fn try_from(value: Value) -> Result<$target> {
                (&value).try_into()
            }
        }

        impl TryFrom<Value> for Option<$target> {
            type Error = Error;

            fn try_from(value: Value) -> Result<Option<$target>> {
                (!value.is_empty()).then(|| value.try_into()).transpose()
            }
        }

        impl TryFrom<Value> for Vec<$target> {
            type Error = Error;

            fn try_from(value: Value) -> Result<Vec<$target>> {
                value.into_iter().map(TryInto::try_into).collect()
            }
        }
    )+)*};
}

from_item! {
    String => |item: Item| item.string_value();
    bool => |item| Ok(coerce(item, AtomicType::Boolean)?.as_bool() == Some(true));
    f64 => |item| Ok(coerce(item, AtomicType::Double)?.as_f64().unwrap_or(f64::NAN));
    f32 => |item| Ok(f64::try_from(item)? as f32);
    i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize => integer;
    SystemTime => system_time;
}

macro_rules! item_kinds {
    ($($kind:ident: $described:literal,)*) => {$(
        impl From<$kind> for Item {
            fn from(source: $kind) -> Item {
                Item::$kind(source)
            }
        }

        impl From<&$kind> for Item {
            fn from(source: &$kind) -> Item {
                Item::$kind(source.clone())
            }
        }

        into_value!($kind, &$kind);

        from_item! {
            $kind => |item| match item {
                Item::$kind(wanted) => Ok(wanted),
                other => Err(mismatch($described, other.into())),
            };
        }
    )*};
}

item_kinds! {
    Atomic: "an atomic item",
    Node: "a node",
    JNode: "a JNode",
    Map: "a map",
    Array: "an array",
    Function: "a function",
}

impl From<&Item> for Value {
    fn from(item: &Item) -> Value {
        item.clone().into()
    }
}

impl From<&Value> for Value {
    fn from(value: &Value) -> Value {
        value.clone()
    }
}

impl From<()> for Value {
    fn from((): ()) -> Value {
        Value::empty()
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Value {
        value.map(Into::into).unwrap_or_default()
    }
}

impl<T: Into<Item>> From<Vec<T>> for Value {
    fn from(items: Vec<T>) -> Value {
        items.into_iter().collect()
    }
}

impl<K: Into<Atomic>, V: Into<Value>> From<BTreeMap<K, V>> for Value {
    fn from(entries: BTreeMap<K, V>) -> Value {
        Map::from_iter(entries).into()
    }
}

impl<K: Into<Atomic>, V: Into<Value>, S> From<HashMap<K, V, S>> for Value {
    fn from(entries: HashMap<K, V, S>) -> Value {
        Map::from_iter(entries).into()
    }
}

impl<K, V> TryFrom<Value> for BTreeMap<K, V>
where
    K: TryFrom<Item, Error = Error> + Ord,
    V: TryFrom<Value, Error: Into<Error>>,
{
    type Error = Error;

    fn try_from(value: Value) -> Result<Self> {
        entries(value, BTreeMap::len)
    }
}

impl<K, V, S> TryFrom<Value> for HashMap<K, V, S>
where
    K: TryFrom<Item, Error = Error> + Eq + Hash,
    V: TryFrom<Value, Error: Into<Error>>,
    S: BuildHasher + Default,
{
    type Error = Error;

    fn try_from(value: Value) -> Result<Self> {
        entries(value, HashMap::len)
    }
}

/// Converts a map. Keys that differ in XPath, such as `1` and `"1"`, may become equal in Rust. That
/// would lose an entry, so it is an error.
fn entries<K, V, M>(value: Value, len: fn(&M) -> usize) -> Result<M>
where
    K: TryFrom<Item, Error = Error>,
    V: TryFrom<Value, Error: Into<Error>>,
    M: FromIterator<(K, V)>,
{
    let map = Map::try_from(&value)?;
    let convert = |(key, value)| {
        Ok((K::try_from(Item::Atomic(key))?, V::try_from(value).map_err(Into::into)?))
    };
    let converted = map.iter().map(|entry| entry.and_then(convert)).collect::<Result<M>>()?;
    match len(&converted) == map.len() {
        true => Ok(converted),
        false => Err(mismatch("keys that stay distinct when they are converted", value)),
    }
}

/// A time without a zone is in UTC.
fn system_time(item: Item) -> Result<SystemTime> {
    let atomic = coerce(item, AtomicType::DateTime)?;
    let xdm::Atomic::DateTime(time) = atomic.0 else {
        return Err(mismatch("an xs:dateTime", atomic.into()));
    };
    let (seconds, nanoseconds) = time.instant(Timezone::UTC);
    let distance = Duration::from_secs(seconds.unsigned_abs());
    let whole = match seconds < 0 {
        true => UNIX_EPOCH.checked_sub(distance),
        false => UNIX_EPOCH.checked_add(distance),
    };
    let exact = whole.and_then(|whole| whole.checked_add(Duration::new(0, nanoseconds)));
    exact.ok_or_else(|| Error::dynamic(error!(FODT0001, "{atomic} does not fit into SystemTime")))
}

fn coerce(item: Item, target: AtomicType) -> Result<Atomic> {
    let Value { inner, limits } = item.into();
    let coerced = limits.join(|| SequenceType::atomic(target).coerce(inner)?.force());
    Value::wrap(coerced.map_err(Error::dynamic)?, &limits).try_into()
}

fn integer<T: TryFrom<i64> + std::str::FromStr>(item: Item) -> Result<T> {
    // A whole double, such as the sum of untyped values, counts as an integer here.
    let item = match item.as_atomic().map(|atomic| &atomic.0) {
        Some(&xdm::Atomic::Double(number)) if number as i128 as f64 == number => {
            (number as i128).into()
        }
        _ => item,
    };
    let number = coerce(item, AtomicType::Integer)?;
    let fitted = match number.as_i64() {
        Some(small) => small.try_into().ok(),
        None => number.to_string().parse().ok(),
    };
    let target = std::any::type_name::<T>();
    fitted.ok_or_else(|| Error::dynamic(error!(FOCA0003, "{number} does not fit into {target}")))
}

fn mismatch(expected: &str, found: Value) -> Error {
    Error::dynamic(error!(XPTY0004, "expected {expected}, found {}", found.inner.describe()))
}
