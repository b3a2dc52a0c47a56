//! Trigonometric and exponential functions.

use std::f64::consts;

use xpath4_xdm::atomic::Exact;
use xpath4_xdm::{Atomic, Result};

use crate::Context;

/// Defines functions that apply a function of `f64` to their argument, unless that is empty.
macro_rules! of_one_double {
    ($($name:ident: $function:expr,)*) => {$(
        pub fn $name(_: &Context, value: Option<f64>) -> Result<Option<f64>> {
            Ok(value.map($function))
        }
    )*};
}

of_one_double! {
    acos: f64::acos,
    asin: f64::asin,
    atan: f64::atan,
    cos: f64::cos,
    cosh: f64::cosh,
    exp: f64::exp,
    exp10: |exponent| 10_f64.powf(exponent),
    log: f64::ln,
    log10: f64::log10,
    sin: f64::sin,
    sinh: f64::sinh,
    sqrt: f64::sqrt,
    tan: f64::tan,
    tanh: f64::tanh,
}

pub fn pi(_: &Context) -> Result<f64> {
    Ok(consts::PI)
}

pub fn e(_: &Context) -> Result<f64> {
    Ok(consts::E)
}

pub fn atan2(_: &Context, y: f64, x: f64) -> Result<f64> {
    Ok(y.atan2(x))
}

pub fn pow(_: &Context, base: Option<f64>, exponent: &Atomic) -> Result<Option<f64>> {
    let nearest = exponent.to_f64().unwrap_or(f64::NAN);
    // The nearest double to a large odd integer is even, which would lose the sign.
    let lost_parity = exponent.is_integer()
        && nearest.abs() >= 2_f64.powi(53)
        && Exact::of(exponent).is_some_and(|exact| exact.mantissa.trailing_zeros() == Some(0));
    Ok(base.map(|base| match lost_parity {
        true => base.powf(nearest).copysign(base),
        // Squares are common, and multiplying is quicker than `powf`.
        false if nearest == 2.0 => base * base,
        false => base.powf(nearest),
    }))
}
