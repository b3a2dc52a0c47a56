//! The inline cases of arithmetic and comparison: 64-bit integers and doubles.

use xpath4_stdlib::Context;
use xpath4_stdlib::operators::arithmetic;
use xpath4_stdlib::operators::compare::{Comparison, text_of};
use xpath4_xdm::atomic::ArithmeticOp;
use xpath4_xdm::{Atomic, Item, Result, Value};

use crate::operand::Register;
use crate::registers::Registers;

#[inline(always)]
fn on_integers(operator: ArithmeticOp, a: i64, b: i64) -> Option<i64> {
    // Dividing 32-bit numbers is much quicker on many processors.
    let narrow = || ((a | b) as u64 >> 32 == 0).then_some((a as u32, b as u32));
    match operator {
        ArithmeticOp::Add => a.checked_add(b),
        ArithmeticOp::Subtract => a.checked_sub(b),
        ArithmeticOp::Multiply => a.checked_mul(b),
        ArithmeticOp::Divide => None,
        ArithmeticOp::IntegerDivide => {
            narrow().map_or_else(|| a.checked_div(b), |(a, b)| a.checked_div(b).map(i64::from))
        }
        ArithmeticOp::Modulo => {
            narrow().map_or_else(|| a.checked_rem(b), |(a, b)| a.checked_rem(b).map(i64::from))
        }
    }
}

#[inline(always)]
fn on_doubles(operator: ArithmeticOp, left: &Value, right: &Value) -> Option<f64> {
    let (a, b) = match (left.as_atomic()?, right.as_atomic()?) {
        (Atomic::Double(a), Atomic::Double(b)) => (*a, *b),
        (Atomic::Double(a), Atomic::Integer(b, _)) => (*a, *b as f64),
        (Atomic::Integer(a, _), Atomic::Double(b)) => (*a as f64, *b),
        _ => return None,
    };
    match operator {
        ArithmeticOp::Add => Some(a + b),
        ArithmeticOp::Subtract => Some(a - b),
        ArithmeticOp::Multiply => Some(a * b),
        ArithmeticOp::Divide => Some(a / b),
        ArithmeticOp::IntegerDivide | ArithmeticOp::Modulo => None,
    }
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
        let (a, b) = (&self[left], &self[right]);
        if let Some(result) =
            a.as_i64().zip(b.as_i64()).and_then(|(a, b)| on_integers(operator, a, b))
        {
            self[target].set_integer(result);
        } else if let Some(result) = on_doubles(operator, a, b) {
            self[target].set_double(result);
        } else {
            self[target] = arithmetic::binary(context, operator, a, b)?;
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
        match self[left].as_i64().and_then(|a| on_integers(operator, a, right.into())) {
            Some(result) => self[target].set_integer(result),
            None => self[target] = calculate_with_integer(context, operator, &self[left], right)?,
        }
        Ok(())
    }

    #[inline(always)]
    pub fn accumulate(
        &mut self,
        context: &Context,
        total: Register,
        source: Register,
    ) -> Result<()> {
        let Some([total, source]) = self.pair(total, source) else { return Ok(()) };
        match (&mut *total, &*source) {
            (
                Value::Item(Item::Atomic(Atomic::Double(sum))),
                Value::Item(Item::Atomic(Atomic::Double(addend))),
            ) => *sum += addend,
            _ => match total
                .as_i64()
                .zip(source.as_i64())
                .and_then(|(sum, addend)| sum.checked_add(addend))
            {
                Some(sum) => total.set_integer(sum),
                None => arithmetic::accumulate(context, total, source)?,
            },
        }
        Ok(())
    }
}

#[inline(never)]
fn calculate_with_integer(
    context: &Context,
    operator: ArithmeticOp,
    left: &Value,
    right: i32,
) -> Result<Value> {
    let right = Value::integer(right.into());
    match on_doubles(operator, left, &right) {
        Some(result) => Ok(result.into()),
        None => arithmetic::binary(context, operator, left, &right),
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
        _ => compare_any(context, left, comparison, right),
    }
}

#[inline(always)]
pub fn compare_with_integer(
    context: &Context,
    left: &Value,
    comparison: Comparison,
    right: i32,
) -> Result<bool> {
    #[inline(never)]
    fn otherwise(
        context: &Context,
        left: &Value,
        comparison: Comparison,
        right: i32,
    ) -> Result<bool> {
        compare_any(context, left, comparison, &Value::integer(right.into()))
    }
    match left.as_i64() {
        Some(a) => Ok(comparison.relation.holds(Some(a.cmp(&right.into())))),
        None => otherwise(context, left, comparison, right),
    }
}

#[inline(always)]
pub fn compare_with_text(
    context: &Context,
    left: &Value,
    comparison: Comparison,
    right: &Value,
) -> Result<bool> {
    match (left.as_item().and_then(text_of), right.as_str()) {
        (Some(a), Some(b)) => Ok(comparison.holds_for_text(a, b)),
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
    match (left, right) {
        (
            Value::Item(Item::Atomic(Atomic::Double(a))),
            Value::Item(Item::Atomic(Atomic::Double(b))),
        ) => Ok(comparison.relation.holds(a.partial_cmp(b))),
        _ => Ok(comparison.evaluate(context, left, right)? == Some(true)),
    }
}
