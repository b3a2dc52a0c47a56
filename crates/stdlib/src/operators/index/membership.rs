//! Whether a long list has a value, and where: for `=` and for `fn:index-of`.

use xpath4_xdm::name::same_text;
use xpath4_xdm::{
    Atomic, AtomicType, Function, IndexKey, Item, Result, Stamp, Value, Words, budget,
};

use super::column::{Column, ColumnBuilder};
use super::{Advice, Index, advise, keep};
use crate::Context;
use crate::operators::compare::{Comparison, Relation, text_of};

/// A shorter list is always scanned.
const FEWEST_INDEXED: usize = xpath4_xdm::threshold(32, 3);
/// Hashing a list costs about as much as this many scans.
const SCANS_PER_INDEX: usize = xpath4_xdm::threshold(12, 2);

/// The index of the atomized `list`, if it exists, or if it is worth making after `searches` more
/// searches.
fn index_of(list: &Value, searches: usize) -> Result<Option<Function>> {
    let Some((notes, view)) = list.notes().filter(|(_, view)| view.len() >= FEWEST_INDEXED) else {
        return Ok(None);
    };
    let index_key = IndexKey { recipe: "", inputs: &[Stamp::Range(view.start as i64, view.len())] };
    match advise(notes, &index_key, || (view.len(), SCANS_PER_INDEX), || searches) {
        Advice::Scan => Ok(None),
        Advice::Use(index) => Ok(Some(index)),
        Advice::Make if list.has_members() => Ok(keep(notes, &index_key, None)),
        Advice::Make => {
            let (mut column, mut total, mut is_usable) = (ColumnBuilder::default(), 0, true);
            let outcome = list.clone().visit_atoms(|atom| {
                is_usable = is_usable && column.add(atom, total as u32)?;
                total += 1;
                Ok(())
            });
            let index = match outcome {
                Err(error) if error.limit().is_some() => return Err(error),
                Ok(()) if is_usable => Some(Index { columns: vec![column.finish()?], total }),
                _ => None,
            };
            Ok(keep(notes, &index_key, index))
        }
    }
}

fn column_of(index: &Option<Function>) -> Option<&Column> {
    index.as_ref()?.downcast::<Index>()?.columns.first()
}

/// `left = right` by codepoints, if that is quick to tell and no pair raises an error.
pub fn have_equal_atoms(context: &Context, left: &Value, right: &Value) -> Result<Option<bool>> {
    let Some((left_len, right_len)) = left.known_len().zip(right.known_len()) else {
        return Ok(None);
    };
    let (few, list) = if left_len <= right_len { (left, right) } else { (right, left) };
    let index = index_of(list, left_len.min(right_len))?;
    let Some(column) = column_of(&index) else {
        return few.as_item().map_or(Ok(None), |item| scan(list, item));
    };
    if let Some(answer) = few.as_item().and_then(text_of).and_then(|text| column.has_text(text)) {
        return Ok(Some(answer));
    } else if few.is_lazy() || few.has_members() {
        return Ok(None);
    }
    let mut answer = Some(false);
    let outcome = few.clone().visit_atoms(|atom| {
        let has_it = has(context, column, atom)?;
        answer = answer.zip(has_it).map(|(before, now)| before || now);
        Ok(())
    });
    match outcome {
        Err(error) if error.limit().is_some() => Err(error),
        outcome => Ok(answer.filter(|_| outcome.is_ok())),
    }
}

fn has(context: &Context, column: &Column, sought: &Atomic) -> Result<Option<bool>> {
    if let Some(places) = column.hashed(sought) {
        return Ok(Some(!places.is_empty()));
    }
    let Some(keys) = column.keys_like(sought)? else { return Ok(None) };
    for key in keys {
        budget::tick()?;
        if Comparison::general(Relation::Equal).holds(context, sought, key)? {
            return Ok(Some(true));
        }
    }
    Ok(Some(false))
}

/// Looks for an integer among integers, or for text among text.
#[inline]
fn scan(list: &Value, sought: &Item) -> Result<Option<bool>> {
    budget::spend(list.known_len().unwrap_or(0) / 4)?;
    // The scan stops at the first item that is not a plain mismatch. That item is a match, or else
    // it needs the general comparison.
    let verdict = |found: Option<Option<bool>>| found.unwrap_or(Some(false));
    Ok(match (list, sought.as_atomic().and_then(Atomic::as_i64), text_of(sought)) {
        (Value::Items(items), Some(sought), _) => {
            let is_equal = |item: &Item| Some(item.as_atomic()?.as_i64()? == sought);
            verdict(items.iter().map(is_equal).find(|&is_equal| is_equal != Some(false)))
        }
        (Value::Items(items), _, Some(sought)) if sought.len() < 256 => {
            let words = Words::of(sought);
            let is_equal = |item: &Item| match item {
                Item::Atomic(Atomic::String(text))
                    if text.kind() == AtomicType::String && text.is_inline() =>
                {
                    Some(text.words() == words)
                }
                _ => Some(same_text(text_of(item)?, sought)),
            };
            verdict(items.iter().map(is_equal).find(|&is_equal| is_equal != Some(false)))
        }
        (Value::Nodes(nodes), _, Some(sought))
            if sought.len() < 256 && !nodes.tree().has_typed_values() =>
        {
            Some(nodes.ids().iter().any(|&id| same_text(nodes.tree().text(id), sought)))
        }
        _ => None,
    })
}

/// The positions of the atoms of `list` that equal `sought` by codepoints, if an index can tell.
pub fn positions_of(list: &Value, sought: &Atomic) -> Result<Option<Value>> {
    let index = index_of(list, 1)?;
    let places = column_of(&index).and_then(|column| column.hashed(sought));
    let position = |&place: &u32| i64::from(place) + 1;
    places
        .map(|places| Value::collect_at_most(places.len(), places.iter().map(position)))
        .transpose()
}
