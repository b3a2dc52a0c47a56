//! Arrays.
//!
//! The members lie in a flat vector, which is changed in place while the array has one holder. A
//! large array that others hold becomes a persistent vector, whose versions share most of their
//! memory.

use std::fmt;
use std::ops::Range;
use std::sync::OnceLock;

use crate::budget::{self, Charge, Counted};
use crate::disposal::dispose;
use crate::handle::Handle;
use crate::sequence::Lazy;
use crate::types::{self, FunctionType, ItemType, Shared};
use crate::{
    Atomic, Callable, Copies, Error, Item, Map, Notes, Result, SequenceBuilder, Value, error,
};

/// A shared array of up to this many members is copied when it is changed.
const LARGEST_COPIED: usize = 64;
/// The charge for one version of a persistent array. It stands for the inner nodes on the path to
/// the change, which that version does not share.
const PATH_BYTES: usize = 1536;

type Vector = imbl::Vector<Counted<Value, { size_of::<Value>() + 2 }>>;

#[derive(Clone)]
pub struct Array(Handle<Data>);

struct Data {
    members: Members,
    /// The persistent form of flat members, made once however many versions derive from them.
    persistent: OnceLock<Box<Vector>>,
    notes: Notes,
    charge: Charge,
}

enum Members {
    Flat(Vec<Value>),
    Persistent(Box<Vector>),
}

impl Array {
    pub fn new(members: Vec<Value>) -> Array {
        Array::of(Members::Flat(members))
    }

    fn of(members: Members) -> Array {
        let charge = Charge::new(members.bytes());
        Array(Handle::new(Data {
            members,
            persistent: OnceLock::new(),
            notes: Notes::default(),
            charge,
        }))
    }

    /// Wraps a member in an array of its own, so that it can be one item of a sequence.
    pub fn wrap_member(member: Value) -> Item {
        Array::new(vec![member]).into()
    }

    /// Undoes [`Array::wrap_member`].
    pub fn unwrap_member(wrapped: Item) -> Value {
        wrapped.as_array().and_then(|array| array.get(0)).cloned().unwrap_or_default()
    }

    /// Makes an array of `members`. With `lazily`, the array reads them only as far as it is asked
    /// to.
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

    /// `array { items }`
    pub fn of_items(items: Value) -> Result<Array> {
        if items.is_lazy() {
            return Array::collect(items.into_iter().map(|item| item.map(Value::Item)));
        }
        // An item is as large as a value, so the members take over the buffer.
        Ok(items.into_vec()?.into_iter().map(Value::Item).collect())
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
        #[inline(never)]
        fn of_persistent(members: &Vector, index: usize) -> Option<&Value> {
            members.get(index).map(|member| &member.0)
        }
        match &self.0.members {
            Members::Flat(members) => members.get(index),
            Members::Persistent(members) => of_persistent(members, index),
        }
    }

    /// The members, if the array is flat.
    #[inline]
    pub fn as_flat(&self) -> Option<&[Value]> {
        if let Members::Flat(members) = &self.0.members { Some(members) } else { None }
    }

    /// Starts to load the maps that a loop at `index` will read a few turns from now. Those of a long
    /// array otherwise cost two cache misses each, one after the other.
    #[inline(always)]
    pub fn prefetch(&self, index: usize) {
        if let Some(members) = self.as_flat().filter(|members| members.len() > 4096)
            && let Some([Value::Item(Item::Map(near)), .., Value::Item(Item::Map(far))]) =
                members.get(index + 6..index + 13)
        {
            Map::prefetch(near, far);
        }
    }

    /// The member at `index`, for a reader that will not come back to it. The member is moved out
    /// if nothing else holds the array, so that a lazy sequence in it need not keep the items that
    /// are read.
    pub(crate) fn use_up(&mut self, index: usize) -> Option<Value> {
        if self.get(index)?.is_container()
            && let Some(Data { members: Members::Flat(members), .. }) = Handle::get_mut(&mut self.0)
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

    /// Whether the array is flat, and each member is one item.
    pub fn has_single_items(&self) -> bool {
        budget::spend_unchecked(self.len() / 16);
        matches!(&self.0.members, Members::Flat(members) if members.iter().all(|member| member.as_item().is_some()))
    }

    /// The members' items as one sequence: `$array?*`.
    pub fn items(&self) -> Result<Value> {
        budget::spend(self.len() / 4)?;
        if let Members::Flat(members) = &self.0.members
            && members
                .iter()
                .all(|member| matches!(member, Value::Item(item) if item.as_node().is_none()))
        {
            budget::reserve(size_of_val(&members[..]))?;
            let mut items = Vec::with_capacity(members.len());
            for run in members.chunks(4096) {
                budget::spend(run.len() / 4)?;
                Item::copy_all(run.iter().filter_map(Value::as_item), &mut items);
            }
            return Ok(items.into());
        } else if self.iter().any(Value::is_lazy) {
            return Ok(Value::lazy_concatenation(self.iter().cloned().collect()));
        }
        let mut builder = SequenceBuilder::new();
        self.iter().try_for_each(|member| builder.extend_from(member))?;
        Ok(builder.finish())
    }

    pub fn push(&mut self, mut member: Value) -> Result<()> {
        self.push_from(&mut member)
    }

    /// Like [`Array::push`], but it may move the value out of `member`.
    pub fn push_from(&mut self, member: &mut Value) -> Result<()> {
        let data = self.data_mut(note_new_member(self.len(), member))?;
        match &mut data.members {
            Members::Flat(members) => member.move_onto(members),
            Members::Persistent(members) => members.push_back(Counted::new(member.take())),
        }
        data.charge.set(data.members.bytes());
        Ok(())
    }

    /// Replaces the member at an index below `len`. It may move the value out of `member`.
    pub fn set(&mut self, index: usize, member: &mut Value) -> Result<()> {
        match &mut self.data_mut(note_new_member(index, member))?.members {
            Members::Flat(members) => members[index].move_from(member),
            Members::Persistent(members) => members[index].0.move_from(member),
        }
        Ok(())
    }

    /// Inserts before an index of at most `len`.
    pub fn insert(&mut self, index: usize, member: Value) -> Result<()> {
        self.prepare_shift(index)?;
        self.change(Some(member), |members, member| match members {
            Members::Flat(members) => members.insert(index, member),
            Members::Persistent(members) => members.insert(index, Counted::new(member)),
        })
    }

    /// Removes the member at an index below `len`.
    pub fn remove(&mut self, index: usize) -> Result<()> {
        self.prepare_shift(index)?;
        self.change(None, |members, _| match members {
            Members::Flat(members) => drop(members.remove(index)),
            Members::Persistent(members) => drop(members.remove(index)),
        })
    }

    /// The members at a range within `0..len`.
    pub fn slice(&self, range: Range<usize>) -> Result<Array> {
        if range.len() <= LARGEST_COPIED {
            return Ok(range.filter_map(|index| self.get(index).cloned()).collect());
        }
        Ok(Array::persistent(self.to_vector()?.slice(range)))
    }

    /// [`Array::slice`], in place if nothing else holds the array and few members would move.
    pub fn into_slice(mut self, range: Range<usize>) -> Result<Array> {
        let moves_few = range.start == 0 || range.len() <= LARGEST_COPIED;
        if !(self.0.is_unique() && moves_few && matches!(self.0.members, Members::Flat(_))) {
            return self.slice(range);
        }
        budget::spend((self.len() - range.len()) / 4)?;
        self.change(None, |members, _| {
            if let Members::Flat(members) = members {
                members.truncate(range.end);
                members.drain(..range.start);
                if members.capacity() > 8 * members.len().max(LARGEST_COPIED) {
                    members.shrink_to(2 * members.len());
                }
            }
        })
        .map(|()| self)
    }

    pub fn identity(&self) -> u64 {
        self.0.notes.identity()
    }

    pub fn notes(&self) -> &Notes {
        &self.0.notes
    }

    /// Reuses this array's memory for a new array of `new_members`, and says whether it could. That
    /// needs a flat array of the same length that nothing else holds. A loop that makes one array
    /// after another then allocates only once.
    #[inline]
    pub fn refill(&mut self, new_members: &mut [Value]) -> bool {
        if self.len() == new_members.len()
            && let Some(Data { members: Members::Flat(members), persistent, notes, .. }) =
                Handle::get_mut(&mut self.0)
        {
            persistent.take();
            notes.forget();
            members.iter_mut().zip(new_members).for_each(|(place, value)| place.move_from(value));
            return true;
        }
        false
    }

    /// Moves a member out, if nothing else holds the array. The caller must ensure that the member
    /// is never read again.
    pub fn take_member(&mut self, index: usize) -> Option<Value> {
        let data = Handle::get_mut(&mut self.0)?;
        data.persistent.take();
        match &mut data.members {
            Members::Flat(members) => members.get_mut(index).map(Value::take),
            Members::Persistent(members) => members.get_mut(index).map(|member| member.0.take()),
        }
    }

    /// Whether `passes` holds for all members. An array that has passed for the type `wanted`
    /// before is not looked through again.
    #[inline]
    pub(crate) fn check(&self, wanted: &ItemType, passes: impl Fn(&Value) -> bool) -> bool {
        let all_pass = || budget::may_go_on(self.len() / 4) && self.iter().all(&passes);
        if self.len() < crate::notes::FEWEST_NOTED {
            return all_pass();
        }
        self.0.notes.check(wanted, 0..usize::MAX, |places| places.is_empty() || all_pass())
    }

    fn persistent(members: Vector) -> Array {
        Array::of(Members::Persistent(Box::new(members)))
    }

    /// Prepares to insert or remove at `index`. The array becomes persistent if many members would
    /// have to shift, since shifting them in a loop would take quadratic time.
    fn prepare_shift(&mut self, index: usize) -> Result<()> {
        // This also pays for a persistent vector, which is split and joined again.
        budget::spend((self.len() - index).min(4 * LARGEST_COPIED) / 2)?;
        if matches!(self.0.members, Members::Flat(_)) && self.len() - index > 4 * LARGEST_COPIED {
            *self = Array::persistent(self.to_vector()?);
        }
        Ok(())
    }

    fn to_vector(&self) -> Result<Vector> {
        let members = match &self.0.members {
            Members::Persistent(members) => members,
            Members::Flat(members) => budget::made_once(&self.0.persistent, || {
                let copy = |member: &Value| budget::tick().map(|()| Counted::new(member.clone()));
                members.iter().map(copy).collect::<Result<_>>().map(Box::new)
            })?,
        };
        Ok((**members).clone())
    }

    /// Applies a change that may shift members. `change` gets the `new` member, or the empty
    /// sequence if there is none.
    #[inline]
    fn change(
        &mut self,
        new: Option<Value>,
        change: impl FnOnce(&mut Members, Value),
    ) -> Result<()> {
        let fits =
            |checked: &ItemType| new.as_ref().is_none_or(|it| checked.leaves_member_alone(it));
        let data = self.data_mut(|notes| notes.revise(|checked, _| fits(checked)))?;
        change(&mut data.members, new.unwrap_or_default());
        data.charge.set(data.members.bytes());
        Ok(())
    }

    /// Like [`Map::take_misfits`], with positions in place of keys.
    pub(crate) fn take_misfits(&mut self, wanted: &ItemType) -> Result<Option<Vec<Atomic>>> {
        let Some(positions) = self.0.notes.misfits(wanted) else { return Ok(None) };
        self.data_mut(Notes::forget_misfits).map(|_| Some(positions))
    }

    /// Makes this the only holder of the data, and lets `revise` update the notes for the coming
    /// change.
    #[inline(always)]
    fn data_mut(&mut self, revise: impl FnOnce(&mut Notes)) -> Result<&mut Data> {
        if !self.0.is_unique() {
            self.unshare()?;
        }
        let data = Handle::get_mut(&mut self.0).expect("the array was just made unique");
        data.persistent.take();
        revise(&mut data.notes);
        Ok(data)
    }

    #[inline(never)]
    fn unshare(&mut self) -> Result<()> {
        let mut copy = match self.len() {
            ..=LARGEST_COPIED => {
                let mut members = Vec::with_capacity(self.len() + 1);
                match self.as_flat() {
                    Some(flat) => Value::copy_all(flat, &mut members),
                    None => Value::copy_all(self.iter(), &mut members),
                }
                Array::new(members)
            }
            _ => Array::persistent(self.to_vector()?),
        };
        if let Some(data) = Handle::get_mut(&mut copy.0) {
            data.notes = self.0.notes.for_copy();
        }
        *self = copy;
        Ok(())
    }
}

/// The update of the notes for a new member at `index`.
#[inline(always)]
fn note_new_member(index: usize, member: &Value) -> impl FnOnce(&mut Notes) {
    move |notes| notes.admit(&(index + 1).into(), |checked| checked.leaves_member_alone(member))
}

impl Members {
    /// The memory of an array with these members. The members' own content has its own charges.
    #[inline]
    fn bytes(&self) -> usize {
        size_of::<Data>()
            + match self {
                Members::Flat(members) => members.capacity() * size_of::<Value>(),
                Members::Persistent(_) => PATH_BYTES,
            }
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
        if let Members::Flat(members) = &mut self.members
            && !Value::drop_simple(members)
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
