//! The keys of a sort that a loop has already computed.

use xpath4_xdm::types::{self, FunctionType, Shared};
use xpath4_xdm::{Array, Callable, Function, Result, Value, bail};

use crate::argument::FromArgument;

/// Holds the key of each item that is to be sorted. It poses as a function item so that it can be
/// passed where a sort expects its key function. No expression can see one, and nothing calls it.
pub(crate) struct KeyTable(Array);

impl KeyTable {
    /// Makes a table of an array of keys. A sort reads each key many times, so lazy ones are
    /// stored.
    pub fn of(keys: &mut Value) -> Result<Value> {
        let keys = Array::from_argument(keys)?;
        let keys = match keys.as_flat().is_some_and(|keys| !keys.iter().any(Value::is_lazy)) {
            true => keys,
            false => Array::collect(keys.iter().map(|key| key.clone().force()))?,
        };
        Ok(Function::new(KeyTable(keys)).into())
    }

    /// Gives the key of each item, if `function` is a table.
    pub fn keys_in(function: &Function) -> Option<&[Value]> {
        function.before_coercion().downcast::<KeyTable>()?.0.as_flat()
    }
}

impl Callable for KeyTable {
    fn signature(&self) -> Shared<FunctionType> {
        Shared::Static(&types::MAP_SIGNATURE)
    }

    fn call(&self, _: &mut [Value]) -> Result<Value> {
        bail!(FOER0000, "internal error: a table of keys is called")
    }
}
