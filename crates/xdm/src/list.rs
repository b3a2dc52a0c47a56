//! A vector for intermediate results, which is charged to the budget.

use std::ops::{Deref, DerefMut};

use crate::budget::{self, Charge};
use crate::sequence::make_room;
use crate::{Copies, Result, Value};

/// A vector in which each new element counts a step, and whose room is charged before it is
/// allocated.
pub struct List<T> {
    elements: Vec<T>,
    charge: Charge,
}

impl<T> List<T> {
    pub fn new() -> List<T> {
        List { elements: Vec::new(), charge: Charge::default() }
    }

    pub fn collect(elements: impl IntoIterator<Item = T>) -> Result<List<T>> {
        List::try_collect(elements.into_iter().map(Ok))
    }

    pub fn try_collect(elements: impl IntoIterator<Item = Result<T>>) -> Result<List<T>> {
        let (mut list, mut elements) = (List::new(), elements.into_iter());
        make_room(&mut list.elements, elements.size_hint().0, &mut list.charge)?;
        elements.try_for_each(|element| list.push(element?)).map(|()| list)
    }

    #[inline]
    pub fn push(&mut self, element: T) -> Result<()> {
        make_room(&mut self.elements, 1, &mut self.charge)?;
        self.elements.push(element);
        budget::tick()
    }

    #[inline]
    pub fn extend(&mut self, elements: impl ExactSizeIterator<Item = T>) -> Result<()> {
        make_room(&mut self.elements, elements.len(), &mut self.charge)?;
        budget::spend(elements.len())?;
        self.elements.extend(elements);
        Ok(())
    }

    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        self.elements.pop()
    }

    pub fn clear(&mut self) {
        self.elements.clear();
    }

    /// The elements. The caller must charge for them from now on.
    pub fn into_vec(self) -> Vec<T> {
        self.elements
    }
}

impl<T: Copies> List<T> {
    #[inline]
    pub fn push_copy(&mut self, original: &T) -> Result<()> {
        make_room(&mut self.elements, 1, &mut self.charge)?;
        original.copy_onto(&mut self.elements);
        budget::tick()
    }

    #[inline]
    pub fn copy_from<'a>(&mut self, originals: impl ExactSizeIterator<Item = &'a T>) -> Result<()>
    where
        T: 'a,
    {
        make_room(&mut self.elements, originals.len(), &mut self.charge)?;
        budget::spend(originals.len())?;
        T::copy_all(originals, &mut self.elements);
        Ok(())
    }
}

impl List<Value> {
    /// Adds `value`, which may be moved out.
    #[inline]
    pub fn push_from(&mut self, value: &mut Value) -> Result<()> {
        make_room(&mut self.elements, 1, &mut self.charge)?;
        value.move_onto(&mut self.elements);
        budget::tick()
    }
}

impl<T> Default for List<T> {
    fn default() -> List<T> {
        List::new()
    }
}

impl<T> Deref for List<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.elements
    }
}

impl<T> DerefMut for List<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.elements
    }
}
