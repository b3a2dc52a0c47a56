//! The Rust types in which a function's body can receive its arguments.

use xpath4_xdm::{
    Array, Atomic, Error, Function, Item, JNode, Map, Node, QName, Result, Str, Value, error,
};

/// Views or takes an argument that is already coerced to its parameter's type.
pub trait FromArgument<'a>: Sized {
    fn from_argument(value: &'a mut Value) -> Result<Self>;
}

#[cold]
fn unexpected(rust_type: &str) -> Error {
    error!(XPTY0004, "an argument cannot be used as {rust_type}")
}

impl FromArgument<'_> for Value {
    #[inline]
    fn from_argument(value: &mut Value) -> Result<Value> {
        Ok(value.take())
    }
}

impl<'a> FromArgument<'a> for &'a Value {
    #[inline]
    fn from_argument(value: &'a mut Value) -> Result<&'a Value> {
        Ok(value)
    }
}

/// A body may take the value, or copy a number out of it without moving the whole.
impl<'a> FromArgument<'a> for &'a mut Value {
    #[inline]
    fn from_argument(value: &'a mut Value) -> Result<&'a mut Value> {
        Ok(value)
    }
}

/// The empty sequence gives `None`.
impl<'a, T: FromArgument<'a>> FromArgument<'a> for Option<T> {
    #[inline]
    fn from_argument(value: &'a mut Value) -> Result<Option<T>> {
        if matches!(value, Value::Empty) { Ok(None) } else { T::from_argument(value).map(Some) }
    }
}

/// The empty sequence gives the zero-length string.
impl<'a> FromArgument<'a> for &'a Str {
    #[inline]
    fn from_argument(value: &'a mut Value) -> Result<&'a Str> {
        static EMPTY: Str = Str::EMPTY;
        if let Value::Item(Item::Atomic(Atomic::String(text))) = value {
            return Ok(text);
        }
        if matches!(value, Value::Empty) { Ok(&EMPTY) } else { Err(unexpected("a string")) }
    }
}

/// The empty sequence gives the zero-length string.
impl<'a> FromArgument<'a> for &'a str {
    #[inline]
    fn from_argument(value: &'a mut Value) -> Result<&'a str> {
        <&Str>::from_argument(value).map(Str::as_str)
    }
}

/// An integer beyond 64 bits saturates, which suits positions, lengths and counts.
impl FromArgument<'_> for i64 {
    #[inline]
    fn from_argument(value: &mut Value) -> Result<i64> {
        let saturated = || Some(value.as_atomic()?.to_f64()? as i64);
        value.as_i64().or_else(saturated).ok_or_else(|| unexpected("an integer"))
    }
}

impl FromArgument<'_> for f64 {
    #[inline]
    fn from_argument(value: &mut Value) -> Result<f64> {
        let converted = || value.as_atomic()?.to_f64();
        value.as_double().or_else(converted).ok_or_else(|| unexpected("a number"))
    }
}

impl FromArgument<'_> for bool {
    #[inline]
    fn from_argument(value: &mut Value) -> Result<bool> {
        value.as_bool().ok_or_else(|| unexpected("a boolean"))
    }
}

/// Reads a lazy array to its end. No other single item is lazy.
#[cold]
fn complete(value: &mut Value) -> Result<()> {
    if value.is_lazy() { value.take().force().map(|forced| *value = forced) } else { Ok(()) }
}

/// Each type can be borrowed, or taken so that it can be changed in place.
macro_rules! single_items {
    ($($rust_type:ty: $pattern:pat => $inner:ident,)*) => {$(
        impl<'a> FromArgument<'a> for &'a $rust_type {
            #[inline(always)]
            #[allow(unused_variables, reason = "one pattern serves to test and to bind")]
            fn from_argument(value: &'a mut Value) -> Result<Self> {
                if !matches!(&*value, Value::Item($pattern)) {
                    complete(value)?;
                }
                let Value::Item($pattern) = value else { return Err(unexpected(stringify!($rust_type))) };
                Ok($inner)
            }
        }

        impl FromArgument<'_> for $rust_type {
            #[inline(always)]
            #[allow(unused_variables, reason = "one pattern serves to test and to bind")]
            fn from_argument(value: &mut Value) -> Result<Self> {
                if !matches!(&*value, Value::Item($pattern)) {
                    complete(value)?;
                }
                let Value::Item($pattern) = value.take() else { return Err(unexpected(stringify!($rust_type))) };
                Ok($inner)
            }
        }
    )*};
}

single_items! {
    Item: item => item,
    Atomic: Item::Atomic(atomic) => atomic,
    QName: Item::Atomic(Atomic::QName(name)) => name,
    xpath4_xdm::atomic::DateTime: Item::Atomic(Atomic::DateTime(moment)) => moment,
    xpath4_xdm::atomic::Duration: Item::Atomic(Atomic::Duration(duration)) => duration,
    Node: Item::Node(node) => node,
    JNode: Item::JNode(node) => node,
    Map: Item::Map(map) => map,
    Array: Item::Array(array) => array,
}

/// A map or an array is accepted too.
impl FromArgument<'_> for Function {
    fn from_argument(value: &mut Value) -> Result<Function> {
        value.as_item().and_then(Item::to_function).ok_or_else(|| unexpected("a function"))
    }
}
