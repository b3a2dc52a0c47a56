//! Processing booleans.

use xpath4_xdm::{Result, Value};

use crate::Context;

pub fn r#true(_: &Context) -> Result<bool> {
    Ok(true)
}

pub fn r#false(_: &Context) -> Result<bool> {
    Ok(false)
}

pub fn boolean(_: &Context, input: &Value) -> Result<bool> {
    input.effective_boolean_value()
}

pub fn not(_: &Context, input: &Value) -> Result<bool> {
    Ok(!input.effective_boolean_value()?)
}
