//! Sequences whose items are computed on demand.
//!
//! A lazy sequence is a place in a linked list of chunks that grows as it is read. The only holder
//! of the last chunk pulls straight from the source, so nothing is remembered unless it can be read
//! again.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::budget::{self, Charge};
use crate::{Array, Error, Item, Result, Value};

/// A reader keeps at most this many items that it has passed.
const CHUNK_LEN: usize = 64;

#[derive(Clone)]
pub struct Lazy {
    chunk: Arc<Chunk>,
    index: usize,
}

struct Chunk(Mutex<Content>);

#[derive(Default)]
struct Content {
    items: Vec<Item>,
    rest: Rest,
    /// The later chunk where the last skip from here ended, and the number of items before it.
    /// Reading by position in a loop would otherwise be quadratic.
    shortcut: Option<(usize, Arc<Chunk>)>,
    charge: Charge,
}

type Source = Box<dyn Iterator<Item = Result<Item>> + Send>;

#[derive(Default)]
enum Rest {
    Pending(Source),
    /// One array, with its members still to be read; each is in an array of its own.
    Array(Lazy),
    Known(Arc<Chunk>),
    #[default]
    Ended,
    Failed(Error),
}

impl Lazy {
    pub fn new(source: impl Iterator<Item = Result<Item>> + Send + 'static) -> Lazy {
        Lazy { chunk: Chunk::new(Rest::Pending(Box::new(source))), index: 0 }
    }

    /// A sequence of one array, which may be endless. Reading that item reads all the members;
    /// code that needs only some asks for [`Lazy::members`] instead.
    pub fn array(members: Lazy) -> Lazy {
        Lazy { chunk: Chunk::new(Rest::Array(members)), index: 0 }
    }

    /// The members, each in an array of its own, if this is an array that is not read yet.
    pub fn members(&self) -> Option<Lazy> {
        if let Rest::Array(members) = &self.chunk.lock().rest {
            Some(members.clone())
        } else {
            None
        }
    }

    #[inline(never)]
    pub fn is_empty(&self) -> Result<bool> {
        Ok(self.members().is_none() && self.clone().pull()?.is_none())
    }

    /// Returns the first item and moves past it.
    pub fn pull(&mut self) -> Result<Option<Item>> {
        budget::tick()?;
        if let Some(content) = Arc::get_mut(&mut self.chunk).map(Chunk::content)
            && content.items.len() == self.index
            && matches!(content.rest, Rest::Pending(_))
        {
            if std::mem::take(&mut self.index) > 0 {
                content.items.clear();
            }
            return content.rest.compute();
        }
        loop {
            let mut content = self.chunk.lock();
            if self.index == content.items.len() {
                content.grow()?;
            }
            if let Some(item) = content.items.get(self.index) {
                self.index += 1;
                return Ok(Some(item.quick_clone()));
            }
            let Rest::Known(next) = &content.rest else { return Ok(None) };
            let next = Lazy { chunk: next.clone(), index: 0 };
            drop(content);
            *self = next;
        }
    }

    /// Moves past `count` items, and says whether there were as many.
    pub fn skip(&mut self, mut count: usize) -> Result<bool> {
        if count > CHUNK_LEN && Arc::strong_count(&self.chunk) > 1 {
            count = self.skip_known(count);
        }
        for _ in 0..count {
            if self.pull()?.is_none() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Moves past those of `count` items that are computed, and gives the number of the others.
    fn skip_known(&mut self, count: usize) -> usize {
        let (start, goal) = (self.chunk.clone(), self.index.saturating_add(count));
        let shortcut = start.lock().shortcut.clone().filter(|(passed, _)| *passed <= goal);
        let (mut passed, mut chunk) = shortcut.unwrap_or((0, start.clone()));
        let index = loop {
            budget::note(1);
            let content = chunk.lock();
            let next = match &content.rest {
                Rest::Known(next) if goal - passed >= CHUNK_LEN => next.clone(),
                _ => break content.items.len().min(goal - passed),
            };
            drop(content);
            (passed, chunk) = (passed + CHUNK_LEN, next);
        };
        start.lock().shortcut = (passed > 0).then(|| (passed, chunk.clone()));
        *self = Lazy { chunk, index };
        goal - passed - index
    }
}

impl Chunk {
    fn new(rest: Rest) -> Arc<Chunk> {
        Arc::new(Chunk(Mutex::new(Content { rest, ..Content::default() })))
    }

    fn lock(&self) -> MutexGuard<'_, Content> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn content(&mut self) -> &mut Content {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Content {
    /// Adds the next item, if there is one, or else the next chunk, if this one is full.
    fn grow(&mut self) -> Result<()> {
        if let Rest::Array(members) = &self.rest {
            let members = Value::Lazy(members.clone()).into_iter();
            let members = members.map(|wrapped| wrapped.map(Array::unwrap_member));
            let array = std::iter::once_with(|| Array::collect(members).map(Item::Array));
            self.rest = Rest::Pending(Box::new(array));
        }
        if self.items.len() == CHUNK_LEN && matches!(self.rest, Rest::Pending(_)) {
            self.rest = Rest::Known(Chunk::new(std::mem::take(&mut self.rest)));
        } else if let Some(item) = self.rest.compute()? {
            self.items.push(item);
            self.charge.set(size_of::<Chunk>() + self.items.capacity() * size_of::<Item>());
        }
        Ok(())
    }
}

impl Rest {
    /// The next item from the source, if this is where the source is.
    #[inline]
    fn compute(&mut self) -> Result<Option<Item>> {
        let next = match self {
            Rest::Pending(source) => budget::descend(|| source.next().transpose()),
            Rest::Failed(error) => return Err(error.clone()),
            _ => return Ok(None),
        };
        match &next {
            Ok(Some(_)) => {}
            Ok(None) => *self = Rest::Ended,
            Err(error) => *self = Rest::Failed(error.clone()),
        }
        next
    }
}

impl Drop for Chunk {
    fn drop(&mut self) {
        let mut content = std::mem::take(self.content());
        if content.items.is_empty() && matches!(content.rest, Rest::Ended) {
            return;
        }
        // A loop along the list; only items and sources that hold other sequences recurse.
        budget::with_stack(move || {
            loop {
                content.shortcut = None;
                let Rest::Known(next) = std::mem::take(&mut content.rest) else { return };
                let Some(mut next) = Arc::into_inner(next) else { return };
                content = std::mem::take(next.content());
            }
        });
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
