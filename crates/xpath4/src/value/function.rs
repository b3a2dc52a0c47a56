//! Function items, and functions that the host writes.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use xpath4_compiler::Settings;
use xpath4_xdm::types::{FunctionType, ItemType, Occurrence, Shared};
use xpath4_xdm::{self as xdm, Callable, QName, bail};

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
        let function = HostBody::new(body).to_function(None, signature, &Settings::default());
        Ok(Function(function.map_err(Error::compiling)?, Limits::new()))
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
}

impl fmt::Debug for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A closure of the host. It is equal only to its clones.
#[derive(Clone)]
pub(crate) struct HostBody(Arc<Closure>);

type Closure = dyn Fn(&[Value]) -> Result<Sequence> + Send + Sync;

impl HostBody {
    pub fn new<R: Into<Sequence>>(
        body: impl Fn(&[Value]) -> Result<R> + Send + Sync + 'static,
    ) -> HostBody {
        HostBody(Arc::new(move |arguments| body(arguments).map(Into::into)))
    }

    pub fn to_function(
        &self,
        name: Option<QName>,
        signature: &str,
        settings: &Settings,
    ) -> xdm::Result<xdm::Function> {
        // A new error, because the span of the original lies in the signature.
        let parsed = xpath4_compiler::sequence_type(signature, settings).map_err(|error| {
            xdm::Error::with_name(error.code().clone(), error.message())
                .context(format_args!("in the signature \"{signature}\""))
        })?;
        let (ItemType::Function(signature), Occurrence::One) = (parsed.item, parsed.occurrence)
        else {
            bail!(XPST0003, "expected a signature like fn(item()) as item(), found {signature:?}");
        };
        Ok(xdm::Function::new(HostFunction { name, signature, body: self.clone() }))
    }
}

impl PartialEq for HostBody {
    fn eq(&self, other: &HostBody) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for HostBody {}

impl Hash for HostBody {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.0).addr().hash(state);
    }
}

impl fmt::Debug for HostBody {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("closure")
    }
}

struct HostFunction {
    name: Option<QName>,
    signature: Shared<FunctionType>,
    body: HostBody,
}

impl Callable for HostFunction {
    fn name(&self) -> Option<QName> {
        self.name.clone()
    }

    fn signature(&self) -> Shared<FunctionType> {
        self.signature.clone()
    }

    fn call(&self, arguments: &mut [xdm::Value]) -> xdm::Result<xdm::Value> {
        self.signature.coerce_arguments(arguments)?;
        let whole = |value: &mut xdm::Value| Ok(Value::wrap(value.take().force()?, &Limits::new()));
        let arguments = arguments.iter_mut().map(whole).collect::<xdm::Result<Vec<_>>>()?;
        let result = self.body.0(&arguments).map_err(|error| error.inner)?.into_inner()?;
        // The host's time is unknown, so a call counts as many steps.
        xdm::budget::spend(256)?;
        self.signature.result.coerce(result).map_err(|error| error.context("a host's result"))
    }
}
