//! What the generated tables use to hand a slice of arguments to a body.

use xpath4_xdm::{Error, Result, Value, error};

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

#[inline]
pub fn argument<'a, T: FromArgument<'a>>(value: &'a mut Value) -> Result<T> {
    T::from_argument(value)
}

#[inline(always)]
pub fn store(result: Result<impl Into<Value>>, target: &mut Value) -> Result<()> {
    target.store(result?);
    Ok(())
}

#[cold]
fn wrong_count() -> Error {
    error!(XPTY0004, "a built-in function got the wrong number of arguments")
}
