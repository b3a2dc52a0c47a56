//! Dynamic calls and partial application.

use xpath4_xdm::types::{FunctionType, ItemType, Occurrence, SequenceType, Shared};
use xpath4_xdm::{Function, Item, Result, Value, bail};

use super::lookup::{flat_map, lookup, lookup_one};

const FUNCTIONS: SequenceType = SequenceType::new(ItemType::AnyFunction, Occurrence::ZeroOrMore);

/// Calls each of `functions`, which may also be maps, arrays and JNodes that hold them.
pub fn call(functions: &Value, arguments: &mut [Value]) -> Result<Value> {
    match (functions, &*arguments) {
        (Value::Item(Item::Function(function)), _) => return function.call_with(arguments),
        (Value::Item(item @ (Item::Map(_) | Item::Array(_))), [Value::Item(Item::Atomic(key))]) => {
            return lookup_one(item, key);
        }
        (_, [key @ Value::Item(_)]) if functions.lazy_members().is_some() => {
            return lookup(functions, key);
        }
        _ => {}
    }
    let arguments: Vec<Value> = arguments.iter_mut().map(Value::take).collect();
    each_function(functions.clone(), move |function| function.call_with(&mut arguments.clone()))
}

fn each_function(
    functions: Value,
    mut each: impl FnMut(Function) -> Result<Value> + Send + 'static,
) -> Result<Value> {
    let functions =
        FUNCTIONS.coerce(functions).map_err(|error| error.context("the target of a call"))?;
    flat_map(functions, move |item| item.to_function().map_or(Ok(Value::Empty), &mut each))
}

pub fn partial(functions: Value, places: &[Option<usize>], given: &mut [Value]) -> Result<Value> {
    let (places, given): (Vec<_>, Vec<_>) =
        (places.to_vec(), given.iter_mut().map(Value::take).collect());
    each_function(functions, move |function| {
        partially_apply(function, &places, &given).map(Value::from)
    })
}

fn partially_apply(
    function: Function,
    places: &[Option<usize>],
    given: &[Value],
) -> Result<Function> {
    let signature = function.signature();
    if signature.parameters.len() != places.len() {
        bail!(XPTY0004, "the function {function:?} is given {} arguments", places.len());
    }
    let mut parameters = vec![SequenceType::ANY; places.len() - given.len()];
    let (mut template, mut given) = (Vec::new(), given.iter());
    for (place, parameter) in places.iter().zip(&*signature.parameters) {
        template.push(match place {
            Some(place) => {
                parameters[*place] = parameter.clone();
                Value::Empty
            }
            None => parameter.coerce(given.next().cloned().unwrap_or_default())?,
        });
    }
    let places = places.to_vec();
    let signature = FunctionType {
        parameters: parameters.into_iter().collect(),
        result: signature.result.clone(),
    };
    Ok(Function::native(Shared::new(signature), move |arguments| {
        let filled = places.iter().zip(&template).map(|(place, fixed)| {
            place.map_or_else(|| fixed.clone(), |place| arguments[place].take())
        });
        function.call_with(&mut filled.collect::<smallvec::SmallVec<[Value; 4]>>())
    }))
}

pub fn defer(function: Value) -> Value {
    let once = Value::lazy(function.into_iter());
    flat_map(once, |function| call(&function.into(), &mut [])).unwrap_or_default()
}
