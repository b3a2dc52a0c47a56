//! Sequences whose items are computed on demand.
//!
//! A lazy sequence is a place in a linked list of chunks that grows as it is read. The only holder
//! of the last chunk pulls straight from the producer, so nothing is remembered unless it can be
//! read again.

use std::fmt;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use super::producer::{Producer, Source};
use crate::budget::{self, Charge};
use crate::disposal::dispose;
use crate::handle::Handle;
use crate::types::ItemCheck;
use crate::{Array, Error, Item, Result, Value};

/// The number of items in a full chunk. A reader keeps at most this many items that it has passed.
const CHUNK_LEN: usize = 64;

#[derive(Clone)]
pub struct Lazy {
    chunk: Handle<Chunk>,
    /// The position from the start of `chunk`. It may lie beyond the computed items, since skipping
    /// computes nothing.
    index: usize,
}

struct Chunk {
    content: Mutex<Content>,
    /// The thread that is running the producer, or zero.
    grower: AtomicUsize,
}

/// The content that a producer sees if it reads its own sequence, as the value of a global variable
/// can. Reading it gives an error in place of a deadlock.
static SELF_DEPENDENT: LazyLock<Mutex<Content>> = LazyLock::new(|| {
    let error = crate::error!(XQDY0054, "the value of a variable depends on itself");
    Mutex::new(Content { rest: Rest::Failed(error.passing_tries(u32::MAX)), ..Content::default() })
});

fn this_thread() -> usize {
    thread_local!(static MARK: u8 = const { 0 });
    MARK.with(|mark| std::ptr::from_ref(mark).addr())
}

#[derive(Default)]
struct Content {
    items: Vec<Item>,
    rest: Rest,
    /// The later chunk where the last skip from here ended, and the number of items before it.
    /// Reading by position in a loop would otherwise be quadratic.
    shortcut: Option<(usize, Handle<Chunk>)>,
    /// A type check that every item has gone through, so that the same check need not be added
    /// again.
    check: Option<ItemCheck>,
    charge: Charge,
}

/// What follows the items of a chunk.
#[derive(Default)]
enum Rest {
    Pending(Producer),
    /// One array whose members are still to be read. Each member is wrapped in an array of its own.
    Array(Lazy),
    /// The integers of a range, from the last to the first.
    Countdown {
        first: i64,
        len: usize,
    },
    Known(Handle<Chunk>),
    #[default]
    Ended,
    Failed(Error),
}

impl Lazy {
    pub fn new(items: impl Iterator<Item = Result<Item>> + Send + 'static) -> Lazy {
        Lazy::of(Rest::Pending(Producer::of_items(items)), None)
    }

    pub fn of_pieces(source: impl Source + 'static) -> Lazy {
        Lazy::of(Rest::Pending(Producer::of_pieces(source)), None)
    }

    /// Makes a *lazy array*: a sequence of one array, which may be endless. Reading that item reads
    /// all the members, so code that needs only some asks for [`Lazy::members`] instead.
    pub fn array(members: Lazy) -> Lazy {
        Lazy::of(Rest::Array(members), None)
    }

    pub(super) fn countdown(first: i64, len: usize) -> Lazy {
        Lazy::of(Rest::Countdown { first, len }, None)
    }

    /// The items of `first` and then those of `second`.
    pub(super) fn chain(first: Value, mut second: Value) -> Lazy {
        let taken = if let Value::Lazy(lazy) = &mut second { lazy.take_producer() } else { None };
        let mut producer = taken.unwrap_or_else(|| Producer::of_value(second, None));
        producer.prepend(first);
        Lazy::of(Rest::Pending(producer), None)
    }

    /// The items of `value`, each of which goes through `check` when it is read.
    pub(super) fn checked(value: Value, check: ItemCheck) -> Lazy {
        match value {
            Value::Lazy(lazy) if lazy.check().is_some_and(|made| made.covers(&check)) => lazy,
            _ => {
                Lazy::of(Rest::Pending(Producer::of_value(value, Some(check.clone()))), Some(check))
            }
        }
    }

    fn of(rest: Rest, check: Option<ItemCheck>) -> Lazy {
        Lazy { chunk: Chunk::new(rest, check), index: 0 }
    }

    fn check(&self) -> Option<ItemCheck> {
        self.chunk.lock().check.clone()
    }

    /// The members, each wrapped in an array, if this is a lazy array that has not been read yet.
    pub fn members(&self) -> Option<Lazy> {
        match &self.chunk.lock().rest {
            Rest::Array(members) if self.index == 0 => Some(members.clone()),
            _ => None,
        }
    }

    /// The first integer and the length of the range that this counts down, if it is not read yet.
    pub(super) fn counted_down(&self) -> Option<(i64, usize)> {
        match self.chunk.lock().rest {
            Rest::Countdown { first, len } if self.index == 0 => Some((first, len)),
            _ => None,
        }
    }

    #[inline(never)]
    pub fn is_empty(&self) -> Result<bool> {
        Ok(self.members().is_none() && self.clone().pull()?.is_none())
    }

    /// The producer of all the items, if nothing else holds them and none is computed yet.
    pub(super) fn take_producer(&mut self) -> Option<Producer> {
        let content = Handle::get_mut(&mut self.chunk)?.content();
        match &mut content.rest {
            Rest::Pending(producer) if content.items.len() == self.index => {
                Some(std::mem::take(producer))
            }
            _ => None,
        }
    }

    /// Returns the first item and moves past it.
    #[inline]
    pub fn pull(&mut self) -> Result<Option<Item>> {
        Ok(if let Value::Item(item) = self.advance(false)? { Some(item) } else { None })
    }

    /// [`Lazy::pull`], with the item written straight to `target`.
    #[inline(always)]
    pub(super) fn pull_into(&mut self, target: &mut Value) -> Result<Option<()>> {
        match self.advance(false) {
            Ok(Value::Empty) => Ok(None),
            next => target.set_result(next).map(Some),
        }
    }

    /// Like [`Lazy::pull`], but a lazy array stays lazy, and its members stay unread.
    pub fn pull_whole(&mut self) -> Result<Value> {
        if self.members().is_some() {
            return Ok(Value::Lazy(std::mem::replace(self, Lazy::of(Rest::Ended, None))));
        }
        self.advance(true)
    }

    #[inline]
    fn advance(&mut self, keeps_arrays: bool) -> Result<Value> {
        budget::tick()?;
        if self.index == 0
            && let Some(content) = Handle::get_mut(&mut self.chunk).map(Chunk::content)
            && content.items.is_empty()
            && matches!(content.rest, Rest::Pending(_))
        {
            return content.rest.compute(keeps_arrays);
        }
        self.advance_any(keeps_arrays)
    }

    #[inline(never)]
    fn advance_any(&mut self, keeps_arrays: bool) -> Result<Value> {
        loop {
            if let Some(content) = Handle::get_mut(&mut self.chunk).map(Chunk::content)
                && content.items.len() <= self.index
                && matches!(content.rest, Rest::Pending(_))
            {
                self.index -= content.items.drain(..).len();
                while self.index > 0 && !matches!(content.rest.compute(true)?, Value::Empty) {
                    self.index -= 1;
                    budget::tick()?;
                }
                return content.rest.compute(keeps_arrays);
            }
            let mut content = self.chunk.lock();
            if content.items.len() <= self.index {
                self.chunk.grow_to(&mut content, self.index)?;
            }
            if let Some(item) = content.items.get(self.index) {
                self.index += 1;
                return Ok(item.quick_clone().into());
            }
            let Rest::Known(next) = &content.rest else { return Ok(Value::Empty) };
            let next = Lazy { chunk: next.clone(), index: self.index - CHUNK_LEN };
            drop(content);
            *self = next;
            budget::tick()?;
        }
    }

    /// All but the first `count` items. Nothing is computed until one of the others is read.
    pub(super) fn skip(mut self, count: usize) -> Lazy {
        self.index = self.index.saturating_add(count);
        if self.index >= CHUNK_LEN {
            self.pass_known_chunks();
        }
        if self.index <= 2 * CHUNK_LEN {
            return self;
        }
        // A holder of this place would keep all the skipped items alive. A producer gives up the
        // place as it reads, so the far place is wrapped in one.
        let check = self.check();
        Lazy::of(Rest::Pending(Producer::of_value(Value::Lazy(self), None)), check)
    }

    fn pass_known_chunks(&mut self) {
        let start = self.chunk.clone();
        let shortcut = start.lock().shortcut.clone().filter(|(passed, _)| *passed <= self.index);
        let (mut passed, mut chunk) = shortcut.unwrap_or((0, start.clone()));
        while self.index - passed >= CHUNK_LEN {
            budget::spend_unchecked(1);
            let next = match &chunk.lock().rest {
                Rest::Known(next) => next.clone(),
                _ => break,
            };
            (passed, chunk) = (passed + CHUNK_LEN, next);
        }
        start.lock().shortcut = (passed > 0).then(|| (passed, chunk.clone()));
        *self = Lazy { chunk, index: self.index - passed };
    }
}

impl Chunk {
    fn new(rest: Rest, check: Option<ItemCheck>) -> Handle<Chunk> {
        let charge = Charge::new(size_of::<Chunk>());
        let content = Mutex::new(Content { rest, check, charge, ..Content::default() });
        Handle::new(Chunk { content, grower: AtomicUsize::new(0) })
    }

    fn lock(&self) -> MutexGuard<'_, Content> {
        // Waiting for a lock that this thread holds would never end.
        let reads_itself = self.grower.load(Relaxed) == this_thread();
        (if reads_itself { &SELF_DEPENDENT } else { &self.content })
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    /// Computes the items up to `index`, as far as they belong in this chunk.
    fn grow_to(&self, content: &mut Content, index: usize) -> Result<()> {
        let before = self.grower.load(Relaxed);
        self.grower.store(this_thread(), Relaxed);
        let mut outcome = Ok(true);
        while content.items.len() <= index && matches!(outcome, Ok(true)) {
            outcome = content.grow();
        }
        self.grower.store(before, Relaxed);
        outcome.map(drop)
    }

    fn content(&mut self) -> &mut Content {
        self.content.get_mut().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Content {
    /// Adds the next item and says whether it could. A full chunk gets a successor instead.
    fn grow(&mut self) -> Result<bool> {
        self.rest.start();
        if self.items.len() == CHUNK_LEN && matches!(self.rest, Rest::Pending(_)) {
            self.rest = Rest::Known(Chunk::new(std::mem::take(&mut self.rest), self.check.clone()));
        }
        let Value::Item(item) = self.rest.compute(false)? else { return Ok(false) };
        self.items.push(item);
        self.charge.set(size_of::<Chunk>() + self.items.capacity() * size_of::<Item>());
        Ok(true)
    }
}

impl Rest {
    /// Turns a description of the items into their producer.
    fn start(&mut self) {
        *self = Rest::Pending(match *self {
            Rest::Array(ref members) => {
                let members = Value::Lazy(members.clone()).into_iter();
                let members = members.map(|wrapped| wrapped.map(Array::unwrap_member));
                Producer::of_items(std::iter::once_with(|| {
                    Array::collect(members).map(Item::Array)
                }))
            }
            Rest::Countdown { first, len } => {
                Producer::of_items((0..len).rev().map(move |at| Ok((first + at as i64).into())))
            }
            _ => return,
        });
    }

    /// The next item from the producer, or the empty sequence if this chunk has no producer. An end
    /// or an error is recorded for later readers.
    #[inline(always)]
    fn compute(&mut self, keeps_arrays: bool) -> Result<Value> {
        let next = match self {
            Rest::Pending(producer) => budget::descend(|| producer.next(keeps_arrays)),
            Rest::Failed(error) => return Err(error.clone()),
            _ => return Ok(Value::Empty),
        };
        match &next {
            Ok(Value::Empty) => *self = Rest::Ended,
            Ok(_) => {}
            Err(error) => *self = Rest::Failed(error.clone()),
        }
        next
    }
}

impl Drop for Chunk {
    fn drop(&mut self) {
        let content = self.content();
        if !content.items.is_empty() || !matches!(content.rest, Rest::Ended) {
            dispose(std::mem::take(content));
        }
    }
}

impl fmt::Debug for Lazy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("lazy sequence")
    }
}

#[test]
fn a_shared_sequence_can_be_read_at_positions_in_any_order() {
    let numbers = Value::lazy((0..1000_i64).map(|number| Ok(number.into())));
    for (start, index) in
        [(0, 500), (0, 64), (3, 900), (3, 125), (63, 65), (0, 999), (1, 999), (0, 0)]
    {
        let item = numbers.clone().skip(start).unwrap().get(index).unwrap();
        let expected = Some((start + index) as i64).filter(|&number| number < 1000);
        assert_eq!(item.and_then(|item| item.as_atomic()?.as_i64()), expected);
    }
}
