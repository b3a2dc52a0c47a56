//! The options of a function, checked by the specification's option parameter conventions.

use xpath4_xdm::{Atomic, Function, Item, Map, Result, Str, Value, bail};

use crate::catalog::{Constant, OptionKey};

/// An options argument whose keys are known and whose values are coerced.
#[derive(Clone)]
pub struct Options {
    keys: &'static [OptionKey],
    /// The value given for each of `keys`; empty if nothing at all was given.
    given: Vec<Option<Value>>,
}

impl Options {
    /// Checks a map, or the empty sequence, against the options that a function knows.
    #[inline]
    pub fn new(argument: &Value, keys: &'static [OptionKey]) -> Result<Options> {
        match argument.as_item().and_then(Item::as_map) {
            Some(map) if !map.is_empty() => Options::from_map(map, keys),
            _ => Ok(Options { keys, given: Vec::new() }),
        }
    }

    fn from_map(map: &Map, keys: &'static [OptionKey]) -> Result<Options> {
        let mut given = Vec::new();
        for (key, value) in map.iter() {
            let Some(place) = keys.iter().position(|known| key.as_str() == Some(known.name)) else {
                if matches!(key, Atomic::QName(name) if !name.uri().is_empty()) {
                    continue;
                }
                let known: Vec<&str> = keys.iter().map(|known| known.name).collect();
                bail!(
                    XPTY0004,
                    "there is no option \"{key}\"; the options are {}",
                    known.join(", ")
                );
            };
            let value = keys[place].value_type.coerce(value.clone()).and_then(Value::force);
            given.resize(keys.len(), None);
            given[place] =
                Some(value.map_err(|error| error.context(format_args!("option \"{key}\"")))?);
        }
        Ok(Options { keys, given })
    }

    /// Like [`Options::new`], but a string is taken, as it is, for the option `shorthand`.
    pub fn with_shorthand(
        argument: &Value,
        keys: &'static [OptionKey],
        shorthand: &str,
    ) -> Result<Options> {
        if argument.as_atomic().is_none() {
            return Options::new(argument, keys);
        }
        let given = keys.iter().map(|key| (key.name == shorthand).then(|| argument.clone()));
        Ok(Options { keys, given: given.collect() })
    }

    fn place(&self, name: &str) -> Option<usize> {
        let place = self.keys.iter().position(|key| key.name == name);
        debug_assert!(place.is_some(), "the catalog has no option {name}");
        place
    }

    /// Whether the caller gave no option at all.
    pub fn is_empty(&self) -> bool {
        self.given.is_empty()
    }

    /// The value that the caller gave, if any.
    #[inline]
    pub fn given(&self, name: &str) -> Option<&Value> {
        if self.is_empty() {
            return None;
        }
        self.given.get(self.place(name)?)?.as_ref()
    }

    /// The names and values that the caller gave, in the order of the catalog.
    pub fn all_given(&self) -> impl Iterator<Item = (&'static str, &Value)> {
        self.keys
            .iter()
            .zip(&self.given)
            .filter_map(|(key, value)| Some((key.name, value.as_ref()?)))
    }

    /// The given value, or the catalog's default if none or the empty sequence was given.
    pub fn get(&self, name: &str) -> Value {
        let default = || self.keys[self.place(name)?].default.as_ref().map(Constant::to_value);
        self.given(name)
            .filter(|value| !matches!(value, Value::Empty))
            .cloned()
            .or_else(default)
            .unwrap_or_default()
    }

    pub fn flag(&self, name: &str) -> bool {
        self.get(name).as_bool() == Some(true)
    }

    /// [`Options::string`] without a copy, for an option whose values are strings.
    #[inline]
    pub fn word(&self, name: &str) -> Option<&str> {
        match (self.given(name), &self.keys[self.place(name)?].default) {
            (None | Some(Value::Empty), Some(Constant::String(default))) => Some(default),
            (given, _) => given?.as_str(),
        }
    }

    pub fn string(&self, name: &str) -> Option<Str> {
        self.get(name).as_atomic()?.to_str().ok()
    }

    pub fn function(&self, name: &str) -> Option<Function> {
        self.given(name)?.as_item()?.to_function()
    }
}
