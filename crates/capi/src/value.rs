//! Making and reading values.

use std::mem::MaybeUninit;
use std::sync::OnceLock;

use xpath4::{Array, Atomic, AtomicKind, Item, Limits, Map, NodeKind};

use crate::boundary::{create, required, slice, store, with};
use crate::error::{Error, Result};
use crate::text::Str;
use crate::warning::KeptWarning;

/// An immutable sequence. A document, a node, a map and a number are each a sequence of one item.
pub struct Value {
    /// All the items.
    pub all: xpath4::Value,
    /// The item, if there is exactly one. It owns the text that C borrows.
    pub only: Option<Item>,
    /// The warnings, if this is a document that has just been read.
    pub warnings: Vec<KeptWarning>,
    /// The string value of an item that does not hold it as text, kept so that C can borrow it.
    string_value: OnceLock<String>,
}

/// What a value is. Later releases may add more at the end.
#[repr(C)]
#[derive(Default)]
pub enum Kind {
    #[default]
    Empty,
    /// Two or more items.
    Sequence,
    /// A string, a URI or an untyped value.
    String,
    Boolean,
    /// An integer of any size.
    Integer,
    Decimal,
    /// An xs:double or an xs:float.
    Double,
    /// Any other atomic item, such as a date.
    OtherAtomic,
    Document,
    Element,
    Attribute,
    Text,
    Comment,
    ProcessingInstruction,
    Namespace,
    /// A place in a tree of maps and arrays, as a path selects it.
    Jnode,
    Map,
    Array,
    Function,
}

#[unsafe(no_mangle)]
pub extern "C" fn xpath4_value_from_bool(boolean: bool) -> Box<Value> {
    Box::new(Value::new(boolean))
}

#[unsafe(no_mangle)]
pub extern "C" fn xpath4_value_from_int64(integer: i64) -> Box<Value> {
    Box::new(Value::new(integer))
}

#[unsafe(no_mangle)]
pub extern "C" fn xpath4_value_from_double(number: f64) -> Box<Value> {
    Box::new(Value::new(number))
}

#[unsafe(no_mangle)]
pub extern "C" fn xpath4_value_from_string(
    text: Str,
    value: Option<&mut MaybeUninit<Option<Box<Value>>>>,
) -> Option<Box<Error>> {
    create(value, || Ok(Value::new(text.text()?)))
}

/// Casts text to an atomic type, such as "xs:decimal" or "xs:date".
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_value_from_lexical(
    type_name: Str,
    text: Str,
    value: Option<&mut MaybeUninit<Option<Box<Value>>>>,
) -> Option<Box<Error>> {
    create(value, || Ok(Value::new(Atomic::parse(type_name.text()?, text.text()?)?)))
}

/// Makes one sequence of the items of `count` values. With no values it is the empty sequence.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xpath4_value_from_sequence(
    parts: *const Option<&Value>,
    count: usize,
    value: Option<&mut MaybeUninit<Option<Box<Value>>>>,
) -> Option<Box<Error>> {
    create(value, || {
        // SAFETY: The header requires `parts` to point to `count` handles during this call.
        let parts = unsafe { values(parts, count) }?;
        // A range of integers takes no memory until it is copied, so the size is checked first.
        let length = parts.iter().map(|part| part.len()).fold(0, usize::saturating_add);
        Limits::new().run(|| Limits::check(length.saturating_mul(size_of::<Item>())))?;
        Ok(Value::new(xpath4::Value::from_iter(parts.into_iter().flatten())))
    })
}

/// Makes an array of `count` members.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xpath4_value_from_array(
    members: *const Option<&Value>,
    count: usize,
    value: Option<&mut MaybeUninit<Option<Box<Value>>>>,
) -> Option<Box<Error>> {
    // SAFETY: The header requires `members` to point to `count` handles during this call.
    create(value, || Ok(Value::new(Array::from_iter(unsafe { values(members, count) }?))))
}

/// Makes a map of `count` keys and as many members. Each key is one atomic item. If keys are equal,
/// the last member is kept.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xpath4_value_from_map(
    keys: *const Option<&Value>,
    members: *const Option<&Value>,
    count: usize,
    value: Option<&mut MaybeUninit<Option<Box<Value>>>>,
) -> Option<Box<Error>> {
    create(value, || {
        // SAFETY: The header requires `keys` and `members` each to point to `count` handles during
        // this call.
        let (keys, members) = unsafe { (values(keys, count)?, values(members, count)?) };
        let entries = keys.into_iter().zip(members);
        let entries = entries.map(|(key, member)| Ok((Atomic::try_from(key)?, member)));
        Ok(Value::new(entries.collect::<Result<Map>>()?))
    })
}

/// Makes another handle to the same value. It copies no data.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_value_clone(value: Option<&Value>) -> Option<Box<Value>> {
    with(value, |value| Some(Box::new(Value::new(&value.all))))
}

#[unsafe(no_mangle)]
pub extern "C" fn xpath4_value_free(value: Option<Box<Value>>) {
    with(value, drop)
}

/// The number of items.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_value_count(value: Option<&Value>) -> usize {
    with(value, |value| value.all.len())
}

/// A new handle to the item at `index`, counted from zero, or NULL if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_value_item(value: Option<&Value>, index: usize) -> Option<Box<Value>> {
    with(value, |value| value.all.get(index).map(|item| Box::new(Value::new(item))))
}

#[unsafe(no_mangle)]
pub extern "C" fn xpath4_value_kind(value: Option<&Value>) -> Kind {
    with(value, |value| match &value.only {
        None if value.all.is_empty() => Kind::Empty,
        None => Kind::Sequence,
        Some(Item::Atomic(atomic)) => match atomic.kind() {
            AtomicKind::String => Kind::String,
            AtomicKind::Boolean => Kind::Boolean,
            AtomicKind::Integer => Kind::Integer,
            AtomicKind::Decimal => Kind::Decimal,
            AtomicKind::Double | AtomicKind::Float => Kind::Double,
            _ => Kind::OtherAtomic,
        },
        Some(Item::Node(node)) => match node.kind() {
            NodeKind::Document => Kind::Document,
            NodeKind::Element => Kind::Element,
            NodeKind::Attribute => Kind::Attribute,
            NodeKind::Text => Kind::Text,
            NodeKind::Comment => Kind::Comment,
            NodeKind::ProcessingInstruction => Kind::ProcessingInstruction,
            _ => Kind::Namespace,
        },
        Some(Item::JNode(_)) => Kind::Jnode,
        Some(Item::Map(_)) => Kind::Map,
        Some(Item::Array(_)) => Kind::Array,
        Some(_) => Kind::Function,
    })
}

/// Converts one item, as for a parameter of the type xs:boolean.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_value_to_bool(
    value: Option<&Value>,
    boolean: Option<&mut MaybeUninit<bool>>,
) -> Option<Box<Error>> {
    store(boolean, || convert(value))
}

/// Converts one item, which must be a whole number that fits.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_value_to_int64(
    value: Option<&Value>,
    integer: Option<&mut MaybeUninit<i64>>,
) -> Option<Box<Error>> {
    store(integer, || convert(value))
}

/// Converts one item, as for a parameter of the type xs:double.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_value_to_double(
    value: Option<&Value>,
    number: Option<&mut MaybeUninit<f64>>,
) -> Option<Box<Error>> {
    store(number, || convert(value))
}

/// The string value of one item, which gives large integers, decimals and dates without loss.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_value_to_string<'a>(
    value: Option<&'a Value>,
    text: Option<&mut MaybeUninit<Str<'a>>>,
) -> Option<Box<Error>> {
    store(text, || Ok(required(value, "a value")?.text()?.into()))
}

impl Value {
    pub fn new(source: impl Into<xpath4::Value>) -> Value {
        let all = source.into();
        let only = all.first().filter(|_| all.len() == 1);
        Value { all, only, warnings: Vec::new(), string_value: OnceLock::new() }
    }

    fn text(&self) -> Result<&str> {
        let at_hand = match &self.only {
            Some(Item::Node(node)) => Some(node.text()),
            Some(Item::Atomic(atomic)) => atomic.as_str(),
            _ => None,
        };
        if let Some(text) = at_hand.or(self.string_value.get().map(String::as_str)) {
            return Ok(text);
        }
        let text = String::try_from(&self.all)?;
        Ok(self.string_value.get_or_init(|| text))
    }
}

fn convert<'a, T>(value: Option<&'a Value>) -> Result<T>
where
    T: TryFrom<&'a xpath4::Value, Error = xpath4::Error>,
{
    Ok(T::try_from(&required(value, "a value")?.all)?)
}

/// # Safety
/// As for [`slice`].
unsafe fn values(start: *const Option<&Value>, count: usize) -> Result<Vec<&xpath4::Value>> {
    // SAFETY: This function has the same contract as `slice`.
    let handles = unsafe { slice(start, count) }?;
    handles.iter().map(|&handle| Ok(&required(handle, "a value")?.all)).collect()
}
