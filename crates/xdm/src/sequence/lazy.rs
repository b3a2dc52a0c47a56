//! Sequences whose items are computed on demand.
//!
//! A lazy sequence is a place in a linked list that grows as it is read. The only holder of a
//! place pulls straight from the source, so nothing is remembered unless it can be read again.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use crate::budget::{self, Charge};
use crate::{Array, Error, Item, Result, Value};

#[derive(Clone)]
pub struct Lazy(Arc<Place>);

struct Place(Mutex<State>);

type Source = Box<dyn Iterator<Item = Result<Item>> + Send>;

enum State {
    Pending(Source),
    /// One array, with its members still to be read; each is in an array of its own.
    Array(Lazy),
    Known {
        item: Item,
        rest: Lazy,
        _charge: Charge,
    },
    Ended,
    Failed(Error),
}

impl Lazy {
    pub fn new(source: impl Iterator<Item = Result<Item>> + Send + 'static) -> Lazy {
        Lazy::pending(Box::new(source))
    }

    /// A sequence of one array, which may be endless. Reading that item reads all the members;
    /// code that needs only some asks for [`Lazy::members`] instead.
    pub fn array(members: Lazy) -> Lazy {
        Lazy(Arc::new(Place(Mutex::new(State::Array(members)))))
    }

    /// The members, each in an array of its own, if this is an array that is not read yet.
    pub fn members(&self) -> Option<Lazy> {
        match &*self.0.0.lock().unwrap_or_else(PoisonError::into_inner) {
            State::Array(members) => Some(members.clone()),
            _ => None,
        }
    }

    fn pending(source: Source) -> Lazy {
        Lazy(Arc::new(Place(Mutex::new(State::Pending(source)))))
    }

    #[inline(never)]
    pub fn is_empty(&self) -> Result<bool> {
        Ok(self.members().is_none() && self.clone().pull()?.is_none())
    }

    /// Returns the first item and moves past it.
    pub fn pull(&mut self) -> Result<Option<Item>> {
        budget::tick()?;
        if let Some(place) = Arc::get_mut(&mut self.0)
            && let state = place.0.get_mut().unwrap_or_else(PoisonError::into_inner)
            && let State::Pending(source) = state
        {
            let next = budget::descend(|| source.next().transpose());
            match &next {
                Ok(Some(_)) => {}
                Ok(None) => *state = State::Ended,
                Err(error) => *state = State::Failed(error.clone()),
            }
            return next;
        }
        let Some((item, rest)) = self.0.remembered()? else { return Ok(None) };
        *self = rest;
        Ok(Some(item))
    }
}

impl Place {
    fn remembered(&self) -> Result<Option<(Item, Lazy)>> {
        let mut state = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let State::Array(members) = &*state {
            let members = Value::Lazy(members.clone())
                .into_iter()
                .map(|wrapped| wrapped.map(Array::unwrap_member));
            *state = State::Pending(Box::new(std::iter::once_with(|| {
                Array::collect(members).map(Item::Array)
            })));
        }
        *state = match std::mem::replace(&mut *state, State::Ended) {
            State::Pending(mut source) => match budget::descend(|| source.next().transpose()) {
                Ok(Some(item)) => {
                    let _charge = Charge::new(size_of::<Place>() + 2 * size_of::<usize>());
                    State::Known { item, rest: Lazy::pending(source), _charge }
                }
                Ok(None) => State::Ended,
                Err(error) => State::Failed(error),
            },
            settled => settled,
        };
        match &*state {
            State::Known { item, rest, .. } => Ok(Some((item.clone(), rest.clone()))),
            State::Failed(error) => Err(error.clone()),
            State::Pending(_) | State::Array(_) | State::Ended => Ok(None),
        }
    }

    fn take_state(&mut self) -> State {
        let state = self.0.get_mut().unwrap_or_else(PoisonError::into_inner);
        std::mem::replace(state, State::Ended)
    }
}

impl Drop for Place {
    fn drop(&mut self) {
        let mut state = self.take_state();
        if matches!(state, State::Ended) {
            return;
        }
        // A loop along the list; only sources that hold other sequences recurse.
        budget::with_stack(move || {
            while let State::Known { rest, .. } = state {
                let Some(mut next) = Arc::into_inner(rest.0) else { return };
                state = next.take_state();
            }
        });
    }
}

impl fmt::Debug for Lazy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("lazy sequence")
    }
}
