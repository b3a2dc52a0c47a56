//! Aggregate functions. They atomize for themselves, so a caller may pass nodes as they are.

use std::cmp::Ordering;

use xpath4_xdm::atomic::{self, ArithmeticOp, Timezone, parse_double};
use xpath4_xdm::{Atomic, AtomicType, Item, Result, Value};

use super::comparison::Comparer;
use crate::Context;
use crate::operators::arithmetic::{accumulate_atom, add_all_alike};
use crate::reducer::Reducer;

pub fn count(_: &Context, input: Value) -> Result<usize> {
    input.count()
}

pub fn sum(context: &Context, mut values: Value, zero: Option<Atomic>) -> Result<Value> {
    let mut mean = Mean::new(context);
    mean.add(&mut values)?;
    Ok(if mean.count == 0 { zero.into() } else { mean.sum })
}

pub fn avg(context: &Context, mut values: Value) -> Result<Value> {
    let mut mean = Mean::new(context);
    mean.add(&mut values)?;
    mean.finish()
}

/// A running sum and count, from which both `fn:sum` and `fn:avg` take their results.
pub(crate) struct Mean {
    sum: Value,
    count: usize,
    timezone: Timezone,
}

impl Mean {
    pub fn new(context: &Context) -> Mean {
        Mean { sum: Value::Empty, count: 0, timezone: context.implicit_timezone() }
    }
}

impl Reducer for Mean {
    fn add(&mut self, values: &mut Value) -> Result<()> {
        // A range is added by the formula for an arithmetic series, since it may be very long.
        if let Value::Range { first, len } = *values {
            let (first, count) = (i128::from(first), len as i128);
            self.count = self.count.saturating_add(len);
            return accumulate_atom(
                &mut self.sum,
                &(count * first + count * (count - 1) / 2).into(),
            );
        }
        if let Value::Items(items) = values
            && add_all_alike(&mut self.sum, items)?
        {
            self.count += items.len();
            return Ok(());
        }
        values.visit_atoms(|addend| {
            self.count += 1;
            accumulate_atom(&mut self.sum, addend)
        })
    }

    fn finish(&mut self) -> Result<Value> {
        let divide =
            |sum| atomic::arithmetic(ArithmeticOp::Divide, sum, &self.count.into(), self.timezone);
        Ok(self.sum.as_atomic().map(divide).transpose()?.into())
    }
}

pub fn min(context: &Context, values: Value, collation: Option<&str>) -> Result<Value> {
    Extreme::new(context, collation, Ordering::Less)?.of(values)
}

pub fn max(context: &Context, values: Value, collation: Option<&str>) -> Result<Value> {
    Extreme::new(context, collation, Ordering::Greater)?.of(values)
}

/// The least or the greatest item so far.
pub(crate) struct Extreme {
    comparer: Comparer,
    /// How an item compares with `best` if it is to replace it.
    better: Ordering,
    best: Option<Atomic>,
}

impl Extreme {
    pub fn new(context: &Context, collation: Option<&str>, better: Ordering) -> Result<Extreme> {
        Ok(Extreme { comparer: Comparer::new(context, collation)?, better, best: None })
    }

    fn of(mut self, mut values: Value) -> Result<Value> {
        self.add(&mut values)?;
        self.finish()
    }

    /// Two integers or two doubles are compared in place, which spares the copy that `consider_any`
    /// makes.
    #[inline(always)]
    fn consider(&mut self, value: &Atomic) -> Result<()> {
        match (value, &mut self.best) {
            (&Atomic::Integer(value, kind), Some(Atomic::Integer(best, best_kind))) => {
                if value.cmp(best) == self.better {
                    (*best, *best_kind) = (value, kind);
                }
                Ok(())
            }
            (Atomic::Double(value), Some(Atomic::Double(best)))
                if let Some(order) = value.partial_cmp(best) =>
            {
                if order == self.better {
                    *best = *value;
                }
                Ok(())
            }
            _ => self.consider_any(value),
        }
    }

    fn consider_any(&mut self, value: &Atomic) -> Result<()> {
        if self.is_settled() {
            return Ok(());
        }
        let value = untyped_as_double(value.clone())?;
        let order =
            self.best.as_ref().map_or(Ok(self.better), |best| self.comparer.compare(&value, best));
        if order.map_err(|error| error.recode("FORG0006"))? == self.better || value.is_nan() {
            self.best = Some(value);
        }
        Ok(())
    }
}

impl Reducer for Extreme {
    fn add(&mut self, values: &mut Value) -> Result<()> {
        match *values {
            // The extremes of a range are its ends.
            Value::Range { first, len } => [first, first + (len as i64 - 1)]
                .iter()
                .try_for_each(|&end| self.consider(&end.into())),
            _ if may_be_endless(values) => {
                let mut values = values.take().atoms();
                while !self.is_settled()
                    && let Some(value) = values.next()
                {
                    self.consider(&value?)?;
                }
                Ok(())
            }
            _ => values.visit_atoms(|value| self.consider(value)),
        }
    }

    fn finish(&mut self) -> Result<Value> {
        Ok(self.best.take().map(Item::Atomic).into())
    }

    /// No later item can replace a NaN, so the rest of the input is not read.
    fn is_settled(&self) -> bool {
        self.best.as_ref().is_some_and(Atomic::is_nan)
    }
}

/// Whether atomizing the value may meet a lazy sequence, which an array can hold too.
#[inline]
fn may_be_endless(value: &Value) -> bool {
    value.is_lazy() || value.has_members()
}

/// Casts an untyped item to a double, and leaves any other as it is.
#[inline]
pub(super) fn untyped_as_double(value: Atomic) -> Result<Atomic> {
    match &value {
        // Parsing is quicker than the general cast, which is left to word the error.
        Atomic::String(text) if text.is_untyped() => parse_double(text)
            .map_or_else(|| value.cast(AtomicType::Double), |number| Ok(number.into())),
        _ => Ok(value),
    }
}
