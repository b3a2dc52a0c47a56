//! Calls built-in functions from tests, with defaults and coercion.

use xpath4_xdm::types::{FunctionType, SequenceType, Shared};
use xpath4_xdm::{Function, Map, Result, Value};

use crate::{Context, catalog};

pub fn call(name: &str, mut arguments: Vec<Value>) -> Result<Value> {
    let context = Context::new(Default::default(), Default::default());
    let (prefix, local) = name.split_once(':').unwrap_or(("fn", name));
    let entry = catalog::find(context.statics().namespace_uri(prefix).unwrap(), local).unwrap();
    catalog::function_item(entry, arguments.len(), &context).call_with(&mut arguments)
}

pub fn shown(value: Value) -> String {
    value.atoms().map(|atom| atom.unwrap().to_string()).collect::<Vec<_>>().join(" ")
}

pub fn int(number: i64) -> Value {
    number.into()
}

pub fn ints(numbers: &[i64]) -> Value {
    numbers.iter().copied().collect()
}

/// A function of the last of its arguments.
pub fn function<T: Into<Value>>(
    arity: usize,
    body: impl Fn(i64) -> T + Send + Sync + 'static,
) -> Value {
    let parameters = vec![SequenceType::ANY; arity].into_iter().collect();
    let signature = Shared::new(FunctionType { parameters, result: SequenceType::ANY });
    Function::native(signature, move |given| Ok(body(given[arity - 1].as_i64().unwrap()).into()))
        .into()
}

/// The atomized result, or the error's code.
pub fn outcome(name: &str, arguments: Vec<Value>) -> String {
    call(name, arguments).map_or_else(|error| error.code().local().to_owned(), shown)
}

pub fn option(key: &str, value: impl Into<Value>) -> Value {
    Map::from_iter([(key, value.into())]).into()
}
