//! Long sequences that are joined or edited while others hold them: balanced trees whose leaves
//! are flat values. Any edit costs a logarithm of the length, whoever else keeps the old version.

use std::fmt;
use std::ops::Range;

use super::LONGEST_SPELLED_OUT;
use crate::budget::{self, Charge};
use crate::handle::Handle;
use crate::{Item, Notes, Result, SequenceBuilder, Value};

/// A leaf up to this long is copied when it is edited. A longer one is split.
const LONGEST_EDITED: usize = crate::threshold(64, 4);
/// A sequence up to this long stays flat. So does a longer one if an edit shifts at most this many
/// items.
pub(super) const LONGEST_COPIED: usize = crate::threshold(128, 4);

/// A view of a range of the items below a pair. Only the outermost rope may be a partial view: the
/// ropes within a tree each cover the whole of their pair.
#[derive(Clone)]
pub struct Rope {
    pair: Handle<Pair>,
    start: u32,
    len: u32,
}

/// An inner node of the tree.
struct Pair {
    /// Neither is empty or lazy, and their heights differ by at most one.
    halves: [Value; 2],
    first_len: usize,
    height: u8,
    notes: Notes,
    _charge: Charge,
}

impl Rope {
    #[inline]
    pub(super) fn len(&self) -> usize {
        self.len as usize
    }

    pub(super) fn notes(&self) -> (&Notes, Range<usize>) {
        (&self.pair.notes, self.view())
    }

    fn view(&self) -> Range<usize> {
        self.start as usize..self.start as usize + self.len()
    }

    fn is_whole(&self) -> bool {
        self.len() == self.pair.first_len + len(&self.pair.halves[1])
    }

    /// The leaf that has the item at `index`, and its index there.
    #[inline]
    fn find(&self, index: usize) -> Option<(&Value, usize)> {
        let (mut pair, mut index) = (&*self.pair, self.view().nth(index)?);
        loop {
            let side = usize::from(index >= pair.first_len);
            index -= side * pair.first_len;
            match &pair.halves[side] {
                Value::Rope(half) => pair = &half.pair,
                leaf => return Some((leaf, index)),
            }
        }
    }

    #[inline(never)]
    pub(super) fn get(&self, index: usize) -> Option<Item> {
        self.find(index).and_then(|(leaf, index)| leaf.get(index).ok().flatten())
    }

    #[inline(never)]
    pub(super) fn pop_into(&mut self, target: &mut Value) -> Option<()> {
        match self.find(0)? {
            (Value::Items(items), index) => target.assign_item(items.get(index)?),
            (Value::Nodes(nodes), index) => target.set_node(nodes.tree(), *nodes.ids().get(index)?),
            (leaf, index) => target.set(leaf.get(index).ok()??.into()),
        }
        (self.start, self.len) = (self.start + 1, self.len - 1);
        Some(())
    }

    /// A range of at least two items, as a view of the lowest pair or leaf that has them all.
    pub(super) fn slice(&self, range: Range<usize>) -> Result<Value> {
        let range = self.start as usize + range.start..self.start as usize + range.end;
        match self.pair.divide(&range) {
            [Some(within), None] => self.pair.halves[0].clone().slice(within),
            [None, Some(within)] => self.pair.halves[1].clone().slice(within),
            _ => {
                let (start, len) = (range.start as u32, range.len() as u32);
                Ok(Value::Rope(Rope { pair: self.pair.clone(), start, len }))
            }
        }
    }

    /// The parts of the two halves that lie in `range`.
    pub(crate) fn parts(&self, range: Range<usize>) -> impl Iterator<Item = Result<Value>> {
        let parts = self.pair.divide(&range).into_iter().zip(&self.pair.halves);
        parts.filter_map(|(within, half)| Some(half.clone().slice(within?)))
    }

    /// Hands `visit` the items in order, as flat values.
    pub(crate) fn visit_leaves(&self, visit: &mut dyn FnMut(Value) -> Result<()>) -> Result<()> {
        self.parts(self.view()).try_for_each(|part| match part? {
            Value::Rope(rope) => rope.visit_leaves(visit),
            leaf => budget::tick().and_then(|()| visit(leaf)),
        })
    }

    pub(super) fn flatten(&self) -> Result<Value> {
        let mut flat = SequenceBuilder::new();
        self.visit_leaves(&mut |leaf| flat.extend(leaf)).map(|()| flat.finish())
    }

    /// The same items as a tree of their own.
    fn into_whole(self) -> Result<Value> {
        if self.is_whole() {
            return Ok(Value::Rope(self));
        }
        self.parts(self.view()).try_fold(Value::Empty, |before, part| join(before, whole(part?)?))
    }

    fn into_halves(mut self) -> [Value; 2] {
        match Handle::get_mut(&mut self.pair) {
            Some(pair) => std::mem::take(&mut pair.halves),
            None => self.pair.halves.clone(),
        }
    }
}

impl Pair {
    /// The part of `range` in each half.
    fn divide(&self, range: &Range<usize>) -> [Option<Range<usize>>; 2] {
        let middle = self.first_len;
        [
            (range.start < middle).then(|| range.start..range.end.min(middle)),
            (range.end > middle).then(|| range.start.saturating_sub(middle)..range.end - middle),
        ]
    }
}

fn len(stored: &Value) -> usize {
    stored.known_len().unwrap_or(0)
}

fn height(value: &Value) -> u8 {
    if let Value::Rope(rope) = value { rope.pair.height } else { 0 }
}

fn whole(value: Value) -> Result<Value> {
    if let Value::Rope(rope) = value { rope.into_whole() } else { Ok(value) }
}

fn pair(first: Value, second: Value) -> Value {
    let (first_len, height) = (len(&first), height(&first).max(height(&second)) + 1);
    let len = (first_len + len(&second)) as u32;
    let (notes, _charge) = (Notes::default(), Charge::new(size_of::<Pair>() + 16));
    let pair = Handle::new(Pair { halves: [first, second], first_len, height, notes, _charge });
    Value::Rope(Rope { pair, start: 0, len })
}

/// Joins two trees of any heights, as AVL trees are joined.
fn join(first: Value, second: Value) -> Result<Value> {
    budget::tick()?;
    let height_difference = i32::from(height(&first)) - i32::from(height(&second));
    Ok(match (first, second) {
        (Value::Empty, only) | (only, Value::Empty) => only,
        (Value::Rope(taller), second) if height_difference > 1 => {
            let [outer, inner] = taller.into_halves();
            balanced(outer, join(inner, second)?)
        }
        (first, Value::Rope(taller)) if height_difference < -1 => {
            let [inner, outer] = taller.into_halves();
            balanced(join(first, inner)?, outer)
        }
        (first, second)
            if height_difference == 0
                && height(&first) == 0
                && len(&first) + len(&second) <= LONGEST_EDITED =>
        {
            first.concat(second)?
        }
        (first, second) => pair(first, second),
    })
}

/// Pairs two trees whose heights differ by at most two, with a rotation if they differ by two.
fn balanced(first: Value, second: Value) -> Value {
    let height_difference = i32::from(height(&first)) - i32::from(height(&second));
    match (first, second) {
        (Value::Rope(taller), second) if height_difference > 1 => match taller.into_halves() {
            [outer, Value::Rope(inner)] if inner.pair.height > height(&outer) => {
                let [left, right] = inner.into_halves();
                pair(pair(outer, left), pair(right, second))
            }
            [outer, inner] => pair(outer, pair(inner, second)),
        },
        (first, Value::Rope(taller)) if height_difference < -1 => match taller.into_halves() {
            [Value::Rope(inner), outer] if inner.pair.height > height(&outer) => {
                let [left, right] = inner.into_halves();
                pair(pair(first, left), pair(right, outer))
            }
            [inner, outer] => pair(pair(first, inner), outer),
        },
        (first, second) => pair(first, second),
    }
}

/// Replaces at most one item by a few. Pairs that nothing else holds are changed in place, and the
/// others on the path are copied.
fn edit(tree: &mut Value, range: Range<usize>, insert: Value) -> Result<()> {
    let old_len = len(tree);
    if !matches!(tree, Value::Rope(_)) {
        if old_len - range.len() + len(&insert) <= LONGEST_EDITED {
            return tree.splice_flat(range, insert);
        }
        let leaf = tree.take();
        if range.is_empty() && (range.start == 0 || range.start == old_len) {
            *tree = if range.start == 0 { pair(insert, leaf) } else { pair(leaf, insert) };
            return Ok(());
        }
        // The leaf is halved, since cutting it at the edit could leave many tiny leaves.
        *tree = pair(leaf.clone().slice(0..old_len / 2)?, leaf.slice(old_len / 2..old_len)?);
    }
    let Value::Rope(rope) = tree else { return Ok(()) };
    if !rope.pair.is_unique() {
        let [first, second] = rope.pair.halves.clone();
        *tree = pair(first, second);
    }
    let Value::Rope(rope) = tree else { return Ok(()) };
    let pair = Handle::get_mut(&mut rope.pair).expect("the pair was just made unique");
    let side = usize::from(range.start >= pair.first_len);
    let before = side * pair.first_len;
    edit(&mut pair.halves[side], range.start - before..range.end - before, insert)?;
    let [first, second] = &mut pair.halves;
    if len(first).min(len(second)) == 0 || height(first).abs_diff(height(second)) > 1 {
        *tree = join(first.take(), second.take())?;
        return Ok(());
    }
    (pair.first_len, pair.height) = (len(first), height(first).max(height(second)) + 1);
    rope.len = (len(first) + len(second)) as u32;
    pair.notes.keep_only(0..range.start);
    Ok(())
}

impl Value {
    /// The items of a stored sequence, with those of `insert` in place of a range of them.
    pub fn splice(mut self, range: Range<usize>, insert: Value) -> Result<Value> {
        let old_len = len(&self);
        let range = range.start.min(old_len)..range.end.min(old_len);
        if range.is_empty() && matches!(insert, Value::Empty) {
            return Ok(self);
        }
        let is_at_an_end = range.start == 0 || range.end == old_len;
        if is_at_an_end || range.len() > 1 || !self.can_be_edited_with(&insert) {
            // Without a second view of the buffer, the part that remains can grow in place.
            let (before, after) = match range.start {
                0 => (Value::Empty, self.skip(range.end)?),
                start => (self.clone().slice(0..start)?, self.skip(range.end)?),
            };
            return before.concat(insert)?.concat(after);
        }
        let shifts_few = matches!(&self, Value::Items(items) if items.is_unique())
            && old_len - range.end <= LONGEST_COPIED;
        if shifts_few || old_len <= LONGEST_COPIED {
            self.splice_flat(range, insert)?;
        } else {
            self = whole(self)?;
            edit(&mut self, range, insert)?;
        }
        Ok(self)
    }

    fn can_be_edited_with(&self, insert: &Value) -> bool {
        let is_short = insert.known_len().is_some_and(|len| len <= LONGEST_EDITED / 2);
        is_short
            && !matches!(insert, Value::Rope(_))
            && len(self) + len(insert) <= LONGEST_SPELLED_OUT
    }

    fn splice_flat(&mut self, range: Range<usize>, insert: Value) -> Result<()> {
        match self {
            Value::Items(items) if items.len() - range.len() + len(&insert) > 1 => {
                items.splice(range, insert)
            }
            _ => {
                let (mut flat, old) = (SequenceBuilder::new(), self.take());
                flat.extend(old.clone().slice(0..range.start)?)?;
                flat.extend(insert)?;
                flat.extend(old.skip(range.end)?)?;
                *self = flat.finish();
                Ok(())
            }
        }
    }

    /// `(self, other)` without a copy of either. Neither may be lazy, and together they must have
    /// at most [`LONGEST_SPELLED_OUT`] items.
    pub(super) fn concat_as_rope(self, other: Value) -> Result<Value> {
        let (mut first, mut second) = (whole(self)?, whole(other)?);
        if first.can_be_edited_with(&second) {
            let end = len(&first);
            edit(&mut first, end..end, second).map(|()| first)
        } else if second.can_be_edited_with(&first) {
            edit(&mut second, 0..0, first).map(|()| second)
        } else {
            join(first, second)
        }
    }
}

impl fmt::Debug for Rope {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let items = (0..self.len()).filter_map(|index| self.get(index));
        budget::with_stack(|| f.debug_list().entries(items).finish())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_balanced(value: &Value) {
        if let Value::Rope(Rope { pair, .. }) = value {
            let [first, second] = &pair.halves;
            assert!(height(first).abs_diff(height(second)) <= 1 && len(second) > 0);
            assert_eq!(
                (pair.first_len, pair.height),
                (len(first), height(first).max(height(second)) + 1)
            );
            pair.halves.iter().for_each(assert_balanced);
        }
    }

    #[test]
    fn every_version_keeps_its_items_and_its_balance() {
        let mut seed = 7_u64;
        let mut below = |bound: usize| {
            seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            (seed >> 33) as usize % bound
        };
        let mut versions = vec![(Value::range(1, 900).unwrap(), (1..=900).collect::<Vec<i64>>())];
        for round in 0..6000 {
            let place = below(versions.len());
            let is_kept = versions.len() < 4 || round % 7 == 0;
            let (value, mut model) =
                if is_kept { versions[place].clone() } else { versions.swap_remove(place) };
            let start = below(model.len() + 1);
            let end = (start + [0, 0, 1, 1, 1, 300][below(6)]).min(model.len());
            let (insert, inserted) = match below(12) {
                0 if model.len() < 1500 => versions[below(versions.len())].clone(),
                1..=3 => (Value::Empty, Vec::new()),
                4 => (Value::range(0, 20).unwrap(), (0..=20).collect()),
                _ => (Value::integer(-round), vec![-round]),
            };
            let value = value.splice(start..end, insert).unwrap();
            model.splice(start..end, inserted);
            assert_balanced(&value);
            versions.push((value, model));
            if versions.len() > 8 {
                let (value, model) = versions.swap_remove(0);
                for value in [value.clone(), value.force().unwrap()] {
                    let items = value.atoms().map(|atom| atom.unwrap().as_i64().unwrap());
                    assert_eq!(items.collect::<Vec<_>>(), model);
                }
            }
        }
    }
}
