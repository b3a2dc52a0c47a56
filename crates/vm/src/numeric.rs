//! The inline cases of arithmetic and comparison: 64-bit integers and doubles.

use xpath4_stdlib::Context;
use xpath4_stdlib::operators::arithmetic;
use xpath4_stdlib::operators::compare::{Comparison, Relation, text_of, unwrapped};
use xpath4_xdm::atomic::{self, ArithmeticOp};
use xpath4_xdm::{Atomic, AtomicType, Item, Result, Value, budget};

use crate::operand::Register;
use crate::unchecked::Registers;

/// Gives `None` for all that the general operator must see to: overflow, a decimal quotient, and a
/// divisor that is not positive, which may be zero or overflow.
#[inline(always)]
fn on_integers(operator: ArithmeticOp, a: i64, b: i64) -> Option<i64> {
    match operator {
        ArithmeticOp::Add => a.checked_add(b),
        ArithmeticOp::Subtract => a.checked_sub(b),
        ArithmeticOp::Multiply => a.checked_mul(b),
        ArithmeticOp::IntegerDivide if b > 0 => Some(a / b),
        ArithmeticOp::Modulo if b > 0 => Some(a % b),
        _ => None,
    }
}

#[inline(always)]
fn on_doubles(operator: ArithmeticOp, left: &Value, right: &Value) -> Option<f64> {
    let (a, b) = match (left.as_double(), right.as_double()) {
        (Some(a), Some(b)) => (a, b),
        (Some(a), None) => (a, right.as_i64()? as f64),
        (None, b) => (left.as_i64()? as f64, b?),
    };
    apply_to_doubles(operator, a, b)
}

#[inline(always)]
fn apply_to_doubles(operator: ArithmeticOp, a: f64, b: f64) -> Option<f64> {
    match operator {
        ArithmeticOp::Add => Some(a + b),
        ArithmeticOp::Subtract => Some(a - b),
        ArithmeticOp::Multiply => Some(a * b),
        ArithmeticOp::Divide => Some(a / b),
        ArithmeticOp::Modulo => whole_remainder(a, b),
        ArithmeticOp::IntegerDivide => None,
    }
}

/// Doubles that are positive whole numbers, as those from documents often are, divide as integers.
/// That is several times as quick as the general way.
#[inline(never)]
fn whole_remainder(a: f64, b: f64) -> Option<f64> {
    let whole = |number: f64| Some(number as u32).filter(|&it| it > 0 && f64::from(it) == number);
    Some((whole(a)? % whole(b)?).into())
}

/// The number that an untyped node counts as, if its text is one.
#[inline(always)]
pub fn number_in_node(value: &Value) -> Option<f64> {
    let node = value.as_item()?.as_node().filter(|node| node.is_untyped())?;
    atomic::parse_double(node.text())
}

/// The result for the next most common operands: decimals, and nodes that hold numbers.
#[inline(always)]
fn on_others(operator: ArithmeticOp, left: &Value, right: &Value) -> Option<Number> {
    if let (Some(a), Some(b)) = (left.as_atomic(), right.as_atomic()) {
        return atomic::exact_decimal(operator, a, b).map(Number::Decimal);
    }
    let number = |value: &Value| match value.as_atomic() {
        Some(atomic) => atomic.to_f64(),
        None => number_in_node(value),
    };
    apply_to_doubles(operator, number(left)?, number(right)?).map(Number::Double)
}

enum Number {
    Decimal(atomic::Decimal),
    Double(f64),
}

impl Registers<'_> {
    #[inline(always)]
    pub fn calculate(
        &mut self,
        context: &Context,
        operator: ArithmeticOp,
        target: Register,
        left: Register,
        right: Register,
    ) -> Result<()> {
        if let Some(a) = self[left].as_i64()
            && let Some(b) = self[right].as_i64()
            && let Some(result) = on_integers(operator, a, b)
        {
            self[target].set_integer(result);
        } else if let Some(result) = on_doubles(operator, &self[left], &self[right]) {
            self[target].set_double(result);
        } else {
            return self.reborrow().calculate_any(context, operator, target, left, right);
        }
        Ok(())
    }

    #[inline(never)]
    fn calculate_any(
        mut self,
        context: &Context,
        operator: ArithmeticOp,
        target: Register,
        left: Register,
        right: Register,
    ) -> Result<()> {
        match on_others(operator, &self[left], &self[right]) {
            Some(Number::Decimal(result)) => self[target].set_decimal(result),
            Some(Number::Double(result)) => self[target].set_double(result),
            None => {
                self[target] = arithmetic::binary(context, operator, &self[left], &self[right])?
            }
        }
        Ok(())
    }

    #[inline(always)]
    pub fn calculate_with(
        &mut self,
        context: &Context,
        operator: ArithmeticOp,
        target: Register,
        left: Register,
        right: i32,
    ) -> Result<()> {
        if let Some(result) =
            self[left].as_i64().and_then(|a| on_integers(operator, a, right.into()))
        {
            self[target].set_integer(result);
        } else if let Some(result) =
            self[left].as_double().and_then(|a| apply_to_doubles(operator, a, right.into()))
        {
            self[target].set_double(result);
        } else {
            return self.reborrow().calculate_any_with(context, operator, target, left, right);
        }
        Ok(())
    }

    #[inline(never)]
    fn calculate_any_with(
        mut self,
        context: &Context,
        operator: ArithmeticOp,
        target: Register,
        left: Register,
        right: i32,
    ) -> Result<()> {
        let right = Value::integer(right.into());
        match on_others(operator, &self[left], &right) {
            Some(Number::Decimal(result)) => self[target].set_decimal(result),
            Some(Number::Double(result)) => self[target].set_double(result),
            None => self[target] = arithmetic::binary(context, operator, &self[left], &right)?,
        }
        Ok(())
    }

    /// One step of `min` or `max`. It declines a NaN and mixed types, whose rules are the function's.
    #[inline(always)]
    pub fn choose(
        &mut self,
        target: Register,
        left: Register,
        comparison: Comparison,
        right: Register,
    ) -> bool {
        let prefers_right = |order| comparison.relation.holds(Some(order));
        if let Some((a, b)) = self[left].as_plain_integer().zip(self[right].as_plain_integer()) {
            self[target].set_integer(if prefers_right(b.cmp(&a)) { b } else { a });
        } else if let Some((a, b)) = self[left].as_double().zip(self[right].as_double())
            && let Some(order) = b.partial_cmp(&a)
        {
            self[target].set_double(if prefers_right(order) { b } else { a });
        } else {
            return false;
        }
        true
    }

    #[inline(always)]
    pub fn accumulate(&mut self, total: Register, source: Register) -> Result<()> {
        if let Some(sum) = self[total].as_i64()
            && let Some(sum) = self[source].as_i64().and_then(|addend| sum.checked_add(addend))
        {
            self[total].set_integer(sum);
        } else if let Some((sum, addend)) = self[total].as_double().zip(self[source].as_double()) {
            self[total].set_double(sum + addend);
        } else if let Some([total, source]) = self.pair(total, source) {
            return arithmetic::accumulate(total, source);
        }
        Ok(())
    }
}

#[inline(always)]
pub fn compare(
    context: &Context,
    left: &Value,
    comparison: Comparison,
    right: &Value,
) -> Result<bool> {
    match (left.as_i64(), right.as_i64()) {
        (Some(a), Some(b)) => Ok(comparison.relation.holds(Some(a.cmp(&b)))),
        _ => match (left.as_double(), right.as_double()) {
            (Some(a), Some(b)) => Ok(comparison.relation.holds(a.partial_cmp(&b))),
            _ => compare_any(context, left, comparison, right),
        },
    }
}

#[inline(always)]
pub fn compare_with_integer(
    context: &Context,
    left: &Value,
    comparison: Comparison,
    right: i32,
) -> Result<bool> {
    match left.as_i64() {
        Some(a) => Ok(comparison.relation.holds(Some(a.cmp(&right.into())))),
        None => compare_any_with_integer(context, left, comparison, right),
    }
}

#[inline(never)]
fn compare_any_with_integer(
    context: &Context,
    left: &Value,
    comparison: Comparison,
    right: i32,
) -> Result<bool> {
    let left = unwrapped(left);
    let verdict = match left.as_item().and_then(Item::as_node) {
        Some(node) if comparison.is_general && node.is_untyped() => {
            Bound::from(right).holds_for(node.text(), comparison)
        }
        _ if let Some(number) = left.as_i64() => {
            Some(comparison.relation.holds(Some(number.cmp(&right.into()))))
        }
        _ if let Some(Atomic::String(text)) = left.as_atomic() => {
            let is_cast = comparison.is_general && text.is_untyped();
            is_cast.then(|| Bound::from(right).holds_for(text, comparison)).flatten()
        }
        _ => left
            .as_double()
            .map(|number| comparison.relation.holds(number.partial_cmp(&right.into()))),
    };
    verdict
        .map_or_else(|| compare_any(context, left, comparison, &Value::integer(right.into())), Ok)
}

/// A number that untyped text is compared with.
#[derive(Clone, Copy)]
pub struct Bound {
    nearest: f64,
    is_small_integer: bool,
}

impl From<i32> for Bound {
    fn from(value: i32) -> Bound {
        Bound { nearest: value.into(), is_small_integer: true }
    }
}

impl Bound {
    pub fn of(number: &Atomic) -> Option<Bound> {
        let nearest = match number {
            Atomic::Integer(value, _) => return i32::try_from(*value).ok().map(Bound::from),
            Atomic::Double(value) => *value,
            Atomic::Decimal(_) => atomic::parse_double(&number.to_str().ok()?)?,
            _ => return None,
        };
        Some(Bound { nearest, is_small_integer: false })
    }

    /// The general comparison `text op self`, if doubles can decide it. Rounding to a double keeps
    /// the order of two numbers, but may make them equal. So a tie is trusted only between a small
    /// integer and a text of at most fifteen digits, which a double always tells apart.
    #[inline(always)]
    pub(crate) fn holds_for(self, text: &str, comparison: Comparison) -> Option<bool> {
        let order = atomic::parse_double(text)?.partial_cmp(&self.nearest);
        let is_exact = self.is_small_integer && text.len() <= 15;
        (is_exact || order != Some(std::cmp::Ordering::Equal))
            .then(|| comparison.relation.holds(order))
    }
}

#[inline(always)]
pub fn compare_with_text(
    context: &Context,
    left: &Value,
    comparison: Comparison,
    right: &Value,
) -> Result<bool> {
    match are_same_words(left, comparison, right) {
        Some(holds) => Ok(holds),
        None => compare_any_with_text(context, left, comparison, right),
    }
}

/// The outcome of a test for equality or its opposite, on two short strings and by codepoints.
#[inline(always)]
fn are_same_words(left: &Value, comparison: Comparison, right: &Value) -> Option<bool> {
    let is_equal = left.as_words()? == right.as_words()?;
    match comparison.relation {
        Relation::Equal => Some(is_equal),
        Relation::NotEqual => Some(!is_equal),
        _ => None,
    }
}

#[inline(never)]
fn compare_any_with_text(
    context: &Context,
    left: &Value,
    comparison: Comparison,
    right: &Value,
) -> Result<bool> {
    if let (Some(Atomic::String(a)), Some(Atomic::String(b))) =
        (left.as_atomic(), right.as_atomic())
        && comparison.relation == Relation::Equal
        && a.kind() != AtomicType::AnyUri
    {
        return Ok(a == b);
    }
    match (left.as_item().and_then(text_of), right) {
        (Some(a), Value::Item(Item::Atomic(Atomic::String(b)))) => {
            Ok(comparison.holds_for_text(a, b))
        }
        _ if matches!(left, Value::Empty) => Ok(false),
        _ => compare_any(context, left, comparison, right),
    }
}

#[inline(never)]
fn compare_any(
    context: &Context,
    left: &Value,
    comparison: Comparison,
    right: &Value,
) -> Result<bool> {
    if let Some(holds) = are_same_words(left, comparison, right)
        && context.statics().default_collation.is_none()
    {
        return Ok(holds);
    }
    let untyped = |value: &Value| comparison.is_general.then(|| number_in_node(value)).flatten();
    let doubles = match (left.as_double(), right.as_double()) {
        (None, None) => None,
        (a, b) => a.or_else(|| untyped(left)).zip(b.or_else(|| untyped(right))),
    };
    match doubles {
        Some((a, b)) => Ok(comparison.relation.holds(a.partial_cmp(&b))),
        None => budget::tick()
            .and_then(|()| Ok(comparison.evaluate(context, left, right)? == Some(true))),
    }
}

#[cfg(test)]
mod tests {
    use ArithmeticOp::{Add, Divide, IntegerDivide, Modulo, Multiply, Subtract};

    use super::*;

    /// The general operator gives the same results, so no query would notice a missing case.
    #[test]
    fn the_inline_case_takes_all_integers_that_need_no_care() {
        let results = |a, b| {
            [Add, Subtract, Multiply, IntegerDivide, Modulo, Divide].map(|op| on_integers(op, a, b))
        };
        assert_eq!(results(-7, 2), [Some(-5), Some(-9), Some(-14), Some(-3), Some(-1), None]);
        assert_eq!(results(7, 0), [Some(7), Some(7), Some(0), None, None, None]);
        assert_eq!(results(i64::MIN, -1), [None, Some(i64::MIN + 1), None, None, None, None]);
    }
}
