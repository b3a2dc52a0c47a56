//! What the generated tables use to hand a slice of arguments to a body.

use xpath4_xdm::atomic::{DateTime, Duration};
use xpath4_xdm::{
    Array, Atomic, Error, Function, Item, JNode, Map, Node, QName, Result, Str, Value, error,
};

use crate::argument::FromArgument;

#[inline]
pub fn unpack<const N: usize>(arguments: &mut [Value]) -> Result<&mut [Value; N]> {
    arguments.try_into().map_err(|_| wrong_count())
}

/// For a function whose last parameter is [`Fallback::Omitted`](super::Fallback::Omitted).
#[inline]
pub fn unpack_with_optional<const N: usize>(
    arguments: &mut [Value],
) -> Result<(&mut [Value; N], Option<&mut Value>)> {
    let (required, rest) = arguments.split_first_chunk_mut().ok_or_else(wrong_count)?;
    Ok((required, rest.first_mut()))
}

#[inline(always)]
pub fn argument<'a, T: FromArgument<'a>>(value: &'a mut Value) -> Result<T> {
    T::from_argument(value)
}

#[inline(always)]
pub fn store(result: Result<impl Output>, target: &mut Value) -> Result<()> {
    result?.store(target);
    Ok(())
}

/// A Rust type that a body can give. Each is written straight to the place of the result.
pub trait Output: Into<Value> {
    #[inline(always)]
    fn store(self, target: &mut Value) {
        target.store(self);
    }
}

macro_rules! outputs {
    ($($rust_type:ty => $store:expr,)*) => {$(
        impl Output for $rust_type {
            #[inline(always)]
            fn store(self, target: &mut Value) {
                ($store)(target, self)
            }
        }
    )*};
}

outputs! {
    bool => Value::set_boolean,
    i64 => Value::set_integer,
    f64 => Value::set_double,
    usize => |target: &mut Value, count: usize| match i64::try_from(count) {
        Ok(count) => target.set_integer(count),
        Err(_) => target.set(count.into()),
    },
    Map => |target: &mut Value, map: Map| target.set(map.into()),
    Array => |target: &mut Value, array: Array| target.set(array.into()),
}

impl<T: Output> Output for Option<T> {
    #[inline(always)]
    fn store(self, target: &mut Value) {
        match self {
            Some(result) => result.store(target),
            None => target.clear(),
        }
    }
}

impl<T: Into<Item>> Output for Vec<T> {}

macro_rules! other_outputs {
    ($($rust_type:ty),*) => { $(impl Output for $rust_type {})* };
}

other_outputs!((), Value, Item, Atomic, Str, String, &str, QName, DateTime, Duration);
other_outputs!(Node, JNode, Function);

#[cold]
fn wrong_count() -> Error {
    error!(XPTY0004, "a built-in function got the wrong number of arguments")
}
