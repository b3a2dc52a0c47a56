//! Shared slices of items and of node ids.

use std::fmt;
use std::ops::{Deref, Range};
use std::sync::Arc;

use crate::budget::{self, Charge};
use crate::disposal::dispose;
use crate::{Atomic, Item, Node, Result, Tree, bail};

/// Stands in the unused places before a slice.
const FILLER: Item = Item::Atomic(Atomic::Boolean(false));

#[derive(Clone)]
pub struct ItemList {
    buffer: Arc<ItemBuffer>,
    start: u32,
    len: u32,
}

pub(super) struct ItemBuffer {
    pub items: Vec<Item>,
    pub charge: Charge,
}

impl Drop for ItemBuffer {
    fn drop(&mut self) {
        // Most lists hold only numbers or short strings, which need no call each.
        let is_plain = |item: &Item| match item {
            Item::Atomic(Atomic::String(text)) => text.is_inline(),
            _ => matches!(item, Item::Atomic(Atomic::Integer(..) | Atomic::Double(_))),
        };
        while let Some(plain) = self.items.pop_if(|item| is_plain(item)) {
            std::mem::forget(plain);
        }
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
    pub(super) fn new(items: Vec<Item>) -> ItemList {
        let charge = Charge::new(items.capacity() * size_of::<Item>());
        let len = items.len() as u32;
        ItemList { buffer: Arc::new(ItemBuffer { items, charge }), start: 0, len }
    }

    pub(super) fn slice(self, range: Range<usize>) -> ItemList {
        ItemList { start: self.start + range.start as u32, len: range.len() as u32, ..self }
    }

    #[inline]
    pub(super) fn pop_front(&mut self) -> Option<&Item> {
        (self.len, self.start) = (self.len.checked_sub(1)?, self.start + 1);
        self.buffer.items.get(self.start as usize - 1)
    }

    /// Appends the items to `target`; they are cloned only if they are shared.
    pub(super) fn move_to(mut self, target: &mut Vec<Item>) {
        let range = self.start as usize..(self.start + self.len) as usize;
        match Arc::get_mut(&mut self.buffer) {
            Some(buffer) => target.extend(buffer.items.drain(range)),
            None => target.extend(self.iter().map(Item::quick_clone)),
        }
    }

    /// The buffer, ending where this slice ends, after a copy if it is shared.
    fn buffer_mut(&mut self) -> Result<&mut ItemBuffer> {
        if Arc::strong_count(&self.buffer) > 1 {
            let (mut items, mut charge) = (Vec::new(), Charge::default());
            make_room(&mut items, self.len() + 1, &mut charge)?;
            for run in self.chunks(1024) {
                budget::spend(run.len())?;
                items.extend_from_slice(run);
            }
            *self = ItemList {
                buffer: Arc::new(ItemBuffer { items, charge }),
                start: 0,
                len: self.len,
            };
        }
        let end = (self.start + self.len) as usize;
        let buffer = Arc::get_mut(&mut self.buffer).expect("the buffer was just made unique");
        buffer.items.truncate(end);
        Ok(buffer)
    }

    pub(super) fn append(
        &mut self,
        count: usize,
        items: impl Iterator<Item = Result<Item>>,
    ) -> Result<()> {
        let buffer = self.buffer_mut()?;
        make_room(&mut buffer.items, count, &mut buffer.charge)?;
        for item in items {
            buffer.items.push(item?);
        }
        self.len += count as u32;
        Ok(())
    }

    /// Keeps spare room in front, so that prepending in a loop is linear.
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
    buffer: Arc<NodeBuffer>,
    start: u32,
    len: u32,
}

struct NodeBuffer {
    tree: Arc<Tree>,
    ids: Vec<u32>,
    charge: Charge,
}

impl NodeList {
    pub(super) fn new(tree: Arc<Tree>, ids: Vec<u32>) -> NodeList {
        let charge = Charge::new(ids.capacity() * size_of::<u32>());
        let len = ids.len() as u32;
        NodeList { buffer: Arc::new(NodeBuffer { tree, ids, charge }), start: 0, len }
    }

    #[inline]
    pub fn tree(&self) -> &Arc<Tree> {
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

    /// The ids, to change at will; copied only if they are shared.
    pub(super) fn into_parts(mut self) -> (Arc<Tree>, Vec<u32>) {
        let ids = match Arc::get_mut(&mut self.buffer) {
            Some(buffer) if self.start == 0 => {
                buffer.ids.truncate(self.len as usize);
                std::mem::take(&mut buffer.ids)
            }
            _ => self.ids().to_vec(),
        };
        (self.tree().clone(), ids)
    }

    #[inline]
    pub(super) fn append(&mut self, ids: &[u32]) -> Result<()> {
        if Arc::get_mut(&mut self.buffer).is_none() {
            budget::afford(size_of_val(self.ids()))?;
            *self = NodeList::new(self.tree().clone(), self.ids().to_vec());
        }
        let buffer = Arc::get_mut(&mut self.buffer).expect("the buffer was just made unique");
        buffer.ids.truncate((self.start + self.len) as usize);
        make_room(&mut buffer.ids, ids.len(), &mut buffer.charge)?;
        buffer.ids.extend_from_slice(ids);
        self.len += ids.len() as u32;
        Ok(())
    }
}

impl fmt::Debug for NodeList {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "nodes {:?}", self.ids())
    }
}
