//! Equality of values. The runner walks sequences, maps and arrays itself. It asks the engine only to
//! compare two atomic items, nodes or functions.

use xpath4::{Atomic, Item, Result, Value};

use crate::engine::Engine;
use crate::helpers::ask;

/// Compares as `eq` does, except that NaN equals itself and an untyped value takes the expected
/// type.
pub fn equal(found: &Value, expected: &Value) -> Result<bool> {
    let atomize = |value: &Value| {
        let atoms = ask("data($a)[1 to 2]", [value.clone()]).ok().filter(|_| value.len() == 1);
        Atomic::try_from(atoms?).ok()
    };
    let (Some(found), Some(expected)) = (atomize(found), atomize(expected)) else {
        return Ok(false);
    };
    match found.type_name() {
        "untypedAtomic" => {
            holds("$a = $b or ($b ne $b and xs:double($a) ne xs:double($a))", &found, &expected)
        }
        _ => Ok(same_atomic(&found, &expected)),
    }
}

/// Items that cannot be compared are not the same.
fn same_atomic(a: &Atomic, b: &Atomic) -> bool {
    let is_nan = |atomic: &Atomic| atomic.as_f64().is_some_and(f64::is_nan);
    is_nan(a) && is_nan(b) || holds("$a eq $b", a, b).unwrap_or(false)
}

fn holds(comparison: &str, a: &Atomic, b: &Atomic) -> Result<bool> {
    ask(comparison, [a.into(), b.into()])?.try_into()
}

pub fn deep_equal(a: &Value, b: &Value, engine: &Engine) -> Result<bool> {
    Ok(a.len() == b.len() && all(a.iter().zip(b).map(|(a, b)| same_item(&a, &b, engine)))?)
}

pub fn permutes(a: &Value, b: &Value, engine: &Engine) -> Result<bool> {
    let mut unmatched = Vec::from_iter(b);
    'items: for item in a {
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
            let members = a.iter().zip(b.iter()).map(|(a, b)| deep_equal(&a?, &b?, engine));
            Ok(a.len() == b.len() && all(members)?)
        }
        (Item::Map(a), Item::Map(b)) => {
            let is_in_b = |entry: Result<(Atomic, Value)>| {
                let (key, a) = entry?;
                b.get(key)?.map_or(Ok(false), |b| deep_equal(&a, &b, engine))
            };
            Ok(a.len() == b.len() && all(a.iter().map(is_in_b))?)
        }
        _ => engine
            .evaluate_with("deep-equal($a, $b)", [("a", a.into()), ("b", b.into())])?
            .try_into(),
    }
}

fn all(mut verdicts: impl Iterator<Item = Result<bool>>) -> Result<bool> {
    verdicts.find(|verdict| !matches!(verdict, Ok(true))).unwrap_or(Ok(true))
}
