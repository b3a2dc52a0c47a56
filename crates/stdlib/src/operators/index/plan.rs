//! From the comparisons of a condition to the places that can pass it.

use std::borrow::Cow;
use std::ops::Range;

use smallvec::SmallVec;
use xpath4_xdm::sequence::sort_ids;
use xpath4_xdm::{Result, Value, budget};

use super::column::Column;
use crate::operators::compare::Relation;

/// A necessary part of a condition: an item that fails the plan also fails the condition.
#[derive(Debug)]
pub enum Plan {
    All(Vec<Plan>),
    Any(Vec<Plan>),
    /// Holds if a key in the column stands in the relation to an atomic item of the sought value at
    /// this place.
    Test {
        column: usize,
        relation: Relation,
        sought: usize,
    },
}

/// The places that pass, and perhaps others.
pub(super) enum Found<'a> {
    All,
    /// Places in ascending order, which may be repeated.
    Ascending(&'a [u32]),
    /// A range of places that are in the order of their keys.
    Span {
        all: &'a [u32],
        range: Range<usize>,
        has_one_key_each: bool,
    },
    /// Places in no order.
    Gathered(Vec<u32>),
}

impl<'a> Found<'a> {
    fn places(&self) -> Option<&[u32]> {
        match self {
            Found::All => None,
            Found::Ascending(places) => Some(places),
            Found::Span { all, range, .. } => Some(&all[range.clone()]),
            Found::Gathered(places) => Some(places),
        }
    }

    /// The places in ascending order, all of them below `bound`. `None` if they are so large a part
    /// of `total` that looking at all items is quicker than sorting them.
    pub fn into_sorted(self, total: usize, bound: usize) -> Result<Option<Cow<'a, [u32]>>> {
        let Some(places) = self.places() else { return Ok(None) };
        if let Found::Ascending(places) = self {
            return Ok(Some(places.into()));
        } else if places.len() > total / 2 {
            return Ok(None);
        }
        budget::afford(size_of_val(places)).and_then(|()| budget::spend(places.len()))?;
        let mut places = places.to_vec();
        sort_ids(&mut places, bound);
        Ok(Some(places.into()))
    }
}

impl Plan {
    pub(super) fn find<'a>(
        &self,
        columns: &'a [Column],
        sought: &[Value],
        total: usize,
    ) -> Result<Found<'a>> {
        let find = |plan: &Plan| plan.find(columns, sought, total);
        match *self {
            Plan::All(ref plans) => intersection(plans.iter().map(find).collect::<Result<_>>()?),
            Plan::Any(ref plans) => union(plans.iter().map(find), total),
            Plan::Test { column, relation, sought: place } => {
                // If the value cannot be atomized, the condition is left to raise the error.
                let atoms = match sought[place].clone().atomize() {
                    Err(error) if error.limit().is_some() => return Err(error),
                    Ok(atoms) if !atoms.is_lazy() => atoms,
                    _ => return Ok(Found::All),
                };
                match atoms.as_atomic() {
                    Some(atom) => columns[column].find(relation, atom),
                    None => union(
                        atoms.atoms().map(|atom| columns[column].find(relation, &atom?)),
                        total,
                    ),
                }
            }
        }
    }
}

fn union<'a>(parts: impl Iterator<Item = Result<Found<'a>>>, total: usize) -> Result<Found<'a>> {
    let mut all = Vec::new();
    for part in parts {
        let part = part?;
        let Some(places) = part.places().filter(|more| all.len() + more.len() <= total) else {
            return Ok(Found::All);
        };
        budget::afford(2 * size_of_val(places))?;
        all.extend_from_slice(places);
    }
    Ok(Found::Gathered(all))
}

/// The smallest part, less what the others rule out cheaply.
fn intersection(mut parts: SmallVec<[Found<'_>; 4]>) -> Result<Found<'_>> {
    // Two ranges in one order are intersected only if each item has one key. Otherwise an item
    // could meet the two bounds with two different keys.
    for later in 1..parts.len() {
        let (earlier, rest) = parts.split_at_mut(later);
        if let Found::Span { all, range, has_one_key_each: true } = &mut rest[0] {
            for other in earlier {
                if let Found::Span { all: others, range: bound, .. } = other
                    && std::ptr::eq(*all, *others)
                {
                    let start = range.start.max(bound.start);
                    *range = start..range.end.min(bound.end).max(start);
                }
            }
        }
    }
    parts.sort_by_key(|part| std::cmp::Reverse(part.places().map_or(usize::MAX, <[u32]>::len)));
    let smallest = parts.pop().unwrap_or(Found::All);
    let lists = || {
        parts
            .iter()
            .filter_map(|part| if let Found::Ascending(list) = part { Some(list) } else { None })
    };
    match smallest.places() {
        Some(places) if places.len() > 4 && lists().next().is_some() => {
            budget::afford(size_of_val(places)).and_then(|()| budget::spend(places.len()))?;
            let is_in_all = |place: &&u32| lists().all(|list| list.binary_search(place).is_ok());
            Ok(Found::Gathered(places.iter().filter(is_in_all).copied().collect()))
        }
        _ => Ok(smallest),
    }
}
