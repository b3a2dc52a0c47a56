//! Adding short strings to the lists that readers fill.
//!
//! A string that is put together on the stack and then moved makes the processor wait, since it
//! cannot load at once what was stored in pieces. So an empty string is added to the list, and then
//! filled where it stands.

use xpath4_xdm::{Atomic, AtomicType, Item, Result, Str, Value};

/// The length up to which a string holds its text within itself.
pub const SHORT: usize = 21;

/// An element of a list that can be a string.
pub trait Text: From<Str> {
    fn as_string(&mut self) -> Option<&mut Str>;
}

impl Text for Str {
    #[inline(always)]
    fn as_string(&mut self) -> Option<&mut Str> {
        Some(self)
    }
}

impl Text for Value {
    #[inline(always)]
    fn as_string(&mut self) -> Option<&mut Str> {
        if let Value::Item(Item::Atomic(Atomic::String(text))) = self { Some(text) } else { None }
    }
}

#[inline(always)]
pub fn push_short<T: Text>(list: &mut Vec<T>, text: &str, kind: AtomicType) -> Result<()> {
    list.extend(std::iter::once_with(|| Str::EMPTY.into()));
    let string = list.last_mut().and_then(T::as_string).expect("a string has just been added");
    string.set_kind(kind);
    string.push_str(text)
}
