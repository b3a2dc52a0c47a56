//! Lazy sequences.

use std::fmt;
use std::iter::FusedIterator;

use xpath4_xdm as xdm;
use xpath4_xdm::budget::{self, Budget};
use xpath4_xdm::sequence::{Iter, Lazy, Piece, Source};

use crate::{Error, Item, Limits, Result, Value};

/// A host's iterator takes an unknown time, so each of its items counts as many steps.
const STEPS_PER_ITEM: usize = 256;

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
    /// The remaining items, or `None` once the sequence has ended.
    items: Option<Iter>,
    limits: Limits,
    /// The sequence's own budget. Without limits of its own, it has none as long as it is only read
    /// as part of other work, whose budget it shares.
    budget: Option<Budget>,
    /// The number of items pulled since the last check of the budget.
    pulls: u8,
}

impl Sequence {
    /// A sequence that pulls from `items` on demand. It can be the context, a variable, or the
    /// result of a host's function. An item is kept only while the query can read it again.
    pub fn lazy<T: Into<Item>>(
        items: impl Iterator<Item = Result<T>> + Send + 'static,
    ) -> Sequence {
        let items = items.map(|item| match item {
            Ok(item) => Ok(item.into().unwrap_into(&mut Limits::new())),
            Err(error) => Err(error.inner),
        });
        let items = items.map(|item| budget::spend(STEPS_PER_ITEM).and(item));
        Sequence::new(xdm::Value::lazy(items), Limits::new())
    }

    /// Like [`Sequence::lazy`], for values of any length, such as [`Records`](crate::Records).
    ///
    /// ```
    /// use xpath4::{Compiler, Loader, Sequence};
    ///
    /// let rows = Loader::new().record_element("*").into_records("n,m\n1,2\n3,4\n".as_bytes())?;
    /// let query = Compiler::new().variable("rows").compile("sum($rows?m)")?;
    /// let total = query.evaluation().variable("rows", Sequence::flatten(rows)).evaluate()?;
    /// assert_eq!(i64::try_from(total)?, 6);
    /// # Ok::<(), xpath4::Error>(())
    /// ```
    pub fn flatten<T: Into<Sequence>>(
        parts: impl Iterator<Item = Result<T>> + Send + 'static,
    ) -> Sequence {
        let parts = parts.map(|part| part.map_err(|error| error.inner)?.into().into_input());
        Sequence::new(xdm::Value::Lazy(Lazy::of_pieces(Parts(parts))), Limits::new())
    }

    /// Computes all the remaining items.
    pub fn into_value(self) -> Result<Value> {
        let limits = self.limits.clone();
        Ok(Value::wrap(self.consume(xdm::Value::force)?, &limits))
    }

    pub(crate) fn new(value: xdm::Value, limits: Limits) -> Sequence {
        Sequence { items: Some(value.into_iter()), limits, budget: None, pulls: 0 }
    }

    /// The result of an evaluation. `start` runs under the budget that the items then share. If it
    /// fails, its error takes the place of the first item.
    pub(crate) fn of_evaluation(
        limits: Limits,
        start: impl FnOnce() -> xdm::Result<xdm::Value>,
    ) -> Sequence {
        let mut budget = limits.are_set().then(|| limits.start());
        let failed = |error| xdm::Value::lazy(std::iter::once(Err(error)));
        let value = limits.resume_or_join(budget.as_mut(), start).unwrap_or_else(failed);
        Sequence { budget, ..Sequence::new(value, limits) }
    }

    /// The remaining items, for another evaluation to read. They keep any limits of their own.
    #[inline]
    pub(crate) fn into_input(mut self) -> xdm::Result<xdm::Value> {
        match self.budget.is_some() && self.limits.are_set() {
            true => Ok(xdm::Value::lazy(std::iter::from_fn(move || self.pull().transpose()))),
            false => self.into_inner(),
        }
    }

    #[inline]
    fn into_inner(self) -> xdm::Result<xdm::Value> {
        self.items.map_or(Ok(xdm::Value::Empty), Iter::rest)
    }

    /// Hands the remaining items to `work`, which runs under the sequence's budget.
    pub(crate) fn consume<T>(
        mut self,
        work: impl FnOnce(xdm::Value) -> xdm::Result<T>,
    ) -> Result<T> {
        let (limits, mut budget) = (std::mem::take(&mut self.limits), self.budget.take());
        limits.resume_or_join(budget.as_mut(), || work(self.into_inner()?)).map_err(Error::dynamic)
    }

    fn pull(&mut self) -> xdm::Result<Option<xdm::Item>> {
        // A budget counts its steps anew each time that it is resumed. If every item took only a
        // few steps, it would never look at the clock, so a check is forced now and then.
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

/// The source of a lazy sequence that joins the values of an iterator.
struct Parts<I>(I);

impl<I: Iterator<Item = xdm::Result<xdm::Value>> + Send> Source for Parts<I> {
    fn next_piece(&mut self) -> xdm::Result<Piece> {
        budget::spend(STEPS_PER_ITEM)?;
        Ok(self.0.next().transpose()?.map_or(Piece::Last(xdm::Value::Empty), Piece::More))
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
