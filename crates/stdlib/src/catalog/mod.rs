//! The catalog: every built-in function's signature, and the body it is bound to.
//!
//! The catalog only describes and dispatches: it does not know what a body does, or how the
//! compiler uses a [`Behaviour`]. `binding` hands arguments to a body, and `reference` makes a
//! function item of an entry.
//!
//! # Writing a body
//!
//! A body is a plain function that [`crate::functions`] exports under the snake-case local name:
//! `fn:substring-after` is `functions::substring_after`, `fn:format-dateTime` is
//! `format_date_time`, `fn:QName` is `qname`, `fn:is-NaN` is `is_nan`, `fn:true` is `r#true`, and
//! `map:get` is `functions::map::get` (likewise `array` and `math`).
//!
//! ```text
//! pub fn contains(context: &Context, value: &str, part: &str, collation: Option<&str>) -> Result<bool>
//! ```
//!
//! It takes the [`Context`] and then every parameter, already coerced, with defaults filled in.
//! An omitted collation arrives as the empty sequence. The result is a `Result` of anything that
//! converts into a [`Value`], such as `bool`, `usize`, `f64`, `Str`, `Map` or an `Option` of one.
//! A parameter may have any type that implements [`FromArgument`](crate::argument::FromArgument):
//!
//! | declared type | Rust type |
//! |---|---|
//! | `xs:string`, `xs:string?` | `&str` or `&Str`; the empty sequence arrives as `""` |
//! | `xs:integer` | `i64`, to which a larger integer saturates; or `&Atomic` for its exact value |
//! | `xs:double`, `xs:boolean` | `f64`, `bool` |
//! | any other single item | `Item`, `Atomic`, `QName`, `DateTime`, `Duration`, `Node`, `JNode`, `Map` or `Array`, or a reference to one; or `Function` |
//! | an optional item | an `Option` of one of those |
//! | a sequence | `Value` |
//! | `$options`, if the catalog lists its keys | [`Options`](crate::options::Options) |
//!
//! The variadic `fn:concat` gets `&mut [Value]`. The `$default` of `array:get` is an `Option` that
//! is `None` only when omitted.
//!
//! A parameter that allows several items may be lazy and endless: read no more of it than the
//! answer needs, take it by value so that what was read can be freed, and give a lazy result
//! for a lazy input (`Value::stream`). Then list it in `spec-catalog/behaviours.toml`.
//!
//! # The generated tables
//!
//! `cargo xtask codegen` writes `generated/`: `FUNCTIONS`, sorted by prefix and local name, and
//! the enum [`BuiltIn`] in the same order;
//! a static [`RecordType`] for each built-in record in `records`, and `RECORD_TYPES` listing them;
//! a static list of [`OptionKey`]s for each options parameter. A record's constructor function is
//! an entry like any other, bound to [`construct_record`].

mod behaviour;
mod binding;
#[rustfmt::skip]
mod generated;
mod reference;
#[cfg(test)]
mod tests;

pub use behaviour::Behaviour;
pub use generated::{BuiltIn, options, records};
pub use reference::{function_item, is_reference_to};
use xpath4_xdm::name::namespace;
use xpath4_xdm::types::{RecordType, SequenceType, Shared};
use xpath4_xdm::{Error, Map, QName, Result, Value};

use crate::Context;

/// A body as the tables hold it. It gets one coerced argument for each parameter, and may take
/// them. It writes the result to its last argument, which is quicker than returning it, and leaves
/// that alone after an error.
pub type Body = fn(&Context, &mut [Value], &mut Value) -> Result<()>;

pub struct Entry {
    pub id: BuiltIn,
    /// `fn`, `map`, `array` or `math`.
    pub prefix: &'static str,
    pub local: &'static str,
    pub parameters: &'static [Parameter],
    pub result: SequenceType,
    /// The last parameter may be repeated.
    pub is_variadic: bool,
    /// Whether equal arguments give an identical result within one evaluation, at every arity.
    pub is_deterministic: bool,
    /// Whether the function depends on the static or dynamic context even at its full arity.
    pub is_context_dependent: bool,
    pub behaviours: &'static [Behaviour],
    pub body: Body,
}

pub struct Parameter {
    pub name: &'static str,
    pub value_type: SequenceType,
    /// Absent for a required parameter.
    pub default: Option<Fallback>,
}

/// The value of an omitted argument.
pub enum Fallback {
    Constant(Constant),
    /// `.`
    ContextValue,
    /// `string(.)`
    ContextString,
    DefaultCollation,
    ImplicitTimezone,
    /// A reference to a function with this arity.
    Function(BuiltIn, usize),
    /// No value stands in for this last parameter: the body gets one argument fewer.
    Omitted,
}

pub enum Constant {
    Empty,
    EmptyMap,
    Boolean(bool),
    Integer(i64),
    String(&'static str),
}

impl Constant {
    pub fn to_value(&self) -> Value {
        match *self {
            Constant::Empty => Value::Empty,
            Constant::EmptyMap => Map::new().into(),
            Constant::Boolean(value) => value.into(),
            Constant::Integer(value) => value.into(),
            Constant::String(value) => value.into(),
        }
    }
}

pub struct OptionKey {
    pub name: &'static str,
    pub value_type: SequenceType,
    /// The default, if it is a constant. Otherwise the body decides.
    pub default: Option<Constant>,
}

const PREFIXES: [(&str, &str); 4] = [
    ("fn", namespace::FN),
    ("map", namespace::MAP),
    ("array", namespace::ARRAY),
    ("math", namespace::MATH),
];

pub fn entries() -> &'static [Entry] {
    &generated::FUNCTIONS
}

pub fn find(uri: &str, local: &str) -> Option<&'static Entry> {
    let (prefix, _) = PREFIXES.iter().find(|binding| binding.1 == uri)?;
    let place =
        entries().binary_search_by_key(&(*prefix, local), |entry| (entry.prefix, entry.local));
    entries().get(place.ok()?)
}

/// The built-in record type with this local name in the `fn` namespace.
pub fn record_type(local: &str) -> Option<&'static RecordType> {
    generated::RECORD_TYPES.iter().copied().find(|record| record.name == Some(local))
}

/// A built-in record from the entries that it has; the other fields are empty.
pub fn record<const N: usize>(
    record_type: &'static RecordType,
    entries: [(&str, Value); N],
) -> Map {
    let mut values = vec![Value::Empty; record_type.fields.len()];
    for (name, value) in entries {
        let place = record_type.fields.iter().position(|field| &*field.name == name);
        debug_assert!(place.is_some(), "{record_type} has no field {name}");
        if let Some(place) = place {
            values[place] = value;
        }
    }
    Map::record(Shared::Static(record_type), values)
}

/// The body of a record's constructor function, whose parameters are the fields.
pub fn construct_record(record_type: &'static RecordType, fields: &mut [Value]) -> Result<Value> {
    Ok(Map::record(Shared::Static(record_type), fields.iter_mut().map(Value::take).collect())
        .into())
}

impl BuiltIn {
    pub fn entry(self) -> &'static Entry {
        &entries()[self as usize]
    }
}

impl Entry {
    pub fn call(&self, context: &Context, arguments: &mut [Value]) -> Result<Value> {
        let mut result = Value::Empty;
        (self.body)(context, arguments, &mut result).map(|()| result)
    }

    pub fn has(&self, behaviour: Behaviour) -> bool {
        self.behaviours.contains(&behaviour)
    }

    /// Whether it calls a function that it gets as an argument.
    pub fn has_callbacks(&self) -> bool {
        self.behaviours.iter().any(|behaviour| matches!(behaviour, Behaviour::Calls(_)))
    }

    pub fn name(&self) -> QName {
        let uri = PREFIXES
            .iter()
            .find(|binding| binding.0 == self.prefix)
            .map_or("", |binding| binding.1);
        QName::new(uri, self.prefix, self.local)
    }

    pub fn accepts_arity(&self, arity: usize) -> bool {
        let required =
            self.parameters.iter().filter(|parameter| parameter.default.is_none()).count();
        arity >= required && (self.is_variadic || arity <= self.parameters.len())
    }

    /// The parameter that receives the argument at `index`.
    pub fn parameter(&self, index: usize) -> &'static Parameter {
        &self.parameters[index.min(self.parameters.len() - 1)]
    }

    /// Says in which argument `error` arose.
    pub fn blame(&self, index: usize, error: Error) -> Error {
        error.context(format_args!(
            "${} of {}:{}",
            self.parameter(index).name,
            self.prefix,
            self.local
        ))
    }
}

impl std::fmt::Display for Entry {
    /// The signature.
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let describe = |parameter: &Parameter| {
            let optional = if parameter.default.is_some() { " := …" } else { "" };
            format!("${} as {}{optional}", parameter.name, parameter.value_type)
        };
        let parameters: Vec<String> = self.parameters.iter().map(describe).collect();
        write!(f, "{}:{}({}) as {}", self.prefix, self.local, parameters.join(", "), self.result)
    }
}

impl std::fmt::Debug for Entry {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}:{}", self.prefix, self.local)
    }
}
