//! What a container remembers about its own content: the type that it was last checked against, and
//! the indexes that searches have made of it. None of this shows in any result.
//!
//! A *misfit* is a key of a map, or a position in an array, whose value was put there after the
//! check and may not have that type. The next coercion converts only the misfits.

use std::ops::Range;
use std::sync::{Mutex, OnceLock, PoisonError, RwLock};

use crate::budget::Charge;
use crate::function::Identity;
use crate::name::same_text;
use crate::types::ItemType;
use crate::{Atomic, Function, Stamp};

/// Checking fewer items than this again is as quick as looking up what is known.
pub(crate) const FEWEST_NOTED: usize = crate::threshold(32, 2);
/// A container keeps at most this many indexes. An older one leaves to make room.
const MOST_INDEXES: usize = 32;
/// The most indexes with one recipe. This keeps a search whose inputs keep changing from pushing
/// out the indexes of others.
const MOST_OF_ONE_RECIPE: usize = 4;

/// A container with more misfits than this forgets its checked type.
const MOST_MISFITS: usize = 16;

/// The notes of one container. Most containers never get any, and so have only an empty cell.
#[derive(Default)]
pub struct Notes(OnceLock<Box<Content>>);

struct Content {
    identity: Identity,
    checked: Mutex<Option<Checked>>,
    /// The oldest comes first.
    indexes: RwLock<Vec<Indexed>>,
    _charge: Charge,
}

/// The result of a check: coercion to `wanted` leaves the items at `places` as they are.
#[derive(Clone)]
struct Checked {
    wanted: ItemType,
    places: Range<usize>,
    /// The keys of a map, or the positions in an array, that are exceptions to this.
    misfits: Vec<Atomic>,
}

/// Tells one index of a container from the others.
pub struct IndexKey<'a> {
    /// Says how the keys are computed.
    pub recipe: &'a str,
    /// The part of the container that is indexed, and the other values that the keys depend on.
    pub inputs: &'a [Stamp],
}

struct Indexed {
    recipe: Box<str>,
    inputs: Box<[Stamp]>,
    state: IndexState,
    _charge: Charge,
}

#[derive(Clone)]
pub enum IndexState {
    /// The index of this many `items` is not made yet. It waits until searches have done this much
    /// more `work`, which at first is about what making it costs. So an index never costs much more
    /// than the searches before it.
    Waiting { items: usize, work: usize },
    /// The function that searches the index. It must hold no item of the container, since that
    /// could make a cycle, and the container would never be dropped.
    Made(Function),
    /// The keys do not allow an index.
    Refused,
}

impl Notes {
    fn content(&self) -> &Content {
        self.0.get_or_init(|| {
            Box::new(Content {
                identity: Identity::default(),
                checked: Mutex::default(),
                indexes: RwLock::default(),
                _charge: Charge::new(size_of::<Content>()),
            })
        })
    }

    pub(crate) fn identity(&self) -> u64 {
        self.content().identity.get()
    }

    /// Whether `passes` holds for the places in `view`. It is asked only about those that are not
    /// yet known to be of the type `wanted`. With known misfits the answer is false, so that the
    /// caller goes on to convert them.
    #[inline]
    pub(crate) fn check(
        &self,
        wanted: &ItemType,
        view: Range<usize>,
        passes: impl Fn(Range<usize>) -> bool,
    ) -> bool {
        if view.len() < FEWEST_NOTED {
            return passes(view);
        }
        let lock = || self.content().checked.lock().unwrap_or_else(PoisonError::into_inner);
        let known = match &*lock() {
            Some(Checked { wanted: checked, places, misfits })
                if places.start <= view.end
                    && view.start <= places.end
                    && checked.is_same(wanted) =>
            {
                if !misfits.is_empty() {
                    return false;
                }
                places.clone()
            }
            _ => view.start..view.start,
        };
        let all = view.start.min(known.start)..view.end.max(known.end);
        if all == known {
            return true;
        }
        let holds = passes(all.start..known.start) && passes(known.end..all.end);
        if holds {
            *lock() = Some(Checked { wanted: wanted.clone(), places: all, misfits: Vec::new() });
        }
        holds
    }

    /// Updates the notes for a change of the container, which loses its identity and its indexes.
    /// `update` may narrow the places of the checked type, and says whether that type still holds.
    #[inline]
    pub(crate) fn revise(&mut self, update: impl FnOnce(&ItemType, &mut Range<usize>) -> bool) {
        self.change(|known| known.misfits.is_empty() && update(&known.wanted, &mut known.places));
    }

    #[inline]
    fn change(&mut self, still_holds: impl FnOnce(&mut Checked) -> bool) {
        let Some(content) = self.0.get_mut() else { return };
        content.identity = Identity::default();
        content.indexes.get_mut().unwrap_or_else(PoisonError::into_inner).clear();
        let checked = content.checked.get_mut().unwrap_or_else(PoisonError::into_inner);
        checked.take_if(|known| !still_holds(known));
    }

    /// [`Notes::revise`] for a change after which nothing is known.
    #[inline]
    pub(crate) fn forget(&mut self) {
        self.change(|_| false);
    }

    /// [`Notes::revise`] for a new value at `key`. `fits` says whether that suits the checked type.
    #[inline]
    pub(crate) fn admit(&mut self, key: &Atomic, fits: impl FnOnce(&ItemType) -> bool) {
        self.change(|known| {
            if !fits(&known.wanted) {
                known.misfits.push(key.clone());
            }
            known.misfits.len() <= MOST_MISFITS
        });
    }

    /// The only keys at which the container may not be of the type `wanted`, if those are known.
    pub(crate) fn misfits(&self, wanted: &ItemType) -> Option<Vec<Atomic>> {
        let checked = self.0.get()?.checked.lock().ok()?;
        checked.as_ref().filter(|known| known.wanted.is_same(wanted)).map(|it| it.misfits.clone())
    }

    /// Clears the misfits, whose values the caller is about to convert and put back.
    pub(crate) fn forget_misfits(&mut self) {
        self.change(|known| {
            known.misfits.clear();
            true
        });
    }

    /// [`Notes::revise`] for a change that leaves only these places as they were.
    #[inline]
    pub(crate) fn keep_only(&mut self, kept: Range<usize>) {
        self.revise(|_, places| {
            *places = places.start.max(kept.start)..places.end.min(kept.end);
            places.start < places.end
        });
    }

    /// The notes for a copy of the container. They keep the checked type, but no index.
    pub(crate) fn for_copy(&self) -> Notes {
        let copy = Notes::default();
        if let Some(content) = self.0.get()
            && let Ok(checked) = content.checked.lock()
            && checked.is_some()
            && let Ok(mut place) = copy.content().checked.lock()
        {
            place.clone_from(&checked);
        }
        copy
    }

    pub fn index(&self, index_key: &IndexKey<'_>) -> Option<IndexState> {
        let indexes = self.0.get()?.indexes.read().ok()?;
        indexes.iter().rfind(|index| index.has(index_key)).map(|index| index.state.clone())
    }

    pub fn set_index(&self, index_key: &IndexKey<'_>, state: IndexState) {
        let mut indexes = self.content().indexes.write().unwrap_or_else(PoisonError::into_inner);
        if let Some(index) = indexes.iter_mut().rfind(|index| index.has(index_key)) {
            index.state = state;
            return;
        }
        let is_alike = |index: &Indexed| same_text(&index.recipe, index_key.recipe);
        let has_enough_alike =
            indexes.iter().filter(|index| is_alike(index)).count() == MOST_OF_ONE_RECIPE;
        if has_enough_alike || indexes.len() == MOST_INDEXES {
            let older =
                || (0..indexes.len() - 1).filter(|&at| !has_enough_alike || is_alike(&indexes[at]));
            let unmade = older().find(|&at| !matches!(indexes[at].state, IndexState::Made(_)));
            let leaving = unmade.or(older().next()).unwrap_or(0);
            indexes.remove(leaving);
        }
        let bytes =
            2 * size_of::<Indexed>() + index_key.recipe.len() + size_of_val(index_key.inputs);
        let (recipe, inputs) = (index_key.recipe.into(), index_key.inputs.into());
        indexes.push(Indexed { recipe, inputs, state, _charge: Charge::new(bytes) });
    }
}

impl Indexed {
    fn has(&self, index_key: &IndexKey<'_>) -> bool {
        same_text(&self.recipe, index_key.recipe) && *self.inputs == *index_key.inputs
    }
}
