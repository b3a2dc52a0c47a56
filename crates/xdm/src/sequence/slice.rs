//! Shared slices of items and of node ids.

use std::fmt;
use std::ops::{Deref, Range};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::budget::{self, Charge};
use crate::copies::forget_after;
use crate::disposal::dispose;
use crate::handle::Handle;
use crate::types::ItemType;
use crate::{Atomic, AtomicType, Copies, Item, Node, Notes, Result, Tree, Value, bail};

/// The item that fills the spare room in front of a slice.
const FILLER: Item = Item::Atomic(Atomic::Boolean(false));

#[derive(Clone)]
pub struct ItemList {
    buffer: Handle<ItemBuffer>,
    start: u32,
    len: u32,
}

struct ItemBuffer {
    items: Vec<Item>,
    notes: Notes,
    charge: Charge,
}

impl Drop for ItemBuffer {
    fn drop(&mut self) {
        // Most lists hold only numbers or short strings, which need no call each.
        let needs_no_drop = |item: &Item| match item {
            Item::Atomic(Atomic::String(text)) => text.is_inline(),
            _ => matches!(item, Item::Atomic(Atomic::Integer(..) | Atomic::Double(_))),
        };
        let others =
            self.items.iter().rposition(|item| !needs_no_drop(item)).map_or(0, |last| last + 1);
        forget_after(&mut self.items, others);
        if !self.items.is_empty() {
            dispose(std::mem::take(&mut self.items));
        }
    }
}

/// Makes room for `more` elements, within the budget and the 32 bits of a slice.
#[inline]
pub(crate) fn make_room<T>(vector: &mut Vec<T>, more: usize, charge: &mut Charge) -> Result<()> {
    #[cold]
    fn grow<T>(vector: &mut Vec<T>, more: usize, charge: &mut Charge) -> Result<()> {
        let needed = vector.len().saturating_add(more);
        if needed > u32::MAX as usize {
            bail!(XPDY0130, "a sequence in memory is limited to {} items", u32::MAX);
        }
        let capacity = needed.max(vector.capacity() * 2).clamp(8, u32::MAX as usize);
        charge.grow_to(capacity * size_of::<T>())?;
        vector.reserve_exact(capacity - vector.len());
        Ok(())
    }
    if vector.capacity() - vector.len() >= more { Ok(()) } else { grow(vector, more, charge) }
}

impl ItemList {
    #[inline(always)]
    pub(super) fn new(items: Vec<Item>) -> ItemList {
        let charge = Charge::new(items.capacity() * size_of::<Item>());
        let len = items.len() as u32;
        ItemList {
            buffer: Handle::new(ItemBuffer { items, notes: Notes::default(), charge }),
            start: 0,
            len,
        }
    }

    /// The notes of the whole buffer, and the places of this slice in it.
    pub(super) fn notes(&self) -> (&Notes, Range<usize>) {
        (&self.buffer.notes, self.start as usize..(self.start + self.len) as usize)
    }

    /// Whether all the items pass. Those that passed for this type before are not looked at.
    #[inline]
    pub(crate) fn check(&self, wanted: &ItemType, passes: impl Fn(&Item) -> bool) -> bool {
        let (notes, view) = self.notes();
        notes.check(wanted, view, |places| {
            budget::may_go_on(places.len() / 8) && self.buffer.items[places].iter().all(&passes)
        })
    }

    pub(super) fn is_unique(&self) -> bool {
        self.buffer.is_unique()
    }

    pub(super) fn slice(self, range: Range<usize>) -> ItemList {
        ItemList { start: self.start + range.start as u32, len: range.len() as u32, ..self }
    }

    #[inline]
    pub(super) fn pop_front(&mut self) -> Option<&Item> {
        (self.len, self.start) = (self.len.checked_sub(1)?, self.start + 1);
        self.buffer.items.get(self.start as usize - 1)
    }

    #[inline(always)]
    pub(super) fn count(&self) -> usize {
        self.len as usize
    }

    #[inline(always)]
    pub(super) fn first_integer(&self) -> Option<i64> {
        match self.buffer.items.get(self.start as usize) {
            Some(&Item::Atomic(Atomic::Integer(value, AtomicType::Integer))) if self.len > 0 => {
                Some(value)
            }
            _ => None,
        }
    }

    /// `ptr::read`, one field at a time.
    ///
    /// # Safety
    ///
    /// The original must not be dropped.
    #[inline(always)]
    #[expect(unsafe_code, reason = "a move in parts")]
    pub(super) unsafe fn read_in_parts(&self) -> ItemList {
        // SAFETY: Each field is read through a reference, so it is valid and aligned. The caller
        // does not drop the original, so the handle keeps one owner.
        unsafe {
            let [start, len] = [&self.start, &self.len].map(|field| std::ptr::read_volatile(field));
            ItemList { buffer: std::ptr::read_volatile(&self.buffer), start, len }
        }
    }

    #[inline]
    pub(super) fn push_copy(&mut self, item: &Item) -> Result<()> {
        let buffer = self.buffer_mut()?;
        make_room(&mut buffer.items, 1, &mut buffer.charge)?;
        item.copy_onto(&mut buffer.items);
        self.len += 1;
        Ok(())
    }

    /// The items in the opposite order: in place, if nothing else holds them.
    pub fn reversed(mut self) -> Result<Value> {
        let view = self.notes().1;
        let Some(buffer) = Handle::get_mut(&mut self.buffer) else {
            return Value::copy_of(self.iter().rev());
        };
        budget::spend(view.len() / 8)?;
        buffer.notes.keep_only(0..0);
        buffer.items[view].reverse();
        Ok(Value::Items(self))
    }

    /// Appends the items to `target`; they are cloned only if they are shared.
    pub(super) fn move_to(mut self, target: &mut Vec<Item>) {
        let range = self.start as usize..(self.start + self.len) as usize;
        match Handle::get_mut(&mut self.buffer) {
            Some(buffer) if target.capacity() == 0 && range == (0..buffer.items.len()) => {
                std::mem::swap(target, &mut buffer.items)
            }
            Some(buffer) => target.extend(buffer.items.drain(range)),
            None => Item::copy_all(self.iter(), target),
        }
    }

    #[inline(never)]
    fn unshare(&mut self) -> Result<()> {
        let (mut items, mut charge) = (Vec::new(), Charge::default());
        make_room(&mut items, self.len() + 1, &mut charge)?;
        for run in self.chunks(1024) {
            budget::spend(run.len())?;
            Item::copy_all(run, &mut items);
        }
        self.buffer = Handle::new(ItemBuffer { items, notes: Notes::default(), charge });
        self.start = 0;
        Ok(())
    }

    /// The buffer, ending where this slice ends, after a copy if it is shared.
    #[inline(always)]
    fn buffer_mut(&mut self) -> Result<&mut ItemBuffer> {
        if !self.is_unique() {
            self.unshare()?;
        }
        let end = (self.start + self.len) as usize;
        let buffer = Handle::get_mut(&mut self.buffer).expect("the buffer was just made unique");
        if buffer.items.len() > end {
            buffer.items.truncate(end);
        }
        buffer.notes.keep_only(self.start as usize..end);
        Ok(buffer)
    }

    /// Puts the items of a short, stored value in place of a range.
    pub(super) fn splice(&mut self, range: Range<usize>, insert: Value) -> Result<()> {
        let count = insert.known_len().unwrap_or(0);
        let start = if self.is_unique() { self.start as usize } else { 0 };
        let places = start + range.start..start + range.end;
        let buffer = self.buffer_mut()?;
        buffer.notes.keep_only(0..places.start);
        make_room(&mut buffer.items, count, &mut buffer.charge)?;
        match insert {
            Value::Item(item) if range.is_empty() => buffer.items.insert(places.start, item),
            Value::Empty => drop(buffer.items.drain(places)),
            _ => drop(buffer.items.splice(places, insert.into_vec()?)),
        }
        self.len = (self.len as usize - range.len() + count) as u32;
        Ok(())
    }

    /// Adds the `count` items of a stored value.
    pub(super) fn append(&mut self, count: usize, more: Value) -> Result<()> {
        let buffer = self.buffer_mut()?;
        make_room(&mut buffer.items, count, &mut buffer.charge)?;
        match more.as_slice() {
            Some(items) => items.chunks(1024).try_for_each(|run| {
                budget::spend(run.len()).map(|()| Item::copy_all(run, &mut buffer.items))
            })?,
            None => more.into_iter().try_for_each(|item| item.map(|it| buffer.items.push(it)))?,
        }
        self.len += count as u32;
        Ok(())
    }

    /// Adds `count` items in front. It keeps spare room there, so that prepending in a loop takes
    /// linear time.
    pub(super) fn prepend(
        &mut self,
        count: usize,
        items: impl Iterator<Item = Result<Item>>,
    ) -> Result<()> {
        self.buffer_mut()?;
        let (mut start, len) = (self.start as usize, self.len());
        let buffer = self.buffer_mut()?;
        if start < count {
            make_room(&mut buffer.items, count + len, &mut buffer.charge)?;
            buffer.items.splice(0..0, (0..count + len).map(|_| FILLER));
            start += count + len;
            buffer.notes.keep_only(0..0);
        }
        for (place, item) in buffer.items[start - count..start].iter_mut().zip(items) {
            *place = item?;
        }
        (self.start, self.len) = ((start - count) as u32, (len + count) as u32);
        Ok(())
    }
}

impl Deref for ItemList {
    type Target = [Item];

    #[inline]
    fn deref(&self) -> &[Item] {
        &self.buffer.items[self.start as usize..][..self.len as usize]
    }
}

impl fmt::Debug for ItemList {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        budget::with_stack(|| f.debug_list().entries(self.iter()).finish())
    }
}

#[derive(Clone)]
pub struct NodeList {
    buffer: Handle<NodeBuffer>,
    start: u32,
    len: u32,
}

struct NodeBuffer {
    tree: Handle<Tree>,
    ids: Vec<u32>,
    /// Whether all the ids are known to ascend.
    is_ascending: AtomicBool,
    notes: Notes,
    charge: Charge,
}

impl NodeList {
    #[inline(always)]
    pub(super) fn new(tree: Handle<Tree>, ids: Vec<u32>) -> NodeList {
        let charge = Charge::new(ids.capacity() * size_of::<u32>());
        let len = ids.len() as u32;
        let (is_ascending, notes) = Default::default();
        NodeList {
            buffer: Handle::new(NodeBuffer { tree, ids, is_ascending, notes, charge }),
            start: 0,
            len,
        }
    }

    /// The notes of the whole buffer, and the places of this slice in it.
    pub(super) fn notes(&self) -> (&Notes, Range<usize>) {
        (&self.buffer.notes, self.start as usize..(self.start + self.len) as usize)
    }

    /// Whether all the nodes pass. Those that passed for this type before are not looked at.
    pub(crate) fn check(&self, wanted: &ItemType, passes: impl Fn(&Item) -> bool) -> bool {
        let (notes, view) = self.notes();
        notes.check(wanted, view, |places| {
            let node = |&id: &u32| Item::Node(Node::new(self.tree().clone(), id));
            self.buffer.ids[places].iter().all(|id| budget::may_go_on(1) && passes(&node(id)))
        })
    }

    /// Whether the nodes are distinct and in document order. If the whole buffer is, that is
    /// remembered.
    #[inline]
    pub fn is_in_order(&self) -> bool {
        if self.buffer.is_ascending.load(Relaxed) {
            return true;
        }
        budget::spend_unchecked(self.ids().len() / 16);
        let is_ascending = self.ids().is_sorted_by(|a, b| a < b);
        if is_ascending && self.ids().len() == self.buffer.ids.len() {
            self.buffer.is_ascending.store(true, Relaxed);
        }
        is_ascending
    }

    pub(super) fn is_unique(&self) -> bool {
        self.buffer.is_unique()
    }

    #[inline(always)]
    pub(super) fn count(&self) -> usize {
        self.len as usize
    }

    #[inline]
    pub fn tree(&self) -> &Handle<Tree> {
        &self.buffer.tree
    }

    #[inline]
    pub fn ids(&self) -> &[u32] {
        &self.buffer.ids[self.start as usize..][..self.len as usize]
    }

    #[inline]
    pub fn get(&self, index: usize) -> Option<Node> {
        self.ids().get(index).map(|&id| Node::new(self.tree().clone(), id))
    }

    pub(super) fn slice(self, range: Range<usize>) -> NodeList {
        NodeList { start: self.start + range.start as u32, len: range.len() as u32, ..self }
    }

    #[inline]
    pub(super) fn pop_front(&mut self) -> Option<u32> {
        (self.len, self.start) = (self.len.checked_sub(1)?, self.start + 1);
        self.buffer.ids.get(self.start as usize - 1).copied()
    }

    /// The tree and the ids. The ids are moved out of the buffer where that is possible.
    pub(super) fn into_parts(mut self) -> (Handle<Tree>, Vec<u32>) {
        let ids = match Handle::get_mut(&mut self.buffer) {
            Some(buffer) if self.start == 0 => {
                buffer.ids.truncate(self.len as usize);
                std::mem::take(&mut buffer.ids)
            }
            _ => self.ids().to_vec(),
        };
        (self.tree().clone(), ids)
    }

    /// The buffer, ending where this slice ends, after a copy if it is shared.
    fn buffer_mut(&mut self) -> Result<&mut NodeBuffer> {
        if !self.is_unique() {
            budget::afford(size_of_val(self.ids()))?;
            *self = NodeList::new(self.tree().clone(), self.ids().to_vec());
        }
        let view = self.notes().1;
        let buffer = Handle::get_mut(&mut self.buffer).expect("the buffer was just made unique");
        buffer.ids.truncate(view.end);
        buffer.notes.keep_only(view);
        buffer.is_ascending = AtomicBool::new(false);
        Ok(buffer)
    }

    #[inline]
    pub(super) fn append(&mut self, ids: &[u32]) -> Result<()> {
        let buffer = self.buffer_mut()?;
        make_room(&mut buffer.ids, ids.len(), &mut buffer.charge)?;
        buffer.ids.extend_from_slice(ids);
        self.len += ids.len() as u32;
        Ok(())
    }

    /// Adds nodes in front. It keeps spare room there, so that prepending in a loop takes linear
    /// time.
    pub(super) fn prepend(&mut self, ids: &[u32]) -> Result<()> {
        let mut start = if self.is_unique() { self.start as usize } else { 0 };
        let len = self.len as usize + ids.len();
        let buffer = self.buffer_mut()?;
        if start < ids.len() {
            make_room(&mut buffer.ids, len, &mut buffer.charge)?;
            buffer.ids.splice(0..0, std::iter::repeat_n(0, len));
            buffer.notes.keep_only(0..0);
            start += len;
        }
        buffer.ids[start - ids.len()..start].copy_from_slice(ids);
        (self.start, self.len) = ((start - ids.len()) as u32, len as u32);
        Ok(())
    }
}

impl fmt::Debug for NodeList {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "nodes {:?}", self.ids())
    }
}
