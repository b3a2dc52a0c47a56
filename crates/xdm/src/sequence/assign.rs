//! Overwriting a value in place, as the VM does with its registers.
//!
//! A register that moves from node to node of one tree, or between views of one text buffer, never
//! touches a reference count. Many methods here also spell out cases that a plain assignment would
//! cover. They do so to write each value straight to its place, since moving a value that was just
//! written field by field makes the processor wait (see `copies`).

use crate::handle::Handle;
use std::mem::ManuallyDrop;

use crate::atomic::Decimal;
use crate::copies::{forget_after, push_made};
use crate::{Atomic, AtomicType, Item, Node, Result, Str, Tree, Value, Words};

impl Value {
    /// `*self = value`, without a call if there is nothing to drop.
    #[inline(always)]
    pub fn set(&mut self, value: Value) {
        self.set_with(|| value);
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        self.set_with(|| Value::Empty);
    }

    /// Drops the old value before it makes the new one, so that the new one can be written straight
    /// to its place.
    #[inline(always)]
    fn set_with(&mut self, make: impl FnOnce() -> Value) {
        // Without this, `make` would have to be dropped if `release` panicked. The compiler would
        // then keep its captures in memory, and copy them from there.
        let make = ManuallyDrop::new(make);
        self.release();
        self.overwrite(ManuallyDrop::into_inner(make)());
    }

    /// Like `set_with`, for a register that seldom holds anything to drop. That case is out of
    /// line, so the caller need not save anything across a call. `is_alike` is true if the caller
    /// already knows that there is nothing to drop.
    #[inline(always)]
    fn set_number(&mut self, is_alike: bool, make: impl FnOnce() -> Value) {
        #[cold]
        #[inline(never)]
        fn replace(place: &mut Value, make: impl FnOnce() -> Value) {
            place.set_with(make);
        }
        if is_alike || self.needs_no_drop() { self.overwrite(make()) } else { replace(self, make) }
    }

    #[inline(always)]
    fn overwrite(&mut self, value: Value) {
        std::mem::forget(std::mem::replace(self, value));
    }

    /// Like `set`, for what a function has just returned. The result is read where it lies, since
    /// each further copy would wait for the separate writes of its parts.
    #[inline(always)]
    pub fn set_result(&mut self, mut result: Result<Value>) -> Result<()> {
        let Ok(value) = &mut result else { return result.map(drop) };
        if !self.copy_number(value) {
            self.release();
            std::mem::swap(self, value);
        }
        // `result` now holds a number or the released old value, so it has nothing to drop.
        std::mem::forget(result);
        Ok(())
    }

    /// Like `set`, for a result whose Rust type lets the compiler pick the case to write.
    #[inline(always)]
    pub fn store<T: Into<Value>>(&mut self, result: T) {
        let value = result.into();
        if self.copy_number(&value) {
            std::mem::forget(value);
        } else if let Some(text) = value.as_str_value()
            && let Some(words) = text.words().filter(|_| text.kind() == AtomicType::String)
        {
            self.set_words(words);
            std::mem::forget(value);
        } else {
            self.set(value);
        }
    }

    #[inline(always)]
    fn as_str_value(&self) -> Option<&Str> {
        if let Value::Item(Item::Atomic(Atomic::String(text))) = self { Some(text) } else { None }
    }

    #[inline(always)]
    fn copy_number(&mut self, other: &Value) -> bool {
        if let Some(value) = other.as_plain_integer() {
            self.set_integer(value);
        } else if let Some(value) = other.as_double() {
            self.set_double(value);
        } else {
            return false;
        }
        true
    }

    /// Whether the value is of a common kind that holds nothing to drop.
    ///
    /// Separate tests compile to one look at the tag; one pattern would decode it level by level.
    #[inline(always)]
    pub fn needs_no_drop(&self) -> bool {
        self.as_i64().is_some()
            || self.as_double().is_some()
            || matches!(self, Value::Item(Item::Atomic(Atomic::Boolean(_))))
            || matches!(self, Value::Item(Item::Atomic(Atomic::Decimal(_))))
            || matches!(self, Value::Empty)
            || self.as_str_value().is_some_and(Str::is_inline)
    }

    /// Drops values from the end of a list until it meets one that can hold others, without a call
    /// for each number or short string. Returns whether any values remain.
    #[inline]
    pub(crate) fn drop_simple(values: &mut Vec<Value>) -> bool {
        let mut len = values.len();
        for last in values.iter_mut().rev() {
            match last {
                _ if last.needs_no_drop() => {}
                _ if last.is_container() => break,
                _ => discard(last),
            }
            len -= 1;
        }
        forget_after(values, len);
        len > 0
    }

    /// Drops what the value holds. Afterwards it is empty, or still the plain value that it was.
    #[inline(always)]
    pub fn release(&mut self) {
        if !self.needs_no_drop() {
            discard(self);
        }
    }

    #[inline(always)]
    pub fn set_integer(&mut self, value: i64) {
        self.set_number(self.as_i64().is_some(), move || Value::integer(value));
    }

    #[inline(always)]
    pub fn set_double(&mut self, value: f64) {
        self.set_number(self.as_double().is_some(), move || value.into());
    }

    #[inline(always)]
    pub fn set_boolean(&mut self, value: bool) {
        self.set_number(false, move || value.into());
    }

    #[inline(always)]
    pub fn set_decimal(&mut self, value: Decimal) {
        self.set_number(false, move || Atomic::Decimal(value).into());
    }

    #[inline(always)]
    pub fn set_node(&mut self, tree: &Handle<Tree>, id: u32) {
        match self {
            Value::Item(Item::Node(node)) => node.move_to(tree, id),
            _ => self.set_with(|| Node::new(tree.clone(), id).into()),
        }
    }

    #[inline(always)]
    pub fn set_text(&mut self, text: &str) {
        match Words::of(text) {
            Some(words) => self.set_words(words),
            None => self.set_with(|| Str::from(text).into()),
        }
    }

    #[inline(always)]
    pub fn set_words(&mut self, words: Words) {
        self.set_number(false, move || Str::from(words).into());
    }

    /// Becomes the string value of `node`, with the type `kind`.
    #[inline]
    pub fn set_text_of(&mut self, node: &Node, kind: AtomicType) {
        if !matches!(self, Value::Item(Item::Atomic(Atomic::String(_)))) {
            self.set(Str::EMPTY.into());
        }
        if let Value::Item(Item::Atomic(Atomic::String(text))) = self {
            node.write_text(text, kind);
        }
    }

    #[inline(always)]
    pub fn assign(&mut self, other: &Value) {
        if !self.copy_number(other) {
            self.assign_any(other);
        }
    }

    #[inline(always)]
    pub fn as_plain_integer(&self) -> Option<i64> {
        if let Value::Item(Item::Atomic(Atomic::Integer(value, AtomicType::Integer))) = self {
            Some(*value)
        } else {
            None
        }
    }

    /// Handles the cases that need no call, so that it need not save any machine registers.
    #[inline(never)]
    fn assign_any(&mut self, other: &Value) {
        if let Some(text) = other.as_str_value()
            && let Some(words) = text.words()
            && self.needs_no_drop()
        {
            return self.overwrite(Str::from(words).with_kind(text.kind()).into());
        }
        match (&mut *self, other) {
            (
                Value::Item(Item::Atomic(Atomic::Decimal(own))),
                Value::Item(Item::Atomic(Atomic::Decimal(other))),
            ) => *own = *other,
            (Value::Item(Item::Node(own)), Value::Item(Item::Node(other)))
                if Handle::ptr_eq(own.tree(), other.tree()) =>
            {
                own.assign(other)
            }
            _ => self.assign_otherwise(other),
        }
    }

    #[inline(never)]
    fn assign_otherwise(&mut self, other: &Value) {
        match other {
            Value::Item(item) => self.assign_item(item),
            Value::Empty => self.clear(),
            Value::Items(items) => self.set_with(|| Value::Items(items.clone())),
            _ => self.set_with(|| other.clone()),
        }
    }

    #[inline(always)]
    pub fn assign_item(&mut self, other: &Item) {
        if let Item::Node(other) = other
            && let Value::Item(Item::Node(node)) = self
        {
            return node.assign(other);
        }
        match (&mut *self, other) {
            (_, Item::Atomic(Atomic::Integer(value, AtomicType::Integer))) => {
                self.set_integer(*value)
            }
            (_, Item::Atomic(Atomic::Double(value))) => self.set_double(*value),
            (_, Item::Atomic(Atomic::Decimal(value))) => self.set_decimal(*value),
            (_, Item::Atomic(Atomic::Boolean(value))) => self.set_boolean(*value),
            (_, Item::Atomic(Atomic::String(text))) if let Some(words) = text.words() => {
                self.set_with(|| Str::from(words).with_kind(text.kind()).into())
            }
            (_, &Item::Atomic(Atomic::DateTime(moment))) => {
                self.set_with(|| Atomic::DateTime(moment).into())
            }
            (_, &Item::Atomic(Atomic::Duration(duration))) => {
                self.set_with(|| Atomic::Duration(duration).into())
            }
            (_, Item::JNode(node)) => self.set_with(|| node.clone().into()),
            (_, Item::Map(map)) => self.set_with(|| map.clone().into()),
            (_, Item::Function(function)) => self.set_with(|| function.clone().into()),
            (_, Item::Array(array)) => self.set_with(|| array.clone().into()),
            (
                Value::Item(Item::Atomic(Atomic::String(text))),
                Item::Atomic(Atomic::String(other)),
            ) => text.assign(other),
            (_, Item::Atomic(Atomic::String(text))) => self.set_with(|| text.clone().into()),
            _ => self.set_with(|| Value::Item(other.clone())),
        }
    }

    #[inline(always)]
    pub fn assign_atomic(&mut self, other: &Atomic) {
        match *other {
            Atomic::Integer(value, AtomicType::Integer) => self.set_integer(value),
            Atomic::String(ref text) => self.set_with(|| text.clone().into()),
            _ => self.set_with(|| other.clone().into()),
        }
    }

    /// Takes the value of `source`. A number or a node may be copied instead, which is cheaper, and
    /// harmless since neither is ever changed in place.
    #[inline(always)]
    pub fn move_from(&mut self, source: &mut Value) {
        if !self.copy_number(source) {
            self.move_any_from(source);
        }
    }

    /// [`Value::move_from`] to a new place at the end of `list`.
    #[inline(always)]
    pub fn move_onto(&mut self, list: &mut Vec<Value>) {
        if let Some(value) = self.as_plain_integer() {
            push_made(list, || Value::integer(value));
        } else if let Some(value) = self.as_double() {
            push_made(list, || value.into());
        } else {
            push_made(list, || Value::Empty);
            list.last_mut().into_iter().for_each(|place| self.hand_over(place));
        }
    }

    /// Takes the `values`, or copies those that are numbers.
    #[inline]
    pub fn gather(values: &mut [Value]) -> Vec<Value> {
        let mut gathered = Vec::with_capacity(values.len());
        values.iter_mut().for_each(|value| value.move_onto(&mut gathered));
        gathered
    }

    #[inline(never)]
    fn move_any_from(&mut self, source: &mut Value) {
        if let (Value::Item(Item::Node(_)), Value::Item(Item::Node(_))) = (&*self, &*source) {
            self.assign_any(source);
        } else {
            self.release();
            source.hand_over(self);
        }
    }

    /// Moves the value to a place that holds nothing to drop. It reads the fields one by one, as
    /// they were written, since one wider read would have to wait for those writes.
    #[inline(always)]
    #[expect(unsafe_code, reason = "a move in parts")]
    fn hand_over(&mut self, place: &mut Value) {
        // SAFETY: Each arm makes one copy of the bits that `self` owns, through a valid reference.
        // `self` is then emptied without a drop, and nothing between can panic, so the content has
        // one owner.
        unsafe {
            match &*self {
                Value::Item(Item::Atomic(Atomic::String(text)))
                    if let Some(words) = text.words() =>
                {
                    place.overwrite(Str::from(words).with_kind(text.kind()).into())
                }
                Value::Item(Item::Map(map)) => place.overwrite(std::ptr::read(map).into()),
                Value::Item(Item::Array(array)) => place.overwrite(std::ptr::read(array).into()),
                Value::Items(items) => place.overwrite(Value::Items(items.read_in_parts())),
                &Value::Item(Item::Atomic(Atomic::Boolean(value))) => place.overwrite(value.into()),
                Value::Empty => place.overwrite(Value::Empty),
                other => place.overwrite(std::ptr::read(other)),
            }
        }
        self.overwrite(Value::Empty);
    }

    /// The text of a string that is inline, unless it is a URI.
    #[inline(always)]
    pub fn as_words(&self) -> Option<Words> {
        self.as_str_value().filter(|text| text.kind() != AtomicType::AnyUri)?.words()
    }

    /// `*self = (self, other)`, which may take `other`.
    #[inline(always)]
    pub fn append(&mut self, other: &mut Value) -> Result<()> {
        if let (Value::Items(items), Value::Item(last)) = (&mut *self, &*other)
            && items.is_unique()
        {
            items.push_copy(last)?;
            other.release();
            return Ok(());
        }
        let joined = self.take().concat(other.take());
        self.set_result(joined)
    }

    /// Moves the first item to `target`, if there is one. What remains may be a range or a list
    /// of fewer than two items, and is good only for further calls of this method.
    #[inline(always)]
    pub fn pop_into(&mut self, target: &mut Value) -> Result<bool> {
        match self {
            Value::Range { first, len } if *len > 0 => {
                target.set_integer(*first);
                (*first, *len) = (first.wrapping_add(1), *len - 1);
                Ok(true)
            }
            Value::Items(items) if let Some(value) = items.first_integer() => {
                items.pop_front();
                target.set_integer(value);
                Ok(true)
            }
            _ => self.pop_any_into(target),
        }
    }

    #[inline(never)]
    fn pop_any_into(&mut self, target: &mut Value) -> Result<bool> {
        let found = match self {
            Value::Nodes(nodes) => {
                nodes.tree().prefetch(nodes.ids());
                nodes.pop_front().map(|id| target.set_node(nodes.tree(), id))
            }
            Value::Items(items) => {
                prefetch_ahead(items);
                items.pop_front().map(|item| target.assign_item(item))
            }
            Value::Rope(rope) => rope.pop_into(target),
            Value::Lazy(lazy) => lazy.pull_into(target)?,
            Value::Item(_) => {
                target.release();
                self.hand_over(target);
                Some(())
            }
            Value::Empty | Value::Range { .. } => None,
        };
        if found.is_none() {
            self.release();
        }
        Ok(found.is_some())
    }
}

#[inline(never)]
fn discard(value: &mut Value) {
    *value = Value::Empty;
}

/// The maps or JNodes of a long list are far apart, and each would cost a cache miss.
#[inline(always)]
fn prefetch_ahead(items: &[Item]) {
    match items.get(6..13) {
        Some([Item::Map(near), .., Item::Map(far)]) => crate::Map::prefetch(near, far),
        Some([.., Item::JNode(far)]) => far.prefetch(),
        _ => {}
    }
}
