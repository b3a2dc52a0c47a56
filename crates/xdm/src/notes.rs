//! What a container remembers about its own content: the type that it was last checked against,
//! and the indexes that searches have made of it. None of this shows in any result.

use std::ops::Range;
use std::sync::{Mutex, OnceLock, PoisonError, RwLock};

use crate::budget::Charge;
use crate::function::Identity;
use crate::name::same_text;
use crate::types::ItemType;
use crate::{Atomic, Function, Stamp};

/// Checking fewer items than this again is as quick as looking up what is known.
pub(crate) const FEWEST_NOTED: usize = crate::threshold(32, 2);
/// A container that many queries search keeps the indexes of the latest.
const MOST_INDEXES: usize = 32;
/// A search whose inputs keep changing must not push out the indexes of others.
const MOST_OF_ONE_RECIPE: usize = 4;

/// After this many changes that do not suit its type, a container forgets that.
const MOST_MISFITS: usize = 16;

/// Most containers never get any notes, and so have only an empty cell.
#[derive(Default)]
pub struct Notes(OnceLock<Box<Content>>);

struct Content {
    identity: Identity,
    checked: Mutex<Option<Checked>>,
    /// The oldest comes first.
    indexes: RwLock<Vec<Indexed>>,
    _charge: Charge,
}

/// Coercion to the type leaves the items at these places as they are.
#[derive(Clone)]
struct Checked {
    wanted: ItemType,
    places: Range<usize>,
    /// The keys of a map, or the positions in an array, for which that may not be so.
    misfits: Vec<Atomic>,
}

/// Tells one index of a container from the others.
pub struct Label<'a> {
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
    /// Searches go without an index of this many `items` until they have done this much more `work`,
    /// which is about what making one costs. So it never costs much more than they have.
    Waiting { items: usize, work: usize },
    /// It holds no item of the container, which could then never be dropped.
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
    /// yet known to be of the type `wanted`.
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

    /// The container is changing. `update` sees the checked type with its places, and says whether
    /// they still hold.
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

    /// The misfits are about to be put again.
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

    /// The notes for a copy of the container, which know the same type.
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

    pub fn index(&self, label: &Label<'_>) -> Option<IndexState> {
        let indexes = self.0.get()?.indexes.read().ok()?;
        indexes.iter().rfind(|index| index.has(label)).map(|index| index.state.clone())
    }

    pub fn set_index(&self, label: &Label<'_>, state: IndexState) {
        let mut indexes = self.content().indexes.write().unwrap_or_else(PoisonError::into_inner);
        if let Some(index) = indexes.iter_mut().rfind(|index| index.has(label)) {
            index.state = state;
            return;
        }
        let is_alike = |index: &Indexed| same_text(&index.recipe, label.recipe);
        let has_enough_alike =
            indexes.iter().filter(|index| is_alike(index)).count() == MOST_OF_ONE_RECIPE;
        if has_enough_alike || indexes.len() == MOST_INDEXES {
            let older =
                || (0..indexes.len() - 1).filter(|&at| !has_enough_alike || is_alike(&indexes[at]));
            let unmade = older().find(|&at| !matches!(indexes[at].state, IndexState::Made(_)));
            let leaving = unmade.or(older().next()).unwrap_or(0);
            indexes.remove(leaving);
        }
        let bytes = 2 * size_of::<Indexed>() + label.recipe.len() + size_of_val(label.inputs);
        let (recipe, inputs) = (label.recipe.into(), label.inputs.into());
        indexes.push(Indexed { recipe, inputs, state, _charge: Charge::new(bytes) });
    }
}

impl Indexed {
    fn has(&self, label: &Label<'_>) -> bool {
        same_text(&self.recipe, label.recipe) && *self.inputs == *label.inputs
    }
}
