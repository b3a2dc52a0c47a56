//! Functions that carry a value from one call to the next.

use xpath4_xdm::{Array, Function, Item, Result, Value};

use super::general::reverse;
use super::stream::{self, Positioned};
use crate::Context;

pub fn fold_left(_: &Context, input: Value, init: Value, action: Function) -> Result<Value> {
    input.into_iter().try_fold(init, |so_far, item| action.call([so_far, item?.into()]))
}

pub fn fold_right(context: &Context, input: Value, init: Value, action: Function) -> Result<Value> {
    let mut items = reverse(context, input)?.into_iter();
    items.try_fold(init, |so_far, item| action.call([item?.into(), so_far]))
}

pub fn scan(_: &Context, input: Value, init: Value, action: Function) -> Result<Value> {
    partial_results(input, init, move |so_far, item, position| {
        action.call([so_far, item.into(), position])
    })
}

// An earlier draft has this name. Coercion drops the position, which its callback does not take.
pub use scan as scan_left;

pub fn scan_right(context: &Context, input: Value, init: Value, action: Function) -> Result<Value> {
    let step = move |so_far, item: Item, _| action.call([item.into(), so_far]);
    reverse(context, partial_results(reverse(context, input)?, init, step)?)
}

/// Gives the initial value and the result of each step, each as the only member of an array.
fn partial_results(
    input: Value,
    mut so_far: Value,
    step: impl Fn(Value, Item, Value) -> Result<Value> + Send + 'static,
) -> Result<Value> {
    let (lazily, mut items) = (input.is_lazy(), Positioned::new(input));
    let mut is_first = true;
    stream::items(lazily, move || {
        if !std::mem::take(&mut is_first) {
            let Some((item, position)) = items.try_next()? else { return Ok(None) };
            so_far = step(so_far.take(), item, position)?;
        }
        Ok(Some(Array::wrap_member(so_far.quick_clone())))
    })
}

pub fn while_do(
    _: &Context,
    mut value: Value,
    predicate: Function,
    action: Function,
) -> Result<Value> {
    let mut position = 1;
    while predicate.test([value.clone(), Value::integer(position)])? {
        value = action.call([value, Value::integer(position)])?;
        position += 1;
    }
    Ok(value)
}

pub fn do_until(
    _: &Context,
    mut value: Value,
    action: Function,
    predicate: Function,
) -> Result<Value> {
    let mut position = 1;
    loop {
        value = action.call([value, Value::integer(position)])?;
        if predicate.test([value.clone(), Value::integer(position)])? {
            return Ok(value);
        }
        position += 1;
    }
}
