//! The last value of each expression that is remembered, with what it was computed from.
//!
//! The compiler's pass `remember` picks the expressions and the *watched* values that they depend
//! on. A `Stamp` stands for such a value, so that two can be compared in constant time.

use std::sync::{Arc, Mutex, PoisonError, Weak};

use xpath4_xdm::{Stamp, Value};

use crate::Program;

/// Whatever is computed from a subtree of fewer nodes is not worth remembering.
const SMALLEST_SUBTREE: u32 = xpath4_xdm::threshold(128, 3) as u32;

/// A remembered function item holds its evaluation, so the evaluation must not own what it
/// remembers. Its first fiber does, and once that has ended, nothing is remembered.
pub type Keeper = Arc<Mutex<Vec<Memory>>>;

pub struct Memories(Weak<Mutex<Vec<Memory>>>);

#[derive(Default)]
pub struct Memory {
    stamps: Vec<Stamp>,
    /// Counts the changes of the stamps. Computing a value may reenter the same expression with
    /// other stamps, and the ticket then shows that the first value is out of date.
    ticket: i64,
    value: Option<Value>,
}

impl Memories {
    #[inline]
    pub fn new(program: &Program) -> (Memories, Option<Keeper>) {
        let count = program.tables.memories;
        let keeper = (count > 0)
            .then(|| Arc::new(Mutex::new((0..count).map(|_| Memory::default()).collect())));
        (Memories(keeper.as_ref().map_or_else(Weak::new, Arc::downgrade)), keeper)
    }

    fn with<T>(&self, memory: i32, work: impl FnOnce(&mut Memory) -> T) -> Option<T> {
        let memories = self.0.upgrade()?;
        let mut memories = memories.lock().unwrap_or_else(PoisonError::into_inner);
        memories.get_mut(memory as usize).map(work)
    }

    /// Gives the ticket for the `watched` values, or `None` if they are not worth remembering or
    /// have no stamp. It releases containers, which could otherwise not be changed in place.
    #[inline(never)]
    pub fn watch(&self, memory: i32, watched: &mut [Value], leaves_subtrees: bool) -> Option<i64> {
        let is_small = |value: &Value| match value {
            Value::Empty => true,
            // Of a few ancestors, the lowest decides how often they change.
            _ => {
                matches!(value.node_ids(), Some((tree, ids @ &[.., last])) if ids.len() < 16 && tree.end(last) - last < SMALLEST_SUBTREE)
            }
        };
        let mut others = watched.iter().filter(|value| value.as_atomic().is_none()).peekable();
        if !leaves_subtrees && others.peek().is_some() && others.all(is_small) {
            return None;
        }
        let stamps: Option<smallvec::SmallVec<[Stamp; 4]>> =
            watched.iter().map(Value::stamp).collect();
        watched.iter_mut().filter(|value| value.can_change_in_place()).for_each(Value::release);
        let stamps = stamps?;
        // The old value is dropped once the lock is free, since that may run a host's code.
        let (ticket, _old) = self.with(memory, |memory| {
            if memory.stamps[..] == stamps[..] {
                return (memory.ticket, None);
            }
            memory.stamps.clear();
            memory.stamps.extend(stamps);
            memory.ticket += 1;
            (memory.ticket, memory.value.take())
        })?;
        Some(ticket)
    }

    #[inline(never)]
    pub fn recall(&self, memory: i32, ticket: i64) -> Option<Value> {
        self.with(memory, |memory| {
            memory.value.as_ref().filter(|_| memory.ticket == ticket).cloned()
        })?
    }

    /// A lazy value is not kept, since the memory would keep all that is read of it.
    #[inline(never)]
    pub fn remember(&self, memory: i32, ticket: i64, value: &Value) {
        if !matches!(value, Value::Lazy(_)) {
            self.with(memory, |memory| {
                (memory.ticket == ticket).then(|| memory.value.replace(value.clone()))
            });
        }
    }
}
