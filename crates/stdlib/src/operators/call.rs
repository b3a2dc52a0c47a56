//! Dynamic calls and partial application.

use smallvec::SmallVec;
use xpath4_xdm::types::{FunctionType, ItemType, Occurrence, SequenceType, Shared};
use xpath4_xdm::{Callable, Function, Item, Result, Value, bail, budget};

use super::lookup::{flat_map, lookup, lookup_each, lookup_one};

const FUNCTIONS: SequenceType = SequenceType::new(ItemType::AnyFunction, Occurrence::ZeroOrMore);

/// Calls each of `functions`, which may also be maps, arrays and JNodes that hold them.
pub fn call(functions: &Value, arguments: &mut [Value]) -> Result<Value> {
    match (functions, &*arguments) {
        (Value::Item(Item::Function(function)), _) => return function.call_with(arguments),
        (Value::Item(item @ (Item::Map(_) | Item::Array(_))), [Value::Item(Item::Atomic(key))]) => {
            return lookup_one(item, key);
        }
        (_, [key @ Value::Item(_)]) if functions.lazy_array_members().is_some() => {
            return lookup(functions, key);
        }
        _ => {}
    }
    let arguments: Vec<Value> = arguments.iter_mut().map(Value::take).collect();
    each_function(functions.clone(), move |function| function.call_with(&mut arguments.clone()))
}

/// [`call`] for a caller that has no further use for the functions.
pub fn call_once(functions: Value, arguments: &mut [Value]) -> Result<Value> {
    match (functions, &mut *arguments) {
        (Value::Item(Item::Function(function)), _) => function.into_call(arguments),
        (array, [key @ Value::Item(_)]) if array.lazy_array_members().is_some() => {
            lookup_each(array, key.take())
        }
        (functions, _) => call(&functions, arguments),
    }
}

fn each_function(
    functions: Value,
    mut each: impl FnMut(Function) -> Result<Value> + Send + 'static,
) -> Result<Value> {
    let functions =
        FUNCTIONS.coerce(functions).map_err(|error| error.context("the target of a call"))?;
    flat_map(functions, move |item| item.to_function().map_or(Ok(Value::Empty), &mut each))
}

/// Partially applies each of `functions`. `places` has, for each parameter, its place among the
/// placeholders, or `None` if it takes the next of `given`.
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
    // The old signature and the new one are both held, and so is a value for each parameter.
    budget::afford(places.len() * (2 * size_of::<SequenceType>() + size_of::<Value>()))?;
    let function = function.fitted_to(places.len());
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
    let signature = Shared::new(FunctionType {
        parameters: parameters.into_iter().collect(),
        result: signature.result.clone(),
    });
    Ok(Function::new(Partial {
        function: Some(function),
        signature,
        places: places.to_vec(),
        template,
    }))
}

struct Partial {
    /// Absent after the last call.
    function: Option<Function>,
    signature: Shared<FunctionType>,
    /// For each parameter of `function`, the place of its argument among those of this function, if
    /// it has one.
    places: Vec<Option<usize>>,
    /// For each parameter without such a place, its value.
    template: Vec<Value>,
}

impl Partial {
    fn fill(&self, template: &mut [Value], arguments: &mut [Value]) -> Result<()> {
        self.signature.coerce_arguments(arguments)?;
        for (argument, place) in template.iter_mut().zip(&self.places) {
            if let Some(place) = place {
                *argument = arguments[*place].take();
            }
        }
        Ok(())
    }
}

impl Callable for Partial {
    fn annotations(&self) -> Option<xpath4_xdm::Annotations> {
        xpath4_xdm::budget::with_stack(|| self.function.as_ref()?.annotations())
    }

    fn signature(&self) -> Shared<FunctionType> {
        self.signature.clone()
    }

    fn held_bytes(&self) -> usize {
        size_of_val(&*self.signature.parameters)
            + size_of_val(&self.places[..])
            + self.template.capacity() * size_of::<Value>()
    }

    fn call(&self, arguments: &mut [Value]) -> Result<Value> {
        let mut all: SmallVec<[Value; 4]> = self.template.iter().cloned().collect();
        self.fill(&mut all, arguments)?;
        self.function.as_ref().map_or(Ok(Value::Empty), |function| function.call_with(&mut all))
    }

    fn call_once(&mut self, arguments: &mut [Value]) -> Result<Value> {
        let mut all = std::mem::take(&mut self.template);
        self.fill(&mut all, arguments)?;
        self.function.take().map_or(Ok(Value::Empty), |function| function.into_call(&mut all))
    }
}
