//! Functions based on substring matching.

use xpath4_xdm::{Result, Str};

use super::text::spend_on;
use crate::Context;

pub fn contains(
    context: &Context,
    value: &str,
    part: &str,
    collation: Option<&str>,
) -> Result<bool> {
    spend_on(value)?;
    context.collation(collation)?.contains(value, part)
}

pub fn starts_with(
    context: &Context,
    value: &str,
    part: &str,
    collation: Option<&str>,
) -> Result<bool> {
    spend_on(part)?;
    context.collation(collation)?.starts_with(value, part)
}

pub fn ends_with(
    context: &Context,
    value: &str,
    part: &str,
    collation: Option<&str>,
) -> Result<bool> {
    spend_on(part)?;
    context.collation(collation)?.ends_with(value, part)
}

pub fn substring_before(
    context: &Context,
    value: &Str,
    part: &str,
    collation: Option<&str>,
) -> Result<Str> {
    spend_on(value)?;
    let found = context.collation(collation)?.find(value, part)?;
    Ok(found.map_or(Str::EMPTY, |found| value.slice(0..found.start)))
}

pub fn substring_after(
    context: &Context,
    value: &Str,
    part: &str,
    collation: Option<&str>,
) -> Result<Str> {
    spend_on(value)?;
    let found = context.collation(collation)?.find(value, part)?;
    Ok(found.map_or(Str::EMPTY, |found| value.slice(found.end..value.len())))
}
