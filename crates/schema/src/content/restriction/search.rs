//! Running two models side by side on all sequences of children, the shortest first.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::{List, Result};

use super::alphabet::{Letter, Pair};
use crate::content::counters::Span;
use crate::content::{Counters, Cursor, too_complex};

/// The search gives up when its states take this much room, or after this many steps.
const MOST_BYTES: usize = 128 << 20;
const MOST_STEPS: usize = 20_000_000;

/// Where the derived model and the base stand after the same children.
#[derive(PartialEq, Eq, Hash)]
struct State {
    cursors: [Cursor; 2],
    spans: [Box<[Span]>; 2],
}

struct Visit {
    state: State,
    /// The visit before it, and the child that led here.
    origin: Option<(usize, Letter)>,
}

/// Describes children that the derived model accepts and the base does not, if there are any.
pub fn counterexample(pair: &Pair) -> Result<Option<String>> {
    let (components, derived, base) = (pair.components, pair.derived.model, pair.base.model);
    let mut counters = [Counters::default(), Counters::default()];
    let cursors = [derived.start(&mut counters[0])?, base.start(&mut counters[1])?];
    let mut visits = Visits::default();
    visits.add(cursors, &counters, None)?;
    let mut index = 0;
    while index < visits.list.len() {
        if index * pair.letters().len() > MOST_STEPS || visits.charge.bytes() > MOST_BYTES {
            return Err(too_complex("it has too many states to be compared with its base"));
        }
        let [mut own, mut general] = visits.restore(index, &mut counters);
        if derived.may_end(&own, &counters[0]) && !base.may_end(&general, &counters[1]) {
            let place = visits.describe(pair, index);
            return Ok(Some(format!("allows the content to end {place}, which the base does not")));
        }
        for letter in pair.letters() {
            budget::tick()?;
            let name = pair.name(letter);
            let Some(specific) = derived.step(components, &mut own, &mut counters[0], name)? else {
                continue;
            };
            if !derived.shape[own.position].is_dead || derived.shape.is_all() {
                let objection = match base.step(components, &mut general, &mut counters[1], name)? {
                    Some(general) => pair.objection(specific, general, letter)?,
                    None => Some("is not allowed there in the base".to_owned()),
                };
                if let Some(objection) = objection {
                    let (child, place) = (pair.label(letter), visits.describe(pair, index));
                    return Ok(Some(format!("allows a child {child} {place} that {objection}")));
                }
                visits.add([own, general], &counters, Some((index, letter)))?;
            }
            [own, general] = visits.restore(index, &mut counters);
        }
        index += 1;
    }
    Ok(None)
}

#[derive(Default)]
struct Visits {
    list: List<Visit>,
    indexes: HashTable<usize>,
    hasher: RandomState,
    charge: Charge,
}

impl Visits {
    fn add(
        &mut self,
        cursors: [Cursor; 2],
        counters: &[Counters; 2],
        origin: Option<(usize, Letter)>,
    ) -> Result<()> {
        let Visits { list, indexes, hasher, charge } = self;
        let state = State { cursors, spans: counters.each_ref().map(|it| it.spans[..].into()) };
        let bytes = size_of_val(&*state.spans[0]) + size_of_val(&*state.spans[1]);
        budget::afford(bytes)?;
        let hash = hasher.hash_one(&state);
        if indexes.find(hash, |&index| list[index].state == state).is_none() {
            charge.grow_by(size_of::<Visit>() + bytes)?;
            list.push(Visit { state, origin })?;
            indexes.insert_unique(hash, list.len() - 1, |&it| hasher.hash_one(&list[it].state));
        }
        Ok(())
    }

    fn restore(&self, index: usize, counters: &mut [Counters; 2]) -> [Cursor; 2] {
        let state = &self.list[index].state;
        for (counters, spans) in counters.iter_mut().zip(&state.spans) {
            counters.spans.clear();
            counters.spans.extend_from_slice(spans);
        }
        state.cursors
    }

    /// Names the last children on the way to a visit.
    fn describe(&self, pair: &Pair, index: usize) -> String {
        const MOST_SHOWN: usize = 8;
        let origins = std::iter::successors(self.list[index].origin, |it| self.list[it.0].origin);
        let mut names: Vec<_> = origins.take(MOST_SHOWN + 1).map(|it| pair.label(it.1)).collect();
        if let Some(earliest) = names.get_mut(MOST_SHOWN) {
            *earliest = "…".to_owned();
        }
        names.reverse();
        if names.is_empty() {
            "at the start".to_owned()
        } else {
            format!("after ({})", names.join(", "))
        }
    }
}
