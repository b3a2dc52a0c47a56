//! Arrays: flat and changed in place while uniquely owned, persistent once large and shared.

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use crate::budget::{self, Charge, SharedCharge};
use crate::disposal::dispose;
use crate::function::Identity;
use crate::sequence::Lazy;
use crate::types::{self, FunctionType, Shared};
use crate::{Atomic, Callable, Error, Item, Result, SequenceBuilder, Value, error};

/// A shared array of up to this many members is copied when it is changed.
const LARGEST_COPIED: usize = 64;

#[derive(Clone)]
pub struct Array(Arc<Data>);

struct Data {
    members: Members,
    /// The persistent form of flat members, made once however many versions derive from them.
    persistent: OnceLock<Box<imbl::Vector<Value>>>,
    identity: Identity,
    charge: SharedCharge,
}

enum Members {
    Flat(Vec<Value>),
    Persistent(Box<imbl::Vector<Value>>),
}

impl Array {
    pub fn new(members: Vec<Value>) -> Array {
        let bytes = members.capacity() * size_of::<Value>();
        Array::of(Members::Flat(members), bytes)
    }

    fn of(members: Members, bytes: usize) -> Array {
        let charge = SharedCharge::new(bytes + size_of::<Data>());
        Array(Arc::new(Data {
            members,
            persistent: OnceLock::new(),
            identity: Identity::default(),
            charge,
        }))
    }

    /// A member as one item of a sequence.
    pub fn wrap_member(member: Value) -> Item {
        Array::new(vec![member]).into()
    }

    pub fn unwrap_member(wrapped: Item) -> Value {
        wrapped.as_array().and_then(|array| array.get(0)).cloned().unwrap_or_default()
    }

    /// An array of `members`; if `lazily`, one that reads them only as far as it is asked to.
    pub fn stream(
        lazily: bool,
        members: impl Iterator<Item = Result<Value>> + Send + 'static,
    ) -> Result<Value> {
        if !lazily {
            return Array::collect(members).map(Value::from);
        }
        Ok(Value::Lazy(Lazy::array(Lazy::new(
            members.map(|member| member.map(Array::wrap_member)),
        ))))
    }

    /// Reads `members` to the end, within the budget.
    pub fn collect(members: impl IntoIterator<Item = Result<Value>>) -> Result<Array> {
        let (mut collected, mut charge) = (Vec::new(), Charge::default());
        for member in members {
            budget::tick()?;
            crate::sequence::make_room(&mut collected, 1, &mut charge)?;
            collected.push(member?);
        }
        Ok(Array::new(collected))
    }

    #[inline]
    pub fn len(&self) -> usize {
        match &self.0.members {
            Members::Flat(members) => members.len(),
            Members::Persistent(members) => members.len(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The member at `index`, counted from zero.
    #[inline]
    pub fn get(&self, index: usize) -> Option<&Value> {
        match &self.0.members {
            Members::Flat(members) => members.get(index),
            Members::Persistent(members) => members.get(index),
        }
    }

    /// The member at `index`, for a reader that will not come back to it. It is moved out if
    /// nothing else holds the array, so that a lazy sequence within it keeps none of its items.
    pub(crate) fn use_up(&mut self, index: usize) -> Option<Value> {
        if self.get(index)?.is_container()
            && let Some(Data { members: Members::Flat(members), .. }) = Arc::get_mut(&mut self.0)
        {
            return Some(members[index].take());
        }
        self.get(index).cloned()
    }

    /// The index of the member at the integer `position`, or `FOAY0001`.
    #[inline]
    pub fn index_of_position(&self, position: &Atomic) -> Result<usize> {
        let index =
            position.as_i64().and_then(|position| usize::try_from(position).ok()?.checked_sub(1));
        index.filter(|index| *index < self.len()).ok_or_else(|| self.out_of_bounds(position))
    }

    /// The member at the integer `position`, counted from one, or `FOAY0001`.
    #[inline]
    pub fn member(&self, position: &Atomic) -> Result<&Value> {
        self.get(self.index_of_position(position)?).ok_or_else(|| self.out_of_bounds(position))
    }

    #[cold]
    fn out_of_bounds(&self, position: &Atomic) -> Error {
        error!(FOAY0001, "position {position} is outside an array of {} members", self.len())
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &Value> + ExactSizeIterator + Clone {
        static NOTHING: Value = Value::Empty;
        (0..self.len()).map(|index| self.get(index).unwrap_or(&NOTHING))
    }

    /// The members' items as one sequence: `$array?*`.
    pub fn items(&self) -> Result<Value> {
        if self.iter().any(Value::is_lazy) {
            return Ok(Value::lazy_concatenation(self.iter().cloned().collect()));
        }
        if self.iter().all(|member| member.as_item().is_some_and(|item| item.as_node().is_none())) {
            let items = self.iter().filter_map(Value::as_item).map(Item::quick_clone);
            return Value::collect_at_most(self.len(), items);
        }
        let mut builder = SequenceBuilder::new();
        self.iter().try_for_each(|member| builder.extend_from(member))?;
        Ok(builder.finish())
    }

    pub fn push(&mut self, member: Value) {
        self.change(1, |members| match members {
            Members::Flat(members) => members.push(member),
            Members::Persistent(members) => members.push_back(member),
        });
    }

    /// Replaces the member at an index below `len`.
    pub fn set(&mut self, index: usize, member: Value) {
        self.change(0, |members| match members {
            Members::Flat(members) => members[index] = member,
            Members::Persistent(members) => members[index] = member,
        });
    }

    /// Inserts before an index of at most `len`.
    pub fn insert(&mut self, index: usize, member: Value) {
        self.prepare_shift(index);
        self.change(1, |members| match members {
            Members::Flat(members) => members.insert(index, member),
            Members::Persistent(members) => members.insert(index, member),
        });
    }

    /// Removes the member at an index below `len`.
    pub fn remove(&mut self, index: usize) {
        self.prepare_shift(index);
        self.change(0, |members| match members {
            Members::Flat(members) => drop(members.remove(index)),
            Members::Persistent(members) => drop(members.remove(index)),
        });
    }

    /// The members at a range within `0..len`.
    pub fn slice(&self, range: Range<usize>) -> Array {
        if range.len() <= LARGEST_COPIED {
            return range.filter_map(|index| self.get(index).cloned()).collect();
        }
        Array::of(Members::Persistent(Box::new(self.to_persistent().slice(range))), 0)
    }

    pub fn identity(&self) -> u64 {
        self.0.identity.get()
    }

    /// Shifting many flat members in a loop would be quadratic.
    fn prepare_shift(&mut self, index: usize) {
        if matches!(self.0.members, Members::Flat(_)) && self.len() - index > 4 * LARGEST_COPIED {
            let bytes = self.0.charge.hand_over();
            *self = Array::of(Members::Persistent(Box::new(self.to_persistent())), bytes);
        }
    }

    fn to_persistent(&self) -> imbl::Vector<Value> {
        match &self.0.members {
            Members::Persistent(members) => (**members).clone(),
            Members::Flat(members) => {
                (**self.0.persistent.get_or_init(|| Box::new(members.iter().cloned().collect())))
                    .clone()
            }
        }
    }

    fn change(&mut self, added: usize, change: impl FnOnce(&mut Members)) {
        if Arc::strong_count(&self.0) > 1 {
            *self = if self.len() <= LARGEST_COPIED {
                self.iter().cloned().collect()
            } else {
                let charge = self.0.charge.hand_over();
                Array::of(Members::Persistent(Box::new(self.to_persistent())), charge)
            };
        }
        let data = Arc::get_mut(&mut self.0).expect("the array was just made unique");
        data.persistent.take();
        data.identity = Identity::default();
        change(&mut data.members);
        data.charge.add(added * size_of::<Value>());
    }
}

impl Default for Array {
    fn default() -> Array {
        Array::new(Vec::new())
    }
}

impl FromIterator<Value> for Array {
    fn from_iter<I: IntoIterator<Item = Value>>(members: I) -> Array {
        Array::new(members.into_iter().collect())
    }
}

impl Drop for Data {
    fn drop(&mut self) {
        if matches!(&self.members, Members::Flat(members) if !members.iter().any(Value::is_container))
        {
            return;
        }
        let members = std::mem::replace(&mut self.members, Members::Flat(Vec::new()));
        dispose((members, self.persistent.take()));
    }
}

impl Callable for Array {
    fn signature(&self) -> Shared<FunctionType> {
        Shared::Static(&types::ARRAY_SIGNATURE)
    }

    fn call(&self, arguments: &mut [Value]) -> Result<Value> {
        types::ARRAY_SIGNATURE.coerce_arguments(arguments)?;
        arguments[0].as_atomic().map_or(Ok(Value::Empty), |position| self.member(position).cloned())
    }
}

impl fmt::Debug for Array {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        budget::with_stack(|| f.debug_list().entries(self.iter()).finish())
    }
}
