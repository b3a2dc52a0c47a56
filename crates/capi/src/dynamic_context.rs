//! The options that make up the dynamic context.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use xpath4::Evaluation;

use crate::boundary::{attempt, required, with};
use crate::error::{Error, Result};
use crate::options::Options;
use crate::results::Results;
use crate::text::Str;
use crate::value::Value;

#[derive(Default)]
pub struct DynamicContext {
    variables: Vec<(String, Variable)>,
    position: Option<(usize, usize)>,
    time_zone: Option<i32>,
    now: Option<SystemTime>,
    language: Option<String>,
}

enum Variable {
    Stored(xpath4::Value),
    Lazy(Results),
}

/// Gives a variable a value, in place of any earlier one. The query must have declared it.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_options_set_variable(
    options: Option<&mut Options>,
    name: Str,
    value: Option<&Value>,
) -> Option<Box<Error>> {
    attempt(|| bind(options, name, Variable::Stored(required(value, "a value")?.all.clone())))
}

/// Gives a variable the items that `items` has not given yet. Each evaluation reads on from there
/// as far as it needs, so only one evaluation can use these options at a time.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_options_set_lazy_variable(
    options: Option<&mut Options>,
    name: Str,
    items: Option<&Results>,
) -> Option<Box<Error>> {
    attempt(|| bind(options, name, Variable::Lazy(required(items, "results")?.clone())))
}

/// Sets what position() and last() give outside predicates and paths: by default 1 and 1.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_options_set_position(
    options: Option<&mut Options>,
    position: usize,
    size: usize,
) {
    with(options, |it| it.dynamic_context.position = Some((position, size)))
}

/// Sets the implicit time zone, in minutes east of UTC: by default 0.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_options_set_time_zone(options: Option<&mut Options>, minutes: i32) {
    with(options, |it| it.dynamic_context.time_zone = Some(minutes))
}

/// Sets the result of fn:current-dateTime, counted from 1970-01-01T00:00:00Z. By default the clock
/// is read.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_options_set_current_time(
    options: Option<&mut Options>,
    microseconds: i64,
) {
    let distance = Duration::from_micros(microseconds.unsigned_abs());
    let now = match microseconds < 0 {
        true => UNIX_EPOCH.checked_sub(distance),
        false => UNIX_EPOCH.checked_add(distance),
    };
    with(options, |it| it.dynamic_context.now = now)
}

/// Sets the default language of formatted numbers and dates, such as "de": by default English.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_options_set_language(
    options: Option<&mut Options>,
    language: Str,
) -> Option<Box<Error>> {
    attempt(|| {
        required(options, "options")?.dynamic_context.language = Some(language.text()?.into());
        Ok(())
    })
}

impl DynamicContext {
    pub fn give_to<'a>(&self, mut evaluation: Evaluation<'a>) -> Evaluation<'a> {
        for (name, variable) in &self.variables {
            evaluation = match variable {
                Variable::Stored(value) => evaluation.variable(name, value),
                Variable::Lazy(items) => evaluation.variable(name, items.clone().remaining()),
            };
        }
        if let Some((position, size)) = self.position {
            evaluation = evaluation.position(position, size);
        }
        evaluation = self.time_zone.into_iter().fold(evaluation, Evaluation::time_zone);
        evaluation = self.now.into_iter().fold(evaluation, Evaluation::current_time);
        self.language.iter().fold(evaluation, Evaluation::language)
    }
}

fn bind(options: Option<&mut Options>, name: Str, value: Variable) -> Result<()> {
    let variables = &mut required(options, "options")?.dynamic_context.variables;
    let name = name.text()?;
    match variables.iter_mut().find(|(known, _)| known == name) {
        Some((_, place)) => *place = value,
        None => variables.push((name.into(), value)),
    }
    Ok(())
}
