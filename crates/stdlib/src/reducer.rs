//! Built-in functions that take their first argument piece by piece, so that a loop can feed them
//! without first making a list.

use std::cmp::Ordering;

use xpath4_xdm::{Atomic, Map, Result, Str, Value};

use crate::Context;
use crate::catalog::{BuiltIn, Entry};
pub use crate::functions::Sorter;
use crate::functions::{Best, Distinct, Duplicates, Extreme, Joiner, Mean, SortKey, map};

/// A call of such a function that is under way.
pub trait Reducer: Send {
    /// Adds `values`, which are not yet atomized. It may take them, unless they are a single item.
    fn add(&mut self, values: &mut Value) -> Result<()>;

    /// Like `add`, but it may also take a single item.
    fn take(&mut self, values: &mut Value) -> Result<()> {
        self.add(values)
    }

    /// Like `add`, for the map that has just this entry. It may take the value.
    fn add_entry(&mut self, key: &Atomic, value: &mut Value) -> Result<()> {
        self.add(&mut Map::singleton(key.clone(), value.take()).into())
    }

    fn finish(&mut self) -> Result<Value>;

    /// Whether no further value can change the result.
    fn is_settled(&self) -> bool {
        false
    }
}

/// Whether the function's reducer can become settled, so that it may stop before the end of its
/// input.
pub fn may_settle(entry: &Entry) -> bool {
    matches!(entry.id, BuiltIn::Min | BuiltIn::Max)
}

/// Makes a reducer from the function's other arguments, which are coerced.
pub type Begin = fn(&Context, &[Value]) -> Result<Box<dyn Reducer>>;

/// How to begin the reducer of a function, if it has one.
pub fn of(entry: &Entry) -> Option<Begin> {
    Some(match entry.id {
        BuiltIn::Avg => |context, _| Ok(Box::new(Mean::new(context))),
        BuiltIn::Min => {
            |context, rest| Ok(Box::new(Extreme::new(context, text(rest), Ordering::Less)?))
        }
        BuiltIn::Max => {
            |context, rest| Ok(Box::new(Extreme::new(context, text(rest), Ordering::Greater)?))
        }
        BuiltIn::DistinctValues => {
            |context, rest| Ok(Box::new(Distinct::new(context, text(rest))?))
        }
        BuiltIn::DuplicateValues => {
            |context, rest| Ok(Box::new(Duplicates::new(context, text(rest))?))
        }
        BuiltIn::Lowest => |context, rest| best(context, rest, Ordering::Less),
        BuiltIn::Highest => |context, rest| best(context, rest, Ordering::Greater),
        BuiltIn::StringJoin => |_, rest| match rest.first().and_then(Value::as_atomic) {
            Some(Atomic::String(separator)) => Ok(Box::new(Joiner::new(separator))),
            _ => Ok(Box::new(Joiner::new(&Str::EMPTY))),
        },
        BuiltIn::MapMerge => |_, rest| map::begin_merge(rest.first().unwrap_or(&Value::Empty)),
        _ => return None,
    })
}

fn best(context: &Context, arguments: &[Value], better: Ordering) -> Result<Box<dyn Reducer>> {
    let function = arguments.get(1).and_then(|key| key.as_item()?.to_function());
    Ok(Box::new(Best::new(SortKey::new(context, text(arguments), function)?, better)))
}

/// The collation or the separator.
fn text(arguments: &[Value]) -> Option<&str> {
    arguments.first()?.as_str()
}
