//! Equality of values. Only nodes and functions are left to the engine's `fn:deep-equal`.

use std::cmp::Ordering;

use xpath4_xdm::atomic::{Timezone, compare, convert_untyped};
use xpath4_xdm::{Atomic, Item, Result, Value};

use crate::engine::Engine;

/// As `eq`, except that NaN equals itself and an untyped value takes the expected type.
pub fn equal(found: &Value, expected: &Value) -> Result<bool> {
    let atomize = |value: &Value| match value.as_item()? {
        Item::Atomic(atomic) => Some(atomic.clone()),
        Item::Node(node) => Some(node.typed_value().into()),
        Item::JNode(node) => node.value().as_atomic().cloned(),
        Item::Array(_) => match &value.clone().atoms().take(2).collect::<Vec<_>>()[..] {
            [Ok(only)] => Some(only.clone()),
            _ => None,
        },
        _ => None,
    };
    let (Some(found), Some(expected)) = (atomize(found), atomize(expected)) else {
        return Ok(false);
    };
    let found = match found {
        Atomic::String(text) if text.is_untyped() => convert_untyped(&text, &expected)?,
        typed => typed,
    };
    Ok(same_atomic(&found, &expected))
}

fn same_atomic(a: &Atomic, b: &Atomic) -> bool {
    a.is_nan() && b.is_nan() || matches!(compare(a, b, Timezone::UTC), Ok(Some(Ordering::Equal)))
}

pub fn deep_equal(a: &Value, b: &Value, engine: &Engine) -> Result<bool> {
    let pairs = a.iter().zip(b.iter());
    Ok(a.clone().count()? == b.clone().count()?
        && all(pairs.map(|(a, b)| same_item(&a?, &b?, engine)))?)
}

pub fn permutes(a: &Value, b: &Value, engine: &Engine) -> Result<bool> {
    let mut unmatched = b.to_vec()?;
    'items: for item in a.to_vec()? {
        for index in 0..unmatched.len() {
            if same_item(&item, &unmatched[index], engine)? {
                unmatched.swap_remove(index);
                continue 'items;
            }
        }
        return Ok(false);
    }
    Ok(unmatched.is_empty())
}

fn same_item(a: &Item, b: &Item, engine: &Engine) -> Result<bool> {
    match (a, b) {
        (Item::Atomic(a), Item::Atomic(b)) => Ok(same_atomic(a, b)),
        (Item::Array(a), Item::Array(b)) => {
            let members = a.iter().zip(b.iter()).map(|(a, b)| deep_equal(a, b, engine));
            Ok(a.len() == b.len() && all(members)?)
        }
        (Item::Map(a), Item::Map(b)) => {
            let is_in_b = |(key, a)| b.get(key).map_or(Ok(false), |b| deep_equal(a, b, engine));
            Ok(a.len() == b.len() && all(a.iter().map(is_in_b))?)
        }
        _ => {
            let variables = [("a", a.clone().into()), ("b", b.clone().into())];
            Ok(engine.evaluate_with("deep-equal($a, $b)", variables)?.as_bool() == Some(true))
        }
    }
}

fn all(mut verdicts: impl Iterator<Item = Result<bool>>) -> Result<bool> {
    verdicts.find(|verdict| !matches!(verdict, Ok(true))).unwrap_or(Ok(true))
}
