//! Lazy sequences.

use std::fmt;
use std::iter::FusedIterator;

use xpath4_xdm::budget::{self, Budget};
use xpath4_xdm::{self as xdm, sequence::Iter};

use crate::{Error, Item, Limits, Result, Value};

/// A sequence that computes an item only when it is asked for one. It may be endless, and can be
/// dropped half way. An error ends it.
///
/// ```
/// use xpath4::{Compiler, Sequence};
///
/// let query = Compiler::new()
///     .function("naturals", "fn() as xs:integer*", |_| Ok(Sequence::lazy((1_i64..).map(Ok))))
///     .compile("naturals()[. mod 7 = 0]")?;
/// let third = query.evaluation().iter().nth(2).expect("it is endless")?;
/// assert_eq!(i64::try_from(third)?, 21);
/// # Ok::<(), xpath4::Error>(())
/// ```
#[must_use]
pub struct Sequence {
    /// Absent once it has ended.
    items: Option<Iter>,
    limits: Limits,
    /// Absent while it has only been read as part of other work.
    budget: Option<Budget>,
    pulls: u8,
}

impl Sequence {
    /// A sequence that pulls from `items` on demand: the lazy result of a host function.
    pub fn lazy<T: Into<Item>>(
        items: impl Iterator<Item = Result<T>> + Send + 'static,
    ) -> Sequence {
        let items = items.map(|item| match item {
            Ok(item) => Ok(item.into().unwrap_into(&mut Limits::new())),
            Err(error) => Err(error.inner),
        });
        Sequence::new(xdm::Value::lazy(items), Limits::new())
    }

    /// Computes all the remaining items.
    pub fn into_value(self) -> Result<Value> {
        let limits = self.limits.clone();
        Ok(Value::wrap(self.consume(xdm::Value::force)?, &limits))
    }

    pub(crate) fn new(value: xdm::Value, limits: Limits) -> Sequence {
        Sequence { items: Some(value.into_iter()), limits, budget: None, pulls: 0 }
    }

    pub(crate) fn of_evaluation(value: xdm::Value, limits: Limits) -> Sequence {
        Sequence {
            budget: limits.are_set().then(|| limits.start()),
            ..Sequence::new(value, limits)
        }
    }

    pub(crate) fn into_inner(self) -> xdm::Result<xdm::Value> {
        self.items.map_or(Ok(xdm::Value::Empty), Iter::rest)
    }

    /// Hands the remaining items to `work`, which runs under the sequence's budget.
    pub(crate) fn consume<T>(
        mut self,
        work: impl FnOnce(xdm::Value) -> xdm::Result<T>,
    ) -> Result<T> {
        let (limits, budget) = (std::mem::take(&mut self.limits), self.budget.take());
        let work = || work(self.into_inner()?);
        let outcome = match budget {
            Some(mut budget) => limits.resume(&mut budget, work),
            None => limits.join(work),
        };
        outcome.map_err(Error::dynamic)
    }

    fn pull(&mut self) -> xdm::Result<Option<xdm::Item>> {
        // Each resumption counts its steps anew, so short ones would never look at the clock.
        const PULLS_PER_CHECK: u8 = 8;
        let Some(items) = &mut self.items else { return Ok(None) };
        if self.budget.is_none() && Limits::are_in_force() {
            return items.try_next();
        }
        let is_check_due = self.pulls == 0;
        self.pulls = (self.pulls + 1) % PULLS_PER_CHECK;
        let budget = self.budget.get_or_insert_with(|| self.limits.start());
        self.limits.resume(budget, || {
            if is_check_due {
                budget::check()?;
            }
            items.try_next()
        })
    }
}

impl Iterator for Sequence {
    type Item = Result<Item>;

    fn next(&mut self) -> Option<Result<Item>> {
        let last = match self.pull() {
            Ok(Some(item)) => return Some(Ok(Item::wrap(item, &self.limits))),
            Ok(None) => None,
            Err(error) => Some(Err(Error::dynamic(error))),
        };
        self.items = None;
        last
    }
}

impl FusedIterator for Sequence {}

impl<T: Into<Value>> From<T> for Sequence {
    fn from(value: T) -> Sequence {
        let Value { inner, limits } = value.into();
        Sequence::new(inner, limits)
    }
}

impl fmt::Debug for Sequence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sequence").finish_non_exhaustive()
    }
}
