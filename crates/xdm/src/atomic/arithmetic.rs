//! The arithmetic operators.

use std::fmt;

use super::decimal::{Scaled, Short};
use super::{Atomic, AtomicType, DateTime, Decimal, Duration, Exact, Timezone};
use crate::{Result, bail};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ArithmeticOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    IntegerDivide,
    Modulo,
}

use ArithmeticOp::{Add, Divide, IntegerDivide, Modulo, Multiply, Subtract};

impl fmt::Display for ArithmeticOp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Add => "+",
            Subtract => "-",
            Multiply => "*",
            Divide => "div",
            IntegerDivide => "idiv",
            Modulo => "mod",
        })
    }
}

/// Applies a binary operator; untyped operands count as doubles.
pub fn arithmetic(
    op: ArithmeticOp,
    a: &Atomic,
    b: &Atomic,
    implicit_timezone: Timezone,
) -> Result<Atomic> {
    let quickly = match (a, b) {
        (Atomic::Integer(a, _), Atomic::Integer(b, _)) if op != Divide => {
            on_integers(op, *a, *b).map(Atomic::from)
        }
        (Atomic::Double(a), Atomic::Double(b)) => return on_doubles(op, *a, *b),
        (Atomic::DateTime(_) | Atomic::Duration(_), Atomic::DateTime(_) | Atomic::Duration(_))
        | (Atomic::Duration(_), Atomic::Integer(..))
        | (Atomic::Integer(..), Atomic::Duration(_)) => {
            return on_dates_and_durations(op, a, b, implicit_timezone);
        }
        _ => Scaled::of(a).zip(Scaled::of(b)).and_then(|(a, b)| a.apply(op, b)),
    };
    quickly.map_or_else(|| on_any(op, a, b, implicit_timezone), Ok)
}

/// The sum, difference or product of two decimals, if at least one is not an `xs:integer` and 64
/// bits hold the result.
#[inline(always)]
pub fn exact_decimal(op: ArithmeticOp, a: &Atomic, b: &Atomic) -> Option<Decimal> {
    let has_fraction = matches!((a, b), (Atomic::Decimal(_), _) | (_, Atomic::Decimal(_)));
    Short::of(a).filter(|_| has_fraction)?.combine(op, Short::of(b)?)
}

pub fn negate(operand: &Atomic) -> Result<Atomic> {
    Ok(match operand {
        Atomic::Integer(value, _) => (-i128::from(*value)).into(),
        Atomic::BigInteger(value, _) => (-&***value).into(),
        Atomic::Decimal(value) => (-*value).into(),
        Atomic::BigDecimal(value) => Exact::clone(value).negated().try_into()?,
        Atomic::Double(value) => (-value).into(),
        Atomic::Float(value) => (-value).into(),
        _ if operand.is_untyped() => negate(&operand.cast(AtomicType::Double)?)?,
        _ => bail!(XPTY0004, "unary - expects a number, found an {}", operand.kind()),
    })
}

pub fn unary_plus(operand: &Atomic) -> Result<Atomic> {
    match operand {
        _ if operand.is_integer() => operand.cast(AtomicType::Integer),
        _ if operand.is_numeric() => Ok(operand.clone()),
        _ if operand.is_untyped() => operand.cast(AtomicType::Double),
        _ => bail!(XPTY0004, "unary + expects a number, found an {}", operand.kind()),
    }
}

fn on_any(op: ArithmeticOp, a: &Atomic, b: &Atomic, timezone: Timezone) -> Result<Atomic> {
    if a.is_untyped() {
        return arithmetic(op, &a.cast(AtomicType::Double)?, b, timezone);
    }
    if b.is_untyped() {
        return arithmetic(op, a, &b.cast(AtomicType::Double)?, timezone);
    }
    let has_double = matches!((a, b), (Atomic::Double(_), _) | (_, Atomic::Double(_)));
    if has_double && let (Some(a), Some(b)) = (a.to_f64(), b.to_f64()) {
        return on_doubles(op, a, b);
    }
    let has_float = matches!((a, b), (Atomic::Float(_), _) | (_, Atomic::Float(_)));
    if has_float && let (Some(a), Some(b)) = (a.to_f32(), b.to_f32()) {
        return on_floats(op, a, b);
    }
    if a.is_decimal()
        && let (Some(left), Some(right)) = (Exact::of(a), Exact::of(b))
    {
        return on_exact(op, left, right, a.is_integer() && b.is_integer());
    }
    on_dates_and_durations(op, a, b, timezone)
}

#[inline]
fn on_integers(op: ArithmeticOp, a: i64, b: i64) -> Option<i64> {
    match op {
        Add => a.checked_add(b),
        Subtract => a.checked_sub(b),
        Multiply => a.checked_mul(b),
        IntegerDivide => a.checked_div(b),
        Modulo => a.checked_rem(b),
        Divide => None,
    }
}

#[inline]
fn on_doubles(op: ArithmeticOp, a: f64, b: f64) -> Result<Atomic> {
    Ok(Atomic::Double(match op {
        Add => a + b,
        Subtract => a - b,
        Multiply => a * b,
        Divide => a / b,
        Modulo => a % b,
        IntegerDivide => return truncate_quotient(a / b, b),
    }))
}

fn on_floats(op: ArithmeticOp, a: f32, b: f32) -> Result<Atomic> {
    if op == IntegerDivide {
        return truncate_quotient((a / b).into(), b.into());
    }
    // A double has more than twice a float's digits, so rounding to a double first gives the same
    // float.
    on_doubles(op, a.into(), b.into())?.cast(AtomicType::Float)
}

fn truncate_quotient(quotient: f64, divisor: f64) -> Result<Atomic> {
    if divisor == 0.0 {
        bail!(FOAR0001, "division by zero");
    }
    if !quotient.is_finite() {
        bail!(FOAR0002, "idiv expects a finite quotient, found {}", Atomic::Double(quotient));
    }
    Atomic::Double(quotient).cast(AtomicType::Integer)
}

fn on_exact(op: ArithmeticOp, a: Exact, b: Exact, are_integers: bool) -> Result<Atomic> {
    let result = match op {
        Add => a.plus(b)?,
        Subtract => a.plus(b.negated())?,
        Multiply => a.times(b)?,
        Modulo => a.div_rem(b)?.1,
        Divide => return a.quotient(b)?.try_into(),
        IntegerDivide => return Ok(a.div_rem(b)?.0.into()),
    };
    Ok(if are_integers { result.mantissa.into() } else { result.try_into()? })
}

#[inline(always)]
fn on_dates_and_durations(
    op: ArithmeticOp,
    a: &Atomic,
    b: &Atomic,
    timezone: Timezone,
) -> Result<Atomic> {
    Ok(match (op, a, b) {
        (Add, Atomic::DateTime(start), Atomic::Duration(step))
        | (Add, Atomic::Duration(step), Atomic::DateTime(start))
            if can_move(*start, *step) =>
        {
            start.plus(*step)?.into()
        }
        (Subtract, Atomic::DateTime(start), Atomic::Duration(step)) if can_move(*start, *step) => {
            start.plus(step.negated()?)?.into()
        }
        (Subtract, Atomic::DateTime(end), Atomic::DateTime(start))
            if end.kind().primitive() == start.kind().primitive()
                && (end.kind().has_date() || end.kind().has_time()) =>
        {
            end.since(*start, timezone)?.into()
        }
        (Add | Subtract | Divide, Atomic::Duration(a), Atomic::Duration(b))
            if a.kind() == b.kind() && a.kind() != AtomicType::Duration =>
        {
            // In either subtype, one of the two components is zero.
            let length = |of: &Duration| Exact::whole(i128::from(of.months()) + of.nanoseconds());
            match op {
                Add => a.plus(*b)?.into(),
                Subtract => a.plus(b.negated()?)?.into(),
                _ => length(a).quotient(length(b))?.try_into()?,
            }
        }
        (Multiply | Divide, Atomic::Duration(duration), number)
        | (Multiply, number, Atomic::Duration(duration))
            if number.is_numeric() =>
        {
            duration.scale(op, number)?.into()
        }
        _ => bail!(XPTY0004, "there is no operation {} {op} {}", a.kind(), b.kind()),
    })
}

fn can_move(start: DateTime, step: Duration) -> bool {
    match step.kind() {
        AtomicType::YearMonthDuration => start.kind().has_date(),
        AtomicType::DayTimeDuration => start.kind().has_date() || start.kind().has_time(),
        _ => false,
    }
}
