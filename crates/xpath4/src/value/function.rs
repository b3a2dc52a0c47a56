//! Function items.

use std::fmt;
use std::ops::RangeInclusive;

use xpath4_compiler::Settings;
use xpath4_xdm::{self as xdm, error};

use super::host::{HostBody, HostFunction};
use crate::{Error, Limits, Result, Sequence, Value};

/// A function item.
///
/// ```
/// use xpath4::{Function, Query};
///
/// let add = Function::try_from(Query::compile("op('+')")?.evaluation().evaluate()?)?;
/// assert_eq!(i64::try_from(add.call([2, 3])?)?, 5);
/// # Ok::<(), xpath4::Error>(())
/// ```
#[derive(Clone)]
pub struct Function(pub(super) xdm::Function, pub(super) Limits);

impl Function {
    /// An anonymous function, written as for [`Compiler::function`](crate::Compiler::function).
    pub fn new<R: Into<Sequence>>(
        signature: &str,
        body: impl Fn(&[Value]) -> Result<R> + Send + Sync + 'static,
    ) -> Result<Function> {
        Function::of_host(signature, HostBody::new(body))
    }

    /// An anonymous function, written as for
    /// [`Compiler::streaming_function`](crate::Compiler::streaming_function).
    ///
    /// ```
    /// let second = xpath4::Function::streaming("fn(item()*) as item()?", |mut arguments| {
    ///     arguments[0].nth(1).transpose()
    /// })?;
    /// let query = xpath4::Query::compile(".(generate(1, fn { . * 10 }))")?;
    /// assert_eq!(i64::try_from(query.evaluate(second)?)?, 10);
    /// # Ok::<(), xpath4::Error>(())
    /// ```
    pub fn streaming<R: Into<Sequence>>(
        signature: &str,
        body: impl Fn(Vec<Sequence>) -> Result<R> + Send + Sync + 'static,
    ) -> Result<Function> {
        Function::of_host(signature, HostBody::streaming(body))
    }

    /// Lets a function that the host wrote take any of these numbers of arguments. Those beyond its
    /// signature have the type `item()*`.
    ///
    /// As the callback of a built-in function, it gets as many of the items on offer as it accepts.
    /// It gets a position, or the groups of a match, only if its signature has a parameter for
    /// that.
    ///
    /// ```
    /// let count = xpath4::Function::new("fn() as xs:integer", |arguments| Ok(arguments.len()))?;
    /// let query = xpath4::Query::compile(".(), .('a', 'b'), for-each('a', .)")?;
    /// assert_eq!(Vec::<i64>::try_from(query.evaluate(count.with_arities(0..=2)?)?)?, [0, 2, 1]);
    /// # Ok::<(), xpath4::Error>(())
    /// ```
    pub fn with_arities(self, arities: RangeInclusive<usize>) -> Result<Function> {
        match self.0.downcast::<HostFunction>().filter(|_| arities.contains(&self.arity())) {
            Some(own) => Ok(Function(own.with_arities(arities), self.1)),
            None => Err(Error::compiling(error!(
                XPTY0004,
                "expected a function of the host with an arity in {arities:?}, found {self:?}"
            ))),
        }
    }

    /// Its name with any prefix, unless it is anonymous.
    pub fn name(&self) -> Option<String> {
        self.0.name().map(|name| name.to_string())
    }

    /// The number of its parameters.
    pub fn arity(&self) -> usize {
        self.0.arity()
    }

    /// Calls it, and computes the whole result.
    pub fn call<T: Into<Value>>(&self, arguments: impl IntoIterator<Item = T>) -> Result<Value> {
        let mut arguments: Vec<_> = arguments.into_iter().map(|value| value.into().inner).collect();
        let result = self.1.join(|| self.0.call_with(&mut arguments)?.force());
        Ok(Value::wrap(result.map_err(Error::dynamic)?, &self.1))
    }

    fn of_host(signature: &str, body: HostBody) -> Result<Function> {
        let function = body.to_function(None, signature, &Settings::default());
        Ok(Function(function.map_err(Error::compiling)?, Limits::new()))
    }
}

impl fmt::Debug for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
