//! One evaluation of a query: its dynamic context, and the ways to ask for its result.

use std::fmt;
use std::sync::Arc;
use std::time::{SystemTime, UNIX_EPOCH};

use xpath4_stdlib::context::DynamicContext;
use xpath4_vm::{Input, Program};
use xpath4_xdm::atomic::{DateTime, Timezone};
use xpath4_xdm::{self as xdm, Handle, budget, error};

use crate::{Error, Item, Limits, Query, Result, Sandbox, Sequence, Value};

/// One evaluation of a [`Query`]: give it what it needs, and then ask for the result.
///
/// A wrong setting, such as an undeclared variable, is reported in place of the result.
///
/// ```
/// let query = xpath4::Compiler::new().variable("step").compile("generate(0, fn { . + $step })")?;
/// let multiples = query.evaluation().variable("step", 5).iter();
/// let texts: Vec<_> = multiples.take(3).map(|item| item?.string_value()).collect::<Result<_, _>>()?;
/// assert_eq!(texts, ["0", "5", "10"]);
/// # Ok::<(), xpath4::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Evaluation<'a> {
    query: &'a Query,
    context: Option<xdm::Value>,
    /// The context position and the context size.
    position: [i64; 2],
    /// The values given so far, in the order of [`Query::variable_index`].
    variables: Vec<Option<xdm::Value>>,
    limits: Limits,
    dynamics: Option<Handle<DynamicContext>>,
    now: Option<SystemTime>,
    /// The error of a wrong setting. Setters cannot fail, so it waits until the result is asked
    /// for.
    setting_error: Option<xdm::Error>,
}

thread_local! {
    /// The default dynamic context. Each thread has its own, so that threads share no reference
    /// count.
    static DEFAULT_DYNAMICS: Handle<DynamicContext> = Handle::default();
}

impl<'a> Evaluation<'a> {
    /// The context value: a document, an item, a value or a lazy [`Sequence`].
    pub fn context(mut self, value: impl Into<Sequence>) -> Self {
        self.context = self.accept(value.into());
        self
    }

    /// What `position()` and `last()` give outside predicates and paths. Both are 1 by default.
    ///
    /// ```
    /// let query = xpath4::Query::compile("`{.}: {position()} of {last()}`")?;
    /// let label = query.evaluation().context("b").position(2, 5).evaluate()?;
    /// assert_eq!(String::try_from(label)?, "b: 2 of 5");
    /// # Ok::<(), xpath4::Error>(())
    /// ```
    pub fn position(mut self, position: usize, size: usize) -> Self {
        match i64::try_from(size) {
            Ok(last) if (1..=size).contains(&position) => self.position = [position as i64, last],
            _ => {
                let message = format!("expected a position from 1 to {size}, found {position}");
                self.setting_error = Some(xdm::Error::new("XPDY0002", message));
            }
        }
        self
    }

    /// The value of a variable that [`Compiler::variable`](crate::Compiler::variable) declared,
    /// or that an XQuery declares as `external`.
    /// A lazy [`Sequence`] is read only as far as the query needs it.
    ///
    /// ```
    /// use xpath4::{Compiler, Sequence};
    ///
    /// let query = Compiler::new().variable("n").compile("$n[. * . gt 50][1]")?;
    /// let naturals = Sequence::lazy((1_i64..).map(Ok));
    /// assert_eq!(i64::try_from(query.evaluation().variable("n", naturals).evaluate()?)?, 8);
    /// # Ok::<(), xpath4::Error>(())
    /// ```
    pub fn variable(mut self, name: &str, value: impl Into<Sequence>) -> Self {
        match self.query.variable_index(name) {
            Some(index) => self.variables[index] = self.accept(value.into()),
            None => {
                self.setting_error = Some(error!(XPST0008, "the variable ${name} is not declared"))
            }
        }
        self
    }

    /// Gives the evaluation its own limits. Without them it shares those of the enclosing
    /// [`Limits::run`], if there is one.
    pub fn limits(mut self, limits: &Limits) -> Self {
        self.limits = limits.clone();
        self
    }

    /// What the expression may read. By default it may read nothing.
    pub fn sandbox(mut self, sandbox: &Sandbox) -> Self {
        match &mut self.dynamics {
            Some(dynamics) => Handle::make_mut(dynamics).resources = sandbox.0.resources.clone(),
            None => self.dynamics = Some(sandbox.0.clone()),
        }
        self
    }

    /// The result of `current-dateTime`. By default the clock is read when it is first needed.
    pub fn current_time(mut self, now: SystemTime) -> Self {
        self.now = Some(now);
        self
    }

    /// The implicit time zone, in minutes east of UTC. The default is UTC.
    pub fn time_zone(mut self, minutes: i32) -> Self {
        match Timezone::from_minutes(minutes) {
            Some(timezone) => self.dynamics().implicit_timezone = Some(timezone),
            None => {
                let message =
                    format!("expected at most 14 hours from UTC, found {minutes} minutes");
                self.setting_error = Some(xdm::Error::new("FODT0003", message));
            }
        }
        self
    }

    /// The default language of formatted numbers and dates, such as `de`. The default is English.
    pub fn language(mut self, language: impl Into<String>) -> Self {
        self.dynamics().language = Some(language.into());
        self
    }

    /// Receives the label and the text of `trace` and `message`, which are otherwise dropped.
    pub fn trace(mut self, listener: impl Fn(Option<&str>, &str) + Send + Sync + 'static) -> Self {
        self.dynamics().trace = Some(Arc::new(listener));
        self
    }

    /// The whole result.
    pub fn evaluate(self) -> Result<Value> {
        let limits = self.limits.clone();
        let value = self.run(xpath4_vm::evaluate)?;
        Ok(Value::wrap(value, &limits))
    }

    /// The first item of the result. The others are not computed.
    pub fn first(self) -> Result<Option<Item>> {
        let limits = self.limits.clone();
        let first = |program, input| xpath4_vm::iterate(program, input)?.next().transpose();
        let item = self.run(first)?;
        Ok(item.map(|item| Item::wrap(item, &limits)))
    }

    /// The effective boolean value of the result, of which at most two items are computed.
    pub fn test(self) -> Result<bool> {
        self.run(|program, input| {
            let mut items = xpath4_vm::iterate(program, input)?;
            let start = match items.next().transpose()? {
                None => return Ok(false),
                Some(first) if first.is_gnode() => return Ok(true),
                Some(first) => match items.next().transpose()? {
                    None => xdm::Value::Item(first),
                    Some(second) => vec![first, second].into(),
                },
            };
            start.effective_boolean_value()
        })
    }

    /// The result, computed item by item. A timeout counts from now, over all the items.
    pub fn iter(self) -> Sequence {
        let limits = self.limits.clone();
        Sequence::of_evaluation(limits, || {
            self.prepare().and_then(|(program, input)| xpath4_vm::stream(program, input))
        })
    }

    pub(crate) fn new(query: &'a Query) -> Self {
        Evaluation {
            query,
            context: None,
            position: [1, 1],
            variables: vec![None; query.program.uses_variable().len() - query.externals().len()],
            limits: Limits::new(),
            dynamics: None,
            now: None,
            setting_error: None,
        }
    }

    fn dynamics(&mut self) -> &mut DynamicContext {
        Handle::make_mut(self.dynamics.get_or_insert_default())
    }

    #[inline]
    fn accept(&mut self, input: Sequence) -> Option<xdm::Value> {
        input.into_input().map_err(|error| self.setting_error = Some(error)).ok()
    }

    fn run<T>(self, work: impl FnOnce(&'a Arc<Program>, Input) -> xdm::Result<T>) -> Result<T> {
        let limits = self.limits.clone();
        let work = || self.prepare().and_then(|(program, input)| work(program, input));
        let outcome = match limits.are_set() {
            true => limits.run(|| budget::check().and_then(|()| work())),
            false => limits.join(work),
        };
        outcome.map_err(Error::dynamic)
    }

    /// Coerces the inputs to their types, and chooses the program that suits them.
    fn prepare(mut self) -> xdm::Result<(&'a Arc<Program>, Input)> {
        if let Some(setting_error) = self.setting_error {
            return Err(setting_error);
        }
        if let Some(now) = self.now {
            let dynamics = self.dynamics();
            dynamics.now = Some(date_time(now, dynamics.implicit_timezone.unwrap_or_default()));
        }
        let settings = self.query.settings()?;
        let context_type = &settings.context_type;
        let context_value = match self.context {
            Some(value) if !context_type.is_any() => {
                Some(context_type.coerce(value).map_err(|it| it.context("the context value"))?)
            }
            None if !context_type.occurrence.allows_none() => {
                return Err(error!(XPDY0002, "expected a context value of type {context_type}"));
            }
            untyped => untyped,
        };
        let externals = self.variables.split_off(settings.variables.len());
        let given = self.variables.into_iter().zip(&settings.variables);
        let variables = given.map(|(value, (name, declared))| match value {
            None => Err(error!(XPDY0002, "the variable ${name} was given no value")),
            Some(value) => declared.coerce(value).map_err(|it| it.context(format_args!("${name}"))),
        });
        let mut variables = variables.collect::<xdm::Result<Vec<_>>>()?;
        // An external variable takes two parameters: whether the host gave a value, and that value.
        for value in externals {
            variables.extend([value.is_some().into(), value.unwrap_or_default()]);
        }
        let inputs = || variables.iter().chain(&context_value);
        let may_be_typed = xdm::typed_data_exists()
            && (inputs().any(xdm::Value::may_hold_types)
                || self.dynamics.as_ref().is_some_and(|it| it.resources.may_hold_types));
        let program = self.query.program_for(inputs().any(xdm::Value::is_lazy), may_be_typed)?;
        let input = Input {
            variables,
            dynamics: self.dynamics.unwrap_or_else(|| DEFAULT_DYNAMICS.with(Handle::clone)),
            context_value,
            position: self.position,
            max_call_depth: self.limits.call_depth(),
        };
        Ok((program, input))
    }
}

pub(crate) fn date_time(time: SystemTime, timezone: Timezone) -> DateTime {
    const SECOND: i128 = xdm::atomic::NANOSECONDS_PER_SECOND;
    let nanoseconds = match time.duration_since(UNIX_EPOCH) {
        Ok(after) => after.as_nanos() as i128,
        Err(before) => -(before.duration().as_nanos() as i128),
    };
    let (seconds, rest) = (nanoseconds.div_euclid(SECOND), nanoseconds.rem_euclid(SECOND));
    DateTime::from_unix(seconds as i64, rest as u32, timezone)
}

impl fmt::Debug for Evaluation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Evaluation").field("query", self.query).finish_non_exhaustive()
    }
}
