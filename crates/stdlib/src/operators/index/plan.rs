//! From the comparisons of a condition to the places that can pass it.

use std::borrow::Cow;
use std::ops::Range;

use smallvec::SmallVec;
use xpath4_xdm::sequence::sort_ids;
use xpath4_xdm::{Result, Value, budget};

use super::column::Column;
use crate::operators::compare::Relation;

/// Without this, a condition is false.
#[derive(Debug)]
pub enum Plan {
    All(Vec<Plan>),
    Any(Vec<Plan>),
    /// A key of the column stands in the relation to an atom of this sought value.
    Test {
        column: usize,
        relation: Relation,
        sought: usize,
    },
}

/// At least the places that pass.
pub(super) enum Found<'a> {
    All,
    /// A place may be repeated.
    Ascending(&'a [u32]),
    /// A range of places that are in the order of their keys.
    Span {
        all: &'a [u32],
        range: Range<usize>,
        has_one_key_each: bool,
    },
    /// In no order.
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

    /// Distinct places in ascending order, all of them below `bound`. Absent if there are so many,
    /// of `total`, that looking at all is quicker than sorting them.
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
                // The error of a value that is no key is left to the condition.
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
    // Two bounds on a key may be met by two different values of it, unless there is only one.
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
